"""The `plot` keyword: a picture of the findings, in the format of its name."""

import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib import image
from matplotlib.figure import Figure
from matplotlib.text import Text

import rankindep_cli as ri
from tests.support import factor_data, noise


def awkward_frame():
    """Related variables with awkward names and values. One follows the day, and one the group."""
    frame = pd.DataFrame(factor_data(50, 5), columns=["$x^", "日本", "c" * 90, "middling", "last"])
    frame.iloc[3, 0] = np.nan
    frame.iloc[4, 4] = np.inf
    return frame.assign(
        group=["a", "b"] * 25,
        day=pd.date_range("2020-01-01", periods=50),
        flat=1,
        growing=np.arange(50) + noise(1, 50, 2)[0],
        split=np.tile([0, 9], 25) + noise(1, 50, 3)[0],
    )


def two_tables(**options):
    first = pd.DataFrame(factor_data(50, 6)).add_prefix("ours")
    second = pd.DataFrame(factor_data(50, 6).round()).add_prefix("theirs")
    return ri.test(first, against=second, draws=99, **options)


# Each analysis, with words that its picture must have.
PLOTS = {
    "test": (partial(ri.test, awkward_frame(), missing="random"), ["$x^", "last"]),
    "test, nothing found": (partial(ri.test, noise(5, 2), method="all", draws=99), ["hcl-tau"]),
    "test, two tables": (two_tables, ["ours0", "theirs0"]),
    "screen by date": (partial(ri.screen, "day", awkward_frame()), ["day", "growing"]),
    "screen by label": (partial(ri.screen, "group", awkward_frame(), method="tau"), ["split"]),
    "corr": (partial(ri.corr, awkward_frame(), coef="xi"), ["日本", "middling"]),
}


@pytest.fixture
def saved_figures(monkeypatch):
    figures = []
    save = Figure.savefig

    def save_and_keep(figure, *arguments, **options):
        figures.append(figure)
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", save_and_keep)
    return figures


@pytest.mark.parametrize("case", PLOTS)
@pytest.mark.slow
def test_a_plot_draws_data_and_names_the_findings(case, saved_figures, tmp_path):
    analyse, words = PLOTS[case]
    analyse(plot=tmp_path / "picture.png")
    [figure] = saved_figures
    panels = [axes for axes in figure.axes if axes.axison]
    assert panels and all(axes.has_data() for axes in panels)
    text = " ".join(each.get_text() for each in figure.findobj(Text))
    assert [word for word in words if word not in text] == []

    # Titles, axes and labels are grey, so only data give the file any colour.
    red_green_blue = image.imread(tmp_path / "picture.png")[:, :, :3]
    assert (np.ptp(red_green_blue, axis=2) > 0.2).sum() > 100


@pytest.mark.parametrize(("ending", "mark"), [("svg", b"<svg"), ("PDF", b"%PDF")])
def test_a_plots_format_follows_its_ending(ending, mark, tmp_path):
    ri.corr(noise(9, 3), plot=tmp_path / f"picture.{ending}")
    assert mark in (tmp_path / f"picture.{ending}").read_bytes()[:400]


def test_a_missing_plot_extra_is_reported_before_the_data_are_read(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ri.RankindepError, match="plot extra"):
        ri.test("no such file", plot=tmp_path / "picture.png")

import dataclasses
import doctest
import inspect
import pickle
import re
import sys
from xml.etree import ElementTree

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from matplotlib import image

import rankindep_cli as ri
from tests.support import EXAMPLE, GENES, factor_data, noise

FUNCTIONS = [name for name in ri.__all__ if inspect.isfunction(getattr(ri, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstring_examples(name):
    [example] = doctest.DocTestFinder().find(getattr(ri, name))
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("name", sorted({*FUNCTIONS} - {"build_table", "inspect"}))
def test_a_docstring_ends_with_each_paper_that_it_cites(name):
    text, _, papers = inspect.getdoc(getattr(ri, name)).partition("\nReferences:\n")
    years = re.findall(r"\(\d{4}\)", text)
    assert years and sorted(years) == sorted(re.findall(r"\(\d{4}\)", papers))


@pytest.mark.parametrize("convert", [lambda frame: frame, pa.table, pl.from_pandas])
def test_frames_keep_their_names_and_nothing_is_printed(convert, capfd):
    result = ri.test(convert(pd.read_csv(EXAMPLE)), method="dhs-d")
    assert result.pairs.equals(ri.test(EXAMPLE, method="dhs-d").pairs)
    assert result.pairs["a"].to_pylist() == ["v03", "v12"]
    assert capfd.readouterr() == ("", "")


def test_the_callers_array_is_left_alone():
    data = noise(50, 50).round(1)
    before = data.copy()
    ri.test(data), ri.corr(data), ri.screen(data[:, 0], data)
    assert (data == before).all() and data.flags.writeable


def test_results_are_frozen_readable_and_can_be_pickled():
    for result, shown in [
        (ri.test(EXAMPLE, method="dhs-d"), "p_value<=0.0002 (simulated)"),
        (ri.screen("time", GENES), "n_rejected=25"),
        (ri.corr(EXAMPLE, pairs=True), "coefficient='tau'"),
        (ri.build_table(100, 50), "new_draws=0"),
    ]:
        assert shown in repr(pickle.loads(pickle.dumps(result)))
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.n = 0


def test_several_methods_have_no_single_p_value():
    result = ri.test(EXAMPLE, method=["dhs-d", "hcl-tau"])
    assert result["hcl-tau"].n_rejected == 1
    with pytest.raises(ri.RankindepError, match=r"result\['dhs-d'\]"):
        _ = result.p_value


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="methd"):
        ri.test(EXAMPLE, methd="dhs-d")


def awkward_frame():
    frame = pd.DataFrame(factor_data(50, 5), columns=["$x^", "日本", "c" * 90, "d", "e"])
    frame.iloc[3, 0], frame.iloc[4, 4] = float("nan"), float("inf")
    return frame.assign(group=["a", "b"] * 25, day=pd.date_range("2020-01-01", periods=50), flat=1)


PLOTS = {
    "test": lambda **options: ri.test(awkward_frame(), missing="random", **options),
    "test, nothing found": lambda **options: ri.test(
        noise(5, 2), method="all", draws=99, **options
    ),
    "test, two tables": lambda **options: ri.test(
        factor_data(50, 6), against=factor_data(50, 6).round(), draws=99, **options
    ),
    "screen by date": lambda **options: ri.screen("day", awkward_frame(), **options),
    "screen by label": lambda **options: ri.screen(
        "group", awkward_frame(), method="tau", **options
    ),
    "corr": lambda **options: ri.corr(awkward_frame(), coef="xi", **options),
}


@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.slow
def test_plots_show_something(plot, tmp_path):
    PLOTS[plot](plot=tmp_path / "picture.png")
    pixels = image.imread(tmp_path / "picture.png")[:, :, :3]
    assert 0.01 < (pixels.min(axis=2) < 0.9).mean() < 0.9


@pytest.mark.parametrize(("ending", "mark"), [("svg", b"<svg"), ("PDF", b"%PDF")])
def test_a_plots_format_follows_its_ending(ending, mark, tmp_path):
    ri.corr(noise(9, 3), plot=tmp_path / f"picture.{ending}")
    assert mark in (tmp_path / f"picture.{ending}").read_bytes()[:400]


def test_a_missing_plot_extra_is_reported_before_the_data_are_read(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ri.RankindepError, match="plot extra"):
        ri.test("no such file", plot=tmp_path / "picture.png")


def test_results_show_as_tables_in_a_notebook_with_names_as_text():
    name, x = "<script>&\x1b", noise(1, 50)[0]
    data = {name: x, "y": x + noise(1, 50, 1)[0] / 3, "<flat>": 0 * x}
    tested = ri.test(data, method="hcl-tau", draws=99)
    for result in (
        tested,
        tested.results[0],
        ri.screen("y", data, method="tau"),
        ri.corr(data),
        ri.corr(data, pairs=True),
    ):
        page = ElementTree.fromstring(result._repr_html_())
        assert "<script>&\\x1b" in [cell.text for cell in page.iter("td")]
    page = ElementTree.fromstring(tested._repr_html_())
    assert "≤ 0.01" in [cell.text for cell in page.iter("td")]
    assert "'<flat>'" in page.find("ul/li").text

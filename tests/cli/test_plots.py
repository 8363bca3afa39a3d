"""What the pictures of `plot=` show, and that drawing one leaves the caller's process alone."""

import logging
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from html import unescape

import matplotlib
import numpy as np
import pandas as pd
import pytest
import scipy.cluster.hierarchy  # noqa: F401 (the warning filters that it adds are SciPy's affair)
from matplotlib import pyplot

import rankindep_cli as ri
from tests.support import noise

# The default font lacks the Chinese letter, and the dollar signs would make a broken formula.
NAMES = ["漢", "$\\x$", "c"]
CHAIN = pd.DataFrame(noise(120, 3).cumsum(axis=1), columns=NAMES)
HALVES = np.repeat([1, -1], 60)

ANALYSES = {
    "test": partial(ri.test, CHAIN, method="hcl-tau", null="formula"),
    "screen": partial(ri.screen, "c", CHAIN, method="rho"),
    "network": partial(ri.network, CHAIN),
    "compare": partial(ri.compare, CHAIN.assign(c=CHAIN.c * HALVES), by=HALVES),
    "corr": partial(ri.corr, CHAIN),
}


def texts_in(path):
    """An SVG has each of its texts in a comment, before the letters' outlines."""
    comments = re.findall(r"<!-- (.*?) -->", path.read_text(encoding="utf-8"))
    return [unescape(comment) for comment in comments]


def settings():
    """All that a plot could leave changed in the process."""
    loggers = [logging.getLogger(), logging.getLogger("matplotlib")]
    return {
        "backend": matplotlib.get_backend(),
        "rcParams": dict(matplotlib.rcParams),
        "figures": pyplot.get_fignums(),
        "warnings": list(warnings.filters),
        "logging": [(logger.level, list(logger.handlers)) for logger in loggers],
    }


@pytest.fixture
def own_settings():
    """Give the process settings of a user's own, which differ from those of our plots."""
    with matplotlib.rc_context({"font.size": 17, "text.usetex": True}):
        yield


@pytest.mark.parametrize("name", ANALYSES)
def test_a_plot_shows_names_as_text_and_changes_no_setting(name, own_settings, tmp_path, recwarn):
    ANALYSES[name]()
    before = settings()
    ANALYSES[name](plot=tmp_path / "plot.svg")
    assert settings() == before
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]
    assert set(NAMES) <= set(texts_in(tmp_path / "plot.svg"))


def test_plots_in_several_threads_change_no_setting(own_settings, tmp_path):
    ri.corr(CHAIN, plot=tmp_path / "first.svg")
    before = settings()
    with ThreadPoolExecutor(3) as threads:
        jobs = [threads.submit(ri.corr, CHAIN, plot=tmp_path / f"{k}.svg") for k in range(3)]
    for job in jobs:
        job.result()
    assert settings() == before


def test_a_curve_is_drawn_upright(tmp_path):
    x = noise(1, 200)[0]
    ri.test({"square": x**2, "root": x}, method="dhs-d", null="formula", plot=tmp_path / "plot.svg")
    texts = texts_in(tmp_path / "plot.svg")
    assert texts.index("root") < texts.index("square")  # The axis across is written first.


def test_a_variable_with_an_outlier_is_drawn_by_its_ranks(tmp_path):
    x = np.arange(30.0)
    ys = {"plain": x + noise(1, 30)[0], "spiked": np.append(x[:-1], 1e6)}
    ri.screen(x, ys, method="rho", plot=tmp_path / "plot.svg")
    assert {"plain", "spiked (rank)"} <= set(texts_in(tmp_path / "plot.svg"))


def test_dates_are_drawn_as_dates(tmp_path):
    frame = CHAIN.assign(month=pd.date_range("2001-01-01", periods=120, freq="MS"))
    ri.screen("month", frame, method="rho", plot=tmp_path / "plot.svg")
    assert "2004" in texts_in(tmp_path / "plot.svg")

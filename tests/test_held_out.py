"""Each adjustment holds its level on generated studies that it was not made for."""

import pytest

from benchmarks.untidy.held_out import MODELS
from benchmarks.untidy.trials import mean_of
from tests.support import margin

RUNS = 60


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("serial", "Twelve-month totals, 120 rows"),
        ("serial", "A panel of 30 x 8"),
        ("given", "A curve in patients only"),
        ("given", "Six labels, two of which interact"),
        ("relative", "50 rows, and 50 five times as deep"),
        ("average", "Sparse counts; the sick come more often"),
        ("average", "A drug at some visits, given"),
        ("compare", "A detection limit in one group"),
        ("compare", "Counts, ten times as deep in one group"),
        ("network", "A chain in three levels, 600 rows"),
        ("network", "A cause that acts by a U"),
    ],
)
def test_size_and_power(kind, name):
    false, found = mean_of(RUNS, lambda rng, _: MODELS[kind][name](rng))
    assert false <= 0.05 + margin(0.05, RUNS) and found >= 0.6

"""The jackknife kernel against leaving each row out of the definition."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from rankindep_cli._laws.strength import Estimator
from tests.support import noise


def signs(x, y, groups):
    """Yield both columns' signs in each group, over the rows that have both values."""
    for group in np.unique(groups):
        rows = (groups == group) & ~np.isnan(x + y)
        yield np.sign(x[rows, None] - x[rows]), np.sign(y[rows, None] - y[rows])


def naive(x, y, groups, is_rho):
    sums = np.zeros(3)
    for a, b in signs(x, y, groups):
        if is_rho:
            a, b = a.sum(axis=1) / (len(a) + 1), b.sum(axis=1) / (len(a) + 1)
        sums += (a * b).sum(), (a * a).sum(), (b * b).sum()
    return sums[0] / np.sqrt(sums[1] * sums[2]) if sums[1] * sums[2] else 0.0


@pytest.mark.parametrize("is_rho", [False, True])
@pytest.mark.parametrize(
    ("bounds", "scale", "gaps"),
    [
        ([0, 9], 100, 0),
        ([0, 40], 0.3, 0),
        ([0, 60], 2, 0.15),
        ([0, 270], 1e6, 0),
        ([0, 3, 5, 25, 50], 1.5, 0.1),
        ([0, 45, 50, 123], 0.4, 0.1),  # So few levels are counted in cells.
        ([0, 150], 0.9, 0.3),
    ],
)
def test_value_and_variance_are_the_definitions(bounds, scale, gaps, is_rho):
    bounds, n = np.array(bounds), bounds[-1]
    values = np.round(scale * (noise(2, n, n) + noise(1, n)))
    values[np.random.default_rng(n).random(values.shape) < gaps] = np.nan
    groups = np.repeat(bounds[:-1], np.diff(bounds))
    is_used = ~np.isnan(values).any(axis=0)
    is_used &= np.bincount(groups, is_used)[groups] > 1
    left = [
        naive(*np.delete(values, i, axis=1), np.delete(groups, i), is_rho)
        for i in np.flatnonzero(is_used)
    ]
    found = Estimator(values, bounds)(np.array([0, 1]), np.array([1, 0]), is_rho).found
    assert found[0] == pytest.approx(naive(*values, groups, is_rho))
    assert found[1] == pytest.approx(np.var(left) * (len(left) - 1))
    assert (found[3] == is_used.sum() - len(set(groups[is_used]))).all()


@pytest.mark.parametrize("is_rho", [False, True])
def test_the_variance_under_shuffles_is_that_of_every_order(is_rho):

    x, y = np.array([[0, 0, 0, 1, 2, 2], [0, 0, 0, 0, 1, 5]], float)
    every = [naive(x, np.array(order), np.zeros(6), is_rho) for order in permutations(y)]
    found = Estimator(np.array([x, y]), np.array([0, 6]))(np.array([0]), np.array([1]), is_rho)
    untied = np.abs(np.sign(y[:, None] - y)).sum(axis=1)
    skews = stats.skew(stats.rankdata([x, y], axis=1), axis=1)
    expected = [np.var(every), 5, untied @ untied / untied.sum() ** 2, 6 / 15, skews.prod() / 6]
    assert found.found[2:7, 0] == pytest.approx(expected)
    norms = [np.var(stats.rankdata(v)) if is_rho else np.sum(v[:, None] != v) for v in (x, y)]
    assert found.found[7, 0] == pytest.approx(np.sqrt(min(norms) / max(norms)))


def test_counting_cells_agrees_with_going_row_by_row():
    values, ends = np.round(noise(6, 300) + noise(1, 300, 1)), np.triu_indices(6, 1)
    values[0], values[1, :200] = values[0] > 3, np.nan
    by_cells = Estimator(values, np.array([0, 300]))(*ends).found
    for pair, (a, b) in enumerate(zip(*ends, strict=True)):
        wider = np.hstack([values[[a, b]], [np.arange(10, 310), np.full(300, np.nan)]])
        by_rows = Estimator(wider, np.array([0, 600]))(np.array([0]), np.array([1])).found
        assert by_cells[:, pair] == pytest.approx(by_rows[:, 0], nan_ok=True)


@pytest.mark.parametrize("n", [3, 64, 65, 1100])
def test_the_quick_way_without_ties_agrees_with_the_general_one(n):
    values, ends = noise(2, n, n) + noise(1, n), (np.array([0, 1]), np.array([1, 0]))
    with_gap = np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan)
    quick = Estimator(values, np.array([0, n]))(*ends).found
    assert quick == pytest.approx(Estimator(with_gap, np.array([0, n + 1]))(*ends).found)


@pytest.mark.slow
def test_counts_beyond_sixteen_bits():
    values = noise(2, 70_000) + 2 * noise(1, 70_000, 1)
    found = Estimator(values, np.array([0, 70_000]))(np.array([0]), np.array([1]))
    assert found.value[0] == pytest.approx(stats.kendalltau(*values).statistic, abs=1e-12)
    assert 0.5 < found.variance[0] / (4 / 9 / 70_000 * (1 - found.value[0] ** 2) ** 2) < 1.5


@pytest.mark.parametrize("levels", [512, 513, 2100])
@pytest.mark.parametrize("tied", [0, 30])
def test_many_levels_at_the_ends_of_the_tiers(levels, tied):
    n = levels + tied
    values = np.argsort(noise(2, n, n) + noise(1, n)).argsort() % levels * 1.0
    a, b = next(signs(*values, np.zeros(n)))
    lost = np.array([(a * b).sum(axis=1), abs(a).sum(axis=1), abs(b).sum(axis=1)])
    left = lost.sum(axis=1, keepdims=True) / 2 - lost
    found = Estimator(values, np.array([0, n]))(np.array([0]), np.array([1])).found
    assert found[0] == pytest.approx(stats.kendalltau(*values).statistic)
    assert found[1] == pytest.approx(np.var(left[0] / np.sqrt(left[1] * left[2])) * (n - 1))

"""H and G against their definitions, and their laws against shuffles."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from rankindep_cli._laws.categories import g_test, kruskal_test, moments_of_g


def of_sizes(sizes):
    return np.repeat(np.arange(len(sizes)), sizes).astype(np.int32)


def shuffles(codes, count):
    return np.random.default_rng(0).permuted(np.tile(codes, (count, 1)), axis=1)


def with_gaps(levels, seed):
    return np.random.default_rng(seed).integers(-1, levels, (5, 300)).astype(np.int32)


def test_the_share_of_h_is_scipys_in_the_rows_that_both_have():
    labels, numbers = with_gaps(4, 0), with_gaps(30, 1)
    for x, y, share, p in zip(labels, numbers, *kruskal_test(labels, numbers), strict=True):
        x, y = x[(x >= 0) & (y >= 0)], y[(x >= 0) & (y >= 0)]
        expected = stats.kruskal(*(y[x == level] for level in range(4)))
        assert share == pytest.approx(expected.statistic / (len(x) - 1))
        assert p == pytest.approx(expected.pvalue, abs=0.01)


def test_the_share_of_g_is_the_information_over_the_smaller_entropy():
    first, second = with_gaps(3, 0), with_gaps(4, 1)
    for x, y, share, p in zip(first, second, *g_test(first, second), strict=True):
        table = stats.contingency.crosstab(*np.array([x, y])[:, (x >= 0) & (y >= 0)]).count
        expected = stats.chi2_contingency(table, lambda_="log-likelihood")
        entropy = min(stats.entropy(table.sum(axis=axis)) for axis in (0, 1))
        assert share == pytest.approx(expected.statistic / (2 * table.sum() * entropy))
        assert p == pytest.approx(expected.pvalue, abs=0.03)


def test_the_moments_of_g_are_those_of_all_the_orders():
    rows, columns = [3, 3, 2], [4, 3, 1]
    orders = np.array(sorted(set(permutations(of_sizes(columns)))))
    shares = g_test(np.tile(of_sizes(rows), (len(orders), 1)), orders).shares
    g = shares * 2 * 8 * stats.entropy(columns)
    [mean], [variance], _ = moments_of_g(np.array([rows]), np.array([columns]))
    assert mean == pytest.approx(g.mean())
    assert g.var() <= variance <= 1.2 * g.var()


RARE = [40, 20, 8, 4, 2, 2, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("test", "sizes", "others"),
    [
        (g_test, [20] * 4, [16] * 5),
        (g_test, RARE, RARE),
        (g_test, [2] * 15, [2] * 15),
        (kruskal_test, [3] * 10, [1] * 30),
        (kruskal_test, RARE, [1] * 80),
        (kruskal_test, RARE, [50] + [1] * 30),
        (kruskal_test, RARE, [72] + [1] * 8),
    ],
)
def test_the_true_chance_is_near_the_stated_one(test, sizes, others):
    draws = 10_000
    p = test(np.tile(of_sizes(sizes), (draws, 1)), shuffles(of_sizes(others), draws)).p_values
    assert 0.01 < np.mean(p <= 0.05) < 0.06
    assert np.mean(p <= 0.002) < 0.004


@pytest.mark.parametrize("test", [g_test, kruskal_test])
def test_two_rare_values_in_one_row_are_no_rarer_than_that(test):
    alone = of_sizes([4999, 1])[None]
    assert test(alone, alone).p_values[0] == pytest.approx(1 / 5000)


@pytest.mark.parametrize("test", [g_test, kruskal_test])
def test_a_pair_with_nothing_to_compare_has_the_p_value_one(test):
    labels = np.array([[0, 1, 2, -1, -1, -1], [0, 0, 0, 1, 1, 2], [0, 0, 0, 0, 0, 0]], np.int32)
    others = np.array([[-1, -1, -1, 0, 1, 2], [0, 0, 0, 0, 0, 0], [0, 1, 2, 3, 4, 5]], np.int32)
    assert test(labels, others).p_values.tolist() == [1, 1, 1]

"""Coefficients, variances and shuffles with ties, gaps and groups, against their definitions."""

from collections import Counter
from itertools import pairwise, permutations, product
from math import factorial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rankindep_cli._data.ranking import rank
from rankindep_cli._measures.groups import between_groups
from rankindep_cli._measures.prices import Prices
from rankindep_cli._measures.scan import Scan
from rankindep_cli._nulls.draws import ShuffledColumns, ShuffledRows
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.kernels.reduce import standardise
from rankindep_cli._pairs.pair_sets import Rectangle, Triangle
from rankindep_cli._pairs.ties import numerators, tied_values
from tests.naive import grouped_numerator


def tied_columns(values, bounds):
    bounds = np.array(bounds)
    ranked = rank(values, 0, keep_ties=True, keep_gaps=True, keep_groups=True, bounds=bounds)
    codes = ranked.ranks if ranked.codes is None else ranked.codes
    return Columns.of(ranked.ranks[None], codes[None], bounds)


def untidy(seed, p, n, levels, gaps):
    rng = np.random.default_rng(seed)
    return np.where(rng.random((p, n)) < gaps, np.nan, rng.integers(levels, size=(p, n)))


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(["tau", "rho"]),
    st.sampled_from([[0, 9], [0, 90], [0, 2, 7, 30]]),
    st.sampled_from([2, 5, 1000]),
    st.sampled_from([0, 0.3]),
    st.integers(0, 1000),
)
def test_coefficients_use_the_shared_rows_of_each_group(name, bounds, levels, gaps, seed):
    values = untidy(seed, 4, bounds[-1], levels, gaps)
    columns = tied_columns(values, bounds)
    found = tied_values(Tile(columns, columns, np.full(4, 4)), name)[0]
    for (i, x), (j, y) in product(enumerate(values), repeat=2):
        x, y = x + 0 * y, y + 0 * x
        top, left, right = (
            grouped_numerator(name, *pair, bounds) for pair in ((x, y), (x, x), (y, y))
        )
        is_defined = any(
            len(set(x[a:b][x[a:b] >= 0])) > 1 < len(set(y[a:b][y[a:b] >= 0]))
            for a, b in pairwise(bounds)
        )
        expected = top / np.sqrt(left * right) if is_defined else np.nan
        assert found[i, j] == pytest.approx(expected, abs=1e-12, nan_ok=True)


@pytest.mark.parametrize("name", ["tau", "rho"])
@pytest.mark.parametrize("gap", [3.0, np.nan])
def test_the_variance_is_that_over_all_shuffles(name, gap):
    values, bounds = np.array([[0, 0, 1, 2, gap, 5, 5, 7], [1, 2, 2, 2, 0, 4, 6, 5]]), [0, 5, 8]
    columns = tied_columns(values, bounds)
    tile = Tile(columns.some(slice(0, 1)), columns.some(slice(1, 2)), np.array([1]))
    found = numerators(tile, is_rho=name == "rho")
    shared = 4 if np.isnan(gap) else 5
    sums = [
        grouped_numerator(name, values[0], np.r_[a, values[1, shared:5], b], bounds)
        for a, b in product(permutations(values[1, :shared]), permutations(values[1, 5:]))
    ]
    assert found.variances[0, 0, 0] == pytest.approx(np.var(sums))


def test_a_shuffle_is_uniform_within_groups_and_leaves_gaps_in_place():
    columns = tied_columns(np.array([[0, np.nan, 1, 2, 3, 4], [0, 1, 2, 3, 4, 5]]), [0, 4, 6])
    apart = ShuffledColumns(Scan(columns, Triangle(2), {}, Prices(6)))
    codes = apart.draw(0, range(6000)).columns.codes
    assert (codes[:, 0, 1] == -1).all()
    by_rows = ShuffledRows(Scan(columns, Rectangle(1, 1), {}, Prices(6)))
    together = by_rows.draw(0, range(6000)).columns.codes
    for rows, ways in ((codes[:, 0], 6 * 2), (codes[:, 1], 24 * 2), (together[0], 24 * 2)):
        counts = Counter(map(bytes, rows))
        assert len(counts) == ways
        assert stats.chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("gaps", [0, 0.3])
def test_sums_between_groups(gaps):
    rng = np.random.default_rng(0)
    labels, present = rng.integers(4, size=(3, 20), dtype=np.int32), rng.random((5, 20)) >= gaps
    scores = rng.normal(size=(5, 20)) * present
    expected = [
        [
            sum(y[x == k].sum() ** 2 / max(has[x == k].sum(), 1) for k in range(4))
            for y, has in zip(scores, present, strict=True)
        ]
        for x in labels
    ]
    np.testing.assert_allclose(between_groups(labels, scores, present), expected)


@pytest.mark.parametrize("norms", [((2, 3, 1), (2, 1, 8)), ((2, 3, 8), (2, 3, 8))])
def test_standardising_and_its_gates(norms):
    rng, widths = np.random.default_rng(0), np.array([2, 5, 8])
    sums, variances = rng.normal(size=(2, 3, 8)), rng.integers(3, size=(2, 3, 8)) * 1.0
    x, y = (rng.random(shape) for shape in norms)
    z, sizes = np.empty((2, *sums.shape))
    places, is_whole = standardise((sums, variances, x, y), widths, (0.8, 1.5, 4.0, 4.0), z, sizes)
    z, sizes = z / 4, sizes / 4
    inside = (np.arange(8) < widths[:, None]) & (variances > 0)
    expected = inside * sums / np.sqrt(np.maximum(variances, 1))
    np.testing.assert_allclose([z, sizes], [expected, abs(expected)])
    reach = 1.5 * np.minimum(x, y)
    series = sum((0.64 / reach) ** k / factorial(k) for k in range(5))
    assert places.tolist() == np.flatnonzero(z**2 > reach * (1 - 1 / series)).tolist()
    assert set(places) >= set(np.flatnonzero(z**2 > -reach * np.expm1(-0.64 / reach)))
    assert not is_whole

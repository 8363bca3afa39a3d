"""The kernels that give no coefficient of their own, each against its definition."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest
from scipy import sparse

from rankindep_cli._pairs.kernels.describing.partners import KEPT, Partners, correlations, weigh
from rankindep_cli._pairs.kernels.joint import bit_sets, minima, strip_counts, strip_distances
from rankindep_cli._pairs.kernels.reduce import gather_rows, keep_larger
from rankindep_cli._pairs.kernels.shuffles import null_ranks, within_blocks
from rankindep_cli._pairs.kernels.sums import STAR_WEIGHT
from rankindep_cli._pairs.kernels.tied import sparse as by_labels
from rankindep_cli._pairs.kernels.tied.margins import margins, over_shared_rows, rho_scores
from rankindep_cli._pairs.kernels.vectors import padded
from tests import naive
from tests.support import shuffled


def with_gaps(rng, values, share):
    return np.where(rng.random(values.shape) < share, np.nan, values)


def groups_of(bounds):
    return np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))


def codes_of(values, bounds):
    return np.array([naive.dense_codes(column, groups_of(bounds)) for column in values])


@pytest.mark.parametrize("n", [5, 33, 370])
def test_the_sums_over_points(n):
    xs = shuffled(0, 1, 3, n)
    ys = shuffled(1, 1, 5, n)
    widths = np.full(3, 5)
    sums = [[naive.point_sums(x, y) for y in ys[0]] for x in xs[0]]
    expected = {name: np.array([[of[name] for of in row] for row in sums]) for name in sums[0][0]}

    for counter in (bit_sets, strip_counts):
        planes = np.empty((2, 1, 3, padded(5)))
        counter.count_sums(xs, ys, widths, planes)
        np.testing.assert_array_equal(planes[:, 0, :, :5], [expected["c"], expected["q"]])

    plane = np.ones((1, 3, padded(5)))
    strip_distances.add_distances(xs, ys, widths, plane)
    np.testing.assert_array_equal(plane[0, :, :5], 1 + 2 * expected["sw"])

    [rows] = minima.star_rows(xs, ys, widths)
    np.testing.assert_array_equal(rows, STAR_WEIGHT * expected["star"].sum(axis=1))


@pytest.mark.parametrize(("height", "width"), [(1, 1), (8, 8), (19, 5), (21, 70)])
def test_the_larger_of_two_directions(height, width):
    rng = np.random.default_rng(0)
    plane = rng.normal(size=(2, height, padded(width)))
    backward = rng.normal(size=(2, width, padded(height)))
    ahead = plane[:, :, :width].copy()
    back = backward[:, :, :height].swapaxes(1, 2)
    lead = keep_larger(plane, backward)
    np.testing.assert_array_equal(plane[:, :, :width], np.maximum(ahead, back))
    np.testing.assert_array_equal(lead[:, :, :width], ahead - back)


def test_a_row_is_added_up_beyond_the_precision_of_floats():
    values = np.array([[[2.0**60, 1, -(2.0**60), 99], [1, 2, 3, 4]]])
    gather_rows(values, np.array([3, 4]), np.array([[5, 0]]), 2.0)
    assert values.tolist() == [[[3, 0, 0, 99], [5, 0, 0, 0]]]


@pytest.mark.parametrize(("seed", "n"), [(0, 1), (7, 50), (2**64 - 1, 300)])
def test_null_ranks_are_splitmix_shuffles(seed, n):
    draws = range(4, 6)
    expected = [[naive.null_permutation(seed, n, draw, k) for k in range(3)] for draw in draws]
    assert null_ranks(seed, n, 3, draws).tolist() == expected


def test_a_blocks_rows_fill_its_places_as_they_come():
    orders = shuffled(0, 2, 3, 40)
    blocks = np.random.default_rng(0).integers(5, size=(3, 40), dtype=np.int32)
    found = within_blocks(orders, blocks)
    for draw, column, block in np.ndindex(2, 3, 5):
        is_inside = blocks[column] == block
        expected = [row for row in orders[draw, column] if is_inside[row]]
        assert found[draw, column, is_inside].tolist() == expected


@pytest.mark.parametrize("bounds", [[0, 30], [0, 1, 12, 30]])
@pytest.mark.parametrize("gaps", [0, 0.2])
def test_rhos_scores(bounds, gaps):
    rng = np.random.default_rng(0)
    bounds = np.array(bounds)
    values = with_gaps(rng, rng.integers(6, size=(4, 30)), gaps)
    [found] = rho_scores(margins(codes_of(values, bounds)[None], bounds, True), bounds)
    expected = [naive.rank_scores(column, groups_of(bounds)) for column in values]
    np.testing.assert_allclose(found, expected, atol=1e-15)


@pytest.mark.parametrize("name", ["tau", "rho"])
def test_a_pairs_margins_are_those_of_its_shared_rows(name):
    x = np.array([0, 0, 1, np.nan, 2, 2, 5, 7, 5, 6])
    y = np.array([1, 2, np.nan, 2, 0, 2, 4, 6, 5, np.nan])
    bounds = np.array([0, 6, 10])
    is_rho = name == "rho"
    xs, ys = (margins(codes_of([v], bounds)[None], bounds, is_rho) for v in (x, y))
    out = np.zeros((4, 1, 1, 1))
    over_shared_rows(xs, ys, bounds, np.ones((1, 1, 1), bool), is_rho, out)

    is_shared = ~np.isnan(x + y)
    x = x[is_shared]
    y = y[is_shared]

    def numerator(a, b):
        return naive.grouped_numerator(name, a, b, [0, 4, 7])

    shuffles = product(permutations(y[:4]), permutations(y[4:]))
    variance = np.var([numerator(x, np.concatenate(parts)) for parts in shuffles])
    expected = [numerator(x, y) if is_rho else 0, variance, numerator(x, x), numerator(y, y)]
    assert out.ravel() == pytest.approx(expected)


@pytest.mark.parametrize("bounds", [[0, 60], [0, 1, 25, 60]])
@pytest.mark.parametrize(("dtype", "gaps"), [(np.int16, 0), (np.float64, 0.1)])
def test_sparse_rank_sums(bounds, dtype, gaps):
    rng = np.random.default_rng(0)
    values = rng.integers(-3, 9, size=(6, 60)) * (rng.random((6, 60)) < 0.4)
    values[0] = 0
    values[1] = np.arange(1, 61)
    values = with_gaps(rng, values, gaps)
    strata = groups_of(bounds)
    labels = rng.integers(3, size=60, dtype=np.int32)
    stored = sparse.csr_array(values.astype(dtype))
    block = (stored.indptr, stored.indices, stored.data)
    summed, codes, zero_codes = by_labels.rank_block(block, strata, labels)

    all_codes = zero_codes[:, strata]
    all_codes[values != 0] = codes
    np.testing.assert_array_equal(all_codes, codes_of(values, bounds))
    for j, column in enumerate(values):
        scores = naive.rank_scores(column, strata)
        has_value = ~np.isnan(column)
        assert summed.sums[j] == pytest.approx(np.bincount(labels, scores))
        assert summed.sizes[j] == pytest.approx(np.bincount(labels, has_value))
        for label in range(3):
            on_top = np.where(has_value, labels == label, np.nan)
            best = naive.rank_scores(on_top, strata)[labels == label].sum()
            assert summed.bests[j, label] == pytest.approx(best)

        totals = np.zeros(6)
        for start, stop in pairwise(bounds):
            _, t = np.unique(column[start:stop][has_value[start:stop]], return_counts=True)
            m = t.sum()
            totals[by_labels.ROWS] += m
            totals[by_labels.LEVELS] += len(t)
            totals[by_labels.SINGLES] += np.sum(t == 1)
            totals[by_labels.COMMONEST] += t.max(initial=0)
            if m > 1:
                totals[by_labels.TIES] += m * np.sum(t**3 - t) / (m**3 - m)
                totals[by_labels.SQUARES] += m / (m - 1) * np.sum(scores[start:stop] ** 2)
        assert summed.totals[j] == pytest.approx(totals)


@pytest.mark.parametrize("two_sided", [False, True])
def test_weights_are_a_quadratic_in_the_strengths_that_reach_the_floor(two_sided):
    plane = np.random.default_rng(0).normal(size=(4, 20))
    widths = np.array([3, 9, 9, 20])
    scale = np.array([0.5, 2, 0.1])
    found = np.full((3, 20), 0.01)
    weigh(plane, np.array([3, -1, 1]), widths, two_sided, 0.3, scale, found)

    strengths = np.abs(plane) if two_sided else plane
    counts = (strengths >= 0.3) & (np.arange(20) < widths[:, None])
    expected = np.where(counts, np.polyval(scale, strengths), 0.01)
    np.testing.assert_allclose(found, [expected[3], np.full(20, 0.01), expected[1]])


@pytest.mark.parametrize("order", [1, -1])
def test_the_strongest_partners_in_any_order_of_tiles(order):
    rng = np.random.default_rng(0)
    lower = np.tril(rng.integers(4, size=(18, 18)) * (rng.random((18, 18)) < 0.4), -1) * 1.0
    found = Partners.none(18)
    for xs, ys in list(product(np.split(np.arange(18), 3), repeat=2))[::order]:
        variables = np.append(xs, ys)
        found.add(variables, Partners.of_tile(lower[np.ix_(xs, ys)], variables))

    weights = lower + lower.T
    np.testing.assert_array_equal(found.counts, np.count_nonzero(weights, axis=1))
    for j, partners in enumerate(naive.strongest_partners(weights, KEPT)):
        lacking = KEPT - len(partners)
        assert found.strongest[j].tolist() == partners + [-1] * lacking
        assert found.weights[j].tolist() == [*weights[j, partners], *[-np.inf] * lacking]


@pytest.mark.parametrize("n", [20, 40_000])
def test_correlations_of_bins(n):
    rng = np.random.default_rng(0)
    values = with_gaps(rng, rng.integers(24, size=(5, n)) + rng.integers(24, size=n), 0.2)
    bins = np.full((5, padded(n)), -1, np.int8)
    bins[:, :n] = np.nan_to_num(values, nan=-1)
    a = np.array([4, 0, 2, 2])
    b = np.array([0, 2, 4, 2])
    expected = list(map(naive.correlation_with_gaps_at_the_mean, values[a], values[b]))
    np.testing.assert_allclose(correlations(bins, a, b), expected)

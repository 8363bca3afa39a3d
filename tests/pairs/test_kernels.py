from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.kernels.alone import chatterjee
from rankindep_cli._pairs.kernels.layout import in_lanes
from rankindep_cli._pairs.kernels.matmul import products
from rankindep_cli._pairs.kernels.reduce import row_aggregates
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._pairs.kernels.sums import JOINT
from rankindep_cli._pairs.kernels.vectors import padded
from tests import naive
from tests.support import against_one, shuffled


def expected(definition, name, xs, ys):
    return np.array([[definition(name, x, y) for y in ys] for x in xs])


@pytest.mark.parametrize("name", [*COEFFICIENTS, "w-tau", "w-rho-hat"])
def test_every_permutation_of_six(name):
    xs, ys = shuffled(0, 2, 6), np.array(list(permutations(range(6))), np.int32)
    truth = expected(naive.by_definition, name, xs, ys)
    for names in ([name], [name, "d"]):  # By its own kernel, and beside the joint pass.
        found = compute(xs[None], ys[None], names)[name][0, :, :720]
        np.testing.assert_allclose(found, truth, atol=1e-13)


@pytest.mark.parametrize("name", COEFFICIENTS)
def test_null_mean_and_variance_are_exact(name):
    for n in range(COEFFICIENTS[name].least_n, 9):
        ys = np.array(list(permutations(range(n))), np.int32)
        values = against_one(ys[0], ys, name)
        assert values.mean() == pytest.approx(0, abs=1e-13)
        assert values.var() == pytest.approx(COEFFICIENTS[name].variance(n), rel=1e-12)


@pytest.mark.parametrize("name", ["d", "r", "tau-star", "w-tau"])
def test_the_quadratic_references_equal_the_definitions(name):
    xs, ys = shuffled(1, 2, 11), shuffled(2, 3, 11)
    np.testing.assert_allclose(
        expected(naive.quadratic, name, xs, ys),
        expected(naive.by_definition, name, xs, ys),
        atol=1e-13,
    )


WORD_AND_ALGORITHM_EDGES = [
    7,
    8,
    9,
    15,
    16,
    17,
    22,
    23,
    24,
    25,
    31,
    32,
    33,
    63,
    64,
    65,
    127,
    128,
    129,
]
WORD_AND_ALGORITHM_EDGES += [255, 256, 257, 258, 273, 360, 361, 511, 512, 513]


@pytest.mark.parametrize("n", WORD_AND_ALGORITHM_EDGES)
def test_random_and_extreme_permutations_across_boundaries(n):
    xs = shuffled(n, 2, n)
    zigzag = np.where(xs[0] % 2, xs[0] // 2, n - 1 - xs[0] // 2)
    ys = np.array([*shuffled(n + 1, 2, n), xs[0], n - 1 - xs[0], zigzag], np.int32)
    together = compute(xs[None], ys[None], COEFFICIENTS)
    for name in COEFFICIENTS:
        truth = expected(naive.quadratic, name, xs, ys)
        np.testing.assert_allclose(together[name][0, :, :5], truth, atol=1e-12, err_msg=name)
        alone = compute(xs[None], ys[None], [name])[name]
        np.testing.assert_array_equal(alone[0, :, :5], together[name][0, :, :5], err_msg=name)


@pytest.mark.parametrize("width", [1, 7, 8, 9, 63, 64, 65, 129])
@pytest.mark.parametrize("names", [["tau"], ["rho"], ["xi"], ["d", "tau"], ["w-rho-hat"]])
@pytest.mark.parametrize("n", [12, 257])
def test_ragged_tiles_of_several_draws_across_lane_boundaries(n, names, width):
    xs, ys = shuffled(3, 2, 5, n), shuffled(4, 2, width, n)
    widths = np.array([0, 1, width // 2 + 1, width, width])
    planes = compute(xs, ys, names, widths)
    for draw, x in np.ndindex(2, 5):
        for y in {0, widths[x] // 2, widths[x] - 1} if widths[x] else ():
            single = compute(xs[None, draw, [x]], ys[None, draw, [y]], names)
            for name in names:
                assert planes[name][draw, x, y] == single[name][0, 0, 0]


@pytest.mark.parametrize("n", [2, 9, 300, 65_536, 65_537])
@pytest.mark.parametrize("kernel_cost", [0, np.inf])
def test_xi_in_lanes_and_one_by_one(n, kernel_cost, monkeypatch):
    monkeypatch.setattr(chatterjee, "_one_by_one_cost", lambda *_: kernel_cost)
    xs = shuffled(5, 2, n)
    zigzag = np.where(xs[0] % 2, xs[0] // 2, n - 1 - xs[0] // 2)
    ys = np.array([*shuffled(6, 33, n), zigzag, xs[1] // 3, np.full(n, n - 1)], np.int32)
    jumps = np.array([np.abs(np.diff(ys[:, np.argsort(x)])).sum(axis=1) for x in xs])
    found = compute(xs[None], ys[None], ["xi"])["xi"][0, :, : len(ys)]
    np.testing.assert_array_equal(found, (n * n - 1 - 3 * jumps) / (n * n - 1))


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int32])
@pytest.mark.parametrize(("count", "n"), [(3, 20), (20, 3), (8, 8), (43, 259)])
def test_columns_are_laid_in_lanes(count, n, dtype):
    columns = shuffled(7, 2, count, n) % 256
    rows = in_lanes(columns, 16, dtype, length=n + 2)
    whole = np.zeros((2, padded(count, 16), n + 2), dtype)
    whole[:, :count, :n] = columns
    np.testing.assert_array_equal(rows, whole.reshape(2, -1, 16, n + 2).swapaxes(2, 3))


@pytest.mark.parametrize(
    ("name", "n"),
    [
        ("tau", 4),
        ("tau", 23),
        ("rho-hat", 13),
        ("tau-star", 8),
        ("tau-star", 13),
        ("d", 10),
        ("d", 12),
    ],
)
def test_unbiased_squares(name, n):
    xs, ys = shuffled(n, 2, n), shuffled(n + 1, 9, n)
    ys[0] = xs[0]
    found = compute(xs[None], ys[None], [f"w-{name}"])[f"w-{name}"][0, :, :9]
    truth = expected(naive.by_definition, f"w-{name}", xs, ys)
    np.testing.assert_allclose(found, truth, atol=1e-12)


@pytest.mark.parametrize("n", [200_000, 1_000_000])
def test_monotone_data_at_large_n(n):
    x = shuffled(9, n)
    planes = compute(x[None, None], np.array([[x, n - 1 - x]]), [*COEFFICIENTS, "w-tau"])
    for name, plane in planes.items():
        top = (n - 2) / (n + 1) if name == "xi" else 1
        sign = -1 if name in ("tau", "rho", "rho-hat") else 1
        np.testing.assert_allclose(plane[0, 0, :2], [top, sign * top], atol=1e-11, err_msg=name)


def test_a_million_independent_rows_lose_no_precision_to_cancellation():
    n = 1_000_000
    x, y = shuffled(10, 2, n)
    images = [(x, y), (y, x), (n - 1 - x, y), (n - 1 - x, n - 1 - y)]  # Different sums, one value.
    planes = [compute(a[None, None], b[None, None], JOINT) for a, b in images]
    assert planes[0]["tau"][0, 0, 0] == pytest.approx(stats.kendalltau(x, y).statistic, abs=1e-14)
    assert planes[0]["rho"][0, 0, 0] == pytest.approx(stats.spearmanr(x, y).statistic, abs=1e-12)
    for name in ("d", "r", "tau-star"):
        values = [plane[name][0, 0, 0] for plane in planes]
        spread = COEFFICIENTS[name].variance(n) ** 0.5
        assert abs(values[0]) < 10 * spread
        assert np.ptp(values) < 1e-4 * spread


@pytest.mark.parametrize("two_sided", [False, True])
def test_row_aggregates(two_sided):
    values = np.random.default_rng(0).normal(-1, 1, (2, 6, 64))
    widths = np.array([0, 1, 7, 8, 9, 64])
    found = row_aggregates(values, widths, two_sided)
    for draw, x in np.ndindex(2, 6):
        row = values[draw, x, : widths[x]]
        top = max(np.abs(row) if two_sided else row, default=-np.inf)
        assert found[:, draw, x] == pytest.approx([top, row.sum(), (row**2).sum()])


@pytest.mark.parametrize("terms", [1, 21, 32, 33])
@pytest.mark.parametrize(("height", "width"), [(1, 1), (7, 65), (64, 64)])
def test_products_short_and_long(terms, height, width):
    xs, ys = np.split(np.random.default_rng(0).normal(size=(2, height + width, terms)), [height], 1)
    plane = products(xs, ys)
    np.testing.assert_allclose(plane[:, :, :width], np.einsum("dxk,dyk->dxy", xs, ys), atol=1e-12)
    assert not plane[:, :, width:].any()


def test_null_ranks_are_uniform_and_independent():
    ranks = null_ranks(0, 4, 2, range(30_000))
    assert (np.sort(ranks) == np.arange(4)).all()
    _, counts = np.unique(ranks.reshape(-1, 8), axis=0, return_counts=True)
    assert len(counts) == 24**2
    assert stats.chisquare(counts).pvalue > 0.001


def test_a_null_column_depends_on_seed_n_draw_and_column_alone():
    whole = null_ranks(5, 30, 10, range(8))
    np.testing.assert_array_equal(null_ranks(5, 30, 4, range(3, 6)), whole[3:6, :4])
    columns = np.concatenate([whole, null_ranks(6, 30, 10, range(8))]).reshape(-1, 30)
    assert len(np.unique(columns, axis=0)) == 160

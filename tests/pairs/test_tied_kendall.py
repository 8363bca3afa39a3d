from itertools import pairwise

import numpy as np
import pytest

from rankindep_cli._pairs.kernels import tied_kendall as choice
from rankindep_cli._pairs.kernels.tied_kendall import tied_kendall, tied_kendall_cost
from rankindep_cli._pairs.kernels.vectors import padded


def by_definition(xs, ys, bounds):
    def signs(codes):
        values = np.where(codes < 0, np.nan, codes)
        differences = values[..., :, None] - values[..., None, :]
        return np.nan_to_num(np.sign(differences)).reshape(*codes.shape[:2], -1)

    return sum(
        signs(xs[..., start:stop]) @ signs(ys[..., start:stop]).transpose(0, 2, 1) / 2
        for start, stop in pairwise(bounds)
    )


def varied_columns(seed, draws, count, n):
    """Return few and many levels, whose commonest value is low, central, high or the gap."""
    rng = np.random.default_rng(seed)
    columns = np.empty((draws, count, n), np.int32)
    for k in range(count):
        levels = rng.choice([1, 2, 5, 9, 64, 65, 300])
        codes = rng.integers(0, levels, (draws, n))
        codes[rng.random((draws, n)) < rng.choice([0, 0.8])] = rng.choice(
            [0, levels // 2, levels - 1]
        )
        codes[rng.random((draws, n)) < rng.choice([0, 0.1, 0.7, 1], p=[0.4, 0.3, 0.25, 0.05])] = -1
        columns[:, k] = codes
    return columns


def numerators(xs, ys, bounds, widths=None):
    out = np.full((*xs.shape[:2], padded(ys.shape[1])), 7.0)
    widths = np.full(xs.shape[1], ys.shape[1]) if widths is None else widths
    tied_kendall(xs, ys, np.array(bounds), widths, out)
    return out[:, :, : ys.shape[1]]


@pytest.fixture(params=["signs", "tables and tree", "tree"])
def way(request, monkeypatch):
    monkeypatch.setattr(choice, "_SMALL_GROUP", 1)
    monkeypatch.setattr(choice.signs, "cost", lambda *_: 0 if request.param == "signs" else np.inf)
    if request.param == "tree":
        monkeypatch.setattr(choice, "_FEW_LEVELS", 0)


@pytest.mark.parametrize(
    "bounds",
    [
        [0, 1],
        [0, 2],
        [0, 7],
        [0, 33],
        [0, 78],
        [0, 330],
        [0, 1, 1, 3, 40, 41, 130],
        range(0, 101, 2),
    ],
)
def test_every_way_equals_the_definition(way, bounds):
    xs, ys = varied_columns(0, 2, 21, bounds[-1]), varied_columns(1, 2, 23, bounds[-1])
    np.testing.assert_array_equal(numerators(xs, ys, bounds), by_definition(xs, ys, bounds))


@pytest.mark.parametrize(("height", "width"), [(1, 150), (35, 1), (67, 67)])
def test_ragged_tiles_across_blocks(way, height, width):
    xs, ys = varied_columns(2, 2, height, 40), varied_columns(3, 2, width, 40)
    widths = np.linspace(width, 0, height).astype(np.int64)[::-1].copy()
    inside = np.arange(width) < widths[:, None]
    found, truth = numerators(xs, ys, [0, 40], widths), by_definition(xs, ys, [0, 40])
    np.testing.assert_array_equal(found[:, inside], truth[:, inside])


def test_a_long_group_among_short_ones():
    bounds = [0, 3, 1200, 1210, 1212]
    xs, ys = varied_columns(4, 1, 3, 1212), varied_columns(5, 1, 6, 1212)
    np.testing.assert_array_equal(numerators(xs, ys, bounds), by_definition(xs, ys, bounds))


def test_codes_beyond_sixteen_bits_in_small_groups():
    xs = np.random.default_rng(6).permuted(
        np.tile(np.arange(-1, 69_999, dtype=np.int32), (1, 2, 1)), axis=2
    )
    couples = xs[0].reshape(2, -1, 2)
    signs = np.sign(couples[..., 0] - couples[..., 1]) * (couples.min(axis=2) >= 0)
    np.testing.assert_array_equal(numerators(xs, xs, range(0, 70_001, 2))[0], signs @ signs.T)


@pytest.mark.parametrize("levels", [4, 50_000])
def test_numerators_beyond_thirty_two_bits(levels):
    n = 200_000
    x = np.random.default_rng(7).permutation(n).astype(np.int32) % levels
    untied = n * (n - n // levels) // 2
    found = numerators(x[None, None], np.array([[x, levels - 1 - x]]), [0, n])
    assert found.tolist() == [[[untied, -untied]]]


def test_few_levels_common_values_and_groups_lower_the_cost():
    plain = tied_kendall_cost(3000, 3000, 256, 1, 1)
    assert tied_kendall_cost(3000, [5, 8, 12], 256, 1, 1) < plain / 5
    assert tied_kendall_cost(3000, 600, 256, 0.2, 1) < plain / 3
    assert tied_kendall_cost(3000, 3000, 256, 1, 100) < plain / 5


def test_a_triangle_whose_xs_are_its_ys(way):
    columns = varied_columns(8, 2, 36, 50)
    xs, ys, widths = columns[:, 1:].copy(), columns[:, :-1].copy(), np.arange(1, 36)
    found, truth = numerators(xs, ys, [0, 50], widths), by_definition(xs, ys, [0, 50])
    np.testing.assert_array_equal(np.tril(found), np.tril(truth))

"""Tau*, D, R and xi with ties and gaps kept, against their definitions."""

from math import perm

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._data.ranking import codes_of
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.kernels.tied.tables import table_sums
from rankindep_cli._pairs.quadratic import MOST_LEVELS, merged, quadratic_scores, scores_of_tables
from rankindep_cli._pairs.ties import larger_xi
from tests import naive
from tests.support import noise


def untidy(n, levels, seed=0, gaps=0.1):
    """One variable for each number of levels, `[variable, row]`. Every other one has gaps."""
    rng = np.random.default_rng(seed)
    values = np.array([rng.permutation(rng.integers(k, size=n) ** 2 // k) for k in levels], float)
    values[:, :2] = 0, max(levels)  # None is constant.
    values[::2, 2:][rng.random(values[::2, 2:].shape) < gaps] = np.nan
    return values


def tile_of(values, one_way=True):
    columns = Columns.of(codes_of(values)[None])
    return Tile(columns, columns, np.full(len(values), len(values)), one_way=one_way)


def shared(x, y):
    has_both = ~np.isnan(x + y)
    return x[has_both], y[has_both]


@pytest.mark.parametrize("seed", range(3))
def test_the_quicker_naive_versions_equal_the_definitions(seed):
    x, y = untidy(8, [4, 6], seed, gaps=0)
    assert naive.tau_star_by_sets(x, y) == pytest.approx(naive.tied_tau_star(x, y), abs=1e-12)
    assert naive.mean_xi(x, y) == pytest.approx(naive.averaged_xi(x, y), abs=1e-12)


@pytest.mark.parametrize("coef", naive.TIED)
@pytest.mark.parametrize(("n", "seed"), [(9, 0), (30, 1), (70, 2)])
def test_corr_gives_the_published_coefficient(coef, n, seed):
    values = np.vstack([untidy(n, [2, 3, 6, 20, 1000], seed), noise(2, n, seed)])
    found = ri.corr(values.T, coef=coef).values
    for i, j in zip(*np.nonzero(~np.eye(len(values), dtype=bool)), strict=True):
        assert found[i, j] == pytest.approx(naive.TIED[coef](*shared(*values[[i, j]])), abs=1e-11)


@pytest.mark.parametrize("coef", ["tau-star", "d", "xi"])
def test_with_groups_it_is_the_mean_of_theirs_by_rows(coef):
    x, y = untidy(60, [9, 12], gaps=0)
    groups = np.repeat([0, 1, 2], [37, 21, 2])  # The last is too small to have one.
    each = [naive.TIED[coef](x[groups == k], y[groups == k]) for k in (0, 1)]
    found = ri.corr(np.c_[x, y], coef=coef, within=groups).values[0, 1]
    assert found == pytest.approx(np.average(each, weights=[37, 21]))


@pytest.mark.parametrize("method", ["dhs-tau-star", "dhs-d", "dhs-r"])
def test_a_listed_pair_and_a_screen_show_it_too(method):
    coef = method.removeprefix("dhs-")
    x = untidy(60, [7], gaps=0)[0]
    y = (x + noise(1, 60)[0]).round()
    expected = pytest.approx(naive.TIED[coef](x, y))
    assert ri.test(np.c_[x, y], method=method, null="formula").pairs["value"][0].as_py() == expected
    assert ri.screen(x, y[:, None], method=coef, draws=99).variables["value"][0].as_py() == expected


def test_a_tables_sums_are_tau_star_and_the_unbiased_d():
    values = untidy(9, [2, 3, 5, 9, 30])
    tile = tile_of(values)
    sums = table_sums(tile.xs.codes, tile.ys.codes, tile.counted(), has_star=True, has_d=True)
    for i, j in zip(*np.tril_indices(len(values)), strict=True):
        x, y = shared(values[i], values[j])
        assert sums.rows[0, i, j] == len(x)
        tau_star = 12 * sums.star[0, i, j] / perm(len(x), 4)
        d = 15 * sums.d[0, i, j] / (32 * perm(len(x), 5))
        assert tau_star == pytest.approx(naive.tied_tau_star(x, y), abs=1e-12)
        assert d == pytest.approx(naive.unbiased_d(x, y), abs=1e-12)


@pytest.mark.parametrize("name", ["tau-star", "d", "r"])
def test_many_long_columns_have_the_scores_of_their_tables(name):
    """Runs of over 255 rows, more than one block of ys, and a commonest value in the middle."""
    values = untidy(900, [2, 4, 7, 25] * 18)
    values[1] = np.clip(noise(1, 900)[0].round(), -1, 1)
    tile = tile_of(values)
    found = quadratic_scores(tile.xs, tile.ys, name, tile.counted())
    for i, j in np.random.default_rng(0).integers(len(values), size=(40, 2)):
        x, y = (np.unique(each, return_inverse=True)[1] for each in shared(values[i], values[j]))
        table = np.zeros((x.max() + 1, y.max() + 1))
        np.add.at(table, (x, y), 1)
        assert found[0, i, j] == pytest.approx(scores_of_tables(name, table[None])[0], abs=1e-8)


def test_many_levels_are_merged_in_order_and_few_are_left_alone():
    values = np.vstack([untidy(500, [5]), noise(1, 500), noise(1, 500).clip(1)])
    codes = codes_of(values)
    few, fine, mostly_one = merged(Columns.of(codes[None])).codes[0]
    assert np.array_equal(few, codes[0])
    assert set(np.bincount(fine)) == {500 // MOST_LEVELS, 500 // MOST_LEVELS + 1}
    assert (np.diff(fine[np.argsort(codes[1])]) >= 0).all()
    assert np.array_equal(mostly_one == 0, codes[2] == 0)


def test_the_z_of_xi_has_its_exact_variance():
    values = untidy(7, [3, 5, 40, 6], gaps=0.15)
    tile = tile_of(values)
    z = larger_xi(tile, tile.counted()).sums.z
    for i, j in (1, 2), (2, 1), (2, 3), (3, 0):
        assert z[0, i, j] == pytest.approx(naive.neighbour_z(*shared(values[i], values[j])))


def test_xi_counts_by_its_larger_direction():
    x = np.repeat(np.arange(-10.0, 11), 2)
    tile = tile_of(np.array([x, x * x]), one_way=False)
    sums, is_forward = larger_xi(tile, tile.counted())
    assert sums.xi[0, 0, 1] == sums.xi[0, 1, 0] == pytest.approx(naive.mean_xi(x, x * x))
    assert is_forward[0, 0, 1] and not is_forward[0, 1, 0]


@pytest.mark.parametrize("coef", naive.TIED)
def test_a_pair_that_is_constant_or_short_in_its_shared_rows_has_none(coef):
    data = np.c_[np.arange(12) % 4, np.repeat([0, 1], 6), np.arange(12)].astype(float)
    data[6:, 0] = data[2:, 2] = np.nan
    result = ri.corr(data, coef=coef, pairs=True)
    assert np.isnan(result.values[0, 1:]).all()
    assert result.pairs["p_unadjusted"].null_count == len(result.pairs)

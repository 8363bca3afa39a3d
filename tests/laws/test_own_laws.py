"""One pair's null law given its ties, against enumeration, Fisher's test and long simulation."""

import pickle
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from benchmarks.untidy.ties import own_p_ratios
from rankindep_cli._laws.distributions import scores_of
from rankindep_cli._laws.kruskal import kruskal_curve
from rankindep_cli._laws.ties.counting import exact_law
from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._laws.ties.pair_law import Table, Tilted, score_curve
from rankindep_cli._laws.ties.patterns import Rounding, column_keys
from rankindep_cli._measures.ties import TieMeasure, affordable_precision
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.kernels.tied.margins import margins
from rankindep_cli._pairs.pair_sets import Triangle
from tests.naive import grouped_numerator
from tests.pairs.test_ties import tied_columns
from tests.support import shuffled


def column(*sizes):
    return np.repeat(np.arange(len(sizes)), sizes) * 1.0


def measure_of(name, columns):
    precision = affordable_precision(columns, Triangle(columns.p))
    return TieMeasure(name, columns.n, OwnLaws(name, columns.bounds, *precision))


def own_p(x, y, name="tau", **options):
    result = ri.screen(x, np.array(y)[:, None], method=name, ties="keep", control="fdr", **options)
    return result._details.every_variable["p_unadjusted"][0].as_py()


@pytest.mark.parametrize("name", ["tau", "rho"])
@pytest.mark.parametrize(("rows", "columns"), [((2, 1, 3), (1, 1, 2, 2)), ((1,) * 6, (4, 2))])
def test_counting_equals_a_loop_over_all_shuffles(name, rows, columns):
    x, table = column(*rows), Table(np.array(rows), np.array(columns), name == "rho")
    every = [
        grouped_numerator(name, x, np.array(y), [0, 6]) for y in permutations(column(*columns))
    ]
    sums, counts = np.unique(
        np.rint(np.array(every) * (49 if name == "rho" else 1)), return_counts=True
    )
    found, chances = exact_law(table.rows, table.columns, table.is_rho, 10**6)
    np.testing.assert_allclose([np.sort(found), chances[found.argsort()]], [sums, counts / 720])
    assert table.deviation == pytest.approx(np.sqrt(sums**2 @ counts / 720))
    assert table.end == pytest.approx((sums[-1], np.log(counts[-1] / 720)))


@pytest.mark.parametrize("method", ["hcl-tau", "hcl-rho"])
def test_near_copies_within_groups_are_found_though_their_ties_are_rounded(method):
    """Such a pair can be stronger than any that its rounded patterns allow."""
    rng = np.random.default_rng(0)
    data = np.zeros((400, 400))
    for first in range(0, 400, 2):
        for group_start in (0, 200):
            ones = group_start + rng.choice(200, rng.integers(4, 40), replace=False)
            data[ones, first] = 1
            data[ones[1:], first + 1] = 1
    groups = np.repeat(["a", "b"], 200)
    result = ri.test(data, method=method, within=groups, ties="keep", null="asymptotic", top=400)
    assert sum(value > 0.7 for value in result.pairs["value"].to_pylist()) == 200


@pytest.mark.parametrize(("ones", "shared", "p"), [(1, 1, 1 / 200), (4, 2, 0.0017847)])
def test_rare_columns_get_fishers_p_value(ones, shared, p):
    data = np.zeros((200, 2))
    data[:ones, 0] = data[ones - shared : 2 * ones - shared, 1] = 1
    [pair] = ri.test(data, ties="keep").pairs.to_pylist()
    assert pair["p_unadjusted"] == pytest.approx(p, rel=1e-4)
    assert pair["p_unadjusted"] == pytest.approx(stats.hypergeom.sf(shared - 1, 200, ones, ones))
    assert not pair["p_unadjusted_is_bound"]


def test_the_law_is_that_of_the_shared_rows():
    x, y = column(30, 10), np.r_[np.full(20, np.nan), column(11, 9)]
    assert own_p(x, y) == pytest.approx(stats.fisher_exact([[10, 0], [1, 9]]).pvalue)


def test_two_groups_get_the_exact_rank_sum_test():
    x, y = column(9, 12), np.random.default_rng(0).normal(size=21) + 1.5 * column(9, 12)
    exact = stats.mannwhitneyu(y[:9], y[9:], method="exact").pvalue
    assert own_p(x, y, "rho") == pytest.approx(exact, rel=0.02)


def test_the_saddlepoint_and_merged_counts_are_near_the_truth():
    low, high = own_p_ratios((20, 60), (0, 30_000), 1_000_000).transpose(2, 1, 0)
    assert len(low[0]) > 80
    assert np.mean((low[0] > 0.5) & (high[0] < 3)) > 0.6  # The saddlepoint alone.
    assert np.mean((low[1] > 0.5) & (high[1] < 3)) > 0.93
    assert low[1].min() > 0.4


@pytest.mark.parametrize("is_rho", [False, True])
def test_the_saddlepoint_ends_on_the_exact_chance(is_rho):
    z, scores = score_curve(Tilted(Table(np.array([6, 4, 2]), np.ones(12, int), is_rho)))
    assert 2 * stats.norm.sf(scores[-1]) == pytest.approx(2 * 720 * 24 * 2 / 479_001_600)
    assert (np.diff(z) >= 0).all() and (np.diff(scores) >= 0).all()


@pytest.mark.parametrize("name", ["tau", "rho"])
@pytest.mark.parametrize("sizes", [[2] * 30, [5] * 8, [3, 7, 30]])
@pytest.mark.parametrize("levels", [3, 1000])
@pytest.mark.slow
def test_the_law_within_groups_against_simulation(name, sizes, levels):
    bounds, runs = np.cumsum([0, *sizes]), 100_000
    values = np.random.default_rng(1).integers(levels, size=(2, bounds[-1])) * 1.0
    columns = tied_columns(values, bounds)
    orders = np.hstack([shuffled(k, runs, size) + bounds[k] for k, size in enumerate(sizes)])
    shuffles = Columns.of(columns.codes[:, 1][:, orders], bounds=bounds)
    tile = Tile(shuffles, columns.some(slice(1)), np.ones(runs, int))
    plane = measure_of(name, columns).score(tile).strength[0, :, 0]
    sd = np.sqrt(
        1 / (columns.n - 1)
        if name == "rho"
        else (4 * columns.n + 10) / 9 / columns.n / (columns.n - 1)
    )
    claimed = np.sort(2 * stats.norm.sf(plane / sd))
    for level in (1e-2, 1e-3):
        at = claimed[int(level * runs)]
        assert 0.75 < at / np.mean(claimed <= at * (1 + 1e-9)) < 1.8


def test_paired_rows_get_the_sign_test():
    x, y = np.tile([0, 1], 20), np.tile([0.0, 1], 20)
    y[:4] = y[:4][::-1]
    found = own_p(x, y, within=np.arange(40) // 2)
    assert found == pytest.approx(stats.binomtest(2, 20).pvalue, rel=0.15)
    assert own_p(x, x * 1.0, within=np.arange(40) // 2) == pytest.approx(2**-19, rel=0.3)


@pytest.mark.parametrize(
    "y",
    [np.arange(18.0), column(14, 1, 1, 2), column(200, 60, 30, 10)],
    ids=["untied", "sparse", "long"],
)
def test_kruskals_law_against_simulation(y):
    m, runs = len(y), 100_000
    scores, sizes = stats.rankdata(y) - (m + 1) / 2, np.array([m // 6, m // 3, m // 2])
    sums = np.add.reduceat(scores[shuffled(0, runs, m)], np.cumsum(sizes) - sizes, axis=1)
    shares = np.sort((sums**2 / sizes).sum(axis=1)) / (scores @ scores)
    for level in (1e-2, 1e-3):
        share = shares[-int(level * runs)]
        claimed = 2 * stats.norm.sf(np.interp(share, *kruskal_curve(sizes, scores)))
        assert 0.7 < claimed / np.mean(shares >= share - 1e-12) < 1.8


def test_kruskals_law_at_its_end():
    share, score = kruskal_curve(np.array([5, 5, 5]), np.arange(15.0) - 7)[:, -1]
    assert share == pytest.approx(250 / 280)
    assert 2 * stats.norm.sf(score) == pytest.approx(6 / 756_756, rel=0.4)


def test_scores_invert_the_normal_tail():
    chances = np.array([1, 0.9, 0.05, 1e-9, 1e-200])
    np.testing.assert_allclose(scores_of(chances), stats.norm.isf(chances / 2), atol=1e-12)


def test_rounding_joins_near_patterns_and_keeps_rare_ones_apart():
    def keys(step, *patterns):
        codes, bounds = (
            np.array([column(*sizes) for sizes in patterns], np.int32),
            np.array([0, 400]),
        )
        return len(
            np.unique(
                column_keys(margins(codes[None], bounds, False), bounds, Rounding.of(400, step))
            )
        )

    near = (300, 100), (301, 99)
    assert (keys(0, *near), keys(0.3, *near)) == (2, 1)
    assert keys(0.3, (1,) * 400, (2, *(1,) * 398)) == 1
    assert keys(0.3, (399, 1), (398, 2), (1, 399)) == 3


def test_a_worker_finds_the_same_laws():
    values = np.random.default_rng(0).poisson(1, (6, 30)) * 1.0
    columns = tied_columns(values, [0, 30])
    tile = Tile(columns.some(slice(1, 6)), columns.some(slice(5)), np.arange(1, 6))
    measure = measure_of("tau", columns)
    here = measure.score(tile).strength
    there = pickle.loads(pickle.dumps(measure)).score(tile).strength
    assert np.array_equal(here, there) and here.any()

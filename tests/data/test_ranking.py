from collections import Counter

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._data import ranking
from rankindep_cli._data.matrix import Matrix, Study
from rankindep_cli._data.missing import gap_notes
from rankindep_cli._data.numbering import codes_by_counting, numbered
from rankindep_cli._data.ranking import mid_ranks, random_ranks, rank
from rankindep_cli._design import Design, Handling, Missing, Ties, apply
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError
from tests.support import noise

NAN = np.nan


def sample_of(values, ties="random", missing="pairwise"):
    values = np.array(values, float)
    matrix = Matrix(values, tuple(f"v{j}" for j in range(len(values))), ("From reading.",))
    sample = apply(Design(), Study(matrix), Handling(Missing(missing), Ties(ties)))
    return sample.take_variables(sample.variables_as_read).take_rows(sample.rows_as_read)


def signs(row):
    return np.sign(row[:, None] - row[None, :])


def untidy(p, n, seed=1):
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 4, (p, n)).astype(float)
    values[rng.random((p, n)) < 0.25] = NAN
    return values


def test_ranks_without_ties_are_the_usual_ones_across_chunks():
    values = np.random.default_rng(0).normal(size=(3000, 48))
    values[0, :2] = np.inf, -np.inf
    ranked = rank(values, 0, keep_ties=True)
    assert ranked.ranks.dtype == np.int32 and ranked.ranks.flags.c_contiguous
    assert np.array_equal(ranked.ranks + 1, stats.rankdata(np.nan_to_num(values), axis=1))
    assert ranked.codes is None and not ranked.noise.any()


def test_ties_and_gaps_give_permutations_that_keep_the_observed_order():
    values = untidy(40, 30)
    before = values.copy()
    ranks = random_ranks(values, np.random.default_rng(0))
    assert np.array_equal(values, before, equal_nan=True)
    assert (np.sort(ranks) == np.arange(30)).all()
    for row, row_ranks in zip(values, ranks, strict=True):
        assert (signs(row_ranks)[signs(row) > 0] > 0).all()


def test_the_seed_alone_decides_the_ranks():
    first, again, other = (rank(untidy(5, 40), seed).ranks for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_equal_variables_break_their_ties_independently(monkeypatch):
    monkeypatch.setattr(ranking, "_CHUNK_CELLS", 4000)
    ranks = rank(np.array([[1.0] + [0] * 1999] * 6), 0).ranks
    correlations = np.corrcoef(np.vstack([ranks, np.arange(2000)]))
    assert np.abs(correlations - np.eye(7)).max() < 0.08


@pytest.mark.parametrize("levels", [2, 1000])
def test_ranks_are_uniform_even_when_the_same_cells_are_always_missing(levels):
    values = np.random.default_rng(2).integers(0, levels, (24000, 5)).astype(float)
    values[:, [0, 3]] = NAN
    counts = Counter(map(bytes, random_ranks(values, np.random.default_rng(5))))
    assert len(counts) == 120
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


def test_codes_keep_ties_and_gaps():
    values = untidy(20, 25)
    codes = rank(values, 0, keep_ties=True, keep_gaps=True).codes
    dense = stats.rankdata(values, "dense", axis=1, nan_policy="omit")
    assert np.array_equal(codes, np.nan_to_num(dense) - 1)


def test_a_missing_cell_joins_the_ties_around_it_or_stands_alone():
    values = untidy(200, 16)
    ranked, joined = rank(values, 0, keep_ties=True), []
    for row, ranks, codes in zip(values, ranked.ranks, ranked.codes, strict=True):
        seen = ~np.isnan(row)
        assert np.array_equal(signs(codes[seen]), signs(row[seen]))
        for cell in np.flatnonzero(~seen):
            joined.append(
                bool(
                    set(row[seen & (ranks < ranks[cell])]) & set(row[seen & (ranks > ranks[cell])])
                )
            )
            assert codes[cell] in codes[seen] if joined[-1] else (codes == codes[cell]).sum() == 1
    assert 100 < sum(joined) < len(joined) - 100


def test_shared_gaps_do_not_make_coarse_variables_look_dependent():
    values = (np.random.default_rng(4).random((300, 200)) < 0.1).astype(float)
    values[:, :60] = NAN
    rho = stats.spearmanr(rank(values, 0, keep_ties=True).codes.T).statistic[
        np.triu_indices(300, 1)
    ]
    assert 199 * np.mean(rho**2) == pytest.approx(1, abs=0.05)


def test_fresh_ranks_are_uniform_and_keep_each_groups_order():
    values = np.random.default_rng(5).random((24000, 5)) + np.array([0, 0, 9, 9, 9])
    ranks = rank(values, 0, bounds=np.array([0, 2, 5])).ranks
    assert np.array_equal(ranks[:, 2:].argsort(), values[:, 2:].argsort())
    counts = Counter(map(bytes, ranks))
    assert len(counts) == 120 and stats.chisquare(list(counts.values())).pvalue > 0.01


def test_ties_error_names_the_first_tied_variable_and_value():
    with pytest.raises(RankindepError, match=r"'v2' has ties: the value 2\.5 occurs 2 times"):
        sample_of([[1, 2, 3, 4], [7, 7, 7, 7], [2.5, 1, 2.5, 0], [1, 1, 2, 2]], ties="error")


def test_two_missing_cells_are_not_a_tie():
    assert sample_of([[1, NAN, NAN, 2]], ties="error", missing="random").values.shape == (1, 4)


def test_missing_error_names_the_cell():
    with pytest.raises(RankindepError, match="'v1' has no value in observation 3"):
        sample_of([[1, 2, 3], [1, 2, NAN]], missing="error")


HALF_COMPLETE = [[1, 2, 3, 4, 5, 6], [NAN, NAN, 3, 1, 2, 0], [5, 4, NAN, 3, 2, 1]]
FEW_COMPLETE = [[1, 2, 3, 4, 5, 6], [NAN, NAN, 3, 1, 2, 0], [5, 4, NAN, NAN, 2, 1]]


@pytest.mark.parametrize(
    ("values", "missing", "shape", "note"),
    [
        (HALF_COMPLETE, "pairwise", (3, 6), "each pair uses the rows that both have"),
        (FEW_COMPLETE, "drop-rows", (3, 2), "Dropped 4 of 6 rows"),
        (HALF_COMPLETE, "random", (3, 6), "3 missing cells (17% of the data) in 2 variables"),
        (HALF_COMPLETE, "drop-columns", (1, 6), "2 variables with missing values: 'v1', 'v2'"),
    ],
)
def test_missing_modes(values, missing, shape, note):
    ranked = sample_of(values, missing=missing)
    assert ranked.values.shape == shape
    assert np.isnan(ranked.values).any() == (shape == (3, 6))
    [_, found] = [*ranked.notes, *gap_notes(ranked, missing)]
    assert note in found


@pytest.mark.parametrize("missing", ["pairwise", "drop-rows", "drop-columns", "random"])
def test_empty_and_constant_variables_are_counted_and_cost_no_rows(missing):
    ranked = sample_of([[NAN] * 4, [1, 2, 3, 4], [7, NAN, 7, 7], [0, -0.0, 0, 0]], missing=missing)
    assert ranked.names == ("v1",) and ranked.values.shape == (1, 4)
    assert "1 variable with no values: 'v0'" in ranked.notes[1]
    assert "2 variables with the same value" in ranked.notes[2]


def test_a_variable_that_dropped_rows_make_constant_gives_its_rows_back():
    ranked = sample_of(
        [[NAN, 1, 2, 3, 4, 5], [9, NAN, 0, 0, 0, 0], [1, 2, 3, 4, 5, 6]], missing="drop-rows"
    )
    assert ranked.names == ("v0", "v2")
    assert ranked.values.tolist() == [[1, 2, 3, 4, 5], [2, 3, 4, 5, 6]]


def test_no_complete_row_leaves_the_variables_for_the_caller_to_refuse():
    assert sample_of([[NAN, NAN, 1, 2], [1, 2, NAN, NAN]], missing="drop-rows").values.shape == (
        2,
        0,
    )


def test_only_heavy_ties_point_to_keeping_them():
    def note(first):
        data = np.c_[first, np.sin(range(50))]
        return ri.test(data, ties="random", null="asymptotic", as_is=True).notes[0]

    light = note([0.0, *range(49)])
    assert "1 of 2 variables (2% of the values)" in light and "auto" not in light
    assert "auto" in note([0.0, 1] * 25)


def test_mid_ranks_are_scipys():
    values = untidy(20, 15)
    counts = (~np.isnan(values)).sum(axis=1, keepdims=True)
    expected = (stats.rankdata(values, axis=1, nan_policy="omit") - 0.5) / counts
    np.testing.assert_allclose(mid_ranks(values), expected)


@pytest.mark.parametrize("missing", ["pairwise", "drop-rows", "drop-columns", "random", "error"])
@pytest.mark.parametrize("shape", [(0, 0), (0, 1), (0, 5), (1, 0), (1, 1), (3, 0), (3, 1), (1, 5)])
def test_tiny_matrices_come_back_whole(shape, missing):
    ranked = sample_of(np.random.default_rng(0).random(shape), ties="keep", missing=missing)
    assert ranked.values.shape == shape


@pytest.mark.parametrize(
    "rising",
    [
        [-np.inf, -2.5, -1e-300, 0, 1e-300, 3, np.inf],
        [-1 - 2**-52, -1, -5e-324, 0, 5e-324, 1, 1 + 2**-52],
    ],
)
def test_extreme_and_neighbouring_floats_are_ranked_in_order(rising):
    rng = np.random.default_rng(0)
    ranks = rng.permuted(np.tile(np.arange(7), (20, 1)), axis=1)
    np.testing.assert_array_equal(random_ranks(np.array(rising)[ranks], rng), ranks)


@pytest.mark.parametrize("scale", [0.4, 3, 200])
@pytest.mark.parametrize("offset", [0, -(2.0**53) + 4096])
def test_counting_whole_numbers_gives_their_dense_ranks(scale, offset):
    values = np.round(scale * noise(3, 2000)) + offset
    values[1, ::7] = NAN
    dense = stats.rankdata(values, "dense", axis=1, nan_policy="omit") - 1
    np.testing.assert_array_equal(codes_by_counting(values), np.nan_to_num(dense, nan=-1))
    np.testing.assert_array_equal(numbered(values[1]), np.unique(values[1], return_inverse=True)[1])


@pytest.mark.parametrize("odd", [0.5, 1e9, np.inf, -np.inf])
def test_one_late_value_that_cannot_be_counted_still_gets_its_rank(odd):
    values = np.round(noise(1, 2000))
    values[0, -1] = odd
    assert codes_by_counting(values) is None
    assert (ranking.codes_of(values) == stats.rankdata(values, "dense") - 1).all()


def test_threads_change_no_rank():
    values = np.round(5 * noise(8, 40_000))
    alone, shared = (rank(values, 1, resources=each).ranks for each in (None, Resources(3)))
    np.testing.assert_array_equal(alone, shared)
    assert (np.diff(np.take_along_axis(values, alone.argsort(), axis=1)) >= 0).all()

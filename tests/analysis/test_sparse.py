"""Sparse input stays sparse, and gives what the same numbers give as a dense array."""

import re
import tracemalloc

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import rankindep_cli as ri
from rankindep_cli._analysis import problem, survey
from rankindep_cli._analysis.planning import mutual_methods
from rankindep_cli._data import sparse as storage
from rankindep_cli._data.ranking import codes_of, rank
from rankindep_cli._laws.kruskal import kruskal_curve
from rankindep_cli._pairs import sparse as ranked_sparse
from rankindep_cli._pairs.kernels.tied.sparse import SINGLES, TIES
from rankindep_cli._pairs.sparse import lazy_codes, rank_sums
from rankindep_cli._reading.single_cell import hdf5
from rankindep_cli._runtime import memory
from rankindep_cli._runtime.resources import Resources
from tests.support import ROOT, output_of

EXAMPLES = ROOT / "examples"
N, P = 90, 24
KINDS = np.array(list("abc"))[np.arange(N) % 3]
BATCHES = np.arange(N) // 7 % 2
TIMES = np.random.default_rng(5).random(N)


def counts(seed=0, n=N, p=P):
    rng = np.random.default_rng(seed)
    means = np.geomspace(0.05, 1, p) * np.ones((n, 1))
    means[::3, 10:14] *= 12
    values = rng.poisson(means).astype(float)
    values[:, 3] *= rng.normal(size=n)
    values[:, 5] = 0
    return values


def same(one, other):
    assert one.column_names == other.column_names and len(one) == len(other) > 0
    for name in one.column_names:
        expected = other[name].to_pylist()
        is_float = other[name].type == "double" and not other[name].null_count
        assert one[name].to_pylist() == (pytest.approx(expected) if is_float else expected)


def with_curves():
    """Counts with a U in them, and two variables without zeros, one a wave of the other."""
    values = counts()
    values[:, 0], values[:, 1] = TIMES, np.sin(25 * TIMES)
    values[:, 20] = np.floor(6 * abs(TIMES - 0.5))
    return values


def by_both_paths(monkeypatch, run, values=None):
    values = counts() if values is None else values
    found = [run(values)]
    monkeypatch.setattr("rankindep_cli._pairs.sparse._CELLS_FOR_SHUFFLES", 0)
    found.append(run(sparse.csr_array(values)))
    monkeypatch.setattr(survey, "sparse_if_mostly_zero", storage.dense)
    return *found, run(values)


@pytest.mark.parametrize("bounds", [[0, N], [0, 2, 40, N]])
def test_codes_and_ties_are_those_of_dense_ranking(bounds):
    values, bounds = counts().T, np.array(bounds)
    held = storage.Sparse.of(sparse.csr_array(part) for part in np.split(values, [31], axis=1))
    assert np.array_equal(lazy_codes(held, bounds)[:], codes_of(values, bounds))
    totals = rank_sums(held, bounds, np.zeros(N), Resources()).totals
    ranked = rank(values, 0, bounds=bounds)
    assert np.array_equal(N - totals[:, SINGLES], ranked.tied_cells)
    assert totals[:, TIES] / N == pytest.approx(ranked.tie_shares)


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_each_groups_auc_is_mann_and_whitneys(gaps):
    values = counts()
    values[np.random.default_rng(1).random(values.shape) < gaps] = np.nan
    rows = ri.screen(KINDS, values, draws=199)._details.every_variable.to_pylist()
    assert len(rows) == P - 1
    for row in rows:
        y = values[:, int(row["name"][1:]) - 1]
        for level in "abc":
            mine, rest = (y[side & ~np.isnan(y)] for side in (level == KINDS, level != KINDS))
            wins = stats.mannwhitneyu(mine, rest).statistic
            assert row[f"auc_{level}"] == pytest.approx(wins / len(mine) / len(rest))


def test_an_auc_within_batches_ignores_their_levels():
    is_ill = np.array([1, 1, 1, 0, 1, 0, 0, 0] * 3)
    batch = np.arange(24) // 4
    y = 10.0 * (batch % 2) + is_ill
    found = ri.screen(is_ill, y[:, None], within=batch)._details.every_variable
    assert found["auc_1"].to_pylist() == [1] and found["auc_0"].to_pylist() == [0]


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (KINDS, {}),
        (KINDS, {"control": "fdr", "within": BATCHES}),
        (KINDS == "a", {"draws": 199, "stepdown": True}),
        (KINDS == "a", {"method": "tau", "control": "fdr", "where": "v1=0"}),
        (KINDS, {"control": "fdr", "average": np.arange(N) % 45}),
        (KINDS, {"control": "fdr", "given": np.sin(np.arange(N))}),
    ],
)
def test_a_screen_is_the_same_sparse_or_dense(monkeypatch, x, options):
    first, *others = by_both_paths(monkeypatch, lambda ys: ri.screen(x, ys, **options))
    for other in others:
        same(first._details.every_variable, other._details.every_variable)
        assert (first.plan, first.cautions) == (other.plan, other.cautions)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "hcl-rho", "draws": 99},
        {"method": "hcl-tau", "null": "formula", "within": BATCHES},
        {"method": "adaptive-tau", "null": "formula", "control": "fdr"},
        {"null": "formula"},
    ],
)
def test_a_test_is_the_same_sparse_or_dense(monkeypatch, options):
    first, *others = by_both_paths(monkeypatch, lambda data: ri.test(data, **options))
    for other in others:
        same(first.pairs, other.pairs)
        assert (first.p_value, first.groups) == (pytest.approx(other.p_value), other.groups)


@pytest.mark.parametrize(
    "options", [{"null": "formula"}, {"draws": 199}, {"null": "formula", "control": "fdr"}]
)
def test_the_bends_and_waves_of_a_test_are_the_same_sparse_or_dense(monkeypatch, options):
    monkeypatch.setattr(problem, "WIDEST", 4)
    first, *others = by_both_paths(monkeypatch, lambda v: ri.test(v, **options), with_curves())
    found = {(*sorted([row["a"], row["b"]]), row["coefficient"]) for row in first.pairs.to_pylist()}
    assert {("v1", "v2", "xi"), ("v1", "v21", "bend")} <= found
    for other in others:
        same(first.pairs, other.pairs)
        assert [c.p_value for c in first.results[0].components] == pytest.approx(
            [c.p_value for c in other.results[0].components]
        )


@pytest.mark.parametrize(
    ("options", "is_kept"),
    [({}, False), ({"ties": "random"}, True), ({"method": "ld-z-tau-star"}, True)],
)
def test_a_slow_sum_of_tau_star_is_left_out_unless_asked_for(monkeypatch, options, is_kept):
    monkeypatch.setattr(mutual_methods, "BUDGET", 0)
    found = ri.test(
        np.random.default_rng(0).normal(size=(20, 1500)).round(1).clip(-0.5),
        null="formula",
        **options,
    )
    [result] = found.results
    names = [result.method, *(part.name for part in result.components)]
    assert ("ld-z-tau-star" in names) == is_kept
    assert any("left out ld-z-tau-star" in note for note in found.notes) != is_kept


@pytest.mark.parametrize("options", [{"control": "fdr"}, {"draws": 199, "stepdown": True}])
def test_a_screen_by_omnibus_is_the_same_sparse_or_dense(monkeypatch, options):
    def screen(ys):
        return ri.screen(TIMES, ys, method="omnibus", **options)._details.every_variable

    first, *others = by_both_paths(monkeypatch, screen, with_curves())
    shapes = {row["name"]: row["shape"] for row in first.to_pylist() if row["rejected"]}
    assert shapes == {"v1": "rising", "v2": "wave", "v21": "u"}
    for other in others:
        same(first, other)


def test_counts_in_the_order_of_x_are_not_taken_for_a_wave():
    values = sparse.csr_array(counts()[:, 14:])
    assert not ri.screen(np.arange(N), values, method="omnibus", within=BATCHES).reject


def test_a_wave_is_found_among_sparse_counts_within_groups(monkeypatch):
    values = sparse.csr_array(with_curves())
    pairs = ri.test(values, within=BATCHES, null="formula").pairs.to_pylist()
    assert {"v1", "v2"} in [{row["a"], row["b"]} for row in pairs]


@pytest.mark.parametrize("layout", [sparse.csr_matrix, sparse.csc_matrix])
def test_a_file_that_does_not_fit_goes_through_the_disk_in_blocks(monkeypatch, tmp_path, layout):
    obs = pd.DataFrame({"kind": pd.Categorical(KINDS)}, index=[f"c{i}" for i in range(N)])
    var = pd.DataFrame(index=[f"v{j + 1}" for j in range(P)])
    anndata.AnnData(layout(counts()), obs, var).write_h5ad(path := tmp_path / "cells.h5ad")
    expected = ri.screen(KINDS, counts(), control="fdr")._details.every_variable
    monkeypatch.setattr(hdf5, "_VALUES_A_PIECE", 150)
    monkeypatch.setattr(storage, "_VALUES_A_BLOCK", 40)
    monkeypatch.setattr(storage, "available_memory", lambda: 0)
    details = ri.screen("kind", path, control="fdr")._details
    same(details.every_variable, expected)
    assert isinstance(details.values.pieces[0].indices, np.memmap)
    assert len(list(details.values.parts())) > 5


def test_stored_zeros_and_repeated_entries_mean_what_scipy_means():
    values = sparse.csr_array(([200, 100, 0, 3], [0, 0, 1, 2], [0, 3, 4]), (2, 3))
    held = storage.Sparse.of([values])
    assert held[:].tolist() == [[300, 0, 0], [0, 0, 3]] and held.non_zeros.tolist() == [1, 1]
    assert values.nnz == 4


def test_the_report_names_each_groups_markers_and_the_plot_draws_them(tmp_path):
    arguments = "--x", "type", "--ys", EXAMPLES / "cells", "--samples", EXAMPLES / "cell_types.csv"
    report = output_of("screen", *arguments, "--as-is", "--plot", tmp_path / "dots.svg")
    assert re.search(r"A +gene04 0\.88, gene03 0\.87.*\nB +gene05 0\.94\nC +gene06", report)
    assert "AUC against the other groups" in (tmp_path / "dots.svg").read_text()


@pytest.mark.slow
def test_a_screen_of_groups_never_holds_the_dense_matrix():
    n, p = 20_000, 4000
    values = sparse.random_array((n, p), density=0.002, format="csr", random_state=0)
    ri.screen(KINDS, counts(), control="fdr")
    tracemalloc.start()
    result = ri.screen(np.array(list("abcd"))[np.arange(n) % 4], values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.p, result.reject) == (p, False)
    assert peak < 2 * n * p


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ["test", "screen"])
def test_omnibus_needs_no_room_for_the_dense_matrix(monkeypatch, analysis):
    n, p = 8000, 600
    values = sparse.random_array((n, p), density=0.01, format="csr", random_state=0).ceil()
    monkeypatch.setattr("rankindep_cli._pairs.sparse._CELLS_FOR_SHUFFLES", 0)
    monkeypatch.setattr(storage.Lazy, "__getitem__", _at_most(520, storage.Lazy.__getitem__))
    x = [np.arange(n) * 1.0] * (analysis == "screen")
    result = getattr(ri, analysis)(*x, values, method="omnibus")
    assert (result.p, result.reject) == (p, False)


def _at_most(variables, get):
    def checked(self, index):
        found = get(self, index)
        assert not isinstance(found, np.ndarray) or found.size <= variables * self.shape[-1]
        return found

    return checked


def test_choosing_columns_fills_in_nothing():
    flags, order = np.broadcast_to(np.arange(5)[:, None], (1, 5, 9)), np.array([4, 0, 2])
    cells = np.arange(45).reshape(1, 5, 9)
    lazy = storage.chosen(storage.Lazy(cells[0].__getitem__, (5, 9))[None], order)
    assert isinstance(lazy, storage.Lazy) and np.array_equal(lazy[:, :], cells[:, order])
    assert storage.chosen(flags, order).strides[2] == 0
    assert np.array_equal(storage.chosen(flags, order), flags[:, order])


def test_what_cannot_fit_is_refused_with_the_memory_that_it_needs(monkeypatch):
    values = sparse.random_array((20_000, 2000), density=0.002, format="csr", random_state=0)
    monkeypatch.setattr(memory, "available_memory", lambda: 500_000_000)
    with pytest.raises(ri.RankindepError, match=r"needs at least 3\.1 GB.*hcl-rho"):
        ri.test(values, method="ld-z-d", relative=True)


@pytest.mark.parametrize("ones", [3, 25, 150, 700])
@pytest.mark.parametrize("sizes", [[1500, 900, 600], [2400, 500, 100]])
def test_the_counted_law_of_groups_is_that_of_every_table(sizes, ones):
    sizes, n = np.array(sizes), sum(sizes)
    a, b = np.mgrid[: ones + 1, : min(ones, sizes[2]) + 1].reshape(2, -1)
    tables = np.column_stack([ones - a - b, a, b])[a + b <= ones]
    chances = stats.multivariate_hypergeom.pmf(tables, sizes, ones)
    shares = ((tables - sizes * ones / n) ** 2 / sizes).sum(axis=1) / (ones * (1 - ones / n))
    order = np.argsort(-shares)
    exact = np.cumsum(chances[order])
    curve = kruskal_curve(sizes, (np.arange(n) < ones) - ones / n)
    found = 2 * stats.norm.sf(np.interp(shares[order], *curve))
    is_shown = (exact > 1e-10) & (exact < 0.5)
    ratios = found[is_shown] / exact[is_shown]
    assert ratios.min() > 0.5 and 0.9 < np.median(ratios) < 1.6


def test_a_variable_that_was_left_out_does_not_hide_the_depth():
    rng = np.random.default_rng(0)
    values = rng.poisson(0.4 * rng.lognormal(0, 0.7, (400, 1)) * np.ones(30)).astype(float)
    values[0, 0] = -1
    result = ri.test(sparse.csr_array(values), exclude="v1", method="hcl-rho", null="formula")
    assert result.plan.doubts == ("relative",)


def test_a_screen_of_groups_by_formula_never_makes_all_the_variables_dense(monkeypatch):
    monkeypatch.setattr(ranked_sparse, "_CELLS_FOR_SHUFFLES", 0)
    made = set()
    make = ranked_sparse._codes

    def watched(values, bounds, variables):
        made.update(variables.tolist())
        return make(values, bounds, variables)

    monkeypatch.setattr(ranked_sparse, "_codes", watched)
    values = sparse.csr_array(np.random.default_rng(0).poisson(0.1, (N, 2000)))
    result = ri.screen(KINDS, values, control="fdr")
    assert result.plan.draws == 0
    assert 0 < len(made) < result.p / 4

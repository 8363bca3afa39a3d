"""--relative on many rows of sparse counts, where rows of like size share a place in the fit."""

import pickle

import numpy as np
import pytest
from scipy import sparse, stats

import rankindep_cli as ri
from benchmarks.untidy.trials import mean_of
from rankindep_cli._analysis import fitting, survey
from rankindep_cli._data.sparse import as_sparse, dense
from rankindep_cli._design.counts.sizes import rank_totals
from rankindep_cli._pairs.kernels.probit.pooled import Pool, corrections
from rankindep_cli._runtime.resources import Resources
from tests.analysis.test_sparse import same
from tests.support import margin

N = 6000
BATCHES, TYPES = np.arange(N) % 2, np.array(list("abc"))[np.arange(N) % 3]


def cells(n=N, p=40, seed=0):
    """Only v1 and v2 are related, and only v3 marks a type."""
    rng = np.random.default_rng(seed)
    rates = rng.gamma(2, 0.5, (n, p)) * np.r_[0.8, 0.8, 0.3, np.geomspace(0.005, 1, p - 3)]
    rates[:, 1] = rates[:, 0]
    rates[::3, 2] *= 2
    return rng.poisson(rates * rng.lognormal(0, 0.5, (n, 1))).astype(float)


def row_by_row(monkeypatch):
    """Round the sizes alike, but fit and multiply every row on its own."""
    fit = fitting.fit

    def unpooled(sample, *arguments):
        return fit(fitting._in_classes(sample)[0], *arguments)

    monkeypatch.setattr(survey, "sparse_if_mostly_zero", dense)
    monkeypatch.setattr(fitting, "fit", unpooled)
    monkeypatch.setattr(fitting, "_SLIGHT", 0)  # Every variable goes by its bends.


@pytest.mark.parametrize(("n", "width"), [(5, 1), (700, 70)])
def test_the_corrections_are_the_products_beyond_level_zero(n, width):
    rng, p = np.random.default_rng(n), width + 3
    levels = (rng.integers(4, size=(p, n)) * (rng.random((p, n)) < 0.3)).astype(np.uint8)
    classes, stored = rng.integers(6, size=n, dtype=np.int32), sparse.csr_array(levels)
    pool = Pool(stored.indptr.astype(np.int64), stored.indices, stored.data, classes, 4)
    of_x, of_y = rng.normal(size=(2, p, 24)).astype(np.float32)
    a, b = (np.take_along_axis(t, 4 * classes + levels, 1).astype(float) for t in (of_x, of_y))
    xs, ys = np.arange(p, dtype=np.int32)[-3:], np.arange(width, dtype=np.int32)
    expected = (a - of_x[:, 4 * classes])[xs] @ b[ys].T
    np.testing.assert_allclose(
        corrections(pool, xs, ys, of_x, of_y)[:, :width], expected, atol=1e-9
    )


def test_a_rows_size_is_the_sum_of_its_mid_ranks():
    values = cells(200, 12).T
    values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
    values[0] += 1
    ranks = stats.rankdata(values, axis=1, nan_policy="omit") - 0.5
    expected = np.nan_to_num(ranks / (~np.isnan(values)).sum(axis=1, keepdims=True), nan=0.5).sum(0)
    assert np.ptp(rank_totals(as_sparse(values)) - expected) < 1e-9


@pytest.mark.parametrize("design", [{}, {"within": BATCHES}])
def test_the_one_true_pair_is_found_as_by_a_fit_to_every_row(monkeypatch, design):
    values, options = cells(), {"relative": True, "null": "formula", **design}
    monkeypatch.setattr(fitting, "_would_shift_bends", lambda *_: False)  # For so few variables.
    assert ri.test(values, method="hcl-rho", null="formula", as_is=True).n_rejected > 100
    pooled = ri.test(sparse.csr_array(values), **options)
    same(pooled.pairs, ri.test(values, **options).pairs)
    row_by_row(monkeypatch)
    whole = ri.test(values, **options)
    [found], [expected] = pooled.pairs.to_pylist(), whole.pairs.to_pylist()
    assert (found["a"], found["b"], found["shape"]) == ("v1", "v2", "rising")
    assert found["value"] == pytest.approx(expected["value"], abs=1e-3)
    assert found["tau"] == pytest.approx(expected["tau"], abs=0.02)  # Residuals are drawn.
    statistics = ([part.statistic for part in r.results[0].components] for r in (pooled, whole))
    assert next(statistics) == pytest.approx(next(statistics), rel=0.02, abs=0.2)


@pytest.mark.parametrize("x", [TYPES, TYPES == "a"])
def test_a_screen_finds_the_marker_as_by_a_fit_to_every_row(monkeypatch, x):
    pooled = ri.screen(x, sparse.csr_array(cells()), relative=True)._details.every_variable
    row_by_row(monkeypatch)
    whole = ri.screen(x, cells(), relative=True)._details.every_variable
    assert (pooled["name"][0].as_py(), pooled["highest_in"][0]) == ("v3", whole["highest_in"][0])
    found, expected = (t.sort_by("name")["p_unadjusted"].to_numpy() for t in (pooled, whole))
    assert np.log(found) == pytest.approx(np.log(expected), rel=0.03, abs=0.03)


def test_a_cluster_can_be_sent_the_work(monkeypatch):
    expected = ri.test(cells(), relative=True).pairs
    spread = Resources.spread
    monkeypatch.setattr(
        Resources,
        "spread",
        lambda r, f, s, items: spread(r, f, pickle.loads(pickle.dumps(s)), items),
    )
    same(ri.test(cells(), relative=True).pairs, expected)


def test_shuffles_that_are_asked_for_are_made():
    assert ri.test(cells(p=8), relative=True).results[0].draws is None
    assert ri.test(cells(p=8), relative=True, draws=19).results[0].draws == 19


def test_an_outlying_size_leaves_a_rare_variables_fit_finite():
    seed = np.random.default_rng([0, 12]).integers(1 << 30)
    [pair] = ri.test(cells(seed=seed), relative=True).pairs.to_pylist()
    assert (pair["a"], pair["b"]) == ("v1", "v2")


@pytest.mark.slow
def test_size_and_power():
    def run(rng, *_):
        pairs = ri.test(cells(seed=rng.integers(1 << 30)), relative=True, threads=1).pairs
        found = sum((pair["a"], pair["b"]) == ("v1", "v2") for pair in pairs.to_pylist())
        return found, len(pairs) > found

    found, false = mean_of(30, run)
    assert found == 1 and false <= 0.05 + margin(0.05, 30, errors=2.5)

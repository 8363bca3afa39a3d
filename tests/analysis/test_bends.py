"""Coarse variables in omnibus, and the omnibus of a screen."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from benchmarks.untidy import bends, models
from benchmarks.untidy.trials import mean_of
from rankindep_cli._analysis.problem import Problem
from rankindep_cli._data.ranking import rank
from rankindep_cli._pairs.kernels.tied.margins import bend_codes, margins
from tests.analysis.test_sparse import same
from tests.support import margin, noise

FORMULA = {"null": "formula"}


def naive_bend(values):
    """The square of the mid-ranks, less its regression on them."""
    ranks = stats.rankdata(values)
    if len(set(ranks)) < 3:
        return np.zeros(len(ranks))
    return np.round(ranks**2 - np.polyval(np.polyfit(ranks, ranks**2, 1), ranks), 6)


@pytest.mark.parametrize("bounds", [[0, 40], [0, 3, 15, 40]])
def test_the_kernel_orders_the_levels_by_their_quadratic(bounds):
    values = np.floor(np.exp(noise(30, 40) * np.linspace(0.1, 4, 30)[:, None]))
    values[:3], bounds = noise(3, 40), np.array(bounds)
    values[1:][noise(29, 40, 1) > 1.2] = np.nan
    codes = rank(values, 0, keep_ties=True, keep_gaps=True, keep_groups=True, bounds=bounds).codes
    found = bend_codes(margins(codes[None], bounds, True), bounds)[0]
    assert np.array_equal(found < 0, np.isnan(values))
    for column, bent in zip(values, found, strict=True):
        for part, mine in zip(*(np.split(v, bounds[1:-1]) for v in (column, bent)), strict=True):
            has = ~np.isnan(part)
            assert np.array_equal(mine[has] + 1, stats.rankdata(naive_bend(part[has]), "dense"))


@pytest.mark.parametrize("shape", bends.U_SHAPES)
@pytest.mark.parametrize(
    "rows",
    [
        {},
        {"within": np.arange(300) // 50},
        {"given": noise(300, 1, 7)[:, 0]},
        {"serial": True},
        {"against_columns": "v2,v5"},
        {"control": "fdr"},
    ],
    ids=lambda rows: "+".join(rows),
)
@pytest.mark.slow
def test_a_coarse_u_is_found_whatever_the_seed(shape, rows):
    data = bends.u_shape(np.random.default_rng(0), shape)[:, :6]
    one, other = (ri.test(data, seed=seed, **FORMULA, **rows).pairs.to_pylist() for seed in (0, 1))
    assert [one[0][key] for key in ("a", "b", "coefficient")] == ["v1", "v2", "bend"]
    assert one[0]["value"] == other[0]["value"] > 0.2
    assert one[0]["shape"] == "u" or "serial" in rows


def test_a_listed_bend_is_rho_with_the_quadratic_and_has_its_p_value():
    data = bends.u_shape(np.random.default_rng(0), "Five levels by five")[:120, :4]
    pair = ri.test(data, **FORMULA).pairs.to_pylist()[0]
    expected = stats.spearmanr(naive_bend(data[:, 0]), data[:, 1])
    assert pair["value"] == pytest.approx(expected.statistic)
    assert np.log(pair["p_unadjusted"]) == pytest.approx(np.log(expected.pvalue), rel=0.1)


def test_a_shared_spread_is_found():
    data = noise(400, 5)
    data[:, :2] *= np.exp(noise(400, 1, 1))
    [pair] = ri.test(np.digitize(data, [-1.5, -0.5, 0.5, 1.5]), **FORMULA).pairs.to_pylist()
    assert pair["coefficient"] == "spread" and pair["value"] > 0


def test_a_variable_seen_once_is_never_listed_on_broken_ties():
    rare, other = np.eye(240)[:, :60], noise(240, 1) + noise(240, 40, 1) / 5
    for seed in range(3):
        options = {"control": "fdr", "alpha": 0.3, "seed": seed}
        assert not ri.test(rare, against=other, **options, **FORMULA).n_rejected


def test_fine_pairs_keep_xi_and_d_beside_coarse_variables():
    data = noise(200, 6)
    data[:, 1] = np.cos(6 * data[:, 0]) + data[:, 1] / 2
    [alone] = ri.test(data, **FORMULA).pairs.to_pylist()
    both = ri.test(np.c_[data, noise(200, 2, 1) > 0], method=["omnibus", "dhs-d"], **FORMULA)
    [beside] = both["omnibus"].pairs.to_pylist()
    assert beside == alone | {
        "p_adjusted": beside["p_adjusted"],
        "p_unadjusted": beside["p_unadjusted"],
    }
    assert beside["p_unadjusted"] == pytest.approx(alone["p_unadjusted"], rel=1e-6, abs=0)
    assert [part.name for part in both["omnibus"].components][:3] == ["hcl-tau", "dhs-d", "max-xi"]


def test_coarse_series_need_no_noise():
    counts = models.SERIES["Counts, AR(1) log mean"](
        models.latent(np.random.default_rng(0), 300, 6, 0.7, 1)
    )
    one, other = (ri.test(counts, serial=True, seed=seed, **FORMULA).pairs for seed in (0, 1))
    assert one["b"].to_pylist() == ["v2"] and one["p_unadjusted"].equals(other["p_unadjusted"])


@pytest.mark.parametrize("flags", [{}, {"stepdown": True}, {"control": "fdr"}, {"ties": "random"}])
def test_a_screens_omnibus_names_each_shape_and_what_found_it(flags):
    x, ys = np.linspace(-1, 1, 150), noise(150, 30)
    ys[:, :4] += np.c_[-x, 2.5 * x**2, 3 * np.cos(20 * x), -3 * x**2]
    ys[:, 3] = ys[:, 3] > -1
    result = ri.screen(x, ys, method="omnibus", alpha=0.02, **flags)
    found = {
        row["name"]: (row["coefficient"], row["shape"]) for row in result.variables.to_pylist()
    }
    assert found == {
        "v1": ("rho", "falling"),
        "v2": ("bend", "u"),
        "v3": ("xi", "wave"),
        "v4": ("bend", "hump"),
    }
    assert result.variables.column_names[-3:] == ["coefficient", "shape", "is_turned"]
    values = dict(
        zip(*result.variables.select(["name", "value"]).to_pydict().values(), strict=True)
    )
    assert values["v1"] == pytest.approx(stats.spearmanr(x, ys[:, 0]).statistic)


def test_a_rhythm_in_low_counts_is_found_whatever_the_seed():
    x, ys = np.arange(96), noise(96, 20)
    ys[:, 0] += 2 * np.cos(x / 2)
    options = {"method": "omnibus", "control": "fdr", "alpha": 0.01}
    one, other = (ri.screen(x, np.floor(np.exp(ys / 2)), seed=k, **options) for k in (0, 1))
    assert one.variables["coefficient"].to_pylist() == ["xi"]
    assert one.variables.equals(other.variables)


@pytest.mark.slow
@pytest.mark.parametrize("tied", [False, True])
def test_the_size_of_a_screens_omnibus(tied):
    def rejects(rng, seed):
        x, ys = rng.normal(size=40), rng.normal(size=(40, 20))
        ys = np.floor(np.exp(ys)) if tied else ys
        return ri.screen(x, ys, method="omnibus", control="fdr", alpha=0.3, threads=1).reject

    assert 0.18 < mean_of(200, rejects) <= 0.3 + margin(0.3, 200, errors=2)


@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_scanning_the_coarse_variables_last_changes_no_finding(monkeypatch, control):
    data = noise(150, 24) + noise(150, 1, 1)
    data[:, 1:4] += 2 * data[:, 4:7] ** 2
    data[:, 8] += 2 * data[:, 0] ** 2
    data[:, ::3] = data[:, ::3].round()
    as_given = ri.test(data, null="formula", control=control)
    monkeypatch.setattr("rankindep_cli._analysis.problem.WIDEST", 0)
    reordered = ri.test(data, null="formula", control=control)
    assert {"xi", "bend"} <= set(as_given.pairs["coefficient"].to_pylist())
    by_names = [("a", "ascending"), ("b", "ascending")]
    same(reordered.pairs.sort_by(by_names), as_given.pairs.sort_by(by_names))
    assert (reordered.p_value, reordered.groups) == (as_given.p_value, as_given.groups)


@pytest.mark.parametrize("options", [{}, {"given": np.arange(24.0) % 5}])
def test_skipping_the_variables_that_cannot_be_listed_changes_no_finding(monkeypatch, options):
    rng = np.random.default_rng(0)
    values = rng.poisson(np.geomspace(0.03, 50, 900), (24, 900)).astype(float)
    values[:, -1] = values[:, -2] + values[:, -3] // 30
    run = partial(ri.test, values, null="formula", **options)
    skipping, idle = run().results[0], []

    with_coarse_last = Problem.with_coarse_last

    def skips_none(problem, skips_hopeless):
        idle.append((problem.least_p > problem.scan.level).sum())
        return with_coarse_last(problem, skips_hopeless=False)

    monkeypatch.setattr(Problem, "with_coarse_last", skips_none)
    whole = run().results[0]
    assert idle[0] > 100 and skipping.n_rejected
    assert skipping.pairs.equals(whole.pairs)
    assert [part.p_value for part in skipping.components] == pytest.approx(
        [part.p_value for part in whole.components], rel=1e-6, abs=0.02
    )

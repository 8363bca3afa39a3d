"""Only the pairs between two tables, whatever the dependence inside each."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from benchmarks.untidy import models, rows
from benchmarks.untidy.trials import mean_of
from tests.support import index, margin, noise


def linked(n=50):
    first, second = models.two_tables(np.random.default_rng(0), n, (12, 5), 0.5)
    second[:, 3] = 2 * first[:, 7] + noise(n, 1)[:, 0] / 2
    return first, second


def test_only_cross_pairs_are_listed_and_a_is_the_first_tables():
    first, second = linked()
    first[:, 0] = np.cos(4 * second[:, 0])
    result = ri.test(first, against=second, draws=999)
    pairs = {(index(pair["a"]), index(pair["b"])): pair for pair in result.pairs.to_pylist()}
    assert (result.p, result.p_against, result.p_source) == (12, 5, "permutation")
    assert pairs[7, 3]["value"] == pytest.approx(
        stats.kendalltau(first[:, 7], second[:, 3]).statistic
    )
    assert pairs[0, 0]["coefficient"] == "xi"
    assert all(b == 3 or (a, b) == (0, 0) for a, b in pairs)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.slow
def test_size_with_dependence_inside(tied):
    null = partial(rows.cross, inside=0.5, link=0, tied=tied, threads=1, alpha=0.3)
    runs = 40 if tied else 150
    size = mean_of(runs, partial(null, draws=39, method="adaptive-tau"))
    assert size == pytest.approx(0.29, abs=margin(0.3, runs, errors=3))
    by_formula = mean_of(runs, partial(null, method="adaptive-tau", null="formula"))
    assert 0.05 < by_formula <= 0.3 + margin(0.3, runs, errors=1)


@pytest.mark.slow
def test_shuffles_beat_bonferroni_on_near_copies():
    run = partial(rows.cross, inside=0.98, link=0.4, tied=False, method="hcl-tau", threads=1)
    by_formula = mean_of(40, partial(run, null="formula"))
    assert mean_of(40, partial(run, draws=199)) > by_formula + 0.2


def test_without_shuffles_the_sums_are_left_out():
    first, second = linked()
    options = {"against": second, "null": "formula"}
    result, alone = (ri.test(first, method=m, **options) for m in (None, "hcl-tau"))
    with pytest.raises(ri.RankindepError, match="null='simulated' with draws=999"):
        ri.test(first, method="mao-tau", **options)
    assert [part.name for part in result.results[0].components] == ["hcl-tau", "dhs-d", "max-xi"]
    assert any("left out the sums" in note for note in result.notes)
    assert alone.p_value == pytest.approx(60 * alone.pairs["p_unadjusted"][0].as_py())
    assert ri.test(first, against=second, method="mao-tau", null="simulated", draws=999).reject


def test_the_formula_leaves_out_the_sums_of_coarse_series_too():
    counts = np.random.default_rng(0).poisson(1, (240, 22))
    counts[:, 0] += 3 * counts[:, -1]
    result = ri.test(counts[:, :11], against=counts[:, 11:], serial=True, null="formula")
    [answer] = result.results
    assert [part.name for part in answer.components] == ["hcl-tau", "dhs-d", "max-xi"]
    assert (result.plan.null, answer.draws, answer.n_rejected) == ("formula", None, 1)


@pytest.mark.parametrize("digits", [0, 9])
def test_one_variable_against_a_table_is_a_screen(digits):
    first, second = (table.round(digits) for table in linked())
    pairs = ri.test(first, against=second[:, 3], method="hcl-tau", control="fdr", draws=19).pairs
    screened = ri.screen(second[:, 3], first, method="tau", control="fdr").variables
    assert pairs["a"].to_pylist() == screened["name"].to_pylist() and len(pairs) > 5
    for column in ("value", "p_unadjusted", "p_adjusted"):
        np.testing.assert_allclose(pairs[column], screened[column], rtol=0.02)


@pytest.mark.parametrize("coef", ["tau", "rho", "d", "xi"])
def test_corr_gives_the_rectangle_of_the_whole_matrix(coef):
    first, second = (table.round(1) for table in linked())
    first[:5, 2] = second[3:9, 1] = np.nan
    whole = ri.corr(np.hstack([first, second]), coef=coef).values
    np.testing.assert_allclose(ri.corr(first, against=second, coef=coef).values, whole[:12, 12:])


def test_a_band_needs_one_table():
    with pytest.raises(ri.RankindepError, match="cannot go with a second table"):
        ri.test(noise(20, 3), against=noise(20, 3), band=1)

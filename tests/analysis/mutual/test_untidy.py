"""Tests on tied and gapped data. The figures are quick, seeded versions of the manual's."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from benchmarks.untidy import models, ties
from benchmarks.untidy.trials import formula_size
from tests.support import factor_data, index, margin, noise

CASES = Path(__file__).parents[2] / "cases"


def pairs_of(result):
    return [(pair["a"], pair["b"]) for pair in result.pairs.to_pylist()]


def test_rare_columns_do_not_blind_the_test():
    result = ri.test(CASES / "rare_columns.csv", ties="keep", draws=999)
    assert pairs_of(result) == [("v1", "v2")]
    assert result.pairs["value"][0].as_py() == pytest.approx(0.762, abs=5e-4)


def test_gaps_that_follow_other_variables_invent_no_pair():
    assert not ri.test(CASES / "gaps_follow_others.csv", draws=999).n_rejected
    dropped = ri.test(CASES / "gaps_follow_others.csv", missing="drop-rows", draws=999)
    assert pairs_of(dropped) == [("v1", "v2")]
    assert any("can otherwise invent pairs" in note for note in dropped.notes)


@pytest.mark.parametrize(
    ("method", "peer"), [("hcl-tau", stats.kendalltau), ("hcl-rho", stats.spearmanr)]
)
@pytest.mark.parametrize(
    ("digits", "gaps", "source"), [(0, 0.2, "permutation"), (2, 0, "simulated")]
)
def test_a_listed_value_is_scipys_and_corrs(method, peer, digits, gaps, source):
    data = factor_data(100, 6).round(digits)
    data[np.random.default_rng(0).random(data.shape) < gaps] = np.nan
    result = ri.test(data, method=method, draws=399)
    matrix = ri.corr(data, coef=method[4:]).values
    assert result.p_source == source and result.n_rejected > 4 and result.n == 100
    for pair in result.pairs.to_pylist():
        a, b = index(pair["a"]), index(pair["b"])
        both = ~np.isnan(data[:, a] + data[:, b])
        assert pair["n"] == both.sum()
        assert pair["value"] == pytest.approx(
            peer(data[both, a], data[both, b]).statistic, abs=1e-12
        )
        assert pair["value"] == pytest.approx(matrix[a, b], abs=1e-12)


@pytest.mark.parametrize(("model", "least"), [("Binary", 0.48), ("Five levels", 0.38)])
@pytest.mark.slow
def test_power_and_false_pairs(model, least):
    runs = 30
    found, any_false, _ = ties.planted(model, runs, draws=399)
    assert found >= least - margin(least, 5 * runs, errors=1)
    assert any_false <= 0.15


@pytest.mark.parametrize("model", models.TIED)
@pytest.mark.slow
def test_size_of_the_formula(model):
    data = models.TIED[model][0](noise(100, 20))
    maximum, total = formula_size(data, ["hcl-tau", "mao-tau"], 4000)
    assert 0.008 < maximum <= 0.06  # Discrete p-values leave much of the level unused.
    assert total == pytest.approx(0.05, abs=0.013)


@pytest.mark.slow
def test_the_false_discovery_rate_on_five_levels():
    found, _, share = ties.planted("Five levels", 40, control="fdr", alpha=0.3, null="formula")
    assert found > 0.6
    assert share == pytest.approx(0.3, abs=0.09)


@pytest.mark.slow
def test_two_seeds_agree():
    assert ties.seeds_in_common("Five levels", method="hcl-tau") >= 0.95
    assert ties.seeds_in_common("Five levels", method="hcl-tau", ties="random", draws=399) < 0.7


def test_a_pair_without_a_value_counts_as_a_null_one_in_a_sum():
    data = noise(60, 30)
    data[:30, :15] = data[30:, 15:] = np.nan
    assert 0.02 < ri.test(data, method="mao-tau", null="formula").p_value < 0.98


def test_gaps_below_a_detection_limit():
    data = np.exp(factor_data(60, 4) / 2)
    censored = np.where(data < 1.2, np.nan, data)
    options = {"method": "hcl-tau", "draws": 399}
    pairwise, lowest = (ri.test(censored, missing=mode, **options) for mode in ("auto", "lowest"))
    assert any("missing='lowest'" in note for note in pairwise.notes)
    assert lowest.n == 60 > pairwise.n  # Some rows are below the limit throughout.
    assert lowest.n_rejected > pairwise.n_rejected
    assert lowest.pairs.equals(ri.test(np.maximum(data, 1.2), **options).pairs)


def test_a_method_does_not_depend_on_the_others_that_are_run():
    data = factor_data(50, 50).round()
    both = ri.test(data, method=["dhs-d", "hcl-tau"], draws=399)
    assert [answer.p_source for answer in both.results] == ["permutation", "permutation"]
    assert both["dhs-d"].pairs.equals(ri.test(data, method="dhs-d", draws=399).pairs)


def test_threads_and_top_change_nothing():
    data = np.where(noise(40, 300, 5) > 2, np.nan, factor_data(40, 300).round())
    one, two = (
        ri.test(data, method="hcl-rho", draws=19, threads=k, top=t) for k, t in ((1, 0), (2, 5))
    )
    assert one.n_rejected == two.n_rejected > 100
    assert one.pairs.slice(0, 5).equals(two.pairs)

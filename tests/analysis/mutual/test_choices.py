"""Which methods run, which null law each gets, and what is refused."""

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.planning import rules
from tests.analysis.test_plan import afford
from tests.support import EXAMPLE, factor_data, margin, noise


def test_where_draws_are_too_dear_the_formula_decides_and_agrees_with_them(monkeypatch):
    data = noise(20, 9)
    data[:, 1] += 0.45 * data[:, 0]
    afford(monkeypatch, 900, 20, 9)
    by_formula = ri.test(data, method="hcl-tau")
    [answer] = by_formula.results
    assert (answer.p_source, answer.draws, answer.p_simulated) == ("pair-tail", None, None)
    advice = "rankindep build-table --n 20 --p 9 --method hcl-tau"
    assert any(advice in note for note in by_formula.notes)

    by_draws = ri.test(data, method="hcl-tau", null="simulated", draws=19_999)
    assert 0.005 < by_draws.p_value < 0.2
    assert answer.p_value == pytest.approx(by_draws.p_value, abs=margin(by_draws.p_value, 19_999))


@pytest.mark.parametrize(("affordable", "draws"), [(5000, 4999), (4000, 999)])
def test_the_formula_goes_on_below_the_draws(affordable, draws, monkeypatch, tmp_path):
    afford(monkeypatch, affordable, 30, 4)
    [answer] = ri.test(
        factor_data(30, 4) + 3 * noise(30, 1, 1), method="hcl-tau", cache_dir=tmp_path
    ).results
    sharper = pytest.approx(6 * answer.pairs["p_unadjusted"][0].as_py(), rel=1e-3)
    assert answer.p_simulated == 1 / (draws + 1)
    if draws == 4999:
        assert (answer.p_value, answer.p_source, answer._by_formula[0]) == (
            0.0002,
            "simulated",
            sharper,
        )
    else:
        assert (answer.p_value, answer.p_source, answer._by_formula) == (sharper, "pair-tail", None)


def test_simulated_always_simulates_and_no_size_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(rules, "BUDGET", 0)
    monkeypatch.setattr(rules, "WORK_LIMIT", 0)
    data = np.round(noise(20, 4))
    assert (
        ri.test(data, ties="random", null="simulated", cache_dir=tmp_path).p_source == "simulated"
    )
    assert ri.test(data, ties="keep", null="simulated").p_source == "permutation"
    assert ri.test(data, ties="keep").p_source == "pair-tail"
    assert ri.test(data, ties="keep", null="asymptotic").p_source == "pair-tail"
    assert ri.test(data, null="asymptotic").p_source == "asymptotic"


def test_a_level_that_no_table_resolves_goes_to_the_pair_tail():
    result = ri.test(EXAMPLE, method="dhs-d", alpha=1e-6)
    assert (result.p_source, result.reject) == ("pair-tail", True)
    result = ri.test(EXAMPLE, method="dhs-d", alpha=1e-6, null="simulated")
    assert not result.reject
    assert result.critical_value is None
    assert any("can never reject" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"null": "asymptotic"}, {"alpha": 0.001}])
def test_critical_values_agree_with_p_values_and_methods_do_not_affect_each_other(options):
    verdicts = set()
    for seed in range(3):
        data = noise(50, 50, seed) + 0.13 * (seed + 1) * noise(50, 1, 9)
        together = ri.test(data, method="all", **options)
        for answer in together.results:
            beyond = answer.statistic - answer.critical_value
            assert answer.reject == (beyond <= 0 if answer.components else beyond >= 0), answer
            verdicts.add(answer.reject)
        for method in ("omnibus", "hcl-rho", "mao-tau"):
            assert ri.test(data, method=method, **options).p_value == together[method].p_value
    assert verdicts == {False, True}


def test_all_leaves_out_what_does_not_fit_and_warns_against_picking():
    result = ri.test(noise(8, 3), method="all", draws=199)
    assert {answer.method for answer in result.results} == METHODS.keys() - {"ld-t-d"}
    assert any("too few rows: ld-t-d" in note for note in result.notes)
    assert any("not a valid test" in note for note in result.notes)
    assert any("too slow" in note for note in ri.test(EXAMPLE, method="all").notes)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_runs_at_its_least_n_and_not_below(method):
    n = METHODS[method].least_n
    for options in ({"draws": 99}, {"alpha": 1e-5}, {"null": "asymptotic"}):
        assert 0 < ri.test(noise(n, 3), method=method, **options).p_value <= 1
    with pytest.raises(ri.RankindepError, match=f"at least {n} observations"):
        ri.test(noise(n - 1, 3), method=method)


def test_too_few_rows_to_name_any_pair_is_noted():
    data = noise(6, 60)
    data[:, 1] = data[:, 0]
    result = ri.test(data, method="dhs-d", draws=199)
    assert not result.n_rejected
    assert any("even a perfect relation" in note for note in result.cautions)
    assert not ri.test(noise(30, 60), method="dhs-d", draws=399).cautions


def test_no_p_value_is_zero():
    data = np.arange(3000.0)[:, None] + noise(3000, 3)
    for answer in ri.test(data, method="all", null="asymptotic", as_is=True).results:
        assert 0 < answer.p_value < 1e-200
    assert ri.test(data, method="dhs-d", null="asymptotic", as_is=True).results[0].p_is_bound


def test_drifting_rows_get_a_warning():
    walks = noise(200, 4).cumsum(axis=0)
    assert any("serial" in note for note in ri.test(walks, method="hcl-tau").notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "dhs-taustar"}, "Did you mean 'dhs-tau-star'"),
        ({"method": "ld-t-d"}, "method=.ld-z-d"),
        ({"method": "mao-tau", "band": 1}, "max methods"),
        ({"band": 49}, "leaves no pair"),
        ({"band": 1, "null": "simulated"}, "does not fit band"),
        ({"null": "asymptotic", "draws": 9}, "makes no draws"),
        ({"null": "simulate"}, "Did you mean 'simulated'"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"alpha": float("nan")}, "between 0 and 1"),
        ({"seed": -1}, "seed= must be at least 0"),
        ({"draws": 1.5}, "whole number"),
        ({"threads": 0}, "threads= must be at least 1"),
        ({"columns": "v01"}, "at least 2 variables"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ri.RankindepError, match=message):
        ri.test(EXAMPLE, **options)


def test_linear_rank_with_linear_scores_is_spearmans_test():
    data = factor_data(50, 50)
    ours, spearman = ri.linear_rank_test(data, lambda u: u), ri.test(data, method="hcl-rho")
    assert ours.statistic == pytest.approx(spearman.statistic)
    assert ours.critical_value == pytest.approx(spearman.critical_value)
    assert (ours.p_value, ours.n_rejected) == (spearman.p_value, spearman.n_rejected)


def test_linear_rank_says_when_its_draws_can_never_reject():
    result = ri.linear_rank_test(EXAMPLE, np.sqrt, alpha=1e-5)
    assert not result.reject
    assert "4,999 draws can never reject at level 1e-05. Use draws=1999999" in result.notes[0]
    assert ri.linear_rank_test(EXAMPLE, np.sqrt).notes == ()


def test_linear_rank_goes_by_its_limit_where_draws_take_too_long(monkeypatch):
    monkeypatch.setattr(rules, "WORK_LIMIT", 0)
    [answer] = ri.linear_rank_test(EXAMPLE, np.sqrt).results
    assert (answer.p_source, answer.draws) == ("asymptotic", None)


def test_linear_rank_follows_the_papers_equations():
    n, p = 30, 5
    data, f, g = factor_data(n, p), stats.norm.ppf, lambda u: max(u, 0.4) ** 2
    u = stats.rankdata(data, axis=0) / (n + 1)
    c, scores = f(u) / n, np.vectorize(g)(u)
    mean = scores[:, 0].mean() * c[:, 0].sum()
    variance = n * scores[:, 0].var() * n * c[:, 0].var() / (n - 1)
    largest = max(abs(c[:, j] @ scores[:, k] - mean) for k in range(p) for j in range(k))
    y = largest**2 / variance - 4 * np.log(p) + np.log(np.log(p))
    result = ri.linear_rank_test(data, f, g, null="asymptotic")
    assert result.statistic == pytest.approx(y)
    assert result.p_value == pytest.approx(1 - np.exp(-np.exp(-y / 2) / np.sqrt(8 * np.pi)))
    with pytest.raises(ri.RankindepError, match="not all the same"):
        ri.linear_rank_test(data, np.ones_like)

"""The plan: its rules one by one, and that no small change in the data is a cliff."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import rankindep_cli as ri
from rankindep_cli._analysis.planning import rules
from rankindep_cli._measures.prices import Prices
from rankindep_cli._pairs import ways
from rankindep_cli._pairs.pair_sets import Triangle
from tests.support import EXAMPLE, GENES, factor_data, noise, run_json


def tidy():
    return noise(40, 6)


def rounded():
    return tidy().round()


def one_tie_in_all():
    data = noise(300, 6)
    data[0, 0] = data[1, 0]
    return data


def one_column_a_little_tied():
    data = noise(40, 12)
    data[:8, 0] = 0
    return data


def afford(monkeypatch, draws, n, p):
    """Set the budget to the price of so many draws of tau."""
    monkeypatch.setattr(rules, "BUDGET", draws * Prices(n).untied_draw(["tau"], Triangle(p)))


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (tidy, {}, ("none", "simulated", 4999)),
        (tidy, {"null": "formula"}, ("none", "formula", 0)),
        (tidy, {"null": "asymptotic"}, ("none", "asymptotic", 0)),
        (tidy, {"alpha": 0.001}, ("none", "formula", 0)),
        (tidy, {"band": 2}, ("none", "formula", 0)),
        (tidy, {"against": noise(40, 3, 1)}, ("none", "permutation", 4999)),
        (tidy, {"given": noise(40, 1, 1)[:, 0]}, ("none", "formula", 0)),
        (tidy, {"given": noise(40, 1, 1)[:, 0], "draws": 399}, ("none", "permutation", 399)),
        (rounded, {}, ("kept", "permutation", 4999)),
        (rounded, {"ties": "random"}, ("random", "simulated", 4999)),
        (one_column_a_little_tied, {}, ("kept", "simulated", 4999)),
        (one_tie_in_all, {}, ("random", "simulated", 4999)),
        (one_tie_in_all, {"ties": "keep"}, ("kept", "permutation", 4999)),
    ],
)
def test_the_rules(data, options, expected):
    plan = ri.test(data(), method="hcl-tau", **options).plan
    assert (plan.ties, plan.null, plan.draws) == expected
    assert len(plan.reasons) == 2


@pytest.mark.parametrize(
    ("affordable", "options", "expected"),
    [
        (5000, {}, ("simulated", 4999)),
        (4000, {}, ("simulated", 999)),
        (900, {}, ("formula", 0)),
        (900, {"null": "simulated"}, ("simulated", 4999)),
    ],
)
def test_the_draws_follow_the_budget(affordable, options, expected, monkeypatch):
    afford(monkeypatch, affordable, 40, 6)
    plan = ri.test(tidy(), method="hcl-tau", **options).plan
    assert (plan.null, plan.draws) == expected


def test_tuning_a_kernel_moves_no_p_value(monkeypatch, tmp_path):
    afford(monkeypatch, 5000, 40, 6)
    before = ri.test(tidy(), method="hcl-tau", cache_dir=tmp_path / "before")
    monkeypatch.setattr(ways.kendall, "cost", lambda *_: 1e15)
    monkeypatch.setattr(ways, "cheapest", ways.cheapest.__wrapped__)
    after = ri.test(tidy(), method="hcl-tau", cache_dir=tmp_path / "after")
    assert (after.p_value, after.plan) == (before.p_value, before.plan)


def test_one_gap_or_one_coarse_column_keeps_the_shipped_table(tmp_path):
    data = noise(200, 200)
    whole = ri.test(data)
    data[3, 7] = np.nan
    gapped = ri.test(data, cache_dir=tmp_path)
    data[:, 9] = data[:, 9] > 0
    for result in gapped, ri.test(data, cache_dir=tmp_path):
        plan = result.plan
        assert (plan.missing, plan.null, plan.draws) == ("pairwise", "simulated", 4999)
    assert gapped.p_value == pytest.approx(whole.p_value, abs=0.05)
    assert not list(tmp_path.rglob("table*"))


def own_p_values(data, method):
    result = ri.test(data, method=method, null="formula", control="fdr", alpha=0.5, threads=1)
    return {(row["a"], row["b"]): row["p_unadjusted"] for row in result.pairs.to_pylist()}


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 1000),
    n=st.sampled_from([30, 100]),
    digits=st.sampled_from([0, 1, 9]),
    method=st.sampled_from(["hcl-tau", "hcl-rho"]),
    change=st.sampled_from(["column", "coarse column", "gap", "tie"]),
)
@pytest.mark.slow
def test_a_small_change_elsewhere_moves_no_own_p_value(seed, n, digits, method, change):
    """The stated error of an own p-value is a factor of 0.5 to 3, down to 1e-9."""
    data = (noise(n, 7, seed) + noise(n, 1, seed + 1) * np.linspace(0, 6, 7) / n**0.5).round(digits)
    changed, extra = data.copy(), noise(n, 1, seed + 2)
    if change == "gap":
        changed[0, 0] = np.nan
    elif change == "tie":
        changed[0, 0] = changed[1, 0]
    else:
        changed = np.hstack([data, extra if change == "column" else extra > 0.5])
    before, after = own_p_values(data, method), own_p_values(changed, method)
    compared = [pair for pair, p in before.items() if "v1" not in pair and 1e-9 < p < 0.008]
    assume(compared)
    for pair in compared:
        assert 0.5 < after[pair] / before[pair] < 2, pair


def test_every_result_carries_its_plan_and_its_assumptions():
    walks = noise(200, 4).cumsum(axis=0)
    for result in ri.test(walks, method="hcl-tau"), ri.screen("v1", walks, method="tau"):
        assert result.plan.doubts == ("serial",) and "serial" in result.assumptions[0]
        assert set(result.assumptions) <= set(result.notes)
    assert ri.corr(walks, serial=True).plan.adjustment == ("serial",)
    for found in run_json("test", EXAMPLE), run_json("screen", "--x", "time", "--ys", GENES):
        assert {"ties", "missing", "null", "draws", "reasons"} <= found["plan"].keys()
        assert found["cautions"] == []


def test_the_formula_on_request_makes_no_draws():
    result = ri.test(factor_data(50, 50), null="formula")
    [answer] = result.results
    assert (answer.p_source, answer.draws, answer.p_simulated) == ("pair-tail", None, None)
    assert result.reject

"""The plan: its rules one by one, and that no small change in the data is a cliff."""

from dataclasses import replace
from math import comb

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import rankindep_cli as ri
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.options import Options
from rankindep_cli._analysis.plan import Facts, Question, make_plan
from rankindep_cli._nulls.designs import FreeRanks
from rankindep_cli._pairs.pair_sets import Band, Rectangle, Triangle
from tests.support import EXAMPLE, GENES, factor_data, noise, run_json

OPTIONS = Options(seed=0, ties="auto", missing="pairwise", serial=False)
FACTS = Facts(100, Triangle(50), *[False] * 7, (0, 0), (), lambda *_: 1e6, lambda names: 0)
TIED = {"has_ties": True, "noise": (0.1, 0.1)}
GIVEN = {"has_fit": True, "has_covariates": True}
SLOW = {"cost": lambda *_: 1e9}


def asking(method):
    return Question("test", method, METHODS[method].coefficients)


@pytest.mark.parametrize(
    ("facts", "options", "expected"),
    [
        ({}, {}, ("none", "simulated", 4999)),
        ({}, {"null": "formula"}, ("none", "formula", 0)),
        ({}, {"null": "asymptotic"}, ("none", "asymptotic", 0)),
        ({}, {"alpha": 0.001}, ("none", "formula", 0)),
        ({"cost": lambda *_: 5e6}, {}, ("none", "simulated", 999)),
        (SLOW, {}, ("none", "formula", 19)),
        (SLOW, {"null": "simulated"}, ("none", "simulated", 4999)),
        (SLOW | {"stored": lambda names: 4999}, {}, ("none", "simulated", 4999)),
        (SLOW | {"pairs": Triangle(50_000)}, {}, ("none", "formula", 0)),
        ({"pairs": Band(np.arange(50), 2)}, {}, ("none", "formula", 0)),
        ({"pairs": Rectangle(30, 20)}, {}, ("none", "permutation", 4999)),
        (GIVEN, {}, ("none", "formula", 19)),
        (GIVEN, {"draws": 399}, ("none", "permutation", 399)),
        (TIED, {}, ("kept", "permutation", 4999)),
        (TIED, {"ties": "random"}, ("random", "simulated", 4999)),
        (TIED | {"noise": (0.1, 0.002)}, {}, ("kept", "simulated", 4999)),
        (TIED | {"noise": (0.0005, 0.0001)}, {}, ("random", "simulated", 4999)),
        (TIED | {"noise": (0.0005, 0.0001)}, {"ties": "keep"}, ("kept", "permutation", 4999)),
    ],
)
def test_the_rules(facts, options, expected):
    plan = make_plan(replace(FACTS, **facts), replace(OPTIONS, **options), [asking("hcl-tau")])
    assert (plan.ties, plan.null, plan.draws) == expected
    assert len(plan.reasons) == 2


def cost_in_release_1(names, n, p):
    """At most the nanoseconds of a draw by its formula. It made 999 if they took a minute."""
    each = {"tau": 0.0003 * n * (n + 16) if n < 20_000 else 7 * n, "rho": 0.025 * n}
    each["rho-hat"] = each["tau"] + each["rho"]
    joint = 3 + 0.25 * n + 0.004 * n**2 if n <= 256 else 7.4 * n
    each |= {"w-rho-hat": n * n / 4, "w-tau-star": comb(n, 4), "w-d": comb(n, 5)}
    pair = 1.5 * len(names) + max(each.get(name, joint) for name in names)
    pair += ("xi" in names) * (0.04 * n if n <= 256 else n)
    return 2.5 * n * p + comb(p, 2) * pair


@pytest.mark.parametrize("method", METHODS)
def test_the_largest_sizes_that_once_got_draws_still_do(method):
    names = METHODS[method].coefficients
    for n in (10, 20, 50, 128, 200, 256, 300, 1000, 2000, 10_000, 50_000):
        sizes = np.unique(np.geomspace(2, 20_000, 300).astype(int)).tolist()
        for p in [p for p in sizes if 999 * cost_in_release_1(names, n, p) <= 1.2e11][-1:]:
            untied = FreeRanks(n, p).cost(names)
            for extra, cost in ({}, untied), (TIED, 100 * untied):
                facts = replace(FACTS, n=n, pairs=Triangle(p), cost=lambda *_, c=cost: c, **extra)
                assert make_plan(facts, OPTIONS, [asking(method)]).draws >= 19, (n, p, extra)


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


def test_every_result_carries_its_plan_and_its_cautions():
    walks = noise(200, 4).cumsum(axis=0)
    for result in ri.test(walks, method="hcl-tau"), ri.screen("v1", walks, method="tau"):
        assert any("--serial" in caution for caution in result.cautions)
        assert set(result.cautions) <= set(result.notes)
    assert ri.corr(walks, serial=True).plan.adjustment == ("serial",)
    for found in run_json("test", EXAMPLE), run_json("screen", "--x", "time", "--ys", GENES):
        assert {"ties", "missing", "null", "draws", "reasons"} <= found["plan"].keys()
        assert found["cautions"] == []


def test_the_formula_on_request_makes_no_draws():
    result = ri.test(factor_data(50, 50), null="formula")
    [answer] = result.results
    assert (answer.p_source, answer.draws, answer.p_simulated) == ("pair-tail", None, None)
    assert result.reject

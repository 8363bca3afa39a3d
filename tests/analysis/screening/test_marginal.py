from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from rankindep_cli._runtime.wording import RankindepError
from tests.analysis.screening import naive
from tests.analysis.screening.support import rejected, rhythms, rows, screen


def trends(n, p):
    rng = np.random.default_rng(0)
    x = rng.normal(size=n)
    return x, np.linspace(-2, 2, p)[:, None] * x + rng.normal(size=(p, n))


def test_tau_is_kendalls_exact_two_sided_test():
    x, ys = trends(20, 100)
    result = screen(x, ys, method="tau")
    for row in rows(result):
        expected = stats.kendalltau(x, ys[int(row["name"])], method="exact")
        assert row["value"] == pytest.approx(expected.statistic)
        assert row["p_unadjusted"] == pytest.approx(expected.pvalue)
        assert row["p_adjusted"] == pytest.approx(min(1, 100 * expected.pvalue))
    assert {0, 99} <= set(rejected(result))
    assert (result.p_source, result.draws, result.block_size) == ("pair-tail", None, None)
    assert result.statistic == abs(rows(result)[0]["value"])


@pytest.mark.parametrize("method", ["tau", "rho", "d", "r", "tau-star", "xi"])
def test_p_values_are_exact_over_all_permutations(method):
    result = screen(range(6), list(permutations(range(6))), method=method)
    p_values = np.array([row["p_unadjusted"] for row in rows(result)])
    assert p_values == pytest.approx([np.mean(p_values <= p) for p in p_values])
    assert len(set(p_values)) >= 4
    assert not result.reject and result.critical_value is None
    assert f"even the largest possible {method}" in result.notes[-1]


@pytest.mark.parametrize("options", [{}, {"stepdown": True}, {"control": "fdr"}])
def test_the_cutoff_separates_the_rejected(options):
    result = screen(*trends(20, 400), method="tau", **options)
    details = result._details
    for row in rows(result):
        assert row["rejected"] == (row["p_adjusted"] <= 0.05)
        assert row["rejected"] == (abs(row["value"]) >= details.selection.last_cutoff - 1e-9)
        assert (row["step"] == 1) == (abs(row["value"]) >= details.selection.first_cutoff - 1e-9)
    assert 0 < result.n_rejected < 400


def test_each_looser_control_keeps_what_the_stricter_found():
    single, stepped, fdr = (
        set(rejected(screen(*trends(40, 400), method="tau", **options)))
        for options in ({}, {"stepdown": True}, {"control": "fdr"})
    )
    assert single < stepped < fdr


def test_fdr_with_a_bootstrap_method_is_the_xi_method():
    x, ys = rhythms(9, 5)
    result = screen(x, ys, method="bmb1", control="fdr")
    assert rows(result) == rows(screen(x, ys, method="xi", control="fdr"))
    assert result.method == "xi" and "as with method='xi'" in result.notes[0]
    for row in rows(result):
        assert row["value"] == pytest.approx(naive.xi(x, ys[int(row["name"])]))


def test_a_p_value_past_the_tail_is_a_positive_bound():
    ys = [np.arange(400), np.random.default_rng(0).random(400)]
    result = screen(range(400), ys, method="tau", stepdown=True)
    assert result.p_is_bound and result.p_value == pytest.approx(result.p * 1e-14, abs=0)
    assert [row["p_is_bound"] for row in rows(result)] == [True, False]


@pytest.mark.slow
def test_family_wise_error_on_sparse_counts_with_a_tied_sorted_x():
    rng = np.random.default_rng(0)
    x = np.arange(40) // 10
    errors = sum(
        screen(
            x, rng.poisson(0.2, (50, 40)), method="tau", ties="random", stepdown=True, seed=seed
        ).reject
        for seed in range(400)
    )
    assert 7 <= errors <= 33


def test_too_few_rows_for_the_coefficient():
    with pytest.raises(RankindepError, match="r needs at least 6 observations"):
        screen(*trends(5, 3), method="r")

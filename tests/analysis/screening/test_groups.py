"""Screens against an x that makes groups."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankindep_cli as ri
from benchmarks.untidy.ties import groups_found
from benchmarks.untidy.trials import mean_of
from tests.support import index, margin, noise

LABELS = np.array(["liver", "blood", "skin"])[np.arange(30) % 3]


@pytest.mark.parametrize(
    ("x", "options", "method"),
    [
        (np.arange(30), {}, "omnibus"),
        (np.r_[0, np.arange(29)], {}, "omnibus"),
        (np.arange(30) % 2, {}, "rho"),
        (np.arange(30) // 2, {}, "omnibus"),
        (np.arange(30) % 5, {}, "kruskal"),
        (LABELS, {}, "kruskal"),
        (LABELS, {"ties": "random"}, "kruskal"),
        (pd.Series(pd.Categorical(LABELS, ["skin", "liver", "blood"], ordered=True)), {}, "rho"),
        (np.arange(30) % 2, {"block_size": 2}, "bmb1"),
        (np.arange(30) % 2, {"ties": "random"}, "bmb1"),
    ],
)
def test_the_default_follows_x(x, options, method):
    assert ri.screen(x, noise(30, 3), draws=99, **options).method == method


@pytest.mark.parametrize(
    ("x", "method", "message"),
    [(LABELS, "tau", "needs x in order"), (np.arange(30), "kruskal", "to themselves")],
)
def test_a_method_that_does_not_fit_x_is_refused(x, method, message):
    with pytest.raises(ri.RankindepError, match=message):
        ri.screen(x, noise(30, 3), method=method)


def test_kruskal_is_scipys_statistic_with_ties_and_gaps_and_names_the_highest_group():
    ys = (noise(30, 6) + 3 * (LABELS == "skin")[:, None]).round()
    ys[:4, 0] = np.nan
    result = ri.screen(LABELS, ys, draws=999)
    assert result.n_rejected == 6
    for row in result.variables.to_pylist():
        y = ys[:, index(row["name"])]
        peer = stats.kruskal(*(y[label == LABELS] for label in set(LABELS)), nan_policy="omit")
        assert row["value"] * (row["n"] - 1) == pytest.approx(peer.statistic)
        assert row["highest_in"] == "skin"


def test_kruskal_within_blocks_is_friedmans_statistic():
    ys = noise(30, 1) + 2 * (LABELS == "skin")[:, None] + 10 * (np.arange(30) // 3)[:, None]
    [row] = ri.screen(LABELS, ys, within=np.arange(30) // 3, draws=999).variables.to_pylist()
    assert row["value"] * 29 == pytest.approx(
        stats.friedmanchisquare(*ys.reshape(10, 3).T).statistic
    )


@pytest.mark.parametrize(("groups", "tied"), [(2, True), (3, False), (5, False)])
@pytest.mark.slow
def test_the_default_is_as_sharp_as_the_classical_test(groups, tied):
    ours, peer, any_false = mean_of(12, partial(groups_found, groups=groups, tied=tied, draws=399))
    assert ours >= 0.9 * peer > 0.3
    assert any_false <= 0.25


@pytest.mark.parametrize("groups", [2, 3])
@pytest.mark.parametrize("options", [{"stepdown": True, "draws": 19}, {"control": "fdr"}])
def test_size_on_sparse_counts(groups, options):
    runs, rng = 60, np.random.default_rng(0)
    ys = rng.poisson(np.geomspace(0.1, 3, 5), (30, 5))
    rejections = [
        ri.screen(
            np.arange(30) % groups,
            rng.permuted(ys, axis=0),
            seed=k,
            alpha=0.4,
            threads=1,
            **options,
        ).reject
        for k in range(runs)
    ]
    assert 0.1 < np.mean(rejections) < 0.4 + margin(0.4, runs, errors=2)


def test_replicates_give_one_list_for_any_seed():
    hours = np.arange(36) // 3
    ys = noise(36, 100) + 3 * np.cos(hours / 2)[:, None] * (np.arange(100) < 20)
    lists = [ri.screen(hours, ys, seed=seed, control="fdr").variables for seed in (1, 2)]
    assert lists[0].equals(lists[1]) and 20 <= len(lists[0]) <= 23


def test_perfect_separation_is_found_among_thousands_in_few_rows():
    x = np.arange(21) >= 9
    ys = noise(21, 2000) + 9 * x[:, None] * (np.arange(2000) < 50)
    result = ri.screen(x, ys)
    assert result.n_rejected >= 50
    assert result.variables["p_unadjusted"][0].as_py() == pytest.approx(2 / 293_930)


def test_an_x_with_a_few_ties_is_no_grouping():
    x = np.append(np.arange(38.0), [3, 17])
    result = ri.screen(x, np.column_stack([x**2, noise(40, 3)]), method="rho", draws=99)
    assert result.variables["name"].to_pylist() == ["v1"]

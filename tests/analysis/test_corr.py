from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rankindep_cli as ri
from tests import naive
from tests.support import factor_data, index, noise


def with_gaps(data, share, seed=0):
    gaps = np.random.default_rng(seed).random(data.shape) < share
    gaps[:, ::2] = False
    return np.where(gaps, np.nan, data)


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([8, 30, 300]),
    st.sampled_from([0.4, 2, 1e6]),
    st.sampled_from([0, 0.3]),
    st.integers(0, 99),
)
def test_tau_and_rho_equal_pandas_with_ties_and_gaps(n, fineness, share, seed):
    data = with_gaps(np.round(factor_data(n, 6, seed) * fineness), share, seed)
    for coef, name in (("tau", "kendall"), ("rho", "spearman")):
        found, expected = ri.corr(data, coef=coef).values, pd.DataFrame(data).corr(name).to_numpy()
        apart = ~np.eye(6, dtype=bool)
        np.testing.assert_allclose(found[apart], expected[apart], atol=1e-12)


@pytest.mark.parametrize("coef", ["d", "r", "tau-star", "xi"])
def test_each_pair_uses_the_rows_that_both_have(coef):
    data = with_gaps(factor_data(25, 5), 0.25)
    found = ri.corr(data, coef=coef).values
    for a, b in np.ndindex(5, 5):
        x, y = data[~np.isnan(data[:, [a, b]]).any(axis=1)][:, [a, b]].argsort(0).argsort(0).T
        assert found[a, b] == pytest.approx(naive.quadratic(coef, x, y), abs=1e-12)


@pytest.mark.parametrize("n", [40, 256, 300])
def test_xi_follows_chatterjees_rule_for_ties_in_y(n):
    data = factor_data(n, 4)
    data[:, 2:] = np.round(data[:, 2:])
    data[:5, 3] = np.nan
    found = ri.corr(data, coef="xi").values
    for a, b in [(0, 2), (1, 2), (0, 3), (1, 0)]:
        rows = ~np.isnan(data[:, b])
        assert found[a, b] == pytest.approx(naive.xi(data[rows, a], data[rows, b]), abs=1e-12)


def test_many_columns_across_tiles():
    data = np.round(factor_data(15, 300), 1)
    np.testing.assert_allclose(
        ri.corr(data, coef="rho").values, pd.DataFrame(data).corr("spearman"), atol=1e-12
    )
    data = factor_data(15, 300)
    found = ri.corr(data, coef="xi").values
    for a, b in [(0, 299), (299, 0), (255, 256), (256, 255), (270, 280), (280, 270), (7, 7)]:
        assert found[a, b] == pytest.approx(naive.xi(data[:, a], data[:, b]))


@pytest.mark.parametrize("coef", ["tau", "rho", "d", "xi"])
def test_a_constant_column_affects_only_its_own_entries(coef):
    data = noise(20, 4)
    clean = ri.corr(data, coef=coef).values
    data[:, 1] = 3
    result = ri.corr(data, coef=coef)
    assert np.isnan(result.values[1]).all() and np.isnan(result.values[:, 1]).all()
    others = np.ix_([0, 2, 3], [0, 2, 3])
    np.testing.assert_allclose(result.values[others], clean[others], atol=1e-14)
    assert any("'v2' are empty" in note for note in result.notes)


def test_pairs_with_too_few_shared_rows_are_empty_and_counted():
    data = noise(10, 3)
    data[:5, 0] = data[5:, 1] = np.nan
    result = ri.corr(data)
    assert np.argwhere(np.isnan(result.values)).tolist() == [[0, 1], [1, 0]]
    assert any("1 pair are empty" in note for note in result.notes)


def test_broken_ties_are_noted_and_seeded():
    data = np.round(noise(30, 3))
    first, again, other = (ri.corr(data, coef="d", ties="random", seed=seed) for seed in (0, 0, 1))
    assert any("broken at random" in note for note in first.notes)
    assert (first.values == again.values).all() and (first.values != other.values).any()
    assert (ri.corr(data, ties="random").values != ri.corr(data).values).any()


def test_missing_modes():
    data = noise(20, 3)
    data[0, 0] = np.nan
    np.testing.assert_array_equal(
        ri.corr(data, missing="drop-rows").values, ri.corr(data[1:]).values
    )
    assert ri.corr(data, missing="drop-columns").names == ("v2", "v3")
    assert "random rank to 1 missing cell" in ri.corr(data, missing="random").notes[-1]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (noise(9, 2), {"coef": "kendall"}, "must be tau, rho"),
        (noise(4, 2), {"coef": "d"}, "at least 5 observations"),
        (noise(9, 2), {"min_rows": 10}, "leaves no entry"),
        (noise(9, 1), {}, "at least 2 variables"),
        (np.round(noise(9, 2)), {"ties": "error"}, "has ties"),
        (with_gaps(noise(9, 2), 0.5), {"missing": "error"}, "has no value"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ri.RankindepError, match=message):
        ri.corr(data, **options)


def test_a_matrix_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("rankindep_cli._runtime.memory.available_memory", lambda: 30_000_000)
    with pytest.raises(ri.RankindepError, match="3,000 by 3,000 coefficients needs at least"):
        ri.corr(noise(5, 3000))


@pytest.mark.parametrize("coef", ["tau", "rho", "d", "r", "tau-star"])
def test_the_matrix_is_exactly_symmetric(coef):
    for data in (factor_data(37, 40), with_gaps(np.round(factor_data(37, 40), 1), 0.2)):
        values = ri.corr(data, coef=coef).values
        assert (values == values.T).all() and (values.diagonal() == 1).all()


def test_pairs_have_n_exact_p_values_and_benjamini_hochbergs():
    data = factor_data(20, 6)
    data[:, 2] = 7
    pairs = ri.corr(data, pairs=True).pairs.to_pandas()
    assert list(pairs) == ["a", "b", "n", "value", "p_unadjusted", "p_adjusted", "low", "high"]
    assert len(pairs) == 15 and set(pairs["n"]) == {20}
    pairs = pairs.dropna()
    assert len(pairs) == 10
    exact = [
        stats.kendalltau(*data[:, [index(a), index(b)]].T) for a, b in pairs[["a", "b"]].values
    ]
    np.testing.assert_allclose(pairs[["value", "p_unadjusted"]], exact)
    np.testing.assert_allclose(
        pairs["p_adjusted"], stats.false_discovery_control(pairs["p_unadjusted"])
    )


@pytest.mark.parametrize("coef", ["tau", "rho"])
@pytest.mark.parametrize("split", [None, "v2,v6"])
def test_pairs_with_ties_and_gaps_get_the_p_values_of_test(coef, split):
    data = with_gaps(np.round(factor_data(40, 7)), 0.2)
    options = {"against_columns": split}
    tested = ri.test(data, method=f"hcl-{coef}", control="fdr", alpha=0.5, draws=99, **options)
    pairs = ri.corr(data, coef=coef, pairs=True, **options).pairs.to_pandas()
    both = tested.pairs.to_pandas().merge(pairs, on=["a", "b", "n"])
    assert len(both) == tested.n_rejected > 4 and len(pairs) == (10 if split else 21)
    np.testing.assert_allclose(both["value_x"], both["value_y"])
    np.testing.assert_allclose(both["p_unadjusted_x"], both["p_unadjusted_y"], rtol=1e-6)


def test_rare_values_get_fishers_p_value():
    a, b = np.arange(200) < 4, abs(np.arange(200) - 3.5) < 2
    [pair] = ri.corr({"a": a, "b": b}, pairs=True).pairs.to_pylist()
    assert pair["p_unadjusted"] == pytest.approx(stats.fisher_exact([[2, 2], [2, 194]])[1], 0.02)


def test_xi_has_a_row_each_way_and_a_p_value_from_the_shared_rows():
    x = np.r_[np.linspace(-1, 1.1, 8), np.full(42, np.nan)]
    y = np.r_[x[:8] ** 2, noise(1, 42)[0]]
    forward, backward = ri.corr({"x": x, "y": y}, coef="xi", pairs=True).pairs.to_pylist()
    assert (forward["a"], backward["a"], forward["n"]) == ("x", "y", 8)
    jumps = abs(np.diff(list(permutations(range(8))))).sum(axis=1)
    for pair in (forward, backward):
        exact = np.mean(1 - jumps / 21 >= pair["value"] - 1e-9)
        assert 0.8 * exact < pair["p_unadjusted"] < 2 * exact


@pytest.mark.parametrize("split", [None, "v4"])
def test_min_rows_empties_what_pandas_does(split):
    data = with_gaps(noise(30, 6), 0.3)
    expected = pd.DataFrame(data).corr("spearman", min_periods=19).to_numpy()
    expected = np.delete(expected, 3, axis=0)[:, [3]] if split else expected
    assert 0 < np.isnan(expected).sum() < expected.size
    result = ri.corr(data, coef="rho", min_rows=19, against_columns=split, pairs=True)
    np.testing.assert_allclose(result.values, expected)
    assert all((p["n"] < 19) == (p["p_adjusted"] is None) for p in result.pairs.to_pylist())


@pytest.mark.parametrize("ties", ["keep", "random"])
def test_a_variable_that_is_constant_in_the_shared_rows_gives_no_entry(ties):
    data = factor_data(40, 3)
    data[:30, 0], data[30:, 1] = np.nan, 2
    assert np.isnan(ri.corr(data, ties=ties).values).nonzero()[0].tolist() == [0, 1]


def test_a_p_value_is_that_of_the_value_shown_when_ties_are_broken():
    data = factor_data(30, 5).round()
    data[:, 0] = 7
    pairs = ri.corr(data, ties="random", pairs=True).pairs.to_pandas().dropna()
    assert pairs.iloc[pairs["value"].abs().argsort()]["p_unadjusted"].is_monotonic_decreasing


@pytest.mark.parametrize(
    "rows", [{"within": np.arange(60) // 20}, {"serial": True}, {"given": np.sin(range(60))}]
)
def test_corr_shows_the_values_that_test_lists_when_rows_are_not_alike(rows):
    data = factor_data(60, 5) + 3 * np.sin(np.arange(60))[:, None]
    matrix = ri.corr(data, **rows).values
    listed = ri.test(data, method="hcl-tau", null="formula", as_is=True, **rows).pairs.to_pylist()
    assert listed and not np.allclose(matrix, ri.corr(data).values, atol=0.01)
    for pair in listed:
        assert pair["value"] == pytest.approx(matrix[index(pair["a"]), index(pair["b"])])

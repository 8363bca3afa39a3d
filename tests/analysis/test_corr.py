import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rankindep_cli as ri
from tests import naive
from tests.support import factor_data, noise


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
    first, again, other = (ri.corr(data, coef="d", seed=seed) for seed in (0, 0, 1))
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
        (noise(9, 2), {"coef": "d", "ties": "keep"}, "needs its ties broken"),
        (noise(4, 2), {"coef": "d"}, "at least 5 observations"),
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

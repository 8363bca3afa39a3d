"""`compare` makes its two groups alike in their zeros and their depths."""

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from tests.support import noise

SECOND = np.arange(1000) >= 500


def related(p=6):
    """All follow one factor, above all in their lower halves."""
    factor = noise(1000, 1, 1)
    return np.exp(np.minimum(factor, factor / 4) + noise(1000, p) / 3)


def noted(result, text):
    return any(text in note for note in result.notes)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_limit_in_one_group_is_given_to_the_other(sign):
    values = related()
    values[SECOND, 5] = np.random.default_rng(0).permutation(values[SECOND, 5])
    values[SECOND] = np.where(values[SECOND] < 1, 0, values[SECOND])
    result = ri.compare(sign * values, SECOND, top=0)
    assert {pair["b"] for pair in result.pairs.to_pylist()} == {"v6"}
    assert noted(result, "As many were tied in the other")


def test_groups_that_are_alike_keep_their_own_taus():
    values = related().round(1)
    values[SECOND, 1] = values[SECOND, 1][::-1]
    result = ri.compare(values[:, :2], SECOND)
    [pair] = result.pairs.to_pylist()
    assert pair["tau_1"] == pytest.approx(stats.kendalltau(*values[~SECOND, :2].T).statistic)
    assert not noted(result, "tied in the other")


def test_a_yes_or_no_that_is_rare_in_one_group_is_left_out_and_counted():
    values = related()
    values[:, 0] = values[:, 0] > np.where(SECOND, 1.7, 0.9)
    result = ri.compare(values, SECOND)
    assert result.p == 5
    assert noted(result, "Left out 1 variable with ties too unlike between the groups")


def test_the_deeper_group_is_thinned():
    amounts = np.hstack([related(), np.exp(noise(1000, 20, 2) / 3)])
    counts = np.random.default_rng(0).poisson(amounts * np.where(SECOND, 200, 4)[:, None])
    assert ri.compare(counts / counts.sum(axis=1, keepdims=True) + 1e-9, SECOND).n_rejected > 5
    result = ri.compare(counts, SECOND, relative=True)
    assert result.n_rejected == 0 and noted(result, "% of its reads were kept")

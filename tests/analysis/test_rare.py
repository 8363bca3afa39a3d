"""Variables that are too rare to be listed do not count in a correction."""

from itertools import combinations

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._nulls import testable
from tests.support import noise


def related(n=80):
    data = noise(n, 6).round(1)
    data[:, 1] += 0.8 * data[:, 0]
    return data


def singletons(n=80, p=60):
    return np.eye(n)[:, :p]


@pytest.mark.parametrize("first", [None, 4])
def test_the_count_is_that_of_the_pairs_whose_variables_can_reach_a_level(first):
    least = np.array([0, 0.1, 0, 1e-3, 1e-3, 0, 0.02, 1e-5])
    pairs = [(a, b) for a, b in combinations(range(8), 2) if first is None or a < first <= b]
    tests = testable.Testable.of_pairs(least, first)
    for level in 1e-9, 1e-5, 5e-4, 0.02, 0.5:
        assert tests.count(level) == sum(max(least[a], least[b]) <= level for a, b in pairs)
    for expected in 1e-4, 0.01, 0.05, 3:
        level = tests.level(expected)
        assert level * tests.count(level) <= expected * (1 + 1e-12)
        assert level * 1.001 * tests.count(level * 1.001) > expected


@pytest.mark.parametrize(
    "rate", [ErrorRate(0.05), ErrorRate(0.05, True), ErrorRate(0.05, False, True)]
)
def test_hopeless_tests_change_no_correction(rate):
    p_values = np.array([1e-4, 0.009, 0.012, 0.02, 0.3])
    tests = testable.Testable.of_pairs(np.r_[np.zeros(5), np.full(95, 0.4), 0], first=100)
    alone, among = rate.correct(p_values), rate.correct(np.r_[p_values, np.ones(95)], tests)
    assert among.steps == alone.steps and among.last_level == alone.last_level


@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_singletons_cost_a_pair_nothing(control):
    def first_pair(data):
        result = ri.test(data, method="hcl-tau", null="formula", ties="keep", control=control)
        return result.pairs.to_pylist()[0]

    alone, among = first_pair(related()), first_pair(np.hstack([related(), singletons()]))
    assert among["p_adjusted"] / among["p_unadjusted"] == pytest.approx(15, rel=0.01)
    assert among["p_unadjusted"] == pytest.approx(alone["p_unadjusted"], rel=0.3)


def test_in_a_screen_of_two_groups_three_rows_are_still_too_few():
    group = np.arange(80) % 2
    data = np.hstack([related() + group[:, None] * np.eye(6)[2], singletons(), singletons()[::-1]])
    data[:, 6:] = data[:, 6:] + 2 * np.roll(data[:, 6:], 1, 0) + 3 * np.roll(data[:, 6:], 5, 0)
    first = ri.screen(group, data, control="fdr").variables.to_pylist()[0]
    assert first["name"] == "v3"
    assert first["p_adjusted"] / first["p_unadjusted"] == pytest.approx(6)

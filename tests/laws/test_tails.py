from math import factorial, pi

import numpy as np
import pytest
from scipy import integrate

from benchmarks import shipped
from benchmarks.shipped import splitting
from benchmarks.shipped.enumeration import enumerated_tail
from benchmarks.shipped.splitting import shortened, splitting_tail
from rankindep_cli._laws import store
from rankindep_cli._laws.distributions import any_of
from rankindep_cli._laws.tails import lookup
from rankindep_cli._laws.tails.limits import chi_square_sum_tail, extrapolated_tail
from rankindep_cli._laws.tails.lookup import interpolated_tail, kendall_tail, pair_tail
from rankindep_cli._laws.tails.steps import DEPTH, Tail
from rankindep_cli._nulls import tables
from rankindep_cli._pairs.coefficients import COEFFICIENTS, aggregate_name, strength
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError
from tests.support import against_one, margin, shuffled


def worst_error(estimate, exact, depth):
    steps = estimate.chances >= depth
    return np.abs(estimate.chances / exact.p(estimate.strengths) - 1)[steps].max()


@pytest.mark.parametrize("n", range(2, 10))
def test_kendalls_tail_equals_enumeration(n):
    counted, enumerated = kendall_tail(n), enumerated_tail("tau", n)
    np.testing.assert_allclose(counted.strengths, enumerated.strengths, atol=1e-12)
    np.testing.assert_allclose(counted.chances, enumerated.chances, rtol=1e-12)


def test_kendalls_tail_keeps_its_precision_to_the_end():
    np.testing.assert_allclose(kendall_tail(60).chances[-2:] * float(factorial(60)), [120, 2])


@pytest.mark.parametrize("n", [30, 100])
@pytest.mark.slow
def test_splitting_finds_kendalls_exact_tail(n):
    estimate, exact = splitting_tail("tau", n, Resources()), kendall_tail(n)
    assert estimate.chances[-1] == DEPTH
    assert worst_error(estimate, exact, 1e-9) < 0.15
    assert worst_error(estimate, exact, 1e-12) < 0.30


@pytest.mark.parametrize("name", COEFFICIENTS)
@pytest.mark.slow
def test_splitting_agrees_with_enumeration_to_the_end_of_the_support(name):
    estimate, exact = splitting_tail(name, 9, Resources()), enumerated_tail(name, 9)
    assert estimate.strengths[-1] == exact.strengths[-1]
    assert worst_error(estimate, exact, 0) < 0.1


def test_a_tail_is_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(splitting, "_STEPS", 4)
    one, two = (splitting_tail("xi", 12, Resources(threads)) for threads in (1, 2))
    np.testing.assert_array_equal(one.strengths, two.strengths)
    np.testing.assert_array_equal(one.chances, two.chances)


@pytest.mark.parametrize("n", shipped.NS)
@pytest.mark.parametrize("name", COEFFICIENTS)
def test_tails_give_the_shipped_tables_upper_points(name, n):
    tail = pair_tail(name, n)
    for p in shipped.PS:
        table = store.read(store.SHIPPED / store.file_name(tables.identity(n, p, 0)))[1]
        maxima = table[aggregate_name("max", name)]
        for level in (0.1, 0.05, 0.01):
            point = np.quantile(maxima, 1 - level, method="higher")
            predicted = any_of(tail.p([point]), p * (p - 1) // (1 if name == "xi" else 2))[0]
            allowed = margin(level, 4999) + 0.05 * level  # The tail has its own error.
            assert abs(predicted - np.mean(maxima >= point - 1e-12)) < allowed, (p, level)


@pytest.mark.slow
def test_extrapolation_in_n_finds_kendalls_exact_tail():
    estimate = extrapolated_tail("tau", 900, kendall_tail(256).cut(), 256)
    assert worst_error(estimate, kendall_tail(900), 1e-13) < 0.03


@pytest.mark.parametrize("name", ["d", "r", "tau-star", "xi", "rho"])
@pytest.mark.slow
def test_extrapolation_in_n_agrees_with_plain_simulation(name):
    ys = shuffled(3, 60_000, 400)
    sample = strength(name, against_one(ys[0], ys[1:], name))
    tail = pair_tail(name, 400)
    for level in (0.3, 0.05, 0.003):
        assert (
            abs(np.mean(sample >= tail.critical(level)) - level)
            < margin(level, 60_000) + 0.02 * level
        )


@pytest.mark.parametrize("n", [33, 38, 48, 55, 85, 170, 230])
@pytest.mark.slow
def test_interpolation_in_n_finds_kendalls_exact_tail(n):
    low = max(k for k in lookup.SHIPPED_NS if k < n)
    high = min(k for k in lookup.SHIPPED_NS if k > n)
    estimate = interpolated_tail("tau", n, {k: kendall_tail(k).cut() for k in (low, high)})
    assert worst_error(kendall_tail(n), estimate, 1e-13) < 0.02
    assert estimate.chances[-1] == DEPTH


@pytest.mark.parametrize(("name", "n"), [("d", 38), ("xi", 48), ("rho", 34)])
@pytest.mark.slow
def test_interpolation_in_n_agrees_with_splitting(name, n):
    direct = splitting_tail(name, n, Resources())
    assert worst_error(direct, pair_tail(name, n), 1e-12) < 0.12


@pytest.mark.parametrize("name", COEFFICIENTS)
def test_the_tails_of_the_fewest_rows_are_those_of_every_permutation(name):
    for n in range(COEFFICIENTS[name].least_n, 10):
        exact = enumerated_tail(name, n)
        np.testing.assert_allclose(pair_tail(name, n).p(exact.strengths), exact.chances, rtol=1e-12)


def test_a_shipped_tail_is_as_it_would_be_rebuilt_and_its_rounding_is_safe():
    direct, found = splitting_tail("r", 12, Resources()), pair_tail("r", 12)
    np.testing.assert_array_equal(found.strengths, shortened(direct).strengths)
    ratios = found.p(direct.strengths) / direct.chances
    assert ratios.min() >= 1 and ratios.max() < 1.001
    assert not found.is_bound(direct.strengths[-1])


def test_the_limit_of_d_has_its_mean_variance_and_far_tail():
    q, tail = chi_square_sum_tail()
    mean = q[0] + integrate.simpson(tail, x=q)
    assert mean == pytest.approx(pi**4 / 36, rel=1e-4)
    assert q[0] ** 2 + integrate.simpson(2 * q * tail, x=q) - mean**2 == pytest.approx(
        2 * (pi**4 / 90) ** 2, rel=1e-3
    )
    kappa = 2.46665688  # Far out, the largest term decides: kappa times a chi-square's tail.
    assert tail[-1] == pytest.approx(kappa * np.exp(-40) / np.sqrt(40 * pi), rel=0.02, abs=0)


def test_steps_round_down_and_the_end_is_a_bound():
    tail = Tail(np.array([0, 0.3, 0.6]), np.array([1, 0.1, 0.01]))
    np.testing.assert_array_equal(tail.p([-1, 0.7 - 0.4, 0.59, 0.6, 1]), [1, 0.1, 0.1, 0.01, 0.01])
    assert tail.is_bound([0.6, 0.61]).tolist() == [False, True]
    assert (tail.critical(0.1), tail.critical(0.001)) == (0.3, np.inf)


def test_a_lost_shipped_tail_asks_for_a_reinstall(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "SHIPPED", tmp_path)
    with pytest.raises(RankindepError, match="Reinstall"):
        pair_tail.__wrapped__("d", 12)

"""How often each route rejects when the variables are independent. All runs are seeded."""

from functools import cache

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._data.ranking import rank
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._measures.scan import Scan
from rankindep_cli._nulls.draws import Experiment, FreeRanks
from rankindep_cli._nulls.laws import FromOnePair, Simulated
from rankindep_cli._nulls.statistics import Shape, Sum
from rankindep_cli._nulls.tables import ONE_PASS, STORABLE
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.pair_sets import Triangle
from tests.analysis.mutual.test_pairs import moving_average
from tests.support import index, margin, noise, shuffled


def null_data(n, p, runs, names):
    """Aggregates of independent columns from NumPy's generator, which the tables never use."""
    pieces = [
        Scan.of_ranks(shuffled(k, 100, p, n), names).add_up().over() for k in range(runs // 100)
    ]
    return {column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]}


@pytest.mark.slow
def test_every_simulated_method_has_its_nominal_size_at_n_16():
    n, p, runs = 16, 8, 4000
    table = Experiment(FreeRanks.of(n, p, STORABLE), 0).draw(range(4999))
    data = null_data(n, p, runs, STORABLE)
    for method in METHODS.values():
        size = np.mean(Simulated(method, Shape(n, Triangle(p)), table).p_value(data) <= 0.05)
        lowest = 0.025 if method.is_maximum else 0.05 - margin(0.05, runs, 4999)  # Discreteness.
        assert lowest <= size <= 0.05 + margin(0.05, runs, 4999), method.name


@pytest.mark.slow
def test_every_method_has_its_nominal_size_without_a_table():
    n, p, runs = 50, 100, 6000
    data = null_data(n, p, runs, ONE_PASS)
    tail = cache(lambda name: pair_tail(name, n))
    for method in METHODS.values():
        if method.coefficients <= ONE_PASS:
            assert method.has_formula
            p_values = FromOnePair(method, Shape(n, Triangle(p)), tail).p_value(data)
            for level in (0.05, 0.01):
                size = np.mean(p_values <= level)
                lowest = level * (0.7 if method.is_combined else 0.9) - margin(level, runs)
                assert lowest <= size <= level + margin(level, runs), (method.name, level)


UNTIDY = {
    "binary": lambda rng, shape: rng.integers(2, size=shape) * 1.0,
    "five levels": lambda rng, shape: rng.integers(5, size=shape) * 1.0,
    "80% zeros": lambda rng, shape: rng.exponential(size=shape) * (rng.random(shape) > 0.8),
    "20% missing": lambda rng, shape: np.where(
        rng.random(shape) < 0.2, np.nan, rng.poisson(3, shape)
    ),
}


@pytest.mark.parametrize("kind", UNTIDY)
@pytest.mark.slow
def test_size_with_ties_broken_on_untidy_data_sorted_by_its_first_column(kind):
    """A data set's disjoint pairs of columns are independent tests, which makes many cheaply."""
    data = UNTIDY[kind](np.random.default_rng(1), (50, 80_000))
    first, second = data.T.reshape(2, -1, 50)
    order = np.argsort(first, axis=1)
    ranks = rank(
        np.vstack([np.take_along_axis(side, order, 1) for side in (first, second)]), 0
    ).ranks
    taus = compute(*ranks.reshape(2, -1, 1, 50), ["tau"])["tau"][:, 0, 0]
    tail = pair_tail("tau", 50)
    for level in (0.05, 0.5):
        attained = tail.chances[tail.chances <= level][0]
        assert np.mean(tail.p(abs(taus)) <= level) == pytest.approx(
            attained, abs=margin(level, len(taus))
        )


@pytest.mark.slow
def test_band_keeps_its_level_under_dependence_inside_the_band():
    runs = 200
    size = np.mean(
        [ri.test(moving_average(50, 20, k), band=2, alpha=0.2).reject for k in range(runs)]
    )
    assert 0.05 < size <= 0.2 + margin(0.2, runs)


@pytest.mark.slow
def test_the_realised_false_discovery_rate():
    """Fifteen of the 66 pairs are dependent, so Benjamini and Hochberg's rate is 0.2 x 51/66."""
    shares = []
    for seed in range(400):
        data = noise(60, 12, seed)
        data[:, :6] += noise(60, 1, seed + 1000)
        pairs = ri.test(data, method="hcl-tau", control="fdr", alpha=0.2, threads=1).pairs
        shares.append(np.mean([index(name) >= 6 for name in pairs["b"].to_pylist()]))
    assert np.mean(shares) == pytest.approx(0.2 * 51 / 66, abs=0.025)


def test_a_sum_with_no_known_null_is_refused():
    with pytest.raises(ValueError, match="larger direction"):
        Sum("xi")
    with pytest.raises(ValueError, match="variance"):
        Sum("r", is_square=True)

"""The caution that rows follow one another: when it is given, and when it is not."""

import numpy as np
import pytest
from rankindep_cli._design.doubting.drift import drift_doubt
from scipy.signal import lfilter

from rankindep_cli._data.matrix import Matrix, Study
from rankindep_cli._data.ranking import random_ranks
from rankindep_cli._data.sample import Sample


def doubt_of(values, rng):
    sample = Sample.of(Study(Matrix(values, ("v",) * len(values))))
    return drift_doubt(sample, random_ranks(values, rng))


def warnings_in(runs, generate):
    rng = np.random.default_rng(0)
    return sum(doubt_of(generate(rng), rng) is not None for _ in range(runs))


def correlated(rng, p, n, correlation):
    shared = rng.normal(size=n)
    own = rng.normal(size=(p, n))
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own


def walks(rng, p, n):
    return rng.normal(size=(p, n)).cumsum(axis=1)


@pytest.mark.parametrize(("p", "n"), [(200, 60), (5, 100), (2, 1000)])
def test_random_walks_are_noticed(p, n):
    assert warnings_in(50, lambda rng: walks(rng, p, n)) >= 48


def test_noisy_trends_are_noticed():
    trend = np.linspace(0, 6, 200)
    assert warnings_in(20, lambda rng: trend + rng.normal(size=(4, 200))) == 20


def test_series_are_noticed_beside_a_time_column_and_through_gaps():
    def generate(rng):
        series = lfilter([1], [1, -0.95], rng.normal(size=(6, 1000)))
        series[3:, :700] = np.nan
        return np.vstack([np.arange(1000), series])

    assert warnings_in(20, generate) == 20


def test_the_note_counts_the_series_and_one_is_not_enough():
    rng = np.random.default_rng(1)
    values = np.vstack([walks(rng, 2, 500), rng.normal(size=(8, 500))])
    doubt = doubt_of(values, rng)
    assert "serially dependent: in 2 of 10 variables" in doubt.caution.text
    assert doubt_of(values[1:], rng) is None


@pytest.mark.parametrize("correlation", [0, 0.9, 1])
@pytest.mark.parametrize(("p", "n"), [(2, 5), (3, 12), (10, 25), (500, 30), (10, 400)])
def test_independent_rows_pass(p, n, correlation):
    assert warnings_in(200, lambda rng: correlated(rng, p, n, correlation)) <= 1


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("key", [np.positive, np.round, np.sign])
@pytest.mark.parametrize(("n", "correlation"), [(60, 0.95), (500, 0.8), (500, 0.99999)])
def test_a_file_sorted_by_one_column_passes(n, correlation, key, direction):
    def generate(rng):
        values = correlated(rng, 8, n, correlation)
        values[0] = key(values[0])
        return values[:, np.argsort(direction * values[0], kind="stable")]

    assert warnings_in(50, generate) <= 1


@pytest.mark.parametrize("shape", [(0, 0), (1, 50), (3, 0), (3, 2)])
def test_tiny_matrices_pass(shape):
    assert warnings_in(1, lambda rng: walks(rng, *shape)) == 0

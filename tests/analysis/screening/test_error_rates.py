"""The chance of a false rejection, on generated data."""

import numpy as np
import pytest

from tests.analysis.screening.support import rejected, screen

N, P, RUNS = 48, 100, 400
TIME = np.arange(float(N))


def independent(rng):
    return TIME, rng.normal(size=(P, N)), 0


def correlated(rng):
    return TIME, 2 * rng.normal(size=N) + rng.normal(size=(P, N)), 0


def partly_dependent(rng):
    ys = rng.normal(size=N) + rng.normal(size=(P, N))
    ys[:40] += 6 * np.sin(TIME / 4)
    return TIME, ys, 40


def sparse_counts_with_tied_sorted_x(rng):
    return TIME // 12, rng.poisson(0.2, (P, N)), 0


def gaps_that_follow_x(rng):
    ys = rng.normal(size=(P, N))
    ys[:, :20] = np.nan
    return TIME, ys, 0


@pytest.mark.parametrize(
    "generate",
    [
        independent,
        correlated,
        partly_dependent,
        sparse_counts_with_tied_sorted_x,
        gaps_that_follow_x,
    ],
)
@pytest.mark.slow
def test_family_wise_error_of_the_stepdown(generate):
    rng = np.random.default_rng(11)
    errors = found = 0
    for seed in range(RUNS):
        x, ys, dependent = generate(rng)
        selected = rejected(screen(x, ys, method="bmb1", stepdown=True, draws=319, seed=seed))
        errors += any(j >= dependent for j in selected)
        found += sum(j < dependent for j in selected)
    assert abs(errors / RUNS - 0.05) <= 3 * np.sqrt(0.05 * 0.95 / RUNS)
    assert found >= 0.95 * dependent * RUNS

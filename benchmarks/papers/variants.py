"""Tests that the package does not offer. They are here to explain printed values."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np

from benchmarks.papers.trials import ALPHA, Trial
from rankindep_cli._analysis.methods import Method
from rankindep_cli._laws.distributions import normal_tail
from rankindep_cli._pairs.coefficients import COEFFICIENTS


@dataclass(frozen=True)
class Variant:
    """A further line of a table: another way to get the rates of these methods."""

    label: str
    rate: Callable[[Trial, Method], float]
    methods: tuple[str, ...]


def two_sided(trial: Trial, method: Method) -> float:
    """Return a sum's asymptotic rate if it also rejected far below its null mean."""
    statistic = method.parts[0].statistic
    z = statistic.statistic(trial.aggregates[statistic.column], trial.shape)
    return float(np.mean(2 * normal_tail(np.abs(z)) <= ALPHA))


def limit_variance(trial: Trial, method: Method) -> float:
    """Return the asymptotic rate of Kendall's maximum with 4 / 9n for the variance of tau."""
    statistic, n = method.parts[0].statistic, trial.shape.n
    inflation = sqrt(COEFFICIENTS["tau"].variance(n) * 9 * n / 4)
    p_values = statistic.p_asymptotic(inflation * trial.aggregates[statistic.column], trial.shape)
    return float(np.mean(p_values <= ALPHA))

"""Corrections for many tests. Each takes the p-values in ascending order."""

from dataclasses import dataclass

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Corrected:
    """Adjusted p-values, and the number rejected in each step.

    The levels are what an unadjusted p-value had to reach, in the first step and the last tried.
    """

    p_adjusted: Floats
    steps: tuple[int, ...]
    first_level: float
    last_level: float


def bonferroni(p_values: Floats, alpha: float, *, stepdown: bool) -> Corrected:
    """With `stepdown`, correct the tests not yet rejected again, until no more are (Holm)."""
    m, steps, active = len(p_values), list[int](), p_values
    adjusted = np.minimum(np.maximum.accumulate((m - np.arange(m) * stepdown) * p_values), 1)
    while len(active) and (stepdown or not steps):
        level = alpha / len(active)
        if not (rejected := int(np.count_nonzero(len(active) * active <= alpha))):
            break
        steps.append(rejected)
        active = active[rejected:]
    return Corrected(adjusted, tuple(steps), alpha / m, level)


def benjamini_hochberg(p_values: Floats, alpha: float) -> Corrected:
    """Reject the k smallest p-values, for the largest k whose k-th is at most alpha k / m."""
    m = len(p_values)
    adjusted = false_discovery_p(p_values, np.arange(1, m + 1), m)
    rejected = int(np.count_nonzero(adjusted <= alpha))
    level = alpha * max(rejected, 1) / m
    return Corrected(adjusted, (rejected,) if rejected else (), level, level)


def false_discovery_p(p_values: Floats, as_small: Ints, tests: int) -> Floats:
    """Return Benjamini and Hochberg's adjusted p-values. `as_small[k]` tests reach the k-th."""
    ratios = np.where(as_small > 0, p_values * tests / np.maximum(as_small, 1), 1)
    return np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 1)

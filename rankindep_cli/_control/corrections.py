"""Corrections of the tests' own p-values. Each takes those in ascending order."""

from dataclasses import dataclass

import numpy as np

from rankindep_cli._nulls.testable import Testable
from rankindep_cli._runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Corrected:
    """The tests' fates, in the order given. The rejected ones come first.

    Attributes:
        steps: How many were rejected in each step that rejected any.
        first_level, last_level: What a test's own p-value had to reach, in the first step and in
            the last one tried.
    """

    p_adjusted: Floats
    steps: tuple[int, ...]
    first_level: float
    last_level: float


@dataclass(frozen=True)
class ErrorRate:
    """What is held at `alpha`: the chance of any false finding, or if `is_fdr` their mean share.

    Attributes:
        stepdown: Whether the tests not yet rejected are judged again, until no more are.
    """

    alpha: float
    is_fdr: bool = False
    stepdown: bool = False

    def correct(self, p_values: Floats, tests: Testable | None = None) -> Corrected:
        """Correct ascending p-values. If there were more `tests`, the others had p-values of 1."""
        tests = tests or Testable.every(len(p_values))
        if self.is_fdr:
            return _benjamini_hochberg(p_values, self.alpha, tests)
        if self.stepdown:
            return _holm(p_values, self.alpha, tests)
        return _bonferroni(p_values, self.alpha, tests)


def false_discovery_p(p_values: Floats, as_small: Ints, tests: Testable) -> Floats:
    """Return Benjamini and Hochberg's adjusted p-values. `as_small[k]` tests reach the k-th."""
    ratios = np.where(as_small > 0, p_values * tests.count(p_values) / np.maximum(as_small, 1), 1)
    least_from_here_on = np.minimum.accumulate(ratios[::-1])[::-1]
    return np.minimum(least_from_here_on, 1)


def _bonferroni(p_values: Floats, alpha: float, tests: Testable) -> Corrected:
    adjusted = np.minimum(tests.count(p_values) * p_values, 1)
    return Corrected(adjusted, _one_step(adjusted, alpha), tests.level(alpha), tests.level(alpha))


def _holm(p_values: Floats, alpha: float, tests: Testable) -> Corrected:
    counts = np.maximum(tests.count(p_values), np.arange(len(p_values)) + 1)
    tests_left = counts - np.arange(len(p_values))
    adjusted = np.minimum(np.maximum.accumulate(tests_left * p_values), 1)
    steps: list[int] = []
    done = 0
    while sum(steps) < len(p_values):
        done = sum(steps)
        rejected = int(np.count_nonzero((counts[done:] - done) * p_values[done:] <= alpha))
        if not rejected:
            break
        steps.append(rejected)
    return Corrected(adjusted, tuple(steps), tests.level(alpha), tests.level(alpha, done))


def _benjamini_hochberg(p_values: Floats, alpha: float, tests: Testable) -> Corrected:
    """Reject the k smallest p-values, for the largest k whose k-th is at most alpha k / tests."""
    adjusted = false_discovery_p(p_values, np.arange(1, len(p_values) + 1), tests)
    steps = _one_step(adjusted, alpha)
    level = tests.level(alpha * max(sum(steps), 1))
    return Corrected(adjusted, steps, level, level)


def _one_step(adjusted: Floats, alpha: float) -> tuple[int, ...]:
    rejected = int(np.count_nonzero(adjusted <= alpha))
    return (rejected,) if rejected else ()

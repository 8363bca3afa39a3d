"""Family-wise control by the largest statistic of each null draw.

In one step that is Westfall and Young's method, and in several Romano and Wolf's. It finds more
than Bonferroni's rule where the tests depend on each other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rankindep_cli._laws.tails.steps import rungs
from rankindep_cli._nulls.records import TailMaxima
from rankindep_cli._nulls.testable import Testable
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from .corrections import ErrorRate

_ROUNDING = 1e-9  # A draw's p-value that is larger by this share has reached the observed one.


@dataclass(frozen=True, eq=False)
class Compared:
    """The tests' fates, in the order given. The rejected ones come first.

    Attributes:
        is_bound: Where no draw reached the statistic, so that the true p-value may be smaller.
        steps: How many were rejected in each step that rejected any.
        critical_values: What a statistic had to exceed, in each step that was tried.
    """

    p_adjusted: Floats
    is_bound: Mask
    steps: tuple[int, ...]
    critical_values: tuple[float, ...]


class _Step(NamedTuple):
    critical_value: float
    rejected: int


def compare_with_maxima(statistics: Floats, maxima: TailMaxima, rate: ErrorRate) -> Compared:
    """Judge statistics that descend."""
    if rate.stepdown:
        reaching = np.maximum.accumulate(maxima.count_reaching(statistics))
    else:
        reaching = maxima.draws - np.searchsorted(np.sort(maxima.over_tail(0)), statistics)

    def step(start: int) -> _Step:
        critical_value = _critical_value(maxima.over_tail(start), rate.alpha)
        return _Step(critical_value, int(np.count_nonzero(statistics[start:] > critical_value)))

    p_adjusted = (1 + reaching) / (1 + maxima.draws)
    return Compared(p_adjusted, reaching == 0, *_take_steps(step, len(statistics), rate))


def compare_in_part(
    p_values: Floats, weights: Floats, maxima: TailMaxima, tests: Testable, rate: ErrorRate
) -> Compared:
    """Judge p-values that ascend, and that are each the best of a shuffled part and of others.

    The chance that any test is as small is at most the sum of two: that of the shuffled parts,
    by the draws, and that of the others, by Bonferroni's rule. The critical values are p-values.

    Args:
        p_values: Each is the least of its parts' p-values, over their weights.
        weights: Each test's weight of the shuffled part.
        maxima: Those of the shuffled parts' p-values, negated so that the least is the largest.
        tests: How many can reach each p-value.
        rate: What is held. It must be family-wise.
    """
    scale = weights.max() * (1 + _ROUNDING)
    unshuffled = np.cumsum(1 - weights[::-1])[::-1]  # In each tail.

    def chance(p: Floats, reaching: Ints, start: Indices | int) -> Floats:
        testable = np.maximum(tests.count(p) - start, 1) * (1 - weights.min())
        of_others = p * np.minimum(unshuffled[start], testable)
        return np.asarray((1 + reaching) / (1 + maxima.draws) + of_others)

    def reaching_in_tail(p: Floats, start: int) -> Ints:
        return np.searchsorted(np.sort(-maxima.over_tail(start)), p * scale, "right")

    def passing(p: Floats, start: int) -> Floats:
        return p[chance(p, reaching_in_tail(p, start), start) <= rate.alpha]

    def step(start: int) -> _Step:
        level = passing(np.append(0, rungs()), start).max(initial=0)
        return _Step(level, len(passing(p_values[start:], start)))

    if rate.stepdown:
        reaching = maxima.count_reaching(-p_values * scale)
        adjusted = chance(p_values, reaching, np.arange(len(weights)))
    else:
        reaching = reaching_in_tail(p_values, 0)
        adjusted = chance(p_values, reaching, 0)
    p_adjusted = np.minimum(np.maximum.accumulate(adjusted), 1)
    is_bound = (np.maximum.accumulate(reaching) == 0) & (p_adjusted < 1)
    return Compared(p_adjusted, is_bound, *_take_steps(step, len(p_values), rate))


def _take_steps(
    step: Callable[[int], _Step], tests: int, rate: ErrorRate
) -> tuple[tuple[int, ...], tuple[float, ...]]:
    """Return the `steps` and `critical_values`. `step` judges the tests from some place on."""
    steps: list[int] = []
    critical_values = []
    while sum(steps) < tests:
        critical_value, rejected = step(sum(steps))
        critical_values.append(critical_value)
        if rejected:
            steps.append(rejected)
        if not (rejected and rate.stepdown):
            break
    return tuple(steps), tuple(critical_values)


def _critical_value(draws: Floats, alpha: float) -> float:
    """Return the draw that a statistic must beat for its p-value to reach alpha."""
    possible_p = np.arange(1, len(draws) + 1) / (1 + len(draws))
    place = len(draws) - np.count_nonzero(possible_p <= alpha)
    return float(np.partition(draws, place)[place])

"""Family-wise control by the largest statistic of each null draw.

In one step that is Westfall and Young's method, and in several Romano and Wolf's. It finds more
than Bonferroni's rule where the tests depend on each other.
"""

from dataclasses import dataclass

import numpy as np

from rankindep_cli._nulls.records import TailMaxima
from rankindep_cli._runtime.arrays import Floats, Mask
from .corrections import ErrorRate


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


def compare_with_maxima(statistics: Floats, maxima: TailMaxima, rate: ErrorRate) -> Compared:
    """Judge statistics that descend."""
    if rate.stepdown:
        reaching = np.maximum.accumulate(maxima.count_reaching(statistics))
    else:
        reaching = maxima.draws - np.searchsorted(np.sort(maxima.over_tail(0)), statistics)

    steps: list[int] = []
    critical_values = []
    while sum(steps) < len(statistics):
        done = sum(steps)
        critical_values.append(_critical_value(maxima.over_tail(done), rate.alpha))
        rejected = int(np.count_nonzero(statistics[done:] > critical_values[-1]))
        if rejected:
            steps.append(rejected)
        if not (rejected and rate.stepdown):
            break
    return Compared(
        p_adjusted=(1 + reaching) / (1 + maxima.draws),
        is_bound=reaching == 0,
        steps=tuple(steps),
        critical_values=tuple(critical_values),
    )


def _critical_value(draws: Floats, alpha: float) -> float:
    """Return the draw that a statistic must beat for its p-value to reach alpha."""
    possible_p = np.arange(1, len(draws) + 1) / (1 + len(draws))
    place = len(draws) - np.count_nonzero(possible_p <= alpha)
    return float(np.partition(draws, place)[place])

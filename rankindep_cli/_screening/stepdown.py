"""From the maxima of the draws to adjusted p-values and steps, for bootstrap and shuffles alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._matrix import Floats
from rankindep_cli._screening.maxima import TailMaxima
from rankindep_cli._screening.options import ScreenOptions
from rankindep_cli._wording import counted

_FEW_DRAWS_BEYOND_CUTOFF = 20


@dataclass(frozen=True, eq=False)
class Decision:
    """`steps` counts those rejected in each step, and `critical_values` has each step tried."""

    p_adjusted: Floats
    p_is_bound: NDArray[np.bool_]
    steps: tuple[int, ...]
    critical_values: list[float]
    notes: tuple[str, ...]


def decide(statistics: Floats, maxima: TailMaxima, options: ScreenOptions) -> Decision:
    """Judge statistics that descend, in one step or by Romano and Wolf's stepdown."""
    draws = maxima.draws
    if options.stepdown:
        reaching = np.maximum.accumulate(maxima.count_reaching(statistics))
    else:
        reaching = draws - np.searchsorted(np.sort(maxima.over_tail(0)), statistics)
    notes = []
    if options.alpha * (draws + 1) < _FEW_DRAWS_BEYOND_CUTOFF:
        notes.append(
            f"With {counted(draws, 'draw')} the cut-off for level {options.alpha:g} is rough, and "
            "the selection can change much with --seed. More --draws steady it."
        )
    steps, critical_values = _step_down(statistics, maxima, options)
    return Decision(
        (1 + reaching) / (1 + draws), reaching == 0, steps, critical_values, tuple(notes)
    )


def _step_down(
    statistics: NDArray[np.float64], maxima: TailMaxima, options: ScreenOptions
) -> tuple[tuple[int, ...], list[float]]:
    """Return the number rejected in each step, and the critical value of each step tried."""
    # The critical value is the draw that a statistic must beat for its p-value to reach alpha.
    possible_p = np.arange(1, maxima.draws + 1) / (1 + maxima.draws)
    place = maxima.draws - np.count_nonzero(possible_p <= options.alpha)
    steps: list[int] = []
    critical_values: list[float] = []
    done = 0
    while done < len(statistics):
        critical_values.append(float(np.partition(maxima.over_tail(done), place)[place]))
        rejected = int(np.count_nonzero(statistics[done:] > critical_values[-1]))
        if rejected:
            steps.append(rejected)
            done += rejected
        if not (rejected and options.stepdown):
            break
    return tuple(steps), critical_values

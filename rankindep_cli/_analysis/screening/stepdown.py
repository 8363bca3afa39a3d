"""From the maxima of the draws to adjusted p-values and steps, for bootstrap and shuffles alike."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.plan import resolves
from rankindep_cli._analysis.screening.maxima import TailMaxima
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.selection import Observed, Selection
from rankindep_cli._nulls.tails.steps import ROUNDING
from rankindep_cli._runtime.wording import counted


def select_by_maxima(
    observed: Observed, maxima: TailMaxima, options: ScreenOptions, scale: float = 1
) -> Selection:
    """Judge statistics that descend, in one step or by Romano and Wolf's stepdown.

    A statistic is `scale` times a strength. A shuffle that equals one but for rounding reaches it.
    """
    statistics, rounding = scale * observed.strengths, 0 if options.uses_bootstrap else ROUNDING
    reached = statistics - rounding
    draws = maxima.draws
    if options.stepdown:
        reaching = np.maximum.accumulate(maxima.count_reaching(reached))
    else:
        reaching = draws - np.searchsorted(np.sort(maxima.over_tail(0)), reached)
    notes = []
    if not resolves(draws, options.alpha):
        notes.append(
            f"With {counted(draws, 'draw')} the cut-off for level {options.alpha:g} is rough, and "
            "the selection can change much with --seed. More --draws steady it."
        )
    steps, critical_values = _step_down(reached, maxima, options)
    return Selection(
        *observed[:3],
        method=options.method if options.uses_bootstrap else options.coefficient,
        coefficient=options.coefficient,
        p_adjusted=(1 + reaching) / (1 + draws),
        p_unadjusted=None,
        p_is_bound=reaching == 0,
        steps=steps,
        statistic=float(statistics[0]),
        critical_value=critical_values[0],
        first_cutoff=critical_values[0] / scale,
        last_cutoff=critical_values[-1] / scale,
        can_reject=scale * observed.largest - rounding > critical_values[0],
        p_source="simulated" if options.uses_bootstrap else "permutation",
        notes=tuple(notes),
        draws=draws,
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

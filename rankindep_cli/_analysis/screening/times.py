"""The times of a screen for a cycle: their unit, and whether they could show one."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.clock import unit_of, usual_step
from rankindep_cli._data.matrix import Predictor, Study
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, RankindepError, quote

_LEAST_CYCLES = 0.75  # Less of a cycle is only a bend.
_LEAST_PHASES = 3  # A level, a cosine and a sine take so many.


def with_clock(study: Study, period: float) -> Study:
    """Return the study with its x as a number that has this period. Dates get a unit."""
    x = study.x
    assert x is not None
    if x.levels:
        raise RankindepError(
            f"{option('period')} needs x as numbers or dates, and {quote(x.name)} has labels such "
            f"as {quote(x.levels[0])}. Write the times as numbers, or if the samples' names hold "
            f"them, give {option('x', '@names')}."
        )
    if not (x.is_date and usual_step(x.values)):
        return replace(study, x=replace(x, period=period))
    unit = unit_of(usual_step(x.values))
    start = unit.start_before(x.values)
    times = (x.values - start.astype("datetime64[s]").astype(float)) / unit.seconds
    note = Assumption(f"x is a date, so the period and the peaks are in {unit.name}s from {start}.")
    matrix = replace(study.matrix, notes=(*study.matrix.notes, note))
    return replace(study, matrix=matrix, x=Predictor(times, x.name, period=period))


def cycles_in(x: Predictor) -> float:
    """Count the cycles that x covers. Each time stands for the step around it."""
    assert x.period
    return float(np.ptp(x.values) + usual_step(x.values)) / x.period


def check_times(x: Predictor) -> None:
    assert x.period
    period = option("period", int(x.period) if x.period % 1 == 0 else x.period)
    if not np.isfinite(x.values).all():
        raise RankindepError(
            f"{period} needs finite times, and x ({x.name!r}) has an infinite one."
        )
    if cycles_in(x) < _LEAST_CYCLES:
        raise RankindepError(
            f"{period} needs about a whole cycle, but x ({x.name!r}) runs only from "
            f"{x.values.min():g} to {x.values.max():g}. Give the period in x's own units."
        )
    phases = np.unique(np.round(x.values / x.period % 1, 6) % 1)
    if len(phases) < _LEAST_PHASES:
        raise RankindepError(
            f"{period} needs rows from at least three points of the cycle, and x ({x.name!r}) has "
            f"{len(phases)}, since its usual step is {usual_step(x.values):g}. Give the period in "
            "x's own units."
        )

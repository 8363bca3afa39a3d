"""The evidence that several series share a season."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices
from ..dated import clock_of
from ..evidence import MOST_VARIABLES
from ..seasons import LEAST_CYCLES, REGULAR, rises, times
from ..serial import steps_within, still_rows

# Of undated rows that are quarters, working days, days, months, hours, half-hours or weeks.
_PERIODS = (4, 5, 7, 12, 24, 48, 52)
_PERIODS_OF_DAYS = (5, 7)
_DAY = 86_400
_CYCLES = (_DAY, 7 * _DAY, 365.25 * _DAY)  # In seconds, as dates are.
_SHORTEST_CYCLE = 1.5  # In rows, since a season needs two phases.
_FALSE_ALARM = 0.03  # For each period, by Bonferroni's correction over the series.
_SLACK = 1.3  # What a memory longer than one row can add to a ratio of variances.


class _SeasonalFit(NamedTuple):
    """An analysis of variance by phase: each variable's p-value, and the AIC of them all."""

    p_values: Floats
    criterion: float


def find_season(sample: Sample) -> int | None:
    """Return the period in which the steps of at least two series, or their sizes, most differ.

    With two tables, or in a screen, each side must have such a series.
    """
    if sample.n < LEAST_CYCLES * min(_PERIODS) or len(sample.names) + (sample.x is not None) < 2:
        return None
    firsts = _thinned(sample.values[: sample.first])
    series = np.vstack([firsts, _thinned(sample.opposite)])
    steps = rises(series, sample)
    steps[:, still_rows(sample)] = np.nan  # Closed days are dropped, and are no season.
    scores = np.vstack([steps, mid_ranks(abs(steps)) - 0.5])
    clock = times(sample)

    criteria = {}
    for period in _possible_periods(sample):
        if LEAST_CYCLES * period <= clock.max(initial=0) + 1:
            fit = _fit(scores, clock, period)
            of_series = fit.p_values.reshape(2, -1).min(axis=0)  # By its steps or their sizes.
            if _weaker_of_best_pair(of_series, len(firsts)) * len(of_series) <= _FALSE_ALARM:
                criteria[period] = fit.criterion
    return min(criteria, key=lambda period: criteria[period], default=None)


def _thinned(series: Floats) -> Floats:
    return series[:: 1 + len(series) // MOST_VARIABLES]


def _possible_periods(sample: Sample) -> tuple[int, ...]:
    """Return the seasons that these rows could have. Dates leave one, or two if they are days."""
    clock = clock_of(sample)
    if clock is None:
        return _PERIODS
    intervals = np.nan_to_num(steps_within(clock.values, sample))
    is_shuffled = min((intervals > 0).mean(), (intervals < 0).mean()) > 1 - REGULAR
    if is_shuffled and clock.is_date:
        return ()
    usual = np.median(np.abs(intervals))
    if not usual:
        return _PERIODS
    return _periods_at(float(usual)) if clock.is_date else ()  # Years have no season.


def _periods_at(interval: float) -> tuple[int, ...]:
    """Return the rows in the shortest cycle of the calendar, for rows so many seconds apart."""
    for cycle in _CYCLES:
        if cycle > _SHORTEST_CYCLE * interval:
            period = round(cycle / interval)
            return _PERIODS_OF_DAYS if period == 7 else (period,)
    return ()


def _fit(scores: Floats, clock: Indices, period: int) -> _SeasonalFit:
    """Compare the variance of centred `[variable, row]` between and within the phases."""
    rows = (~np.isnan(scores)).sum(axis=1)
    free = np.maximum(rows - period, 1)
    total = np.nansum(scores**2, axis=1)
    within = np.nansum(less_group_means(scores, clock % period) ** 2, axis=1)
    variances = within / free + 1e-12
    ratios = (total - within) / (period - 1) / variances
    return _SeasonalFit(
        p_values=fdtrc(period - 1, free, np.maximum(ratios, 0) / _SLACK),
        criterion=float(np.sum(np.log(variances) * rows + 2 * period)),
    )


def _weaker_of_best_pair(p_values: Floats, first: int) -> float:
    """Return the larger p-value of the best pair. Any series after the `first` are opposite."""
    if first < len(p_values):
        return max(p_values[:first].min(), p_values[first:].min())
    return np.sort(p_values)[1]

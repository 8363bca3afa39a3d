"""The steps for series that repeat every so many rows. A row's phase is its place in the season."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError
from .evidence import share_between, some_of, unit_ranks
from .strata import sort_by_group

LEAST_CYCLES = 3  # Each phase needs so many rows to compare.
REGULAR = 0.9  # If this share of the dates are one step apart, a longer step means missing rows.

_HOURS_A_DAY = 24
_LEAST_DAYS = 13  # About two weeks, and so two weekends.
_STARTS_A_DAY = 4  # The file may begin at any hour, so a weekend is tried from every sixth.
_WEEKEND_Z = 2.5  # The z from which weekends differ. A false one costs little power.


def with_phases(sample: Sample, season: int) -> Sample:
    """Give each row its phase.

    A season of hours, or of parts of hours, is a day. Then the weekend may get phases of its own.
    """
    clock = times(sample)
    longest = clock.max(initial=0) + 1
    if longest < LEAST_CYCLES * season:
        raise RankindepError(
            f"{option('season', season)} needs a series of at least {LEAST_CYCLES * season:,} "
            f"rows, and the longest has {longest:,}. Check the number, or leave it out."
        )
    if season % _HOURS_A_DAY == 0 and longest >= _LEAST_DAYS * season:
        with_weekends = _phases_with_weekends(sample, clock, day=season)
        if with_weekends is not None:
            return replace(sample, phases=with_weekends).with_notes(
                "Two days in seven differ from the others, as weekends do, and got a season of "
                "their own."
            )
    return replace(sample, phases=clock % season)


def group_by_phase(sample: Sample) -> Sample:
    """Split each group by phase, since the spread of a series has a season too."""
    assert sample.phases is not None
    groups = sample.group_of_rows * (sample.phases.max() + 1) + sample.phases
    return sort_by_group(replace(sample, groups=groups))


def times(sample: Sample) -> Indices:
    """Count each row's steps from the start of its series, with those that its dates skip.

    The rows need not be sorted by group.
    """
    groups = sample.group_of_rows
    order = np.argsort(groups, kind="stable")
    is_start = np.diff(groups[order], prepend=-1) != 0
    steps = np.ones(sample.n)
    for dates in sample.dates:
        intervals = np.abs(np.diff(dates.values[order], prepend=np.nan))
        usual = np.median(np.nan_to_num(intervals))
        if usual > 0:
            by_dates = np.nan_to_num(np.round(intervals / usual), nan=1)
            if (by_dates[~is_start] == 1).mean() >= REGULAR:
                steps = by_dates
    running = np.cumsum(np.where(is_start, 0, steps)).astype(np.intp)
    at_start = np.maximum.accumulate(np.where(is_start, running, 0))
    result = np.empty(sample.n, np.intp)
    result[order] = running - at_start
    return result


def rises(values: Floats, sample: Sample) -> Floats:
    """Return the centred ranks of each value less what the one before it predicts.

    Args:
        values: Some series `[series, row]`. The result is NaN where they have no value before.
        sample: The sample whose groups they run in. Its rows need not be sorted by group.
    """
    groups = sample.group_of_rows
    order = np.argsort(groups, kind="stable")
    is_same_series = np.diff(groups[order]) == 0
    later = order[1:][is_same_series]
    earlier = order[:-1][is_same_series]
    ranks = unit_ranks(values)
    memory = (ranks[:, later] * ranks[:, earlier]).sum(axis=1, keepdims=True)
    unpredicted = np.full(values.shape, np.nan)
    with np.errstate(invalid="ignore", over="ignore"):
        unpredicted[:, later] = values[:, later] - memory * values[:, earlier]
    return mid_ranks(unpredicted) - 0.5


def _phases_with_weekends(sample: Sample, clock: Indices, day: int) -> Indices | None:
    """Return phases that set apart the two days in seven that differ most, if they clearly do.

    Args:
        sample: The series.
        clock: Their `times`.
        day: The number of rows in a day.
    """
    week = 7 * day
    hours = clock % day
    candidates = []
    for start in range(0, week, day // _STARTS_A_DAY):
        is_weekend = (clock - start) % week < 2 * day
        candidates.append(np.where(is_weekend, hours + day, hours))
    scores = np.nan_to_num(rises(some_of(sample.values), sample))
    evidence = [share_between(scores, phases, hours) for phases in candidates]
    best = int(np.argmax([each.share for each in evidence]))
    return candidates[best] if evidence[best].z >= _WEEKEND_Z else None

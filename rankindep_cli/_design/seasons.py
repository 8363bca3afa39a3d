"""Series that repeat every so many rows: each row's phase, and the caution that proposes one."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.wording import Caution, RankindepError
from .doubting.confounding import share_between, some_of, unit_ranks
from .strata import sort_by_group

_LEAST_CYCLES = 3
_PERIODS = (4, 5, 7, 12, 24, 48, 52)  # Of quarters, working days, days, months, hours and weeks.
_DAY = 86_400
_CYCLES = (_DAY, 7 * _DAY, 365.25 * _DAY)
_REGULAR = 0.9  # The share of dates that are one step apart, if a longer step means missing rows.
_FALSE_ALARM = 0.03
_MOST_SERIES = 200
_WEEKEND = 2.5  # The z from which it does. A false one costs little power.
_SLACK = 1.3  # What a longer memory than one row can add to a ratio of variances.


def times(sample: Sample) -> Indices:
    """Count each row's steps from the start of its series, with those that its dates skip."""
    groups = sample.group_of_rows
    order, steps = np.argsort(groups, kind="stable"), np.ones(sample.n)
    is_start = np.diff(groups[order], prepend=-1) != 0
    for dates in (each.values[order] for each in sample.labels if each.is_date):
        gaps = np.abs(np.diff(dates, prepend=np.nan))
        if (usual := np.median(np.nan_to_num(gaps))) > 0:
            found = np.nan_to_num(np.round(gaps / usual), nan=1)
            steps = found if (found[~is_start] == 1).mean() >= _REGULAR else steps
    counts = np.cumsum(np.where(is_start, 0, steps)).astype(np.intp)
    result = np.empty(sample.n, np.intp)
    result[order] = counts - np.maximum.accumulate(counts * is_start)
    return result


def group_by_phase(sample: Sample) -> Sample:
    assert sample.phases is not None
    groups = sample.group_of_rows * (sample.phases.max() + 1) + sample.phases
    return sort_by_group(replace(sample, groups=groups))


def with_phases(sample: Sample, season: int) -> Sample:
    """A season of hours, or of parts of hours, is a day, and then a weekend may have its own."""
    steps = times(sample)
    if steps.max(initial=0) + 1 < _LEAST_CYCLES * season:
        raise RankindepError(
            f"--season {season} needs a series of at least {_LEAST_CYCLES * season:,} rows, and "
            f"the longest has {steps.max(initial=0) + 1:,}. Check the number, or leave it out."
        )
    if season % 24 or steps.max() + 1 < 13 * season:
        return replace(sample, phases=steps % season)
    scores = np.nan_to_num(_steps(some_of(sample.values), sample))
    starts = range(0, 7 * season, season // 4)
    splits = [steps % season + season * ((steps - k) % (7 * season) < 2 * season) for k in starts]
    evidence = [share_between(scores, split, steps % season) for split in splits]
    best = int(np.argmax([share for share, _ in evidence]))
    if evidence[best][1] < _WEEKEND:
        return replace(sample, phases=steps % season)
    return replace(sample, phases=splits[best]).with_notes(
        "Two days in seven differ from the others, as weekends do, and got a season of their own."
    )


def _steps(values: Floats, sample: Sample) -> Floats:
    """Return the centred ranks of each value less what the one before it predicts, or NaN."""
    groups = sample.group_of_rows
    order, steps = np.argsort(groups, kind="stable"), np.full(values.shape, np.nan)
    now, before = (rows[np.diff(groups[order]) == 0] for rows in (order[1:], order[:-1]))
    ranks = unit_ranks(values)
    memory = (ranks[:, now] * ranks[:, before]).sum(axis=1, keepdims=True)
    with np.errstate(invalid="ignore", over="ignore"):
        steps[:, now] = values[:, now] - memory * values[:, before]
    return mid_ranks(steps) - 0.5


def _periods(sample: Sample) -> tuple[int, ...]:
    """Return the seasons that these rows could have. Dates leave one, or two if they are days."""
    for dates in (each.values for each in sample.labels if each.is_date):
        gaps = np.nan_to_num(np.delete(np.diff(dates), sample.bounds[1:-1] - 1))
        if min((gaps > 0).mean(), (gaps < 0).mean()) > 1 - _REGULAR:  # They are out of order.
            return ()
        if (usual := np.median(np.abs(gaps))) > 0:
            rows = [round(cycle / usual) for cycle in _CYCLES if cycle > 1.5 * usual]
            return (5, 7) if rows[:1] == [7] else tuple(rows[:1])
    return _PERIODS


def season_note(sample: Sample, *, serial: bool) -> Caution | None:
    """Propose the period in which the steps of at least two series, or their sizes, most differ.

    With two tables, or in a screen, each side must have such a series.
    """
    if sample.n < _LEAST_CYCLES * _PERIODS[0] or len(sample.names) + bool(sample.x) < 2:
        return None
    from scipy.special import fdtrc

    others = sample.opposite
    sides = [v[:: 1 + len(v) // _MOST_SERIES] for v in (sample.values[: sample.first], others)]
    rises = _steps(np.vstack(sides), sample)
    scores = np.vstack([rises, mid_ranks(abs(rises)) - 0.5])
    clock = times(sample)
    rows, totals = (~np.isnan(scores)).sum(axis=1), np.nansum(scores**2, axis=1)
    found = {}
    for period in (k for k in _periods(sample) if _LEAST_CYCLES * k <= clock.max(initial=0) + 1):
        left = np.nansum(less_group_means(scores, clock % period) ** 2, axis=1)
        free = np.maximum(rows - period, 1)
        ratios = (totals - left) / (period - 1) / (left / free + 1e-12)
        chances = fdtrc(period - 1, free, np.maximum(ratios, 0) / _SLACK).reshape(2, -1).min(axis=0)
        firsts, seconds = np.split(chances, [len(sides[0])])
        weaker = max(firsts.min(), seconds.min()) if len(seconds) else np.sort(firsts)[1]
        if weaker * len(chances) <= _FALSE_ALARM:
            found[period] = float(np.sum(np.log(left / free + 1e-12) * rows + 2 * period))
    if not found:
        return None
    period = min(found, key=found.__getitem__)
    return Caution(
        f"Several series repeat every {period} rows, and a season that they share makes them look "
        f"related. Add {'--serial ' * (not serial)}--season {period}."
    )

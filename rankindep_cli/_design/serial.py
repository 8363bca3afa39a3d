"""The steps for rows that follow one another in time. Each group is a series of its own."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted
from . import seasons
from .dated import MANY_SHARE_DATES
from .innovations import innovations, pasts

# Keeps the ties that are broken here apart from every other use of the same seed.
_STREAM = int.from_bytes(b"serial")
# An autoregression needs so many rows in all, and so many in the longest series.
_LEAST_ROWS = 10
_LEAST_IN_SERIES = 4
# Rows that repeat are dropped if independent series could explain at most this share of them.
_STILL_BY_CHANCE = 0.2
_BETWEEN_SERIES = 1 << 32  # In steps of time.


def drop_repeats(sample: Sample) -> Sample:
    """Drop the rows that are no new point in time."""
    sample = _drop_still_rows(sample)
    for which in range(len(sample.dates)):  # Each drop shortens the other dates too.
        sample = _drop_revised_rows(sample, sample.dates[which])
    return sample


def take_innovations(sample: Sample, seed: int, *, keep_ties: bool) -> Sample:
    """Replace the variables, and any x and covariates that are series, by their innovations.

    Args:
        sample: A sample whose rows are sorted by group, and oldest first within each.
        seed: Decides how the ties of coarse series are broken.
        keep_ties: Whether to give the sample the `pasts` of those, which keep their ties.
    """
    _refuse_unusable(sample)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
    bounds = sample.bounds

    def replaced(annotation: Predictor) -> Predictor:
        if not _is_series(annotation, sample):
            return annotation
        [values] = innovations(annotation.values[None], bounds, sample.phases, rng)
        return Predictor(values, annotation.name)

    is_unordered = sample.is_unordered[:, None]  # Each of its levels has a past of its own.
    series = np.where(is_unordered, np.nan, sample.values)
    result = replace(
        sample,
        pasts=pasts(series, bounds) if keep_ties else None,
        values=np.where(
            is_unordered, sample.values, innovations(series, bounds, sample.phases, rng)
        ),
        x=None if sample.x is None else replaced(sample.x),
        covariates=tuple(map(replaced, sample.covariates)),
    )
    result = result.take_rows(_rows_with_innovations(result, sample))
    return result.leave_out(
        is_constant(result.values), "with no changes from row to row to compare"
    )


def with_times(sample: Sample) -> Sample:
    """Give each row its place in time, so that a skipped date or a dropped row leaves a gap.

    The rows must be oldest first within each group.
    """
    groups = sample.group_of_rows
    order = np.argsort(groups, kind="stable")
    steps = np.maximum(np.diff(seasons.times(sample)[order], prepend=0), 1)
    times = np.empty(sample.n, np.intp)
    times[order] = steps.cumsum() + _BETWEEN_SERIES * groups[order]
    return replace(sample, times=times)


def closed_up(sample: Sample) -> Sample:
    """Take the rows that are left as neighbours, as their innovations do."""
    return replace(sample, times=np.arange(sample.n) + sample.n * group_numbers(sample.bounds))


def same_time_note() -> str:
    return (
        f"{option('serial', True)} asks whether the series move together at the same time: it "
        "tests the part of each value that its own past does not predict. To find which leads "
        f"which, test with {option('lags')}."
    )


def has_enough_rows(sample: Sample) -> bool:
    return bool(sample.n >= _LEAST_ROWS and np.diff(sample.bounds).max() >= _LEAST_IN_SERIES)


def steps_within(values: Floats, sample: Sample) -> Floats:
    """Return an annotation's changes from row to row, without those from one series to the next."""
    return np.delete(np.diff(values), sample.bounds[1:-1] - 1)


def _is_one_way(steps: Floats) -> bool:
    """Tell whether changes never rise, or never fall."""
    return not ((steps > 0).any() and (steps < 0).any())


def still_rows(sample: Sample) -> Mask:
    """Mark the rows that repeat the one before in every series, as a closed day does.

    The series would have them in common. But low counts often stay as they are by chance.
    """
    if len(sample.values) < 2:  # One series cannot tell a closed day from chance.
        return np.zeros(sample.n, bool)
    has = ~np.isnan(sample.values)
    stays = (sample.values == np.roll(sample.values, 1, axis=1)) | ~has
    is_still = stays.all(axis=0) & has.any(axis=0)
    is_still[sample.bounds[:-1]] = False
    by_chance = stays[:, ~is_still].mean(axis=1).prod()
    return np.asarray(is_still & (by_chance < _STILL_BY_CHANCE * is_still.mean()))


def _without(sample: Sample, is_repeat: Mask) -> Sample:
    """Drop rows that took no time."""
    assert sample.times is not None
    return replace(sample, times=sample.times - is_repeat.cumsum()).take_rows(~is_repeat)


def _drop_still_rows(sample: Sample) -> Sample:
    is_still = still_rows(sample)
    if not is_still.any():
        return sample
    return _without(sample, is_still).with_notes(
        f"Dropped {counted(int(is_still.sum()), 'row')} that only repeated the one before in "
        "every series, as on days when a market is closed."
    )


def _drop_revised_rows(sample: Sample, dates: Predictor) -> Sample:
    """Of the rows of a series that have one date, keep the last."""
    is_revised = np.append(np.diff(dates.values) == 0, False)
    is_revised[sample.bounds[1:] - 1] = False
    if not is_revised.any():
        return sample
    if is_revised.mean() >= MANY_SHARE_DATES:
        return sample.with_notes(
            "Many rows share a date, and were taken as a series as they stand. If they are "
            f"several series, give {option('within')}; if they are replicates, give "
            f"{option('average')} the date."
        )
    return _without(sample, is_revised).with_notes(
        f"Dropped {counted(int(is_revised.sum()), 'row')} whose date is repeated in the next row."
    )


def _refuse_unusable(sample: Sample) -> None:
    serial = option("serial", True)
    if not has_enough_rows(sample):
        raise RankindepError(
            f"{serial} needs at least {_LEAST_ROWS} rows, and {_LEAST_IN_SERIES} in a series, to "
            f"learn how a value follows the one before. Leave out {serial}, or use coarser groups."
        )
    x = sample.x
    if x is not None and not x.levels and (x.is_date or is_time(x, sample)):
        raise RankindepError(
            f"x ({x.name!r}) is the time itself, and {serial} takes out of every variable what "
            f"follows from its past, trends and rhythms included. Leave out {serial}, or to test "
            f"for a cycle, give {option('period')}."
        )


def _is_series(annotation: Predictor, sample: Sample) -> bool:
    """Tell whether an annotation has innovations. A treatment, a season or the time has none."""
    if annotation.levels or annotation.is_derived or is_time(annotation, sample):
        return False
    mean_length = sample.n / (len(sample.bounds) - 1)
    return len(np.unique(annotation.values)) > mean_length / 2


def is_time(annotation: Predictor, sample: Sample) -> bool:
    """Tell whether it only rises, or only falls, down each series. A switch is not the time."""
    is_switch = len(np.unique(annotation.values)) <= 2
    return not is_switch and _is_one_way(steps_within(annotation.values, sample))


def _rows_with_innovations(sample: Sample, before: Sample) -> Mask:
    """Return the rows that still have x and the covariates, and are not the start of a series.

    A series that was differenced twice starts a row later, and then all do.
    """
    is_first = np.isin(np.arange(sample.n), sample.bounds[:-1])
    second = np.flatnonzero(is_first[:-1] & ~is_first[1:]) + 1
    had_both = ~np.isnan(before.values[:, second - 1]) & ~np.isnan(before.values[:, second])
    is_kept = ~is_first
    is_kept[second] = not (had_both & np.isnan(sample.values[:, second])).any()
    for covariate in sample.covariates:
        is_kept &= ~np.isnan(covariate.values)
    if sample.x is not None:
        is_kept &= ~np.isnan(sample.x.values)
    return is_kept

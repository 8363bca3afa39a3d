"""The step that puts dated rows in the order of time. Each group is a series of its own."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, quote

# If this share of the rows repeat another's date, the dates alone do not give their order.
MANY_SHARE_DATES = 0.4


def clock_of(sample: Sample) -> Predictor | None:
    """Return the rows' dates, or else their years."""
    years = [label for label in sample.labels if label.is_year]
    return next(iter([*sample.dates, *years]), None)


def sort_by_date(sample: Sample, *, ignores_dates: bool) -> Sample:
    """Return the rows oldest first. Without dates they are taken to be so."""
    if ignores_dates:
        return replace(sample, labels=tuple(each for each in sample.labels if not each.is_date))
    dates = clock_of(sample)
    if dates is None:
        return sample
    known = np.flatnonzero(~np.isnan(dates.values))
    known = known[np.argsort(sample.group_of_rows[known], kind="stable")]
    is_same_series = np.diff(sample.group_of_rows[known]) == 0
    steps = np.diff(dates.values[known])[is_same_series]
    if not (steps < 0).any():
        return sample

    title = quote(dates.name) if dates.name else "their dates"
    note = f"Sorted the rows by {title}, oldest first."
    if not (steps > 0).any():  # Rows of one date are then newest first too.
        return sample.take_rows(np.arange(sample.n)[::-1]).with_notes(note)
    moments = crossed(sample.group_of_rows[known], dates.values[known])
    if 1 - (moments.max() + 1) / len(known) >= MANY_SHARE_DATES:
        raise _repeated_dates(sample, dates)
    if len(known) < sample.n:
        note += f" Dropped {counted(sample.n - len(known), 'row')} without a date."
    return sample.take_rows(known[np.argsort(moments, kind="stable")]).with_notes(note)


def _repeated_dates(sample: Sample, dates: Predictor) -> RankindepError:
    """Name the label that tells the series apart, if one does."""
    series = "NAME"
    for label in sample.labels:
        moments = crossed(sample.group_of_rows, label.values, dates.values)
        if label is not dates and label.name and moments.max() + 1 == sample.n:
            series = label.name
            break
    return RankindepError(
        f"{option('serial', True)} needs the order of the rows, but their dates are out of order "
        f"and many repeat. If the file holds several series, add {option('within', series)}. If "
        f"the rows of one date are replicates, add {option('average', dates.name or 'NAME')}."
    )

"""Labels and dates that nothing asked for, from which an analysis can learn of the design."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Floats
from ..table import calendar
from ..table.cells import are_whole
from ..table.dates import (
    SECONDS_AN_HOUR,
    likely_seconds,
    looks_like_date,
    parse_clock_times,
    with_colons,
)
from ..table.headings import holds_ids, is_heading_of_kinds, is_heading_of_subjects, letters
from .annotation import Annotation
from .roles import NAMES

_UNNAMED_LEVELS = ("",)  # Ids that are numbers stand for themselves.

# These keep a large table quick.
_MOST_TRIED = 60
_MOST_LABELS = 12
_ROWS_SEEN = 2000

# Rows repeat if there are at most so many levels for each. A subject may have only a few rows.
_MOST_LEVELS_A_ROW = 0.5
_MOST_SUBJECTS_A_ROW = 0.8


def may_be_spare(heading: str) -> bool:
    """Whether a column of numbers is worth a look, even if it is analysed."""
    return is_heading_of_subjects(heading) or calendar.is_heading_of_times(heading)


def spare_labels(annotations: Iterable[Annotation]) -> tuple[Predictor, ...]:
    """Return a few labels in which rows repeat, subjects' first, and then the first dates."""
    labels = []
    dates: list[Predictor] = []
    times_of_day: list[Floats] = []
    for annotation in islice(annotations, _MOST_TRIED):
        cells = annotation.cells
        if not cells.is_text.any():
            found = _from_numbers(annotation)
        elif looks_like_date(cells.first_text()):
            found = None if dates else _from_dates(annotation)
            if found is None:
                times_of_day.extend(_seconds_of_day(annotation))
        else:
            found = _from_words(annotation)
        if found and found.is_date:
            dates.append(found)
        elif found:
            labels.append(replace(found, is_kind=is_heading_of_kinds(found.name)))
    labels.sort(key=lambda label: (not label.is_id, not label.levels))
    if not dates:
        labels, dates = _with_parts_joined(labels)
    if dates and times_of_day and not (dates[0].values % calendar.SECONDS_A_DAY > 0).any():
        dates = [replace(dates[0], values=dates[0].values + times_of_day[0])]
    return (*labels[:_MOST_LABELS], *dates[:1])


def _from_numbers(annotation: Annotation) -> Predictor | None:
    name = annotation.name
    cells = annotation.cells
    numbers = np.where(cells.is_number, cells.numbers, np.nan)
    distinct = np.unique(numbers[cells.is_number])
    if not np.isfinite(distinct).all():
        return None
    is_id = holds_ids(name, numbers)
    seconds = None if is_id else calendar.as_seconds(numbers, name)
    if seconds is not None:
        return Predictor(seconds, name, is_date=True)
    is_year = calendar.are_years(numbers, name)
    if name == NAMES or not (is_id or are_whole(distinct)):
        return None
    if not (is_year or _repeats(annotation, len(distinct))):
        return None
    return Predictor(numbers, name, _UNNAMED_LEVELS if is_id else (), is_year=is_year, is_id=is_id)


def _with_parts_joined(labels: list[Predictor]) -> tuple[list[Predictor], list[Predictor]]:
    """Return the other labels, and the dates that a year makes with any month or quarter."""
    parts = [each for each in labels if calendar.is_part_of_a_year(each.values, each.name)]
    for years in (label for label in labels if label.is_year):
        by_name = {letters(each.name): each.values for each in parts}
        seconds = calendar.seconds_of_parts(years.values, by_name)
        if seconds is not None:
            others = [each for each in labels if each not in (years, *parts)]
            return others, [Predictor(seconds, "", is_date=True)]
    return labels, []


def _from_dates(annotation: Annotation) -> Predictor | None:
    cells = annotation.cells
    texts = cells[cells.is_text].distinct_texts()
    seconds = likely_seconds(texts)
    if not seconds:
        return None
    return Predictor(cells.look_up(texts, seconds), annotation.name, is_date=True)


def _seconds_of_day(annotation: Annotation) -> Iterator[Floats]:
    """Yield the seconds since midnight, if this is the time of day that goes with a date."""
    if not calendar.is_heading_of_times(annotation.name):
        return
    cells = annotation.cells
    texts = cells[cells.is_text].distinct_texts()
    hours = parse_clock_times([with_colons(text) for text in texts])
    if hours:
        yield np.nan_to_num(cells.look_up(texts, hours)) * SECONDS_AN_HOUR


def _from_words(annotation: Annotation) -> Predictor | None:
    cells = annotation.cells
    is_id = is_heading_of_subjects(annotation.name)
    if not is_id and len(cells[:_ROWS_SEEN].distinct_texts()) == _ROWS_SEEN:
        return None
    levels = cells[cells.has_value].distinct_texts()
    if not _repeats(annotation, len(levels)):
        return None
    return replace(annotation.as_label(sorted(levels)), is_id=is_id)


def _repeats(annotation: Annotation, levels: int) -> bool:
    is_id = is_heading_of_subjects(annotation.name)
    most_a_row = _MOST_SUBJECTS_A_ROW if is_id else _MOST_LEVELS_A_ROW
    return 2 <= levels <= most_a_row * len(annotation.cells)

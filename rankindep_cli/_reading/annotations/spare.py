"""Labels and dates that nothing asked for, from which an analysis can learn of the design."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Floats, Ints
from ..table.cells import are_whole
from ..table.dates import likely_seconds, looks_like_date
from ..table.headings import is_heading_of_subjects
from .annotation import Annotation
from .roles import NAMES

_TIME_HEADING = re.compile(r"date|year|month|day|time|period", re.IGNORECASE)
_UNNAMED_LEVELS = ("",)  # A label whose values are whole numbers, and stand for themselves.

# These keep a large table quick.
_MOST_TRIED = 60
_MOST_LABELS = 12
_ROWS_SEEN = 2000

# Rows repeat if there are at most so many levels for each. A subject may have only a few rows.
_MOST_LEVELS_A_ROW = 0.5
_MOST_SUBJECTS_A_ROW = 0.8

_FIRST_YEAR = 1800
_LAST_YEAR = 2200
_SECONDS_A_DAY = 86_400.0
_DAYS_A_YEAR = 365.25


def may_be_spare(heading: str) -> bool:
    """Whether a column of numbers is worth a look, though it is analysed."""
    return is_heading_of_subjects(heading) or _TIME_HEADING.fullmatch(heading) is not None


def spare_labels(annotations: Iterable[Annotation]) -> tuple[Predictor, ...]:
    """Return a few labels in which rows repeat, subjects' first, and then the first dates."""
    labels = []
    dates: list[Predictor] = []
    for annotation in islice(annotations, _MOST_TRIED):
        cells = annotation.cells
        if not cells.is_text.any():
            found = _from_numbers(annotation)
        elif looks_like_date(cells.first_text()):
            found = None if dates else _from_dates(annotation)
        else:
            found = _from_words(annotation)
        if found and found.is_date:
            dates.append(found)
        elif found:
            labels.append(found)
    labels.sort(key=lambda label: (not label.is_id, label.levels == _UNNAMED_LEVELS))
    return (*labels[:_MOST_LABELS], *dates[:1])


def _from_numbers(annotation: Annotation) -> Predictor | None:
    name = annotation.name
    cells = annotation.cells
    numbers = np.where(cells.is_number, cells.numbers, np.nan)
    distinct = np.unique(numbers[cells.is_number])
    if not np.isfinite(distinct).all() or not are_whole(distinct):
        return None
    is_id = is_heading_of_subjects(name)
    seconds = _as_seconds(numbers, name) if cells.is_number.all() and not is_id else None
    if seconds is not None:
        return Predictor(seconds, name, is_date=True)
    if name != NAMES and _repeats(annotation, len(distinct)):
        is_year = _is_year(distinct, name)
        return Predictor(numbers, name, _UNNAMED_LEVELS, is_year=is_year, is_id=is_id)
    return None


def _from_dates(annotation: Annotation) -> Predictor | None:
    cells = annotation.cells
    texts = cells[cells.is_text].distinct_texts()
    seconds = likely_seconds(texts)
    if not seconds:
        return None
    return Predictor(cells.look_up(texts, seconds), annotation.name, is_date=True)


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


def _as_seconds(numbers: Floats, heading: str) -> Floats | None:
    """Return seconds since 1970 for numbers like 20210104 or 202101, or years headed as such."""
    whole = numbers.clip(0, 1e9).astype(np.int64)
    if _are_years(whole // 10_000):
        return _seconds_of_days(whole)
    if _are_years(whole // 100):
        return _seconds_of_days(whole * 100)
    mostly_differ = len(np.unique(whole)) > len(whole) / 2
    if _is_year(whole, heading) and mostly_differ:
        return (whole - 1970) * _DAYS_A_YEAR * _SECONDS_A_DAY
    return None


def _is_year(numbers: Ints | Floats, heading: str) -> bool:
    return _are_years(numbers) and _TIME_HEADING.fullmatch(heading) is not None


def _are_years(numbers: Ints | Floats) -> bool:
    return bool(((numbers >= _FIRST_YEAR) & (numbers <= _LAST_YEAR)).all())


def _seconds_of_days(dates: Ints) -> Floats | None:
    """Read numbers of the form YYYYMMDD. The day 00 stands for the first."""
    years = dates // 10_000
    months = dates // 100 % 100
    days = dates % 100
    if not ((months >= 1) & (months <= 12) & (days <= 31)).all():
        return None
    month_starts = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    seconds = month_starts.astype("datetime64[s]").astype(np.int64)
    return seconds + np.maximum(days - 1, 0) * _SECONDS_A_DAY

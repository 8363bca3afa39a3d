"""The labels and dates that an analysis does not use, from which it can make hints."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from rankindep_cli._data.matrix import Floats, Predictor
from rankindep_cli._reading.annotations.annotation import Annotation
from rankindep_cli._reading.annotations.predictor import as_label
from rankindep_cli._reading.table.cells import NUMBER, TEXT
from rankindep_cli._reading.table.dates import likely_seconds, looks_like_date
from rankindep_cli._reading.table.names import is_heading_of_subjects

_MOST_LABELS = 12
_MOST_TRIED = 60
_FIRST_ROWS = 2000
_TIME = re.compile(r"date|year|month|day|time|period", re.IGNORECASE)


def may_be_spare(heading: str) -> bool:
    """Whether a column of numbers is worth a look, though it is analysed."""
    return is_heading_of_subjects(heading) or _TIME.fullmatch(heading) is not None


def spare_labels(annotations: Iterable[Annotation]) -> tuple[Predictor, ...]:
    """The first dates, and a few labels in which rows repeat. Those that name subjects go first."""
    labels: list[Predictor] = []
    dates: list[Predictor] = []
    for annotation in islice(annotations, _MOST_TRIED):
        name, cells = annotation.name, annotation.cells
        is_text, is_number = cells.kinds == TEXT, cells.kinds >= NUMBER
        is_id = is_heading_of_subjects(name)
        most = len(is_text) * (0.8 if is_id else 0.5)
        if not is_text.any():
            numbers = np.where(is_number, cells.numbers, np.nan)
            distinct = np.unique(numbers[is_number])
            if not np.isfinite(distinct).all() or (distinct != np.round(distinct)).any():
                continue
            if is_number.all() and not is_id and (seconds := _as_dates(numbers, name)) is not None:
                dates.append(Predictor(seconds, name, is_date=True))
            elif 2 <= len(distinct) <= most and name != "@names":
                labels.append(Predictor(numbers, name, ("",), is_id=is_id))
        elif looks_like_date(cells.text(int(is_text.argmax()))):
            texts = [] if dates else cells[is_text].distinct_texts()
            if moments := likely_seconds(texts):
                dates.append(Predictor(cells.look_up(texts, moments), name, is_date=True))
        elif is_id or len(cells[:_FIRST_ROWS].distinct_texts()) < _FIRST_ROWS:
            levels = cells[is_text | is_number].distinct_texts()
            if 2 <= len(levels) <= most:
                labels.append(replace(as_label(name, cells, sorted(levels)), is_id=is_id))
    labels.sort(key=lambda label: (not label.is_id, label.levels == ("",)))
    return (*labels[:_MOST_LABELS], *dates[:1])


def _as_dates(numbers: Floats, heading: str) -> Floats | None:
    """Seconds since 1970 of numbers such as 20210104 or 202101, or of years headed as such."""
    for scale in (10_000, 100, 1):
        years, rest = np.divmod(numbers.clip(0, 1e9).astype(np.int64), scale)
        months, days = np.divmod(rest * (10_000 // scale), 100)
        if not ((years >= 1800) & (years <= 2200)).all():
            continue
        if scale == 1:
            is_yearly = _TIME.fullmatch(heading) and 2 * len(np.unique(years)) > len(years)
            return (years - 1970) * 365.25 * 86_400 if is_yearly else None
        if ((months >= 1) & (months <= 12) & (days <= 31)).all():
            starts = ((years - 1970) * 12 + months - 1).astype("M8[M]").astype("M8[s]")
            return starts.astype(np.int64) + np.maximum(days - 1, 0) * 86_400.0
    return None

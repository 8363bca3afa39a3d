"""The labels and dates that an analysis does not use, from which it can make hints."""

from collections.abc import Iterable
from itertools import islice

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._reading.annotations.annotation import Annotation
from rankindep_cli._reading.annotations.predictor import as_label
from rankindep_cli._reading.table.cells import NUMBER, TEXT
from rankindep_cli._reading.table.dates import looks_like_date, quick_seconds

_MOST_LABELS = 8
_MOST_TRIED = 60
_FIRST_ROWS = 2000


def spare_labels(annotations: Iterable[Annotation]) -> tuple[Predictor, ...]:
    """The first dates, and the first few labels that have 2 to n/2 levels."""
    labels: list[Predictor] = []
    dates: list[Predictor] = []
    for annotation in islice(annotations, _MOST_TRIED):
        cells = annotation.cells
        is_text = cells.kinds == TEXT
        if not is_text.any():
            continue
        first = cells.text(int(is_text.argmax()))
        if looks_like_date(first):
            if not dates and (seconds := quick_seconds(cells)) is not None:
                dates.append(Predictor(seconds, annotation.name, is_date=True))
        elif len(labels) < _MOST_LABELS and len(cells[:_FIRST_ROWS].distinct_texts()) < _FIRST_ROWS:
            levels = cells[is_text | (cells.kinds >= NUMBER)].distinct_texts()
            if 2 <= len(levels) <= len(is_text) / 2:
                labels.append(as_label(annotation.name, cells, sorted(levels)))
    return (*labels, *dates)

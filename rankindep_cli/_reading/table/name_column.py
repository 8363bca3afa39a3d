"""Which column names the rows, where the source does not say."""

import re

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask
from ..options import ReadOptions
from .cells import CODED, Cells, are_whole
from .headings import is_heading_of_ids
from .spelling import looks_numeric
from .table import Table

_LABEL_HEADING = re.compile(r"(label|class|group|condition)s?", re.IGNORECASE)
_AXIS_HEADING = re.compile(r"m/?z|(wave(length|number)|ppm)\b.*", re.IGNORECASE)
_UNNAMED = ("", "Unnamed: 0")  # The latter is what pandas calls the former.

MOSTLY_DIFFERENT = 0.7  # The share of different texts from which they are names and not labels.

# These many cells show what a column or a row is like.
_ROWS_SEEN = 1000
_COLUMNS_SEEN = 200

_MOST_LABEL_ROWS = 10
_MOST_UNNUMBERED = 0.3  # The share of rows below the labels that may have a word for a name.

# Measurements are unlikely to count on for five rows, or to rise for twelve, by chance.
_SHORTEST_COUNT = 5
_SHORTEST_RISE = 12


def find_name_column(
    table: Table, first: int, names: list[str], chosen: Mask, options: ReadOptions
) -> tuple[int, ...]:
    """Return the column that names the rows, if one does: the first, or else the first of text.

    Args:
        table: The table.
        first: Its first column that is not blank.
        names: Its columns' unique names.
        chosen: The columns that the user wants.
        options: How it is read.
    """
    cells = table.cells[:, first]
    if _is_wordy(cells) or (options.transpose and (cells.kinds == CODED).all()):
        return (first,)
    is_asked_for = names[first] in ",".join(options.columns).split(",")
    if not is_asked_for and _are_numbered_names(table, first, bool(chosen[first]), options):
        return (first,)

    is_only_text = table.cells.is_text.any(axis=0) & ~table.cells.is_number.any(axis=0)
    if is_only_text.any():
        column = int(is_only_text.argmax())
        cells = table.cells[:, column]
        if cells.is_text.mean() > 0.5 and _is_wordy(cells):
            return (column,)
    return ()


def _is_wordy(column: Cells) -> bool:
    """Whether a column is text, rather than numbers with many a '<0.1' or the wrong mark."""
    if column.is_text.sum() <= column.is_number.sum():
        return False
    words = set(column[np.flatnonzero(column.is_text)[:_ROWS_SEEN]].texts())
    numbers = np.unique(column.numbers[column.is_number][:_ROWS_SEEN])
    return len(words) >= len(numbers) and not all(map(looks_numeric, words))


def _are_numbered_names(table: Table, column: int, is_chosen: bool, options: ReadOptions) -> bool:
    """Whether the numbers of a first column name the rows."""
    cells = table.cells[:, column]
    heading = table.headers[column]
    numbers = cells.numbers[cells.is_number]
    if not len(numbers):
        return False
    if heading in _UNNAMED:
        return any(table.headers[column + 1 :])
    if options.transpose and (has_label_row(table, column) or _AXIS_HEADING.fullmatch(heading)):
        return True
    if is_heading_of_ids(heading):
        return are_whole(numbers) and (options.transpose or bool(cells.is_text.any()))
    return bool(options.transpose) and not is_chosen and is_counter_or_id(numbers)


def has_label_row(table: Table, column: int) -> bool:
    """Whether a row like `Label,a,a,b,b` stands above numbers that can name their rows."""
    cells = table.cells[:, column]
    top = int(cells.is_number.argmax())
    numbers = cells.numbers[top:][~cells.is_empty[top:]]
    if not 0 < top <= _MOST_LABEL_ROWS or np.isnan(numbers).mean() > _MOST_UNNUMBERED:
        return False
    rows = np.flatnonzero(cells.is_text[:top]).tolist()
    if not any(_is_label_row(table, row, column) for row in rows):
        return False
    return len(np.unique(numbers)) > MOSTLY_DIFFERENT * len(numbers)


def _is_label_row(table: Table, row: int, column: int) -> bool:
    name, *labels = table.cells[row, column : column + _COLUMNS_SEEN].texts()
    is_called_labels = _LABEL_HEADING.fullmatch(name) is not None
    fewest = 1 if is_called_labels else 2
    if name in labels or not fewest <= len(set(labels) - {""}) <= len(labels) / 2:
        return False
    if is_called_labels:
        return True
    return table.cells[row, column + 1 :].is_text.mean() > 0.5 and _stands_out(table, column)


def _stands_out(table: Table, column: int) -> bool:
    """Whether a heading is one of ids, or lacks the digits that all those after it have."""
    heading, *others = table.headers[column : column + _COLUMNS_SEEN]
    if is_heading_of_ids(heading):
        return True
    return not re.search(r"\d", heading) and all(re.search(r"\d", other) for other in others)


def is_counter_or_id(numbers: Floats) -> bool:
    """Whether the numbers are whole and rise, for longer than measurements would by chance."""
    if len(numbers) < _SHORTEST_COUNT or not np.isfinite(numbers).all() or not are_whole(numbers):
        return False
    steps = np.diff(numbers)
    return bool((steps == 1).all() or (len(numbers) >= _SHORTEST_RISE and (steps > 0).all()))

"""Which rows and columns of a table hold numbers, and which hold text."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from .cells import are_whole
from .selection import Selection
from .spelling import USUAL_MISSING, looks_numeric
from .stray_text import samples_advice, stray_cell
from .table import Table

_WORDS_SEEN = 1000
# Labels hold the odd number. A measurement with many a '<0.1' holds a variety of numbers: at least
# one for this many different words.
_WORDS_A_NUMBER = 4
_FEW_CODES = 2  # Among mostly words, so few different whole numbers are labels too.


class Content(NamedTuple):
    """Which of the selected rows and columns hold numbers, and which hold text. Some hold none."""

    number_rows: Mask
    number_columns: Mask
    text_rows: Mask
    text_columns: Mask


def find_content(selection: Selection) -> Content:
    """Tell numbers from text, and stop at a word that stands among the numbers."""
    cells = selection.table.cells
    inside = selection.rows[:, None] & selection.columns
    is_number = cells.is_number & inside
    is_text = cells.is_text & inside
    number_columns = _number_columns(selection, is_number, is_text)
    text_columns = is_text.any(axis=0) & ~number_columns
    if not number_columns.any():
        no_rows = np.zeros_like(selection.rows)
        return Content(no_rows, number_columns, no_rows.copy(), text_columns)

    is_number &= number_columns
    is_text &= number_columns
    number_rows = np.asarray(is_number.any(axis=1))
    has_words = np.asarray(is_text.any(axis=1))
    text_rows = has_words & ~number_rows
    if not selection.options.transpose:
        text_rows &= _may_be_remarks(selection.table, text_rows, number_rows, number_columns)

    strays = np.flatnonzero(has_words & ~text_rows)
    if len(strays):
        row = int(strays[0])
        column = int(is_text[row].argmax())
        advice = samples_advice(selection, np.flatnonzero(number_columns), column)
        raise stray_cell(selection, row, column, int(is_text[strays].sum()), advice)
    return Content(number_rows, number_columns, text_rows, text_columns)


def _number_columns(selection: Selection, is_number: Mask, is_text: Mask) -> Mask:
    """Find the columns that are meant as numbers, even if some of their cells are text."""
    cells = selection.table.cells
    if is_number.any():  # A row without numbers, such as one of units, says nothing of a column.
        is_text = is_text & is_number.any(axis=1, keepdims=True)
    numbers = is_number.sum(axis=0)
    words = is_text.sum(axis=0)
    is_numeric: Mask = (numbers > 0) & (numbers >= words)
    for j in np.flatnonzero(~is_numeric & (words > 0)).tolist():
        rows = np.flatnonzero(is_text[:, j])[:_WORDS_SEEN]
        texts = cells[rows, j].texts()
        if all(map(looks_numeric, texts)):  # They have the other decimal mark.
            raise stray_cell(selection, int(rows[0]), j, int(words[j]))
        different_words = len(set(texts)) * words[j] / len(rows)
        distinct = np.unique(cells.numbers[is_number[:, j], j])
        most_of_labels = _FEW_CODES if are_whole(distinct) else 1
        is_numeric[j] = len(distinct) > max(different_words / _WORDS_A_NUMBER, most_of_labels)
    return is_numeric


def _may_be_remarks(table: Table, text_rows: Mask, number_rows: Mask, number_columns: Mask) -> Mask:
    """Find the rows of text that may be a line of units at the top, or a footnote at the end.

    A row with an NA is meant as data, and so is a word in the only column of numbers.
    """
    if number_columns.sum() == 1:
        return np.zeros_like(text_rows)
    data_rows = np.flatnonzero(number_rows)
    may_be = text_rows.copy()
    may_be[data_rows[0] : data_rows[-1]] = False
    for i in np.flatnonzero(may_be):
        may_be[i] = set(USUAL_MISSING).isdisjoint(table.cells[i, number_columns].texts())
    return may_be

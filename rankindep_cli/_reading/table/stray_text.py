"""What is said of text where numbers were expected: errors, notes, and the ways out."""

import re
from collections.abc import Iterator

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, quote, quote_some
from ..doubts.orientation import looks_turned
from ..doubts.sample_columns import sample_columns_advice
from ..messages import left_out, no_columns_left
from ..reshaping.levels import levels_advice
from .dates import looks_like_date
from .selection import Selection
from .spelling import looks_numeric

_WITH_UNIT = re.compile(r"[+-]?\d[\d.,]* ?(°|[^\W\d])\D{0,7}")


def stray_cell(
    selection: Selection, row: int, column: int, total: int, advice: str | None = None
) -> RankindepError:
    """Return the error for a cell of text in a column of numbers.

    Args:
        selection: What is taken for data.
        row: The cell's row.
        column: The cell's column.
        total: How many such cells there are.
        advice: The way out, if it is not to mend the cell.
    """
    text = selection.table.cells.text(row, column)
    name = selection.labels.columns[column]
    problem = "is not a number"
    if looks_numeric(text) and not advice:
        problem = "does not have the decimal mark that the table is read with"
        remedy = f"Write all numbers alike, give the right {option('decimal')}"
    elif _WITH_UNIT.fullmatch(text):  # To call it missing would discard its value.
        remedy = "Remove what follows the number"
    else:
        remedy = f"Correct it, give {option('na', text)} if it means a missing value"
    if not advice:
        advice = f"{remedy}, or leave the column out with {selection.options.leaving_out([name])}."
    where = f"{selection.table.place(row).capitalize()}, column {quote(name)}"
    others = f" (the first of {total:,} such cells)" if total > 1 else ""
    return RankindepError(f"{where}: {quote(text)} {problem}{others}. {advice}")


def samples_advice(selection: Selection, columns: Indices, stray: int) -> str | None:
    """Return the way out, if the `stray` column is one of several that are no samples."""
    if not selection.options.transpose and not looks_turned(selection.table, selection.labels):
        return None
    return sample_columns_advice(
        selection.table, selection.labels, selection.options, columns, must_leave_out=stray
    )


def no_numbers(selection: Selection, text_columns: list[int]) -> RankindepError:
    """Return the error for a table without a column of numbers."""
    labels = selection.labels
    if not labels.chosen.any():
        return no_columns_left()
    names = [labels.columns[j] for j in text_columns]
    seen = f" Text was found in {quote_some(names)}." if names else ""
    advice = levels_advice(selection.table.cells, text_columns) or (
        f"If the file was split wrongly, give {option('sep')} or {option('decimal')}. Words that "
        f"have an order need {option('levels')}."
    )
    return RankindepError(f"There are no columns of numbers to analyse.{seen} {advice}")


def text_notes(selection: Selection, text_rows: Mask, text_columns: Mask) -> Iterator[str]:
    """Yield the notes on the rows and columns that are left out as text."""
    yield from _column_notes(selection, np.flatnonzero(text_columns).tolist())
    if text_rows.any():
        yield from _row_notes(selection, np.flatnonzero(text_rows).tolist())


def _column_notes(selection: Selection, columns: list[int]) -> Iterator[str]:
    cells = selection.table.cells
    date_columns = []
    text_columns = []
    with_units = []
    for j in columns:
        example = cells[:, j].first_text()
        if looks_like_date(example):
            date_columns.append(selection.labels.columns[j])
        else:
            text_columns.append(selection.labels.columns[j])
            if _WITH_UNIT.fullmatch(example):
                with_units.append(example)
    yield from left_out(date_columns, "date or time column")
    yield from left_out(text_columns, "text column")
    if with_units:
        yield f"If cells such as {quote(with_units[0])} are measurements, remove their units."
    if not selection.options.transpose:
        advice = levels_advice(cells, columns)
        if advice:
            yield advice


def _row_notes(selection: Selection, rows: list[int]) -> list[str]:
    table = selection.table
    is_turned = selection.options.transpose
    if is_turned and selection.labels.name_columns:
        return left_out([selection.labels.rows[i] for i in rows], "row", " of text")
    texts = [text for text in table.cells[rows[0]].texts() if text]
    note = (
        f"Left out {counted(len(rows), 'row')} of text, starting at {table.place(rows[0])} "
        f"({quote_some(texts, 3)})."
    )
    if rows[0] == 0 and table.lines is not None and not is_turned:
        skip = option("skip", int(table.lines[0]) - 1)
        note += f" If it holds the columns' names, give {skip}."
    return [note]

"""Which rows and columns of a table hold data, and why the others are set aside."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, quote, quote_some
from ..doubts.odd_columns import set_aside_odd_columns
from ..doubts.odd_rows import set_aside_odd_rows
from ..messages import left_out, no_observations_left
from ..options import ReadOptions
from .categories import find_categories, is_repeated
from .cells import are_whole
from .labels import Labels
from .name_column import MOSTLY_DIFFERENT
from .selection import Data, Selection
from .spelling import USUAL_MISSING, looks_numeric
from .stray_text import no_numbers, samples_advice, stray_cell, text_notes
from .table import ColumnType, Table

_WORDS_SEEN = 1000
_NAMES_SEEN = 20
# Labels hold the odd number. A measurement with many a '<0.1' holds a variety of numbers: at least
# one for this many different words.
_WORDS_A_NUMBER = 4
_FEW_CODES = 2  # Among mostly words, so few different whole numbers are labels too.


class _Content(NamedTuple):
    """Which of the selected rows and columns hold numbers, and which hold text. Some hold none."""

    number_rows: Mask
    number_columns: Mask
    text_rows: Mask
    text_columns: Mask


def triage(
    table: Table, labels: Labels, options: ReadOptions, taken: list[int], is_wanted: Mask
) -> Data:
    """Find the data among the chosen cells.

    Args:
        table: The table.
        labels: Its names, and the columns that are chosen.
        options: How it is read.
        taken: The columns, or if it is transposed the rows, that are in use as annotations.
        is_wanted: The observations that meet the user's conditions.
    """
    all_rows = np.ones(len(table.cells), bool)
    selection = Selection(table, labels, options, all_rows, labels.chosen.copy(), taken)
    selection.variables[taken] = False
    name_columns = [j for j in labels.name_columns if selection.columns[j]]
    selection.columns[name_columns] = False

    _set_aside_known(selection)
    if not options.transpose:
        _set_aside_declared(selection)
    _refuse_faults(selection)
    set_aside_odd_rows(selection)
    set_aside_odd_columns(selection)
    unwanted = _set_aside_unwanted(selection, is_wanted)

    content = _find_content(selection)
    categories = _take_categories(selection, content, name_columns)
    name_columns = [j for j in name_columns if options.transpose or j not in categories]
    if not (content.number_columns.any() or categories):
        raise no_numbers(selection, [*name_columns, *np.flatnonzero(content.text_columns).tolist()])
    is_empty_row = selection.rows & ~content.number_rows & ~content.text_rows
    is_empty_column = selection.columns & ~content.number_columns & ~content.text_columns
    if options.keeps_empty:
        _keep_empty(selection, content, is_empty_column if options.transpose else is_empty_row)

    rows = np.flatnonzero(content.number_rows)
    notes = [
        *_name_notes(selection, name_columns, rows),
        *selection.notes,
        *_declared_notes(selection, content.number_columns),
        *text_notes(selection, content.text_rows, content.text_columns),
        *_empty_notes(selection, is_empty_row, is_empty_column),
    ]
    empty = np.flatnonzero(is_empty_column if options.transpose else is_empty_row)
    columns = np.flatnonzero(content.number_columns)
    return Data(rows, columns, categories, np.union1d(empty, unwanted), taken, notes)


def _set_aside_known(selection: Selection) -> None:
    """Set aside the annotations that the format marks, and the rows that the user excludes."""
    table = selection.table
    labels = selection.labels

    columns = [j for j in table.annotation_columns if selection.columns[j]]
    selection.columns[columns] = False
    selection.notes += left_out([labels.columns[j] for j in columns], "annotation column")

    rows = [i for i in labels.excluded_rows if selection.rows[i]]
    if rows:
        selection.rows[rows] = False
        names = quote_some(table.cells[np.array(rows), labels.naming_column].texts())
        selection.notes.append(f"As asked, left out {counted(len(rows), 'row')}: {names}.")

    rows = [i for i in table.annotation_rows if selection.rows[i]]
    selection.rows[rows] = False
    selection.notes += left_out([labels.rows[i] for i in rows], "annotation row")


def _set_aside_declared(selection: Selection) -> None:
    """Set aside numbers that are declared as text or periods, unless the source has no others."""
    table = selection.table
    if not table.declared:
        return
    has_numbers = table.cells.is_number.any(axis=0) & selection.columns
    declared = [j for j in table.declared if has_numbers[j]]
    keyword = selection.options.columns_keyword
    advice = (
        f" To analyse such a column as numbers, name it in {option(keyword)}, or give "
        f"{option(keyword, '*')}."
    )
    for kind in (ColumnType.STRING, ColumnType.PERIOD):
        columns = [
            j
            for j in declared
            if table.is_declared(j, kind) and not _is_meant_as_numbers(selection, j)
        ]
        names = [selection.labels.columns[j] for j in columns]
        if len(columns) < has_numbers.sum():
            selection.columns[columns] = False
            has_numbers[columns] = False
            selection.notes += left_out(names, "column", f" declared as {kind}", advice)
        elif columns:
            selection.notes.append(
                f"All is declared as {kind}, so {quote_some(names)} were read as numbers."
            )


def _declared_categories(selection: Selection, is_number: Mask) -> list[int]:
    """Return the columns of numbers that their source declares as categories with no order."""
    table = selection.table
    if selection.options.transpose:
        return []
    return [j for j in table.declared if is_number[j] and table.is_declared(j, ColumnType.CATEGORY)]


def _without_scales(table: Table, columns: list[int]) -> list[int]:
    """SPSS marks many scales as nominal. Their items share one set of labels."""
    labels = {j: frozenset(table.declared[j].labels.items()) for j in columns}
    uses = Counter(labels.values())
    return [j for j in columns if not labels[j] or uses[labels[j]] == 1]


def _declared_notes(selection: Selection, is_number: Mask) -> Iterator[str]:
    names = [selection.labels.columns[j] for j in _declared_categories(selection, is_number)]
    if names:
        yield (
            f"Ranked {quote_some(names)} by number, though declared as categories with no order. "
            f"If there is none, give {selection.options.leaving_out(names[:5])}."
        )


def _is_meant_as_numbers(selection: Selection, column: int) -> bool:
    """Whether the user names the column, or a word for a missing value explains why it is text."""
    if selection.labels.named[column]:
        return True
    na = set(selection.options.na)
    return bool(na) and not na.isdisjoint(selection.table.cells[:, column].distinct_texts())


def _refuse_faults(selection: Selection) -> None:
    options = selection.options
    for j, fault in selection.table.faults.items():
        if selection.columns[j] or (j in selection.taken and not options.transpose):
            way_out = options.leaving_out([selection.labels.columns[j]])
            raise RankindepError(f"{fault} Or give {way_out}.")


def _set_aside_unwanted(selection: Selection, is_wanted: Mask) -> Indices:
    """Set aside the observations that fail a condition, and return those that hold numbers."""
    unwanted = np.flatnonzero(selection.observations & ~is_wanted)
    selection.observations[unwanted] = False
    if len(unwanted) and not selection.observations.any():
        raise no_observations_left()
    cells = selection.table.cells
    observations = cells.transposed() if selection.options.transpose else cells
    return unwanted[observations[unwanted].is_number.any(axis=1)]


def _find_content(selection: Selection) -> _Content:
    """Tell numbers from text, and stop at a word that stands among the numbers."""
    cells = selection.table.cells
    inside = selection.rows[:, None] & selection.columns
    is_number = cells.is_number & inside
    is_text = cells.is_text & inside
    number_columns = _number_columns(selection, is_number, is_text)
    text_columns = is_text.any(axis=0) & ~number_columns
    if not number_columns.any():
        no_rows = np.zeros_like(selection.rows)
        return _Content(no_rows, number_columns, no_rows.copy(), text_columns)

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
    return _Content(number_rows, number_columns, text_rows, text_columns)


def _take_categories(
    selection: Selection, content: _Content, name_columns: list[int]
) -> dict[int, Predictor]:
    """Move the categories out of `content`, and let a row that has only those be data."""
    if selection.options.transpose:
        rows = np.flatnonzero(content.text_rows).tolist()
        found = find_categories(selection, rows, content.number_columns)
        content.text_rows[list(found.variables)] = False
    else:
        columns = [*name_columns, *np.flatnonzero(content.text_columns).tolist()]
        columns += _without_scales(
            selection.table, _declared_categories(selection, content.number_columns)
        )
        may_be_data = selection.rows & ~content.text_rows
        found = find_categories(selection, columns, may_be_data)
        for category in found.variables.values():  # The words of a footnote are in no other row.
            content.number_rows[is_repeated(category)] = True
        if found.variables and (may_be_data & ~content.number_rows).any():
            found = find_categories(selection, found.variables, content.number_rows)
        content.text_columns[list(found.variables)] = False
        content.number_columns[list(found.variables)] = False
    selection.notes += found.notes
    return found.variables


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


def _keep_empty(selection: Selection, content: _Content, is_empty: Mask) -> None:
    """Move empty observations into `content`, but for blank ones that pad a text file's edge."""
    table = selection.table
    if selection.options.transpose:
        is_data = content.number_columns
        is_meant = np.array([bool(heading) for heading in table.headers])
    else:
        is_data = content.number_rows
        is_meant = ~np.asarray(table.cells.is_empty.all(axis=1))
    filled = np.flatnonzero(is_data)
    is_meant[filled[0] : filled[-1]] = True
    kept = is_empty & is_meant if table.is_from_text else is_empty.copy()
    is_data[kept] = True
    is_empty[kept] = False


def _name_notes(selection: Selection, name_columns: list[int], rows: Indices) -> list[str]:
    table = selection.table
    is_turned = selection.options.transpose
    notes = []
    for j in name_columns:
        if is_turned and not table.cells[:, j].is_number.any():
            continue  # Nobody would take the variables' names for data.
        which = f"column {quote(table.headers[j])}" if table.headers[j] else "unnamed column"
        texts = [text for text in table.cells[rows[:_NAMES_SEEN], j].texts() if text] or [""]
        are_names = is_turned or len(set(texts)) > len(texts) * MOSTLY_DIFFERENT
        fate = "taken as row names, not as data" if are_names else "left out as labels"
        notes.append(f"The {which} ({quote(texts[0])}, ...) was {fate}.")
    return notes


def _empty_notes(selection: Selection, is_empty_row: Mask, is_empty_column: Mask) -> list[str]:
    names = [selection.labels.columns[j] for j in np.flatnonzero(is_empty_column)]
    notes = left_out(names, "empty column")
    if is_empty_row.any():
        count = counted(int(is_empty_row.sum()), "row")
        first = selection.table.place(int(is_empty_row.argmax()))
        notes.append(f"Left out {count} without any values, starting at {first}.")
    return notes

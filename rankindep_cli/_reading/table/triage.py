"""Which rows and columns of a table hold data, and why the others are set aside."""

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import RankindepError, counted, quote, quote_some
from ..doubts.odd_columns import set_aside_odd_columns
from ..doubts.odd_rows import set_aside_odd_rows
from ..messages import left_out, no_observations_left
from ..options import ReadOptions
from .categories import find_categories, is_repeated
from .content import Content, find_content
from .declared import declared_notes, set_aside_declared, unordered_codes
from .labels import Labels
from .name_column import MOSTLY_DIFFERENT
from .selection import Data, Selection
from .stray_text import no_numbers, text_notes
from .table import Table

_NAMES_SEEN = 20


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
        set_aside_declared(selection)
    _refuse_faults(selection)
    set_aside_odd_rows(selection)
    set_aside_odd_columns(selection)
    unwanted = _set_aside_unwanted(selection, is_wanted)

    content = find_content(selection)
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
        *declared_notes(selection, content.number_columns),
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


def _take_categories(
    selection: Selection, content: Content, name_columns: list[int]
) -> dict[int, Predictor]:
    """Take the categories out of the selection, and let a row that has only those be data."""
    if selection.options.transpose:
        rows = np.flatnonzero(content.text_rows).tolist()
        found = find_categories(selection, rows, content.number_columns)
        content.text_rows[list(found.variables)] = False
    else:
        columns = [*name_columns, *np.flatnonzero(content.text_columns).tolist()]
        columns += unordered_codes(selection, content.number_columns)
        may_be_data = selection.rows & ~content.text_rows
        found = find_categories(selection, columns, may_be_data)
        for category in found.variables.values():  # The words of a footnote are in no other row.
            content.number_rows[is_repeated(category)] = True
        if found.variables and (may_be_data & ~content.number_rows).any():
            found = find_categories(selection, found.variables, content.number_rows)
        content.text_columns[list(found.variables)] = False
        content.number_columns[list(found.variables)] = False
    selection.variables[list(found.variables)] = False
    selection.notes += found.notes
    return found.variables


def _keep_empty(selection: Selection, content: Content, is_empty: Mask) -> None:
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

"""Columns of numbers that are no measurements: ids, dates, and totals of the other columns."""

import re

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, listed, quote_some
from ..table import calendar
from ..table.headings import HEADINGS_SEEN, holds_ids, is_heading_of_subjects
from ..table.selection import Selection
from .summaries import find_summaries, is_name_of_summary, is_sum_of_some

_TOTAL_IN_HEADING = re.compile(r"total|sum(?![a-z])|(?<![a-z])(mean|average|avg)", re.IGNORECASE)
_EDGE = 8  # A summary of all the other columns stands within so many of either end.
_FEWEST_COLUMNS = 3  # A summary, and two to summarise.
_MOST_TERMS = 100  # In a wider table, no total of only some columns is looked for.
_ROWS_CHECKED = 300


def set_aside_odd_columns(selection: Selection) -> None:
    """Leave them out, unless the user names them. A column of totals is no sample either."""
    if selection.options.as_is:
        return
    cells = selection.table.cells
    rows = np.flatnonzero(selection.rows)[:_ROWS_CHECKED]
    columns = np.flatnonzero(selection.columns & cells[rows].is_number.any(axis=0))
    kinds = _summaries(selection, rows, columns)
    if not selection.options.transpose:
        kinds |= _totals_of_some(selection, rows, columns) | _ids(selection, columns)
        dates = _dates(selection, columns)
        others = len(columns) - len(kinds | dates) + len(selection.taken)
        if others >= 2 - selection.options.is_second_table:  # Or else time is what is asked about.
            kinds |= dates
    kinds = {j: kinds[j] for j in sorted(kinds) if not selection.labels.named[j]}
    if 0 < len(kinds) < len(columns):
        selection.columns[list(kinds)] = False
        selection.notes.append(_note(selection, kinds))


def _note(selection: Selection, kinds: dict[int, str]) -> Assumption:
    names_of: dict[str, list[str]] = {}
    for j, kind in kinds.items():
        names_of.setdefault(kind, []).append(selection.labels.columns[j])
    left_out = listed([f"{quote_some(names, 3)} ({kind})" for kind, names in names_of.items()])
    return Assumption(
        f"Left out {left_out}, which {option(selection.options.columns_keyword)} can name."
    )


def _summaries(selection: Selection, rows: Indices, columns: Indices) -> dict[int, str]:
    table = selection.table
    names = {j: table.headers[j] for j in {*columns[:_EDGE].tolist(), *columns[-_EDGE:].tolist()}}
    if len(columns) < _FEWEST_COLUMNS or not any(map(is_name_of_summary, names.values())):
        return {}
    found = find_summaries(table.cells.numbers.T, columns, rows, names)
    return {j: f"{held} of the others" for j, held in found.items() if held}


def _totals_of_some(selection: Selection, rows: Indices, columns: Indices) -> dict[int, str]:
    table = selection.table
    if len(columns) > _MOST_TERMS:
        return {}
    is_suspect = np.array([bool(_TOTAL_IN_HEADING.search(table.headers[j])) for j in columns], bool)
    terms = table.cells.numbers[np.ix_(rows, columns[~is_suspect])]
    return {
        j: "totals of others"
        for j in columns[is_suspect].tolist()
        if is_sum_of_some(table.cells.numbers[rows, j], terms)
    }


def _ids(selection: Selection, columns: Indices) -> dict[int, str]:
    table = selection.table
    return {
        j: "ids"
        for j in columns[:HEADINGS_SEEN].tolist()
        if is_heading_of_subjects(table.headers[j])
        and holds_ids(table.headers[j], table.cells.numbers[selection.rows, j])
    }


def _dates(selection: Selection, columns: Indices) -> dict[int, str]:
    """A month or a day is part of a date only beside a year."""
    table = selection.table
    timed = {
        j: (table.cells.numbers[selection.rows, j], table.headers[j])
        for j in columns[:HEADINGS_SEEN].tolist()
        if calendar.is_heading_of_times(table.headers[j])
    }
    has_years = any(calendar.are_years(*each) for each in timed.values())
    return {
        j: "dates"
        for j, each in timed.items()
        if calendar.are_years(*each)
        or calendar.as_seconds(*each) is not None
        or (has_years and calendar.is_part_of_a_year(*each))
    }

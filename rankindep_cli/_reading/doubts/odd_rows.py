"""Rows that are no observations: a mean, a total, a footer, or a word among dates."""

import re

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import Assumption, quote, quote_some
from ..messages import left_out
from ..table import strings
from ..table.cells import EMPTY, TEXT, Cells
from ..table.dates import looks_like_date
from ..table.selection import Selection
from ..table.table import Origin
from .summaries import ends_in_totals, find_summaries, is_plainly_a_summary

# HTSeq and STAR count the reads that belong to no gene in rows of these names.
_UNASSIGNED_READS = re.compile(r"__[a-z_A-Z]+|N_(unmapped|multimapping|noFeature|ambiguous)")
# A year, a quarter, or a month or day written in digits alone, such as 199001.
_PERIOD = re.compile(r"(1[89]|20)\d\d([01]\d([0-3]\d)?)?")  # 2024, 202403 or 20240331

_EDGE = 8  # Odd rows stand within so many rows of the top or the bottom.
_FEWEST_LINES = 3  # A summary, and two to summarise.
_CELLS_CHECKED = 200

# Rows are dated if most of a sample of their names are different dates.
_NAMES_SAMPLED = 25
_LEAST_SHARE_DATED = 0.6
_FEWEST_DATES = 4


def set_aside_odd_rows(selection: Selection) -> None:
    """Set aside the rows that are no data, and say so."""
    columns = np.flatnonzero(selection.columns)[:_CELLS_CHECKED]
    rows = _trimmed(selection.table.cells, np.flatnonzero(selection.rows), columns)
    if len(rows) < _FEWEST_LINES or selection.options.as_is:
        return
    search = _Search(selection, rows, columns)
    search.check_summaries()
    search.check_last_row()
    search.check_unassigned_reads()
    search.check_words_among_dates()
    search.check_footer()


class _Search:
    """The checks of one table's rows.

    Attributes:
        rows: The rows from the first to the last that holds a number.
        columns: The columns in which numbers are checked.
        names: The names of the rows near either end.
    """

    def __init__(self, selection: Selection, rows: Indices, columns: Indices) -> None:
        self._selection = selection
        self._table = selection.table
        self._name_cells = selection.table.cells[:, selection.labels.naming_column]
        self.rows = rows
        self.columns = columns[columns != selection.labels.naming_column]
        edges = _edges(rows)
        self.names = dict(zip(edges, self._name_cells[np.array(edges)].texts(), strict=True))

    def check_summaries(self) -> None:
        found = find_summaries(self._table.cells.numbers, self.rows, self.columns, self.names)
        for row, held in found.items():
            name = self.names[row]
            may_be_gene = self._selection.options.transpose and name.isupper()
            if held:
                self._leave_out(row, f"which holds the {held} of the other rows")
            elif is_plainly_a_summary(name) and not may_be_gene:
                self._leave_out(row, "which is named as a summary of the other rows")

    def check_last_row(self) -> None:
        last = int(self.rows[-1])
        may_be_total = self._table.origin is Origin.FILE and self._selection.rows[last]
        if may_be_total and ends_in_totals(self._table.cells.numbers, self.rows, self.columns):
            self._leave_out(last, "which holds the totals of the other rows")

    def check_unassigned_reads(self) -> None:
        found = [row for row, name in self.names.items() if _UNASSIGNED_READS.fullmatch(name)]
        are_at_the_ends = all(_is_at_an_end(row, self.rows, found) for row in found)
        if are_at_the_ends and len(found) < len(self.names):
            self._selection.rows[found] = False
            names = [self.names[row] for row in found]
            self._selection.notes += left_out(
                names, "row", " of reads that were assigned to no gene"
            )

    def check_words_among_dates(self) -> None:
        rows = self.rows[self._selection.rows[self.rows]]
        found = _words_among_dates(self._name_cells, rows)
        for row in found:
            is_plain_word = row in self.names and not _has_digit(self.names[row])
            if is_plain_word and _is_at_an_end(row, rows, found):
                self._leave_out(row, "since the other rows are dated")
            else:
                name = self._name_cells.text(row)
                way_out = self._selection.options.leaving_out([name])
                where = f"{quote(name)} ({self._table.place(row)})"
                text = f"{where} stands among dates, and was read as data. {way_out} leaves it out."
                self._selection.notes.append(Assumption(text))

    def check_footer(self) -> None:
        """Find a few rows such as 'LOD', below a blank line and below names that are numbered."""
        if self._table.lines is None:
            return
        kinds = self._table.cells.kinds[np.ix_(self.rows, self.columns[:_EDGE])]
        rows = self.rows[(kinds != EMPTY).any(axis=1)]
        breaks = np.flatnonzero(np.diff(self._table.lines[rows]) > 1) + 1
        if len(breaks) != 1 or len(rows) - breaks[0] > min(_EDGE, len(rows) / 4):
            return
        body, footer = np.split(rows, breaks)
        footer = footer[self._selection.rows[footer]]
        names = self._name_cells[footer].texts()
        are_words = all(name and not _has_digit(name) for name in names)
        if names and are_words and all(map(_has_digit, self._name_cells[body[-_EDGE:]].texts())):
            self._selection.rows[footer] = False
            text = f"Left out {quote_some(names, 3)}, below a blank line, as a footer."
            self._selection.notes.append(Assumption(text))

    def _leave_out(self, row: int, reason: str) -> None:
        self._selection.rows[row] = False
        name = f" ({quote(self.names[row])})" if self._name_cells.kinds[row] == TEXT else ""
        text = f"Left out {self._table.place(row)}{name}, {reason}."
        self._selection.notes.append(Assumption(text))


def _has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))


def _trimmed(cells: Cells, rows: Indices, columns: Indices) -> Indices:
    """Drop the rows at either end that hold no number in these columns."""
    start = 0
    stop = len(rows)
    while start < stop and not cells[rows[start], columns].is_number.any():
        start += 1
    while start < stop and not cells[rows[stop - 1], columns].is_number.any():
        stop -= 1
    return rows[start:stop]


def _edges(lines: Indices) -> list[int]:
    return sorted({*lines[:_EDGE].tolist(), *lines[-_EDGE:].tolist()})


def _is_at_an_end(row: int, rows: Indices, odd: list[int]) -> bool:
    """Whether only odd rows lie between this one and the top or the bottom."""
    return bool(np.isin(rows[rows < row], odd).all() or np.isin(rows[rows > row], odd).all())


def _words_among_dates(name_cells: Cells, rows: Indices) -> list[int]:
    """Find the few rows that have a word where all the others have a date or a year."""
    names = name_cells[rows]
    if len(rows) <= _FEWEST_DATES or not names.is_text.any():
        return []
    sampled = np.unique(np.linspace(0, len(rows) - 1, _NAMES_SAMPLED).astype(int))
    dates = {
        text for text in names[sampled].texts() if looks_like_date(text) or _PERIOD.fullmatch(text)
    }
    if len(dates) < max(_FEWEST_DATES, _LEAST_SHARE_DATED * len(sampled)):
        return []

    has_no_digit = strings.matches(names[names.is_text].kept_words(), r"\D*\pL\D*")
    found = set(rows[names.is_text][has_no_digit].tolist())
    for row in _edges(rows):  # There a name such as '12-day average' counts too.
        text = name_cells.text(row)
        if re.search(r"[^\W\d]{3}", text) and not looks_like_date(text):
            found.add(row)
    return sorted(found) if len(found) <= min(_EDGE, len(rows) / 3) else []

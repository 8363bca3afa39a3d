"""Several tables in one text, each below its own header."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Ints, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, quote
from ..options import choose_table
from ..table import spelling, strings
from .records import SPACES, Block, Position, blocks

_NUMBER = "|".join(spelling.formatted_number(mark) for mark in ".,")
_MOST_LISTED = 10


class Stacked(NamedTuple):
    """Where a table's bytes start and stop, the line of its header, and the title above that."""

    start: Position
    stop: int
    header_line: int
    title: str


class _Rows:
    """All the rows of a text, each with how many of its cells are filled, numbers and words."""

    def __init__(self, data: bytes, start: Position, sep: str) -> None:
        self._data = data
        self._first_line = start.line
        line_feeds = np.flatnonzero(np.frombuffer(data, np.uint8, offset=start.offset) == ord("\n"))
        self._line_offsets = np.concatenate(
            [[start.offset], start.offset + line_feeds + 1, [len(data)]]
        )
        counts = [_count_cells(block) for block in blocks(data, start, sep)]
        self.lines, self.filled, self.numbers, self.words = np.hstack(counts)

    def position(self, row: int) -> Position:
        line = int(self.lines[row])
        return Position(int(self._line_offsets[line - self._first_line]), line)

    def text(self, row: int) -> str:
        """Return a row's first line, without the separators and quotes around it."""
        start = self.position(row)
        stop = self._line_offsets[start.line - self._first_line + 1]
        return self._data[start.offset : stop].decode().strip('\n ,;|\t"')


def _count_cells(block: Block) -> Ints:
    """Return, for each row, its line and how many of its cells are filled, numbers and words."""
    row_of_cell = np.repeat(np.arange(len(block.lines)), block.widths)

    def count(is_counted: Mask) -> Ints:
        return np.bincount(row_of_cell[is_counted], minlength=len(block.lines))

    is_filled = strings.is_filled(block.cells)
    is_number = strings.matches(block.cells, _NUMBER)
    is_word = is_filled & ~is_number & ~strings.is_among(block.cells, spelling.MISSING_WORDS)
    return np.array([block.lines, count(is_filled), count(is_number), count(is_word)])


def find_tables(data: bytes, start: Position, sep: str) -> list[Stacked]:
    """A new table has a header of words after a gap or a title, or repeats the first header."""
    if start.offset >= len(data):
        return []
    rows = _Rows(data, start, sep)
    is_data = rows.numbers > 0
    if sep == SPACES:  # A title such as 'Table 2 of the study' has a number too.
        is_data &= rows.numbers >= rows.words
    runs = np.flatnonzero(np.diff(is_data, prepend=False, append=False)).reshape(-1, 2)

    tables: list[Stacked] = []
    first_header = ""
    gap = 0  # The first row after the last run of data.
    for top, bottom in runs.tolist():
        is_header = rows.words[gap:top] >= max(rows.filled[top] - 1, 2)
        header = gap + int(is_header.argmax()) if is_header.any() else top
        is_set_off = header < top and (rows.filled[gap:header] <= 1).any()
        if not tables or is_set_off or rows.text(header) == first_header:
            if tables:
                tables[-1] = tables[-1]._replace(stop=rows.position(gap).offset)
            titles = [row for row in range(gap, header) if rows.filled[row]]
            title = rows.text(titles[-1]) if titles else ""
            tables.append(Stacked(rows.position(gap), len(data), rows.position(header).line, title))
            first_header = first_header or rows.text(header)
        gap = bottom
    return tables


def choose(tables: Sequence[Stacked], wanted: str | int, notes: list[Note]) -> Stacked:
    """Return the table that is wanted by its title or its number."""
    k = choose_table(wanted, [table.title for table in tables], "table", _listing(tables))
    if len(tables) > 1:
        notes.append(f"Read table {k + 1} of {len(tables)}, at line {tables[k].header_line}.")
    return tables[k]


def describe(tables: Sequence[Stacked], sheet: str) -> str:
    """Say that there are several tables, and how to choose one. `sheet` is '' for plain text."""
    return (
        f"The input holds {len(tables)} tables, one below the other: {_listing(tables)}. "
        f"Choose one, as in {option('table', f'{sheet}:1' if sheet else 1)}."
    )


def _listing(tables: Sequence[Stacked]) -> str:
    shown = []
    for number, table in enumerate(tables[:_MOST_LISTED], 1):
        title = f"{quote(table.title)}, " if table.title else ""
        shown.append(f"{number} ({title}line {table.header_line})")
    if len(tables) > _MOST_LISTED:
        shown.append("...")
    return ", ".join(shown)

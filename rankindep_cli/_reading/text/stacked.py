"""Several tables in one text, each below its own header."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.wording import Note, quote
from ..options import choose_table
from ..table import buffers, spelling
from .records import SPACES, Position, blocks

_NUMBER = "|".join(spelling.formatted_number(mark) for mark in ".,")
_MOST_LISTED = 10


class Stacked(NamedTuple):
    """A table's bytes, the line of its header, and the title above that."""

    start: Position
    stop: int
    header_line: int
    title: str


def find_tables(data: bytes, start: Position, sep: str) -> list[Stacked]:
    """A new table has a header of words after a gap or a title, or repeats the first header."""
    lines, filled, numbers, words = _count_cells(data, start, sep)
    is_data = (numbers > 0) & ((numbers >= words) | (sep != SPACES))
    ends = np.flatnonzero(np.frombuffer(data, np.uint8, offset=start.offset) == ord("\n"))
    offsets = np.concatenate([[0], ends + 1, [len(data) - start.offset]]) + start.offset

    def position(row: int) -> Position:
        line = int(lines[row])
        return Position(int(offsets[line - start.line]), line)

    def text(row: int) -> bytes:
        offset, line = position(row)
        return data[offset : offsets[line - start.line + 1]].strip(b'\n ,;|\t"')

    runs = np.flatnonzero(np.diff(is_data, prepend=False, append=False)).reshape(-1, 2).tolist()
    found: list[tuple[int, int, str]] = []
    first_header, gap = b"", 0
    for top, bottom in runs:
        is_header = words[gap:top] >= max(filled[top] - 1, 2)
        header = gap + int(is_header.argmax()) if is_header.any() else top
        is_set_off = header < top and (filled[gap:header] <= 1).any()
        if not found or is_set_off or text(header) == first_header:
            titles = [i for i in range(gap, header) if filled[i]]
            found.append((gap, header, text(titles[-1]).decode() if titles else ""))
            first_header = first_header or text(header)
        gap = bottom
    stops = [position(row).offset for row, _, _ in found[1:]] + [len(data)]
    return [
        Stacked(position(row), stop, position(header).line, title)
        for (row, header, title), stop in zip(found, stops, strict=False)
    ]


def _count_cells(data: bytes, start: Position, sep: str) -> list[np.ndarray]:
    """For each row: its line, and how many of its cells are filled, numbers and words."""
    parts = [[np.empty(0, np.int64)] * 4]
    for block in blocks(data, start, sep):
        is_filled, is_number = buffers.is_filled(block.cells), buffers.matches(block.cells, _NUMBER)
        is_word = is_filled & ~is_number & (buffers.places(block.cells, spelling.MISSING_WORDS) < 0)
        row_of = np.repeat(np.arange(len(block.lines)), block.widths)
        masks = (is_filled, is_number, is_word)
        counts = [np.bincount(row_of[mask], minlength=len(block.lines)) for mask in masks]
        parts.append([block.lines, *counts])
    return list(map(np.concatenate, zip(*parts, strict=True)))


def choose(tables: Sequence[Stacked], wanted: str | int, notes: list[Note]) -> Stacked:
    k = choose_table(wanted, [table.title for table in tables], "table", _listing(tables))
    if len(tables) > 1:
        notes.append(f"Read table {k + 1} of {len(tables)}, at line {tables[k].header_line}.")
    return tables[k]


def describe(tables: Sequence[Stacked], prefix: str) -> str:
    """`prefix` goes before a table's number in --table."""
    return (
        f"The input holds {len(tables)} tables, one below the other: {_listing(tables)}. "
        f"Choose one, as in --table {quote(prefix + '1') if prefix else 1}."
    )


def _listing(tables: Sequence[Stacked]) -> str:
    shown = [
        f"{k} ({quote(table.title) + ', ' if table.title else ''}line {table.header_line})"
        for k, table in enumerate(tables[:_MOST_LISTED], 1)
    ]
    return ", ".join(shown) + (", ..." if len(tables) > _MOST_LISTED else "")

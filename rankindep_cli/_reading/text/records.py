"""Delimited text, cut into rows of cells.

Arrow's CSV reader makes an array of each column, which is slow and large for a very wide file, and
it refuses titles and footnotes. Splitting into one flat array costs the same for any shape.
"""

import csv
import io
from collections.abc import Iterator
from itertools import chain, tee
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rankindep_cli._runtime.arrays import Ints
from rankindep_cli._runtime.wording import RankindepError

SPACES = " "  # As a separator, any run of spaces and tabs.
BLOCK_BYTES = 1 << 20
_LONGEST_CELL = 2**31 - 1


class Position(NamedTuple):
    """The start of a line: its byte offset, and its number from 1."""

    offset: int
    line: int


BEGINNING = Position(0, 1)


class Record(NamedTuple):
    """One row's cells, untrimmed, where it starts, and where the next one does."""

    cells: list[str]
    start: Position
    end: Position


class Block(NamedTuple):
    """Consecutive rows.

    Attributes:
        cells: All their cells, trimmed, in one array.
        widths: The number of cells in each row.
        lines: The line on which each row starts.
        has_line_breaks: Whether any quoted cell runs over several lines.
    """

    cells: pa.Array
    widths: Ints
    lines: Ints
    has_line_breaks: bool

    @property
    def starts(self) -> Ints:
        """The position of each row's first cell."""
        return np.cumsum(self.widths) - self.widths

    def place(self, index: int) -> str:
        """Say where the cell at an index stands in the file."""
        row = int(np.searchsorted(self.starts, index, side="right")) - 1
        return f"line {self.lines[row]}, column {index - self.starts[row] + 1}"


class _Rows(NamedTuple):
    """An array with a list of cells for each row, their lines, and where the next row starts."""

    cells: pa.ListArray
    lines: Ints
    end: Position


def records(data: bytes, start: Position, sep: str) -> Iterator[Record]:
    """Yield one row at a time. A quoted cell may span lines."""
    stream = io.BytesIO(data)
    stream.seek(start.offset)
    lines: Iterator[str] = map(bytes.decode, stream)
    if sep == SPACES:
        lines = (text.replace("\t", " ").strip(" \n") + "\n" for text in lines)
    for text in lines:
        if '"' in text:
            cells, line_count = _split_quoted(chain([text], lines), sep, start.line)
        else:
            cells = _split_bare(text, sep)
            line_count = 1
        end = Position(stream.tell(), start.line + line_count)
        yield Record(cells or [""], start, end)
        start = end


def _split_bare(text: str, sep: str) -> list[str]:
    cells = text.rstrip("\n").split(sep)
    return [cell for cell in cells if cell] if sep == SPACES else cells


def _split_quoted(lines: Iterator[str], sep: str, line: int) -> tuple[list[str], int]:
    """Return the cells of the next row, which starts on `line`, and how many lines it takes."""
    lines, again = tee(lines)
    usual_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
        cells = next(reader)
        # A cell that spans lines may have swallowed rows, unless its quotes are all in order.
        if reader.line_num > 1 and any("\n" in cell[:-1] and sep in cell for cell in cells):
            next(csv.reader(again, delimiter=sep, skipinitialspace=True, strict=True))
    except csv.Error:
        raise RankindepError(
            f'Line {line} opens a quote (") that is not closed in its row. Close or remove it.'
        ) from None
    finally:
        csv.field_size_limit(usual_limit)
    return cells, reader.line_num


def blocks(data: bytes, start: Position, sep: str) -> Iterator[Block]:
    """Yield all rows from `start` on, about a megabyte at a time."""
    while start.offset < len(data):
        stop = end_of_line(data, start.offset + BLOCK_BYTES)
        text = _without_idle_quotes(data[start.offset : stop], sep)
        if text is None:
            rows = _quoted_rows(data, start, stop, sep)
        else:
            rows = _bare_rows(text, start, stop, sep)
        yield Block(
            cells=pc.utf8_trim_whitespace(rows.cells.flatten()),
            widths=rows.cells.value_lengths().to_numpy().astype(np.int64),
            lines=rows.lines,
            has_line_breaks=rows.end.line - start.line > len(rows.lines),
        )
        start = rows.end


def end_of_line(data: bytes, offset: int) -> int:
    """Return the offset just after the next line feed, or else that of the end."""
    line_feed = data.find(b"\n", offset)
    return len(data) if line_feed < 0 else line_feed + 1


def _without_idle_quotes(text: bytes, sep: str) -> bytes | None:
    """Return the text without quotes, or None if any of them does more than wrap a simple cell."""
    parts = text.split(b'"')
    if len(parts) == 1:
        return text
    gap = sep.encode()
    at_starts_of_cells = (b"\n" + text).count(b'\n"') + text.count(gap + b'"')
    if 2 * at_starts_of_cells != len(parts) - 1:
        return None
    quoted = b"".join(parts[1::2])
    if any(mark in quoted for mark in (gap, b"\n", b"\t")):
        return None
    if sep == SPACES and b'""' in text:  # Without its quotes, the empty cell would vanish.
        return None
    return b"".join(parts)


def _bare_rows(text: bytes, start: Position, stop: int, sep: str) -> _Rows:
    whole = pa.array([text.removesuffix(b"\n")], pa.large_string())
    lines = pc.split_pattern(whole, "\n").flatten()
    if sep == SPACES:
        cells = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    else:
        cells = pc.split_pattern(lines, sep)
    end = Position(stop, start.line + len(lines))
    return _Rows(cells, np.arange(start.line, end.line), end)


def _quoted_rows(data: bytes, start: Position, stop: int, sep: str) -> _Rows:
    rows = []
    for record in records(data, start, sep):
        rows.append(record)
        if record.end.offset >= stop:
            break
    cells = pa.array([row.cells for row in rows], pa.list_(pa.large_string()))
    return _Rows(cells, np.array([row.start.line for row in rows]), rows[-1].end)

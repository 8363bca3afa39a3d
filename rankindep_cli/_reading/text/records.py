"""Delimited text, cut into rows of cells."""

import csv
import io
from collections.abc import Iterator
from itertools import chain, tee
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._runtime.arrow import to_numpy
from rankindep_cli._runtime.wording import RankindepError
from ..table import buffers

SPACES = " "  # As a separator, any run of spaces and tabs.
BLOCK_BYTES = 1 << 20
_LONGEST_CELL = 2**31 - 1


class Position(NamedTuple):
    """The start of a line: its byte offset, and its number from 1."""

    offset: int
    line: int


class Record(NamedTuple):
    cells: list[str]
    start: Position
    end: Position


class Block(NamedTuple):
    """Consecutive rows: all their trimmed cells in one array, and each row's width and line."""

    cells: pa.Array
    widths: NDArray[np.int64]
    lines: NDArray[np.int64]
    has_line_breaks: bool


def records(data: bytes, start: Position, sep: str) -> Iterator[Record]:
    """Yield one row at a time, untrimmed. A quoted cell may span lines."""
    stream = io.BytesIO(data)
    stream.seek(start.offset)
    lines: Iterator[str] = map(bytes.decode, stream)
    if sep == SPACES:
        lines = (text.replace("\t", " ").strip(" \n") + "\n" for text in lines)
    for text in lines:
        if '"' in text:
            cells, length = _split_quoted(chain([text], lines), sep, start.line)
        else:
            cells, length = text.rstrip("\n").split(sep), 1
            cells = list(filter(None, cells)) if sep == SPACES else cells
        end = Position(stream.tell(), start.line + length)
        yield Record(cells or [""], start, end)
        start = end


def _split_quoted(lines: Iterator[str], sep: str, line: int) -> tuple[list[str], int]:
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
    """Yield all rows from `start` on, about a megabyte at a time.

    Arrow's CSV reader makes an array of each column, which is slow and large for a wide file.
    Splitting into one flat array costs the same for any shape.
    """
    while start.offset < len(data):
        stop = data.find(b"\n", start.offset + BLOCK_BYTES) + 1 or len(data)
        text = _without_idle_quotes(data[start.offset : stop], sep)
        if text is None:
            rows, lines, start = _quoted_rows(data, start, stop, sep)
        else:
            rows, lines, start = _bare_rows(text, start, stop, sep)
        widths = np.diff(to_numpy(rows.offsets, np.int32)).astype(np.int64)
        has_line_breaks = bool(start.line - lines[0] > len(lines))
        yield Block(buffers.trimmed(rows.values), widths, lines, has_line_breaks)


_Rows = tuple[pa.Array, NDArray[np.int64], Position]


def _without_idle_quotes(text: bytes, sep: str) -> bytes | None:
    """The text without quotes, or None if any of them does more than wrap a simple cell."""
    parts = text.split(b'"')
    if len(parts) == 1:
        return text
    gap, quoted = sep.encode(), b"".join(parts[1::2])
    openings = text.startswith(b'"') + text.count(b'\n"') + text.count(gap + b'"')
    if 2 * openings + 1 != len(parts) or any(mark in quoted for mark in (gap, b"\n", b"\t")):
        return None
    return None if sep == SPACES and b'""' in text else b"".join(parts)


def _bare_rows(text: bytes, start: Position, stop: int, sep: str) -> _Rows:
    lines = buffers.split(buffers.one_string(text.removesuffix(b"\n")), "\n").values
    if sep == SPACES:
        rows = buffers.call("ascii_split_whitespace", buffers.call("ascii_trim_whitespace", lines))
    else:
        rows = buffers.split(lines, sep)
    end = Position(stop, start.line + len(lines))
    return rows, np.arange(start.line, end.line), end


def _quoted_rows(data: bytes, start: Position, stop: int, sep: str) -> _Rows:
    joined, lines = [], []
    for record in records(data, start, sep):
        joined.append("\0".join(record.cells))  # Text with a zero byte was refused earlier.
        lines.append(record.start.line)
        if record.end.offset >= stop:
            break
    return buffers.split(buffers.strings(joined), "\0"), np.array(lines), record.end

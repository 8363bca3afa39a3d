"""Delimited text to a table."""

import re

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Ints
from rankindep_cli._runtime.wording import Note, RankindepError, TooLargeError, counted
from .. import limits
from ..doubts.ambiguity import Ambiguity
from ..errors import DialectError
from ..options import ReadOptions
from ..table import strings
from ..table.cells import LONG, CellWriter
from ..table.parsing import Piece, detect_mark, parse_into
from ..table.spelling import looks_numeric
from ..table.table import Table
from . import stacked
from .body import Body, runs
from .layout import Layout, find_layout
from .records import SPACES, Block, Position, end_of_line
from .separator import detect_separator

_BYTES_A_SPLIT_CELL = 120  # As a Python string in a list.
_MOST_BREAKS = 1000  # With more gaps among its rows, a file is double-spaced and not stacked.
_QUOTED_CELLS_SEEN = 1000


def read_delimited(
    data: bytes, start: Position, options: ReadOptions, notes: list[Note], sheet: str = ""
) -> Table:
    """Read a table from UTF-8 text with line feeds.

    Args:
        data: The text.
        start: Where to begin.
        options: How to read it.
        notes: The notes so far, which become the table's.
        sheet: If the text is one of several sheets of a workbook, its title.
    """
    _check_first_line(data, start)
    sep = options.sep or detect_separator(data, start, options.na)
    tables = [] if options.table is None else stacked.find_tables(data, start, sep)
    if tables and options.table is not None:
        chosen = stacked.choose(tables, options.table, notes)
        table = _read_one(data[: chosen.stop], chosen.start, sep, options, notes)
    else:
        table = _read_unless_stacked(data, start, sep, options, notes, sheet)
    table.format = f"delimited text, separated by {'spaces' if sep == SPACES else repr(sep)}"
    return table


def _check_first_line(data: bytes, start: Position) -> None:
    """Refuse a line of too many cells before any time goes into splitting it."""
    stop = end_of_line(data, start.offset)
    cells = max(data.count(sep, start.offset, stop) for sep in b",;\t|") + 1
    limits.check_shape(1, cells)
    limits.check_memory(cells * _BYTES_A_SPLIT_CELL, f"a line of {cells:,} cells")


def _read_unless_stacked(
    data: bytes, start: Position, sep: str, options: ReadOptions, notes: list[Note], sheet: str
) -> Table:
    """Look for several tables only if the text fails as one, or has a break among its rows."""
    try:
        table = _read_one(data, start, sep, options, notes)
    except TooLargeError:
        raise
    except RankindepError:
        _refuse_if_stacked(data, start, sep, sheet)
        raise

    assert table.lines is not None
    data_lines = table.lines[table.cells.is_number.any(axis=1)]
    after_breaks = data_lines[1:][np.diff(data_lines) > 1]
    if not 0 < len(after_breaks) <= _MOST_BREAKS:
        return table
    if not _may_start_tables(table, np.searchsorted(table.lines, after_breaks)):
        return table
    tables = stacked.find_tables(data, start, sep)
    later_headers = [
        each.header_line for each in tables[1:] if data_lines[0] < each.header_line < data_lines[-1]
    ]
    if later_headers:
        if not options.transpose and later_headers[0] not in data_lines:
            raise DialectError(stacked.describe(tables, sheet))
        notes.append(Ambiguity(stacked.describe(tables, sheet)))
    return table


def _refuse_if_stacked(data: bytes, start: Position, sep: str, sheet: str) -> None:
    try:
        tables = stacked.find_tables(data, start, sep)
    except RankindepError:  # The first error says more.
        return
    if len(tables) > 1:
        raise DialectError(stacked.describe(tables, sheet)) from None


def _may_start_tables(table: Table, rows: Indices) -> bool:
    """Whether one of these rows is below a row of words, or is itself like the header."""
    above = table.cells[rows - 1]
    is_header = (above.is_text.sum(axis=1) > 1) & ~above.is_number.any(axis=1)
    last = len(table.headers) - 1
    last_heading = table.headers[last] or table.cells.text(0, last)
    return bool(is_header.any()) or last_heading in table.cells[rows, last].texts()


def _read_one(
    data: bytes, start: Position, sep: str, options: ReadOptions, notes: list[Note]
) -> Table:
    layout = find_layout(data, start, sep, options, notes)
    width = len(layout.headers)
    most_rows = _most_rows(data, layout)
    limits.check_shape(most_rows, width)
    pieces = (Piece(block.cells, block.place) for block in Body(data, layout))
    mark = options.decimal or detect_mark(pieces, notes, points_may_group=sep != ",")

    writer = CellWriter(most_rows * width)
    lines = np.empty(most_rows, np.int64)
    rows = 0
    swallowed = None
    labels = [
        j for j, name in enumerate(layout.headers[: layout.least_width]) if name in options.labels
    ]
    body = Body(data, layout)
    for block in body:
        count = len(block.lines)
        row_starts = np.arange(rows, rows + count) * width
        parse_into(writer, runs(row_starts, block.widths), block.cells, mark, options.na)
        for column in (layout.margin, *labels):
            _keep_texts(writer, block, row_starts, column)
        lines[rows : rows + count] = block.lines
        rows += count
        if block.has_line_breaks and swallowed is None:
            swallowed = _swallowed_rows(block, layout)

    if swallowed:
        notes.append(swallowed)
    if body.skipped_lines:
        notes.append(
            f"Skipped {counted(len(body.skipped_lines), 'comment or footnote line')}, starting "
            f"at line {body.skipped_lines[0]}."
        )
    return Table(
        writer.finish(rows, width),
        layout.headers,
        notes,
        name_columns=(0,) if layout.has_row_names else (),
        lines=lines[:rows],
        line_word="line",
    )


def _most_rows(data: bytes, layout: Layout) -> int:
    """Bound the rows: each takes a line, and at least a byte for each of its cells."""
    lines = data.count(b"\n", layout.body.offset)
    if not data.endswith(b"\n"):
        lines += 1
    size = len(data) - layout.body.offset + 1
    return min(lines, size // max(layout.least_width, 1))


def _keep_texts(writer: CellWriter, block: Block, row_starts: Ints, column: int) -> None:
    """Keep one column's texts. As names or labels, '007' is not '7', and '1.10' not '1.1'."""
    where = row_starts + column
    is_unkept = writer.kinds[where] != LONG
    writer.put_words(where[is_unkept], block.cells.take(block.starts[is_unkept] + column))


def _swallowed_rows(block: Block, layout: Layout) -> Ambiguity | None:
    """Two stray quotes, such as ditto marks, make one valid cell of the rows between them."""
    may_span_lines = np.append(np.diff(block.lines) > 1, True)
    sep = re.escape(layout.sep)
    is_suspect = np.repeat(may_span_lines, block.widths) & strings.contains(block.cells, sep)
    for i in np.flatnonzero(is_suspect)[:_QUOTED_CELLS_SEEN].tolist():
        pieces = re.split(f"[\n{sep}]", block.cells[i].as_py())
        numbers = sum(looks_numeric(piece.strip()) for piece in pieces)
        if len(pieces) >= len(layout.headers) and numbers >= max(2, len(pieces) / 2 - 1):
            return Ambiguity(
                f"The quoted cell at {block.place(i)} runs over several lines that look like rows "
                "of data. If they are, remove its quotes."
            )
    return None

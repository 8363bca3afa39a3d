"""Delimited text to a table."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rankindep_cli._reading import limits
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import LONG, CellWriter, Table
from rankindep_cli._reading.table.decimal_mark import COMMA_NOTE, Texts, detect_mark
from rankindep_cli._reading.table.parsing import parse_into
from rankindep_cli._reading.text import genomics
from rankindep_cli._reading.text.body import Body, spread
from rankindep_cli._reading.text.layout import Layout, find_layout
from rankindep_cli._reading.text.records import Block, Position
from rankindep_cli._reading.text.separator import detect_separator
from rankindep_cli._runtime.wording import counted

_DECLARED_SEPARATOR = re.compile(rb'"?sep=([\t,;|])"?[,;\t]*\n')  # Excel's first line.
_BYTES_A_SPLIT_CELL = 120


def read_delimited(data: bytes, options: ReadOptions, notes: list[str]) -> Table:
    """Read UTF-8 text with line feeds."""
    start = Position(0, 1)
    if declared := _DECLARED_SEPARATOR.match(data):
        start = Position(declared.end(), 2)
        options = replace(options, sep=options.sep or declared[1].decode())
    envelope = genomics.find_envelope(data)
    if envelope:
        data, start = data[: envelope.stop], envelope.start
        options = replace(options, header=True)
    _check_first_line(data, start)
    sep = options.sep or detect_separator(data, start, options.na)
    layout = find_layout(data, start, sep, options, notes)
    table = _read_body(data, layout, options, notes)
    if envelope:
        envelope.apply(table)
    return table


def _check_first_line(data: bytes, start: Position) -> None:
    """Refuse a line of too many cells before any time goes into splitting it."""
    stop = data.find(b"\n", start.offset) + 1 or len(data)
    cells = max(data.count(sep, start.offset, stop) for sep in b",;\t|") + 1
    limits.check_shape(1, cells)
    limits.check_memory(cells * _BYTES_A_SPLIT_CELL, f"a line of {cells:,} cells")


def _read_body(data: bytes, layout: Layout, options: ReadOptions, notes: list[str]) -> Table:
    width = len(layout.headers)
    most_rows = min(
        data.count(b"\n", layout.body.offset) + (not data.endswith(b"\n")),
        (len(data) - layout.body.offset + 1) // max(layout.least_width, 1),
    )
    limits.check_shape(most_rows, width)
    mark = options.decimal or detect_mark(_pieces(data, layout), points_may_group=layout.sep != ",")
    if mark == "," and not options.decimal:
        notes.append(COMMA_NOTE)

    writer = CellWriter(most_rows * width)
    lines = np.empty(most_rows, np.int64)
    rows = 0
    body = Body(data, layout)
    for block in body:
        row_starts = (rows + np.arange(len(block.lines))) * width
        parse_into(writer, spread(row_starts, block.widths), block.cells, mark, options.na)
        _keep_first_texts(writer, block, row_starts, layout.margin)
        lines[rows : rows + len(block.lines)] = block.lines
        rows += len(block.lines)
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


def _keep_first_texts(
    writer: CellWriter, block: Block, row_starts: buffers.Indices, column: int
) -> None:
    """The first column may name the rows, and then '007' must not become '7'."""
    where = row_starts + column
    wanted = writer.kinds[where] != LONG
    in_block = np.cumsum(block.widths) - block.widths + column
    writer.put_words(where[wanted], buffers.take(block.cells, in_block[wanted]))


def _pieces(data: bytes, layout: Layout) -> Iterator[Texts]:
    for block in Body(data, layout):
        yield Texts(block.cells, partial(_place, block))


def _place(block: Block, index: int) -> str:
    ends = np.cumsum(block.widths)
    row = int(np.searchsorted(ends, index, side="right"))
    return f"line {block.lines[row]}, column {index - ends[row] + block.widths[row] + 1}"

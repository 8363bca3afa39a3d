"""Delimited text to a table."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime import wording
from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import Caution, Note, RankindepError, counted, quote
from .. import limits
from ..options import ReadOptions
from ..table import buffers
from ..table.cells import LONG, NUMBER, TEXT, CellWriter, Table
from ..table.parsing import detect_mark, parse_into
from ..table.spelling import looks_numeric
from . import stacked
from .layout import Layout, find_layout
from .records import SPACES, Block, Position, blocks
from .sample import COMMENT_MARKS, detect_separator, is_word

_BYTES_A_SPLIT_CELL = 120
_MOST_BREAKS = 1000


def read_delimited(
    data: bytes, start: Position, options: ReadOptions, notes: list[Note], sheet: str
) -> Table:
    _check_first_line(data, start)
    sep = options.sep or detect_separator(data, start, options.na)
    if options.table is not None and (tables := stacked.find_tables(data, start, sep)):
        chosen = stacked.choose(tables, options.table, notes)
        table = _read_one(data[: chosen.stop], chosen.start, sep, options, notes)
    else:
        table = _read_unless_stacked(data, start, sep, options, notes, sheet)
    table.format = f"delimited text, separated by {'spaces' if sep == SPACES else repr(sep)}"
    return table


def _read_unless_stacked(
    data: bytes, start: Position, sep: str, options: ReadOptions, notes: list[Note], sheet: str
) -> Table:
    """Look for several tables only if the text fails as one, or has a break among its rows."""
    try:
        table = _read_one(data, start, sep, options, notes)
    except wording.TooLargeError:
        raise
    except RankindepError:
        tables = []
        with suppress(RankindepError):
            tables = stacked.find_tables(data, start, sep)
        if len(tables) > 1:
            raise RankindepError(stacked.describe(tables, sheet)) from None
        raise
    assert table.lines is not None
    lines = table.lines[(table.cells.kinds >= NUMBER).any(axis=1)]
    after_breaks = lines[1:][np.diff(lines) > 1]
    if 0 < len(after_breaks) <= _MOST_BREAKS and _may_start_table(table, after_breaks):
        tables = stacked.find_tables(data, start, sep)
        if later := [t.header_line for t in tables[1:] if lines[0] < t.header_line < lines[-1]]:
            if not options.transpose and later[0] not in lines:
                raise RankindepError(stacked.describe(tables, sheet))
            notes.append(Caution(f"{stacked.describe(tables, sheet)} They were read as one."))
    return table


def _may_start_table(table: Table, lines: np.ndarray) -> bool:
    """Whether one of these lines is below a row of words, or is itself like the header."""
    assert table.lines is not None
    rows = np.searchsorted(table.lines, lines)
    above = table.cells.kinds[rows - 1]
    is_header = ((above == TEXT).sum(axis=1) > 1) & (above < NUMBER).all(axis=1)
    last = len(table.headers) - 1
    header = table.headers[last] or table.cells.text(0, last)
    return bool(is_header.any()) or header in table.cells[rows, last].texts()


def _check_first_line(data: bytes, start: Position) -> None:
    """Refuse a line of too many cells before any time goes into splitting it."""
    stop = data.find(b"\n", start.offset) + 1 or len(data)
    cells = max(data.count(sep, start.offset, stop) for sep in b",;\t|") + 1
    limits.check_shape(1, cells)
    limits.check_memory(cells * _BYTES_A_SPLIT_CELL, f"a line of {cells:,} cells")


def _read_one(
    data: bytes, start: Position, sep: str, options: ReadOptions, notes: list[Note]
) -> Table:
    layout = find_layout(data, start, sep, options, notes)
    width = len(layout.headers)
    most_rows = min(
        data.count(b"\n", layout.body.offset) + (not data.endswith(b"\n")),
        (len(data) - layout.body.offset + 1) // max(layout.least_width, 1),
    )
    limits.check_shape(most_rows, width)
    pieces = ((block.cells, partial(_place, block)) for block in _Body(data, layout))
    mark = options.decimal or detect_mark(pieces, notes, points_may_group=sep != ",")
    writer = CellWriter(most_rows * width)
    lines = np.empty(most_rows, np.int64)
    rows = 0
    swallowed = None
    body = _Body(data, layout)
    for block in body:
        row_starts = (rows + np.arange(len(block.lines))) * width
        parse_into(writer, _spread(row_starts, block.widths), block.cells, mark, options.na)
        _keep_first_texts(writer, block, row_starts, layout.margin)
        lines[rows : rows + len(block.lines)] = block.lines
        rows += len(block.lines)
        if block.has_line_breaks and not swallowed:
            swallowed = next(_swallowed_rows(block, layout), None)
    notes += filter(None, [swallowed])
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


def _swallowed_rows(block: Block, layout: Layout) -> Iterator[Caution]:
    """Two stray quotes, such as ditto marks, make one valid cell of the rows between them."""
    may_span = np.repeat(np.diff(block.lines, append=block.lines[-1] + 2) > 1, block.widths)
    has_sep = buffers.contains(block.cells, re.escape(layout.sep))
    for i in np.flatnonzero(may_span & has_sep)[:1000]:
        pieces = re.split(f"[\n{re.escape(layout.sep)}]", block.cells[i].as_py())
        numbers = sum(looks_numeric(piece.strip()) for piece in pieces)
        if len(pieces) >= len(layout.headers) and numbers >= max(2, len(pieces) / 2 - 1):
            yield Caution(
                f"The quoted cell at {_place(block, int(i))} runs over several lines that look "
                "like rows of data. If they are, remove its quotes."
            )


def _keep_first_texts(writer: CellWriter, block: Block, row_starts: Indices, column: int) -> None:
    """The first column may name the rows, and then '007' must not become '7'."""
    where = row_starts + column
    wanted = writer.kinds[where] != LONG
    in_block = np.cumsum(block.widths) - block.widths + column
    writer.put_words(where[wanted], buffers.take(block.cells, in_block[wanted]))


def _place(block: Block, index: int) -> str:
    ends = np.cumsum(block.widths)
    row = int(np.searchsorted(ends, index, side="right"))
    return f"line {block.lines[row]}, column {index - ends[row] + block.widths[row] + 1}"


class _Body:
    """Iterating yields blocks whose rows have at most the table's width.

    Blank lines are passed over. So are comments, and lines of text after the last row, whose
    numbers are gathered in `skipped_lines`.
    """

    def __init__(self, data: bytes, layout: Layout) -> None:
        self.data, self.layout = data, layout
        self.skipped_lines: list[int] = []
        self._footer: RankindepError | None = None

    def __iter__(self) -> Iterator[Block]:
        width = len(self.layout.headers)
        for block in blocks(self.data, self.layout.body, self.layout.sep):
            starts = np.cumsum(block.widths) - block.widths
            is_row = self._find_rows(block, starts)
            if is_row.all() and (block.widths <= width).all():
                yield block
            elif is_row.any():
                widths = np.minimum(block.widths[is_row], width)
                kept = _spread(starts[is_row], widths)
                cells = buffers.take(block.cells, kept)
                yield block._replace(cells=cells, widths=widths, lines=block.lines[is_row])

    def _find_rows(self, block: Block, starts: NDArray[np.int64]) -> Mask:
        width = len(self.layout.headers)
        filled_before = np.concatenate([[0], np.cumsum(buffers.is_filled(block.cells))])
        filled = filled_before[starts + block.widths] - filled_before[starts]
        inside = filled_before[starts + np.minimum(block.widths, width)] - filled_before[starts]
        is_row = (block.widths >= self.layout.least_width) & (filled == inside)
        is_row &= (filled > 0) | (block.widths > 1)
        has_mark = buffers.matches(buffers.take(block.cells, starts), r"#|# .*")
        if has_mark.any() and not self._has_bare_mark:  # It was in quotes, so it may be a name.
            has_mark = has_mark & (filled == 1)
        is_row &= ~has_mark

        footer_start = 0 if self._footer else len(starts)
        for i in np.flatnonzero(~is_row & (filled > 0)):
            cells = block.cells[starts[i] : starts[i] + block.widths[i]].to_pylist()
            if not (cells[0].startswith(COMMENT_MARKS) and is_word(cells[0])):
                error = self._ragged(cells, int(block.lines[i]))
                if not self._is_prose(cells):
                    raise self._footer or error
                self._footer, footer_start = self._footer or error, min(footer_start, int(i))
            self.skipped_lines.append(int(block.lines[i]))
        if self._footer and (is_row & (filled > 0))[footer_start:].any():
            raise self._footer
        return is_row

    @cached_property
    def _has_bare_mark(self) -> bool:
        return re.search(rb"\n[ \t]*#", self.data) is not None

    def _is_prose(self, cells: list[str]) -> bool:
        words = sum(map(is_word, cells))
        return words == sum(map(bool, cells)) or (self.layout.sep == SPACES and words > 2)

    def _ragged(self, cells: list[str], line: int) -> RankindepError:
        width = len(self.layout.headers)
        advice = (
            "Put quotes around a cell that holds the separator"
            if len(cells) > width
            else "If the file is not cut short, write NA for each missing cell"
        )
        return RankindepError(
            f"Line {line} (starting {quote(cells[0])}) has {counted(len(cells), 'cell')}, but the "
            f"table has {counted(width, 'column')}. {advice}, or give the right --sep."
        )


def _spread(starts: NDArray[np.int64], lengths: NDArray[np.int64]) -> Indices:
    """The runs `start, start + 1, ...` of the given lengths, end to end."""
    ends = np.cumsum(lengths)
    return np.repeat(starts - (ends - lengths), lengths) + np.arange(ends[-1])

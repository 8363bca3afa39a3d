"""The rows below the header, checked to be of the table's width."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.text.layout import Layout
from rankindep_cli._reading.text.records import SPACES, Block, blocks
from rankindep_cli._reading.text.sample import COMMENT_MARKS, is_word
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted, quote


@dataclass
class Body:
    """Iterating yields blocks whose rows have at most the table's width.

    Blank lines are passed over. So are comments, and lines of text after the last row, whose
    numbers are gathered in `skipped_lines`.
    """

    data: bytes
    layout: Layout
    skipped_lines: list[int] = field(default_factory=list)
    _footer: RankindepError | None = None

    def __iter__(self) -> Iterator[Block]:
        width = len(self.layout.headers)
        for block in blocks(self.data, self.layout.body, self.layout.sep):
            starts = np.cumsum(block.widths) - block.widths
            is_row = self._find_rows(block, starts)
            if is_row.all() and (block.widths <= width).all():
                yield block
            elif is_row.any():
                widths = np.minimum(block.widths[is_row], width)
                kept = spread(starts[is_row], widths)
                cells = buffers.take(block.cells, kept)
                yield block._replace(cells=cells, widths=widths, lines=block.lines[is_row])

    def _find_rows(self, block: Block, starts: NDArray[np.int64]) -> buffers.Mask:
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


def spread(starts: NDArray[np.int64], lengths: NDArray[np.int64]) -> buffers.Indices:
    """The runs `start, start + 1, ...` of the given lengths, end to end."""
    ends = np.cumsum(lengths)
    return np.repeat(starts - (ends - lengths), lengths) + np.arange(ends[-1])

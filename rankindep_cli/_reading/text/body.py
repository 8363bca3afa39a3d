"""The rows of a text table below its header, without the comments and footnotes among them."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Ints, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted, quote
from ..errors import DialectError
from ..table import strings
from ..table.spelling import is_word
from .layout import Layout
from .records import SPACES, Block, blocks
from .sample import starts_comment

_FEWEST_WORDS_OF_A_SENTENCE = 3


class Body:
    """Iterating yields blocks whose rows have at most the table's width.

    Blank lines are passed over. So are comments, and lines of text after the last row.

    Attributes:
        skipped_lines: The numbers of those comments and lines of text, so far.
    """

    def __init__(self, data: bytes, layout: Layout) -> None:
        self._data = data
        self._layout = layout
        self._width = len(layout.headers)
        self.skipped_lines: list[int] = []
        # A line of text is a footnote until a row follows it. Then this is the error.
        self._footnote_error: DialectError | None = None

    def __iter__(self) -> Iterator[Block]:
        for block in blocks(self._data, self._layout.body, self._layout.sep):
            is_row = self._find_rows(block)
            if is_row.all() and (block.widths <= self._width).all():
                yield block
            elif is_row.any():
                widths = np.minimum(block.widths[is_row], self._width)
                cells = block.cells.take(runs(block.starts[is_row], widths))
                yield block._replace(cells=cells, widths=widths, lines=block.lines[is_row])

    def _find_rows(self, block: Block) -> Mask:
        """Find the rows that fit the table, and stop at any other that may not be skipped."""
        starts = block.starts
        filled_before = np.concatenate([[0], np.cumsum(strings.is_filled(block.cells))])
        filled = filled_before[starts + block.widths] - filled_before[starts]
        ends_inside = starts + np.minimum(block.widths, self._width)
        filled_inside = filled_before[ends_inside] - filled_before[starts]

        fits = (block.widths >= self._layout.least_width) & (filled == filled_inside)
        is_blank_line = (filled == 0) & (block.widths == 1)
        is_comment = strings.matches(block.cells.take(starts), r"#|# .*")
        if is_comment.any() and not self._has_unquoted_comment:  # In quotes it may be a name.
            is_comment &= filled == 1
        is_row = fits & ~is_blank_line & ~is_comment
        self._skip_others(block, ~is_row & (filled > 0), is_row & (filled > 0))
        return is_row

    def _skip_others(self, block: Block, is_other: Mask, is_data: Mask) -> None:
        starts = block.starts
        footnotes_start = 0 if self._footnote_error else len(starts)
        for i in np.flatnonzero(is_other).tolist():
            cells = block.cells[starts[i] : starts[i] + block.widths[i]].to_pylist()
            line = int(block.lines[i])
            self.skipped_lines.append(line)
            if starts_comment(cells[0]):
                continue
            if self._footnote_error is None:
                self._footnote_error = self._ragged(cells, line)
                footnotes_start = i
            if not self._is_prose(cells):
                raise self._footnote_error
        if self._footnote_error and is_data[footnotes_start:].any():
            raise self._footnote_error

    @cached_property
    def _has_unquoted_comment(self) -> bool:
        return re.search(rb"\n[ \t]*#", self._data) is not None

    def _is_prose(self, cells: list[str]) -> bool:
        words = sum(map(is_word, cells))
        if self._layout.sep == SPACES and words >= _FEWEST_WORDS_OF_A_SENTENCE:
            return True
        return words == sum(map(bool, cells))

    def _ragged(self, cells: list[str], line: int) -> DialectError:
        if len(cells) > self._width:
            advice = "Put quotes around a cell that holds the separator"
        else:
            advice = "If the file is not cut short, write NA for each missing cell"
        return DialectError(
            f"Line {line} (starting {quote(cells[0])}) has {counted(len(cells), 'cell')}, but the "
            f"table has {counted(self._width, 'column')}. {advice}, or give the right "
            f"{option('sep')}."
        )


def runs(starts: Ints, lengths: Ints) -> Indices:
    """Return the runs `start, start + 1, ...` of the given lengths, end to end."""
    ends = np.cumsum(lengths)
    return np.repeat(starts - (ends - lengths), lengths) + np.arange(ends[-1])

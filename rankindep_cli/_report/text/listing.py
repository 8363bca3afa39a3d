"""The layout of a list of findings, in which no name is ever cut.

Rich's tables wrap or cut a cell that does not fit, and neither suits a name that a reader will copy
or search for. Here names that are too long for a table get lines of their own, above their numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from rich.cells import cell_len

from .characters import as_shown

_GAP = 2  # Between columns, if there is room.


class Need(IntEnum):
    """How much a reader needs a column. Where room is short, the least needed goes first."""

    LOW = 1
    MEDIUM = 2
    HIGH = 3
    ALWAYS = 4


@dataclass(frozen=True)
class Column:
    """One column of a list. Words are set to the left, and numbers to the right."""

    header: str
    cells: Sequence[str]
    has_words: bool = False
    need: Need = Need.ALWAYS

    @property
    def width(self) -> int:
        """That of its widest text on screen, where a Chinese character counts as two."""
        return max(cell_len(as_shown(text)) for text in (self.header, *self.cells))


class Listing(NamedTuple):
    """A list that is laid out, and the width of the rule under its header."""

    header: str
    lines: list[str]
    width: int


def lay_out(names: Sequence[Column], measures: Sequence[Column], room: int) -> Listing:
    """Lay out a list as a table if it fits, and otherwise with its names stacked.

    Args:
        names: The first columns, which name each finding: one for variables, and two for pairs.
        measures: The other columns.
        room: The width of the page.
    """
    columns = [*names, *measures]
    for gap in (_GAP, 1):
        header, *lines = _aligned(columns, gap)
        if cell_len(header) <= room:
            return Listing(header, lines, cell_len(header))

    header, *numbers = _aligned(measures, gap=1)
    indent = max(room - cell_len(header), 0)
    lines = []
    for row, line in enumerate(numbers):
        lines += _stacked([as_shown(column.cells[row]) for column in names], line, indent)
    return Listing(" " * indent + header, lines, room)


def _aligned(columns: Sequence[Column], gap: int) -> list[str]:
    """Return the header's line and then each row's, all of one width."""
    padded = [_padded(column) for column in columns]
    return [(" " * gap).join(row) for row in zip(*padded, strict=True)]


def _padded(column: Column) -> list[str]:
    """Return the header and the cells, all of one width."""
    width = column.width
    padded = []
    for text in map(as_shown, (column.header, *column.cells)):
        spaces = " " * (width - cell_len(text))
        padded.append(text + spaces if column.has_words else spaces + text)
    return padded


def _stacked(names: list[str], numbers: str, indent: int) -> list[str]:
    """Give each name a line. The numbers share the last one's if it leaves them room."""
    first, *others = names
    lines = [first, *(f"  with {name}" for name in others)]
    spaces = indent - cell_len(lines[-1])
    if spaces >= _GAP:
        lines[-1] += " " * spaces + numbers
    else:
        lines.append(" " * indent + numbers)
    return lines

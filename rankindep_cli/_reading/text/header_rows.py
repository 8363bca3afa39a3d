"""A header of several rows, such as 'Close' above 'AAPL', to one name for each column."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.wording import counted, quote
from ..lists import join_levels
from ..table.cells import Cells
from ..table.names import unique_names
from ..table.table import Table

_MOST_LOWER_ROWS = 4


class _Depth(NamedTuple):
    """How many rows continue the header, and whether a row that names the index ends them."""

    rows: int
    has_index_row: bool


def join_header_rows(table: Table) -> None:
    """Where the header leaves columns alike or unnamed, add the words below it, in place."""
    top = table.headers
    is_ambiguous = len(set(top)) < len(top) or "" in top[1:]
    if not is_ambiguous or not any(top):
        return
    depth = _depth(table.cells[: _MOST_LOWER_ROWS + 2])
    if not depth.rows:
        return
    levels = [top, *(table.cells[i].texts() for i in range(depth.rows))]
    headers = _joined(levels)
    if len(set(headers)) <= len(set(top)):
        return
    changed = [name for name, old in zip(headers, top, strict=True) if name != old]

    start = depth.rows
    if depth.has_index_row:
        headers[0] = table.cells.text(depth.rows, 0)
        table.name_columns = (0,)
        start += 1
    table.headers = headers
    table.aliases = [*levels, *map(unique_names, levels)]
    table.cells = table.cells[start:]
    if table.lines is not None:
        table.lines = table.lines[start:]
    table.notes.append(
        f"The {counted(start + 1, 'header row')} were joined into one name for each column, as in "
        f"{quote(changed[-1])}."
    )


def _depth(cells: Cells) -> _Depth:
    """Judge the first rows. pandas ends a header by naming the index, and else numbers end it."""
    has_numbers = np.asarray(cells[:, 1:].is_number.any(axis=1))
    first_column = cells[:, 0]
    for i in range(1, len(cells) - 1):
        is_index_row = first_column.is_text[i] and cells[i, 1:].is_empty.all()
        are_levels_above = not has_numbers[:i].any() or first_column.is_empty[:i].all()
        is_numbered_below = not first_column.is_text[i + 1]
        if is_index_row and has_numbers[i + 1] and (are_levels_above or is_numbered_below):
            return _Depth(i, has_index_row=True)
    depth = int(has_numbers.argmax())
    is_numeric = cells[depth].is_number
    while depth and cells[depth - 1, is_numeric].is_text.sum() <= is_numeric.sum() / 2:
        depth -= 1
    return _Depth(depth, has_index_row=False)


def _joined(levels: list[list[str]]) -> list[str]:
    """Join each column's names from the top down, unless the top one is enough."""
    *upper, lowest = levels
    spanned = [_spanned(level, lowest) for level in upper]
    counts = Counter(spanned[0])
    return [
        name if name and counts[name] == 1 else join_levels(parts)
        for name, *parts in zip(levels[0], *spanned, lowest, strict=True)
    ]


def _spanned(level: list[str], lowest: list[str]) -> list[str]:
    """Repeat the text of each merged cell, which is saved once and followed by empty cells."""
    spanned = list(level)
    for j in range(1, len(level)):
        if not level[j] and lowest[j]:
            spanned[j] = spanned[j - 1]
    return spanned

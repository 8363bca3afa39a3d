"""The separator that cuts the first rows of a text best.

`csv.Sniffer` does not serve: it knows nothing of titles, decimal commas or runs of spaces.
"""

import re
from typing import NamedTuple

from rankindep_cli._runtime.wording import RankindepError
from ..table.spelling import is_word, looks_numeric
from .records import SPACES, Position
from .sample import Row, sample_rows, table_rows

# In order of trust: names and numbers often hold commas and spaces, and seldom the others.
_CANDIDATES = ("\t", ";", "|", ",", SPACES)
_OF_ONE_COLUMN = "\t"

_LEAST_SHARE_WITH_NUMBERS = 0.25
_LEAST_SHARE_OF_USUAL_WIDTH = 0.6  # The others may be footnotes.
_ROWS_SEEN_FOR_GLUE = 20


class _Merit(NamedTuple):
    """How well a separator cuts the first rows. The earlier fields count for more."""

    finds_numbers: bool
    parts_all_numbers: bool
    cuts_evenly: bool


class _Cut(NamedTuple):
    """A separator, the rows of the usual width that it makes, and its merit."""

    sep: str
    table: list[Row]
    merit: _Merit
    fits_all_rows: bool


def detect_separator(data: bytes, start: Position, na: tuple[str, ...]) -> str:
    """Return the most trusted of the separators with the most merit."""
    cuts: dict[str, _Cut] = {}
    for sep in _CANDIDATES:
        cut = _cut(data, start, sep, na)
        if cut is None:
            continue
        cuts[sep] = cut
        if all(cut.merit) and cut.fits_all_rows:
            break
    if not cuts:
        return _OF_ONE_COLUMN
    best = max(cuts.values(), key=lambda cut: cut.merit)
    if SPACES in cuts and _are_spaces_better(cuts[SPACES], best):
        return SPACES
    return best.sep


def _cut(data: bytes, start: Position, sep: str, na: tuple[str, ...]) -> _Cut | None:
    """Try a separator. Return None if it makes no table of several columns."""
    if sep != SPACES and data.find(sep.encode(), start.offset) < 0:
        return None
    try:
        rows = sample_rows(data, start, sep, na)
    except RankindepError:
        return None
    table = table_rows(rows)
    if not table or table[0].width == 1:
        return None
    return _Cut(sep, table, _merit(rows, table, sep), fits_all_rows=len(table) == len(rows))


def _merit(rows: list[Row], table: list[Row], sep: str) -> _Merit:
    with_numbers = sum(row.numbers > 0 for row in table)
    last_rows = table[-_ROWS_SEEN_FOR_GLUE:]
    glued = sum(any(_is_glued(cell, sep) for cell in row.cells) for row in last_rows)
    should_fit = sum(
        row.start >= table[0].start or row.is_mostly_numbers for row in rows if not row.is_comment
    )
    return _Merit(
        finds_numbers=with_numbers >= _LEAST_SHARE_WITH_NUMBERS * len(table),
        parts_all_numbers=glued < len(last_rows) / 2,
        cuts_evenly=len(table) >= _LEAST_SHARE_OF_USUAL_WIDTH * should_fit,
    )


def _is_glued(cell: str, sep: str) -> bool:
    """Whether a cell is numbers joined by another separator: '1,5 2,5' cut at commas has '5 2'.

    In a file of tabs, such a cell may well be a list of positions or ids.
    """
    if not is_word(cell):
        return False
    pieces = re.split(r" +" if sep == "\t" else r"[\t;|, ]+", cell.replace('"', ""))
    return sum(map(looks_numeric, pieces)) > 1 and not any(map(is_word, pieces))


def _are_spaces_better(spaced: _Cut, other: _Cut) -> bool:
    """Tabs may only pad the cells, and the commas of 'a 1,5' may be decimal marks."""
    if other.sep not in "\t," or spaced.merit != other.merit:
        return False
    if len(spaced.table) <= len(other.table):
        return False
    fitting = {row.start for row in other.table}
    gained = [row for row in spaced.table if row.start not in fitting]
    gains_data = any(row.is_mostly_numbers for row in gained)
    if other.sep == "\t":
        return gains_data
    gains_header = any("," not in "".join(row.cells) for row in gained)
    is_padded_list = all(row.cells[0].endswith(",") for row in spaced.table)
    return (gains_data or gains_header) and not is_padded_list

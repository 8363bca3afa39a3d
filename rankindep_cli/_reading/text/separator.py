"""Which character separates the cells of a text file."""

import re
from typing import NamedTuple

from rankindep_cli._reading.table.spelling import looks_numeric
from rankindep_cli._reading.text.records import SPACES, Position
from rankindep_cli._reading.text.sample import Row, is_word, sample_rows, table_rows
from rankindep_cli._runtime.errors import RankindepError

# In order of trust: names and numbers often hold commas and spaces, and seldom the others.
_CANDIDATES = ("\t", ";", "|", ",", SPACES)
_LEAST_AGREEMENT = 0.6


class _Merit(NamedTuple):
    """How well a separator cuts the first rows. The earlier fields count for more."""

    finds_numbers: bool
    parts_all_numbers: bool
    cuts_evenly: bool


def detect_separator(data: bytes, start: Position, na: tuple[str, ...]) -> str:
    """The most trusted of the separators with the most merit."""
    tables: dict[str, list[Row]] = {}
    merits: dict[str, _Merit] = {}
    for sep in _CANDIDATES:
        if sep != SPACES and data.find(sep.encode(), start.offset) < 0:
            continue
        try:
            rows = sample_rows(data, start, sep, na)
        except RankindepError:
            continue
        table = table_rows(rows)
        if table and table[0].width > 1:
            tables[sep], merits[sep] = table, _merit(rows, table, sep)
            if all(merits[sep]) and len(table) == len(rows):
                break
    best = max(merits, key=merits.__getitem__, default="\t")
    if best in tables and merits.get(SPACES) == merits[best]:
        # Tabs may only pad the cells, and the commas of 'a 1,5' may be decimal marks.
        spaced, other = tables[SPACES], tables[best]
        fitting = {row.start for row in other}
        gained = [row for row in spaced if row.start not in fitting]
        gains_data = any(row.numbers > row.words for row in gained)
        gains_header = best == "," and any("," not in "".join(row.cells) for row in gained)
        is_padded_list = best == "," and all(row.cells[0].endswith(",") for row in spaced)
        if (
            best in "\t,"
            and not is_padded_list
            and (gains_data or gains_header)
            and len(spaced) > len(other)
        ):
            return SPACES
    return best


def _merit(rows: list[Row], table: list[Row], sep: str) -> _Merit:
    rows = [row for row in rows if not row.is_comment]
    expected = sum(row.start >= table[0].start or row.numbers > row.words for row in rows)
    glued = sum(any(_is_glued(cell, sep) for cell in row.cells) for row in table[-20:])
    return _Merit(
        finds_numbers=sum(row.numbers > 0 for row in table) >= len(table) / 4,
        parts_all_numbers=glued < len(table[-20:]) / 2,
        cuts_evenly=len(table) >= _LEAST_AGREEMENT * expected,
    )


def _is_glued(cell: str, sep: str) -> bool:
    """Whether a cell is numbers joined by another separator: '1,5 2,5' cut at commas has '5 2'.

    In a file of tabs, such a cell may well be a list of positions or ids.
    """
    if not is_word(cell):
        return False
    pieces = re.split(r" +" if sep == "\t" else r"[\t;|, ]+", cell.replace('"', ""))
    return sum(map(looks_numeric, pieces)) > 1 and not any(map(is_word, pieces))

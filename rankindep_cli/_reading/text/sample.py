"""The first rows of a text file, and the separator that cuts them best."""

import re
from collections import Counter
from typing import NamedTuple

from rankindep_cli._runtime.wording import RankindepError
from ..table.spelling import MISSING_WORDS, looks_numeric
from .records import SPACES, Position, Record, records

COMMENT_MARKS = ("#", "!", "//", "%")
CELLS_SEEN = 60

_MOST_ROWS = 150
_MOST_LONG_ROWS = 8
_LONG_ROW_BYTES = 20_000
# In order of trust: names and numbers often hold commas and spaces, and seldom the others.
_CANDIDATES = ("\t", ";", "|", ",", SPACES)
_LEAST_AGREEMENT = 0.6


class Row:
    """A row that is not blank. `cells` holds only the first CELLS_SEEN, trimmed.

    `width` counts all cells, and `extent` those up to the last filled one. `filled`, `numbers`
    and `words` count among `cells`.
    """

    def __init__(self, record: Record, na: tuple[str, ...] = ()) -> None:
        self.start, self.end = record.start, record.end
        self.width = self.extent = len(record.cells)
        while self.extent and not record.cells[self.extent - 1].strip():
            self.extent -= 1
        cells = [cell.strip() for cell in record.cells[:CELLS_SEEN]]
        self.cells = ["NA" if cell and cell in na else cell for cell in cells]
        self.filled, self.words = sum(map(bool, cells)), sum(map(is_word, self.cells))
        self.numbers = sum(map(looks_numeric, self.cells))
        self.is_comment = self.cells[0].startswith(COMMENT_MARKS) and is_word(self.cells[0])


def is_word(cell: str) -> bool:
    """Whether a cell is text: not empty, not missing, and not a number."""
    return bool(cell) and not looks_numeric(cell) and cell not in MISSING_WORDS


def sample_rows(data: bytes, start: Position, sep: str, na: tuple[str, ...] = ()) -> list[Row]:
    """The first rows that are not blank, with comments at the top not counting to the limit."""
    rows: list[Row] = []
    counted = long = 0
    try:
        for record in records(data, start, sep):
            row = Row(record, na)
            if row.extent:
                rows.append(row)
            if row.extent and (counted or not row.is_comment or row.numbers > 1):
                counted += 1
                long += row.end.offset - row.start.offset > _LONG_ROW_BYTES
            if counted >= _MOST_ROWS or long >= _MOST_LONG_ROWS:
                break
    except RankindepError:
        # A broken quote ends the sample. Reading the rows reports it, if `sep` is the right one.
        if not rows:
            raise
    return rows


def table_rows(rows: list[Row]) -> list[Row]:
    """The rows of the usual width, where a row with more numbers has more say than a title."""
    rows = [row for row in rows if not row.is_comment] or rows
    say: Counter[int] = Counter()
    for row in reversed(rows):  # The later rows win a tie, since titles come first.
        say[row.width] += 1 + row.numbers
    width = max(say, key=say.__getitem__, default=0)
    return [row for row in rows if row.width == width]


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

"""The first rows of a text file, from which its layout is worked out."""

from collections import Counter

from rankindep_cli._reading.table import spelling
from rankindep_cli._reading.text.records import Position, Record, records
from rankindep_cli._runtime.errors import RankindepError

COMMENT_MARKS = ("#", "!", "//", "%")
CELLS_SEEN = 60

_MOST_ROWS = 150
_MOST_LONG_ROWS = 8
_LONG_ROW_BYTES = 20_000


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
        self.numbers = sum(map(spelling.looks_numeric, self.cells))
        self.is_comment = self.cells[0].startswith(COMMENT_MARKS) and is_word(self.cells[0])


def is_word(cell: str) -> bool:
    """Whether a cell is text: not empty, not missing, and not a number."""
    return bool(cell) and cell not in spelling.MISSING_WORDS and not spelling.looks_numeric(cell)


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

"""The first rows of a text file, from which its separator and its layout are judged."""

from collections import Counter

from rankindep_cli._runtime.wording import RankindepError
from ..table.spelling import is_word, looks_numeric
from .records import Position, Record, records

_COMMENT_MARKS = ("#", "!", "//", "%")

# So much of a file is enough to judge it, and keeps a very wide one quick.
_CELLS_SEEN = 60
_MOST_ROWS = 150
_MOST_LONG_ROWS = 8
_LONG_ROW_BYTES = 20_000


class Row:
    """A row of the sample.

    Attributes:
        start: Where it starts.
        end: Where the next row starts.
        width: The number of its cells.
        extent: The number up to the last filled one.
        cells: Its first cells, trimmed.
        filled: How many of those are not empty.
        words: How many of them are text.
        numbers: How many of them are numbers.
        is_comment: Whether it starts as a comment does.
    """

    def __init__(self, record: Record, na: tuple[str, ...] = ()) -> None:
        self.start = record.start
        self.end = record.end
        self.width = len(record.cells)
        self.extent = self.width
        while self.extent and not record.cells[self.extent - 1].strip():
            self.extent -= 1
        cells = [cell.strip() for cell in record.cells[:_CELLS_SEEN]]
        self.cells = ["NA" if cell and cell in na else cell for cell in cells]
        self.filled = sum(map(bool, cells))
        self.words = sum(map(is_word, self.cells))
        self.numbers = sum(map(looks_numeric, self.cells))
        self.is_comment = starts_comment(self.cells[0])

    @property
    def is_mostly_numbers(self) -> bool:
        return self.numbers > self.words

    @property
    def has_repeats(self) -> bool:
        return len(set(self.cells) - {""}) < self.filled

    def written(self, data: bytes) -> bytes:
        """Return the row as it stands in the text."""
        return data[self.start.offset : self.end.offset]


def starts_comment(first_cell: str) -> bool:
    return first_cell.startswith(_COMMENT_MARKS) and is_word(first_cell)


def sample_rows(data: bytes, start: Position, sep: str, na: tuple[str, ...] = ()) -> list[Row]:
    """Return the first rows that are not blank. Comments at the top do not count to the limit."""
    rows: list[Row] = []
    counted = 0
    long = 0
    try:
        for record in records(data, start, sep):
            row = Row(record, na)
            if not row.extent:
                continue
            rows.append(row)
            if row.is_comment and not counted and row.numbers <= 1:
                continue
            counted += 1
            if row.end.offset - row.start.offset > _LONG_ROW_BYTES:
                long += 1
            if counted >= _MOST_ROWS or long >= _MOST_LONG_ROWS:
                break
    except RankindepError:
        # A broken quote ends the sample. Reading the rows reports it, if `sep` is the right one.
        if not rows:
            raise
    return rows


def table_rows(rows: list[Row]) -> list[Row]:
    """Return the rows of the usual width. A row with many numbers has more say than a title."""
    rows = [row for row in rows if not row.is_comment] or rows
    votes: Counter[int] = Counter()
    for row in reversed(rows):  # The later rows win a tie, since titles come first.
        votes[row.width] += 1 + row.numbers
    width = max(votes, key=lambda width: votes[width], default=0)
    return [row for row in rows if row.width == width]

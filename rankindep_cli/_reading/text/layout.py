"""Where a table starts in a text file, how wide it is, and what its columns are called."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, counted, quote
from ..errors import DialectError
from ..options import ReadOptions
from ..table.headings import is_heading_of_names
from ..table.spelling import is_word
from .header import is_header
from .records import SPACES, Position, records
from .sample import Row, sample_rows, table_rows

_COMMENT_PADDING = "#% "
_FEWEST_NAMES_AFTER_PAIRS = 4  # A narrower row could be one more pair, with a remark.


class Layout(NamedTuple):
    """Where a table's cells are.

    Attributes:
        sep: The separator.
        body: Where the rows of data start.
        headers: Each column's name, or ''.
        least_width: The cells that a row must have. The columns after those may be left off.
        margin: The number of empty columns on the left.
        has_row_names: Whether the header is one cell short, as R writes it above row names.
    """

    sep: str
    body: Position
    headers: list[str]
    least_width: int
    margin: int
    has_row_names: bool = False


class _Top(NamedTuple):
    """The rows above a table, its first row, whether that is a header, and whether one short."""

    titles: list[Row]
    first: Row
    has_header: bool
    is_short: bool = False


def find_layout(
    data: bytes, start: Position, sep: str, options: ReadOptions, notes: list[Note]
) -> Layout:
    """Judge the layout of the text from `start` on by its first rows."""
    rows = sample_rows(data, start, sep, options.na)
    if not rows:
        raise RankindepError("The input is empty.")
    table = table_rows(rows)
    width = table[0].width
    title_count = _count_titles(rows, table, options.header)
    title_count += _count_remarks(rows[title_count:])
    body = [row for row in table if row.start > rows[title_count].start]
    extent = max(row.extent for row in body or table)

    top = _judge_first_row(rows[:title_count], rows[title_count], body, sep, options)
    top = _with_header_among_titles(top, data, width, sep, options)
    if not top.has_header:
        _check_titles(top.titles, width, sep, options)
    notes.extend(_notes(top, data, options))

    first = top.first
    margin = min(_count_leading_blanks(row) for row in (first, *body))
    if not top.has_header:
        return Layout(sep, first.start, [""] * width, max(extent, first.extent), margin)
    unnamed = [""] if top.is_short else []
    names = unnamed + [cell.strip() for cell in next(records(data, first.start, sep)).cells]
    least_width = max(extent, len(unnamed) + first.extent)
    if least_width > min(len(names), width):
        raise _mismatch(first, width)
    return Layout(sep, first.end, names[:width], least_width, margin, top.is_short)


def _count_titles(rows: list[Row], table: list[Row], header: bool | None) -> int:
    """Count the titles and comments above the table, whose usual rows are `table`."""
    width = table[0].width
    extent = max(row.extent for row in table)
    fullest = max(row.filled for row in table)

    # Lines such as 'Samples,48' may be padded to the table's width.
    after_pairs = next((row for row in rows if row.filled > 2 or not is_word(row.cells[0])), None)
    fewest_names = max(fullest, _FEWEST_NAMES_AFTER_PAIRS)
    if after_pairs in table and after_pairs.filled >= fewest_names and _is_names(after_pairs):
        return rows.index(after_pairs)

    for i, (row, below) in enumerate(pairwise(rows)):
        fits = row.width >= extent - 1 and row.extent <= width
        are_names_below = (
            below.width >= extent - 1 and below.words > below.numbers and below.words >= fullest - 1
        )
        # '#OTU ID' and '% fat' can head a column, and '#1' can name a row.
        is_like_a_row = row.width == width > 1 and row.filled >= fullest and not are_names_below
        is_comment = row.is_comment and (not is_like_a_row or _is_plainly_a_comment(row))
        is_lone_text = row.filled == row.words == 1 and fullest > 1
        is_lone_title = is_lone_text and (fullest > 2 or not below.numbers or header is False)
        is_remark = are_names_below and _is_remark_above_names(row, below)
        if fits and not (is_comment or is_lone_title or is_remark):
            return i
    return len(rows) - 1


def _count_remarks(rows: list[Row]) -> int:
    """Count the rows of words that a blank line sets off from a fuller row of names below them."""
    for i, (above, row) in enumerate(pairwise(rows), 1):
        if above.numbers or row.numbers:
            break
        if row.start.line > above.end.line and _is_names(row) and row.filled > rows[0].filled:
            return i
    return 0


def _is_plainly_a_comment(row: Row) -> bool:
    return row.cells[0] == "#" or row.cells[0].startswith("# ")


def _is_remark_above_names(row: Row, below: Row) -> bool:
    """Whether a row has a few words, and leaves gaps where the row below it has names."""
    has_gaps = sum(map(bool, row.cells[1:])) < sum(map(bool, below.cells[1:]))
    is_sparse = row.width < below.width or row.filled <= max(below.filled / 2, 2)
    return row.words > 0 and has_gaps and is_sparse and _is_names(below)


def _is_names(row: Row) -> bool:
    return not row.has_repeats and not row.numbers and not row.is_comment


def _judge_first_row(
    titles: list[Row], first: Row, body: list[Row], sep: str, options: ReadOptions
) -> _Top:
    if options.header is False:
        return _Top(titles, first, has_header=False)
    if _is_one_short(first, body):
        _check_row_names(first, body, sep, options)
        return _Top(titles, first, has_header=True, is_short=True)
    return _Top(titles, first, has_header=options.header or is_header(first, body))


def _is_one_short(first: Row, body: list[Row]) -> bool:
    """R leaves the column of row names out of the header."""
    if not body or first.width != body[0].width - 1:
        return False
    return first.extent < max(row.extent for row in body)


def _check_row_names(first: Row, body: list[Row], sep: str, options: ReadOptions) -> None:
    """Refuse a short header above a first column that does not look like names."""
    if options.header:
        return
    names = [row.cells[0] for row in body]
    if any(map(is_word, names)):
        if first.numbers and is_word(first.cells[0]):  # It is a row of data that lacks a cell.
            raise _mismatch(first, body[0].width)
        return
    if sep == "," and first.width == 1 and options.sep is None:
        raise DialectError(
            f"{quote(','.join(body[0].cells))} (line {body[0].start.line}) could be one number "
            f"with a decimal comma, or two cells. Give {option('sep', ';')} for the first or "
            f"{option('sep', ',')} for the second."
        )
    are_ids = len(set(names)) == len(names) and all(map(str.isdigit, names))
    may_be_title = first.width == 1 and sep != ","
    if may_be_title or not are_ids or not first.words:
        raise _mismatch(first, body[0].width)


def _with_header_among_titles(
    top: _Top, data: bytes, width: int, sep: str, options: ReadOptions
) -> _Top:
    """Take the last title for the header, if it is a commented one or a row of merged cells."""
    has_names = top.has_header and top.first.words > 0
    if top.titles and options.header is not False and not has_names:
        commented = _commented_header(data, top.titles[-1], width, sep)
        if commented:
            top = _Top(top.titles[:-1], commented, has_header=True)
    may_have_upper = top.titles and top.has_header and not options.transpose
    if may_have_upper and _is_upper_header(top.titles[-1], top.first):
        top = top._replace(titles=top.titles[:-1], first=top.titles[-1])
    return top


def _commented_header(data: bytes, title: Row, width: int, sep: str) -> Row | None:
    """Return a comment's names, if it has one for each column, as `numpy.savetxt` writes it."""
    if not title.is_comment:
        return None
    line = title.written(data)
    skipped = len(line) - len(line.lstrip(_COMMENT_PADDING.encode()))
    start = Position(title.start.offset + skipped, title.start.line)
    row = Row(next(records(data, start, sep)))
    is_full = row.width == width > 1 and row.filled >= max(len(row.cells) - 1, 2)
    has_own_cell = not title.cells[0].strip(_COMMENT_PADDING)
    is_names = row.words > row.numbers or (row.words > 0 and has_own_cell)
    return row if is_full and is_names else None


def _is_upper_header(title: Row, header: Row) -> bool:
    """Whether a line of merged cells tells apart the repeated names right below it."""
    is_right_above = title.end == header.start and title.width == header.width
    needs_more = header.has_repeats and not header.numbers
    return is_right_above and needs_more and title.filled > 1 and not title.is_comment


def _check_titles(titles: list[Row], width: int, sep: str, options: ReadOptions) -> None:
    """Above a table without a header, a line of the wrong width may be a header or data."""
    for row in titles:
        is_last = row is titles[-1]
        may_be_header = is_last and row.filled > 1 and options.header is None
        may_be_data = row.is_mostly_numbers or (is_last and row.numbers > 0 and sep != SPACES)
        if not row.is_comment and (may_be_header or may_be_data):
            raise _mismatch(row, width)


def _count_leading_blanks(row: Row) -> int:
    return next((j for j, cell in enumerate(row.cells) if cell), 0)


def _mismatch(row: Row, width: int) -> DialectError:
    return DialectError(
        f"Line {row.start.line} has {counted(row.width, 'cell')}, but the rows below it have "
        f"{width:,}. Mend that line or give the right {option('sep')}. If it is a title above a "
        f"table without column names, give {option('header', False)}."
    )


def _notes(top: _Top, data: bytes, options: ReadOptions) -> Iterator[str]:
    if top.titles:
        count = counted(len(top.titles), "title or comment line")
        text = quote(top.titles[0].written(data).decode().strip())
        yield f"Skipped {count} above the table, starting with {text}."
    if options.header is not None:
        return
    first = top.first
    if not top.has_header:
        yield (
            f"Line {first.start.line} was read as data. If it holds column names, give "
            f"{option('header', True)}."
        )
    elif first.numbers >= first.words and not is_heading_of_names(first.cells[0]):
        yield (
            f"The numbers on line {first.start.line} were read as column names. If they are "
            f"data, give {option('header', False)}."
        )

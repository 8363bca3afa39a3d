"""Where a table starts in a text file, how wide it is, and what its columns are called."""

from collections.abc import Iterator
from typing import NamedTuple

from rankindep_cli._runtime.wording import Note, RankindepError, counted, quote
from ..options import ReadOptions
from ..table.names import is_heading_of_names
from .header import is_header
from .records import SPACES, Position, records
from .sample import Row, is_word, sample_rows, table_rows


class Layout(NamedTuple):
    """`body` is where the rows of data start, and `headers` has an entry for every column.

    A row must have `least_width` cells; the columns after those may be left off. `margin` counts
    the empty columns on the left.
    """

    sep: str
    body: Position
    headers: list[str]
    least_width: int
    margin: int
    has_row_names: bool = False


def find_layout(
    data: bytes, start: Position, sep: str, options: ReadOptions, notes: list[Note]
) -> Layout:
    rows = sample_rows(data, start, sep, options.na)
    if not rows:
        raise RankindepError("The input is empty.")
    table = table_rows(rows)
    width = table[0].width
    top = _top_of_table(rows, table, options.header)
    titles, first = rows[:top], rows[top]
    body = [row for row in table if row.start > first.start]
    extent = max(row.extent for row in body or table)

    is_short = options.header is not False and _is_one_short(first, body, extent)
    if is_short:
        _check_row_names(first, body, sep, options)
    has_header = options.header
    commented = _commented_header(data, titles, width, sep)
    if has_header is None:
        has_header = is_short or is_header(first, body)
    if commented and options.header is not False and not (has_header and first.words):
        titles, first, has_header, is_short = titles[:-1], commented, True, False
    if has_header and titles and not options.transpose and _is_upper_header(titles[-1], first):
        titles, first = titles[:-1], titles[-1]
    if not has_header:
        _check_titles(titles, width, sep, options)
    if titles:
        text = quote(data[titles[0].start.offset : titles[0].end.offset].decode().strip())
        count = counted(len(titles), "title or comment line")
        notes.append(f"Skipped {count} above the table, starting with {text}.")
    if options.header is None:
        notes.extend(_header_doubts(first, has_header))

    margin = min(_leading_blanks(row) for row in (first, *body))
    if not has_header:
        return Layout(sep, first.start, [""] * width, max(extent, first.extent), margin)
    names = [""] * is_short + [cell.strip() for cell in next(records(data, first.start, sep)).cells]
    least_width = max(extent, first.extent + is_short)
    if len(names) < least_width or least_width > width:
        raise _mismatch(first, width)
    headers = names[: max(least_width, min(width, len(names)))]
    return Layout(sep, first.end, headers, least_width, margin, is_short)


def _top_of_table(rows: list[Row], table: list[Row], header: bool | None) -> int:
    """The index of the first row that is neither a comment nor a title."""
    width, extent = table[0].width, max(row.extent for row in table)
    fullest = max(row.filled for row in table)
    # Lines such as 'Samples,48' may be padded to the table's width.
    after_pairs = next((row for row in rows if row.filled > 2 or not is_word(row.cells[0])), None)
    if (
        after_pairs
        and after_pairs in table
        and after_pairs.filled >= max(fullest, 4)
        and _is_names(after_pairs)
    ):
        return rows.index(after_pairs)
    for i, row in enumerate(rows[:-1]):
        below = rows[i + 1]
        fits = row.width >= extent - 1 and row.extent <= width
        is_names_below = (
            below.width >= extent - 1 and below.words > below.numbers and below.words >= fullest - 1
        )
        if row.is_comment:
            # '#OTU ID' and '% fat' can head a column, and '#1' can name a row.
            is_cell = row.width == width > 1 and row.filled >= fullest and not is_names_below
            if not is_cell or row.cells[0] == "#" or row.cells[0].startswith("# "):
                continue
        if not fits:
            continue
        is_lone_text = row.filled == row.words == 1 and fullest > 1
        if is_lone_text and (fullest > 2 or not below.numbers or header is False):
            continue
        has_gaps = sum(map(bool, row.cells[1:])) < sum(map(bool, below.cells[1:]))
        is_sparse = row.width < below.width or row.filled <= max(below.filled / 2, 2)
        if row.words and has_gaps and is_sparse and is_names_below and _is_names(below):
            continue
        return i
    return len(rows) - 1


def _is_names(row: Row) -> bool:
    return len(set(row.cells) - {""}) == row.filled and not row.numbers and not row.is_comment


def _is_upper_header(title: Row, header: Row) -> bool:
    """Whether a line of merged cells tells apart the repeated names right below it."""
    has_repeats = len(set(header.cells) - {""}) < header.filled and not header.numbers
    is_above = title.end == header.start and title.width == header.width
    return has_repeats and is_above and title.filled > 1 and not title.is_comment


def _leading_blanks(row: Row) -> int:
    return next((j for j, cell in enumerate(row.cells) if cell), 0)


def _is_one_short(first: Row, body: list[Row], extent: int) -> bool:
    """R leaves the column of row names out of the header."""
    return bool(body) and first.width == body[0].width - 1 and first.extent < extent


def _check_row_names(first: Row, body: list[Row], sep: str, options: ReadOptions) -> None:
    """Refuse a short header above a first column that does not look like names."""
    names = [row.cells[0] for row in body]
    if any(map(is_word, names)):
        if options.header is None and first.numbers and is_word(first.cells[0]):
            raise _mismatch(first, body[0].width)
        return
    if options.header is None and sep == "," and first.width == 1 and options.sep is None:
        raise RankindepError(
            f"{quote(','.join(body[0].cells))} (line {body[0].start.line}) could be one number "
            "with a decimal comma, or two cells. Give --sep ';' for the first or --sep , for "
            "the second."
        )
    are_ids = len(set(names)) == len(names) and all(map(str.isdigit, names))
    may_be_title = first.width == 1 and sep != ","
    if not options.header and (may_be_title or not (are_ids and first.words)):
        raise _mismatch(first, body[0].width)


def _commented_header(data: bytes, titles: list[Row], width: int, sep: str) -> Row | None:
    """The last comment, if it has a name for each column, as `numpy.savetxt` writes it."""
    if not titles or not titles[-1].is_comment:
        return None
    line = data[titles[-1].start.offset : titles[-1].end.offset]
    skipped = len(line) - len(line.lstrip(b"#% "))
    start = titles[-1].start._replace(offset=titles[-1].start.offset + skipped)
    row = Row(next(records(data, start, sep)))
    is_full = row.width == width > 1 and row.filled >= max(len(row.cells) - 1, 2)
    is_names = row.words > row.numbers or (row.words and not titles[-1].cells[0].strip("#% "))
    return row if is_full and is_names else None


def _check_titles(titles: list[Row], width: int, sep: str, options: ReadOptions) -> None:
    """Above a table without a header, a line of the wrong width may be a header or data."""
    for row in titles:
        may_be_header = row is titles[-1] and row.filled > 1 and options.header is None
        is_data = row.numbers > row.words or (row.numbers and sep != SPACES and row is titles[-1])
        if not row.is_comment and (may_be_header or is_data):
            raise _mismatch(row, width)


def _mismatch(row: Row, width: int) -> RankindepError:
    return RankindepError(
        f"Line {row.start.line} has {counted(row.width, 'cell')}, but the rows below it have "
        f"{width:,}. Mend that line or give the right --sep. If it is a title above a table "
        "without column names, give --no-header."
    )


def _header_doubts(first: Row, has_header: bool) -> Iterator[str]:
    if not has_header:
        yield f"Line {first.start.line} was read as data. If it holds column names, give --header."
    elif first.numbers >= first.words and not is_heading_of_names(first.cells[0]):
        yield (
            f"The numbers on line {first.start.line} were read as column names. "
            "If they are data, give --no-header."
        )

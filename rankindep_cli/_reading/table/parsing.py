"""Texts to cells: which are numbers, and with what decimal mark, and which are missing or text."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import Note, RankindepError, quote
from . import buffers, spelling
from . import cells as cell
from .cells import LARGEST_EXACT_INTEGER, Cells, CellWriter

_COMMA_NOTE = "Commas in numbers were read as decimal marks (1,5 is one and a half)."

# Some of a table's cells, and a function that says where the one at an index stands.
_Piece = tuple[pa.Array, Callable[[int], str]]


def parse_into(
    writer: CellWriter, where: Indices, texts: pa.Array, mark: str, na: Sequence[str]
) -> None:
    """Write each trimmed text to its position in `where`. `mark` is the decimal mark."""
    if mark == ".":
        where, texts = _put_simple(writer, where, texts)
    is_plain = buffers.matches(texts, spelling.plain_number(mark))
    plain = buffers.take(texts, np.flatnonzero(is_plain))
    if mark != ".":
        plain = buffers.replace(plain, mark, ".")
    _put_numbers(writer, where[is_plain], plain, cell.NUMBER)

    others = np.flatnonzero(~is_plain & buffers.is_filled(texts))
    if not len(others):
        return
    where, texts = where[others], buffers.take(texts, others)
    writer.put_words(where, texts, cell.TEXT)
    is_missing = buffers.places(texts, [*spelling.MISSING_WORDS, *map(str.strip, na)]) >= 0
    writer.kinds[where[is_missing]] = cell.MISSING
    for value, words in enumerate((spelling.FALSE_WORDS, spelling.TRUE_WORDS)):
        found = where[(buffers.places(texts, words) >= 0) & ~is_missing]
        writer.numbers[found], writer.kinds[found] = value, cell.FORMATTED
    formatted = np.flatnonzero(
        buffers.matches(texts, spelling.formatted_number(mark)) & ~is_missing
    )
    if len(formatted):
        _put_formatted(writer, where[formatted], buffers.take(texts, formatted), mark)


def blank_missing_codes(cells: Cells, codes: Sequence[float]) -> None:
    for code in codes:
        found = (cells.numbers == code) & (cells.kinds != cell.CODED)
        cells.numbers[found], cells.kinds[found], cells.word_at[found] = np.nan, cell.MISSING, 0


def _put_simple(writer: CellWriter, where: Indices, texts: pa.Array) -> tuple[Indices, pa.Array]:
    """Write numbers such as -12.5, which need no regular expression, and return the other cells."""
    _, offset_buffer, byte_buffer = texts.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64, len(texts) + 1, 8 * texts.offset)
    is_simple = offsets[1:] > offsets[:-1]
    codes = np.frombuffer(byte_buffer or b"", np.uint8)[offsets[0] : offsets[-1]]
    offsets = offsets - offsets[0]
    is_other = (codes - np.uint8(ord("0")) > 9) & (codes != ord("."))
    starts = offsets[:-1][is_simple]
    is_other[starts] &= codes[starts] != ord("-")
    is_simple[np.searchsorted(offsets, np.flatnonzero(is_other), side="right") - 1] = False
    lone = np.flatnonzero(np.diff(offsets) == 1)
    is_simple[lone[codes[offsets[lone]] < ord("0")]] = False
    simple, others = np.flatnonzero(is_simple), np.flatnonzero(~is_simple)
    try:
        _put_numbers(writer, where[simple], buffers.take(texts, simple), cell.NUMBER)
    except pa.ArrowInvalid:  # Such as 1.2.2024.
        return where, texts
    return where[others], buffers.take(texts, others)


def _put_numbers(writer: CellWriter, where: Indices, digits: pa.Array, kind: int) -> None:
    numbers = buffers.floats(digits)
    writer.numbers[where] = numbers
    writer.kinds[where] = kind
    long = np.flatnonzero((np.abs(numbers) >= LARGEST_EXACT_INTEGER) & np.isfinite(numbers))
    writer.put_words(where[long], buffers.take(digits, long), cell.LONG)


def _put_formatted(writer: CellWriter, where: Indices, texts: pa.Array, mark: str) -> None:
    decoration = f"[{spelling.OTHER_MARK[mark]}{spelling.SPACES}{spelling.CURRENCIES}'’%)]"
    digits = buffers.substitute(texts, "^(.*)-$", r"-\1")
    for old, new in ((decoration, ""), ("[−–(]", "-"), (",", "."), ("[dD]", "e"), ("∞", "inf")):
        digits = buffers.substitute(digits, old, new)
    _put_numbers(writer, where, digits, cell.FORMATTED)
    writer.numbers[where[buffers.contains(texts, "%")]] /= 100


def detect_mark(pieces: Iterable[_Piece], notes: list[Note], *, points_may_group: bool) -> str:
    """Return the mark that the first piece with unmistakable numbers mostly uses.

    Without any, 1,234 is ambiguous. So is 1.234 beside whole numbers such as 987, if
    `points_may_group`. Numbers that go against the mark stay text, and are reported later.
    """
    doubts: dict[str, tuple[str, str]] = {}
    has_hundreds = False
    for cells, place in pieces:
        marked = np.flatnonzero(buffers.contains(cells, "[.,][0-9]"))
        texts = buffers.take(cells, marked)
        as_point, as_comma = (buffers.matches(texts, spelling.formatted_number(m)) for m in ".,")
        points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
        if points or commas:
            notes += [_COMMA_NOTE] * bool(commas > points)
            return "." if points >= commas else ","
        for mark in ".,":
            doubtful = marked[as_point & buffers.contains(texts, f"[{mark}]")]
            if len(doubtful) and mark not in doubts:
                doubts[mark] = (cells[doubtful[0]].as_py(), place(int(doubtful[0])))
        if points_may_group and not has_hundreds:
            has_hundreds = bool(buffers.matches(cells, "-?[1-9][0-9]{2}").any())
    doubt = doubts.get(",") or (doubts.get(".") if has_hundreds else None)
    if doubt:
        text, where = doubt
        raise RankindepError(
            f"{quote(text)} ({where}) could be a number with decimals or one with a thousands "
            "separator, and no other number settles it. Give the decimal mark with "
            "--decimal . or --decimal ,"
        )
    return "."

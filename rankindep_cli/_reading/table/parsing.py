"""Texts to cells: which are numbers, and with what decimal mark, and which are missing or text."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, quote
from . import spelling, strings
from .cells import (
    CODED,
    FORMATTED,
    LARGEST_EXACT_INTEGER,
    LONG,
    MISSING,
    NUMBER,
    TEXT,
    Cells,
    CellWriter,
)


class Piece(NamedTuple):
    """Some of a table's texts, and a function that says where the one at an index stands."""

    texts: pa.Array
    place: Callable[[int], str]


def parse_into(
    writer: CellWriter, where: Indices, texts: pa.Array, mark: str, na: Sequence[str]
) -> None:
    """Write what each text means to its cell.

    Args:
        writer: Holds the cells.
        where: The position of each text's cell.
        texts: The texts, trimmed.
        mark: The decimal mark.
        na: The user's own spellings of a missing value.
    """
    is_plain = strings.matches(texts, spelling.plain_number(mark))
    digits = texts.filter(is_plain)
    if mark != ".":
        digits = pc.replace_substring(digits, mark, ".")
    _put_numbers(writer, where[is_plain], digits, NUMBER)

    is_other = ~is_plain & strings.is_filled(texts)
    if is_other.any():
        _put_others(writer, where[is_other], texts.filter(is_other), mark, na)


def _put_others(
    writer: CellWriter, where: Indices, texts: pa.Array, mark: str, na: Sequence[str]
) -> None:
    """Write the texts that are no plain numbers. Each keeps its word."""
    writer.put_words(where, texts, TEXT)
    is_missing = strings.is_among(texts, [*spelling.MISSING_WORDS, *map(str.strip, na)])
    writer.kinds[where[is_missing]] = MISSING
    for value, words in ((0, spelling.FALSE_WORDS), (1, spelling.TRUE_WORDS)):
        found = where[strings.is_among(texts, words) & ~is_missing]
        writer.numbers[found] = value
        writer.kinds[found] = FORMATTED
    is_formatted = strings.matches(texts, spelling.formatted_number(mark)) & ~is_missing
    if is_formatted.any():
        _put_formatted(writer, where[is_formatted], texts.filter(is_formatted), mark)


def _put_formatted(writer: CellWriter, where: Indices, texts: pa.Array, mark: str) -> None:
    decoration = f"[{spelling.OTHER_MARK[mark]}{spelling.SPACES}{spelling.CURRENCIES}'’%)]"
    rewritings = {
        "^(.*)-$": r"-\1",
        decoration: "",
        "[−–(]": "-",
        ",": ".",
        "[dD]": "e",
        "∞": "inf",
    }
    digits = texts
    for pattern, replacement in rewritings.items():
        digits = pc.replace_substring_regex(digits, pattern, replacement)
    _put_numbers(writer, where, digits, FORMATTED)
    writer.numbers[where[strings.contains(texts, "%")]] /= 100


def _put_numbers(writer: CellWriter, where: Indices, digits: pa.Array, kind: int) -> None:
    numbers = digits.cast(pa.float64()).to_numpy()
    writer.numbers[where] = numbers
    writer.kinds[where] = kind
    long = np.flatnonzero((np.abs(numbers) >= LARGEST_EXACT_INTEGER) & np.isfinite(numbers))
    writer.put_words(where[long], digits.take(long), LONG)


def blank_missing_codes(cells: Cells, codes: Sequence[float]) -> None:
    """Make the cells that hold these numbers missing, in place."""
    for code in codes:
        cells.blank((cells.numbers == code) & (cells.kinds != CODED), MISSING)


def detect_mark(pieces: Iterable[Piece], notes: list[Note], *, points_may_group: bool) -> str:
    """Return the decimal mark that the first piece with unmistakable numbers mostly uses.

    Numbers that go against the mark stay text, and are reported later.

    Args:
        pieces: All of a table's texts. No more are taken than settle the question.
        notes: Gets a note if the mark is a comma.
        points_may_group: Whether 1.234 beside whole numbers such as 987 may be over a thousand.

    Raises:
        RankindepError: If the only numbers with a mark are like 1,234, which either mark explains.
    """
    first_doubtful: dict[str, str] = {}  # For each mark, such a number and where it stands.
    has_hundreds = False
    for piece in pieces:
        marked = np.flatnonzero(strings.contains(piece.texts, "[.,][0-9]"))
        texts = piece.texts.take(marked)
        fits_point = strings.matches(texts, spelling.formatted_number("."))
        fits_comma = strings.matches(texts, spelling.formatted_number(","))
        points = (fits_point & ~fits_comma).sum()
        commas = (fits_comma & ~fits_point).sum()
        if commas > points:
            notes.append("Commas in numbers were read as decimal marks (1,5 is one and a half).")
            return ","
        if points:
            return "."
        for mark in ".,":
            doubtful = marked[fits_point & strings.contains(texts, f"[{mark}]")]
            if len(doubtful):
                i = int(doubtful[0])
                first_doubtful.setdefault(
                    mark, f"{quote(piece.texts[i].as_py())} ({piece.place(i)})"
                )
        if points_may_group and not has_hundreds:
            has_hundreds = bool(strings.matches(piece.texts, "-?[1-9][0-9]{2}").any())
    if "," in first_doubtful:
        raise _doubtful_mark(first_doubtful[","])
    if "." in first_doubtful and has_hundreds:
        raise _doubtful_mark(first_doubtful["."])
    return "."


def _doubtful_mark(number: str) -> RankindepError:
    return RankindepError(
        f"{number} could be a number with decimals or one with a thousands separator, and no "
        f"other number settles it. Give the decimal mark with {option('decimal', '.')} or "
        f"{option('decimal', ',')}"
    )

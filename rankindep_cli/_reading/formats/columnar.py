"""Arrow columns to a table. Parquet, Feather and data frames all come through here."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.arrow import to_numpy
from rankindep_cli._runtime.wording import Note, quote
from .. import limits
from ..options import ReadOptions
from ..table import buffers
from ..table import cells as cell
from ..table.cells import LARGEST_EXACT_INTEGER, CellWriter, Declared, Table
from ..table.parsing import detect_mark, parse_into
from ..table.spelling import rough_value

_FLOAT64 = pa.float64()
_FLOAT64_DIGITS = 15
_OWN_ORDER = "Ordered categories were ranked in their own order,"
_TEXTS_A_PIECE = 200_000

# Some strings of a column, and the position of each among the cells.
_Strings = tuple[pa.Array, Indices]


def from_columns(
    headers: list[str],
    columns: Iterable[Any],
    rows: int,
    options: ReadOptions,
    *,
    is_typed: bool = False,
) -> Table:
    """Build a table from Arrow arrays, each whole or in chunks, taking one at a time.

    With `is_typed`, it is the source that made strings of a column.
    """
    limits.check_shape(rows, len(headers))
    writer = CellWriter(rows * len(headers))
    strings: list[_Strings] = []
    notes: list[Note] = []
    declared = {}
    for j, column in enumerate(columns):
        start = j * rows
        chunks = [column] if isinstance(column, pa.Array) else getattr(column, "chunks", column)
        order = None
        if chunks and chunks[0].type != _FLOAT64:
            order = _own_order(chunks, headers[j], notes)
            kind = chunks[0].type
            if pa.types.is_dictionary(kind) and not kind.ordered:
                declared[j] = Declared(cell.CATEGORY)
            elif is_typed and _is_string(kind):
                declared[j] = Declared(cell.STRING)
        for chunk in chunks:
            if order:
                _put_levels(writer, start, chunk, order, options)
            elif chunk.type == _FLOAT64 and not chunk.null_count:  # The usual case, kept quick.
                writer.numbers[start : start + len(chunk)] = to_numpy(chunk, np.float64)
            else:
                _put_chunk(writer, start, chunk, strings, options)
            start += len(chunk)

    pieces = list(_join(strings))
    texts = ((t, partial(_place, headers, rows, where)) for t, where in pieces)
    mark = options.decimal or detect_mark(texts, notes, points_may_group=False)
    for piece, where in pieces:
        parse_into(writer, where, piece, mark, options.na)
        spelled = np.flatnonzero(writer.kinds[where] == cell.NUMBER)
        writer.put_words(where[spelled], buffers.take(piece, spelled))
    return Table(writer.finish(len(headers), rows).transposed(), headers, notes, declared=declared)


def _own_order(chunks: list[pa.Array], name: str, notes: list[Note]) -> list[str] | None:
    """The levels of an ordered column, unless they are rising numbers, which say the same."""
    if not all(getattr(chunk.type, "ordered", False) for chunk in chunks):
        return None
    order = _common_order(chunks)
    if order is None:
        notes.append(
            f"The parts of {quote(name)} order its categories differently, so it has no order."
        )
        return None
    numbers = [number for number in map(rough_value, order) if number is not None]
    if len(numbers) == len(order) and all(a < b for a, b in pairwise(numbers)):
        return None
    if not any(str(note).startswith(_OWN_ORDER) for note in notes):
        shown = " < ".join(map(quote, order[:4])) + " ..." * (len(order) > 4)
        notes.append(f"{_OWN_ORDER} such as {shown}.")
    return order


def _common_order(chunks: Sequence[pa.Array]) -> list[str] | None:
    """The one order that the chunks' lists of levels imply, or None."""
    lists = {tuple(map(str, chunk.dictionary.to_pylist())) for chunk in chunks}
    if len(lists) == 1:
        return list(lists.pop())
    steps = {step for levels in lists for step in pairwise(levels)}
    sorter = TopologicalSorter({level: () for levels in lists for level in levels})
    for lower, higher in steps:
        sorter.add(higher, lower)
    try:
        order = list(sorter.static_order())
    except CycleError:
        return None
    return order if steps.issuperset(pairwise(order)) else None


def _put_levels(
    writer: CellWriter, start: int, chunk: pa.Array, order: list[str], options: ReadOptions
) -> None:
    """Write each cell's level as its word, and its place from 1 as its number."""
    place_of = {
        level: np.nan if level in options.na or rough_value(level) in options.na_codes else k
        for k, level in enumerate(order, 1)
    }
    levels = list(map(str, chunk.dictionary.to_pylist()))
    where = start + np.flatnonzero(buffers.mask(chunk.indices.is_valid()))
    indices = to_numpy(chunk.indices.drop_null().cast(pa.int64()), np.int64)
    places = np.array([place_of[level] for level in levels], np.float64)[indices]
    writer.numbers[where] = places
    writer.put_words(where, buffers.take(buffers.strings(levels), indices), cell.CODED)
    writer.kinds[where[np.isnan(places)]] = cell.MISSING


def _put_chunk(
    writer: CellWriter, start: int, chunk: pa.Array, strings: list[_Strings], options: ReadOptions
) -> None:
    """Write one chunk's cells, or if they are strings, add them to `strings` for parsing."""
    if getattr(chunk.type, "extension_name", "") == "pandas.period":
        chunk = chunk.storage
    if pa.types.is_dictionary(chunk.type):
        values = chunk.dictionary
        values = values.cast(pa.large_string()) if _is_string(values.type) else values
        chunk = values.take(chunk.indices)
    if chunk.null_count == len(chunk):
        return
    if _is_string(chunk.type):
        chunk = chunk.cast(pa.large_string())
    where = np.arange(start, start + len(chunk))
    if chunk.null_count:
        where, chunk = where[buffers.mask(chunk.is_valid())], chunk.drop_null()

    kind = chunk.type
    if pa.types.is_integer(kind) or pa.types.is_duration(kind):
        chunk = chunk.view(pa.int64()) if pa.types.is_duration(kind) else chunk
        sign = "i" if pa.types.is_signed_integer(chunk.type) else "u"
        writer.numbers[where] = to_numpy(chunk, f"{sign}{kind.bit_width // 8}")
        if np.abs(writer.numbers[where]).max() >= LARGEST_EXACT_INTEGER:
            writer.put_words(where, chunk.cast(pa.large_string()), cell.LONG)
    elif pa.types.is_floating(kind):
        numbers = to_numpy(chunk, f"f{kind.bit_width // 8}")
        writer.numbers[where] = numbers
        for code in options.na_codes:  # -99.9 is inexact in float32.
            with np.errstate(over="ignore"):
                writer.numbers[where[numbers == numbers.dtype.type(code)]] = code
    elif pa.types.is_boolean(kind):
        writer.numbers[where] = buffers.mask(chunk)
    elif pa.types.is_decimal(kind):
        digits = chunk.cast(pa.large_string())
        writer.numbers[where] = buffers.floats(digits)
        if kind.precision > _FLOAT64_DIGITS:
            writer.put_words(where, digits, cell.LONG)
    elif _is_string(kind):
        strings.append((chunk, where))
    elif pa.types.is_temporal(kind) and not pa.types.is_interval(kind):
        writer.put_words(where, _dates_as_text(chunk), cell.TEXT)
    else:
        label = buffers.strings([f"<{kind}>"])
        writer.put_words(where, buffers.take(label, np.zeros(len(where))), cell.TEXT)


def _dates_as_text(chunk: pa.Array) -> pa.Array:
    """ISO text, in UTC if there is a time zone, and without a fraction or time that is zero."""
    if pa.types.is_timestamp(chunk.type):
        chunk = chunk.view(pa.timestamp(chunk.type.unit))
    return buffers.substitute(chunk.cast(pa.large_string()), r" 00:00:00(\.0+)?$|\.0+$", "")


def _is_string(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _join(strings: list[_Strings]) -> Iterator[_Strings]:
    """Trim the strings, joining short columns, since each parse has a fixed cost."""
    first = size = 0
    for last, (_, where) in enumerate(strings, 1):
        size += len(where)
        if size >= _TEXTS_A_PIECE or last == len(strings):
            arrays, positions = zip(*strings[first:last], strict=True)
            yield buffers.trimmed(pa.concat_arrays(arrays)), np.concatenate(positions)
            first, size = last, 0


def _place(headers: list[str], rows: int, where: Indices, index: int) -> str:
    column, row = divmod(int(where[index]), rows)
    return f"row {row + 1}, column {quote(headers[column])}"

"""Arrow columns to a table. Parquet, Feather and data frames all come through here."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import Note, quote
from .. import limits
from ..options import ReadOptions
from ..table import strings
from ..table.cells import CODED, LARGEST_EXACT_INTEGER, LONG, MISSING, NUMBER, TEXT, CellWriter
from ..table.parsing import Piece, detect_mark, parse_into
from ..table.spelling import rough_value
from ..table.table import ColumnType, Declared, Table

# The chunks of a list may differ in type, as those from several files do.
Column: TypeAlias = pa.Array | pa.ChunkedArray | list[pa.Array]

_FLOAT64 = pa.float64()
_FLOAT64_DIGITS = 15
_TEXTS_A_PIECE = 200_000  # Each parse has a fixed cost, so short columns are parsed together.
_LEVELS_SHOWN = 4


class _Unparsed(NamedTuple):
    """Some strings, and the position of each among the cells."""

    texts: pa.Array
    where: Indices


def from_columns(
    headers: list[str],
    columns: Iterable[Column],
    rows: int,
    options: ReadOptions,
    *,
    is_typed: bool = False,
) -> Table:
    """Build a table from Arrow columns.

    Args:
        headers: Each column's name, or ''.
        columns: The columns, of which only one at a time need be in memory.
        rows: The length of each.
        options: How to read their strings and missing values.
        is_typed: Whether it is the source that made strings of a column, and so declares it text.
    """
    limits.check_shape(rows, len(headers))
    builder = _TableBuilder(headers, rows, options, is_typed)
    for j, column in enumerate(columns):
        builder.put_column(j, _chunks(column))
    return builder.finish()


def from_texts(name: str, texts: Sequence[str], options: ReadOptions) -> Table:
    """Build a table of one column."""
    return from_columns([name], [strings.from_list(texts)], len(texts), options)


def categorical(codes: np.ndarray, levels: pa.Array, *, is_ordered: bool) -> pa.DictionaryArray:
    """Make a column of categories as pandas codes them, with -1 for a missing value."""
    indices = pa.array(codes, mask=codes < 0)
    return pa.DictionaryArray.from_arrays(indices, levels, ordered=is_ordered)


def _chunks(column: Column) -> list[pa.Array]:
    if isinstance(column, pa.ChunkedArray):
        return column.chunks
    return column if isinstance(column, list) else [column]


class _TableBuilder:
    """Writes cells column after column. Strings wait, since all of them settle the decimal mark."""

    def __init__(self, headers: list[str], rows: int, options: ReadOptions, is_typed: bool) -> None:
        self._headers = headers
        self._rows = rows
        self._options = options
        self._is_typed = is_typed
        self._writer = CellWriter(rows * len(headers))
        self._unparsed: list[_Unparsed] = []
        self._declared: dict[int, Declared] = {}
        self._notes: list[Note] = []
        self._has_noted_an_order = False

    def put_column(self, j: int, chunks: list[pa.Array]) -> None:
        order = None
        if chunks and chunks[0].type != _FLOAT64:
            order = self._own_order(j, chunks)
            self._declare(j, chunks[0].type)
        start = j * self._rows
        for chunk in chunks:
            stop = start + len(chunk)
            if order:
                self._put_levels(np.arange(start, stop), chunk, order)
            elif chunk.type == _FLOAT64:  # The usual case, kept quick. A null becomes NaN.
                self._writer.numbers[start:stop] = chunk.to_numpy(zero_copy_only=False)
            else:
                self._put_chunk(np.arange(start, stop), chunk)
            start = stop

    def finish(self) -> Table:
        self._parse_strings()
        cells = self._writer.finish(len(self._headers), self._rows).transposed()
        return Table(cells, self._headers, self._notes, declared=self._declared)

    def _declare(self, j: int, kind: pa.DataType) -> None:
        if pa.types.is_dictionary(kind) and not kind.ordered:
            self._declared[j] = Declared(ColumnType.CATEGORY)
        elif self._is_typed and _is_string(kind):
            self._declared[j] = Declared(ColumnType.STRING)

    def _own_order(self, j: int, chunks: list[pa.Array]) -> list[str] | None:
        """Return an ordered column's levels, unless they are rising numbers, which say the same."""
        if not all(pa.types.is_dictionary(chunk.type) and chunk.type.ordered for chunk in chunks):
            return None
        order = _common_order(chunks)
        if order is None:
            self._notes.append(
                f"The parts of {quote(self._headers[j])} order its categories differently, so it "
                "has no order."
            )
            return None
        if _are_rising_numbers(order):
            return None
        if not self._has_noted_an_order:
            self._has_noted_an_order = True
            shown = " < ".join(map(quote, order[:_LEVELS_SHOWN]))
            more = " ..." if len(order) > _LEVELS_SHOWN else ""
            self._notes.append(
                f"Ordered categories were ranked in their own order, such as {shown}{more}."
            )
        return order

    def _put_levels(self, where: Indices, chunk: pa.DictionaryArray, order: list[str]) -> None:
        """Write each cell's level as its word, and its place from 1 as its number."""
        place_of = {
            level: np.nan if self._means_missing(level) else place
            for place, level in enumerate(order, 1)
        }
        levels = _levels(chunk)
        where = where[strings.as_mask(chunk.indices.is_valid())]
        indices = chunk.indices.drop_null().to_numpy()
        places = np.array([place_of[level] for level in levels], np.float64)[indices]
        self._writer.numbers[where] = places
        self._writer.put_words(where, strings.from_list(levels).take(indices), CODED)
        self._writer.kinds[where[np.isnan(places)]] = MISSING

    def _means_missing(self, level: str) -> bool:
        return level in self._options.na or rough_value(level) in self._options.na_codes

    def _put_chunk(self, where: Indices, chunk: pa.Array) -> None:
        chunk = _plain_values(chunk)
        if chunk.null_count == len(chunk):
            return
        if chunk.null_count:
            where = where[strings.as_mask(chunk.is_valid())]
            chunk = chunk.drop_null()

        kind = chunk.type
        if pa.types.is_integer(kind):
            self._put_integers(where, chunk)
        elif pa.types.is_floating(kind):
            self._put_floats(where, chunk.to_numpy())
        elif pa.types.is_boolean(kind):
            self._writer.numbers[where] = strings.as_mask(chunk)
        elif pa.types.is_decimal(kind):
            self._put_decimals(where, chunk)
        elif _is_string(kind):
            chunk.validate(full=True)  # Arrow trusts a file to hold valid UTF-8.
            self._unparsed.append(_Unparsed(chunk, where))
        elif pa.types.is_temporal(kind) and not pa.types.is_interval(kind):
            self._writer.put_words(where, _dates_as_text(chunk), TEXT)
        else:
            self._writer.put_words(where, strings.repeated(f"<{kind}>", len(where)), TEXT)

    def _put_integers(self, where: Indices, chunk: pa.Array) -> None:
        numbers = chunk.to_numpy().astype(np.float64)
        self._writer.numbers[where] = numbers
        if np.abs(numbers).max() >= LARGEST_EXACT_INTEGER:
            self._writer.put_words(where, chunk.cast(pa.large_string()), LONG)

    def _put_floats(self, where: Indices, numbers: np.ndarray) -> None:
        self._writer.numbers[where] = numbers
        for code in self._options.na_codes:  # -99.9 is inexact in float32.
            with np.errstate(over="ignore"):
                is_code = numbers == numbers.dtype.type(code)
            self._writer.numbers[where[is_code]] = code

    def _put_decimals(self, where: Indices, chunk: pa.Array) -> None:
        digits = chunk.cast(pa.large_string())
        self._writer.numbers[where] = digits.cast(_FLOAT64).to_numpy()
        if chunk.type.precision > _FLOAT64_DIGITS:
            self._writer.put_words(where, digits, LONG)

    def _parse_strings(self) -> None:
        batches = list(_batches(self._unparsed))
        pieces = (Piece(texts, partial(self._place, where)) for texts, where in batches)
        mark = self._options.decimal or detect_mark(pieces, self._notes, points_may_group=False)
        for texts, where in batches:
            parse_into(self._writer, where, texts, mark, self._options.na)
            is_plain_number = self._writer.kinds[where] == NUMBER  # As an id, '007' is not '7'.
            self._writer.put_words(where[is_plain_number], texts.filter(is_plain_number))

    def _place(self, where: Indices, index: int) -> str:
        column, row = divmod(int(where[index]), self._rows)
        return f"row {row + 1}, column {quote(self._headers[column])}"


def _is_string(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _plain_values(chunk: pa.Array) -> pa.Array:
    """Return categories as their values, spans of time as integers, and all strings in one type."""
    kind = chunk.type
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name == "pandas.period":
        return chunk.storage
    if pa.types.is_dictionary(kind):
        return _plain_values(chunk.dictionary).take(chunk.indices)
    if pa.types.is_duration(kind):
        return chunk.cast(pa.int64())
    return chunk.cast(pa.large_string()) if _is_string(kind) else chunk


def _dates_as_text(chunk: pa.Array) -> pa.Array:
    """Return ISO text, in UTC if there is a time zone, without a fraction or time that is zero."""
    if pa.types.is_timestamp(chunk.type):
        chunk = chunk.view(pa.timestamp(chunk.type.unit))
    texts = chunk.cast(pa.large_string())
    return pc.replace_substring_regex(texts, r" 00:00:00(\.0+)?$|\.0+$", "")


def _batches(unparsed: list[_Unparsed]) -> Iterator[_Unparsed]:
    """Join the strings of neighbouring columns, and trim them."""
    batch: list[_Unparsed] = []
    size = 0
    for each in unparsed:
        batch.append(each)
        size += len(each.where)
        if size >= _TEXTS_A_PIECE or each is unparsed[-1]:
            texts = pa.concat_arrays([part.texts for part in batch])
            where = np.concatenate([part.where for part in batch])
            yield _Unparsed(pc.utf8_trim_whitespace(texts), where)
            batch = []
            size = 0


def _levels(chunk: pa.DictionaryArray) -> list[str]:
    return [str(level) for level in chunk.dictionary.to_pylist()]


def _common_order(chunks: list[pa.Array]) -> list[str] | None:
    """Return the one order that the chunks' lists of levels imply, or None."""
    orders = {tuple(_levels(chunk)) for chunk in chunks}
    if len(orders) == 1:
        return list(orders.pop())
    steps = {step for order in orders for step in pairwise(order)}
    sorter = TopologicalSorter({level: () for order in orders for level in order})
    for lower, higher in steps:
        sorter.add(higher, lower)
    try:
        common = list(sorter.static_order())
    except CycleError:
        return None
    is_the_only_one = steps.issuperset(pairwise(common))
    return common if is_the_only_one else None


def _are_rising_numbers(levels: list[str]) -> bool:
    numbers = [number for number in map(rough_value, levels) if number is not None]
    return len(numbers) == len(levels) and all(a < b for a, b in pairwise(numbers))

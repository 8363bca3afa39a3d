"""Arrow tables as lines of CSV or TSV.

Arrow's own writer quotes every text or none. These lines quote only what needs it, so that `cut`
and `awk` see plain names.
"""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from rankindep_cli._runtime.arrow import from_numpy, from_texts, to_numpy
from rankindep_cli._runtime.wording import UNPRINTABLE, visible

_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"\s*[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class Delimited:
    """Renders rows, and remembers the names that it had to alter."""

    def __init__(self, separator: str, *, for_spreadsheet: bool) -> None:
        self._separator, self._for_spreadsheet = separator, for_spreadsheet
        self._altered: set[str] = set()

    def header(self, names: Sequence[str]) -> bytes:
        return (self._separator.join(map(self._field, names)) + "\n").encode()

    def rows(self, table: pa.Table) -> memoryview:
        return self._lines([self._cells(column.combine_chunks()) for column in table.columns])

    def matrix_rows(self, names: Sequence[str], values: NDArray[np.float64]) -> memoryview:
        """Return a line for each name and its row of numbers. NaN is an empty field."""
        cells = self._cells(from_numpy(values.ravel(), ~np.isnan(values.ravel())))
        starts = from_numpy(np.arange(0, values.size + 1, values.shape[1], dtype=np.int32))
        numbers = pc.binary_join(pa.ListArray.from_arrays(starts, cells), _text(self._separator))
        return self._lines([self._cells(from_texts(names)), numbers])

    def notes(self) -> list[str]:
        if not self._altered:
            return []
        example = min(self._altered)
        return [
            f"Names that would not stay text were escaped in the output ({len(self._altered):,}, "
            f"such as {example!r} as {self._field(example)}). Parquet and JSON keep them unchanged."
        ]

    def _field(self, text: str) -> str:
        """An apostrophe makes a spreadsheet show it as text, and never run it as a formula."""
        is_formula = self._for_spreadsheet and _FORMULA.match(text) and not _NUMBER.fullmatch(text)
        if (shown := "'" * bool(is_formula) + visible(text)) != text:
            self._altered.add(text)
        needs_quotes = '"' in shown or self._separator in shown
        return '"' + shown.replace('"', '""') + '"' if needs_quotes else shown

    def _cells(self, column: pa.Array) -> pa.Array:
        suspect = f'^[^[:alnum:]]|["{self._separator}]|{UNPRINTABLE}'
        if column.type == pa.string() and pc.any(pc.match_substring_regex(column, suspect)).as_py():
            coded = column.dictionary_encode()
            fields = [self._field(text) for text in coded.dictionary.to_pylist()]
            column = from_texts(fields).take(coded.indices)
        return pc.coalesce(column.cast(pa.string()), _text(""))

    def _lines(self, columns: list[pa.Array]) -> memoryview:
        if not len(columns[0]):
            return memoryview(b"")
        lines = pc.binary_join_element_wise(*columns, _text(self._separator))
        lines = pc.binary_join_element_wise(lines, _text(""), _text("\n"))
        size = int(to_numpy(pc.binary_length(lines), np.int32).sum())
        return memoryview(lines.buffers()[2])[:size]


def _text(text: str) -> pa.Scalar:
    return from_texts([text])[0]

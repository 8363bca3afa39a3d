"""Rows as CSV or TSV.

Arrow's own writer quotes every text or none. These lines quote only what needs it, so that `cut`
and `awk` see plain names.
"""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import UNPRINTABLE, visible
from ..destinations import Stream
from .names import name_array

_FORMULA = re.compile(r"\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"\s*[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class Delimited:
    """Writes rows to a stream, and remembers the names that it had to alter.

    Args:
        stream: Where to write.
        separator: What stands between two fields.
        for_spreadsheet: Whether to disarm the names that a spreadsheet would run as formulas.
    """

    def __init__(self, stream: Stream, separator: str, *, for_spreadsheet: bool) -> None:
        self._stream = stream
        self._separator = separator
        self._for_spreadsheet = for_spreadsheet
        self._has_header = False
        self._altered: set[str] = set()

    def write_header(self, names: Sequence[str]) -> None:
        line = self._separator.join(self._field(name) for name in names)
        self._stream.write(f"{line}\n".encode(errors="backslashreplace"))
        self._has_header = True

    def append(self, table: pa.Table) -> None:
        """Write a table's rows, after its header if it is the first."""
        if not self._has_header:
            self.write_header(table.column_names)
        self._write_lines([self._fields(column.combine_chunks()) for column in table.columns])

    def append_matrix(self, names: Sequence[str], values: Floats) -> None:
        """Write a line for each name and its row of numbers. NaN is an empty field."""
        numbers = values.ravel()
        fields = self._fields(pa.array(numbers, mask=np.isnan(numbers)))
        rows = self._joined(fields, self._separator, values.shape[1])
        self._write_lines([self._fields(name_array(names)), rows])

    def notes(self) -> list[str]:
        if not self._altered:
            return []
        example = min(self._altered)
        return [
            f"Names that would not stay text were escaped in the output ({len(self._altered):,}, "
            f"such as {example!r} as {self._field(example)}). Parquet and JSON keep them unchanged."
        ]

    def _field(self, text: str) -> str:
        shown = visible(text)
        if self._for_spreadsheet and _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text):
            shown = f"'{shown}"  # A spreadsheet then shows it as text.
        if shown != text:
            self._altered.add(text)
        if '"' in shown or self._separator in shown:
            return '"' + shown.replace('"', '""') + '"'
        return shown

    def _fields(self, column: pa.Array) -> pa.Array:
        """Return a column as text. Python sees only distinct names, and only if one is odd."""
        if column.type == pa.string() and self._has_odd_name(column):
            coded = column.dictionary_encode()
            distinct = [self._field(text) for text in coded.dictionary.to_pylist()]
            column = name_array(distinct).take(coded.indices)
        return column.cast(pa.string()).fill_null("")

    def _has_odd_name(self, names: pa.Array) -> bool:
        odd = f'^[^[:alnum:]]|["{self._separator}]|{UNPRINTABLE}'
        return bool(pc.any(pc.match_substring_regex(names, odd)).as_py())

    def _write_lines(self, columns: list[pa.Array]) -> None:
        lines = pc.binary_join_element_wise(*columns, self._separator)
        if len(lines) == 0:
            return
        [text] = self._joined(lines, "\n", len(lines))
        self._stream.write(memoryview(text.as_buffer()))
        self._stream.write(b"\n")

    @staticmethod
    def _joined(texts: pa.Array, separator: str, run: int) -> pa.Array:
        """Join each `run` of consecutive texts into one."""
        starts = np.arange(0, len(texts) + 1, run, dtype=np.int32)
        return pc.binary_join(pa.ListArray.from_arrays(starts, texts), separator)

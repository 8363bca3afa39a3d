"""SPSS, Stata and SAS files, by pyreadstat. What they declare as missing is missing."""

import io
import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date, time
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.wording import quote_some
from .. import limits
from ..options import ReadOptions
from ..reshaping.answers import non_answer_notes, non_answers
from ..table import strings
from ..table.cells import MISSING
from ..table.table import ColumnType, Declared, Table
from .columnar import from_columns

if TYPE_CHECKING:
    from pyreadstat import metadata_container

_Values = Sequence[float | str | date | time | None]
_Columns = dict[str, _Values]

_BYTES_A_PYTHON_CELL = 60
_SECONDS_A_DAY = 86_400


def read_sav(data: bytes, options: ReadOptions) -> Table:
    file = _File(_pyreadstat().read_sav, data, options)
    return _read(file, file.describe(user_missing=True), options)


def read_por(data: bytes, options: ReadOptions) -> Table:
    file = _File(_pyreadstat().read_por, data, options)
    return _read(file, file.describe(), options)


def read_dta(data: bytes, options: ReadOptions) -> Table:
    file = _File(_pyreadstat().read_dta, data, options)
    return _read(file, file.describe(), options)


def read_sas7bdat(data: bytes, options: ReadOptions) -> Table:
    file = _File(_pyreadstat().read_sas7bdat, data, options)
    return _read(file, file.describe(), options)


def read_xport(data: bytes, options: ReadOptions) -> Table:
    file = _File(_pyreadstat().read_xport, data, options)
    return _read(file, file.describe(), options)


def _pyreadstat() -> ModuleType:
    with limits.needing_extra("survey", "pyreadstat", "SPSS, Stata and SAS files"):
        import pyreadstat
    return pyreadstat


class _File:
    """A file's content, and pyreadstat's function for its format."""

    def __init__(
        self,
        read: Callable[..., tuple[_Columns, "metadata_container"]],
        data: bytes,
        options: ReadOptions,
    ) -> None:
        self._read = read
        self._data = data
        self._settings = {"output_format": "dict"}
        if options.encoding:
            self._settings["encoding"] = options.encoding

    def describe(self, **more: object) -> "metadata_container":
        _, about = self._read(io.BytesIO(self._data), metadataonly=True, **self._settings, **more)
        return about

    def columns(self, **more: object) -> _Columns:
        columns, _ = self._read(io.BytesIO(self._data), **self._settings, **more)
        return columns


def _read(file: _File, about: "metadata_container", options: ReadOptions) -> Table:
    cells = (about.number_rows or 0) * (about.number_columns or 0)
    limits.check_memory(cells * _BYTES_A_PYTHON_CELL, "the file's values")
    columns = file.columns()
    columns |= _durations(file, columns, about)
    rows = len(next(iter(columns.values()), ()))
    arrays = map(_to_arrow, columns.values())
    table = from_columns(list(columns), arrays, rows, options, is_typed=True)

    for j, (name, values) in enumerate(columns.items()):
        labels = about.variable_value_labels.get(name)
        measure = about.variable_measure.get(name)
        if labels and measure not in ("ordinal", "scale") and _is_mostly_labelled(values, labels):
            kind = ColumnType.CATEGORY if measure == "nominal" else ColumnType.LABELLED
            table.declared.setdefault(j, Declared(kind, labels))
    if about.missing_ranges:
        names = quote_some(list(about.missing_ranges))
        table.notes.append(f"The codes that the file declares missing are so, in {names}.")
    _blank_non_answers(table, about, options)
    return table


def _durations(file: _File, columns: _Columns, about: "metadata_container") -> _Columns:
    """Read durations again, as seconds. As times of day they would start anew after 24 hours."""
    timed = [
        name for name, values in columns.items() if any(isinstance(value, time) for value in values)
    ]
    if not timed:
        return {}
    raw = file.columns(usecols=timed, disable_datetime_conversion=True)
    formats = about.original_variable_types
    return {name: raw[name] for name in timed if _is_duration(raw[name], formats[name] or "")}


def _is_duration(values: _Values, display_format: str) -> bool:
    seconds = np.array(values, np.float64)
    is_outside_a_day = (seconds < 0) | (seconds >= _SECONDS_A_DAY)
    return display_format.startswith(("DTIME", "MTIME")) or bool(is_outside_a_day.any())


def _to_arrow(values: _Values) -> pa.Array:
    textual = (str, date, time)
    if any(isinstance(value, textual) for value in values):
        return strings.from_list(str(v) if isinstance(v, textual) else "" for v in values)
    return pa.array(np.array(values, np.float64))


def _is_mostly_labelled(values: _Values, labels: Mapping[float, str]) -> bool:
    """A measurement may have a label for its refusals, and a scale for its ends."""
    codes = {code for code in set(values) if isinstance(code, int | float) and not math.isnan(code)}
    return len(codes & labels.keys()) > len(codes) / 2


def _blank_non_answers(table: Table, about: "metadata_container", options: ReadOptions) -> None:
    found = []
    for name, labels in about.variable_value_labels.items():
        cells = table.cells[:, table.headers.index(name)]
        coded = [(label, code) for code, label in labels.items() if not isinstance(code, str)]
        for label, code in non_answers(coded, options).items():
            if (cells.numbers == code).any():
                cells.blank(cells.numbers == code, MISSING)
                found.append(label)
    table.notes.extend(non_answer_notes(list(dict.fromkeys(found))))

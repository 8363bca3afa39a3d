"""SPSS, Stata and SAS files. What they declare as missing is missing."""

import io
import math
from collections.abc import Sequence
from datetime import date, time
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrow import from_numpy
from rankindep_cli._runtime.wording import quote_some
from .. import limits
from ..limits import import_extra
from ..options import ReadOptions
from ..reshaping.levels import non_answer_cautions
from ..table import buffers
from ..table.cells import CATEGORY, LABELLED, Declared, Table
from .columnar import from_columns

_BYTES_A_PYTHON_CELL = 60
_DAY = 86_400


def read_survey(function: str, data: bytes, options: ReadOptions) -> Table:
    """`function` is pyreadstat's for the format."""
    read = getattr(import_extra("pyreadstat", "survey", "SPSS, Stata and SAS files"), function)
    settings: dict[str, Any] = {"output_format": "dict"}
    if options.encoding:
        settings["encoding"] = options.encoding
    declared = {"user_missing": True} if function == "read_sav" else {}
    about = read(io.BytesIO(data), metadataonly=True, **declared, **settings)[1]
    cells = (about.number_rows or 0) * about.number_columns
    limits.check_memory(cells * _BYTES_A_PYTHON_CELL, "the file's values")
    columns = read(io.BytesIO(data), **settings)[0]
    rows = len(next(iter(columns.values()), ()))
    if timed := [k for k, values in columns.items() if any(isinstance(v, time) for v in values)]:
        raw = read(io.BytesIO(data), usecols=timed, disable_datetime_conversion=True, **settings)[0]
        formats = about.original_variable_types
        columns |= {k: raw[k] for k in timed if _is_duration(raw[k], formats[k] or "")}
    table = from_columns(
        list(columns), map(_column, columns.values()), rows, options, is_typed=True
    )
    for j, (name, values) in enumerate(columns.items()):
        if labels := about.variable_value_labels.get(name):
            _declare(table, j, set(values), labels, about.variable_measure.get(name))
    if names := list(about.missing_ranges or ()):
        table.notes.append(
            f"The codes that the file declares missing are so, in {quote_some(names)}."
        )
    table.notes.extend(
        non_answer_cautions(
            (label, code)
            for name, labels in about.variable_value_labels.items()
            for code, label in labels.items()
            if not isinstance(code, str) and code not in options.na_codes and code in columns[name]
        )
    )
    return table


def _is_duration(seconds: Sequence[Any], form: str) -> bool:
    """pyreadstat would make a time of day of it, which starts again after 24 hours."""
    numbers = np.array(seconds, np.float64)
    return form.startswith(("DTIME", "MTIME")) or bool(((numbers < 0) | (numbers >= _DAY)).any())


def _declare(table: Table, j: int, codes: set[Any], labels: dict[Any, str], measure: str) -> None:
    """A measurement may have a label for its refusals, and a scale for its ends."""
    codes = {code for code in codes if isinstance(code, int | float) and not math.isnan(code)}
    is_labelled = len(codes & labels.keys()) > len(codes) / 2
    if is_labelled and measure not in ("ordinal", "scale") and j not in table.declared:
        table.declared[j] = Declared(CATEGORY if measure == "nominal" else LABELLED, labels)


def _column(values: Sequence[Any]) -> pa.Array:
    if any(isinstance(value, str | date | time) for value in values):
        return buffers.strings([str(v) if isinstance(v, str | date | time) else "" for v in values])
    return from_numpy(np.array(values, np.float64))

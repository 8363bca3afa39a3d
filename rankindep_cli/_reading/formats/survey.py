"""SPSS, Stata and SAS files. What they declare as missing is missing."""

import io
import re
from collections.abc import Sequence
from datetime import date, time
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._reading import limits
from rankindep_cli._reading.formats.columnar import from_columns
from rankindep_cli._reading.formats.extras import import_extra
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.reshaping.answers import non_answer_cautions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._reading.table.spelling import rough_value
from rankindep_cli._runtime.arrow import from_numpy
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import first_line, quote_some

# How a file starts, its program, and pyreadstat's function for it.
_FORMATS = (
    (rb"\$FL[23]", "SPSS", "read_sav"),
    (rb"(?s).{40}ASCII SPSS PORT FILE", "SPSS", "read_por"),
    (rb"<stata_dta>|[\x69\x6c\x6e-\x73][\x01\x02]\x01[\0-\x08]", "Stata", "read_dta"),
    (rb"\0{12}\xc2\xea\x81\x60", "SAS", "read_sas7bdat"),
    (rb"HEADER RECORD\*{7}LIB", "SAS", "read_xport"),
)
_BYTES_A_PYTHON_CELL = 60


def read_survey(data: bytes, options: ReadOptions) -> Table | None:
    """Read the data if its first bytes are those of such a file, else return None."""
    for magic, program, function in _FORMATS:
        if re.match(magic, data):
            read = getattr(import_extra("pyreadstat", "survey", f"{program} files"), function)
            try:
                return _read(read, data, options)
            except (RankindepError, MemoryError):
                raise
            except Exception as error:  # Damage surfaces in ReadStat, a codec or a date.
                raise RankindepError(
                    f"The {program} file cannot be read ({first_line(error)}). Copy or save it "
                    "again, or name its encoding with --encoding."
                ) from None
    return None


def _read(read: Any, data: bytes, options: ReadOptions) -> Table:
    settings: dict[str, Any] = {"output_format": "dict"}
    if options.encoding:
        settings["encoding"] = options.encoding
    declared = {"user_missing": True} if data.startswith(b"$FL") else {}
    about = read(io.BytesIO(data), metadataonly=True, **declared, **settings)[1]
    cells = (about.number_rows or 0) * about.number_columns
    limits.check_memory(cells * _BYTES_A_PYTHON_CELL, "the file's values")
    columns = read(io.BytesIO(data), **settings)[0]
    rows = len(next(iter(columns.values()), ()))
    table = from_columns(list(columns), map(_column, columns.values()), rows, options)
    if names := list(about.missing_ranges or ()):
        table.notes.append(
            f"The codes that the file declares missing are so, in {quote_some(names)}."
        )
    given = set(map(rough_value, options.na))
    table.notes.extend(
        non_answer_cautions(
            (label, code)
            for name, labels in about.variable_value_labels.items()
            for code, label in labels.items()
            if not isinstance(code, str) and code not in given and code in columns[name]
        )
    )
    return table


def _column(values: Sequence[Any]) -> pa.Array:
    if any(isinstance(value, str | date | time) for value in values):
        return buffers.strings([str(v) if isinstance(v, str | date | time) else "" for v in values])
    return from_numpy(np.array(values, np.float64))

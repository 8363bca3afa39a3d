"""Tables of pairs, variables or coefficients, to a file or a stream.

A path gets the format of its ending, and appears only when it is whole. A binary stream gets TSV,
or CSV for a matrix.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rankindep_cli._analysis.correlation.result import CorrResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._report.delimited import Delimited
from rankindep_cli._report.destinations import PARQUET, SEPARATORS
from rankindep_cli._runtime.arrow import from_numpy, from_texts
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.files import reason, replacing

_CELLS_A_BATCH = 1 << 20


@contextmanager
def opened(target: Any) -> Iterator[tuple[BinaryIO, str | None]]:
    """Yield a stream to the target, and the ending of its name if it is a path."""
    if hasattr(target, "write"):
        yield target, None
        return
    try:
        with replacing(Path(os.path.realpath(target))) as stream:
            yield stream, Path(target).suffix.lower()
    except OSError as error:
        raise RankindepError(
            f"Could not write {str(target)!r} ({reason(error)}), and left no part of it. "
            "Make room, or choose another place."
        ) from error


@contextmanager
def table_sink(target: Any, notes: list[str]) -> Iterator[Callable[[pa.Table], None]]:
    """Yield a function that appends a table. The first one given sets the columns."""
    with opened(target) as (stream, ending), ExitStack() as stack:
        text = Delimited(SEPARATORS.get(ending or "", "\t"), for_spreadsheet=ending is not None)
        parquet, is_first = None, True

        def append(table: pa.Table) -> None:
            nonlocal parquet, is_first
            if ending in PARQUET:
                parquet = parquet or stack.enter_context(pq.ParquetWriter(stream, table.schema))
                parquet.write_table(table)
                return
            if is_first:
                stream.write(text.header(table.column_names))
            stream.write(text.rows(table))
            is_first = False

        yield append
        notes += [note for note in text.notes() if note not in notes]


def write_matrix(result: CorrResult, target: Any) -> list[str]:
    """Write the labelled matrix, and return any note on names that had to be escaped."""
    names, across, values = result.names, result.names_against or result.names, result.values
    with opened(target) as (stream, ending):
        if ending in PARQUET:
            label = "variable"
            while label in across:
                label += "_"
            by_column = (
                values
                if coefficient(result.coefficient).symmetric and not result.p_against
                else values.T
            )
            columns = [from_texts(names), *(from_numpy(c, ~np.isnan(c)) for c in by_column)]
            pq.write_table(pa.Table.from_arrays(columns, [label, *across]), stream)
            return []
        text = Delimited(SEPARATORS.get(ending or "", ","), for_spreadsheet=True)
        stream.write(text.header(["", *across]))
        step = max(1, _CELLS_A_BATCH // len(across))
        for first in range(0, len(names), step):
            stream.write(text.matrix_rows(names[first:][:step], values[first:][:step]))
        return text.notes()

"""Tables of pairs, variables or coefficients, to a file or a stream.

A path gets the format of its ending, and appears only when it is whole. A binary stream gets TSV,
or CSV from `corr`.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rankindep_cli._analysis.correlation.result import CorrResult
from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._report.delimited import Delimited
from rankindep_cli._report.destinations import GRAPHML, PARQUET, SEPARATORS
from rankindep_cli._report.graphml import END, GraphML
from rankindep_cli._runtime.arrow import as_table, from_numpy, from_texts
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.files import reason, replacing

_CELLS_A_BATCH = 1 << 20
_ROWS_A_BATCH = 1 << 18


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
def table_sink(
    target: Any, notes: list[str], *, is_csv: bool = False, has_two: bool = False
) -> Iterator[Callable[[pa.Table], None]]:
    """Yield a function that appends a table. The first one given sets the columns."""
    with opened(target) as (stream, ending), ExitStack() as stack:
        separator = SEPARATORS.get(ending or "", "," if is_csv else "\t")
        text = Delimited(separator, for_spreadsheet=is_csv or ending is not None)
        graph, parquet, is_first = GraphML(has_two) if ending == GRAPHML else None, None, True

        def append(table: pa.Table) -> None:
            nonlocal parquet, is_first
            if ending in PARQUET:
                parquet = parquet or stack.enter_context(pq.ParquetWriter(stream, table.schema))
                parquet.write_table(table)
                return
            if is_first:
                stream.write(
                    graph.header(table.schema) if graph else text.header(table.column_names)
                )
            stream.write((graph or text).rows(table))
            is_first = False

        yield append
        if graph:
            stream.write(END)
        notes += [note for note in text.notes() if note not in notes]


def write_table(table: pa.Table, target: Any, **form: bool) -> list[str]:
    """Write the table, and return any note on names that had to be escaped."""
    notes: list[str] = []
    with table_sink(target, notes, **form) as append:
        for first in range(0, max(len(table), 1), _ROWS_A_BATCH):
            append(table.slice(first, _ROWS_A_BATCH))
    return notes


def variables_table(structures: Mapping[str, Structure]) -> pa.Table:
    """Return a row for each variable, with its table and method if there are several."""
    tables = []
    for method, structure in structures.items():
        names, p = from_texts(structure.names), len(structure.names)
        groups = np.zeros(p, np.int64)
        for number, members in enumerate(structure.groups, 1):
            groups[members] = number
        strongest = from_numpy(structure.strongest[:, 0], structure.partners > 0)
        columns = {
            "name": names,
            "group": from_numpy(groups, groups > 0),
            "partners": structure.partners,
            "strongest_partner": names.take(strongest),
        }
        if structure.first < p:
            columns["table"] = 1 + (np.arange(p) >= structure.first)
        if len(structures) > 1:
            columns["method"] = from_texts([method] * p)
        table = as_table(columns | {"sign": from_numpy(structure.signs, groups > 0)})
        tables.append(table.drop_columns(["group", "sign"]) if method == "compare" else table)
    return pa.concat_tables(tables)


def write_whole(result: Any, target: Any) -> list[str]:
    """Write what --out means for a screen or a matrix."""
    if not isinstance(result, CorrResult):
        return write_table(result._details.every_variable, target)
    if result.pairs is None:
        return write_matrix(result, target)
    return write_table(result.pairs, target, is_csv=True, has_two=bool(result.p_against))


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

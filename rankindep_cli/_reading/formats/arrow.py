"""Arrow tables and files to a table, with what pandas noted of the frame when it saved it.

Those notes are decoded whole only where needed: they describe each column, and can be megabytes.
"""

import ast
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.wording import quote_some
from .. import limits
from ..lists import label_text
from ..options import ReadOptions
from ..table.cells import NUMBER
from ..table.table import ColumnType, Declared, Table
from .columnar import Column, from_columns

_INDEX_ENTRY = re.compile(rb'"index_columns":\s*(.{0,100000})', re.DOTALL)
_UNNAMED_INDEX = "__index_level_"
_LONGEST_TUPLE = 1000  # Of a longer name, the parser of literals could run out of stack.


class _Index(NamedTuple):
    """A frame's index: the columns that hold it, or else the range that it runs through."""

    columns: list[str]
    counter: range | None = None
    counter_name: str = ""


def read_arrow(data: bytes, options: ReadOptions) -> Table:
    """Read Arrow's file format, which is Feather 2, or its stream format."""
    settings = pa.ipc.IpcReadOptions(use_threads=False)
    if data.startswith(b"ARROW1"):
        reader = pa.ipc.open_file(data, options=settings)
        stream = map(reader.get_batch, range(reader.num_record_batches))
    else:
        reader = pa.ipc.open_stream(data, options=settings)
        stream = reader
    batches = []
    rows = 0
    for batch in stream:
        rows += batch.num_rows
        limits.check_shape(rows, batch.num_columns)
        batch.validate(full=True)
        batches.append(batch)
    return from_arrow(pa.Table.from_batches(batches, reader.schema), options)


def from_arrow(table: pa.Table, options: ReadOptions) -> Table:
    return from_stored(
        table.column_names, table.itercolumns(), table.num_rows, table.schema.metadata, options
    )


def from_stored(
    names: list[str],
    columns: Iterable[Column],
    rows: int,
    metadata: dict[bytes, bytes] | None,
    options: ReadOptions,
) -> Table:
    """As `from_columns`, with the index and types that pandas may have noted in `metadata`."""
    described = (metadata or {}).get(b"pandas", b"")
    index = _find_index(described)
    name_columns = [names.index(name) for name in index.columns if name in names]
    if index.counter is not None and len(index.counter) == rows:
        name_columns.append(len(names))
        names = [*names, index.counter_name]
        labels = np.arange(index.counter.start, index.counter.stop, index.counter.step)
        columns = chain(columns, [pa.array(labels)])

    headers = [_heading(name) for name in names]
    table = from_columns(headers, columns, rows, options, is_typed=True)
    table.name_columns = tuple(name_columns)
    if headers != names:
        table.aliases.append(names)
    if b'"ordered"' in described or b'"period[' in described:
        _declare_types(table, names, described)
    return table


def _find_index(described: bytes) -> _Index:
    """A range that has no name and counts from 0 is no index."""
    entries = []
    found = _INDEX_ENTRY.search(described)
    if found:
        with suppress(ValueError, TypeError):
            decoded, _ = json.JSONDecoder().raw_decode(found[1].decode(errors="replace"))
            entries = list(decoded)
    columns = [entry for entry in entries if isinstance(entry, str)]
    for entry in entries:
        if isinstance(entry, dict) and entry.get("kind") == "range":
            counter = range(entry["start"], entry["stop"], entry["step"])
            if entry["name"] or counter.start != 0 or counter.step != 1:
                return _Index(columns, counter, label_text(entry["name"] or ""))
    return _Index(columns)


def _heading(name: str) -> str:
    """Return a column's name as the frame's own would be read. A tuple is saved as its text."""
    if name.startswith(_UNNAMED_INDEX):
        return ""
    if name.startswith(("('", '("')) and len(name) < _LONGEST_TUPLE:
        with suppress(ValueError, SyntaxError):
            return label_text(ast.literal_eval(name))
    return name


def _declare_types(table: Table, names: list[str], described: bytes) -> None:
    """Declare the periods and the categories of numbers, which Parquet stores as mere numbers."""
    position_of = {name: j for j, name in enumerate(names)}
    without_order = []
    for entry in json.loads(described)["columns"]:
        j = position_of.get(entry["field_name"])
        if j is None:
            continue
        is_ordered = (entry["metadata"] or {}).get("ordered")  # None unless it is of categories.
        if is_ordered is False:
            table.declared[j] = Declared(ColumnType.CATEGORY)
        elif entry["numpy_type"].startswith("period"):
            table.declared[j] = Declared(ColumnType.PERIOD)
        elif is_ordered and NUMBER in table.cells.kinds[:, j]:
            without_order.append(names[j])
    if without_order:
        table.notes.append(
            f"The ordered categories of {quote_some(without_order)} were ranked as numbers. "
            "Parquet keeps no other order for numbers, so if they had one, save them as text or "
            "in Feather."
        )

"""Parquet and Arrow to a table, with what pandas noted of the frame when it saved it.

Those notes are decoded whole only where needed: they describe each column, and can be megabytes.
"""

import ast
import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrow import from_numpy
from rankindep_cli._runtime.wording import RankindepError, quote, quote_some
from .. import limits
from ..content import read_content
from ..options import ReadOptions, label_text
from ..paths import PARQUET_MAGIC, folder_entries, parquet_parts, partitioned_files
from ..table import buffers
from ..table.cells import CATEGORY, NUMBER, PERIOD, Declared, Table
from .columnar import from_columns

_LOGS_OF_VERSIONS = ("_delta_log", ".hoodie")
_FOOTER_GROWTH = 16  # A Parquet footer takes this many times its size once decoded.
_NO_THRIFT_LIMIT = 2**31 - 1
_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    reader = _open(data)
    rows, schema = reader.metadata.num_rows, reader.schema_arrow
    # One column at a time: reading them together takes several kilobytes more for each.
    columns = map(reader.read_column, range(len(schema)))
    return _from_stored(schema.names, columns, rows, schema.metadata, options)


def read_parquet_folder(folder: Path, options: ReadOptions) -> Table:
    if any((folder / log).is_dir() for log in _LOGS_OF_VERSIONS):
        raise RankindepError(
            "The folder is a table with a log of versions, and may hold parts that were deleted. "
            "Export its current version as Parquet."
        )
    files = partitioned_files(folder)
    parts = parquet_parts(folder)
    if not parts or len(parts) < len(files) / 2:
        held = quote_some([path.name for path in folder_entries(folder)]) or "nothing"
        raise RankindepError(
            f"{str(folder)!r} is a folder, but not of a 10x matrix or of Parquet parts. Name a "
            f"file in it. It holds {held}."
        )
    table = _read_parts([(p.relative_to(folder), read_content(p)) for p in parts], options)
    table.format = "Parquet parts"
    were_read = set(parts)
    if others := [path.name for path in files if path not in were_read]:
        table.notes.append(f"Passed over the folder's other files: {quote_some(others)}.")
    return table


def _read_parts(parts: Sequence[tuple[Path, bytes]], options: ReadOptions) -> Table:
    """Stack the parts, given by their paths in the folder. Folders like year=2024 make a column."""
    readers = [_open(data) for _, data in parts]
    orders = [reader.schema_arrow.names for reader in readers]
    keys = [dict(f.split("=", 1) for f in path.parent.parts if "=" in f) for path, _ in parts]
    for (path, _), order, own in zip(parts, orders, keys, strict=True):
        if odd := sorted({*order, *own} ^ {*orders[0], *keys[0]}):
            raise RankindepError(
                f"{quote(str(parts[0][0]))} and {quote(str(path))} are not parts of one table: "
                f"only one of them has {quote_some(odd)}. Name the file that you want."
            )
    sizes = [reader.metadata.num_rows for reader in readers]
    places = [{name: j for j, name in enumerate(order)} for order in orders]

    def column(name: str) -> list[Any]:
        if name in places[0]:
            pairs = zip(readers, places, strict=True)
            return [chunk for reader, at in pairs for chunk in reader.read_column(at[name]).chunks]
        texts = buffers.strings([unquote(own[name]).replace(_NO_PARTITION, "") for own in keys])
        return [buffers.take(texts, np.repeat(np.arange(len(parts)), sizes))]

    names = list(dict.fromkeys([*orders[0], *keys[0]]))
    metadata = readers[0].schema_arrow.metadata
    table = _from_stored(names, map(column, names), sum(sizes), metadata, options)
    table.declared = {j: each for j, each in table.declared.items() if j < len(orders[0])}
    table.notes.append(f"Read {len(parts):,} Parquet parts as one table, in order of their names.")
    return table


def _open(data: bytes) -> Any:
    from pyarrow import parquet

    if data.endswith(PARQUET_MAGIC):
        footer = min(int.from_bytes(data[-8:-4], "little"), len(data))
        limits.check_memory(footer * _FOOTER_GROWTH, "the Parquet file's list of columns")
    # ParquetFile would also index every column's path in Python, which is slow for a wide file.
    reader = parquet.ParquetReader()
    reader.open(
        pa.BufferReader(data),
        thrift_string_size_limit=_NO_THRIFT_LIMIT,
        thrift_container_size_limit=_NO_THRIFT_LIMIT,
        page_checksum_verification=True,
    )
    metadata = reader.metadata
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = range(metadata.num_row_groups)
    limits.check_bytes(sum(metadata.row_group(g).total_byte_size for g in groups), copies=0)
    return reader


def read_arrow(data: bytes, options: ReadOptions) -> Table:
    settings = pa.ipc.IpcReadOptions(use_threads=False)
    if data.startswith(b"ARROW1"):
        reader = pa.ipc.open_file(data, options=settings)
        stream = map(reader.get_batch, range(reader.num_record_batches))
    else:
        stream = reader = pa.ipc.open_stream(data, options=settings)
    batches, rows = [], 0
    for batch in stream:
        rows += batch.num_rows
        limits.check_shape(rows, batch.num_columns)
        batch.validate(full=True)
        batches.append(batch)
    return from_arrow(pa.Table.from_batches(batches, reader.schema), options)


def from_arrow(table: pa.Table, options: ReadOptions) -> Table:
    return _from_stored(
        table.column_names, table.itercolumns(), table.num_rows, table.schema.metadata, options
    )


def _from_stored(
    names: list[str],
    columns: Iterable[Any],
    rows: int,
    metadata: dict[bytes, bytes] | None,
    options: ReadOptions,
) -> Table:
    """Like `from_columns`, with the index that pandas may have described in `metadata`."""
    index_columns, counter = [], []
    described = (metadata or {}).get(b"pandas", b"")
    for index in _indexes(described):
        if isinstance(index, str) and index in names:
            index_columns.append(names.index(index))
        elif isinstance(index, dict) and index.get("kind") == "range":
            labels = np.arange(index["start"], index["stop"], index["step"])
            is_default = not index["name"] and (index["start"], index["step"]) == (0, 1)
            if len(labels) == rows and not is_default:
                index_columns.append(len(names))
                names = [*names, str(index["name"] or "")]
                counter = [from_numpy(np.asarray(labels, np.int64))]
    headers = [_heading(name) for name in names]
    table = from_columns(headers, chain(columns, counter), rows, options, is_typed=True)
    table.name_columns = tuple(index_columns)
    if headers != names:
        table.aliases.append(names)
    if b'"ordered"' not in described and b'"period[' not in described:
        return table
    lost, position_of = [], {name: j for j, name in enumerate(names)}
    for entry in json.loads(described)["columns"]:
        j = position_of.get(entry["field_name"])
        is_ordered = (entry["metadata"] or {}).get("ordered")
        if j is not None and (is_ordered is False or entry["numpy_type"].startswith("period")):
            table.declared[j] = Declared(CATEGORY if is_ordered is False else PERIOD)
        elif j is not None and is_ordered and (table.cells.kinds[:, j] == NUMBER).any():
            lost.append(names[j])
    if lost:
        table.notes.append(
            f"The ordered categories of {quote_some(lost)} were ranked as numbers. Parquet keeps "
            "no other order for numbers, so if they had one, save them as text or in Feather."
        )
    return table


def _indexes(metadata: bytes) -> list[Any]:
    if entry := re.search(rb'"index_columns":\s*(.{0,100000})', metadata, re.S):
        with suppress(ValueError, TypeError):
            return list(json.JSONDecoder().raw_decode(entry[1].decode(errors="replace"))[0])
    return []


def _heading(name: str) -> str:
    """A column's name as the frame's own would be read: a tuple is saved as its text."""
    if name.startswith("__index_level_"):
        return ""
    if name.startswith(("('", '("')) and len(name) < 1000:
        with suppress(ValueError, SyntaxError):
            return label_text(ast.literal_eval(name))
    return name

"""A Parquet file, or a folder of its parts, to a table."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from rankindep_cli._reading import limits
from rankindep_cli._reading.formats.columnar import from_stored
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import quote, quote_some

MAGIC = b"PAR1"
_FOOTER_GROWTH = 16  # A Parquet footer takes this many times its size once decoded.
_NO_THRIFT_LIMIT = 2**31 - 1
_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    reader = _open(data)
    rows, schema = reader.metadata.num_rows, reader.schema_arrow
    # One column at a time: reading them together takes several kilobytes more for each.
    columns = map(reader.read_column, range(len(schema)))
    return from_stored(schema.names, columns, rows, schema.metadata, options)


def read_parts(parts: Sequence[tuple[Path, bytes]], options: ReadOptions) -> Table:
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
    table = from_stored(names, map(column, names), sum(sizes), metadata, options)
    table.declared = {j: each for j, each in table.declared.items() if j < len(orders[0])}
    table.notes.append(f"Read {len(parts):,} Parquet parts as one table, in order of their names.")
    return table


def natural_order(path: Path) -> list[Any]:
    """A key that sorts part-2 before part-10."""
    pieces = re.split(r"([0-9]+)", path.as_posix())
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)]


def _open(data: bytes) -> Any:
    from pyarrow import parquet

    if data.endswith(MAGIC):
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

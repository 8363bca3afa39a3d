"""Parquet, Arrow and .npy files to a table."""

import io
import math
from collections.abc import Callable
from tokenize import TokenError

import numpy as np
import pyarrow as pa

from rankindep_cli._reading import limits
from rankindep_cli._reading.formats.columnar import from_arrow, from_stored
from rankindep_cli._reading.formats.in_memory import from_array
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import first_line

_FOOTER_GROWTH = 16  # A Parquet footer takes this many times its size once decoded.
_NO_THRIFT_LIMIT = 2**31 - 1
# The header of a .npy file is a Python literal, hence the last two.
_SIGNS_OF_DAMAGE = (pa.ArrowException, OSError, ValueError, EOFError, SyntaxError, TokenError)


def read_binary(data: bytes, options: ReadOptions) -> Table | None:
    """Read the data if its first bytes are those of a known format, else return None."""
    for magic, name, read in _FORMATS:
        if data.startswith(magic) and b"\0" in data[:4096] + data[-8:]:
            try:
                return read(data, options)
            except MemoryError:
                raise
            except _SIGNS_OF_DAMAGE as error:
                raise RankindepError(
                    f"The {name} file is damaged, cut short or of an unsupported kind "
                    f"({first_line(error)}). Copy or write it again."
                ) from None
    return None


def _read_parquet(data: bytes, options: ReadOptions) -> Table:
    from pyarrow import parquet

    if data.endswith(b"PAR1"):
        footer = min(int.from_bytes(data[-8:-4], "little"), len(data))
        limits.check_memory(footer * _FOOTER_GROWTH, "the Parquet file's list of columns")
    # ParquetFile would also index every column's path in Python, which is slow for a wide file.
    reader = parquet.ParquetReader()
    reader.open(
        pa.BufferReader(data),
        thrift_string_size_limit=_NO_THRIFT_LIMIT,
        thrift_container_size_limit=_NO_THRIFT_LIMIT,
    )
    metadata, schema = reader.metadata, reader.schema_arrow
    limits.check_shape(metadata.num_rows, len(schema))
    groups = range(metadata.num_row_groups)
    limits.check_bytes(sum(metadata.row_group(g).total_byte_size for g in groups), copies=0)
    # One column at a time: reading them together takes several kilobytes more for each.
    columns = map(reader.read_column, range(len(schema)))
    return from_stored(schema.names, columns, metadata.num_rows, schema.metadata, options)


def _read_arrow(data: bytes, options: ReadOptions) -> Table:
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


def _read_npy(data: bytes, options: ReadOptions) -> Table:
    stream, npy = io.BytesIO(data), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, is_fortran, dtype = read_header(stream)
    if dtype.hasobject:
        raise RankindepError(
            "The .npy file holds pickled Python objects, which are not safe to load. "
            "Save it as an array of numbers."
        )
    array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return from_array(array.reshape(shape, order="F" if is_fortran else "C"), options)


_FORMATS: tuple[tuple[bytes, str, Callable[[bytes, ReadOptions], Table]], ...] = (
    (b"PAR1", "Parquet", _read_parquet),
    (b"ARROW1", "Arrow", _read_arrow),
    (b"\xff\xff\xff\xff", "Arrow", _read_arrow),
    (b"\x93NUMPY", ".npy", _read_npy),
)

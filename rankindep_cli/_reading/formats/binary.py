"""Parquet, Arrow and .npy files to a table."""

import io
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from tokenize import TokenError

import numpy as np
import pyarrow as pa

from rankindep_cli._reading import limits
from rankindep_cli._reading.formats import parquet
from rankindep_cli._reading.formats.columnar import from_arrow
from rankindep_cli._reading.formats.in_memory import from_array
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import first_line

# The header of a .npy file is a Python literal, hence the last two.
_SIGNS_OF_DAMAGE = (pa.ArrowException, OSError, ValueError, EOFError, SyntaxError, TokenError)


def read_binary(data: bytes, options: ReadOptions) -> Table | None:
    """Read the data if its first bytes are those of a known format, else return None."""
    for magic, name, read in _FORMATS:
        if data.startswith(magic) and b"\0" in data[:4096] + data[-8:]:
            with damage_guard(name):
                return replace(read(data, options), format=name)
    return None


@contextmanager
def damage_guard(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise RankindepError(
            f"The {name} file is damaged, cut short or of an unsupported kind "
            f"({first_line(error)}). Copy or write it again."
        ) from None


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
    (parquet.MAGIC, "Parquet", parquet.read_parquet),
    (b"ARROW1", "Arrow", _read_arrow),
    (b"\xff\xff\xff\xff", "Arrow", _read_arrow),
    (b"\x93NUMPY", ".npy", _read_npy),
)

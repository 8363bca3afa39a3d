"""Arrow and .npy files to a table."""

import io
import math

import numpy as np
import pyarrow as pa

from rankindep_cli._reading import limits
from rankindep_cli._reading.formats.columnar import from_arrow
from rankindep_cli._reading.formats.in_memory import from_array
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._runtime.errors import RankindepError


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


def read_npy(data: bytes, options: ReadOptions) -> Table:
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

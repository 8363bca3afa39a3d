"""Between NumPy and Arrow by their buffers.

`pa.array` and `Array.to_numpy` import pandas wherever it is installed, which would take as long
as the rest of a short run.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray
from pyarrow._compute import call_function

from .arrays import Mask


def from_numpy(values: NDArray[Any], valid: Mask | None = None) -> pa.Array:
    """Return numbers or booleans as an Arrow array, null where `valid` is false."""
    data = _bits(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    buffers = [None if valid is None else _bits(valid), data]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def from_texts(texts: Sequence[str], *, large: bool = False) -> pa.Array:
    """Return an array of strings. A `large` one can pass 2 GB."""
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64 if large else np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string() if large else pa.string(), len(texts), buffers)


def take(array: pa.Array, indices: NDArray[Any]) -> pa.Array:
    """`Array.take` would import `pyarrow.compute`, which wraps every function that there is."""
    return call_function("take", [array, from_numpy(indices.astype(np.int64, copy=False))])


def as_table(columns: Mapping[str, Any]) -> pa.Table:
    """Return a table of Arrow and NumPy arrays. A NaN becomes a null."""
    arrays = [
        from_numpy(each, each == each) if isinstance(each, np.ndarray) else each
        for each in columns.values()
    ]
    return pa.Table.from_arrays(arrays, list(columns))


def to_numpy(array: pa.Array | pa.ChunkedArray, dtype: DTypeLike) -> NDArray[Any]:
    """Return a read-only view of an array of this very type. Null slots hold anything."""
    if len(array) == 0:
        return np.empty(0, dtype)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def _bits(flags: Mask) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))

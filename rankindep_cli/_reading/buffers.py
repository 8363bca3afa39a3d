"""Conversions between Arrow arrays, NumPy arrays and lists of text.

pyarrow's own (`pa.array`, `pa.scalar`, `to_numpy`, a Python value passed to a compute function)
import pandas when it is installed, which takes longer than reading most files. These go through
the memory buffers instead.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def strings(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.zeros(len(encoded) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, encoded), np.int64, len(encoded)), out=offsets[1:])
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(encoded), buffers)


def one_string(utf8: bytes) -> pa.Array:
    """An array of one string, without copying its bytes."""
    offsets = np.array([0, len(utf8)], np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(utf8)]
    return pa.Array.from_buffers(pa.large_string(), 1, buffers)


def integers(values: NDArray[Any]) -> pa.Array:
    data = np.ascontiguousarray(values, np.int64)
    return pa.Array.from_buffers(pa.int64(), len(data), [None, pa.py_buffer(data)])


def view(array: pa.Array, dtype: DTypeLike) -> NDArray[Any]:
    """The values of a fixed-width array, read-only. Those at nulls are arbitrary."""
    if len(array) == 0:
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def mask(booleans: pa.Array) -> Mask:
    """A boolean array without nulls."""
    return view(booleans.cast(pa.uint8()), np.bool_)


def take(array: pa.Array, indices: NDArray[Any]) -> pa.Array:
    return array.take(integers(indices))


def matches(texts: pa.Array, pattern: str) -> Mask:
    """Which texts match the whole of a regular expression."""
    return mask(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


def is_among(texts: pa.Array, known: Sequence[str]) -> Mask:
    return mask(pc.is_in(texts, value_set=strings(known)))


def is_filled(texts: pa.Array) -> Mask:
    return view(pc.binary_length(texts), np.int64) > 0

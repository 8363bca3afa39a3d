"""Questions about an Arrow array of text, answered as NumPy masks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.arrow import from_numpy, from_texts, to_numpy


def strings(texts: Sequence[str]) -> pa.Array:
    return from_texts(texts, large=True)


def one_string(utf8: bytes) -> pa.Array:
    """An array of one string, without copying its bytes."""
    offsets = np.array([0, len(utf8)], np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(utf8)]
    return pa.Array.from_buffers(pa.large_string(), 1, buffers)


def mask(booleans: pa.Array) -> Mask:
    """A boolean array without nulls."""
    return to_numpy(booleans.cast(pa.uint8()), np.bool_)


def take(array: pa.Array, indices: NDArray[Any]) -> pa.Array:
    return array.take(from_numpy(indices.astype(np.int64, copy=False)))


def matches(texts: pa.Array, pattern: str) -> Mask:
    """Which texts match the whole of a regular expression."""
    return mask(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


def is_among(texts: pa.Array, known: Sequence[str]) -> Mask:
    return mask(pc.is_in(texts, value_set=strings(known)))


def is_filled(texts: pa.Array) -> Mask:
    return to_numpy(pc.binary_length(texts), np.int64) > 0

"""NumPy arrays, lists and .npy files to a table."""

import io
from collections.abc import Iterable, Sequence
from math import prod
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.wording import RankindepError
from .. import limits
from ..lists import label_text
from ..options import ReadOptions
from ..table import strings
from ..table.cells import LARGEST_EXACT_INTEGER, CellWriter
from ..table.table import Table
from .columnar import from_columns

NPY_MAGIC = b"\x93NUMPY"


def read_npy(data: bytes, options: ReadOptions) -> Table:
    check_npy_header(io.BytesIO(data))
    return from_array(np.load(io.BytesIO(data), allow_pickle=False), options)


def check_npy_header(stream: BinaryIO) -> None:
    """Refuse an array that is unsafe or too large, before any of it is read."""
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        raise RankindepError(
            "The .npy file holds pickled Python objects, which are not safe to load. "
            "Save it as an array of numbers."
        )
    fields = len(dtype.names) if dtype.names else 1
    limits.check_shape(prod(shape[:1]), prod(shape[1:]) * fields)


def from_array(array: np.ndarray, options: ReadOptions) -> Table:
    """Read a matrix, one column, or records with named fields."""
    if array.dtype.names and array.ndim == 1:
        fields = [array[name] for name in array.dtype.names]
        check_columns(fields)
        headers = [label_text(name) for name in array.dtype.names]
        return from_columns(headers, map(to_arrow, fields), len(array), options)
    if array.ndim not in (1, 2):
        raise RankindepError(f"The array has {array.ndim} dimensions, and a table has 2.")
    if array.dtype.kind == "c":
        raise RankindepError("Complex numbers have no order. Give their real parts or moduli.")
    if array.ndim == 1:
        array = array[:, None]
    rows, width = array.shape
    limits.check_shape(rows, width)
    headers = [""] * width
    if not fits_float64(array):
        return from_columns(headers, map(to_arrow, array.T), rows, options)
    writer = CellWriter(array.size)
    writer.numbers[:] = np.ma.filled(array.astype(np.float64), np.nan).ravel()
    return Table(writer.finish(rows, width), headers)


def check_columns(columns: Sequence[np.ndarray]) -> None:
    if any(column.ndim != 1 or column.shape != columns[0].shape for column in columns):
        raise RankindepError("Each column must be one list of values, and all of one length.")


def as_array(source: object) -> np.ndarray:
    """As `np.asarray`, but a mask is kept, and the items of a list keep their own types."""
    if isinstance(source, np.ma.MaskedArray):
        return source
    if hasattr(source, "__array__") or not isinstance(source, Iterable):
        return np.asarray(source)
    lengths = [len(row) if isinstance(row, list | tuple | np.ndarray) else None for row in source]
    for number, length in enumerate(lengths, 1):
        if length != lengths[0]:
            raise RankindepError(f"Row {number} is not as long as row 1. Give rows of one length.")
    objects = np.array(source, dtype=object)
    are_floats = all(isinstance(value, float) for value in objects.flat)
    return objects.astype(np.float64) if are_floats else objects


def fits_float64(array: np.ndarray) -> bool:
    """Whether nothing is lost in float64. A float32 loses its likeness to a code such as -99.9."""
    if array.dtype.kind in "iu" and array.size:
        numbers = np.ma.getdata(array)
        return max(int(numbers.max()), -int(numbers.min())) <= LARGEST_EXACT_INTEGER
    return array.dtype.kind == "b" or array.dtype == np.float64


def to_arrow(values: Iterable[object]) -> pa.Array:
    """Convert a NumPy or pandas column, to text if Arrow has no one type for it."""
    if isinstance(values, np.ma.MaskedArray):
        return _as_text(values.tolist()) if np.ma.is_masked(values) else to_arrow(values.data)
    if isinstance(values, np.ndarray):
        if values.dtype.kind in "SU":
            return strings.from_list(values.astype(str).tolist())
        values = in_native_order(values)
    try:
        column = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        return _as_text(values)
    return _as_text(values) if isinstance(column.type, pa.BaseExtensionType) else column


def in_native_order(array: np.ndarray) -> np.ndarray:
    """Arrow and SciPy take only this machine's order of bytes."""
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def _as_text(values: Iterable[object]) -> pa.Array:
    return strings.from_list("" if value is None else str(value) for value in values)

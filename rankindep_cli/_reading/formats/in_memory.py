"""Arrays, .npy files, lists and frames to a table. Frames are known by their methods alone."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrow import from_numpy
from rankindep_cli._runtime.wording import RankindepError, quote
from .. import limits
from ..options import ReadOptions, label_text
from ..table import buffers
from ..table.cells import LARGEST_EXACT_INTEGER, PERIOD, STRING, CellWriter, Declared, Origin, Table
from .columnar import from_columns
from .stored import from_arrow


def from_object(source: Any, options: ReadOptions) -> Table:
    """A table of anything tabular. Something one-dimensional is one column."""
    is_index = hasattr(type(source), "get_level_values") and source.nlevels == 1
    if is_index or hasattr(type(source), "reorder_categories"):  # pandas' values without an index.
        name = label_text(getattr(source, "name", None))
        return from_columns([name], [_column(source)], len(source), options)
    if isinstance(source, pa.Array | pa.ChunkedArray):
        return from_columns([""], [source], len(source), options, is_typed=True)
    if isinstance(source, pa.Table):
        return from_arrow(source, options)
    if hasattr(source, "to_frame"):
        source = source.to_frame(name=label_text(source.name))
    if hasattr(source, "iloc"):
        return _from_pandas(source, options)
    if hasattr(source, "to_arrow"):
        return _from_polars(source, options)
    if hasattr(source, "__arrow_c_stream__"):
        return from_arrow(pa.table(source), options)
    if isinstance(source, Mapping):
        return _from_mapping(source, options)
    if isinstance(source, list | tuple | range) or hasattr(source, "__array__"):
        return from_array(_as_array(source), options)
    raise RankindepError(
        f"Cannot read data of type {type(source).__name__}. Give a path, a NumPy or SciPy array, a "
        "dict of columns, a list of rows, an Arrow table, a pandas or Polars frame, or an AnnData."
    )


def _from_polars(frame: Any, options: ReadOptions) -> Table:
    """Arrow has no 128-bit integers, so they go as text. Some releases export an Enum unordered."""
    if not hasattr(frame, "with_columns"):
        return from_arrow(frame.to_arrow(), options)
    kinds = list(map(str, frame.dtypes))
    wide = [j for j, kind in enumerate(kinds) if kind.endswith("Int128")]
    stored = frame.with_columns([frame[:, j].cast(str) for j in wide]).to_arrow()
    for j in (j for j, kind in enumerate(kinds) if kind.startswith("Enum")):
        codes, levels = frame[:, j].to_physical(), list(frame.dtypes[j].categories)
        ordered = pa.DictionaryArray.from_arrays(
            codes.to_arrow(), buffers.strings(levels), ordered=True
        )
        stored = stored.set_column(j, frame.columns[j], ordered)
    table = from_arrow(stored, options)
    table.declared = {j: each for j, each in table.declared.items() if j not in wide}
    return table


def from_array(array: np.ndarray, options: ReadOptions) -> Table:
    if array.dtype.names and array.ndim == 1:
        return _from_mapping({name: array[name] for name in array.dtype.names}, options)
    if array.ndim not in (1, 2):
        raise RankindepError(f"The array has {array.ndim} dimensions, and a table has 2.")
    if array.dtype.kind == "c":
        raise RankindepError("Complex numbers have no order. Give their real parts or moduli.")
    array = array[:, None] if array.ndim == 1 else array
    rows, width = array.shape
    limits.check_shape(rows, width)
    if not fits_float64(array):
        return from_columns([""] * width, map(_column, array.T), rows, options)
    writer = CellWriter(array.size)
    writer.numbers[:] = np.ma.filled(array.astype(np.float64), np.nan).ravel()
    return Table(writer.finish(rows, width), [""] * width)


def _as_array(source: Any) -> np.ndarray:
    if isinstance(source, np.ma.MaskedArray):
        return source
    if hasattr(source, "__array__"):
        return np.asarray(source)
    lengths = [len(row) if isinstance(row, list | tuple | np.ndarray) else None for row in source]
    for i, length in enumerate(lengths):
        if length != lengths[0]:
            raise RankindepError(f"Row {i + 1} is not as long as row 1. Give rows of one length.")
    objects = np.array(source, dtype=object)
    are_floats = all(isinstance(value, float) for value in objects.flat)
    return objects.astype(np.float64) if are_floats else objects


def fits_float64(array: np.ndarray) -> bool:
    if array.dtype.kind in "iu" and array.size:
        numbers = np.ma.getdata(array)
        return max(int(numbers.max()), -int(numbers.min())) <= LARGEST_EXACT_INTEGER
    return array.dtype.kind == "b" or array.dtype == np.float64


def _from_mapping(columns: Mapping[Any, Any], options: ReadOptions) -> Table:
    """Each pandas Series among the columns is put in the order of the first one's index."""
    index = next((column.index for column in columns.values() if hasattr(column, "iloc")), None)
    arrays = [_aligned(name, column, index) for name, column in columns.items()]
    if any(array.ndim != 1 or array.shape != arrays[0].shape for array in arrays):
        raise RankindepError("Each column must be one list of values, and all of one length.")
    headers, values = list(map(label_text, columns)), map(_column, arrays)
    if index is None:
        return from_columns(headers, values, len(arrays[0]) if arrays else 0, options)
    return _with_index(index, headers, values, options)


def _aligned(name: Any, column: Any, index: Any) -> Any:
    if hasattr(column, "iloc") and not column.index.equals(index):
        are_unique = column.index.is_unique and index.is_unique
        if not are_unique or len(column) != len(index) or not column.index.isin(index).all():
            raise RankindepError(
                f"The index of {quote(str(name))} differs from the first column's. Join them in "
                "a DataFrame, or to pair them by position, give arrays (.to_numpy())."
            )
        column = column.reindex(index)
    if hasattr(getattr(column, "dtype", None), "ordered"):
        return column
    return _as_array(column) if hasattr(column, "__len__") else np.array(column)


def _from_pandas(frame: Any, options: ReadOptions) -> Table:
    if set(frame.dtypes) == {np.dtype(np.float64)}:  # Far quicker than a Series a column.
        columns = iter(frame.to_numpy().T)
    else:
        columns = (series for _, series in frame.items())
    headers = list(map(label_text, frame.columns))
    table = _with_index(frame.index, headers, map(_column, columns), options)
    for j, kind in enumerate(frame.dtypes, len(table.name_columns)):
        if not isinstance(kind, np.dtype) and re.match("(large_)?str|period", kind.name):
            table.declared[j] = Declared(PERIOD if kind.name.startswith("period") else STRING)
    return table


def _with_index(
    index: Any, headers: list[str], columns: Iterable[pa.Array], options: ReadOptions
) -> Table:
    is_default = index.names == [None] and np.array_equal(index, np.arange(len(index)))
    levels = [] if is_default else [index.get_level_values(k) for k in range(index.nlevels)]
    headers = [*(label_text(level.name) for level in levels), *headers]
    table = from_columns(headers, chain(map(_column, levels), columns), len(index), options)
    table.name_columns = tuple(range(len(levels)))
    table.origin = Origin.PANDAS
    return table


def _column(values: Any) -> pa.Array:
    """An Arrow array of a NumPy or pandas column, as text if Arrow has no one type for it."""
    if getattr(getattr(values, "dtype", None), "ordered", False) is True:
        ordered = getattr(values, "array", values)
        levels = buffers.strings(list(map(str, ordered.categories)))
        codes = from_numpy(ordered.codes, ordered.codes >= 0)
        return pa.DictionaryArray.from_arrays(codes, levels, ordered=True)
    if isinstance(values, np.ndarray):
        if np.ma.is_masked(values):
            return _as_text(np.ma.asarray(values).tolist())
        values = np.ma.getdata(values)
        if values.dtype.kind in "iuf" and values.dtype.itemsize <= 8:
            return from_numpy(values.astype(values.dtype.newbyteorder("="), copy=False))
        if values.dtype.kind in "SU":
            return buffers.strings(values.astype(str).tolist())
    try:
        column = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        return _as_text(values)
    return _as_text(values) if isinstance(column.type, pa.BaseExtensionType) else column


def _as_text(values: Any) -> pa.Array:
    return buffers.strings(["" if value is None else str(value) for value in values])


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

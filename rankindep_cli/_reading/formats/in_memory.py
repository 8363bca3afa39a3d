"""Frames, dicts and arrays to a table. Neither pandas nor Polars need be installed."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.wording import RankindepError, quote
from ..foreign import is_pandas, is_polars
from ..lists import label_text
from ..options import ReadOptions
from ..table import strings
from ..table.table import ColumnType, Declared, Origin, Table
from .arrays import as_array, check_columns, from_array, to_arrow
from .arrow import from_arrow
from .columnar import categorical, from_columns

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


def from_object(source: object, options: ReadOptions) -> Table:
    """Read anything tabular. Something one-dimensional is one column."""
    if is_pandas(source, "DataFrame"):
        return _from_pandas(source, options)
    if is_pandas(source, "Series"):
        return _from_pandas(source.to_frame(name=label_text(source.name)), options)
    if is_pandas(source, "MultiIndex"):
        return _from_pandas(source.to_frame(index=False), options)
    if is_pandas(source, "Index", "Categorical"):
        name = label_text(getattr(source, "name", None))
        return from_columns([name], [_column(source)], len(source), options)
    if is_polars(source, "DataFrame"):
        return _from_polars(source, options)
    if is_polars(source, "Series"):
        return _from_polars(source.to_frame(), options)
    if isinstance(source, pa.Array | pa.ChunkedArray):
        return from_columns([""], [source], len(source), options, is_typed=True)
    if hasattr(source, "__arrow_c_stream__"):
        return from_arrow(pa.table(source), options)
    if hasattr(source, "to_arrow"):
        return from_arrow(source.to_arrow(), options)
    if isinstance(source, Mapping):
        return _from_mapping(source, options)
    if isinstance(source, list | tuple | range) or hasattr(source, "__array__"):
        return from_array(as_array(source), options)
    raise RankindepError(
        f"Cannot read data of type {type(source).__name__}. Give a path, a NumPy or SciPy array, a "
        "dict of columns, a list of rows, an Arrow table, a pandas or Polars frame, or an AnnData."
    )


def _from_polars(frame: "pl.DataFrame", options: ReadOptions) -> Table:
    import polars as pl

    # Arrow has no 128-bit integers, so they go as text.
    huge = [j for j, kind in enumerate(frame.dtypes) if str(kind).endswith("Int128")]
    stored = frame.with_columns([frame[:, j].cast(str) for j in huge]).to_arrow()
    for j, kind in enumerate(frame.dtypes):
        if isinstance(kind, pl.Enum):  # Some releases export it without its order.
            codes = frame[:, j].to_physical().to_arrow()
            levels = strings.from_list(kind.categories)
            ordered = pa.DictionaryArray.from_arrays(codes, levels, ordered=True)
            stored = stored.set_column(j, frame.columns[j], ordered)
    table = from_arrow(stored, options)
    for j in huge:
        table.declared.pop(j, None)
    return table


def _from_pandas(frame: "pd.DataFrame", options: ReadOptions) -> Table:
    if set(frame.dtypes) == {np.dtype(np.float64)}:  # Far quicker than a Series for each column.
        columns = map(pa.array, frame.to_numpy().T)
    else:
        columns = map(_column, (series for _, series in frame.items()))
    headers = [label_text(label) for label in frame.columns]
    table = _with_index(frame.index, headers, columns, options)
    for j, kind in enumerate(frame.dtypes, len(table.name_columns)):
        if isinstance(kind, np.dtype):
            continue
        if kind.name.startswith(("string", "large_string")):  # Plain "str" is any text.
            table.declared[j] = Declared(ColumnType.STRING)
        elif kind.name.startswith("period"):
            table.declared[j] = Declared(ColumnType.PERIOD)
    return table


def _from_mapping(named: Mapping[object, object], options: ReadOptions) -> Table:
    """Each pandas Series among the columns is put in the order of the first one's index."""
    series = {name: column for name, column in named.items() if is_pandas(column, "Series")}
    index = next((column.index for column in series.values()), None)
    aligned = {name: _aligned(name, column, index) for name, column in series.items()}
    arrays = [_values(aligned.get(name, column)) for name, column in named.items()]
    check_columns(arrays)
    headers = [label_text(name) for name in named]
    if index is not None:
        return _with_index(index, headers, map(_column, arrays), options)
    rows = len(arrays[0]) if arrays else 0
    return from_columns(headers, map(_column, arrays), rows, options)


def _aligned(name: object, series: "pd.Series", index: "pd.Index") -> "pd.Series":
    if series.index.equals(index):
        return series
    are_unique = series.index.is_unique and index.is_unique
    if not are_unique or len(series) != len(index) or not series.index.isin(index).all():
        raise RankindepError(
            f"The index of {quote(str(name))} differs from the first column's. Join them in "
            "a DataFrame, or to pair them by position, give arrays (.to_numpy())."
        )
    return series.reindex(index)


def _values(column: object) -> "np.ndarray | pd.Categorical":
    categories = _as_categorical(column)
    return as_array(column) if categories is None else categories


def _with_index(
    index: "pd.Index", headers: list[str], columns: Iterable[pa.Array], options: ReadOptions
) -> Table:
    """Put the levels of an index in front as the rows' names, unless it only counts them."""
    is_default = index.names == [None] and np.array_equal(index, np.arange(len(index)))
    levels = [] if is_default else [index.get_level_values(k) for k in range(index.nlevels)]
    headers = [*(label_text(level.name) for level in levels), *headers]
    table = from_columns(headers, chain(map(_column, levels), columns), len(index), options)
    table.name_columns = tuple(range(len(levels)))
    table.origin = Origin.PANDAS
    return table


def _column(values: Iterable[object]) -> pa.Array:
    """As `to_arrow`. Ordered levels go as text, since Arrow knows no intervals or mixed types."""
    categories = _as_categorical(values)
    if categories is None or not categories.ordered:
        return to_arrow(values)
    levels = strings.from_list(map(str, categories.categories))
    return categorical(categories.codes, levels, is_ordered=True)


def _as_categorical(values: object) -> "pd.Categorical | None":
    if is_pandas(values, "Series", "Index"):
        values = values.array
    return values if is_pandas(values, "Categorical") else None

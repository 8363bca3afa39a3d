"""Sparse matrices and AnnData objects, which stay as they are stored since cells would not fit."""

import io
from dataclasses import dataclass, field, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.wording import Note, RankindepError, as_flag, quote_some
from .. import limits
from ..formats.columnar import from_columns
from ..formats.in_memory import fits_float64, from_object
from ..limits import damage_guard
from ..options import ReadOptions, choose_table
from ..paths import zarr_files
from ..table import buffers
from ..table.cells import Table


@dataclass(eq=False)
class Counts:
    """`values` may come as a SciPy or NumPy array `[row, column]`, and is kept `[column, row]`.

    A row or column without a name has ''.
    `about_rows` holds the rows' names in its first column, and then their annotations.
    `is_fixed` says that the rows are the observations, with or without --transpose.
    """

    values: Any
    headers: list[str]
    about_rows: Table | None = None
    notes: list[Note] = field(default_factory=list)
    is_fixed: bool = False
    format: str = "a sparse matrix"

    def __post_init__(self) -> None:
        if not isinstance(self.values, Sparse):
            turned = real_numbers(self.values).T
            if hasattr(turned, "tocsr"):
                turned = Sparse.of([turned if turned.format == "csc" else turned.tocsr()])
            self.values = turned
        columns, rows = self.values.shape
        named = rows if self.about_rows is None else len(self.about_rows.cells.kinds)
        if (named, len(self.headers)) != (rows, columns):
            raise RankindepError(
                f"The matrix has {rows:,} observations of {columns:,} variables, but there are "
                f"names for {named:,} and {len(self.headers):,}. Check that they belong together."
            )


def real_numbers(values: Any) -> Any:
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise RankindepError("The matrix must have two dimensions, and hold real numbers.")
    is_wide = values.dtype.kind in "iu" and values.dtype.itemsize > 4
    if is_wide and not fits_float64(values.tocoo().data if hasattr(values, "tocoo") else values):
        raise RankindepError("The matrix holds integers beyond 2^53. Give it as a dense array.")
    return values


def table_of_names(heading: str, names: list[str]) -> Table:
    table = from_columns([heading], [buffers.strings(names)], len(names), ReadOptions(decimal="."))
    return replace(table, name_columns=(0,))


def from_ten_x(
    values: Any, genes: list[str], kinds: list[str], cells: list[str], options: ReadOptions
) -> Counts:
    """10x Genomics' layout. --table chooses among the `kinds` of feature, such as antibodies."""
    about = table_of_names("barcode", cells)
    counts = Counts(values, genes, about, is_fixed=True, format="10x Genomics")
    counts.notes.append(
        "In this format the cells are the observations, and the genes the variables."
    )
    distinct = list(dict.fromkeys(kinds)) or [""]
    if options.table is not None:
        kind = distinct[choose_table(options.table, distinct, "kind of feature")]
        if kinds:
            wanted = np.flatnonzero(np.array(kinds) == kind)
            counts.values = counts.values.take(wanted, axis=0)
            counts.headers = [genes[j] for j in wanted]
    elif len(distinct) > 1:
        counts.notes.append(
            f"Features of several kinds were read together ({quote_some(distinct)}). For one, "
            f"give {as_flag('--table', distinct[0])}."
        )
    return counts


def choose_layer(layers: list[str], options: ReadOptions, notes: list[Note]) -> str:
    """Which of an AnnData's matrices to read: the first, unless --table names another."""
    if not layers:
        raise RankindepError("The AnnData holds no matrix, in X or in a layer.")
    layer = layers[0 if options.table is None else choose_table(options.table, layers, "layer")]
    if options.table is None and layers != ["X"]:
        notes.append(f"Read the matrix {layer!r}. --table chooses among {quote_some(layers)}.")
    return layer


def as_counts(source: Any, options: ReadOptions) -> Counts | None:
    kind = type(source)
    if hasattr(kind, "tocsr"):
        values = source.reshape(-1, 1) if source.ndim == 1 else source
        limits.check_sides(*values.shape)
        return Counts(values, [""] * values.shape[1])
    if hasattr(kind, "obs_names") and not hasattr(kind, "layers"):  # An AnnData's `raw`.
        if not hasattr(kind, "to_adata"):
            raise RankindepError(f"Cannot read a {kind.__name__}. Give one AnnData out of it.")
        source = source.to_adata()
    return _from_anndata(source, options) if hasattr(kind, "obs_names") else None


def read_by_anndata(source: Path | bytes, function: str, what: str, options: ReadOptions) -> Counts:
    """Leave a file to the library that wrote it."""
    if not find_spec("anndata"):
        raise RankindepError(f"The input is {what}. Reading it needs: pip install anndata.")
    if isinstance(source, Path):
        files = zarr_files(source) if source.is_dir() else [source]
        limits.check_bytes(sum(file.stat().st_size for file in files), copies=2)
    with damage_guard("input", "Write it again with anndata, or give it as CSV or Parquet."):
        read = getattr(import_module("anndata"), function)
        data = read(io.BytesIO(source) if isinstance(source, bytes) else source)
    return _from_anndata(data, options)


def _from_anndata(data: Any, options: ReadOptions) -> Counts:
    layers = {"X": data.X, **{name: data.layers[name] for name in data.layers if name}}
    if data.raw is not None:
        layers.setdefault("raw", data.raw.X)
    notes: list[Note] = []
    layer = choose_layer([name for name in layers if layers[name] is not None], options, notes)
    values = layers[layer]
    if hasattr(values, "dask") and not hasattr(values._meta, "tocsr"):
        limits.check_bytes(values.nbytes, copies=2)
    values, obs = _in_memory(values), _in_memory(data.obs)
    genes = (data.raw if layer == "raw" and layer not in data.layers else data).var_names
    about = from_object(obs, ReadOptions(na=options.na, decimal="."))
    values = values if hasattr(values, "tocsr") else np.asarray(values)
    return Counts(values, list(map(str, genes)), about, notes, format="AnnData")


def _in_memory(stored: Any) -> Any:
    """What is lazy, or backed by a file."""
    kind = type(stored)
    if hasattr(kind, "to_memory"):
        return stored.to_memory()
    return stored.compute() if hasattr(kind, "dask") else stored

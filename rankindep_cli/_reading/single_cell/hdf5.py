"""AnnData's .h5ad and 10x Genomics' .h5."""

import io
from dataclasses import replace
from itertools import pairwise, starmap
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.arrow import from_numpy
from rankindep_cli._runtime.wording import Note, RankindepError, as_flag, quote_some
from .. import limits
from ..formats.columnar import from_columns
from ..limits import import_extra
from ..options import ReadOptions, choose_table
from ..table import buffers
from .counts import Counts, choose_layer, from_ten_x, read_by_anndata, real_numbers

_VALUES_A_PIECE = 1 << 20
BIOM = "The input is a BIOM table. Convert it: biom convert -i FILE -o table.tsv --to-tsv"
# An entry that marks another format, and what to say of it.
_OTHER_FORMATS = {
    "observation": BIOM,
    "mod": "The input is a MuData file. Write one of its modalities as an .h5ad file.",
    "col_attrs": "The input is a loom file. Read it with anndata, and write it as an .h5ad file.",
    "assays": "The input is an h5Seurat file. Convert it to an .h5ad file.",
}


def read_hdf5(source: Path | bytes, options: ReadOptions) -> Counts:
    h5py = import_extra("h5py", "h5", "HDF5 files")
    with h5py.File(io.BytesIO(source) if isinstance(source, bytes) else source, "r") as file:
        if other := next((name for name in _OTHER_FORMATS if name in file), None):
            raise RankindepError(_OTHER_FORMATS[other])
        if "obs" in file and "var" in file:
            return _read_anndata(file, source, options)
        groups = [k for k, g in file.items() if isinstance(g, h5py.Group) and "barcodes" in g]
        if not groups:
            raise RankindepError(
                f"The input is an HDF5 file (with {quote_some(list(file))}), but neither an .h5ad "
                "nor a 10x matrix. Give the table as one of those, or as CSV or Parquet."
            )
        if len(groups) == 1 and options.table not in groups:
            return _read_ten_x(file[groups[0]], options)
        if options.table is None:
            raise RankindepError(
                f"The input holds a matrix for each of {quote_some(groups)}. Choose one, as in "
                f"{as_flag('--table', groups[0])}."
            )
        group = groups[choose_table(options.table, groups, "genome")]
        return _read_ten_x(file[group], replace(options, table=None))


def _read_ten_x(group: Any, options: ReadOptions) -> Counts:
    values = _sparse(group, group["shape"][()][::-1], "csr_matrix")
    features = group.get("features")
    genes = _texts(group["gene_names"] if features is None else features["name"])
    kinds = [] if features is None else _texts(features["feature_type"])
    return from_ten_x(values, genes, kinds, _texts(group["barcodes"]), options)


def _read_anndata(file: Any, source: Path | bytes, options: ReadOptions) -> Counts:
    """Today's layout needs only h5py, and only the layer that is wanted is read."""
    try:
        return _read_layer(file, options)
    except (KeyError, TypeError, AttributeError):
        limits.check_bytes(_stored_bytes(file), copies=2)
        return read_by_anndata(
            source, "read_h5ad", "an .h5ad file in an old or rare layout", options
        )


def _stored_bytes(node: Any) -> int:
    return sum(map(_stored_bytes, node.values())) if hasattr(node, "keys") else node.nbytes


def _attribute(node: Any, name: str) -> Any:
    """As a list. R and Julia write texts of a fixed length, which come as bytes."""
    values = np.ravel(node.attrs[name]).tolist()
    return [value.decode() if isinstance(value, bytes) else value for value in values]


def _read_layer(file: Any, options: ReadOptions) -> Counts:
    obs = file["obs"]  # An old layout fails here, before its other layers are thought absent.
    names = _attribute(obs, "_index") + _attribute(obs, "column-order")
    paths = {"X": "X", **{name: f"layers/{name}" for name in file.get("layers", ())}}
    paths.setdefault("raw", "raw/X")
    notes: list[Note] = []
    path = paths[choose_layer([name for name in paths if paths[name] in file], options, notes)]
    stored, var = file[path], file["raw/var" if path == "raw/X" else "var"]
    if hasattr(stored, "keys"):
        values: Any = _sparse(stored, stored.attrs["shape"], _attribute(stored, "encoding-type")[0])
    else:
        values = _array(stored)
    columns = [_column(file, obs[name]) for name in names]
    headers = ["" if name == "_index" else str(name) for name in names]
    own = ReadOptions(na=options.na, decimal=".")
    about = from_columns(headers, columns, len(columns[0]), own, is_typed=True)
    about.name_columns = (0,)
    genes = _column(file, var[_attribute(var, "_index")[0]]).to_pylist()
    genes = ["" if gene is None else str(gene) for gene in genes]
    return Counts(values, genes, about, notes, format="AnnData")


def _array(dataset: Any, run: slice | None = None) -> np.ndarray:
    count = dataset.size if run is None else int(run.stop - run.start)
    limits.check_bytes(count * dataset.dtype.itemsize, copies=2)
    values = dataset[() if run is None else run]
    return values.astype(values.dtype.newbyteorder("="), copy=False)


def _sparse(group: Any, shape: Any, kind: str) -> Sparse:
    """Return the matrix `[cell, gene]` turned. One that is stored by cell is read in pieces."""
    from scipy import sparse

    cells, genes = map(int, shape)
    limits.check_sides(cells, genes)
    starts, by_cell = _array(group["indptr"]), {"csr_matrix": True, "csc_matrix": False}[kind]
    if len(starts) != 1 + (cells if by_cell else genes) or starts[0] or (np.diff(starts) < 0).any():
        raise ValueError("its index does not fit its shape")

    def piece(first: int, stop: int) -> Any:
        run = slice(starts[first], starts[stop])
        data, indices = (_array(group[name], run) for name in ("data", "indices"))
        size = stop - first, genes if by_cell else cells
        values = sparse.csr_array((data, indices, starts[first : stop + 1] - run.start), size)
        values.check_format(full_check=True)  # SciPy's routines trust the indices.
        return real_numbers(values.T if by_cell else values)

    most = np.clip(starts[-1] // 16, _VALUES_A_PIECE, 16 * _VALUES_A_PIECE)
    cuts = np.flatnonzero(np.diff(starts[:-1] // most)) + 1 if by_cell else ()
    return Sparse.of(starmap(piece, pairwise([0, *cuts, len(starts) - 1])))


def _texts(dataset: Any) -> list[str]:
    limits.check_sides(len(dataset), 1)
    return list(dataset.asstr("utf-8", "replace")[()])


def _column(file: Any, stored: Any) -> pa.Array:
    """A column of a data frame, in any of the ways that anndata writes one."""
    if hasattr(stored, "keys") and "codes" in stored:
        return _categorical(file, stored["codes"], stored["categories"], stored)
    if hasattr(stored, "keys"):
        values, is_absent = _column(file, stored["values"]), _array(stored["mask"]) != 0
        return values.take(from_numpy(np.arange(len(values)), ~is_absent))
    if "categories" in stored.attrs:
        levels = file[stored.attrs["categories"]]
        return _categorical(file, stored, levels, levels)
    return (
        buffers.strings(_texts(stored)) if stored.dtype.kind in "OS" else from_numpy(_array(stored))
    )


def _categorical(file: Any, codes: Any, levels: Any, described: Any) -> pa.Array:
    indices = _array(codes)
    return pa.DictionaryArray.from_arrays(
        from_numpy(indices, indices >= 0),
        _column(file, levels),
        ordered="ordered" in described.attrs and _attribute(described, "ordered")[0] in (1, "TRUE"),
    )

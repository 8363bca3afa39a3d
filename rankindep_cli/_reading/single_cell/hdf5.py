"""AnnData's .h5ad and 10x Genomics' .h5."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._reading import limits
from rankindep_cli._reading.formats.columnar import from_columns
from rankindep_cli._reading.formats.extras import import_extra
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.single_cell.counts import Counts, choose_layer, from_ten_x
from rankindep_cli._reading.table import buffers
from rankindep_cli._runtime.arrow import from_numpy
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note, first_line, quote_some

MAGIC = b"\x89HDF"


def read_hdf5(source: Path | bytes, options: ReadOptions) -> Counts:
    h5py = import_extra("h5py", "h5", "HDF5 files")
    try:
        with h5py.File(io.BytesIO(source) if isinstance(source, bytes) else source, "r") as file:
            if "obs" in file and "var" in file:
                return _read_anndata(file, options)
            groups = [g for g in file.values() if isinstance(g, h5py.Group) and "barcodes" in g]
            if len(groups) == 1:
                return _read_ten_x(groups[0], options)
            raise RankindepError(
                f"The input is an HDF5 file (with {quote_some(list(file))}), but neither an .h5ad "
                "nor one 10x matrix. Give the table as one of those, or as CSV or Parquet."
            )
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
        raise RankindepError(
            f"The HDF5 file is damaged, cut short or of an unsupported kind ({first_line(error)}). "
            "Copy or write it again."
        ) from None


def _read_ten_x(group: Any, options: ReadOptions) -> Counts:
    values = _sparse(group, group["shape"][()], is_by_row=False)
    features = group.get("features")
    genes = _texts(group["gene_names"] if features is None else features["name"])
    kinds = [] if features is None else _texts(features["feature_type"])
    return from_ten_x(values, genes, kinds, _texts(group["barcodes"]), options)


def _read_anndata(file: Any, options: ReadOptions) -> Counts:
    paths = {"X": "X", **{name: f"layers/{name}" for name in file.get("layers", ())}}
    paths.setdefault("raw", "raw/X")
    notes: list[Note] = []
    path = paths[choose_layer([name for name in paths if paths[name] in file], options, notes)]
    stored, obs, var = file[path], file["obs"], file["raw/var" if path == "raw/X" else "var"]
    if "_index" not in obs.attrs:
        raise RankindepError(
            "This .h5ad file is older than anndata 0.7. Save it again with anndata."
        )
    if hasattr(stored, "keys"):
        is_by_row = stored.attrs["encoding-type"] == "csr_matrix"
        values = _sparse(stored, stored.attrs["shape"], is_by_row=is_by_row)
    else:
        values = _array(stored)
    names = [obs.attrs["_index"], *obs.attrs.get("column-order", ())]
    columns = [_column(file, obs[name]) for name in names]
    headers = ["" if name == "_index" else str(name) for name in names]
    about = from_columns(headers, columns, len(columns[0]), ReadOptions(na=options.na, decimal="."))
    about.name_columns = (0,)
    genes = _column(file, var[var.attrs["_index"]]).to_pylist()
    return Counts(values, ["" if gene is None else str(gene) for gene in genes], about, notes)


def _array(dataset: Any) -> np.ndarray:
    limits.check_bytes(dataset.nbytes, copies=2)
    values = dataset[()]
    return values.astype(values.dtype.newbyteorder("="), copy=False)


def _sparse(group: Any, shape: Any, *, is_by_row: bool) -> Any:
    from scipy import sparse

    parts = tuple(_array(group[name]) for name in ("data", "indices", "indptr"))
    limits.check_sides(*map(int, shape))
    values = (sparse.csr_array if is_by_row else sparse.csc_array)(parts, tuple(shape))
    values.check_format(full_check=True)  # SciPy's routines trust the indices.
    return values


def _texts(dataset: Any) -> list[str]:
    return list(dataset.asstr("utf-8", "replace")[()])


def _column(file: Any, stored: Any) -> pa.Array:
    """A column of a data frame, in any of the ways that anndata writes one."""
    if hasattr(stored, "keys") and "codes" in stored:
        return _categorical(file, stored["codes"], stored["categories"], stored.attrs)
    if hasattr(stored, "keys"):
        values, is_absent = _column(file, stored["values"]), _array(stored["mask"])
        return values.take(from_numpy(np.arange(len(values)), ~is_absent))
    if "categories" in stored.attrs:
        levels = file[stored.attrs["categories"]]
        return _categorical(file, stored, levels, levels.attrs)
    return (
        buffers.strings(_texts(stored)) if stored.dtype.kind in "OS" else from_numpy(_array(stored))
    )


def _categorical(file: Any, codes: Any, levels: Any, attributes: Any) -> pa.Array:
    indices = _array(codes)
    return pa.DictionaryArray.from_arrays(
        from_numpy(indices, indices >= 0),
        _column(file, levels),
        ordered=bool(attributes.get("ordered", False)),
    )

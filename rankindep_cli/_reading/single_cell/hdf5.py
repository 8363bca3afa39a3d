"""AnnData's .h5ad and 10x Genomics' .h5.

The anndata package would load every layer, and the whole matrix at once. Here only the layer that
is wanted is read, in pieces that can go to disk when memory is short.
"""

import io
import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.arrays import Ints
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, quote_some
from .. import limits
from ..formats.arrays import in_native_order
from ..formats.columnar import categorical, from_columns
from ..lists import label_text
from ..options import ReadOptions, choose_table
from ..table import strings
from .anndata import MAIN_LAYER, RAW_LAYER, choose_layer, options_for_obs, read_rare_h5ad
from .counts import Counts, Values, by_column, check_numbers, from_ten_x

if TYPE_CHECKING:
    from h5py import Dataset, File, Group
    from scipy.sparse import sparray

MAGIC = b"\x89HDF"
BIOM_ADVICE = "The input is a BIOM table. Convert it: biom convert -i FILE -o table.tsv --to-tsv"

# An entry that marks another format, and what to say of it.
_OTHER_FORMATS = {
    "observation": BIOM_ADVICE,
    "mod": "The input is a MuData file. Write one of its modalities as an .h5ad file.",
    "col_attrs": "The input is a loom file. Read it with anndata, and write it as an .h5ad file.",
    "assays": "The input is an h5Seurat file. Convert it to an .h5ad file.",
}
_IS_STORED_BY_CELL = {"csr_matrix": True, "csc_matrix": False}

# A matrix is read in about _PIECES pieces, each of 1 to _PIECES times this many values.
_VALUES_A_PIECE = 1 << 20
_PIECES = 16


def read_hdf5(source: Path | bytes, options: ReadOptions) -> Counts:
    with suppress(ImportError):
        import hdf5plugin  # noqa: F401 (It gives h5py zstd, and other kinds of compression.)
    try:
        return _read(io.BytesIO(source) if isinstance(source, bytes) else source, options)
    except BlockingIOError:
        raise RankindepError(
            "Another program has this HDF5 file open for writing, and holds its lock. Close it "
            "there."
        ) from None
    except OSError as error:
        if not re.search(r"plugin|filter.* not registered", str(error)):
            raise
        raise RankindepError(
            "This HDF5 file has a kind of compression, such as zstd, that needs hdf5plugin. Run: "
            "pip install hdf5plugin"
        ) from None


def _read(opened: Path | io.BytesIO, options: ReadOptions) -> Counts:
    with limits.needing_extra("h5", "h5py", "HDF5 files"):
        import h5py
    with h5py.File(opened, "r") as file:
        for entry, advice in _OTHER_FORMATS.items():
            if entry in file:
                raise RankindepError(advice)
        if "obs" not in file or "var" not in file:
            return _read_ten_x(file, options)
        try:
            return _read_h5ad(file, options)
        except (KeyError, TypeError, AttributeError):  # It lacks something of today's layout.
            return read_rare_h5ad(opened, _stored_bytes(file), options)


def _read_ten_x(file: "File", options: ReadOptions) -> Counts:
    """The option `table` chooses among several genomes, and else among kinds of feature."""
    genomes = [name for name, node in file.items() if _is_group(node) and "barcodes" in node]
    if not genomes:
        raise RankindepError(
            f"The input is an HDF5 file (with {quote_some(list(file))}), but neither an .h5ad "
            "nor a 10x matrix. Give the table as one of those, or as CSV or Parquet."
        )
    if len(genomes) == 1 and options.table not in genomes:
        return _read_genome(file[genomes[0]], options)
    if options.table is None:
        raise RankindepError(
            f"The input holds a matrix for each of {quote_some(genomes)}. Choose one, as in "
            f"{option('table', genomes[0])}."
        )
    genome = genomes[choose_table(options.table, genomes, "genome")]
    return _read_genome(file[genome], replace(options, table=None))


def _read_genome(group: "Group", options: ReadOptions) -> Counts:
    gene_count, cell_count = map(int, group["shape"][()])
    values = _sparse(group, cell_count, gene_count, is_by_cell=True)
    if "features" in group:
        genes = _texts(group["features/name"])
        kinds = _texts(group["features/feature_type"])
    else:  # Cell Ranger before version 3.
        genes = _texts(group["gene_names"])
        kinds = []
    return from_ten_x(values, genes, kinds, _texts(group["barcodes"]), options)


def _read_h5ad(file: "File", options: ReadOptions) -> Counts:
    obs = file["obs"]  # An old layout fails here, before its other layers are thought absent.
    names = _attribute(obs, "_index") + _attribute(obs, "column-order")

    path_of = {MAIN_LAYER: "X"}
    path_of |= {name: f"layers/{name}" for name in file.get("layers", ())}
    path_of.setdefault(RAW_LAYER, "raw/X")
    notes: list[Note] = []
    layer = choose_layer([name for name, path in path_of.items() if path in file], options, notes)
    values = _matrix(file[path_of[layer]])

    columns = [_column(obs[name]) for name in names]
    headers = ["" if name == "_index" else label_text(name) for name in names]
    about = from_columns(headers, columns, len(columns[0]), options_for_obs(options), is_typed=True)
    about.name_columns = (0,)

    var = file["raw/var" if path_of[layer] == "raw/X" else "var"]
    genes = _column(var[_attribute(var, "_index")[0]]).to_pylist()
    return Counts(values, [label_text(gene) for gene in genes], about, notes, format="AnnData")


def _matrix(stored: "Group | Dataset") -> Values:
    if not _is_group(stored):
        return by_column(_array(stored))
    cells, genes = map(int, stored.attrs["shape"])
    is_by_cell = _IS_STORED_BY_CELL[_attribute(stored, "encoding-type")[0]]
    return _sparse(stored, cells, genes, is_by_cell=is_by_cell)


def _sparse(group: "Group", cells: int, genes: int, *, is_by_cell: bool) -> Sparse:
    """Read a compressed matrix as `[gene, cell]`. One that is stored by cell is read in pieces."""
    limits.check_sides(cells, genes)
    starts = _array(group["indptr"])
    lines = cells if is_by_cell else genes
    if len(starts) != lines + 1 or starts[0] != 0 or (np.diff(starts) < 0).any():
        raise ValueError("its index does not fit its shape")
    if not is_by_cell:
        return Sparse.of([_lines(group, starts, length=cells)])

    most = np.clip(starts[-1] // _PIECES, _VALUES_A_PIECE, _PIECES * _VALUES_A_PIECE)
    cuts = np.flatnonzero(np.diff(starts[:-1] // most)) + 1
    return Sparse.of(
        _lines(group, starts[first : stop + 1], length=genes).T
        for first, stop in pairwise([0, *cuts, cells])
    )


def _lines(group: "Group", starts: Ints, length: int) -> "sparray":
    """Read a run of cells or genes, given where each starts and where the last one ends."""
    from scipy.sparse import csr_array

    run = slice(int(starts[0]), int(starts[-1]))
    data = _array(group["data"], run)
    indices = _array(group["indices"], run)
    lines = csr_array((data, indices, starts - starts[0]), shape=(len(starts) - 1, length))
    lines.check_format(full_check=True)  # SciPy's routines trust the indices.
    check_numbers(lines)
    return lines


def _column(stored: "Group | Dataset") -> pa.Array:
    """Read a column of a data frame, in any of the ways that anndata writes one."""
    if _is_group(stored) and "codes" in stored:
        levels = _column(stored["categories"])
        return categorical(_array(stored["codes"]), levels, is_ordered=_is_ordered(stored))
    if _is_group(stored):
        values = _column(stored["values"])
        is_missing = _array(stored["mask"]) != 0
        return values.take(pa.array(np.arange(len(values)), mask=is_missing))
    if "categories" in stored.attrs:  # Before anndata 0.8, the codes referred to their levels.
        referred = stored.file[stored.attrs["categories"]]
        return categorical(_array(stored), _column(referred), is_ordered=_is_ordered(referred))
    if stored.dtype.kind in "OS":
        return strings.from_list(_texts(stored))
    return pa.array(_array(stored))


def _is_group(node: "Group | Dataset") -> bool:
    return hasattr(node, "keys")


def _is_ordered(node: "Group | Dataset") -> bool:
    """R writes its truth values as text."""
    return "ordered" in node.attrs and _attribute(node, "ordered")[0] in ("True", "TRUE", "1")


def _attribute(node: "Group | Dataset", name: str) -> list[str]:
    """Return an attribute as a list. R and Julia write texts of a fixed length, which are bytes."""
    values = np.ravel(node.attrs[name]).tolist()
    return [value.decode() if isinstance(value, bytes) else str(value) for value in values]


def _array(dataset: "Dataset", run: slice | None = None) -> np.ndarray:
    count = dataset.size if run is None else run.stop - run.start
    limits.check_bytes(count * dataset.dtype.itemsize, copies=2)
    return in_native_order(dataset[() if run is None else run])


def _texts(dataset: "Dataset") -> list[str]:
    limits.check_sides(len(dataset), 1)
    return list(dataset.asstr("utf-8", "replace")[()])


def _stored_bytes(node: "Group | Dataset") -> int:
    return sum(map(_stored_bytes, node.values())) if _is_group(node) else node.nbytes

"""AnnData objects, and the files that are left to the anndata package."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, quote_some
from .. import limits
from ..foreign import is_instance
from ..formats.in_memory import from_object
from ..lists import label_text
from ..options import ReadOptions, choose_table
from ..paths import zarr_files
from .counts import Counts, by_column, is_scipy_sparse

if TYPE_CHECKING:
    from anndata import AnnData

MAIN_LAYER = "X"
RAW_LAYER = "raw"


def is_anndata(source: object) -> TypeGuard["AnnData"]:
    """Whether it is an AnnData, or a kin of it such as its `raw`."""
    return hasattr(type(source), "obs_names")


def from_anndata(data: "AnnData", options: ReadOptions) -> Counts:
    if not hasattr(type(data), "layers"):
        if not hasattr(type(data), "to_adata"):  # Only an AnnData's `raw` has this.
            name = type(data).__name__
            raise RankindepError(f"Cannot read a {name}. Give one AnnData out of it.")
        data = data.to_adata()

    layers = {MAIN_LAYER: data.X}
    layers |= {name: data.layers[name] for name in data.layers if name}
    if data.raw is not None:
        layers.setdefault(RAW_LAYER, data.raw.X)
    notes: list[Note] = []
    layer = choose_layer([name for name in layers if layers[name] is not None], options, notes)

    matrix = _in_memory(layers[layer])
    if not is_scipy_sparse(matrix):
        matrix = np.asarray(matrix)
    is_raw = layer == RAW_LAYER and layer not in data.layers
    genes = data.raw.var_names if is_raw else data.var_names
    headers = [label_text(gene) for gene in genes]
    about = from_object(_in_memory(data.obs), options_for_obs(options))
    return Counts(by_column(matrix), headers, about, notes, format="AnnData")


def options_for_obs(options: ReadOptions) -> ReadOptions:
    return ReadOptions(na=options.na, decimal=".")


def choose_layer(layers: list[str], options: ReadOptions, notes: list[Note]) -> str:
    """Say which of an AnnData's matrices to read: the first, unless `table` names another."""
    if not layers:
        raise RankindepError("The AnnData holds no matrix, in X or in a layer.")
    if options.table is not None:
        return layers[choose_table(options.table, layers, "layer")]
    if layers != [MAIN_LAYER]:
        notes.append(
            f"Read the matrix {layers[0]!r}. {option('table')} chooses among {quote_some(layers)}."
        )
    return layers[0]


def _in_memory(stored: object) -> object:
    """Load what is backed by a file, or is a lazy array of Dask."""
    if hasattr(stored, "to_memory"):
        return stored.to_memory()
    if not is_instance(stored, "dask.array", "Array"):
        return stored
    from dask.array.utils import meta_from_array

    if not is_scipy_sparse(meta_from_array(stored)):
        limits.check_bytes(stored.nbytes, copies=2)
    return stored.compute()


def read_zarr(folder: Path, options: ReadOptions) -> Counts:
    size = sum(file.stat().st_size for file in zarr_files(folder))
    with _anndata("a Zarr store", size) as anndata:
        data = anndata.read_zarr(folder)
    return from_anndata(data, options)


def read_rare_h5ad(file: Path | io.BytesIO, size: int, options: ReadOptions) -> Counts:
    """Read the whole of a file, whose arrays take `size` bytes."""
    with _anndata("an .h5ad file in an old or rare layout", size) as anndata:
        data = anndata.read_h5ad(file)
    return from_anndata(data, options)


@contextmanager
def _anndata(what: str, size: int) -> Iterator[ModuleType]:
    """Yield the package, to read `what`, which takes `size` bytes."""
    try:
        import anndata
    except ImportError:
        message = f"The input is {what}. Reading it needs: pip install anndata."
        raise RankindepError(message) from None
    limits.check_bytes(size, copies=2)
    with limits.damage_guard("input", "Write it again with anndata, or give it as CSV or Parquet."):
        yield anndata

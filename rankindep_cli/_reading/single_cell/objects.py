"""SciPy's sparse matrices and AnnData objects, known by their attributes."""

import io
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from rankindep_cli._runtime.wording import Note, RankindepError
from .. import limits
from ..formats.in_memory import from_object
from ..formats.libraries import damage_guard
from ..options import ReadOptions
from .counts import Counts, choose_layer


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
        files = source.rglob("*") if source.is_dir() else [source]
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

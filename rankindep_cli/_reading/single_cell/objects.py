"""SciPy's sparse matrices and AnnData objects, known by their attributes."""

from typing import Any

import numpy as np

from rankindep_cli._reading.formats.in_memory import from_object
from rankindep_cli._reading.options import ReadOptions, choose_table
from rankindep_cli._reading.single_cell.counts import Counts, choose_layer
from rankindep_cli._runtime.wording import Note


def as_counts(source: Any, options: ReadOptions) -> Counts | None:
    kind = type(source)
    if hasattr(kind, "tocsr"):
        if options.table is not None:
            choose_table(options.table, [""], "table")
        values = source.reshape(-1, 1) if source.ndim == 1 else source
        return Counts(values, [""] * values.shape[1])
    return _from_anndata(source, options) if hasattr(kind, "obs_names") else None


def _from_anndata(data: Any, options: ReadOptions) -> Counts:
    layers = {"X": data.X, **{name: data.layers[name] for name in data.layers if name}}
    if data.raw is not None:
        layers.setdefault("raw", data.raw.X)
    notes: list[Note] = []
    layer = choose_layer([name for name in layers if layers[name] is not None], options, notes)
    values = layers[layer]
    if hasattr(values, "to_memory"):  # It is backed by a file.
        values = values.to_memory()
    genes = (data.raw if layer == "raw" and layer not in data.layers else data).var_names
    about = from_object(data.obs, ReadOptions(na=options.na, decimal="."))
    values = values if hasattr(values, "tocsr") else np.asarray(values)
    return Counts(values, list(map(str, genes)), about, notes)

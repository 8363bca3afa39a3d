"""Counts and shares, of which only the ratios within a row mean anything: what `--relative` does.

A row's sum is a poor measure of its size, since a few large variables move it, and given it they
must be negatively related. The size here is the row's effect in a two-way fit of the logs.
"""

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from .ranking import chunks
from .sparse import Sparse


def is_closed(totals: Floats) -> bool:
    """Tell whether the rows' sums differ only by rounding."""
    if not (np.isfinite(totals).all() and 0 < totals.min() <= totals.max() < 1e150):
        return False
    is_round = abs(np.log10(totals.mean()) - np.round(np.log10(totals.mean()))) < 0.005
    return bool(totals.std() <= (0.01 if is_round else 1e-5) * totals.mean())


def row_totals(values: Floats) -> Floats:
    if isinstance(values, Sparse):
        return np.asarray(sum(block.sum(axis=0, dtype=float) for block in values.blocks()))
    totals = np.zeros(values.shape[1])
    with np.errstate(invalid="ignore", over="ignore"):
        for part in chunks(values):
            totals += np.nansum(values[part], axis=0, dtype=np.float64)
    return totals

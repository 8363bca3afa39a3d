"""Each row's size."""

from itertools import pairwise

import numpy as np

from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.arrays import Floats

_HEAVIEST = 4  # Times the median weight, so that no one variable becomes the size.
_ROUNDS = 12


def rank_totals(values: Sparse) -> Floats:
    """Add up each row's mid-ranks, where a gap has a half. The zeros of a variable share one."""
    totals, n = np.zeros(values.shape[1]), values.shape[1]
    for block in values.blocks():
        for start, stop in pairwise(block.indptr):
            data = np.append(np.maximum(block.data[start:stop], 0.0), 0)
            levels, which, counts = np.unique(data, return_inverse=True, return_counts=True)
            counts[0] += n - len(data)
            counts[np.isnan(levels)] = 0
            shares = (counts.cumsum() - counts / 2) / max(counts.sum(), 1)
            shares[np.isnan(levels)] = 0.5
            totals[block.indices[start:stop]] += shares[which[:-1]] - shares[0]
    return totals


def two_way_fit(values: Floats) -> tuple[Floats, Floats, float]:
    """Return the log sizes, `Scaling.slopes`, and the variance of the sizes' error."""
    has = values > 0
    logs, counts = np.log(np.where(has, values, 1)), has.sum(axis=1)
    weights, sizes = np.full(len(values), 1 / len(values)), np.zeros(values.shape[1])
    variances = np.ones(len(values))
    for turn in range(_ROUNDS):
        centred = (logs - ((logs - sizes) * has).sum(axis=1, keepdims=True) / counts[:, None]) * has
        held = weights @ has
        sizes = weights @ centred / np.maximum(held, 1e-300)
        sizes[held == 0] = sizes.min()
        seen = ((centred - sizes) ** 2 * has).sum(axis=1) / counts + 1e-12
        # A residual's variance is its own times 1 - 2w, plus that of the sizes' error.
        error = float(weights**2 @ variances) if turn else 0.0
        variances = np.maximum((seen - error) / np.maximum(1 - 2 * weights, 0.3), seen / 4)
        used, weights = weights, np.minimum(1 / variances, _HEAVIEST * np.median(1 / variances))
        weights = (used + weights / weights.sum()) / 2
    return sizes, seen**-0.5, float(used**2 @ variances)

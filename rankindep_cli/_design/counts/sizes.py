"""Each row's size in a table of counts or shares.

A row's sum is a poor measure of its size, since a few large variables move it, and given it they
must be negatively related. The size here is the row's effect in a two-way fit of the logs of the
common variables. If too few are common, it is the sum of the row's ranks.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.arrays import Floats, Indices

FEWEST = 5  # Variables that can tell a row's size at all.
ENOUGH = 10  # Variables that tell it well.
# More variables than this, or more cells, would cost time and add nothing.
_MOST = 2000
_MOST_CELLS = 1 << 23
# The share of the rows that a common variable is seen in: the first of these that leaves enough.
_PRESENT = (0.9, 0.5)

_ROUNDS = 12  # Of the two-way fit. Each moves the weights half way to their new values.
_HEAVIEST = 4  # Times the median weight, so that no one variable becomes the size.
# A variable's own variance is found by a subtraction and a division, and these keep both stable.
_LEAST_OWN_SHARE = 0.25
_LEAST_DIVISOR = 0.3


class TwoWayFit(NamedTuple):
    """The fit of log(value) = the variable's level + the row's log size + noise.

    Attributes:
        log_sizes: One for each row.
        slopes: For each variable, one over the standard deviation of its residuals.
        error: The variance of the log sizes' error.
    """

    log_sizes: Floats
    slopes: Floats
    error: float


def common_variables(counts: Sparse, present: Floats) -> Indices:
    """Return the variables that can tell the sizes, the largest first, or none if they are few.

    Args:
        counts: All the variables.
        present: For each, the share of the rows in which it is positive.
    """
    p, n = counts.shape
    needed = max(FEWEST, min(ENOUGH, p / 2))
    most = int(np.clip(_MOST_CELLS // n, ENOUGH, _MOST))
    for least in _PRESENT:
        common = np.flatnonzero(present >= least)
        if len(common) >= needed:
            some = counts.take(common, axis=0)
            medians = [np.nanmedian(np.maximum(some[part], 0), axis=1) for part in chunks(some)]
            largest_first = np.argsort(-np.concatenate(medians), kind="stable")
            return common[largest_first[:most]]
    return np.empty(0, np.intp)


def two_way_fit(values: Floats) -> TwoWayFit:
    """Fit the logs of the positive cells of `[variable, row]`, by alternating weighted means.

    A variable is weighted by one over the variance of its noise.
    """
    p, n = values.shape
    has = values > 0
    counts = has.sum(axis=1)
    logs = np.log(np.where(has, values, 1))
    sizes = np.zeros(n)
    next_weights = np.full(p, 1 / p)
    variances = np.zeros(p)
    for _ in range(_ROUNDS):
        weights = next_weights
        levels = ((logs - sizes) * has).sum(axis=1, keepdims=True) / counts[:, None]
        centred = (logs - levels) * has
        held = weights @ has
        sizes = weights @ centred / np.maximum(held, 1e-300)
        sizes[held == 0] = sizes.min()

        # A residual's variance is its variable's own times 1 - 2w, plus that of the sizes' error.
        seen = ((centred - sizes) ** 2 * has).sum(axis=1) / counts + 1e-12
        error = float(weights**2 @ variances)
        variances = (seen - error) / np.maximum(1 - 2 * weights, _LEAST_DIVISOR)
        variances = np.maximum(variances, _LEAST_OWN_SHARE * seen)
        precisions = np.minimum(1 / variances, _HEAVIEST * np.median(1 / variances))
        next_weights = (weights + precisions / precisions.sum()) / 2
    return TwoWayFit(sizes, seen**-0.5, float(weights**2 @ variances))


def rank_totals(counts: Sparse) -> Floats:
    """Add up each row's mid-ranks, less those of a row of zeros. A gap has the mid-rank 1/2."""
    n = counts.shape[1]
    totals = np.zeros(n)
    for block in counts.blocks():
        for start, stop in pairwise(block.indptr):
            totals[block.indices[start:stop]] += _ranks_above_zero(block.data[start:stop], n)
    return totals


def _ranks_above_zero(stored: Floats, n: int) -> Floats:
    """Return the mid-ranks of one variable's stored values among its n, less that of its zeros."""
    with_zero = np.append(np.maximum(stored, 0.0), 0)
    levels, level_of, counts = np.unique(with_zero, return_inverse=True, return_counts=True)
    counts[0] += n - len(with_zero)
    counts[np.isnan(levels)] = 0
    shares = (counts.cumsum() - counts / 2) / max(counts.sum(), 1)
    shares[np.isnan(levels)] = 0.5
    return shares[level_of[:-1]] - shares[0]

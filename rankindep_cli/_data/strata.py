"""Groups of rows, such as batches, within which alone rows are compared."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from .sparse import Sparse


def crossed(*labels: NDArray) -> Indices:
    """Number the combinations of these labels' values, in order. A gap is a value of its own."""
    numbers = np.zeros(len(labels[0]), np.intp)
    for label in labels:
        codes = np.unique(label, return_inverse=True)[1]
        numbers = np.unique(numbers * len(codes) + codes, return_inverse=True)[1]
    return numbers


def varies_within(values: NDArray, bounds: Ints) -> Mask:
    if isinstance(values, Sparse):
        step = 1 + (1 << 23) // values.shape[1]
        runs = (values[first : first + step] for first in range(0, len(values), step))
        return np.concatenate([varies_within(run, bounds) for run in runs])
    low, high = (f.reduceat(values, bounds[:-1], axis=1) for f in (np.fmin, np.fmax))
    return np.asarray((low < high).any(axis=1))


def less_group_means(values: Floats, groups: Indices) -> Floats:
    """Take `[variable, row]`, with any gaps, and each row's group in any order."""
    order = np.argsort(groups, kind="stable")
    distinct, starts = np.unique(groups[order], return_index=True)
    totals = np.add.reduceat(np.nan_to_num(values[:, order]), starts, axis=1)
    counts = np.add.reduceat(~np.isnan(values[:, order]), starts, axis=1, dtype=np.int64)
    return values - (totals / np.maximum(counts, 1))[:, np.searchsorted(distinct, groups)]


def rows_by_size(bounds: Ints) -> Iterator[Ints]:
    """Yield `[group, k]`, the k-th row of each group, for all the groups of one size at a time."""
    sizes = np.diff(bounds)
    for size in np.unique(sizes):
        yield bounds[:-1][sizes == size, None] + np.arange(size)


def group_numbers(bounds: Ints) -> Indices:
    return np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))


def fresh_ranks(within: Ranks, bounds: Ints, rng: np.random.Generator) -> Ranks:
    """Turn ranks within groups into ranks of all n rows that are uniform under the null.

    Each column deals a new permutation of the n ranks out to the groups, and each group hands its
    share to its rows in their own order.
    """
    p, n = within.shape
    groups = group_numbers(bounds)
    dealt = rng.permuted(np.tile(np.arange(n), (p, 1)), axis=1)
    shares = np.sort(dealt + groups * n, axis=1) % n
    return np.take_along_axis(shares, bounds[groups] + within, axis=1).astype(np.int32)

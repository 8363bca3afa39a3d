"""Arithmetic on groups of rows.

Where the rows are sorted by group, `bounds` holds the start of each group and the end of the last.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from .numbering import numbered, order_of
from .sparse import Sparse

_DENSE_CELLS = 1 << 23  # So many cells of a sparse matrix are made dense at once.


def crossed(*labels: NDArray[np.number]) -> Indices:
    """Number the combinations of these labels' values, in order. A gap is a value of its own."""
    numbers = numbered(labels[0])
    for label in labels[1:]:
        codes = numbered(label)
        numbers = numbered(numbers * (codes.max(initial=0) + 1) + codes)
    return numbers


def group_numbers(bounds: Ints) -> Indices:
    """Return each row's group, from 0."""
    return np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))


def order_in_groups(codes: Ranks, bounds: Ints) -> Indices:
    """Return the rows along the last axis, by group and then by code."""
    offsets = 2 * bounds[group_numbers(bounds)] if len(bounds) > 2 else 0  # They keep groups apart.
    return order_of(codes + offsets)


def rows_by_size(bounds: Ints) -> Iterator[Ints]:
    """Yield `[group, k]`, the k-th row of each group, for all the groups of one size at a time."""
    starts = bounds[:-1]
    sizes = np.diff(bounds)
    for size in np.unique(sizes):
        yield starts[sizes == size, None] + np.arange(size)


def varies_within(values: Floats, bounds: Ints) -> Mask:
    """Tell which variables have two different values inside some group."""
    if isinstance(values, Sparse):
        step = 1 + _DENSE_CELLS // values.shape[1]
        runs = (values[first : first + step] for first in range(0, len(values), step))
        return np.concatenate([varies_within(run, bounds) for run in runs])
    lowest = np.fmin.reduceat(values, bounds[:-1], axis=1)
    highest = np.fmax.reduceat(values, bounds[:-1], axis=1)
    return np.asarray((lowest < highest).any(axis=1))


def less_group_means(values: Floats, groups: Indices) -> Floats:
    """Subtract from each value the mean of its variable in its group.

    Args:
        values: `[variable, row]`. Gaps stay, and do not count in a mean.
        groups: Each row's group. The rows need not be sorted by it.
    """
    numbers = numbered(groups)
    sizes = np.bincount(numbers)
    starts = sizes.cumsum() - sizes
    by_group = values.take(order_of(numbers), axis=1)
    totals = np.add.reduceat(np.nan_to_num(by_group), starts, axis=1)
    counts = np.add.reduceat(~np.isnan(by_group), starts, axis=1, dtype=np.int64)
    means = totals / np.maximum(counts, 1)
    return values - means.take(numbers, axis=1)


def fresh_ranks(within: Ranks, bounds: Ints, rng: np.random.Generator) -> Ranks:
    """Turn ranks within groups into ranks of all n rows that are uniform under the null.

    Each variable deals a new permutation of the n ranks out to the groups, and each group hands
    its share to its rows in their own order.
    """
    p, n = within.shape
    groups = group_numbers(bounds)
    dealt = rng.permuted(np.tile(np.arange(n), (p, 1)), axis=1)
    shares = np.sort(dealt + groups * n, axis=1) % n  # Sorted within each group.
    return np.take_along_axis(shares, bounds[groups] + within, axis=1).astype(np.int32)


def less_weighted_means(terms: Floats, weights: Floats, bounds: Ints) -> Floats:
    """Subtract from `[variable, term, row]` each group's means, weighted by `[variable, row]`."""
    totals = np.add.reduceat(terms * weights[:, None], bounds[:-1], axis=2)
    total_weights = np.add.reduceat(weights, bounds[:-1], axis=1) + 1e-100  # They may all be 0.
    means = totals / total_weights[:, None]
    return terms - means[:, :, group_numbers(bounds)]

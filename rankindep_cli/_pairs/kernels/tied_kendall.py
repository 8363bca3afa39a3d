"""Kendall's numerator with ties, gaps and groups, by whichever of three ways costs least."""

import numpy as np
from numpy.typing import ArrayLike

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Mask, Ranks
from .layout import REFERENCE, Size, Slowness, this_processor
from .tied import levels as by_levels
from .tied import signs, tree
from .vectors import LANES, padded

_FEW_LEVELS = 64  # Tables beat the tree up to here, even against an x without ties.
_SMALL_GROUP = 64  # Sign bits are the cheapest way for any data up to here.
_CALL = 60_000  # Nanoseconds of Python for a group that is taken by itself.
_SAMPLE = 128  # Rows from which the share of a column's commonest value is guessed.


def tied_kendall(xs: Ranks, ys: Ranks, bounds: Ints, widths: Ints, out: Floats) -> None:
    """Compute Σ sign(x[i] - x[j]) sign(y[i] - y[j]) over the couples i < j within each group.

    It is exact while it fits a float64, to n = 130 million.

    Args:
        xs, ys: `[draw, column, row]`, codes from 0 in order of value. A gap is -1, and its signs
            are 0.
        bounds: Where each group starts, and the last one ends.
        widths: For each x, the number of ys that are sure to be filled in.
        out: The plane to fill.
    """
    out[:] = 0
    if not xs.size or not ys.size:
        return
    x_levels = _levels(xs)
    y_levels = _levels(ys)
    groups = np.column_stack([bounds[:-1], bounds[1:]])
    sizes = np.diff(bounds)
    groups = groups[sizes > 1]
    by_signs = _suit_signs(sizes[sizes > 1], xs, x_levels, y_levels, widths)

    if by_signs.any():
        most_levels = int(max(x_levels.max(), y_levels.max()))
        signs.add_numerators(xs, ys, groups[by_signs], most_levels, widths, out)
    for start, stop in groups[~by_signs]:
        group_xs = np.ascontiguousarray(xs[:, :, start:stop])
        group_ys = np.ascontiguousarray(ys[:, :, start:stop])
        _add_apart(group_xs, group_ys, int(x_levels.max()), y_levels, widths, out)


def tied_kendall_cost(n: int, levels: ArrayLike, side: int, kept: float, groups: int) -> float:
    """Return the nanoseconds for each pair of a square tile, on the reference processor.

    Args:
        n: The number of rows.
        levels: The number of distinct values, of a typical column or of each.
        side: The tile's height and width.
        kept: The mean share of a column's rows that do not hold its commonest value, where a gap
            counts as a value.
        groups: The number of groups, which are taken to be of one size.
    """
    size = Size(max(2, round(n / groups)), side, side, side * side)
    shares = (np.arange(side) + 0.5) / side
    typical = np.quantile(np.maximum(levels, 1), shares, method="nearest")
    a_group = signs.cost(size, REFERENCE)
    if size.n > _SMALL_GROUP:
        a_group = min(a_group, _cost_apart(size, REFERENCE, kept, typical, typical))
    return 1.5 + (groups * a_group + n * side) / size.pairs


def _levels(columns: Ranks) -> Ranks:
    """Return, for each column, a positive number above all its codes."""
    return np.maximum(columns.max(axis=(0, 2)) + 1, 1)


def _suit_signs(sizes: Ints, xs: Ranks, x_levels: Ranks, y_levels: Ranks, widths: Ints) -> Mask:
    """Say for which of the groups, of these sizes, sign bits are the cheapest way."""
    by_signs = sizes <= _SMALL_GROUP
    if by_signs.all():
        return by_signs
    kept = _kept_share(xs)
    slowness = this_processor()
    for rows in np.unique(sizes[~by_signs]).tolist():
        size = Size(rows, len(x_levels), len(y_levels), int(widths.sum()))
        apart = _cost_apart(size, slowness, kept, x_levels, y_levels) + _CALL / len(xs)
        by_signs[sizes == rows] = signs.cost(size, slowness) <= apart
    return by_signs


def _kept_share(columns: Ranks) -> float:
    """Guess the share of the cells that lack their column's commonest value, from its median."""
    step = max(1, columns.shape[2] // _SAMPLE)
    sample = np.sort(columns[0, :, ::step], axis=1)
    medians = sample[:, sample.shape[1] // 2, None]
    return float(np.mean(sample != medians))


def _cost_apart(
    size: Size, slowness: Slowness, kept: float, x_levels: Integers, y_levels: Integers
) -> float:
    """Return the nanoseconds of one draw of `_add_apart`."""
    few = y_levels[y_levels <= _FEW_LEVELS]
    many = y_levels[y_levels > _FEW_LEVELS]
    total = 0.0
    if len(few):
        part = size._replace(width=len(few))
        typical = (few.mean() + few.max()) / 2
        total += by_levels.cost(part, slowness, kept, float(x_levels.mean()), typical)
    if len(many):
        part = size._replace(width=len(many), pairs=size.pairs * len(many) // size.width)
        total += tree.cost(part, kept, int(many.max()))
    return total


def _suit_tables(xs: Ranks, x_levels: int, y_levels: Ranks) -> Mask:
    """Mark the ys with few levels, unless they are too few to repay a table's `LANES`."""
    is_few = y_levels <= _FEW_LEVELS
    count = int(is_few.sum())
    if not 0 < count < LANES:
        return is_few
    _, height, n = xs.shape
    size = Size(n, height, count, height * count)
    kept = _kept_share(xs)
    levels = int(y_levels[is_few].max())
    by_tables = by_levels.cost(size, this_processor(), kept, x_levels, levels)
    return is_few & (by_tables <= tree.cost(size, kept, levels))


def _add_apart(
    xs: Ranks, ys: Ranks, x_levels: int, y_levels: Ranks, widths: Ints, out: Floats
) -> None:
    """Add one group: by tables for the ys with few levels, and by the tree for the others."""
    draws, height, _ = xs.shape
    suit_tables = _suit_tables(xs, x_levels, y_levels)
    few = np.flatnonzero(suit_tables)
    if len(few) > LANES:  # A block takes the time of its y with the most levels.
        few = few[np.argsort(y_levels[few], kind="stable")]
    if len(few):
        part = np.zeros((draws, height, padded(len(few))))
        by_levels.add_numerators(xs, ys.take(few, axis=1), x_levels, y_levels[few], part)
        out[:, :, few] += part[:, :, : len(few)]

    many = np.flatnonzero(~suit_tables)
    if len(many):
        part = np.zeros((draws, height, len(many)))
        own_ys = ys.take(many, axis=1)
        own_widths = np.searchsorted(many, widths)
        tree.add_numerators(xs, own_ys, x_levels, int(y_levels.max()), own_widths, part)
        out[:, :, many] += part

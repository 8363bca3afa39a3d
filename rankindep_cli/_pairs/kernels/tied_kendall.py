"""Kendall's numerator with ties, gaps and groups, by whichever of three ways costs least."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from .layout import REFERENCE, Size, Slowness, this_processor
from .tied import levels as by_levels
from .tied import signs, tree
from .vectors import LANES, padded

_FEW_LEVELS = 64  # Tables beat the tree up to here, even against an x without ties.
_SMALL_GROUP = 64  # Sign bits are the cheapest way for any data up to here.
_CALL = 60_000  # Nanoseconds of Python for a group that is taken by itself.
_SAMPLE = 128  # Rows from which the share of a column's commonest value is guessed.


def tied_kendall(xs: Ranks, ys: Ranks, bounds: Ints, widths: Ints, out: Floats) -> None:
    """Fill `out[draw, x, y]` with Σ sign(x[i] - x[j]) sign(y[i] - y[j]), exactly for any n.

    The sum is over the couples i < j between two neighbouring `bounds`. `xs[draw, x, :]` and
    `ys[draw, y, :]` are codes from 0 in order of value, and -1 for a gap, whose signs are 0. Only
    the ys below `widths[x]` are sure to be filled. Widths must not shrink from one x to the next.
    """
    out[:] = 0
    (draws, height, _), width = xs.shape, ys.shape[1]
    if not xs.size or not ys.size:
        return
    x_levels, y_levels = (np.maximum(side.max(axis=(0, 2)) + 1, 1) for side in (xs, ys))
    sizes = np.diff(bounds)
    by_signs = sizes > 1
    if sizes.max() > _SMALL_GROUP:
        kept, slowness = _kept_share(xs), this_processor()
        for rows in np.unique(sizes[sizes > _SMALL_GROUP]).tolist():
            size = Size(rows, height, width, int(widths.sum()))
            apart = _cost_apart(size, slowness, kept, x_levels, y_levels) + _CALL / draws
            by_signs[sizes == rows] = signs.cost(size, slowness) <= apart
    groups = np.column_stack([bounds[:-1], bounds[1:]])
    if by_signs.any():
        most = int(max(x_levels.max(), y_levels.max()))
        signs.add_numerators(xs, ys, groups[by_signs], most, widths, out)
    for start, stop in groups[~by_signs & (sizes > 1)]:
        left, right = (np.ascontiguousarray(side[:, :, start:stop]) for side in (xs, ys))
        _add_apart(left, right, x_levels, y_levels, widths, out)


def tied_kendall_cost(n: int, levels: Any, side: int, kept: float, groups: int) -> float:
    """Return the nanoseconds for each pair of a square tile with this side, on any processor.

    `levels` is the number of distinct values, of a typical column or of each. `kept` is the mean
    share of a column's rows that do not hold its commonest value, where a gap counts as a value.
    """
    size = Size(max(2, round(n / groups)), side, side, side * side)
    typical = np.quantile(np.maximum(levels, 1), (np.arange(side) + 0.5) / side, method="nearest")
    group = signs.cost(size, REFERENCE)
    if size.n > _SMALL_GROUP:
        group = min(group, _cost_apart(size, REFERENCE, kept, typical, typical))
    return 1.5 + (groups * group + n * side) / size.pairs


def _kept_share(columns: Ranks) -> float:
    sample = np.sort(columns[0, :, :: max(1, columns.shape[2] // _SAMPLE)], axis=1)
    return float(np.mean(sample != sample[:, sample.shape[1] // 2, None]))


def _cost_apart(
    size: Size, slowness: Slowness, kept: float, x_levels: NDArray, y_levels: NDArray
) -> float:
    """Return the nanoseconds of one draw of `_add_apart`."""
    few, many = y_levels[y_levels <= _FEW_LEVELS], y_levels[y_levels > _FEW_LEVELS]
    total = 0.0
    if len(few):
        part, typical = size._replace(width=len(few)), (few.mean() + few.max()) / 2
        total += by_levels.cost(part, slowness, kept, float(x_levels.mean()), typical)
    if len(many):
        part = size._replace(width=len(many), pairs=size.pairs * len(many) // size.width)
        total += tree.cost(part, kept, int(many.max()))
    return total


def _add_apart(
    xs: Ranks, ys: Ranks, x_levels: NDArray, y_levels: NDArray, widths: NDArray, out: NDArray
) -> None:
    """Add one group: by tables for the ys with few levels, and by the tree for the others."""
    (draws, height, _), most = xs.shape, int(x_levels.max())
    few = np.flatnonzero(y_levels <= _FEW_LEVELS)
    few = few[np.argsort(y_levels[few], kind="stable")] if len(few) > LANES else few
    many = np.flatnonzero(y_levels > _FEW_LEVELS)
    if len(few):
        part = np.zeros((draws, height, padded(len(few))))
        by_levels.add_numerators(xs, ys.take(few, axis=1), most, y_levels[few], part)
        out[:, :, few] += part[:, :, : len(few)]
    if len(many):
        part = np.zeros((draws, height, len(many)))
        before, some = np.searchsorted(many, widths), ys.take(many, axis=1)
        tree.add_numerators(xs, some, most, int(y_levels.max()), before, part)
        out[:, :, many] += part

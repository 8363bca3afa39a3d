"""Kendall's numerator in O(n log n), for long columns with many levels.

The rows that both columns keep (see `runs.py`) are taken in x's order, a run at a time. A tree with
sixteen branches holds, for each y, the earlier rows below it less those above it: a query reads one
number a level, and an insertion adds one vector a level. With A' and B' the row sums of the signs
a' and b', and u and w the sides, the numerator is that of the kept rows plus
Σ (u B' + w A' + n u w) - Σu Σw. It is exact while it fits a float64, to n = 130 million.
"""

from math import log2
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.tied.runs import PLACE, SIDE, START, STOP, rows_in_order, runs_of
from rankindep_cli._pairs.kernels.vectors import aligned_zeros, full, load, padded, store

_BRANCHES = 16


def add_numerators(
    xs: NDArray[np.int32],
    ys: NDArray[np.int32],
    x_levels: int,
    y_levels: int,
    widths: NDArray[np.int64],
    out: NDArray[np.float64],
) -> None:
    """Add the numerator of each pair with y below `widths[x]`."""
    n = xs.shape[2]
    x_runs = runs_of(xs, x_levels)
    starts, nodes = [0], max(2, y_levels)
    while nodes > 1:
        starts.append(starts[-1] + padded(nodes, _BRANCHES))
        nodes = padded(nodes, _BRANCHES) // _BRANCHES
    signs = aligned_zeros((_BRANCHES, _BRANCHES), np.int32)
    signs[:] = np.sign(np.arange(_BRANCHES) - np.arange(_BRANCHES)[:, None])
    _add(
        xs,
        ys,
        x_runs,
        runs_of(ys, y_levels),
        rows_in_order(xs, x_runs),
        widths,
        out,
        np.empty((n, 2), np.int32),
        np.empty((n + 1, 2), np.int32),
        aligned_zeros((starts[-1],), np.int32),
        np.array(starts[:-1], np.uint64),
        signs,
    )


def cost(n: int, kept: float, levels: float, height: int, width: int, pairs: float) -> float:
    """Return the nanoseconds of one draw of a tile, whose columns keep `kept` rows each."""
    misses = 1 + max(0.0, log2(max(levels, 1) / 4000)) ** 2 / 22
    pair = 1.6 * kept + kept**2 / n * (2 + 0.4 * log2(levels + 1)) + 0.05 * levels
    return ((n + 3 * levels) * (2.5 * height + width) + pairs * pair) * misses


@helper
def _sweep(points: Any, count: int, tree: Any, starts: Any, signs: Any) -> int:
    """Return the numerator of `points[k] = (run of x, y)`, which are in order of run."""
    for k in range(0, len(tree), _BRANCHES):
        store(tree, k, full(_BRANCHES, 0, np.int32))
    numerator = 0
    inserted = np.uint64(0)
    for k in range(np.uint64(count)):
        if points[k, 0] != points[inserted, 0]:
            while inserted < k:
                branch = np.uint64(points[inserted, 1])
                for level in range(len(starts)):
                    slot = branch & np.uint64(_BRANCHES - 1)
                    node = starts[level] + branch - slot
                    store(
                        tree, node, load(tree, node, _BRANCHES) + load(signs, (slot, 0), _BRANCHES)
                    )
                    branch >>= np.uint64(4)
                inserted += np.uint64(1)
        branch = np.uint64(points[k, 1])
        for level in range(len(starts)):
            numerator += tree[starts[level] + branch]
            branch >>= np.uint64(4)
    return numerator


@helper
def _survey(runs: Any, draw: int, column: int) -> tuple[int, int]:
    """Return the number of rows that a column keeps, and the sum of their sides."""
    values = runs.shape[2]
    commonest = values - 1 - runs[draw, column, 0, PLACE]
    kept = runs[draw, column, commonest, START]
    if commonest == 0:
        return kept, 0
    return kept, runs[draw, column, 0, START] + runs[draw, column, 0, STOP] - kept


@kernel
def _add(
    xs: Any,
    ys: Any,
    x_runs: Any,
    y_runs: Any,
    order: Any,
    widths: Any,
    out: Any,
    terms: Any,
    points: Any,
    tree: Any,
    starts: Any,
    signs: Any,
) -> None:
    draws, height, n = xs.shape
    dropped = y_runs.shape[2] - 1
    for draw in range(draws):
        for x in range(height):
            x_kept, x_sides = _survey(x_runs, draw, x)
            for k in range(x_kept):
                value = np.uint32(xs[draw, x, order[draw, x, k]] + 1)
                terms[k, 0] = x_runs[draw, x, value, START] + x_runs[draw, x, value, STOP] - x_kept
                terms[k, 1] = x_runs[draw, x, value, SIDE]
            for y in range(widths[x]):
                y_kept, y_sides = _survey(y_runs, draw, y)
                linear, count = -x_sides * y_sides, np.uint64(0)
                for k in range(x_kept):
                    value = np.uint32(ys[draw, y, order[draw, x, k]] + 1)
                    place = y_runs[draw, y, value, PLACE]
                    is_kept = place != dropped
                    score = y_runs[draw, y, value, START] + y_runs[draw, y, value, STOP] - y_kept
                    linear += terms[k, 1] * score * is_kept
                    linear += y_runs[draw, y, value, SIDE] * (terms[k, 0] + n * terms[k, 1])
                    points[count, 0] = terms[k, 0]
                    points[count, 1] = place
                    count += np.uint64(is_kept)
                out[draw, x, y] += linear + _sweep(points, count, tree, starts, signs)

"""Kendall's numerator in O(n log n), for long columns with many levels.

The rows that both columns keep (see `runs.py`) are taken in x's order, a run at a time, through the
table of signs in `row_sums.py`. With A' and B' the row sums of the signs a' and b', and u and w the
sides, the numerator is that of the kept rows plus Σ (u B' + w A' + n u w) - Σu Σw. It is exact
while it fits a float64, to n = 130 million.
"""

from math import ceil, log2
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..jit import helper, kernel
from ..layout import Size
from ..row_sums import add_row, cleared, sign_table, sum_at
from .runs import PLACE, SIDE, START, STOP, rows_in_order, runs_of


def add_numerators(
    xs: Ranks, ys: Ranks, x_levels: int, y_levels: int, widths: Ints, out: Floats
) -> None:
    """Add the numerator of each pair with y below `widths[x]`."""
    x_runs, table = runs_of(xs, x_levels), sign_table(y_levels + 1, xs.shape[2])
    x_side, y_side = (xs, x_runs, rows_in_order(xs, x_runs)), (ys, runs_of(ys, y_levels))
    _add(x_side, y_side, widths, out, table)


def cost(size: Size, kept: float, levels: int) -> float:
    """Return the nanoseconds of one draw, if each column keeps this share of its rows."""
    point = 1.5 * kept + kept**2 * (1.5 + ceil(log2(max(levels, 9)) / 3))
    columns = (size.n + levels) * (6 * size.height + 4 * size.width)
    misses = 1 + max(0.0, log2(size.n / 16_000)) ** 2 / 12
    return (columns + size.pairs * (size.n * point + 0.06 * levels)) * misses


@helper
def _sweep(points: Any, count: int, table: Any, levels: int) -> int:
    """Return the numerator of points whose runs of x, in order, and ys are the two rows."""
    top, numerator, inserted = cleared(table, levels), 0, np.uint64(0)
    for k in range(np.uint64(count)):
        while points[0, inserted] != points[0, k]:
            top = add_row(table, top, points[1, inserted])
            inserted += np.uint64(1)
        numerator += sum_at(table, points[1, k])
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
def _add(x_side: Any, y_side: Any, widths: Any, out: Any, table: Any) -> None:
    (xs, x_runs, order), (ys, y_runs) = x_side, y_side
    draws, height, n = xs.shape
    of_x = np.empty((height, 2, n), np.int32)  # A' and u of each x's kept rows, in its order.
    of_y = np.empty((3, n), np.int32)  # The place, B' and w of a y's rows; place -1 if cut out.
    points = np.empty((2, n + 1), np.int32)
    for draw in range(draws):
        for x in range(height):
            x_kept, _ = _survey(x_runs, draw, x)
            for k in range(x_kept):
                at = np.uint32(xs[draw, x, order[draw, x, k]] + 1)
                of_x[x, 0, k] = x_runs[draw, x, at, START] + x_runs[draw, x, at, STOP] - x_kept
                of_x[x, 1, k] = x_runs[draw, x, at, SIDE]
        for y in range(widths[-1]):
            y_kept, y_sides = _survey(y_runs, draw, y)
            has_sides = y_runs[draw, y, 0, PLACE] != y_runs.shape[2] - 1
            for i in range(n):
                at = np.uint32(ys[draw, y, i] + 1)
                start, stop = y_runs[draw, y, at, START], y_runs[draw, y, at, STOP]
                of_y[0, i] = y_runs[draw, y, at, PLACE] if start < y_kept else -1
                of_y[1, i] = start + stop - y_kept if start < y_kept else 0
                of_y[2, i] = y_runs[draw, y, at, SIDE]
            for x in range(height):
                if widths[x] <= y:
                    continue
                x_kept, x_sides = _survey(x_runs, draw, x)
                linear, count = -x_sides * y_sides, np.uint64(0)
                for k in range(x_kept):
                    place = of_y[0, order[draw, x, k]]
                    points[0, count], points[1, count] = of_x[x, 0, k], place
                    count += np.uint64(place >= 0)
                if has_sides or x_runs[draw, x, 0, PLACE] != x_runs.shape[2] - 1:
                    for k in range(x_kept):
                        row, side = order[draw, x, k], of_x[x, 1, k]
                        linear += side * of_y[1, row] + of_y[2, row] * (of_x[x, 0, k] + n * side)
                out[draw, x, y] += linear + _sweep(points, count, table, y_runs.shape[2])

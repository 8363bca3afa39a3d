"""Kendall's numerator in O(n log n), for long columns with many levels.

The rows that both columns keep (see `runs.py`) are taken in x's order, a run at a time, through a
`SignTable`. With A' and B' the row sums of the signs a' and b', and u and w the sides, the
numerator is that of the kept rows plus Σ (u B' + w A' + n u w) - Σu Σw.
"""

from math import ceil, log2

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from ..jit import helper, kernel, unsigned
from ..layout import Size
from ..sign_table import SignTable, add_row, cleared, sign_table, sum_at
from .runs import GAP, PLACE, SIDE, START, STOP, cut_value, rows_in_order, runs_of

# What is noted of a column's rows.
_SUM = 0  # A' or B'. It rises from run to run.
_SIDE = 1  # u or w.
_PLACE = 2  # Of a y only: its value's place on the circle, or -1 if it is cut out.


def add_numerators(
    xs: Ranks, ys: Ranks, x_levels: int, y_levels: int, widths: Ints, out: Floats
) -> None:
    """Add Σ sign(x[i] - x[j]) sign(y[i] - y[j]) over the couples i < j.

    It is exact while it fits a float64, to n = 130 million.

    Args:
        xs, ys: `[draw, column, row]`, codes with -1 at a gap.
        x_levels, y_levels: More than any of those.
        widths: For each x, the number of its ys.
        out: The plane to add to.
    """
    x_runs = runs_of(xs, x_levels)
    y_runs = runs_of(ys, y_levels)
    table = sign_table(y_levels + 1, xs.shape[2])
    _add(xs, x_runs, rows_in_order(xs, x_runs), ys, y_runs, widths, table, out)


def cost(size: Size, kept: float, levels: int) -> float:
    """Return the nanoseconds of one draw, if each column keeps this share of its rows."""
    a_point = 1.5 * kept + kept**2 * (1.5 + ceil(log2(max(levels, 9)) / 3))
    columns = (size.n + levels) * (6 * size.height + 4 * size.width)
    misses = 1 + max(0.0, log2(size.n / 16_000)) ** 2 / 12
    return (columns + size.pairs * (size.n * a_point + 0.06 * levels)) * misses


@kernel
def _add(
    xs: Ranks,
    x_runs: Ranks,
    orders: Integers,
    ys: Ranks,
    y_runs: Ranks,
    widths: Ints,
    table: SignTable,
    out: Floats,
) -> None:
    """Do the work of `add_numerators`.

    Args:
        xs, ys, widths, out: As for `add_numerators`.
        x_runs, y_runs: From `runs_of`.
        orders: The xs' `rows_in_order`.
        table: Room for the values of any y.
    """
    draws, height, n = xs.shape
    of_x = np.empty((height, 2, n), np.int32)  # For each x's kept rows, in its order.
    of_y = np.empty((3, n), np.int32)  # For all the rows of one y.
    point_xs = np.empty(n + 1, np.int32)
    point_ys = np.empty(n + 1, np.int32)
    for draw in range(draws):
        for x in range(height):
            _note_x(xs, x_runs, orders, draw, x, of_x)
        for y in range(widths[-1]):
            _note_y(ys, y_runs, draw, y, of_y)
            y_has_sides = cut_value(y_runs, draw, y) != GAP
            y_sides = _sum_of_sides(y_runs, draw, y)
            for x in range(height):
                if widths[x] <= y:
                    continue
                kept = _kept_rows(x_runs, draw, x)
                count = unsigned(0)
                for k in range(kept):
                    place = of_y[_PLACE, orders[draw, x, k]]
                    point_xs[count] = of_x[x, _SUM, k]
                    point_ys[count] = place
                    count += unsigned(place >= 0)  # A row that y cuts out is written over.
                numerator = _sweep(point_xs, point_ys, count, table, y_runs.shape[2])

                if y_has_sides or cut_value(x_runs, draw, x) != GAP:
                    numerator -= _sum_of_sides(x_runs, draw, x) * y_sides
                    for k in range(kept):
                        row = orders[draw, x, k]
                        u = of_x[x, _SIDE, k]
                        w = of_y[_SIDE, row]
                        numerator += u * of_y[_SUM, row] + w * (of_x[x, _SUM, k] + n * u)
                out[draw, x, y] += numerator


@helper
def _kept_rows(runs: Ranks, draw: int, column: int) -> int:
    return runs[draw, column, cut_value(runs, draw, column), START]


@helper
def _sum_of_sides(runs: Ranks, draw: int, column: int) -> int:
    """Return Σ u. On the circle, the rows above the cut come before the gaps, the rest after."""
    if cut_value(runs, draw, column) == GAP:
        return 0
    above = runs[draw, column, GAP, START]
    below = _kept_rows(runs, draw, column) - runs[draw, column, GAP, STOP]
    return above - below


@helper
def _note_x(xs: Ranks, runs: Ranks, orders: Integers, draw: int, x: int, of_x: Ranks) -> None:
    kept = _kept_rows(runs, draw, x)
    for k in range(kept):
        value = np.uint32(xs[draw, x, orders[draw, x, k]] + 1)
        of_x[x, _SUM, k] = runs[draw, x, value, START] + runs[draw, x, value, STOP] - kept
        of_x[x, _SIDE, k] = runs[draw, x, value, SIDE]


@helper
def _note_y(ys: Ranks, runs: Ranks, draw: int, y: int, of_y: Ranks) -> None:
    kept = _kept_rows(runs, draw, y)
    for row in range(ys.shape[2]):
        value = np.uint32(ys[draw, y, row] + 1)
        start = runs[draw, y, value, START]
        stop = runs[draw, y, value, STOP]
        is_kept = start < kept
        of_y[_SUM, row] = start + stop - kept if is_kept else 0
        of_y[_SIDE, row] = runs[draw, y, value, SIDE]
        of_y[_PLACE, row] = runs[draw, y, value, PLACE] if is_kept else -1


@helper
def _sweep(xs: Ranks, ys: Ranks, count: int, table: SignTable, levels: int) -> int:
    """Return the numerator of so many points, in order of x, whose ys are below `levels`."""
    top = cleared(table, levels)
    numerator = 0
    added = unsigned(0)
    for k in range(unsigned(count)):
        while xs[added] != xs[k]:  # The table has the points of earlier runs alone.
            top = add_row(table, top, ys[added])
            added += unsigned(1)
        numerator += sum_at(table, ys[k])
    return numerator

"""Kendall's numerator from contingency tables, 64 at a time, for ys with few levels.

Each run of x gives one row h of the table. If t[l] counts the earlier runs' rows with a y below l,
less those above it, the run adds Σ h[l] t[l]. The commonest run of x is never read: see `runs.py`.
"""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ranks
from ..jit import as_int64, helper, kernel, unsigned
from ..layout import Size, Slowness, in_lanes
from ..vectors import LANES, Vector, add_to, aligned_zeros, full, load, padded, store, where, widen
from .runs import SIDE, START, STOP, cut_value, next_value, rows_in_order, runs_of

# The tables `[table, level, lane]`.
_COUNTS = 0  # h, which is 0 between runs.
_EARLIER = 1  # t, with the term that is linear in the run's side.
_WHOLE = 2  # The t of all the rows, of which that term is a multiple.

_MAX_NARROW_N = 65_536  # The numerator fits 32 bits.
_MOST_IN_A_BYTE = 255


def add_numerators(xs: Ranks, ys: Ranks, x_levels: int, y_levels: Ranks, out: Floats) -> None:
    """Add Σ sign(x[i] - x[j]) sign(y[i] - y[j]) over the couples i < j, for every pair.

    It is exact for any n, and up to 252 levels of y: codes are bytes, taken four at a time, and
    255 is a gap.

    Args:
        xs, ys: `[draw, column, row]`, codes with -1 at a gap.
        x_levels: More than any code of the xs.
        y_levels: For each y, more than any of its codes.
        out: The plane to add to.
    """
    runs = runs_of(xs, x_levels)
    orders = rows_in_order(xs, runs)
    y_lanes = in_lanes(ys, LANES, np.uint8)
    block_levels = np.maximum.reduceat(y_levels, np.arange(0, len(y_levels), LANES))
    dtype = np.int32 if xs.shape[2] <= _MAX_NARROW_N else np.int64
    tables = aligned_zeros((3, padded(int(block_levels.max()), 4), LANES), dtype)
    _add(runs, orders, y_lanes, block_levels, tables, 1, out)


def cost(size: Size, slowness: Slowness, kept: float, x_levels: float, y_levels: float) -> float:
    """Return the nanoseconds of one draw, if each x keeps this share of its rows."""
    runs = min(x_levels, size.n)
    a_sweep = padded(int(y_levels), 4) * (0.6 * kept * size.n + 10 * runs) + 20 * runs
    sweeps = (size.height + 1) * padded(size.width) / LANES
    columns = size.n * (3.5 * size.height + 0.2 * padded(size.width))
    return columns + sweeps * a_sweep * slowness.vectors + 3 * size.height * size.width


@kernel
def _add(
    runs: Ranks,
    orders: Integers,
    y_lanes: Integers,
    block_levels: Ranks,
    tables: Integers,
    one: int,
    out: Floats,
) -> None:
    """Do the work of `add_numerators`, for one x and a block of ys at a time.

    Args:
        runs, orders: The xs, from `runs_of` and `rows_in_order`.
        y_lanes: The ys `in_lanes`.
        block_levels: For each block, the most levels that any of its ys has.
        tables: Zeros, as room for the three tables.
        one: As for `count_levels`.
        out: The plane to add to.
    """
    draws, height, n = orders.shape
    for draw in range(draws):
        for block in range(len(block_levels)):
            levels = block_levels[block]
            ys = y_lanes[draw, block]
            _clear(tables, _WHOLE, levels)
            total = count_levels(ys, orders[draw, 0], 0, n, levels, tables, _COUNTS, one)
            _absorb(tables, _WHOLE, levels, total)
            for x in range(height):
                numerator = _sweep(runs, orders, draw, x, ys, levels, tables, one)
                add_to(out, (draw, x, block * LANES), widen(numerator, np.float64))


@helper
def _sweep(
    runs: Ranks,
    orders: Integers,
    draw: int,
    x: int,
    ys: Integers,
    levels: int,
    tables: Integers,
    one: int,
) -> Vector:
    """Return the numerators of an x with the block `ys[row, lane]`, from the runs that it keeps."""
    values = runs.shape[2]
    _clear(tables, _EARLIER, levels)
    numerator = full(LANES, 0, tables.dtype)
    side = 0
    value = cut_value(runs, draw, x)
    for _ in range(values - 1):
        value = next_value(value, values)
        start = as_int64(runs[draw, x, value, START])
        stop = as_int64(runs[draw, x, value, STOP])
        if start == stop:
            continue
        change = runs[draw, x, value, SIDE] - side
        if change:
            side += change
            for level in range(levels):
                whole = load(tables, (_WHOLE, level, 0), LANES)
                add_to(tables, (_EARLIER, level, 0), whole * change)
        total = count_levels(ys, orders[draw, x], start, stop, levels, tables, _COUNTS, one)
        numerator += _absorb(tables, _EARLIER, levels, total)
    return numerator


@helper
def _clear(tables: Integers, table: int, levels: int) -> None:
    for level in range(levels):
        store(tables, (table, level, 0), full(LANES, 0, tables.dtype))


@helper
def count_levels(
    ys: Integers,
    order: Integers,
    start: int,
    stop: int,
    levels: int,
    tables: Integers,
    table: int,
    one: int,
) -> Vector:
    """Count the rows `order[start:stop]` by their y, and return how many of them have one.

    Args:
        ys: A block, `[row, lane]`.
        order, start, stop: The rows.
        levels: More than any of the ys.
        tables, table: The counts are added to `tables[table, level, lane]`, four levels at a time.
        one: 1. While LLVM does not know that, it counts by one masked addition.
    """
    total = full(LANES, 0, tables.dtype)
    for first in range(start, stop, _MOST_IN_A_BYTE):
        for level in range(0, levels, 4):
            count0 = count1 = count2 = count3 = full(LANES, 0, np.uint8)
            for k in range(unsigned(first), unsigned(min(first + _MOST_IN_A_BYTE, stop))):
                y = load(ys, (order[k], 0), LANES)
                count0 = where(y == level, count0 + one, count0)
                count1 = where(y == level + 1, count1 + one, count1)
                count2 = where(y == level + 2, count2 + one, count2)
                count3 = where(y == level + 3, count3 + one, count3)
            total += widen(count0 + count1 + count2 + count3, tables.dtype)
            add_to(tables, (table, level, 0), widen(count0, tables.dtype))
            add_to(tables, (table, level + 1, 0), widen(count1, tables.dtype))
            add_to(tables, (table, level + 2, 0), widen(count2, tables.dtype))
            add_to(tables, (table, level + 3, 0), widen(count3, tables.dtype))
    return total


@helper
def _absorb(tables: Integers, table: int, levels: int, total: Vector) -> Vector:
    """Return Σ h t for the counts h, of this `total`, and a table t. Then move them into it."""
    zero = full(LANES, 0, tables.dtype)
    products = below = zero
    for level in range(levels):
        count = load(tables, (_COUNTS, level, 0), LANES)
        score = load(tables, (table, level, 0), LANES)
        products += count * score
        above = total - below - count
        store(tables, (table, level, 0), score + below - above)
        store(tables, (_COUNTS, level, 0), zero)
        below += count
    return products

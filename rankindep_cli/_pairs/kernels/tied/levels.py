"""Kendall's numerator from contingency tables, 64 at a time, for ys with few levels.

Each run of x gives one row h of the table. If t[l] counts the earlier runs' rows with a y below l,
less those above it, the run adds Σ h[l] t[l]. The commonest run of x is never read: see `runs.py`.
It is exact for any n and up to 252 levels: codes are bytes, taken four at a time, and 255 is a gap.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ranks
from ..jit import helper, kernel
from ..layout import Size, Slowness, in_lanes
from ..vectors import LANES, aligned_zeros, full, load, padded, store, where, widen
from .runs import PLACE, SIDE, START, STOP, rows_in_order, runs_of

_COUNTS, _EARLIER, _WHOLE = range(3)
_MAX_NARROW_N = 65_536  # The numerator fits 32 bits.


def add_numerators(xs: Ranks, ys: Ranks, x_levels: int, y_levels: Ranks, out: Floats) -> None:
    """Add every pair's numerator. The codes of y are below `y_levels[y]`."""
    n = xs.shape[2]
    runs = runs_of(xs, x_levels)
    block_levels = np.maximum.reduceat(y_levels, np.arange(0, len(y_levels), LANES))
    shape = (3, padded(int(block_levels.max()), 4), LANES)
    _add(
        runs,
        rows_in_order(xs, runs),
        in_lanes(ys, LANES, np.uint8),
        block_levels,
        out,
        aligned_zeros(shape, np.int32 if n <= _MAX_NARROW_N else np.int64),
        1,
    )


def cost(size: Size, slowness: Slowness, kept: float, x_levels: float, y_levels: float) -> float:
    """Return the nanoseconds of one draw, if each x keeps this share of its rows."""
    runs = min(x_levels, size.n)
    sweep = padded(int(y_levels), 4) * (0.6 * kept * size.n + 10 * runs) + 20 * runs
    sweeps = (size.height + 1) * padded(size.width) / LANES
    columns = size.n * (3.5 * size.height + 0.2 * padded(size.width))
    return columns + sweeps * sweep * slowness.vectors + 3 * size.height * size.width


@helper
def _count(
    rows: Any, order: Any, at: Any, start: int, stop: int, levels: int, tables: Any, one: int
) -> Any:
    """Add rows `start` to `stop` of x's order to the counts, and return how many have a y."""
    draw, block, x = at
    total = full(LANES, 0, tables.dtype)
    for first in range(start, stop, 255):
        for level in range(0, levels, 4):
            a = b = c = d = full(LANES, 0, np.uint8)
            for k in range(np.uintp(first), np.uintp(min(first + 255, stop))):
                y = load(rows, (draw, block, order[draw, x, k], 0), LANES)
                a = where(y == level, a + one, a)
                b = where(y == level + 1, b + one, b)
                c = where(y == level + 2, c + one, c)
                d = where(y == level + 3, d + one, d)
            total += widen(a + b + c + d, tables.dtype)
            _add_to(tables, _COUNTS, level, widen(a, tables.dtype))
            _add_to(tables, _COUNTS, level + 1, widen(b, tables.dtype))
            _add_to(tables, _COUNTS, level + 2, widen(c, tables.dtype))
            _add_to(tables, _COUNTS, level + 3, widen(d, tables.dtype))
    return total


@helper
def _add_to(tables: Any, table: int, level: int, more: Any) -> None:
    store(tables, (table, level, 0), load(tables, (table, level, 0), LANES) + more)


@helper
def _absorb(tables: Any, table: int, levels: int, total: Any) -> Any:
    """Return Σ h t for the counts h and this table t. Then move the counts into the table."""
    zero = products = below = full(LANES, 0, tables.dtype)
    for level in range(levels):
        count = load(tables, (_COUNTS, level, 0), LANES)
        score = load(tables, (table, level, 0), LANES)
        products += count * score
        store(tables, (table, level, 0), score + below + below + count - total)
        store(tables, (_COUNTS, level, 0), zero)
        below += count
    return products


@kernel
def _add(
    runs: Any, order: Any, rows: Any, block_levels: Any, out: Any, tables: Any, one: int
) -> None:
    draws, height, n = order.shape
    values = runs.shape[2]
    zero = full(LANES, 0, tables.dtype)
    for draw in range(draws):
        for block in range(len(block_levels)):
            levels = block_levels[block]
            for level in range(levels):
                store(tables, (_WHOLE, level, 0), zero)
            total = _count(rows, order, (draw, block, 0), 0, n, levels, tables, one)
            _absorb(tables, _WHOLE, levels, total)
            for x in range(height):
                for level in range(levels):
                    store(tables, (_EARLIER, level, 0), zero)
                numerator, side = zero, 0
                value = values - 1 - runs[draw, x, 0, PLACE]
                for _ in range(values - 1):
                    value = value + 1 if value + 1 < values else 0
                    start, stop = runs[draw, x, value, START], runs[draw, x, value, STOP]
                    if start == stop:
                        continue
                    change = runs[draw, x, value, SIDE] - side
                    side += change
                    for level in range(levels if change else 0):
                        whole = load(tables, (_WHOLE, level, 0), LANES)
                        _add_to(tables, _EARLIER, level, whole * change)
                    total = _count(rows, order, (draw, block, x), start, stop, levels, tables, one)
                    numerator += _absorb(tables, _EARLIER, levels, total)
                place = (draw, x, block * LANES)
                store(out, place, load(out, place, LANES) + widen(numerator, np.float64))

"""Chatterjee's xi of y on x."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ranks
from ..jit import kernel, unsigned
from ..layout import Size, in_lanes
from ..sums import invert
from ..vectors import full, greater, load, padded, store, widen

_LANES = 32
_MAX_LANES_N = 65_536  # Ranks fit 16 bits, and the sum, at most n²/2, fits 32.


def xi(xs: Ranks, ys: Ranks, out: Floats) -> None:
    """Compute xi = 1 - 3 Σ |s[r + 1] - s[r]| / (n² - 1), with the y-ranks s in x's order.

    The sum of these jumps is an exact integer for any n.

    Args:
        xs: `[draw, x, :]`, permutations.
        ys: `[draw, y, :]`, any integers from 0 to n - 1.
        out: The plane to fill, for every x and y.
    """
    _, height, n = xs.shape
    width = ys.shape[1]
    if _in_lanes_cost(n, height, width) < _one_by_one_cost(n, height, width):
        y_lanes = in_lanes(ys, _LANES, np.uint16)
        _in_lanes(xs, y_lanes, np.empty((height, n), np.uint32), out)
    else:
        _one_by_one(xs, ys, np.empty(n, np.uint32), out)


def cost(size: Size) -> float:
    """Return the nanoseconds of one draw."""
    n, height, width, _ = size
    return min(_in_lanes_cost(n, height, width), _one_by_one_cost(n, height, width))


def _in_lanes_cost(n: int, height: int, width: int) -> float:
    if n > _MAX_LANES_N:
        return np.inf
    a_point = 0.016 if n <= 16_384 else 0.06  # A longer block outgrows the cache.
    a_y = 0.4 * n + height * (0.6 + a_point * n)
    return n * height + padded(width, _LANES) * a_y


def _one_by_one_cost(n: int, height: int, width: int) -> float:
    misses = 1 if n <= 2**17 else 3
    return n * height * (1 + 0.6 * width) * misses


@kernel
def _in_lanes(xs: Ranks, y_lanes: Integers, orders: Integers, out: Floats) -> None:
    """Compute `xi` for a block of ys at a time, exactly for n ≤ `_MAX_LANES_N`.

    As |a - b| = 2 max(a, b) - a - b, the jumps add up to 2 Σ max - 2 Σ s + first s + last s.

    Args:
        xs, out: As for `xi`.
        y_lanes: The ys `in_lanes`.
        orders: Room for each x's observations in order.
    """
    draws, height, n = xs.shape
    run = 0xFFFF // max(1, n - 1)  # Ranks that can be added in 16 bits.
    divisor = n * n - 1
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, orders[x])
        for block in range(y_lanes.shape[1]):
            sum_s = full(_LANES, 0, np.uint32)
            for i in range(n):
                sum_s += widen(load(y_lanes, (draw, block, i, 0), _LANES), np.uint32)
            for x in range(height):
                first = load(y_lanes, (draw, block, orders[x, 0], 0), _LANES)
                last = first
                sum_max = full(_LANES, 0, np.uint32)
                for start in range(1, n, run):
                    of_run = full(_LANES, 0, np.uint16)
                    for r in range(unsigned(start), unsigned(min(start + run, n))):
                        s = load(y_lanes, (draw, block, orders[x, r], 0), _LANES)
                        of_run += greater(last, s)
                        last = s
                    sum_max += widen(of_run, np.uint32)
                jumps = (sum_max - sum_s) * 2 + widen(first, np.uint32) + widen(last, np.uint32)
                numerator = widen(jumps, np.float64) * -3 + divisor
                store(out, (draw, x, block * _LANES), numerator / divisor)


@kernel
def _one_by_one(xs: Ranks, ys: Ranks, order: Integers, out: Floats) -> None:
    """Compute `xi` a pair at a time, for any n. `order` is room for an x's observations."""
    draws, height, n = xs.shape
    divisor = n * n - 1
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, order)
            for y in range(ys.shape[1]):
                jumps = 0
                last = ys[draw, y, order[0]]
                for r in range(n):
                    s = ys[draw, y, order[r]]
                    jumps += abs(s - last)
                    last = s
                out[draw, x, y] = (divisor - 3 * jumps) / divisor

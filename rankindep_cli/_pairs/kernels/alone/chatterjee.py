"""Chatterjee's xi of y on x: 1 - 3 Σ|s[i+1] - s[i]| / (n² - 1), with y-ranks s in x's order.

The sum is an exact integer for any n. The ys may be any integers from 0 to n - 1.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ranks
from ..jit import kernel
from ..layout import Size, in_lanes
from ..sums import invert
from ..vectors import full, greater, load, padded, store, widen

_LANES = 32
_MAX_LANES_N = 65_536  # Ranks fit 16 bits, and the sum, at most n²/2, fits 32.


def xi(xs: Ranks, ys: Ranks, out: Floats) -> None:
    """Fill `out[draw, x, y]` for every x and y."""
    _, height, n = xs.shape
    if _in_lanes_cost(n, height, ys.shape[1]) < _one_by_one_cost(n, height, ys.shape[1]):
        _in_lanes(xs, in_lanes(ys, _LANES, np.uint16), out, np.empty((height, n), np.uint32))
    else:
        _one_by_one(xs, ys, out, np.empty(n, np.uint32))


def cost(size: Size) -> float:
    return min(way(*size[:3]) for way in (_in_lanes_cost, _one_by_one_cost))


def _in_lanes_cost(n: int, height: int, width: int) -> float:
    if n > _MAX_LANES_N:
        return np.inf
    step = 0.016 if n <= 16_384 else 0.06
    return n * height + padded(width, _LANES) * (0.4 * n + height * (0.6 + step * n))


def _one_by_one_cost(n: int, height: int, width: int) -> float:
    return n * height * (1 + 0.6 * width) * (1 if n <= 2**17 else 3)


@kernel
def _in_lanes(xs: Any, rows: Any, out: Any, orders: Any) -> None:
    """The jumps add up to twice the higher of each two neighbours, less every s but the ends'."""
    draws, height, n = xs.shape
    run = 0xFFFF // max(1, n - 1)  # Ranks that can be added in 16 bits.
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, orders[x])
        for block in range(rows.shape[1]):
            whole = full(_LANES, 0, np.uint32)
            for i in range(n):
                whole += widen(load(rows, (draw, block, i, 0), _LANES), np.uint32)
            for x in range(height):
                last = first = load(rows, (draw, block, orders[x, 0], 0), _LANES)
                higher = full(_LANES, 0, np.uint32)
                for start in range(1, n, run):
                    some = full(_LANES, 0, np.uint16)
                    for r in range(np.uintp(start), np.uintp(min(start + run, n))):
                        s = load(rows, (draw, block, orders[x, r], 0), _LANES)
                        some += greater(last, s)
                        last = s
                    higher += widen(some, np.uint32)
                jumps = (higher - whole) * 2 + widen(first, np.uint32) + widen(last, np.uint32)
                top = widen(jumps, np.float64) * -3 + (n * n - 1)
                store(out, (draw, x, block * _LANES), top / (n * n - 1))


@kernel
def _one_by_one(xs: Any, ys: Any, out: Any, order: Any) -> None:
    draws, height, n = xs.shape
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
                out[draw, x, y] = (n * n - 1 - 3 * jumps) / (n * n - 1)

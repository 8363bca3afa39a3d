"""STAR of `sums.py` for each pair, less a matrix product, for a vector of pairs at a time.

STAR = 2 Σ s w - Σ r s (s + 1), where w adds up r - r' over the points below and to the left.
The y-ranks are cut into eight strips. Points of lower strips are met in x's order, with a running
sum for each strip and a lane for each y. Points of the same strip are compared in y's order, with
a lane for each x. That is n²/16 comparisons, and no lane ever needs an address of its own.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..jit import helper, kernel
from ..layout import Size, Slowness, in_lanes
from ..sums import invert
from ..vectors import SHORTS, aligned_zeros, excess, full, load, padded, store, view, where, widen

MAX_N = 1536  # Four points' terms within a strip, at most n³/2, fit 31 bits.
_MAX_SHORT_N = 362  # w < n²/2 fits 16.


def add_distances(xs: Ranks, ys: Ranks, widths: Ints, sums: Floats) -> None:
    """Add 2 Σ s w to `sums[draw, x, y]`, exactly for n ≤ `MAX_N`."""
    _, height, n = xs.shape
    strip = padded(n, 32) // 8
    orders = np.empty((max(height, ys.shape[1]), n), np.uint32)
    y_rows = in_lanes(ys, SHORTS, np.uint16 if n <= _MAX_SHORT_N else np.int32)
    _across(xs, y_rows, strip, widths, orders, sums, 1)
    _within(
        ys,
        in_lanes(xs, SHORTS, np.uint16),
        widths,
        orders,
        aligned_zeros((strip, SHORTS), np.uint16),
        aligned_zeros((ys.shape[1], SHORTS), np.float64),
        sums,
    )


def cost(size: Size, slowness: Slowness) -> float:
    point = (0.27 if size.n <= _MAX_SHORT_N else 0.45) + size.n / 1300
    return size.n * (size.columns(32) + size.covered(1, 32) * point * slowness.vectors)


@helper
def _cross(strips: Any, w: Any, s: Any, bound: int, one: int) -> Any:
    """Pass one point by the count and the sum of distances of the earlier points below `bound`."""
    count, distances = strips
    is_below = s < bound
    count = where(is_below, count + one, count)
    return (count, distances + count), where(is_below, w, distances)


@kernel
def _across(xs: Any, rows: Any, strip: int, widths: Any, orders: Any, sums: Any, one: int) -> None:
    draws, height, n = xs.shape
    run = max(1, 2**33 // n**3)
    zero = full(SHORTS, 0, rows.dtype)
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, orders[x])
        for block in range(rows.shape[1]):
            for x in range(height):
                if widths[x] <= block * SHORTS:
                    continue
                a = b = c = d = e = f = g = (zero, zero)
                total = full(SHORTS, 0, np.float64)
                for start in range(0, n, run):
                    some = full(SHORTS, 0, np.uint32)
                    for r in range(np.uintp(start), np.uintp(min(start + run, n))):
                        s = load(rows, (draw, block, orders[x, r], 0), SHORTS)
                        a, w = _cross(a, zero, s, strip, one)
                        b, w = _cross(b, w, s, 2 * strip, one)
                        c, w = _cross(c, w, s, 3 * strip, one)
                        d, w = _cross(d, w, s, 4 * strip, one)
                        e, w = _cross(e, w, s, 5 * strip, one)
                        f, w = _cross(f, w, s, 6 * strip, one)
                        g, w = _cross(g, w, s, 7 * strip, one)
                        some += widen(w, np.uint32) * widen(s, np.uint32)
                    total += widen(some, np.float64)
                place = (draw, x, block * SHORTS)
                store(sums, place, load(sums, place, SHORTS) + total * 2)


@helper
def _add_four(ranks: Any, i: int, s: int, run: int) -> Any:
    """Return Σ s w over the four points from `ranks[i]`, the first of which has y-rank s."""
    p, q = load(ranks, (i, 0), SHORTS), load(ranks, (i + 1, 0), SHORTS)
    t, u = load(ranks, (i + 2, 0), SHORTS), load(ranks, (i + 3, 0), SHORTS)
    a = zero = full(SHORTS, 0, np.uint16)
    b, c = excess(q, p), excess(t, p) + excess(t, q)
    d = excess(u, p) + excess(u, q) + excess(u, t)
    total, start = full(SHORTS, 0, np.uint32), 0
    while True:
        for j in range(np.uintp(start), np.uintp(min(start + run, i))):
            other = load(ranks, (j, 0), SHORTS)
            a += excess(p, other)
            b += excess(q, other)
            c += excess(t, other)
            d += excess(u, other)
        total += widen(a, np.uint32) * s + widen(b, np.uint32) * (s + 1)
        total += widen(c, np.uint32) * (s + 2) + widen(d, np.uint32) * (s + 3)
        start += run
        if start >= i:
            return total
        a = b = c = d = zero


@kernel
def _within(
    ys: Any, rows: Any, widths: Any, orders: Any, ranks: Any, turned: Any, sums: Any
) -> None:
    draws, width, n = ys.shape
    strip, run = len(ranks), 0xFFFF // n - 3
    for draw in range(draws):
        for y in range(width):
            invert(ys, draw, y, orders[y])
        for block in range(rows.shape[1]):
            first, stop = block * SHORTS, min((block + 1) * SHORTS, len(widths))
            for y in range(widths[stop - 1]):
                total = full(SHORTS, 0, np.float64)
                for bottom in range(0, n, strip):
                    for i in range(0, min(strip, n - bottom), 4):
                        for k in range(i, i + 4):  # The padding has rank 0, and exceeds nothing.
                            r = full(SHORTS, 0, np.uint16)
                            if bottom + k < n:
                                r = load(
                                    rows, (draw, block, orders[y, np.uintp(bottom + k)], 0), SHORTS
                                )
                            store(ranks, (np.uintp(k), 0), r)
                        total += widen(
                            view(_add_four(ranks, i, bottom + i, run), np.int32), np.float64
                        )
                store(turned, (y, 0), total)
            for x in range(first, stop):
                for y in range(widths[x]):
                    sums[draw, x, y] += 2 * turned[y, np.uintp(x - first)]

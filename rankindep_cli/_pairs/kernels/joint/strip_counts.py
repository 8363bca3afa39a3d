"""Σ c and Q of `sums.py` in O(n^1.5), for a square of xs by ys at a time.

The y-ranks are cut into strips, and a point's c has two parts. The points of its own strip are
compared in y's order, with a lane for each x. Those counts are then turned, to a lane for each y.
The points of lower strips are met in x's order, with a running count for each strip.
"""

from math import sqrt
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from .. import vectors
from ..jit import helper, kernel
from ..layout import Size, Slowness, in_lanes
from ..sums import invert
from ..vectors import WORDS, full, load, padded, store, turn_square, where, widen

_SIDE = 16  # Wider squares are no quicker: their counts crowd the cache.
_TOP = 0x7FFF


def count_sums(xs: Ranks, ys: Ranks, widths: Ints, sums: Floats) -> None:
    """Fill `sums[0, draw, x, y]` with Σ c and `sums[1]` with Q, exactly for n ≤ 8,192."""
    n = xs.shape[2]
    orders = np.empty((xs.shape[1] + ys.shape[1], n), np.uint16)
    # `[y, observation, x]`: counts in strips.
    by_y = vectors.aligned_zeros((8, n, _SIDE), np.int16)
    by_x = vectors.aligned_empty((n, _SIDE, _SIDE), np.uint8)  # The same, for a whole square.
    # `[place, 0 or 1, lane]`: the ranks and the counts, in one column's order.
    points = vectors.aligned_zeros((padded(n, 4), 2, _SIDE), np.int16)
    sides = [(side, in_lanes(side, _SIDE, np.int16)) for side in (xs, ys)]
    _count(*sides, widths, sums, _strip(n), (orders, by_y, by_x, points))


def cost(size: Size, slowness: Slowness) -> float:
    strip = _strip(size.n)
    point = (0.35 + 0.007 * strip + 0.025 * size.n / strip) * max(1, slowness.vectors / 1.5)
    return size.n * (1.5 * (size.height + size.width) + size.covered(8, _SIDE) * point)


def _strip(n: int) -> int:
    """Return the height at which the two parts cost alike. There are 8 k + 1 strips."""
    strips = 8 * max(1, round(sqrt(n / 3.5) / 8)) + 1
    return padded(-(-n // strips), 4)


@helper
def _plus(counts: Any, mask: Any) -> Any:
    return where(mask, counts + 1, counts)


@helper
def _count_within(points: Any, n: int, strip: int) -> None:
    """Given x-ranks `points[:, 0]` in y's order, count the lower ones before each in its strip."""
    for bottom in range(0, n, strip):
        for i in range(bottom, min(bottom + strip, n), 4):
            p, q = load(points, (i, 0, 0), _SIDE), load(points, (i + 1, 0, 0), _SIDE)
            t, u = load(points, (i + 2, 0, 0), _SIDE), load(points, (i + 3, 0, 0), _SIDE)
            a = full(_SIDE, 0, np.int16)
            b, c = _plus(a, p < q), _plus(_plus(a, p < t), q < t)
            d = _plus(_plus(_plus(a, p < u), q < u), t < u)
            for j in range(np.uintp(bottom), np.uintp(i)):
                r = load(points, (j, 0, 0), _SIDE)
                a, b = _plus(a, r < p), _plus(b, r < q)
                c, d = _plus(c, r < t), _plus(d, r < u)
            store(points, (i, 1, 0), a)
            store(points, (i + 1, 1, 0), b)
            store(points, (i + 2, 1, 0), c)
            store(points, (i + 3, 1, 0), d)


@helper
def _cross(count: Any, lower: Any, s: Any, bound: int) -> Any:
    """Count a point if it is below `bound`. If it is not, all that were counted are lower."""
    is_below = s < bound
    return _plus(count, is_below), where(is_below, lower, count)


@helper
def _add_across(points: Any, n: int, strip: int) -> None:
    """Given y-ranks `points[:, 0]` in x's order, add the earlier points of lower strips."""
    for bottom in range(0, n - strip, 8 * strip):
        zero = a = b = c = d = e = f = g = h = full(_SIDE, 0, np.int16)
        for r in range(np.uintp(n)):
            rank = load(points, (r, 0, 0), _SIDE)
            s = where(rank < bottom, full(_SIDE, _TOP, np.int16), rank - bottom)
            a, lower = _cross(a, zero, s, strip)
            b, lower = _cross(b, lower, s, 2 * strip)
            c, lower = _cross(c, lower, s, 3 * strip)
            d, lower = _cross(d, lower, s, 4 * strip)
            e, lower = _cross(e, lower, s, 5 * strip)
            f, lower = _cross(f, lower, s, 6 * strip)
            g, lower = _cross(g, lower, s, 7 * strip)
            h, lower = _cross(h, lower, s, 8 * strip)
            counts = load(points, (r, 1, 0), _SIDE)
            store(points, (r, 1, 0), where(rank < bottom, counts, counts + lower))


@helper
def _add_up(points: Any, n: int, run: int, lane: int) -> Any:
    """Return Σ c and Q of `WORDS` lanes. A running sum stands in for the factor r - 1."""
    total = falling = inner = full(WORDS, 0, np.float64)
    for start in range(0, n, run):
        stop = min(start + run, n)
        counts = squares = products = running = full(WORDS, 0, np.int32)
        for r in range(np.uintp(start), np.uintp(stop)):
            s = widen(load(points, (r, 0, lane), WORDS), np.int32)
            c = widen(load(points, (r, 1, lane), WORDS), np.int32)
            counts += c
            squares += c * c
            products += c * s
            running += products - counts
        total += widen(counts, np.float64)
        falling += widen(squares - counts, np.float64)
        inner += widen(products - counts, np.float64) * (stop - 1) - widen(running, np.float64)
    return total, falling * (n - 3) - inner * 2


@kernel
def _count(x_side: Any, y_side: Any, widths: Any, sums: Any, strip: int, scratch: Any) -> None:
    (xs, x_rows), (ys, y_rows), (orders, by_y, by_x, points) = x_side, y_side, scratch
    draws, height, n = xs.shape
    run = int(sqrt(2**32 / n**2 + 1)) - 1  # The points whose sums fit 31 bits.
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, orders[x])
        for y in range(ys.shape[1]):
            invert(ys, draw, y, orders[height + y])
        for top in range(0, height, _SIDE):
            tall = min(_SIDE, height - top)
            width = widths[top + tall - 1]
            for left in range(0, width, _SIDE):
                for y in range(left, min(left + _SIDE, width)):
                    for s in range(np.uintp(n)):
                        ranks = load(x_rows, (draw, top // _SIDE, orders[height + y, s], 0), _SIDE)
                        store(points, (s, 0, 0), ranks)
                    _count_within(points, n, strip)
                    for s in range(np.uintp(n)):
                        counts = load(points, (s, 1, 0), _SIDE)
                        store(by_y, (y % 8, orders[height + y, s], 0), counts)
                    if y % 8 == 7 or y == width - 1:
                        step, first = n * _SIDE, y - y % 8 - left
                        for i in range(n):
                            for x in range(0, tall, 8):
                                turn_square(by_y, (0, i, x), step, by_x, (i, x, first))
                for x in range(top, top + tall):
                    if widths[x] <= left:
                        continue
                    for r in range(np.uintp(n)):
                        i = orders[x, r]
                        store(points, (r, 0, 0), load(y_rows, (draw, left // _SIDE, i, 0), _SIDE))
                        counts = widen(load(by_x, (i, x - top, 0), _SIDE), np.int16)
                        store(points, (r, 1, 0), counts)
                    _add_across(points, n, strip)
                    for lane in range(0, _SIDE, WORDS):
                        total, q = _add_up(points, n, run, lane)
                        store(sums, (0, draw, x, left + lane), total)
                        store(sums, (1, draw, x, left + lane), q)

"""Σ c and Q of `sums.py` in O(n^1.5), for a square of xs by ys at a time.

The y-ranks are cut into strips, and a point's c has two parts. The points of its own strip are
compared in y's order, with a lane for each x. Those counts are then turned, to a lane for each y.
The points of lower strips are met in x's order, with a running count for each strip.
"""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from ..jit import helper, kernel, unsigned
from ..layout import Size, Slowness, in_lanes
from ..sums import invert
from ..vectors import (
    WORDS,
    Vector,
    aligned_empty,
    aligned_zeros,
    full,
    load,
    padded,
    store,
    turn_square,
    where,
    widen,
)

_SIDE = 16  # Wider squares are no quicker: their counts crowd the cache.
_ABOVE_ALL = 0x7FFF
_RANK, _COUNT = range(2)  # The fields of `_Room.points`.


class _Columns(NamedTuple):
    """The xs or the ys: their `ranks`, the same `in_lanes`, and room for one draw's `orders`."""

    ranks: Ranks
    lanes: Integers
    orders: Integers


class _Room(NamedTuple):
    """Room for one square.

    Attributes:
        points: `[point, field, lane]`, in the order of one column, against a block of the others.
        by_y: `[y, observation, x]`, the counts within strips for eight ys.
        by_x: `[observation, x, y]`, the same for the whole square.
    """

    points: Integers
    by_y: Integers
    by_x: Integers


def count_sums(xs: Ranks, ys: Ranks, widths: Ints, sums: Floats) -> None:
    """Compute Σ c and Q = Σ c ((n - 3)(c - 1) - 2 (r - 1)(s - 1)), exactly for n ≤ 8,192.

    Args:
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        sums: Planes, of which the first receives Σ c and the second Q.
    """
    n = xs.shape[2]
    room = _Room(
        points=aligned_zeros((padded(n, 4), 2, _SIDE), np.int16),
        by_y=aligned_zeros((8, n, _SIDE), np.int16),
        by_x=aligned_empty((n, _SIDE, _SIDE), np.uint8),
    )
    _count(_columns(xs), _columns(ys), widths, _strip(n), room, sums)


def cost(size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw."""
    strip = _strip(size.n)
    a_point = (0.35 + 0.007 * strip + 0.025 * size.n / strip) * max(1, slowness.vectors / 1.5)
    return size.n * (1.5 * (size.height + size.width) + size.covered(8, _SIDE) * a_point)


def _columns(ranks: Ranks) -> _Columns:
    return _Columns(ranks, in_lanes(ranks, _SIDE, np.int16), np.empty(ranks.shape[1:], np.uint16))


def _strip(n: int) -> int:
    """Return the height at which the two parts cost alike. There are 8 k + 1 strips."""
    strips = 8 * max(1, round(sqrt(n / 3.5) / 8)) + 1
    return padded(ceil(n / strips), 4)


@kernel
def _count(xs: _Columns, ys: _Columns, widths: Ints, strip: int, room: _Room, sums: Floats) -> None:
    """Do the work of `count_sums`, square by square, with `strip` y-ranks to a strip."""
    draws, height, n = xs.ranks.shape
    run = int(sqrt(2**32 / n**2 + 1)) - 1  # The points whose sums fit 31 bits.
    for draw in range(draws):
        for x in range(height):
            invert(xs.ranks, draw, x, xs.orders[x])
        for y in range(len(ys.orders)):
            invert(ys.ranks, draw, y, ys.orders[y])
        for top in range(0, height, _SIDE):
            bottom = min(top + _SIDE, height)
            width = widths[bottom - 1]
            for left in range(0, width, _SIDE):
                right = min(left + _SIDE, width)
                _count_square(xs, ys, draw, top, bottom, left, right, strip, room)
                for x in range(top, bottom):
                    if widths[x] <= left:
                        continue
                    _points_in_order(xs, ys, draw, x, left, room)
                    _add_lower_strips(room.points, n, strip)
                    for lane in range(0, _SIDE, WORDS):
                        sum_c, q = _add_up(room.points, n, run, lane)
                        store(sums, (0, draw, x, left + lane), sum_c)
                        store(sums, (1, draw, x, left + lane), q)


@helper
def _count_square(
    xs: _Columns,
    ys: _Columns,
    draw: int,
    top: int,
    bottom: int,
    left: int,
    right: int,
    strip: int,
    room: _Room,
) -> None:
    """Fill `room.by_x` for the xs from `top` to `bottom` and the ys from `left` to `right`."""
    points, by_y, by_x = room
    n = len(by_x)
    for y in range(left, right):
        for s in range(unsigned(n)):
            ranks = load(xs.lanes, (draw, top // _SIDE, ys.orders[y, s], 0), _SIDE)
            store(points, (s, _RANK, 0), ranks)
        _count_within_strips(points, n, strip)
        for s in range(unsigned(n)):
            counts = load(points, (s, _COUNT, 0), _SIDE)
            store(by_y, (y % 8, ys.orders[y, s], 0), counts)
        if y % 8 == 7 or y == right - 1:
            first_y = y - y % 8 - left
            for i in range(n):
                for x in range(0, bottom - top, 8):
                    turn_square(by_y, (0, i, x), n * _SIDE, by_x, (i, x, first_y))


@helper
def _count_within_strips(points: Integers, n: int, strip: int) -> None:
    """Given x-ranks in y's order, count the lower ones before each in its strip, four at a time."""
    zero = full(_SIDE, 0, np.int16)
    for bottom in range(0, n, strip):
        for first in range(bottom, min(bottom + strip, n), 4):
            r0 = load(points, (first, _RANK, 0), _SIDE)
            r1 = load(points, (first + 1, _RANK, 0), _SIDE)
            r2 = load(points, (first + 2, _RANK, 0), _SIDE)
            r3 = load(points, (first + 3, _RANK, 0), _SIDE)
            c0 = zero
            c1 = _plus(zero, r0 < r1)
            c2 = _plus(_plus(zero, r0 < r2), r1 < r2)
            c3 = _plus(_plus(_plus(zero, r0 < r3), r1 < r3), r2 < r3)
            for j in range(unsigned(bottom), unsigned(first)):
                lower = load(points, (j, _RANK, 0), _SIDE)
                c0 = _plus(c0, lower < r0)
                c1 = _plus(c1, lower < r1)
                c2 = _plus(c2, lower < r2)
                c3 = _plus(c3, lower < r3)
            store(points, (first, _COUNT, 0), c0)
            store(points, (first + 1, _COUNT, 0), c1)
            store(points, (first + 2, _COUNT, 0), c2)
            store(points, (first + 3, _COUNT, 0), c3)


@helper
def _plus(counts: Vector, mask: Vector) -> Vector:
    """Add 1 in the lanes where a comparison held."""
    return where(mask, counts + 1, counts)


@helper
def _points_in_order(xs: _Columns, ys: _Columns, draw: int, x: int, left: int, room: _Room) -> None:
    """Fill `room.points` in x's order, with the ranks and counts of the ys from `left`."""
    points, _, by_x = room
    for r in range(unsigned(len(by_x))):
        i = xs.orders[x, r]
        ranks = load(ys.lanes, (draw, left // _SIDE, i, 0), _SIDE)
        store(points, (r, _RANK, 0), ranks)
        counts = load(by_x, (i, x % _SIDE, 0), _SIDE)
        store(points, (r, _COUNT, 0), widen(counts, np.int16))


@helper
def _add_lower_strips(points: Integers, n: int, strip: int) -> None:
    """Given y-ranks in x's order, count the earlier points of lower strips, eight at a time."""
    zero = full(_SIDE, 0, np.int16)
    for bottom in range(0, n - strip, 8 * strip):
        below1 = below2 = below3 = below4 = below5 = below6 = below7 = below8 = zero
        for r in range(unsigned(n)):
            rank = load(points, (r, _RANK, 0), _SIDE)
            is_done = rank < bottom
            s = where(is_done, full(_SIDE, _ABOVE_ALL, np.int16), rank - bottom)
            below1, lower = _meet(below1, zero, s, strip)
            below2, lower = _meet(below2, lower, s, 2 * strip)
            below3, lower = _meet(below3, lower, s, 3 * strip)
            below4, lower = _meet(below4, lower, s, 4 * strip)
            below5, lower = _meet(below5, lower, s, 5 * strip)
            below6, lower = _meet(below6, lower, s, 6 * strip)
            below7, lower = _meet(below7, lower, s, 7 * strip)
            below8, lower = _meet(below8, lower, s, 8 * strip)
            counts = load(points, (r, _COUNT, 0), _SIDE)
            store(points, (r, _COUNT, 0), where(is_done, counts, counts + lower))


@helper
def _meet(below: Vector, lower: Vector, s: Vector, bound: int) -> tuple[Vector, Vector]:
    """Take the next point, of y-rank s, past the count `below` a bound. Return both counts.

    If it is below the bound it is counted. Otherwise all that were counted are `lower` than it.
    """
    is_below = s < bound
    return _plus(below, is_below), where(is_below, lower, below)


@helper
def _add_up(points: Integers, n: int, run: int, lane: int) -> tuple[Vector, Vector]:
    """Return Σ c and Q for `WORDS` ys from this lane, adding `run` points at a time in 32 bits.

    Summing by parts, the running sum of c (s - 1) stands in for the factor r - 1.
    """
    total = falling = inner = full(WORDS, 0, np.float64)  # Σ of c, c (c - 1) and c (r - 1)(s - 1).
    for start in range(0, n, run):
        stop = min(start + run, n)
        sum_c = sum_cc = sum_cs = running = full(WORDS, 0, np.int32)
        for r in range(unsigned(start), unsigned(stop)):
            s = widen(load(points, (r, _RANK, lane), WORDS), np.int32)
            c = widen(load(points, (r, _COUNT, lane), WORDS), np.int32)
            sum_c += c
            sum_cc += c * c
            sum_cs += c * s
            running += sum_cs - sum_c
        total += widen(sum_c, np.float64)
        falling += widen(sum_cc - sum_c, np.float64)
        inner += widen(sum_cs - sum_c, np.float64) * (stop - 1) - widen(running, np.float64)
    return total, falling * (n - 3) - inner * 2

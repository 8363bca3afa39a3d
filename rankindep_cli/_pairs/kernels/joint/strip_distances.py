"""STAR of `sums.py` for each pair, less a matrix product, for a vector of pairs at a time.

STAR = 2 Σ s w - Σ r s (s + 1), where w adds up r - r' over the points below and to the left.
The y-ranks are cut into eight strips. Points of lower strips are met in x's order, with a running
sum for each strip and a lane for each y. Points of the same strip are compared in y's order, with
a lane for each x. That is n²/16 comparisons, and no lane ever needs an address of its own.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from ..jit import helper, kernel, unsigned
from ..layout import Size, Slowness, in_lanes
from ..sums import invert
from ..vectors import (
    SHORTS,
    Vector,
    add_to,
    aligned_zeros,
    excess,
    full,
    load,
    padded,
    store,
    view,
    where,
    widen,
)

MAX_N = 1536  # Four points' terms within a strip, at most n³/2, fit 31 bits.
_MAX_SHORT_N = 362  # w < n²/2 fits 16.


class _Below(NamedTuple):
    """The points met so far below a strip: their count, and the sum of their distances in x."""

    number: Vector
    distances: Vector


def add_distances(xs: Ranks, ys: Ranks, widths: Ints, sums: Floats) -> None:
    """Add 2 Σ s w to each pair's sum, exactly for n ≤ `MAX_N`.

    Args:
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        sums: The plane to add to.
    """
    _, height, n = xs.shape
    width = ys.shape[1]
    strip = padded(n, 32) // 8
    orders = np.empty((max(height, width), n), np.uint32)

    y_lanes = in_lanes(ys, SHORTS, np.uint16 if n <= _MAX_SHORT_N else np.int32)
    _across_strips(xs, y_lanes, widths, strip, orders, 1, sums)

    x_lanes = in_lanes(xs, SHORTS, np.uint16)
    ranks = aligned_zeros((strip, SHORTS), np.uint16)
    by_y = aligned_zeros((width, SHORTS), np.float64)
    _within_strips(x_lanes, ys, widths, orders, ranks, by_y, sums)


def cost(size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw."""
    across = 0.27 if size.n <= _MAX_SHORT_N else 0.45
    within = size.n / 1300
    return size.n * (size.columns(32) + size.covered(1, 32) * (across + within) * slowness.vectors)


@kernel
def _across_strips(
    xs: Ranks, y_lanes: Integers, widths: Ints, strip: int, orders: Integers, one: int, sums: Floats
) -> None:
    """Add the part of 2 Σ s w that each point has from the strips below its own.

    Args:
        xs, widths, sums: As for `add_distances`.
        y_lanes: The ys `in_lanes`, in a type that holds w.
        strip: The number of y-ranks in a strip.
        orders: Room for each x's observations in order.
        one: 1. While LLVM does not know that, it counts by one masked addition.
    """
    draws, height, n = xs.shape
    run = max(1, 2**33 // n**3)  # The points whose s w, below n³/2, add up within 32 bits.
    zero = full(SHORTS, 0, y_lanes.dtype)
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, orders[x])
        for block in range(y_lanes.shape[1]):
            for x in range(height):
                if widths[x] <= block * SHORTS:
                    continue
                below1 = below2 = below3 = below4 = below5 = below6 = below7 = _Below(zero, zero)
                total = full(SHORTS, 0, np.float64)
                for start in range(0, n, run):
                    of_run = full(SHORTS, 0, np.uint32)
                    for r in range(unsigned(start), unsigned(min(start + run, n))):
                        s = load(y_lanes, (draw, block, orders[x, r], 0), SHORTS)
                        below1, w = _meet(below1, zero, s, strip, one)
                        below2, w = _meet(below2, w, s, 2 * strip, one)
                        below3, w = _meet(below3, w, s, 3 * strip, one)
                        below4, w = _meet(below4, w, s, 4 * strip, one)
                        below5, w = _meet(below5, w, s, 5 * strip, one)
                        below6, w = _meet(below6, w, s, 6 * strip, one)
                        below7, w = _meet(below7, w, s, 7 * strip, one)
                        of_run += widen(w, np.uint32) * widen(s, np.uint32)
                    total += widen(of_run, np.float64)
                add_to(sums, (draw, x, block * SHORTS), total * 2)


@helper
def _meet(below: _Below, w: Vector, s: Vector, bound: int, one: int) -> tuple[_Below, Vector]:
    """Take the next point, of y-rank s, past those `below` a bound. Return them, and its w.

    If it is below the bound it joins them, and keeps the w that it has. Otherwise they give its w.
    """
    is_below = s < bound
    number = where(is_below, below.number + one, below.number)
    w = where(is_below, w, below.distances)
    return _Below(number, below.distances + number), w


@kernel
def _within_strips(
    x_lanes: Integers,
    ys: Ranks,
    widths: Ints,
    orders: Integers,
    ranks: Integers,
    by_y: Floats,
    sums: Floats,
) -> None:
    """Add the part of 2 Σ s w that each point has from its own strip.

    Args:
        x_lanes: The xs `in_lanes`.
        ys, widths, sums: As for `add_distances`.
        orders: Room for each y's observations in order.
        ranks: `[point, lane]`, room for one strip's x-ranks in y's order.
        by_y: `[y, lane]`, room for the sums of a block of xs.
    """
    draws, width, n = ys.shape
    strip = len(ranks)
    run = 0xFFFF // n - 3  # The distances that add up within 16 bits, beside three more.
    for draw in range(draws):
        for y in range(width):
            invert(ys, draw, y, orders[y])
        for block in range(x_lanes.shape[1]):
            first_x = block * SHORTS
            stop_x = min(first_x + SHORTS, len(widths))
            for y in range(widths[stop_x - 1]):
                total = full(SHORTS, 0, np.float64)
                for bottom in range(0, n, strip):
                    for first in range(0, min(strip, n - bottom), 4):
                        for k in range(first, first + 4):
                            r = full(SHORTS, 0, np.uint16)  # The padding exceeds nothing.
                            if bottom + k < n:
                                observation = orders[y, unsigned(bottom + k)]
                                r = load(x_lanes, (draw, block, observation, 0), SHORTS)
                            store(ranks, (unsigned(k), 0), r)
                        of_four = _sum_of_four(ranks, first, bottom + first, run)
                        total += widen(view(of_four, np.int32), np.float64)
                store(by_y, (y, 0), total)
            for x in range(first_x, stop_x):
                for y in range(widths[x]):
                    sums[draw, x, y] += 2 * by_y[y, unsigned(x - first_x)]


@helper
def _sum_of_four(ranks: Integers, first: int, s: int, run: int) -> Vector:
    """Return Σ s w within the strip, over four points from `ranks[first]`, which has y-rank s."""
    r0 = load(ranks, (first, 0), SHORTS)
    r1 = load(ranks, (first + 1, 0), SHORTS)
    r2 = load(ranks, (first + 2, 0), SHORTS)
    r3 = load(ranks, (first + 3, 0), SHORTS)
    zero = full(SHORTS, 0, np.uint16)
    w0 = zero
    w1 = excess(r1, r0)
    w2 = excess(r2, r0) + excess(r2, r1)
    w3 = excess(r3, r0) + excess(r3, r1) + excess(r3, r2)
    total = full(SHORTS, 0, np.uint32)
    start = 0
    while True:
        for j in range(unsigned(start), unsigned(min(start + run, first))):
            lower = load(ranks, (j, 0), SHORTS)
            w0 += excess(r0, lower)
            w1 += excess(r1, lower)
            w2 += excess(r2, lower)
            w3 += excess(r3, lower)
        total += widen(w0, np.uint32) * s + widen(w1, np.uint32) * (s + 1)
        total += widen(w2, np.uint32) * (s + 2) + widen(w3, np.uint32) * (s + 3)
        start += run
        if start >= first:
            return total
        w0 = w1 = w2 = w3 = zero

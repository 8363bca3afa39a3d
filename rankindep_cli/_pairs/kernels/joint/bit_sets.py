"""Σ c and Q of `sums.py`, from bit sets.

Each observation of each column has the set of the observations below it. A point's c is the size
of the intersection of its two sets, so nothing is sorted by x. The sets are made for a few
observations at a time and shared by the whole tile.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.costs import Size, Slowness
from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.layout import set_rooms
from rankindep_cli._pairs.kernels.sums import pair_up, set_below
from rankindep_cli._pairs.kernels.vectors import (
    MOST_TALLIES,
    WORDS,
    aligned_zeros,
    full,
    load,
    padded,
    settle,
    store,
    tally,
    widen,
)

_CHUNK = 256  # Words a column: a block of xs and one of ys fit a 32 KB cache.
_MAX_NARROW_N = 512  # A chunk's Σ c (r - 1)(s - 1) fits 32 bits.


def count_sums(
    xs: NDArray[np.int32], ys: NDArray[np.int32], widths: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Return Σ c and Q as `[2, draw, x, y]`, exactly for n ≤ 8,192."""
    draws, height, n = xs.shape
    words = padded(n, 32) // 32
    points = min(n, max(2, _CHUNK // words))
    sums = aligned_zeros((2, draws, height, padded(ys.shape[1])), np.float64)
    rooms = (*set_rooms(xs, points * (words + 1)), *set_rooms(ys, points * (words + 1)))
    _count(n, points, *rooms, widths, sums, np.empty(0, np.int32 if n <= _MAX_NARROW_N else float))
    return sums


def cost(size: Size, slowness: Slowness) -> float:
    words = padded(size.n, 32) / 32
    making = size.columns(16) * (1 + 0.8 * words * slowness.vectors)
    return size.n * (making + size.covered(4, 16) * (0.07 + 0.029 * words) * slowness.counting)


@helper
def _make_sets(rows: Any, draw: int, pairs: Any, start: int, count: int, sets: Any) -> None:
    """Write, for each of `count` observations from `start`, its set and then its rank less 1."""
    words = pairs.shape[1]
    for block in range(len(sets)):
        for word in range(words):
            for i in range(count):
                ranks = load(rows, (draw, block, start + i, 0), WORDS)
                store(
                    sets, (block, i * (words + 1) + word, 0), set_below(pairs, block, word, ranks)
                )
        for i in range(count):
            ranks = load(rows, (draw, block, start + i, 0), WORDS)
            store(sets, (block, i * (words + 1) + words, 0), ranks - 1)


@helper
def _intersect(
    x_sets: Any, at: int, slot: int, y_sets: Any, block: int, start: int, stop: int
) -> Any:
    """Count what a block of ys shares with each of four xs, in at most `MOST_TALLIES` words."""
    a = b = c = d = full(WORDS, 0, np.int32)
    for k in range(np.uintp(start), np.uintp(stop)):
        below = load(y_sets, (block, k, 0), WORDS)
        a = tally(a, below & x_sets[at, k, slot])
        b = tally(b, below & x_sets[at, k, slot + 1])
        c = tally(c, below & x_sets[at, k, slot + 2])
        d = tally(d, below & x_sets[at, k, slot + 3])
    return settle(a), settle(b), settle(c), settle(d)


@helper
def _add_point(totals: Any, c: Any, product: Any, like: Any) -> Any:
    inner = widen(c, like.dtype) * widen(product, like.dtype)
    return totals[0] + c, totals[1] + c * c, totals[2] + inner


@kernel
def _count(
    n: int,
    points: int,
    x_rows: Any,
    x_pairs: Any,
    x_sets: Any,
    y_rows: Any,
    y_pairs: Any,
    y_sets: Any,
    widths: Any,
    sums: Any,
    like: Any,  # Its type is that of the sum of c (r - 1)(s - 1).
) -> None:
    height, words = len(widths), x_pairs.shape[1]
    zeros = full(WORDS, 0, np.int32), full(WORDS, 0, np.int32), full(WORDS, 0, like.dtype)
    for draw in range(len(x_rows)):
        pair_up(x_rows, draw, n, x_pairs)
        pair_up(y_rows, draw, n, y_pairs)
        for start in range(0, n, points):
            count = min(points, n - start)
            _make_sets(x_rows, draw, x_pairs, start, count, x_sets)
            _make_sets(y_rows, draw, y_pairs, start, count, y_sets)
            for block in range(len(y_sets)):
                y = block * WORDS
                for x in range(0, height, 4):
                    if widths[min(x + 3, height - 1)] <= y:
                        continue
                    at, slot = np.uintp(x // WORDS), x % WORDS
                    first = second = third = fourth = zeros
                    for i in range(count):
                        k, end = i * (words + 1), i * (words + 1) + words
                        a = b = c = d = zeros[0]
                        while k < end:
                            stop = min(k + MOST_TALLIES, end)
                            more = _intersect(x_sets, at, slot, y_sets, block, k, stop)
                            a, b, c, d, k = a + more[0], b + more[1], c + more[2], d + more[3], stop
                        last = np.uintp(end)
                        s = load(y_sets, (block, last, 0), WORDS)
                        first = _add_point(first, a, s * x_sets[at, last, slot], like)
                        second = _add_point(second, b, s * x_sets[at, last, slot + 1], like)
                        third = _add_point(third, c, s * x_sets[at, last, slot + 2], like)
                        fourth = _add_point(fourth, d, s * x_sets[at, last, slot + 3], like)
                    for row in range(x, min(x + 4, height)):
                        falling = widen(first[1] - first[0], np.float64)
                        q = falling * (n - 3) - widen(first[2], np.float64) * 2
                        c_at, q_at = (0, draw, row, y), (1, draw, row, y)
                        store(sums, c_at, load(sums, c_at, WORDS) + widen(first[0], np.float64))
                        store(sums, q_at, load(sums, q_at, WORDS) + q)
                        first, second, third = second, third, fourth

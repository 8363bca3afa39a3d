"""Σ c and Q of `sums.py`, from bit sets.

Each observation of each column has the set of the observations below it. A point's c is the size
of the intersection of its two sets, so nothing is sorted by x. The sets are made for a few
observations at a time and shared by the whole tile.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..bits import MOST_TALLIES, pair_up, rooms, set_below, settle, tally
from ..jit import helper, kernel
from ..layout import Size, Slowness
from ..vectors import WORDS, full, load, padded, store, widen

_CHUNK = 256  # Words a column: a block of xs and one of ys fit a 32 KB cache.
_MOST_UNROLLED = 8
_MAX_NARROW_N = 512  # A chunk's Σ c (r - 1)(s - 1) fits 32 bits.


def count_sums(xs: Ranks, ys: Ranks, widths: Ints, sums: Floats, k: int = 0) -> None:
    """Fill `sums[0, draw, x, y]` with Σ c and `sums[1]` with Q, exactly for n ≤ 8,192.

    With `k` = 1, Q has 2 Σ c (c - r - s) added, since its ranks are higher by 1 and its n by 2.
    """
    n = xs.shape[2]
    words = padded(n, 32) // 32
    points = min(n, max(8, _CHUNK // words))
    like = np.empty(0, np.int32 if n <= _MAX_NARROW_N else np.float64)
    unrolled = (0,) * words if words <= _MOST_UNROLLED else ()
    _count((n, k, points), rooms(xs, ys, points * (words + 1)), widths, sums, like, unrolled)


def cost(size: Size, slowness: Slowness) -> float:
    words = padded(size.n, 32) / 32
    making = size.columns(16) * (1 + 0.8 * words * slowness.vectors)
    return size.n * (making + size.covered(4, 16) * (0.07 + 0.029 * words) * slowness.counting)


@helper
def _make_sets(rows: Any, draw: int, pairs: Any, run: Any, less: int, sets: Any) -> None:
    """Write, for each observation of a run, its set and then its rank `less` a number."""
    words, (start, count) = pairs.shape[1], run
    for block in range(len(sets)):
        for word in range(words):
            for i in range(count):
                ranks = load(rows, (draw, block, start + i, 0), WORDS)
                below = set_below(pairs, block, word, ranks)
                store(sets, (block, i * (words + 1) + word, 0), below)
        for i in range(count):
            ranks = load(rows, (draw, block, start + i, 0), WORDS)
            store(sets, (block, i * (words + 1) + words, 0), ranks - less)


@helper
def _intersect(
    sets: Any, at: int, slot: int, block: int, start: int, stop: int, unrolled: Any
) -> Any:
    """Count what a block of ys shares with each of four xs, in at most `MOST_TALLIES` words."""
    a = b = c = d = full(WORDS, 0, np.int32)
    for word in range(len(unrolled) or min(MOST_TALLIES, stop - start)):
        k = np.uintp(start + word)
        below = load(sets, (block, k, 0), WORDS)
        a = tally(a, below & sets[at, k, slot])
        b = tally(b, below & sets[at, k, slot + 1])
        c = tally(c, below & sets[at, k, slot + 2])
        d = tally(d, below & sets[at, k, slot + 3])
    return settle(a), settle(b), settle(c), settle(d)


@helper
def _add_point(totals: Any, c: Any, product: Any, like: Any) -> Any:
    inner = widen(c, like.dtype) * widen(product, like.dtype)
    return totals[0] + c, totals[1] + c * c, totals[2] + inner


@helper
def _add_chunk(
    sets: Any, column: int, block: int, count: int, words: int, like: Any, unrolled: Any
) -> Any:
    """Return Σ c, Σ c² and Σ c (r - 1)(s - 1) of a block of ys with each of four columns."""
    at, slot = np.uintp(column // WORDS), column % WORDS
    zero = full(WORDS, 0, np.int32)
    first = second = third = fourth = (zero, zero, full(WORDS, 0, like.dtype))
    for i in range(count):
        k, end = i * (words + 1), i * (words + 1) + words
        a, b, c, d = _intersect(sets, at, slot, block, k, end, unrolled)
        if not len(unrolled):
            for start in range(k + MOST_TALLIES, end, MOST_TALLIES):
                more = _intersect(sets, at, slot, block, start, end, unrolled)
                a, b, c, d = a + more[0], b + more[1], c + more[2], d + more[3]
        last = np.uintp(end)
        s = load(sets, (block, last, 0), WORDS)
        first = _add_point(first, a, s * sets[at, last, slot], like)
        second = _add_point(second, b, s * sets[at, last, slot + 1], like)
        third = _add_point(third, c, s * sets[at, last, slot + 2], like)
        fourth = _add_point(fourth, d, s * sets[at, last, slot + 3], like)
    return first, second, third, fourth


@helper
def _keep(totals: Any, n: int, is_first: bool, sums: Any, draw: int, x: int, y: int) -> None:
    c, squares, inner = totals
    total = widen(c, np.float64)
    q = widen(squares - c, np.float64) * (n - 3) - widen(inner, np.float64) * 2
    if not is_first:
        total += load(sums, (0, draw, x, y), WORDS)
        q += load(sums, (1, draw, x, y), WORDS)
    store(sums, (0, draw, x, y), total)
    store(sums, (1, draw, x, y), q)


@kernel
def _count(form: Any, room: Any, widths: Any, sums: Any, like: Any, unrolled: Any) -> None:
    """`like` has the type of Σ c (r - 1)(s - 1). Any items of `unrolled` count a set's words."""
    (n, k, points), (first_x, rows, pairs, sets) = form, room
    height, words = len(widths), pairs.shape[1]
    for draw in range(len(rows)):
        pair_up(rows, draw, n, pairs)
        for start in range(0, n, points):
            count = min(points, n - start)
            _make_sets(rows, draw, pairs, (start, count), 1 - k, sets)
            for y in range(0, widths[-1], WORDS):
                for x in range(-(first_x % 4), height, 4):
                    if widths[min(x + 3, height - 1)] <= y:
                        continue
                    column, block = first_x + x, y // WORDS
                    a, b, c, d = _add_chunk(sets, column, block, count, words, like, unrolled)
                    for row in range(x, min(x + 4, height)):
                        if row >= 0:
                            _keep(a, n + 2 * k, start == 0, sums, draw, row, y)
                        a, b, c = b, c, d

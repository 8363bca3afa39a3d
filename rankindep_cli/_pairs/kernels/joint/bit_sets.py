"""Σ c and Q of `sums.py`, from bit sets.

Each observation of each column has the set of the observations below it. A point's c is the size
of the intersection of its two sets, so nothing is sorted by x. The sets are made for a few
observations at a time and shared by the whole tile.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..bits import MOST_TALLIES, BitColumns, bit_columns, pair_up, set_below, settle, tally
from ..jit import helper, kernel, unsigned
from ..layout import Size, Slowness
from ..vectors import WORDS, Vector, aligned_empty, full, load, padded, store, widen

_CHUNK = 256  # Words a column: a block of xs and one of ys fit a 32 KB cache.
_MOST_UNROLLED = 8
_MAX_NARROW_N = 512  # A chunk's Σ c (r - 1)(s - 1) fits 32 bits.


class _Chunk(NamedTuple):
    """Room for the sets of a few observations. Its type selects the code that is compiled.

    Attributes:
        sets: `[block, :, lane]`. Each observation has its set's words, and then its rank less 1.
        words: The words in a set.
        unrolled: As many zeros as a set has words, if those are few enough to unroll, or none.
        inner: An empty array of the type in which to add up c (r - 1)(s - 1).
    """

    sets: Ranks
    words: int
    unrolled: tuple[int, ...]
    inner: NDArray


class _Totals(NamedTuple):
    """Σ c, Σ c² and Σ c (r - 1)(s - 1), of one x with a block of ys."""

    c: Vector
    cc: Vector
    inner: Vector


def count_sums(xs: Ranks, ys: Ranks, widths: Ints, sums: Floats, shift: int = 0) -> None:
    """Compute Σ c and Q = Σ c ((n - 3)(c - 1) - 2 (r - 1)(s - 1)), exactly for n ≤ 8,192.

    Args:
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        sums: Planes, of which the first receives Σ c and the second Q.
        shift: With 1, Q's ranks are higher by 1 and its n by 2, which adds 2 Σ c (c - r - s).
    """
    columns = bit_columns(xs, ys)
    n = columns.n
    blocks, words, _ = columns.halves.shape
    at_once = min(n, max(8, _CHUNK // words))
    chunk = _Chunk(
        sets=aligned_empty((blocks, at_once * (words + 1), WORDS), np.int32),
        words=words,
        unrolled=(0,) * words if words <= _MOST_UNROLLED else (),
        inner=np.empty(0, np.int32 if n <= _MAX_NARROW_N else np.float64),
    )
    _count(columns, widths, shift, at_once, chunk, sums)


def cost(size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw."""
    words = padded(size.n, 32) / 32
    making = size.columns(16) * (1 + 0.8 * words * slowness.vectors)
    counting = size.covered(4, 16) * (0.07 + 0.029 * words) * slowness.counting
    return size.n * (making + counting)


@kernel
def _count(
    columns: BitColumns, widths: Ints, shift: int, at_once: int, chunk: _Chunk, sums: Floats
) -> None:
    """Do the work of `count_sums`, for four xs and a block of ys at a time.

    Args:
        columns: The ys and the xs.
        widths, shift, sums: As for `count_sums`.
        at_once: The observations that the chunk has room for.
        chunk: That room.
    """
    n = columns.n
    first_x = columns.first_x
    shifted_n = n + 2 * shift
    height = len(widths)
    for draw in range(len(columns.ranks)):
        pair_up(columns, draw)
        for start in range(0, n, at_once):
            count = min(at_once, n - start)
            is_first = start == 0
            _make_sets(columns, draw, start, count, shift, chunk)
            for y in range(0, widths[-1], WORDS):
                for top in range(-(first_x % 4), height, 4):  # The four must lie in one block.
                    if widths[min(top + 3, height - 1)] <= y:
                        continue
                    of_x0, of_x1, of_x2, of_x3 = _add_up(chunk, count, first_x + top, y // WORDS)
                    _keep(of_x0, shifted_n, is_first, sums, draw, top, y)
                    _keep(of_x1, shifted_n, is_first, sums, draw, top + 1, y)
                    _keep(of_x2, shifted_n, is_first, sums, draw, top + 2, y)
                    _keep(of_x3, shifted_n, is_first, sums, draw, top + 3, y)


@helper
def _make_sets(
    columns: BitColumns, draw: int, start: int, count: int, shift: int, chunk: _Chunk
) -> None:
    """Fill the chunk with `count` observations from `start`."""
    words = chunk.words
    for block in range(len(chunk.sets)):
        for word in range(words):
            for i in range(count):
                ranks = load(columns.ranks, (draw, block, start + i, 0), WORDS)
                below = set_below(columns.halves, block, word, ranks)
                store(chunk.sets, (block, i * (words + 1) + word, 0), below)
        for i in range(count):
            ranks = load(columns.ranks, (draw, block, start + i, 0), WORDS)
            store(chunk.sets, (block, i * (words + 1) + words, 0), ranks - (1 - shift))


@helper
def _add_up(chunk: _Chunk, count: int, column: int, y_block: int) -> tuple[_Totals, ...]:
    """Return the totals over `count` observations, for each of four xs from this `column`."""
    sets = chunk.sets
    x_block = unsigned(column // WORDS)
    x_lane = column % WORDS
    zero = full(WORDS, 0, np.int32)
    of_x0 = of_x1 = of_x2 = of_x3 = _Totals(zero, zero, full(WORDS, 0, chunk.inner.dtype))
    for i in range(count):
        first = i * (chunk.words + 1)
        stop = first + chunk.words
        c0, c1, c2, c3 = _intersect(chunk, x_block, x_lane, y_block, first, stop)
        if len(chunk.unrolled) == 0:
            for start in range(first + MOST_TALLIES, stop, MOST_TALLIES):
                more0, more1, more2, more3 = _intersect(
                    chunk, x_block, x_lane, y_block, start, stop
                )
                c0 += more0
                c1 += more1
                c2 += more2
                c3 += more3
        rank = unsigned(stop)
        s = load(sets, (y_block, rank, 0), WORDS)
        of_x0 = _add_point(of_x0, c0, s * sets[x_block, rank, x_lane], chunk.inner)
        of_x1 = _add_point(of_x1, c1, s * sets[x_block, rank, x_lane + 1], chunk.inner)
        of_x2 = _add_point(of_x2, c2, s * sets[x_block, rank, x_lane + 2], chunk.inner)
        of_x3 = _add_point(of_x3, c3, s * sets[x_block, rank, x_lane + 3], chunk.inner)
    return of_x0, of_x1, of_x2, of_x3


@helper
def _intersect(
    chunk: _Chunk, x_block: int, x_lane: int, y_block: int, start: int, stop: int
) -> tuple[Vector, ...]:
    """Count what the ys share with each of four xs, in at most `MOST_TALLIES` words."""
    sets = chunk.sets
    words = len(chunk.unrolled) or min(MOST_TALLIES, stop - start)
    c0 = c1 = c2 = c3 = full(WORDS, 0, np.int32)
    for word in range(words):
        k = unsigned(start + word)
        below = load(sets, (y_block, k, 0), WORDS)
        c0 = tally(c0, below & sets[x_block, k, x_lane])
        c1 = tally(c1, below & sets[x_block, k, x_lane + 1])
        c2 = tally(c2, below & sets[x_block, k, x_lane + 2])
        c3 = tally(c3, below & sets[x_block, k, x_lane + 3])
    return settle(c0), settle(c1), settle(c2), settle(c3)


@helper
def _add_point(totals: _Totals, c: Vector, product: Vector, like: NDArray) -> _Totals:
    """Add a point whose (r - 1)(s - 1) is `product`. `like` has the type of the inner sum."""
    inner = widen(c, like.dtype) * widen(product, like.dtype)
    return _Totals(totals.c + c, totals.cc + c * c, totals.inner + inner)


@helper
def _keep(totals: _Totals, n: int, is_first: bool, sums: Floats, draw: int, x: int, y: int) -> None:
    """Add a chunk's part of Σ c and Q, if the tile has this x. The first chunk starts them."""
    if 0 <= x < sums.shape[2]:
        sum_c = widen(totals.c, np.float64)
        q = widen(totals.cc - totals.c, np.float64) * (n - 3) - widen(totals.inner, np.float64) * 2
        if not is_first:
            sum_c += load(sums, (0, draw, x, y), WORDS)
            q += load(sums, (1, draw, x, y), WORDS)
        store(sums, (0, draw, x, y), sum_c)
        store(sums, (1, draw, x, y), q)

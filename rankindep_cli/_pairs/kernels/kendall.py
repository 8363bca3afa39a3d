"""Kendall's tau alone, from sign bits.

A column has one bit for each two observations, set when the earlier is the lower. Two columns'
bits differ where they are discordant, so tau is an XOR and a count of bits. The bits are made a
cache-sized chunk at a time and shared by the whole tile, like the panels of a matrix product.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.sums import transpose
from rankindep_cli._pairs.kernels.vectors import (
    LANES,
    aligned_zeros,
    full,
    load,
    padded,
    popcount,
    store,
    where,
    widen,
)

MAX_N = 65_536
_BITS = 16
_CHUNK = 256  # Words a column: 64 columns of them fill a 32 KB cache.


def kendall(
    xs: NDArray[np.int32],
    ys: NDArray[np.int32],
    widths: NDArray[np.int64],
    out: NDArray[np.float64],
) -> None:
    """Fill `out[draw, x, y]` with 1 - 2 discordant / C(n, 2), exactly for n ≤ 65,536."""
    n = xs.shape[2]
    height, width = padded(xs.shape[1]), padded(ys.shape[1])
    _kendall(
        xs,
        ys,
        widths,
        out,
        aligned_zeros((n + _BITS, height + 32), np.uint16),
        aligned_zeros((n + _BITS, width + 32), np.uint16),
        aligned_zeros((height // LANES, min(n, _CHUNK), LANES), np.uint16),
        aligned_zeros((width // LANES, min(n, _CHUNK), LANES), np.uint16),
        aligned_zeros((height, width), np.uint32),
    )


@helper
def _make_words(rows: Any, start: int, first: int, count: int, words: Any) -> None:
    """Set bit j of word k where observation `start + j` is before and below `first + k`."""
    for block in range(len(words)):
        for k in range(count):
            later = load(rows, (first + k, block * LANES), LANES)
            word = full(LANES, 0, np.uint16)
            for j in range(_BITS):
                earlier = load(rows, (start + j, block * LANES), LANES)
                word = where(earlier < later, word + (1 << j), word)
            before = (1 << min(_BITS, first + k - start)) - 1
            store(words, (block, k, 0), word & before)


@helper
def _add(discordant: Any, x: int, y: int, counts: Any) -> None:
    store(discordant, (x, y), load(discordant, (x, y), LANES) + widen(counts, np.uint32))


@helper
def _count_differing(x_words: Any, y_words: Any, count: int, widths: Any, discordant: Any) -> None:
    """Hold four xs against 64 ys at a time. Widths never shrink from one x to the next."""
    for block in range(len(y_words)):
        for x in range(0, len(widths), 4):
            if widths[min(x + 3, len(widths) - 1)] <= block * LANES:
                continue
            x_block, slot = np.uintp(x // LANES), x % LANES
            first = second = third = fourth = full(LANES, 0, np.uint16)
            for k in range(count):
                word = load(y_words, (block, k, 0), LANES)
                first += popcount(word ^ x_words[x_block, k, slot])
                second += popcount(word ^ x_words[x_block, k, slot + 1])
                third += popcount(word ^ x_words[x_block, k, slot + 2])
                fourth += popcount(word ^ x_words[x_block, k, slot + 3])
            _add(discordant, x, block * LANES, first)
            _add(discordant, x + 1, block * LANES, second)
            _add(discordant, x + 2, block * LANES, third)
            _add(discordant, x + 3, block * LANES, fourth)


@kernel
def _kendall(
    xs: Any,
    ys: Any,
    widths: Any,
    out: Any,
    x_rows: Any,
    y_rows: Any,
    x_words: Any,
    y_words: Any,
    discordant: Any,
) -> None:
    draws, height, n = xs.shape
    couples = n * (n - 1) // 2
    for draw in range(draws):
        transpose(xs, draw, x_rows)
        transpose(ys, draw, y_rows)
        for start in range(0, n, _BITS):
            for first in range(start + 1, n, _CHUNK):
                count = min(_CHUNK, n - first)
                _make_words(x_rows, start, first, count, x_words)
                _make_words(y_rows, start, first, count, y_words)
                _count_differing(x_words, y_words, count, widths, discordant)
        for x in range(height):
            for y in range(0, discordant.shape[1], 8):
                against = widen(load(discordant, (x, y), 8), np.float64)
                store(out, (draw, x, y), (against * -2 + couples) / couples)
                store(discordant, (x, y), full(8, 0, np.uint32))

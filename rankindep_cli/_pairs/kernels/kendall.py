"""Kendall's tau alone, from sign bits.

A column has one bit for each two observations, set when the one is below the other. Two columns'
bits differ where they are discordant, so tau is an XOR and a count of bits. The bits are made a
cache-sized chunk at a time and shared by the whole tile, like the panels of a matrix product.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.costs import Size, Slowness
from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.layout import set_rooms
from rankindep_cli._pairs.kernels.sums import ABOVE_ALL, pair_up, set_below
from rankindep_cli._pairs.kernels.vectors import (
    MOST_TALLIES,
    WORDS,
    full,
    load,
    settle,
    store,
    tally,
    widen,
)

MAX_N = ABOVE_ALL
_RUN = 2 * MOST_TALLIES
_CHUNK = 4 * _RUN  # Words a column: a block of xs and one of ys fit a 32 KB cache.


def kendall(
    xs: NDArray[np.int32],
    ys: NDArray[np.int32],
    widths: NDArray[np.int64],
    out: NDArray[np.float64],
) -> None:
    """Fill `out[draw, x, y]`, all zeros, with 1 - 2 discordant / C(n, 2), exactly to `MAX_N`."""
    _kendall(xs.shape[2], *set_rooms(xs, _CHUNK), *set_rooms(ys, _CHUNK), widths, out)


def cost(size: Size, slowness: Slowness) -> float:
    words = size.n * (size.n + 4) / 64
    making = size.columns(16) * (0.85 * words * slowness.vectors + 0.5 * size.n)
    return making + size.covered(4, 16) * (1 + 0.028 * words * slowness.counting)


@helper
def _make_words(n: int, rows: Any, draw: int, pairs: Any, word: int, i: int, words: Any) -> Any:
    """Fill a chunk, from observation i's couples with `word`. Return its length and the next two.

    Of the couples inside a word, observation k takes the 16 after it, round the circle. So k and
    k + 16 share one word. Every second word is stored as its XOR with the one before.
    """
    count = 0
    while count < _CHUNK and 32 * word < n:
        for block in range(len(words)):
            bits = set_below(pairs, block, word, load(rows, (draw, block, i, 0), WORDS))
            if i < 32 * word + 32:
                k = i % 16
                low = set_below(pairs, block, word, load(rows, (draw, block, i - 16, 0), WORDS))
                bits = low & 0x1FFFE << k | bits & ~(0x1FFFF << k)
            if count % 2:
                bits = bits ^ load(words, (block, count - 1, 0), WORDS)
            else:
                store(words, (block, count + 1, 0), bits)
            store(words, (block, count, 0), bits)
        count += 1
        i += 1
        if i == max(n, min(32 * word + 32, n + 16)):
            word += 1
            i = 32 * word + 16
    return count, word, i


@helper
def _add_two(ones: Any, twos: Any, first: Any, both: Any) -> Any:
    """Add two words to `ones`, given the first and their XOR, and count the carries."""
    return ones ^ both, tally(twos, first ^ both & (first ^ ones))


@helper
def _count_differing(
    x_words: Any, y_words: Any, count: int, widths: Any, out: Any, draw: int
) -> None:
    """Hold four xs against a block of ys at a time."""
    height = len(widths)
    zero = full(WORDS, 0, np.int32)
    for block in range(len(y_words)):
        y = block * WORDS
        for x in range(0, height, 4):
            if widths[min(x + 3, height - 1)] <= y:
                continue
            at, slot = np.uintp(x // WORDS), x % WORDS
            a = b = c = d = a1 = b1 = c1 = d1 = zero
            for start in range(0, count, _RUN):
                a2 = b2 = c2 = d2 = zero
                for half in range(start // 2, (min(start + _RUN, count) + 1) // 2):
                    k, l = np.uintp(2 * half), np.uintp(2 * half + 1)  # noqa: E741
                    u, v = load(y_words, (block, k, 0), WORDS), load(y_words, (block, l, 0), WORDS)
                    a1, a2 = _add_two(a1, a2, u ^ x_words[at, k, slot], v ^ x_words[at, l, slot])
                    b1, b2 = _add_two(
                        b1, b2, u ^ x_words[at, k, slot + 1], v ^ x_words[at, l, slot + 1]
                    )
                    c1, c2 = _add_two(
                        c1, c2, u ^ x_words[at, k, slot + 2], v ^ x_words[at, l, slot + 2]
                    )
                    d1, d2 = _add_two(
                        d1, d2, u ^ x_words[at, k, slot + 3], v ^ x_words[at, l, slot + 3]
                    )
                a, b, c, d = a + settle(a2), b + settle(b2), c + settle(c2), d + settle(d2)
            for row in range(x, min(x + 4, height)):
                discordant = widen(a + a + settle(tally(zero, a1)), np.float64)
                store(out, (draw, row, y), load(out, (draw, row, y), WORDS) + discordant)
                a, b, c, a1, b1, c1 = b, c, d, b1, c1, d1


@kernel
def _kendall(
    n: int,
    x_rows: Any,
    x_pairs: Any,
    x_words: Any,
    y_rows: Any,
    y_pairs: Any,
    y_words: Any,
    widths: Any,
    out: Any,
) -> None:
    couples = n * (n - 1) // 2
    for draw in range(len(out)):
        pair_up(x_rows, draw, n, x_pairs)
        pair_up(y_rows, draw, n, y_pairs)
        word, i = 0, 16
        while 32 * word < n:
            _make_words(n, x_rows, draw, x_pairs, word, i, x_words)
            count, word, i = _make_words(n, y_rows, draw, y_pairs, word, i, y_words)
            _count_differing(x_words, y_words, count, widths, out, draw)
        for x in range(len(widths)):
            for y in range(0, widths[x], 8):
                store(out, (draw, x, y), (load(out, (draw, x, y), 8) * -2 + couples) / couples)

"""Kendall's tau alone, from sign bits.

A column has one bit for each two observations, set when the one is below the other. Two columns'
bits differ where they are discordant, so tau is an XOR and a count of bits. The bits are made a
cache-sized chunk at a time and shared by the whole tile, like the panels of a matrix product.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..bits import ABOVE_ALL, MOST_TALLIES, add_two_bits, pair_up, rooms, set_below, settle, tally
from ..jit import helper, kernel
from ..layout import Size, Slowness
from ..vectors import WORDS, full, load, store, widen

MAX_N = ABOVE_ALL
_RUN = 2 * MOST_TALLIES
_CHUNK = 4 * _RUN  # Words a column: a block of xs and one of ys fit a 32 KB cache.


def kendall(xs: Ranks, ys: Ranks, widths: Ints, out: Floats) -> None:
    """Fill `out[draw, x, y]` with 1 - 2 discordant / C(n, 2), exactly for n ≤ 32,767."""
    out.view(np.uint8).fill(0)
    _kendall(xs.shape[2], *rooms(xs, ys, _CHUNK), widths, out)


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
    count, next_word, next_i = 0, word, i
    for block in range(len(words)):
        count, next_word, next_i = 0, word, i
        while count < _CHUNK and 32 * next_word < n:
            ranks = load(rows, (draw, block, next_i, 0), WORDS)
            bits = set_below(pairs, block, next_word, ranks)
            if next_i < 32 * next_word + 32:
                ranks, k = load(rows, (draw, block, next_i - 16, 0), WORDS), next_i % 16
                other = set_below(pairs, block, next_word, ranks)
                bits = other & 0x1FFFE << k | bits & ~(0x1FFFF << k)
            if count % 2:
                bits = bits ^ load(words, (block, count - 1, 0), WORDS)
            else:
                store(words, (block, count + 1, 0), bits)
            store(words, (block, count, 0), bits)
            count += 1
            next_i += 1
            if next_i == max(n, min(32 * next_word + 32, n + 16)):
                next_word += 1
                next_i = 32 * next_word + 16
    return count, next_word, next_i


@helper
def _add_two(counts: Any, words: Any, at: int, k: int, slot: int, first: Any, both: Any) -> Any:
    """Add the differences in words k and k + 1 to a word of ones, and count only the carries."""
    own = full(WORDS, words[at, k + np.uintp(1), slot], np.int32)
    ones, carries = add_two_bits(counts[0], first ^ words[at, k, slot], both, own)
    return ones, tally(counts[1], carries)


@helper
def _count_differing(
    first_x: int, words: Any, count: int, widths: Any, out: Any, draw: int
) -> None:
    """Hold four xs against a block of ys at a time."""
    height = len(widths)
    zero = full(WORDS, 0, np.int32)
    for y in range(0, widths[-1], WORDS):
        block = y // WORDS
        for x in range(-(first_x % 4), height, 4):
            if widths[min(x + 3, height - 1)] <= y:
                continue
            at, slot = np.uintp((first_x + x) // WORDS), (first_x + x) % WORDS
            a = b = c = d = (zero, zero)
            e = f = g = h = zero
            for start in range(0, count, _RUN):
                for half in range(start // 2, (min(start + _RUN, count) + 1) // 2):
                    k = np.uintp(2 * half)
                    first = load(words, (block, k, 0), WORDS)
                    both = load(words, (block, k + np.uintp(1), 0), WORDS)
                    a = _add_two(a, words, at, k, slot, first, both)
                    b = _add_two(b, words, at, k, slot + 1, first, both)
                    c = _add_two(c, words, at, k, slot + 2, first, both)
                    d = _add_two(d, words, at, k, slot + 3, first, both)
                e, f, g, h = e + settle(a[1]), f + settle(b[1]), g + settle(c[1]), h + settle(d[1])
                a, b, c, d = (a[0], zero), (b[0], zero), (c[0], zero), (d[0], zero)
            for row in range(x, min(x + 4, height)):
                if row >= 0:
                    discordant = widen(e + e + settle(tally(zero, a[0])), np.float64)
                    store(out, (draw, row, y), load(out, (draw, row, y), WORDS) + discordant)
                a, b, c, e, f, g = b, c, d, f, g, h


@kernel
def _kendall(
    n: int, first_x: int, rows: Any, pairs: Any, words: Any, widths: Any, out: Any
) -> None:
    couples = n * (n - 1) // 2
    for draw in range(len(out)):
        pair_up(rows, draw, n, pairs)
        word, i = 0, 16
        while 32 * word < n:
            count, word, i = _make_words(n, rows, draw, pairs, word, i, words)
            _count_differing(first_x, words, count, widths, out, draw)
        for x in range(len(widths)):
            for y in range(0, widths[x], 8):
                store(out, (draw, x, y), (load(out, (draw, x, y), 8) * -2 + couples) / couples)

"""Kendall's tau alone, from sign bits.

A column has one bit for each couple, set when the one observation is below the other. Two columns'
bits differ where they are discordant, so tau is an XOR and a count of bits. The bits are made a
cache-sized chunk at a time and shared by the whole tile, like the panels of a matrix product.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..bits import (
    ABOVE_ALL,
    MOST_TALLIES,
    BitColumns,
    add_two_bits,
    bit_columns,
    pair_up,
    set_below,
    settle,
    tally,
)
from ..jit import helper, kernel, unsigned
from ..layout import Size, Slowness
from ..vectors import WORDS, Vector, add_to, aligned_empty, full, load, store, widen

MAX_N = ABOVE_ALL
_RUN = 2 * MOST_TALLIES  # Two words make one tally.
_CHUNK = 4 * _RUN  # Words a column: a block of xs and one of ys fit a 32 KB cache.


class _Count(NamedTuple):
    """A count of bits: the bits that are set in `ones`, plus twice the `tally` in `twos`."""

    ones: Vector
    twos: Vector


def kendall(xs: Ranks, ys: Ranks, widths: Ints, out: Floats) -> None:
    """Compute tau = 1 - 2 discordant / C(n, 2), exactly for n ≤ 32,767.

    Args:
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        out: The plane to fill.
    """
    columns = bit_columns(xs, ys)
    blocks = columns.ranks.shape[1]
    chunk = aligned_empty((blocks, _CHUNK, WORDS), np.int32)
    out.view(np.uint8).fill(0)
    _kendall(columns, chunk, widths, out)


def cost(size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw."""
    words = size.n * (size.n + 4) / 64
    making = size.columns(16) * (0.85 * words * slowness.vectors + 0.5 * size.n)
    counting = size.covered(4, 16) * (1 + 0.028 * words * slowness.counting)
    return making + counting


@kernel
def _kendall(columns: BitColumns, chunk: Ranks, widths: Ints, out: Floats) -> None:
    """Count the discordant couples in `out`, which starts at 0, and then turn them into tau.

    Args:
        columns: The ys and the xs.
        chunk: `[block, word, lane]`, room for the bits of some couples.
        widths, out: As for `kendall`.
    """
    n = columns.n
    couples = n * (n - 1) // 2
    for draw in range(len(out)):
        pair_up(columns, draw)
        word = 0
        i = 16
        while 32 * word < n:
            length, word, i = _fill_chunk(columns, draw, word, i, chunk)
            _count_discordant(chunk, length, columns.first_x, widths, out, draw)
        for x in range(len(widths)):
            for y in range(0, widths[x], 8):
                discordant = load(out, (draw, x, y), 8)
                store(out, (draw, x, y), (discordant * -2 + couples) / couples)


@helper
def _fill_chunk(
    columns: BitColumns, draw: int, first_word: int, first_i: int, chunk: Ranks
) -> tuple[int, int, int]:
    """Write the next couples' bits. Return the words written, and the `word` and i to go on from.

    The observations are taken 32 to a `word`, and each later observation i meets all 32 at once.
    Of the couples inside a word, observation k takes the 16 after it, round the circle. So k and
    k + 16 share one word of bits. Every second word is stored as its XOR with the one before.
    """
    n = columns.n
    length = 0
    word = first_word
    i = first_i
    for block in range(len(chunk)):
        length = 0
        word = first_word
        i = first_i
        while length < _CHUNK and 32 * word < n:
            word_end = 32 * word + 32
            ranks = load(columns.ranks, (draw, block, i, 0), WORDS)
            bits = set_below(columns.halves, block, word, ranks)
            if i < word_end:
                k = i % 16
                ranks = load(columns.ranks, (draw, block, i - 16, 0), WORDS)
                bits_of_k = set_below(columns.halves, block, word, ranks)
                bits = (bits_of_k & (0x1FFFE << k)) | (bits & ~(0x1FFFF << k))
            if length % 2:
                bits = bits ^ load(chunk, (block, length - 1, 0), WORDS)
            else:  # Should this word be the last, the one that it is counted with is empty.
                store(chunk, (block, length + 1, 0), bits)
            store(chunk, (block, length, 0), bits)
            length += 1
            i += 1
            if i == max(n, min(word_end, n + 16)):
                word += 1
                i = 32 * word + 16
    return length, word, i


@helper
def _count_discordant(
    chunk: Ranks, length: int, first_x: int, widths: Ints, out: Floats, draw: int
) -> None:
    """Add to `out[draw]` the bits that differ in `length` words, for four xs at a time."""
    height = len(widths)
    zero = full(WORDS, 0, np.int32)
    for y in range(0, widths[-1], WORDS):
        y_block = y // WORDS
        for top in range(-(first_x % 4), height, 4):  # The four must lie in one block.
            if widths[min(top + 3, height - 1)] <= y:
                continue
            x_block = unsigned((first_x + top) // WORDS)
            x_lane = (first_x + top) % WORDS
            count0 = count1 = count2 = count3 = _Count(zero, zero)
            twos0 = twos1 = twos2 = twos3 = zero
            for start in range(0, length, _RUN):
                stop = min(start + _RUN, length)
                for half in range(start // 2, (stop + 1) // 2):
                    k = unsigned(2 * half)
                    y_first = load(chunk, (y_block, k, 0), WORDS)
                    y_xor = load(chunk, (y_block, k + unsigned(1), 0), WORDS)
                    count0 = _add_two(count0, y_first, y_xor, chunk, x_block, k, x_lane)
                    count1 = _add_two(count1, y_first, y_xor, chunk, x_block, k, x_lane + 1)
                    count2 = _add_two(count2, y_first, y_xor, chunk, x_block, k, x_lane + 2)
                    count3 = _add_two(count3, y_first, y_xor, chunk, x_block, k, x_lane + 3)
                twos0 += settle(count0.twos)
                twos1 += settle(count1.twos)
                twos2 += settle(count2.twos)
                twos3 += settle(count3.twos)
                count0 = _Count(count0.ones, zero)
                count1 = _Count(count1.ones, zero)
                count2 = _Count(count2.ones, zero)
                count3 = _Count(count3.ones, zero)
            _add_count(count0.ones, twos0, out, draw, top, y)
            _add_count(count1.ones, twos1, out, draw, top + 1, y)
            _add_count(count2.ones, twos2, out, draw, top + 2, y)
            _add_count(count3.ones, twos3, out, draw, top + 3, y)


@helper
def _add_two(
    count: _Count, y_first: Vector, y_xor: Vector, chunk: Ranks, x_block: int, k: int, x_lane: int
) -> _Count:
    """Count the bits in which one x differs from a block of ys, in words k and k + 1."""
    x_first = chunk[x_block, k, x_lane]
    x_xor = full(WORDS, chunk[x_block, k + unsigned(1), x_lane], np.int32)
    ones, carries = add_two_bits(count.ones, y_first ^ x_first, y_xor, x_xor)
    return _Count(ones, tally(count.twos, carries))


@helper
def _add_count(ones: Vector, twos: Vector, out: Floats, draw: int, x: int, y: int) -> None:
    """Add a finished count to the ys from `out[draw, x, y]` on, if the tile has this x."""
    if 0 <= x < out.shape[1]:
        count = twos + twos + settle(tally(full(WORDS, 0, np.int32), ones))
        add_to(out, (draw, x, y), widen(count, np.float64))

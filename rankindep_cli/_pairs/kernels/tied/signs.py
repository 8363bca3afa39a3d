"""Kendall's numerator from masked sign bits, for short columns and small groups.

A column has two bits for each couple of a group: whether its values differ, with neither a gap,
and whether the earlier is the lower. With `both` the AND of two columns' first bits, the numerator
is count(both) - 2 count(both AND the XOR of the second bits).
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from ..bits import MOST_TALLIES, settle, tally
from ..jit import helper, kernel, unsigned
from ..layout import Size, Slowness, in_lanes, side_by_side
from ..vectors import SHORTS, Vector, add_to, aligned_zeros, full, load, store, where, widen

_CHUNK = 3 * MOST_TALLIES  # Words a column: a block of both kinds stays in a 32 KB cache.
_DIFFERS, _RISES = range(2)  # The kinds of bit.
_START, _STOP = range(2)  # The fields of a group.


class _Tallies(NamedTuple):
    """Of the couples that are untied in both columns, and of those among them that disagree."""

    untied: Vector
    discordant: Vector


def add_numerators(
    xs: Ranks, ys: Ranks, groups: Ints, levels: int, widths: Ints, out: Floats
) -> None:
    """Add Σ sign(x[i] - x[j]) sign(y[i] - y[j]) over the couples of some groups, exactly for any n.

    Args:
        xs, ys: `[draw, column, row]`, codes with -1 at a gap.
        groups: `[group, 2]`, the start and the stop of each. None has fewer than two rows.
        levels: More than any code.
        widths: For each x, the number of its ys.
        out: The plane to add to.
    """
    dtype = np.int16 if levels < 2**15 else np.int32
    columns, first_x = side_by_side(xs, ys)
    codes = in_lanes(columns, SHORTS, dtype)
    chunk = aligned_zeros((codes.shape[1], _CHUNK, 2, SHORTS), np.uint32)
    _add(codes, first_x, groups, np.iinfo(dtype).max, widths, chunk, out)


def cost(size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw of a group of `size.n` rows."""
    couples = size.n * (size.n - 1) / 2
    making = (couples + 12 * size.n) * 0.06 * size.columns(32) * slowness.vectors
    counting = couples * 0.0025 * size.covered(2, 32) * slowness.counting
    return making + counting


@kernel
def _add(
    codes: Integers,
    first_x: int,
    groups: Ints,
    top: int,
    widths: Ints,
    chunk: Integers,
    out: Floats,
) -> None:
    """Pack the couples (j, i) of one group after another into words, and count a chunk at a time.

    Args:
        codes: The ys and then the xs, `in_lanes`.
        first_x: The place of the first x among them.
        groups, widths, out: As for `add_numerators`.
        top: The largest number of the codes' type.
        chunk: `[block, word, kind of bit, lane]`, room for the bits.
    """
    for draw in range(len(out)):
        group = 0
        j = groups[0, _START]
        i = j + 1
        while group < len(groups):
            filled = 0
            while filled < 32 * _CHUNK and group < len(groups):
                taken = min(16, i - j, 32 - filled % 32)
                _append(codes, draw, i, j, taken, top, chunk, filled // 32)
                filled += taken
                j += taken
                if j == i:
                    i += 1
                    j = groups[group, _START]
                if i == groups[group, _STOP]:
                    group += 1
                    j = groups[min(group, len(groups) - 1), _START]
                    i = j + 1

            last_word = (filled - 1) // 32
            new_bits = (1 << (filled - 32 * last_word)) - 1
            for block in range(len(chunk)):  # The last word still has bits of an earlier chunk.
                place = (block, last_word, _DIFFERS, 0)
                store(chunk, place, load(chunk, place, SHORTS) & new_bits)
            _count(chunk, last_word + 1, first_x, widths, out, draw)


@helper
def _append(
    codes: Integers, draw: int, i: int, first: int, taken: int, top: int, chunk: Integers, word: int
) -> None:
    """Shift the couples of row i with `taken` rows from `first`, at most 16, into a word."""
    for block in range(len(chunk)):
        # A gap is -1, so nothing is below it. Where it is to be the lower, it is made `top`.
        later = load(codes, (draw, block, i, 0), SHORTS)
        later_or_top = where(later < 0, full(SHORTS, top, codes.dtype), later)
        rises = falls = full(SHORTS, 0, np.uint16)
        bit = full(SHORTS, 1, np.uint16)
        for j in range(first, first + taken):
            earlier = load(codes, (draw, block, j, 0), SHORTS)
            earlier_or_top = earlier & top
            rises = where(earlier_or_top < later, rises | bit, rises)
            falls = where(later_or_top < earlier, falls | bit, falls)
            bit += bit
        _shift_in(chunk, block, word, _DIFFERS, taken, rises | falls)
        _shift_in(chunk, block, word, _RISES, taken, rises)


@helper
def _shift_in(chunk: Integers, block: int, word: int, kind: int, taken: int, bits: Vector) -> None:
    place = (block, word, kind, 0)
    store(chunk, place, (load(chunk, place, SHORTS) << taken) | widen(bits, np.uint32))


@helper
def _count(
    chunk: Integers, length: int, first_x: int, widths: Ints, out: Floats, draw: int
) -> None:
    """Add to `out[draw]` the numerators of `length` words, for two xs at a time."""
    height = len(widths)
    zero = full(SHORTS, 0, np.int32)
    for y in range(0, widths[-1], SHORTS):
        y_block = y // SHORTS
        for x in range(-(first_x % 2), height, 2):  # The two must lie in one block.
            if widths[min(x + 1, height - 1)] <= y:
                continue
            x_block = unsigned((first_x + x) // SHORTS)
            x_lane = (first_x + x) % SHORTS
            sum0 = sum1 = zero
            for start in range(0, length, MOST_TALLIES):
                of_x0 = of_x1 = _Tallies(zero, zero)
                for k in range(unsigned(start), unsigned(min(start + MOST_TALLIES, length))):
                    differs = load(chunk, (y_block, k, _DIFFERS, 0), SHORTS)
                    rises = load(chunk, (y_block, k, _RISES, 0), SHORTS)
                    of_x0 = _compare(of_x0, differs, rises, chunk, x_block, k, x_lane)
                    of_x1 = _compare(of_x1, differs, rises, chunk, x_block, k, x_lane + 1)
                sum0 += settle(of_x0.untied) - settle(of_x0.discordant) * 2
                sum1 += settle(of_x1.untied) - settle(of_x1.discordant) * 2
            if x >= 0:
                add_to(out, (draw, x, y), widen(sum0, np.float64))
            if x + 1 < height:
                add_to(out, (draw, x + 1, y), widen(sum1, np.float64))


@helper
def _compare(
    tallies: _Tallies,
    differs: Vector,
    rises: Vector,
    chunk: Integers,
    x_block: int,
    word: int,
    x_lane: int,
) -> _Tallies:
    """Tally one x's word against the same word of a block of ys."""
    untied = differs & chunk[x_block, word, _DIFFERS, x_lane]
    discordant = untied & (rises ^ chunk[x_block, word, _RISES, x_lane])
    return _Tallies(tally(tallies.untied, untied), tally(tallies.discordant, discordant))

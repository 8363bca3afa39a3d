"""Kendall's numerator from masked sign bits, for short columns and small groups.

A column has two bits for each couple of a group: whether its values differ, with neither a gap,
and whether the earlier is the lower. With `both` the AND of two columns' first bits, the numerator
is count(both) - 2 count(both AND the XOR of the second bits). It is exact for any n.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..bits import MOST_TALLIES, settle, tally
from ..jit import helper, kernel
from ..layout import Size, Slowness, in_lanes, side_by_side
from ..vectors import SHORTS, aligned_zeros, full, load, store, where, widen

_CHUNK = 3 * MOST_TALLIES  # Words a column: a block of both kinds stays in a 32 KB cache.
_DIFFERS, _RISES = 0, 1


def add_numerators(
    xs: Ranks, ys: Ranks, groups: Ints, levels: int, widths: Ints, out: Floats
) -> None:
    """Add the couples within each of `groups[k] = (start, stop)`. Codes are below `levels`."""
    dtype = np.int16 if levels < 2**15 else np.int32
    columns, first_x = side_by_side(xs, ys)
    rows = in_lanes(columns, SHORTS, dtype)
    words = aligned_zeros((rows.shape[1], _CHUNK, 2, SHORTS), np.uint32)
    _add(first_x, rows, groups, np.iinfo(dtype).max, widths, out, words)


def cost(size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw of a group of `size.n` rows."""
    couples = size.n * (size.n - 1) / 2
    making = (couples + 12 * size.n) * 0.06 * size.columns(32) * slowness.vectors
    return making + couples * 0.0025 * size.covered(2, 32) * slowness.counting


@helper
def _append(
    rows: Any, draw: int, i: int, first: int, taken: int, top: int, words: Any, k: int
) -> None:
    """Shift the couples of row i with `taken` rows from `first`, at most 16, into word k."""
    for block in range(len(words)):
        later = load(rows, (draw, block, i, 0), SHORTS)
        ceiling = where(later < 0, full(SHORTS, top, rows.dtype), later)
        rises = falls = full(SHORTS, 0, np.uint16)
        bit = full(SHORTS, 1, np.uint16)
        for j in range(first, first + taken):
            earlier = load(rows, (draw, block, j, 0), SHORTS)
            rises = where(earlier & top < later, rises | bit, rises)  # A gap, -1, becomes `top`.
            falls = where(ceiling < earlier, falls | bit, falls)
            bit += bit
        _shift_in(words, (block, k, _DIFFERS, 0), taken, rises | falls)
        _shift_in(words, (block, k, _RISES, 0), taken, rises)


@helper
def _shift_in(words: Any, place: Any, taken: int, bits: Any) -> None:
    store(words, place, load(words, place, SHORTS) << taken | widen(bits, np.uint32))


@helper
def _compare(counts: Any, differs: Any, rises: Any, words: Any, at: int, k: int, slot: int) -> Any:
    """Add one x's word to the counts of the couples that both have, and that are discordant."""
    both = differs & words[at, k, _DIFFERS, slot]
    return tally(counts[0], both), tally(counts[1], both & (rises ^ words[at, k, _RISES, slot]))


@helper
def _count(first_x: int, words: Any, count: int, widths: Any, out: Any, draw: int) -> None:
    """Hold two xs against a block of ys at a time."""
    height, zero = len(widths), full(SHORTS, 0, np.int32)
    for y in range(0, widths[-1], SHORTS):
        block = y // SHORTS
        for x in range(-(first_x % 2), height, 2):
            if widths[min(x + 1, height - 1)] <= y:
                continue
            at, slot = np.uintp((first_x + x) // SHORTS), (first_x + x) % SHORTS
            first = second = zero
            for start in range(0, count, MOST_TALLIES):
                a = b = (zero, zero)
                for k in range(np.uintp(start), np.uintp(min(start + MOST_TALLIES, count))):
                    differs = load(words, (block, k, _DIFFERS, 0), SHORTS)
                    rises = load(words, (block, k, _RISES, 0), SHORTS)
                    a = _compare(a, differs, rises, words, at, k, slot)
                    b = _compare(b, differs, rises, words, at, k, slot + 1)
                first += settle(a[0]) - settle(a[1]) * 2
                second += settle(b[0]) - settle(b[1]) * 2
            for row in range(x, min(x + 2, height)):
                if row >= 0:
                    place = (draw, row, y)
                    store(out, place, load(out, place, SHORTS) + widen(first, np.float64))
                first = second


@kernel
def _add(first_x: int, rows: Any, groups: Any, top: int, widths: Any, out: Any, words: Any) -> None:
    """Pack the couples (j, i) of one group after another into words, a chunk at a time."""
    for draw in range(len(out)):
        group, j = 0, groups[0, 0]
        i = j + 1
        while group < len(groups):
            filled = 0
            while filled < 32 * _CHUNK and group < len(groups):
                taken = min(16, i - j, 32 - filled % 32)
                _append(rows, draw, i, j, taken, top, words, filled // 32)
                filled += taken
                j += taken
                if j == i:
                    i, j = i + 1, groups[group, 0]
                if i == groups[group, 1]:
                    group += 1
                    j = groups[min(group, len(groups) - 1), 0]
                    i = j + 1
            last, used = (filled - 1) // 32, (filled - 1) % 32 + 1
            for block in range(len(words)):  # The last word still has bits of an earlier chunk.
                place = (block, last, _DIFFERS, 0)
                store(words, place, load(words, place, SHORTS) & (1 << used) - 1)
            _count(first_x, words, last + 1, widths, out, draw)

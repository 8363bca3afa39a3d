"""Kendall's numerator from masked sign bits, for short columns and small groups.

A column has two bits for each couple of a group: whether its values differ, with neither a gap,
and whether the earlier is the lower. With `both` the AND of two columns' first bits, the numerator
is count(both) - 2 count(both AND the XOR of the second bits). It is exact for any n.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.layout import in_lanes
from rankindep_cli._pairs.kernels.vectors import (
    MOST_TALLIES,
    SHORTS,
    aligned_zeros,
    full,
    load,
    padded,
    settle,
    store,
    tally,
    where,
    widen,
)

_CHUNK = 3 * MOST_TALLIES  # Words a column: a block of both kinds stays in a 32 KB cache.
_DIFFERS, _RISES = 0, 1


def add_numerators(
    xs: NDArray[np.int32],
    ys: NDArray[np.int32],
    groups: NDArray[np.int64],
    levels: int,
    widths: NDArray[np.int64],
    out: NDArray[np.float64],
) -> None:
    """Add the couples within each of `groups[k] = (start, stop)`. Codes are below `levels`."""
    dtype = np.int16 if levels < 2**15 else np.int32
    x_rows, y_rows = in_lanes(xs, SHORTS, dtype), in_lanes(ys, SHORTS, dtype)
    x_words, y_words = (
        aligned_zeros((rows.shape[1], _CHUNK, 2, SHORTS), np.uint32) for rows in (x_rows, y_rows)
    )
    _add(x_rows, y_rows, groups, np.iinfo(dtype).max, widths, out, x_words, y_words)


def cost(n: int, couples: float, height: int, width: int) -> float:
    """Return the nanoseconds of one draw of a tile."""
    across, down = padded(width, 32), padded(height, 32)
    return (couples + 8 * n) * 0.03 * (across + down) + couples * 0.0019 * padded(
        height, 2
    ) * across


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
        differs, rising = (block, k, _DIFFERS, 0), (block, k, _RISES, 0)
        store(
            words, differs, load(words, differs, SHORTS) << taken | widen(rises | falls, np.uint32)
        )
        store(words, rising, load(words, rising, SHORTS) << taken | widen(rises, np.uint32))


@helper
def _count(x_words: Any, y_words: Any, count: int, widths: Any, out: Any, draw: int) -> None:
    """Hold two xs against a block of ys at a time."""
    height = len(widths)
    for block in range(len(y_words)):
        y = block * SHORTS
        for x in range(0, height, 2):
            if widths[min(x + 1, height - 1)] <= y:
                continue
            at, slot = np.uintp(x // SHORTS), np.uintp(x % SHORTS)
            beside = slot + np.uintp(1)
            first = second = full(SHORTS, 0, np.int32)
            for start in range(0, count, MOST_TALLIES):
                both = against = both_2 = against_2 = full(SHORTS, 0, np.int32)
                for k in range(np.uintp(start), np.uintp(min(start + MOST_TALLIES, count))):
                    differs = load(y_words, (block, k, _DIFFERS, 0), SHORTS)
                    rises = load(y_words, (block, k, _RISES, 0), SHORTS)
                    shared = differs & x_words[at, k, _DIFFERS, slot]
                    both = tally(both, shared)
                    against = tally(against, shared & (rises ^ x_words[at, k, _RISES, slot]))
                    shared = differs & x_words[at, k, _DIFFERS, beside]
                    both_2 = tally(both_2, shared)
                    against_2 = tally(against_2, shared & (rises ^ x_words[at, k, _RISES, beside]))
                first += settle(both) - settle(against) * 2
                second += settle(both_2) - settle(against_2) * 2
            for row in range(x, min(x + 2, height)):
                store(
                    out,
                    (draw, row, y),
                    load(out, (draw, row, y), SHORTS) + widen(first, np.float64),
                )
                first = second


@kernel
def _add(
    x_rows: Any,
    y_rows: Any,
    groups: Any,
    top: int,
    widths: Any,
    out: Any,
    x_words: Any,
    y_words: Any,
) -> None:
    for draw in range(len(out)):
        group, j = 0, groups[0, 0]
        i = j + 1
        while group < len(groups):
            filled = 0
            while filled < 32 * _CHUNK and group < len(groups):
                taken = min(16, i - j, 32 - filled % 32)
                _append(x_rows, draw, i, j, taken, top, x_words, filled // 32)
                _append(y_rows, draw, i, j, taken, top, y_words, filled // 32)
                filled += taken
                j += taken
                if j == i:
                    i, j = i + 1, groups[group, 0]
                if i == groups[group, 1]:
                    group += 1
                    j = groups[min(group, len(groups) - 1), 0]
                    i = j + 1
            last, used = (filled - 1) // 32, (filled - 1) % 32 + 1
            for block in range(
                len(y_words)
            ):  # The last word's high bits are from an earlier chunk.
                place = (block, last, _DIFFERS, 0)
                store(y_words, place, load(y_words, place, SHORTS) & (1 << used) - 1)
            _count(x_words, y_words, last + 1, widths, out, draw)

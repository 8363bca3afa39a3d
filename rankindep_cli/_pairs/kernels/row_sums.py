"""Each row's sums of signs against the other rows of a pair, exactly at any n.

Let a[i, j] be the sign of x[i] - x[j] and b[i, j] that of y, for two rows of one group that have
both values. The rows are taken in order of x, and a table holds the sum of b so far for every level
of y. That takes O(n log n) a pair. With few levels, equal rows are taken as one.
"""

from typing import Any

import numpy as np

from .jit import helper
from .vectors import aligned_zeros, full, load, padded, store

_LANES, _TOP_LANES = 16, 32  # A tier of the table has one hexadecimal digit of the level.
# What is kept for each shared row of a group: its codes, Σ a b, Σ a, Σ b, Σ |a|, Σ |b| and a count.
X, Y, AB, A, B, X_UNTIED, Y_UNTIED, WEIGHT = range(8)
_TOP, _COUNT = 7, 8  # The table's last rows have the highest digit, and the rows at each level.


def sign_table(levels: int, n: int) -> tuple[Any, ...]:
    """Return room for the table, a run of signs, and its tiers. As a tuple, they are unrolled."""
    kind, tiers = np.int16 if n < 2**15 else np.int32, ((levels - 1).bit_length() - 2) // 4
    signs = np.sign(np.arange(-_TOP_LANES, _TOP_LANES)).astype(kind)
    return aligned_zeros((_COUNT + 1, padded(levels + 1)), kind), signs, (0,) * max(tiers, 1)


@helper
def gather(columns: Any, x: int, y: int, group: int, rows: Any) -> Any:
    """Copy a group's shared rows in order of x, and count them."""
    (codes, orders, bounds), m = columns, np.uint64(0)
    for k in range(np.uint64(bounds[group]), np.uint64(bounds[group + 1])):
        row = np.uint32(orders[x, k])
        if codes[x, row] | codes[y, row] >= 0:
            rows[X, m], rows[Y, m], m = codes[x, row], codes[y, row], m + np.uint64(1)
    return np.int64(m)


@helper
def by_cells(xs: Any, ys: Any, height: int, width: int, rows: Any) -> tuple[int, int]:
    """Fill in the sums for each cell of the table of levels. Count the rows, and the cells in use.

    The table's first row and column are for the gaps. It is summed up in both directions.
    """
    cells, last, used = rows[X], (height - 1) * width, 0
    for k in range(last + width):
        cells[k] = 0
    for row in range(np.uint64(len(xs))):
        cells[np.uint64((xs[row] + 1) * width + ys[row] + 1)] += 1
    for i in range(height):
        along = 0
        for k in range(i * width, (i + 1) * width):
            along += cells[k] * (k > i * width)
            cells[k] = along + cells[k - width] if i else 0
    m = cells[last + width - 1]
    for i in range(width, last + width, width):
        low, high = cells[i - 1], cells[i + width - 1]
        for j in range(1, width):
            left, right, k = cells[last + j - 1], cells[last + j], i + j
            main, cross = cells[k] + cells[k - width - 1], cells[k - 1] + cells[k - width]
            rows[AB, used] = main + cross - low - high - left - right + m
            rows[A, used], rows[X_UNTIED, used] = low + high - m, m - high + low
            rows[B, used], rows[Y_UNTIED, used] = left + right - m, m - right + left
            rows[WEIGHT, used] = main - cross
            used += main > cross
    return m, used


@helper
def sum_signs(rows: Any, m: int, levels: int, parts: Any) -> None:
    """Fill in the sums of m rows, which are in order of x."""
    table, top = parts[0], cleared(parts, levels)
    xs, ys, sums, i, one = rows[X], rows[Y], rows[AB], np.uint64(0), np.uint64(1)
    for k in range(np.uint64(m)):
        rows[A, k], rows[X_UNTIED, k], rows[WEIGHT, k] = 2 * np.int64(k) + 1 - m, m - 1, 1
    xs[m] = xs[m + 1] = -1
    while xs[i] >= 0:
        while xs[i] != xs[i + one]:  # A row adds nothing at its own level.
            sums[i] = 2 * sum_at(parts, ys[i])
            top = add_row(parts, top, ys[i])
            i += one
        start = i
        while xs[i] == xs[start] >= 0:
            sums[i] = sum_at(parts, ys[i])
            i += one
        for k in range(start, i):
            top = add_row(parts, top, ys[k])
        for k in range(start, i):
            sums[k] += sum_at(parts, ys[k])
            rows[A, k], rows[X_UNTIED, k] = np.int64(start + i) - m, m - np.int64(i - start)
    for level in range(0, levels, _LANES):  # The lowest tier takes in the others.
        others = sum_at(parts, level) - table[0, level]
        store(table, (0, level), load(table, (0, level), _LANES) + others)
    for k in range(np.uint64(m)):
        y = np.uint32(ys[k])
        rows[B, k], rows[Y_UNTIED, k] = table[0, y], m - table[_COUNT, y]
    for k in range(0, m, 8):
        store(sums, k, load(sums, k, 8) - load(rows, (B, k), 8))


@helper
def cleared(parts: Any, levels: int) -> Any:
    """Empty a `sign_table`, and return its top tier."""
    (table, _, tiers), top = parts, full(_TOP_LANES, 0, parts[0].dtype)
    for tier in range(len(tiers)):
        for level in range(np.uint64((levels - 1 >> 4 * tier | 15) + 1)):
            table[tier, level] = table[_COUNT, level] = 0
    store(table, (_TOP, 0), top)
    return top


@helper
def sum_at(parts: Any, y: int) -> int:
    (table, _, tiers), total, digits = parts, 0, np.uint64(np.uint32(y))
    for tier in range(np.uint64(len(tiers))):
        total, digits = total + table[tier, digits], digits >> np.uint64(4)
    return total + table[_TOP, digits]


@helper
def add_row(parts: Any, top: Any, y: int) -> Any:
    """Add the sign of each level less y, in the one tier where their digits first differ.

    Every row changes the `top` tier, so that is also kept in a register, and returned.
    """
    table, signs, tiers = parts
    table[_COUNT, np.uint32(y)] += 1
    for tier in range(len(tiers)):
        place, more = (tier, y & -_LANES), load(signs, _TOP_LANES - (y & 15), _LANES)
        store(table, place, load(table, place, _LANES) + more)
        y >>= 4
    top += load(signs, _TOP_LANES - y, _TOP_LANES)
    store(table, (_TOP, 0), top)
    return top

"""Tau-b or rho of chosen pairs, and how much it moves when each row in turn is left out.

Let a[i, j] be the sign of x[i] - x[j] and b[i, j] that of y, for two rows of one group that have
both values. A row's part in tau-b is its sums of a b, |a| and |b| over the other rows. The rows are
taken in order of x, and a table holds the sum of b so far for every level of y. That takes
O(n log n) a pair, and all counts are exact at any n.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats
from .bits import count_bits
from .jit import helper, kernel
from .sums import FIRST_EIGHT, add_lanes
from .vectors import aligned_zeros, full, greater, lesser, load, padded, root, store, where, widen

_LANES, _TOP_LANES = 16, 32  # A tier of the table has one hexadecimal digit of the level.
# What is kept for each shared row of a group: its codes, Σ a b, Σ a, Σ b, Σ |a| and Σ |b|.
_X, _Y, _AB, _A, _B, _X_UNTIED, _Y_UNTIED = range(7)
_MOST_FOR_BITS = 32_000  # Rows up to which a pair without ties or gaps goes by `_untied`.
_TOP, _COUNT = 7, 8  # The table's last rows have the highest digit, and the rows at each level.


def jackknife(
    columns: tuple[NDArray[Any], ...], a: NDArray[np.integer], b: NDArray[np.integer], is_rho: bool
) -> Floats:
    """Return `[field, pair]`. `columns` are codes, the orders that sort each group, and its bounds.

    `_nulls/strength.py` names the fields. A coefficient that a row's loss leaves undefined is 0.
    """
    (codes, orders, bounds), n, ys = columns, columns[0].shape[1], np.unique(b)[:, None]
    highest = int(codes[ys, orders[ys, bounds[1:] - 1]].max())
    tiers = (0,) * max((highest.bit_length() - 2) // 4, 1)  # As a tuple, they are unrolled.
    kind = np.int16 if n < 2**15 else np.int32
    signs = np.sign(np.arange(-_TOP_LANES, _TOP_LANES)).astype(kind)
    work = np.empty((7, n + 8), np.int32), aligned_zeros((_COUNT + 1, padded(n + 1)), kind)
    bits = np.empty(n // 64 + 1, np.uint64), np.arange(n // 64 + _TOP_LANES, dtype=kind)
    ends, out = np.array([a, b, np.argsort(a)], np.int32), np.empty((8, len(a)))
    _jackknife(columns, ends, is_rho, (signs, *work, np.empty((4, n + 8)), bits, tiers), out)
    return out


@helper
def _gather(columns: Any, x: int, y: int, group: int, rows: Any) -> Any:
    """Copy a group's shared rows in order of x. Count them, and y's levels."""
    (codes, orders, bounds), m = columns, np.uint64(0)
    for k in range(np.uint64(bounds[group]), np.uint64(bounds[group + 1])):
        row = np.uint32(orders[x, k])
        if codes[x, row] | codes[y, row] >= 0:
            rows[_X, m], rows[_Y, m], m = codes[x, row], codes[y, row], m + np.uint64(1)
    return np.int64(m), codes[y, orders[y, bounds[group + 1] - 1]] + 1


@helper
def _sum_signs(rows: Any, m: int, levels: int, signs: Any, table: Any, tiers: int) -> None:
    """Fill in the sums of m rows, which are in order of x."""
    for tier in range(tiers):
        for level in range(np.uint64((levels - 1 >> 4 * tier | 15) + 1)):
            table[tier, level] = table[_COUNT, level] = 0
    top = full(_TOP_LANES, 0, table.dtype)
    store(table, (_TOP, 0), top)
    xs, ys, sums, i, one = rows[_X], rows[_Y], rows[_AB], np.uint64(0), np.uint64(1)
    for k in range(np.uint64(m)):
        rows[_A, k], rows[_X_UNTIED, k] = 2 * np.int64(k) + 1 - m, m - 1
    xs[m] = xs[m + 1] = -1
    while xs[i] >= 0:
        while xs[i] != xs[i + one]:  # A row adds nothing at its own level.
            sums[i] = 2 * _sum_at(table, ys[i], tiers)
            top = _add(table, top, ys[i], tiers, signs)
            i += one
        start = i
        while xs[i] == xs[start] >= 0:
            sums[i] = _sum_at(table, ys[i], tiers)
            i += one
        for k in range(start, i):
            top = _add(table, top, ys[k], tiers, signs)
        for k in range(start, i):
            sums[k] += _sum_at(table, ys[k], tiers)
            rows[_A, k], rows[_X_UNTIED, k] = np.int64(start + i) - m, m - np.int64(i - start)
    for k in range(np.uint64(m)):
        rows[_B, k] = every = _sum_at(table, ys[k], tiers)
        sums[k], rows[_Y_UNTIED, k] = sums[k] - every, m - table[_COUNT, np.uint32(ys[k])]
    for k in range(7):  # Rows of zeros fill the last vector, and add nothing.
        store(rows, (k, m), full(8, 0, np.int32))


@helper
def _sum_at(table: Any, y: int, tiers: int) -> int:
    total, digits = 0, np.uint64(np.uint32(y))
    for tier in range(np.uint64(tiers)):
        total, digits = total + table[tier, digits], digits >> np.uint64(4)
    return total + table[_TOP, digits]


@helper
def _add(table: Any, top: Any, y: int, tiers: int, signs: Any) -> Any:
    """Add the sign of each level less y, in the one tier where their digits first differ.

    Every row changes the `top` tier, so that is also kept in a register, and returned.
    """
    table[_COUNT, np.uint32(y)] += 1
    for tier in range(tiers):
        place, more = (tier, y & -_LANES), load(signs, _TOP_LANES - (y & 15), _LANES)
        store(table, place, load(table, place, _LANES) + more)
        y >>= 4
    top += load(signs, _TOP_LANES - y, _TOP_LANES)
    store(table, (_TOP, 0), top)
    return top


@helper
def _moments(rows: Any, m: int, code: int, untied: int, lost: Any, at: Any) -> Any:
    """Return the sums of a column's Σ |a|, its square, (Σ a)² and (Σ a)³. Copy Σ |a| to `lost`."""
    sizes = squares = second = third = full(8, 0, np.float64)
    for i in range(0, m, 8):
        size = widen(load(rows, (untied, i), 8), np.float64)
        below = widen(load(rows, (code, i), 8), np.float64)
        store(lost, (at[0], at[1] + i), size)
        sizes, squares = sizes + size, squares + size * size
        second, third = second + below * below, third + below * below * below
    return add_lanes(sizes), add_lanes(squares), add_lanes(second), add_lanes(third)


@helper
def _untied(rows: Any, n: int, table: Any, bits: Any, places: Any) -> tuple[float, float]:
    """Return tau and its variance, several times sooner, for ranks s without ties in x's order.

    The r-th row, with c rows below it in both, has Σ a b = 4 c + n - 1 - 2 r - 2 s. `bits` has the
    ranks so far, and the table's first row counts those in the earlier words.
    """
    total = squares = 0
    for k in range(len(bits)):
        bits[k] = table[0, k] = 0
    s, next_s, top = rows[_Y, 0], rows[_Y, 1], full(_TOP_LANES, 0, table.dtype)
    for r in range(n):
        later_s = rows[_Y, np.uint64(r + 2)]  # Read early, so that no store holds it up.
        word, bit = np.uint32(s >> 6), np.uint64(1) << np.uint64(s & 63)
        below = table[0, word] + count_bits(bits[word] & bit - np.uint64(1))
        part = 4 * below + n - 1 - 2 * (r + s)
        total, squares = total + part, squares + part * part
        bits[word] |= bit
        top += greater(lesser(load(places, 0, _TOP_LANES) - word, 1), 0)
        store(table, (0, 0), top)
        for first in range(_TOP_LANES, len(bits), _TOP_LANES):
            is_later = greater(lesser(load(places, first, _TOP_LANES) - word, 1), 0)
            store(table, (0, first), load(table, (0, first), _TOP_LANES) + is_later)
        s, next_s = next_s, later_s
    spread = (squares - total / n * total) / ((n - 1) * (n - 2) / 2) ** 2
    return total / (n * (n - 1)), spread * (n - 1) / n


@helper
def _add_moved(rows: Any, m: int, levels: int, code: int, other: int, lost: Any, at: int) -> None:
    """Add to each row i the Σ a[j, i] B[j] by which rho's numerator falls as the ranks close up."""
    for level in range(levels + 1):
        lost[3, level] = 0
    for i in range(m):
        lost[3, rows[code, i] + 1] += rows[other, i]
    for level in range(levels):
        lost[3, level + 1] += lost[3, level]
    for i in range(m):  # The B add up to 0.
        lost[0, at + i] -= lost[3, rows[code, i]] + lost[3, rows[code, i] + 1]


@kernel
def _jackknife(columns: Any, ends: Any, is_rho: bool, work: Any, out: Any) -> None:
    """`lost[:3, row]` is what the numerator and the two norms lose without that row."""
    (codes, orders, bounds), (signs, rows, table, lost, bits, tiers) = columns, work
    n, zero = codes.shape[1], full(8, 0, np.float64)
    for pair in ends[2]:  # In this order, x is often still in the cache.
        x, y, used, groups = np.uint64(ends[0, pair]), np.uint64(ends[1, pair]), 0, 0
        is_untied = codes[x, orders[x, -1]] == codes[y, orders[y, -1]] == n - 1
        if is_untied and not is_rho and 2 < n <= _MOST_FOR_BITS:
            for k in range(np.uint64(n)):
                rows[_Y, k] = codes[y, np.uint32(orders[x, k])]
            value, variance = _untied(rows, n, table, bits[0], bits[1])
            null = 2 * (2 * n + 5) / (9 * n * (n - 1))
            for k, field in enumerate((value, variance, null, n - 1.0, 1 / n, 0.0, 0.0, 1.0)):
                out[k, pair] = field
            continue
        total = x_norm = y_norm = null = couples = x_all = y_all = x_squares = y_squares = 0.0
        aa_all = bb_all = x_cubes = y_cubes = 0.0
        for group in range(len(bounds) - 1):
            m, levels = _gather(columns, x, y, group, rows)
            if m < 2:
                continue
            _sum_signs(rows, m, levels, signs, table, len(tiers))
            u, x_square, aa, x_cube = _moments(rows, m, _A, _X_UNTIED, lost, (1, used))
            w, y_square, bb, y_cube = _moments(rows, m, _B, _Y_UNTIED, lost, (2, used))
            x_squares, y_squares = x_squares + x_square, y_squares + y_square
            x_cubes, y_cubes = x_cubes + x_cube, y_cubes + y_cube
            aa_all, bb_all = aa_all + aa, bb_all + bb
            couples, x_all, y_all = couples + m * (m - 1.0), x_all + u, y_all + w
            if is_rho:  # A group of m rows has the weight 1 / (m + 1)².
                ab = 0.0
                for i in range(m):
                    ab += 1.0 * rows[_A, i] * rows[_B, i]
                    lost[0, used + i] = 1.0 * rows[_A, i] * rows[_B, i] - rows[_AB, i]
                _add_moved(rows, m, rows[_X, m - 1] + 1, _X, _B, lost, used)
                _add_moved(rows, m, levels, _Y, _A, lost, used)
                s, u, w = ab / (m + 1) ** 2, aa / (m + 1) ** 2, bb / (m + 1) ** 2
                for i in range(used, used + m):
                    lost[0, i] = s - (ab - lost[0, i]) / m**2
                    lost[1, i] = u - (aa - lost[1, i] * (2 * m - 1 - lost[1, i])) / m**2
                    lost[2, i] = w - (bb - lost[2, i] * (2 * m - 1 - lost[2, i])) / m**2
                null += u * w / (m - 1)
            else:  # Daniels's variance. A couple was counted from both its ends.
                null += ((aa - u) * (bb - w) / max(m - 2, 1) + u * w / 2) / (m * (m - 1.0))
                twice = zero
                for i in range(0, m, 8):
                    part = widen(load(rows, (_AB, i), 8), np.float64)
                    store(lost, (0, used + i), part)
                    twice += part
                s, u, w = add_lanes(twice) / 2, u / 2, w / 2
            total, x_norm, y_norm = total + s, x_norm + u, y_norm + w
            used, groups = used + m, groups + 1
        value = total / np.sqrt(x_norm * y_norm)
        sums = spread = zero
        for i in range(0, used, 8):
            x_left, y_left = (
                zero + x_norm - load(lost, (1, i), 8),
                zero + y_norm - load(lost, (2, i), 8),
            )
            left = (zero + total - load(lost, (0, i), 8)) / root(x_left * y_left)
            change = where(zero + 1e-9 < lesser(x_left, y_left), left, 0) - value
            change = where(load(FIRST_EIGHT, 0, 8) < used - i, change, 0)
            sums, spread = sums + change, spread + change * change
        mean, squares = add_lanes(sums), add_lanes(spread)
        out[0, pair], out[1, pair] = value, (squares - mean * mean / used) * (used - 1) / used
        out[2, pair], out[3, pair] = null / (x_norm * y_norm), used - groups
        out[4, pair] = x_squares / x_all**2 if x_all <= y_all else y_squares / y_all**2
        out[5, pair] = 1 - min(x_all, y_all) / couples
        out[6, pair] = x_cubes * y_cubes / (aa_all * bb_all * np.sqrt(aa_all * bb_all))
        out[7, pair] = np.sqrt(min(x_norm, y_norm) / max(x_norm, y_norm))

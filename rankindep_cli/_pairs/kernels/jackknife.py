"""Tau-b or rho of chosen pairs, and how much it moves when each row in turn is left out.

A row's part in tau-b is its sums of a b, |a| and |b| over the other rows, as in `row_sums.py`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats
from . import row_sums, vectors
from .jit import helper, kernel
from .joint.tree import empty_tree, sweep
from .row_sums import AB, WEIGHT, X_UNTIED, Y_UNTIED, A, B, X, Y
from .sums import add_lanes
from .vectors import full, lesser, load, root, store, where, widen

_MOST_UNTIED = 2_000_000  # Rows up to which the sum of squares in `_untied` fits 64 bits.


def jackknife(
    columns: tuple[NDArray[Any], ...], a: NDArray[np.integer], b: NDArray[np.integer], is_rho: bool
) -> Floats:
    """Return `[field, pair]`. `columns` are codes, the orders that sort each group, and its bounds.

    `_laws/strength.py` names the fields. A coefficient that a row's loss leaves undefined is 0.
    """
    (codes, orders, bounds), n, ys = columns, columns[0].shape[1], np.unique(b)[:, None]
    highest = int(codes[ys, orders[ys, bounds[1:] - 1]].max())
    rows, lost = np.empty((8, n + 8), np.int32), np.empty((5, n + 8))
    work = rows, lost, row_sums.sign_table(highest + 1, n), empty_tree(n, "uint32")
    ends, out = np.array([a, b, np.argsort(a)], np.int32), np.empty((8, len(a)))
    _jackknife(columns, ends, is_rho, work, out)
    return out


@helper
def _moments(rows: Any, size: int, lost: Any, at: int) -> Any:
    """Return the sum of Σ a b, and for x and for y those of Σ |a|, its square, (Σ a)² and (Σ a)³.

    Copy Σ a b, Σ |a|, Σ |b| and the weights to `lost`.
    """
    store(rows, (WEIGHT, size), full(8, 0, np.int32))  # These fill the last vector.
    zero = total = u1 = u2 = a2 = a3 = w1 = w2 = b2 = b3 = full(8, 0, np.float64)
    for i in range(0, size, 8):
        a, b, ab = _floats(rows, A, i), _floats(rows, B, i), _floats(rows, AB, i)
        u, w, t = _floats(rows, X_UNTIED, i), _floats(rows, Y_UNTIED, i), _floats(rows, WEIGHT, i)
        for k, each in enumerate((ab, u, w, t)):
            store(lost, (k, at + i), each)
        u1, u2, a2, a3 = u1 + u * t, u2 + u * t * u, a2 + a * t * a, a3 + a * t * a * a
        w1, w2, b2, b3 = w1 + w * t, w2 + w * t * w, b2 + b * t * b, b3 + b * t * b * b
        total += ab * t
    store(lost, (3, at + size), zero)
    of_x = add_lanes(u1), add_lanes(u2), add_lanes(a2), add_lanes(a3)
    return add_lanes(total), of_x, (add_lanes(w1), add_lanes(w2), add_lanes(b2), add_lanes(b3))


@helper
def _floats(rows: Any, k: int, i: int) -> Any:
    return widen(load(rows, (k, i), 8), np.float64)


@helper
def _untied(rows: Any, n: int, tree: Any) -> tuple[float, float]:
    """Return tau and its variance, twice as soon, for ranks s without ties in x's order.

    The r-th row, with c rows below it in both, has Σ a b = 4 c + n - 1 - 2 r - 2 s.
    """
    sweep(n, rows[Y], tree, (1, 0), rows[AB])
    total = squares = 0
    for r in range(np.uint64(n)):
        part = 4 * rows[AB, r] + n - 1 - 2 * (np.int64(r) + rows[Y, r])
        total, squares = total + part, squares + part * part
    spread = (squares - total / n * total) / ((n - 1) * (n - 2) / 2) ** 2
    return total / (n * (n - 1)), spread * (n - 1) / n


@helper
def _add_moved(rows: Any, m: int, levels: int, code: int, other: int, lost: Any, at: int) -> None:
    """Add to each row i the Σ a[j, i] B[j] by which rho's numerator falls as the ranks close up."""
    for level in range(levels + 1):
        lost[4, level] = 0
    for i in range(m):
        lost[4, rows[code, i] + 1] += rows[other, i]
    for level in range(levels):
        lost[4, level + 1] += lost[4, level]
    for i in range(m):  # The B add up to 0.
        lost[0, at + i] -= lost[4, rows[code, i]] + lost[4, rows[code, i] + 1]


@kernel
def _jackknife(columns: Any, ends: Any, is_rho: bool, work: Any, out: Any) -> None:
    """`lost[:3, row]` is what the numerator and the two norms lose without that row."""
    (codes, orders, bounds), (rows, lost, table, tree) = columns, work
    n, zero = codes.shape[1], full(8, 0, np.float64)
    for turn, pair in enumerate(ends[2]):  # In this order, x is often still in the cache.
        next_y = ends[1, ends[2, min(turn + 1, ends.shape[1] - 1)]]
        vectors.prefetch(orders, (next_y, n - 1))
        for k in range(0, min(n, 1024), 16):
            vectors.prefetch(codes, (next_y, k))
        x, y, used, groups, shared = np.uint64(ends[0, pair]), np.uint64(ends[1, pair]), 0, 0, 0
        is_untied = codes[x, orders[x, -1]] == codes[y, orders[y, -1]] == n - 1
        if is_untied and not is_rho and 2 < n <= _MOST_UNTIED:
            for k in range(np.uint64(n)):
                rows[Y, k] = codes[y, np.uint32(orders[x, k])]
            value, variance = _untied(rows, n, tree)
            null = 2 * (2 * n + 5) / (9 * n * (n - 1))
            for k, field in enumerate((value, variance, null, n - 1.0, 1 / n, 0.0, 0.0, 1.0)):
                out[k, pair] = field
            continue
        total = x_norm = y_norm = null = couples = x_all = y_all = x_squares = y_squares = 0.0
        aa_all = bb_all = x_cubes = y_cubes = 0.0
        for group in range(len(bounds) - 1):
            start, stop = bounds[group], bounds[group + 1]
            height, width = codes[x, orders[x, stop - 1]] + 2, codes[y, orders[y, stop - 1]] + 2
            if height * width <= stop - start and not is_rho:
                xs, ys = codes[x, start:stop], codes[y, start:stop]
                m, size = row_sums.by_cells(xs, ys, height, width, rows)
            else:
                m = size = row_sums.gather(columns, x, y, group, rows)
                row_sums.sum_signs(rows, m, width - 1, table)
            if m < 2:
                continue
            twice, of_x, of_y = _moments(rows, size, lost, used)
            (u, x_square, aa, x_cube), (w, y_square, bb, y_cube) = of_x, of_y
            x_squares, y_squares = x_squares + x_square, y_squares + y_square
            x_cubes, y_cubes = x_cubes + x_cube, y_cubes + y_cube
            aa_all, bb_all = aa_all + aa, bb_all + bb
            couples, x_all, y_all = couples + m * (m - 1.0), x_all + u, y_all + w
            if is_rho:  # A group of m rows has the weight 1 / (m + 1)².
                ab = 0.0
                for i in range(m):
                    ab += 1.0 * rows[A, i] * rows[B, i]
                    lost[0, used + i] = 1.0 * rows[A, i] * rows[B, i] - rows[AB, i]
                _add_moved(rows, m, height - 1, X, B, lost, used)
                _add_moved(rows, m, width - 1, Y, A, lost, used)
                s, u, w = ab / (m + 1) ** 2, aa / (m + 1) ** 2, bb / (m + 1) ** 2
                for i in range(used, used + m):
                    lost[0, i] = s - (ab - lost[0, i]) / m**2
                    lost[1, i] = u - (aa - lost[1, i] * (2 * m - 1 - lost[1, i])) / m**2
                    lost[2, i] = w - (bb - lost[2, i] * (2 * m - 1 - lost[2, i])) / m**2
                null += u * w / (m - 1)
            else:  # Daniels's variance. A couple was counted from both its ends.
                null += ((aa - u) * (bb - w) / max(m - 2, 1) + u * w / 2) / (m * (m - 1.0))
                s, u, w = twice / 2, u / 2, w / 2
            total, x_norm, y_norm = total + s, x_norm + u, y_norm + w
            used, groups, shared = used + size, groups + 1, shared + m
        value = total / np.sqrt(x_norm * y_norm)
        sums = spread = zero
        for i in range(0, used, 8):
            x_left = zero + x_norm - load(lost, (1, i), 8)
            y_left = zero + y_norm - load(lost, (2, i), 8)
            left = (zero + total - load(lost, (0, i), 8)) / root(x_left * y_left)
            change = where(zero + 1e-9 < lesser(x_left, y_left), left, 0) - value
            weight = load(lost, (3, i), 8)
            change = where(zero < weight, change, 0)
            sums, spread = sums + change * weight, spread + change * weight * change
        mean, squares = add_lanes(sums), add_lanes(spread)
        out[0, pair], out[1, pair] = value, (squares - mean * mean / shared) * (shared - 1) / shared
        out[2, pair], out[3, pair] = null / (x_norm * y_norm), shared - groups
        out[4, pair] = x_squares / x_all**2 if x_all <= y_all else y_squares / y_all**2
        out[5, pair] = 1 - min(x_all, y_all) / couples
        out[6, pair] = x_cubes * y_cubes / (aa_all * bb_all * np.sqrt(aa_all * bb_all))
        out[7, pair] = np.sqrt(min(x_norm, y_norm) / max(x_norm, y_norm))

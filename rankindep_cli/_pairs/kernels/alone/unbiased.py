"""Leung and Drton's W for rho-hat, tau* and D, eight pairs at a time.

W is the mean of h(A) h(B) over disjoint k-subsets A and B, where h is the coefficient of a subset
alone. By inclusion and exclusion, the sum over disjoint A and B is Σ (-1)^|S| h_S², over all
subsets S of at most k points, where h_S adds up h(A) over the A that contain S. The h_S are exact
in float64 at any n that can be afforded; the sums of their squares round to 1e-16.
"""

from math import comb
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..jit import helper, kernel
from ..sums import invert
from ..vectors import aligned_zeros, full, load, store, where


def unbiased_square(k: int, xs: Ranks, ys: Ranks, widths: Ints, out: Floats) -> None:
    """Fill `out[draw, x, y]` with W for k = 3 (rho-hat, O(n²)), 4 (tau*) or 5 (D, O(n^k))."""
    n = xs.shape[2]
    s = aligned_zeros((n, 8), np.float64)
    if k == 3:
        _rho_hat(xs, ys, widths, out, s, aligned_zeros((n, 8), np.float64))
    else:
        choose = np.array([[comb(i, j) for j in range(k + 1)] for i in range(n + 1)])
        starts = np.cumsum([0, *choose[n, :k]])
        totals = aligned_zeros((starts[-1], 8), np.float64)
        _by_subsets(xs, ys, widths, out, s, choose, starts, totals)
    out /= float(comb(n, k) * comb(n - k, k))


@helper
def _gather(ys: Any, draw: int, first: int, order: Any, s: Any) -> None:
    for slot in range(8):
        y = min(first + slot, ys.shape[1] - 1)
        for r in range(len(order)):
            s[r, slot] = ys[draw, y, order[r]]


@helper
def _sign(a: Any, b: Any) -> Any:
    """Return the sign of a - b."""
    return where(a < b, full(8, -1, np.float64), where(b < a, full(8, 1, np.float64), 0))


@helper
def _rho_hat_disjoint(s: Any, across: Any) -> Any:
    """Return V² - Σ g² + Σ H² / 2 - C(n, 3), with H the h_S of two points and g that of one.

    With a and b the signs of the differences in x and y, H takes M[i, j] = Σ_k a[k, i] b[k, j].
    `across[j]` holds M[i, j] as i advances, and `down` holds M[j, i] as j does.
    """
    n = len(s)
    zero = full(8, 0, np.float64)
    for j in range(n):  # Before any point is passed, a[k, ·] = 1 for every k.
        store(across, (j, 0), load(s, (j, 0), 8) * -2 + (n - 1))
    v = g_squares = h_squares = zero
    for i in range(n):
        s_i = load(s, (i, 0), 8)
        down = s_i * -2 + (n - 1)
        g = zero
        for j in range(n):
            s_j = load(s, (j, 0), 8)
            b = _sign(s_i, s_j)
            m = load(across, (j, 0), 8) - b
            store(across, (j, 0), m - b)
            down += b
            if j != i:
                a = 1.0 if j < i else -1.0
                h = (s_i - s_j) * a + b * (i - j - 2 * a) + (m + down) * 0.5
                g += h
                h_squares += h * h
            down += b
        v += g
        g_squares += g * g
    return v * v / 36 - g_squares / 4 + h_squares / 2 - n * (n - 1) * (n - 2) // 6


@kernel
def _rho_hat(xs: Any, ys: Any, widths: Any, out: Any, s: Any, across: Any) -> None:
    order = np.empty(len(s), np.uint32)
    for draw in range(xs.shape[0]):
        for x in range(xs.shape[1]):
            invert(xs, draw, x, order)
            for y in range(0, widths[x], 8):
                _gather(ys, draw, y, order, s)
                store(out, (draw, x, y), _rho_hat_disjoint(s, across))


@helper
def _h(s: Any, first: int, rest: Any, k: int) -> Any:
    """Return tau* of four points or D of five: `first`, then `rest[1:k]`, in the order of x.

    Both are 1 when the two left points lie below the two right ones or above them, and otherwise
    -1/2. D is 0 unless the middle point in x is also the middle one in y.
    """
    a, b = load(s, (first, 0), 8), load(s, (rest[1], 0), 8)
    c, d = load(s, (rest[k - 2], 0), 8), load(s, (rest[k - 1], 0), 8)
    one, less = full(8, 1, np.float64), full(8, -0.5, np.float64)
    if k == 4:
        below = where(a < b, b, a) < where(c < d, c, d)
        above = where(c < d, d, c) < where(a < b, a, b)
        return where(below, one, where(above, one, less))
    middle = load(s, (rest[2], 0), 8)
    left = where(a < middle, one, 0) + where(b < middle, one, 0) - 1
    right = where(c < middle, one, 0) + where(d < middle, one, 0) - 1
    return where((left + right) * (left + right) < 0.5, left * left * 1.5 + less, 0)


@helper
def _spread(size: int, s: Any, choose: Any, starts: Any, totals: Any, scratch: Any) -> Any:
    """Return Σ h_S² over the subsets of this size, and add each h_S to its subsets one smaller.

    Subsets are numbered in colexicographic order, so those that differ in their first point
    alone are neighbours. `rest[1:size]` holds the other points, and `rest[size]` is n.
    """
    k = choose.shape[1] - 1
    rest, without = scratch[0], scratch[1]
    for m in range(size):
        rest[m] = m
    rest[size] = len(s)
    squares = full(8, 0, np.float64)
    number = starts[size]
    while True:
        without_first = starts[size - 1]
        for m in range(1, size):
            without_first += choose[rest[m], m]
            without[m] = starts[size - 1]
            for other in range(1, size):
                if other != m:
                    without[m] += choose[rest[other], other + (other < m)]
        total = load(totals, (without_first, 0), 8)
        for first in range(rest[1]):
            if size == k:
                h = _h(s, first, rest, k)
            else:  # Each k-subset reached S once through each of its k - size other points.
                h = load(totals, (number + first, 0), 8) / (k - size)
            squares += h * h
            total += h
            for m in range(1, size):
                store(totals, (without[m] + first, 0), load(totals, (without[m] + first, 0), 8) + h)
        store(totals, (without_first, 0), total)
        number += rest[1]
        m = 1
        while m < size and rest[m] + 1 == rest[m + 1]:
            rest[m] = m
            m += 1
        if m == size:
            return squares
        rest[m] += 1


@kernel
def _by_subsets(
    xs: Any, ys: Any, widths: Any, out: Any, s: Any, choose: Any, starts: Any, totals: Any
) -> None:
    k = choose.shape[1] - 1
    order, scratch = np.empty(len(s), np.uint32), np.zeros((2, k + 1), np.int64)
    for draw in range(xs.shape[0]):
        for x in range(xs.shape[1]):
            invert(xs, draw, x, order)
            for y in range(0, widths[x], 8):
                _gather(ys, draw, y, order, s)
                disjoint = full(8, 0, np.float64)
                for number in range(len(totals)):
                    store(totals, (number, 0), disjoint)
                for size in range(k, 0, -1):
                    sign = 1 - 2 * (size % 2)
                    disjoint += _spread(size, s, choose, starts, totals, scratch) * sign
                whole = load(totals, (0, 0), 8) / k
                store(out, (draw, x, y), disjoint + whole * whole)

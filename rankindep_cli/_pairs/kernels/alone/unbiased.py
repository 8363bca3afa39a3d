"""Leung and Drton's W for rho-hat, tau* and D, eight pairs at a time.

W is the mean of h(A) h(B) over disjoint k-subsets A and B, where h is the coefficient of a subset
alone. By inclusion and exclusion, the sum over disjoint A and B is Σ (-1)^|S| h_S², over all
subsets S of at most k points, where h_S adds up h(A) over the A that contain S.
"""

from math import comb
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from ..jit import helper, kernel
from ..sums import invert
from ..vectors import Vector, add_to, aligned_zeros, full, greater, lesser, load, store, where


class _Subsets(NamedTuple):
    """The subsets of fewer than k points, numbered by size and then in colexicographic order.

    Those that differ in their first point alone are thus neighbours.

    Attributes:
        choose: `[i, j]` is C(i, j), for j up to k.
        starts: For each size, the number of its first subset.
        totals: `[subset, lane]`, room for the sums of h.
        points: Room for one subset's points, in order, and then n.
        without: Room for the numbers of the subsets that lack one of those points.
    """

    choose: Ints
    starts: Ints
    totals: Floats
    points: Ints
    without: Ints


def unbiased_square(k: int, xs: Ranks, ys: Ranks, widths: Ints, out: Floats) -> None:
    """Compute W = Σ (-1)^|S| h_S² / (C(n, k) C(n - k, k)).

    The h_S are exact in float64 at any n that can be afforded. The sums of their squares round to
    1e-16.

    Args:
        k: 3 for rho-hat, which takes O(n²). 4 for tau* and 5 for D, which take O(n^k).
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        out: The plane to fill.
    """
    n = xs.shape[2]
    ranks = aligned_zeros((n, 8), np.float64)
    if k == 3:
        _rho_hat(xs, ys, widths, ranks, aligned_zeros((n, 8), np.float64), out)
    else:
        _by_subsets(xs, ys, widths, ranks, _subsets(n, k), out)
    out /= float(comb(n, k) * comb(n - k, k))


def _subsets(n: int, k: int) -> _Subsets:
    choose = np.array([[comb(i, j) for j in range(k + 1)] for i in range(n + 1)])
    starts = np.cumsum([0, *choose[n, :k]])
    return _Subsets(
        choose,
        starts,
        totals=aligned_zeros((starts[-1], 8), np.float64),
        points=np.zeros(k + 1, np.int64),
        without=np.zeros(k + 1, np.int64),
    )


@helper
def _gather(ys: Ranks, draw: int, first: int, order: Integers, ranks: Floats) -> None:
    """Set `ranks[r, lane]` to the ranks of eight ys from the `first`, in an x's `order`."""
    for lane in range(8):
        y = min(first + lane, ys.shape[1] - 1)
        for r in range(len(order)):
            ranks[r, lane] = ys[draw, y, order[r]]


@kernel
def _rho_hat(
    xs: Ranks, ys: Ranks, widths: Ints, ranks: Floats, across: Floats, out: Floats
) -> None:
    """Fill `out` with rho-hat's sum over disjoint triples.

    Args:
        xs, ys, widths, out: As for `unbiased_square`.
        ranks, across: `[point, lane]`, room for `_rho_hat_disjoint`.
    """
    order = np.empty(len(ranks), np.uint32)
    for draw in range(xs.shape[0]):
        for x in range(xs.shape[1]):
            invert(xs, draw, x, order)
            for y in range(0, widths[x], 8):
                _gather(ys, draw, y, order, ranks)
                store(out, (draw, x, y), _rho_hat_disjoint(ranks, across))


@helper
def _rho_hat_disjoint(ranks: Floats, across: Floats) -> Vector:
    """Return Σ (-1)^|S| h_S², from the y-`ranks` in x's order. A triple's own h² is 1.

    With a and b the signs of the differences in x and y, the h_S of points i and j takes
    M[i, j] = Σ_k a[k, i] b[k, j]. `across[j]` holds M[i, j] as i advances, and `down` holds M[j, i]
    as j does. Added over j they give twice the h_S of point i, and over i too, six times that of
    no point.
    """
    n = len(ranks)
    zero = full(8, 0, np.float64)
    for j in range(n):  # Before any point is passed, a[k, ·] = 1 for every k.
        store(across, (j, 0), load(ranks, (j, 0), 8) * -2 + (n - 1))
    of_all = point_squares = couple_squares = zero
    for i in range(n):
        s_i = load(ranks, (i, 0), 8)
        down = s_i * -2 + (n - 1)
        of_point = zero
        for j in range(n):
            s_j = load(ranks, (j, 0), 8)
            b = _sign(s_i, s_j)
            m = load(across, (j, 0), 8) - b
            store(across, (j, 0), m - b)
            down += b
            if j != i:
                a = 1.0 if j < i else -1.0
                of_couple = (s_i - s_j) * a + b * (i - j - 2 * a) + (m + down) * 0.5
                of_point += of_couple
                couple_squares += of_couple * of_couple
            down += b
        of_all += of_point
        point_squares += of_point * of_point
    triples = n * (n - 1) * (n - 2) // 6
    return of_all * of_all / 36 - point_squares / 4 + couple_squares / 2 - triples


@helper
def _sign(a: Vector, b: Vector) -> Vector:
    """Return the sign of a - b."""
    one_if_above = where(b < a, full(8, 1, np.float64), 0)
    return where(a < b, full(8, -1, np.float64), one_if_above)


@kernel
def _by_subsets(
    xs: Ranks, ys: Ranks, widths: Ints, ranks: Floats, subsets: _Subsets, out: Floats
) -> None:
    """Fill `out` with Σ (-1)^|S| h_S², from the subsets of k points down to the empty one.

    Args:
        xs, ys, widths, out: As for `unbiased_square`.
        ranks: `[point, lane]`, room for eight ys in x's order.
        subsets: Their numbering, which also tells k.
    """
    k = subsets.choose.shape[1] - 1
    totals = subsets.totals
    order = np.empty(len(ranks), np.uint32)
    zero = full(8, 0, np.float64)
    for draw in range(xs.shape[0]):
        for x in range(xs.shape[1]):
            invert(xs, draw, x, order)
            for y in range(0, widths[x], 8):
                _gather(ys, draw, y, order, ranks)
                for number in range(len(totals)):
                    store(totals, (number, 0), zero)
                disjoint = zero
                for size in range(k, 0, -1):
                    sign = -1 if size % 2 else 1
                    disjoint += _pass_down(size, ranks, subsets) * sign
                of_empty = load(totals, (0, 0), 8) / k
                store(out, (draw, x, y), disjoint + of_empty * of_empty)


@helper
def _pass_down(size: int, ranks: Floats, subsets: _Subsets) -> Vector:
    """Return Σ h_S² over the subsets of this size, and add each h_S to its subsets one smaller."""
    choose, starts, totals, points, without = subsets
    k = choose.shape[1] - 1
    for m in range(size):
        points[m] = m
    points[size] = len(ranks)
    squares = full(8, 0, np.float64)
    number = starts[size]
    while True:
        # Here `points[1:size]` are fixed, and the first point takes every value below them.
        without_first = starts[size - 1]
        for m in range(1, size):
            without_first += choose[points[m], m]
            without[m] = starts[size - 1]
            for other in range(1, size):
                if other != m:
                    place = other + 1 if other < m else other
                    without[m] += choose[points[other], place]

        total = load(totals, (without_first, 0), 8)
        for first in range(points[1]):
            if size == k:
                h = _of_subset(ranks, first, points, k)
            else:  # Each k-subset reached S once through each of its k - size other points.
                h = load(totals, (number + first, 0), 8) / (k - size)
            squares += h * h
            total += h
            for m in range(1, size):
                add_to(totals, (without[m] + first, 0), h)
        store(totals, (without_first, 0), total)
        number += points[1]

        # Raise the lowest of the fixed points that can be raised, and reset those before it.
        m = 1
        while m < size and points[m] + 1 == points[m + 1]:
            points[m] = m
            m += 1
        if m == size:
            return squares
        points[m] += 1


@helper
def _of_subset(ranks: Floats, first: int, points: Ints, k: int) -> Vector:
    """Return tau* of four points or D of five: `first`, then `points[1:k]`, in the order of x.

    Both are 1 when the two left points lie below the two right ones or above them, and otherwise
    -1/2. D is 0 unless the middle point in x is also the middle one in y.
    """
    left0 = load(ranks, (first, 0), 8)
    left1 = load(ranks, (points[1], 0), 8)
    right0 = load(ranks, (points[k - 2], 0), 8)
    right1 = load(ranks, (points[k - 1], 0), 8)
    one = full(8, 1, np.float64)
    minus_half = full(8, -0.5, np.float64)
    if k == 4:
        are_below = greater(left0, left1) < lesser(right0, right1)
        are_above = greater(right0, right1) < lesser(left0, left1)
        return where(are_below, one, where(are_above, one, minus_half))

    # A side is 1 if both its points are below the middle one, -1 if neither is, and otherwise 0.
    middle = load(ranks, (points[2], 0), 8)
    left = where(left0 < middle, one, 0) + where(left1 < middle, one, 0) - 1
    right = where(right0 < middle, one, 0) + where(right1 < middle, one, 0) - 1
    is_middle_in_y = (left + right) * (left + right) < 0.5
    return where(is_middle_in_y, left * left * 1.5 + minus_half, 0)

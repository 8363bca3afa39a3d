"""Chatterjee's xi with ties in both variables, and the first cumulants of its null law.

Over a pair's m shared rows, let r count the ys at most a row's. Xi adds up |r - r'| over the
neighbours in x. In the mean over all the orders of tied xs, a couple of rows gets the weight

    W = 2 / t in one run of t equal xs,    1 / (t t') in two neighbouring runs,    and otherwise 0.

Then xi = 1 - m Σ W |r - r'| / Σ Σ |r - r'|. What is tested is the sum of W g, where a couple's
closeness g is -|r - r'| less its row and column means. Its variance is exact (Mantel, 1967).
Groups are independent, so their cumulants add up.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from ..jit import helper, kernel
from .values import Side

_FEW_ROWS = 12  # With about so few, tied xs add as much again to the skewness as the traces say.
_NO_VARIANCE = 1e-9  # A share of a sum of squares that is only rounding.


class NeighbourSums(NamedTuple):
    """Planes of xi, and of what its p-value needs. The last three are 0 if it cannot vary.

    Attributes:
        xi: NaN if either variable is constant, or there are under three rows.
        z: The standardised sum of W g.
        by_couples: The part of z's skewness that comes from single couples, as in a Poisson count.
        by_triangles: A bound on the part that comes from three rows of a run, as in a chi-square.
    """

    xi: Floats
    z: Floats
    by_couples: Floats
    by_triangles: Floats


class _Powers(NamedTuple):
    """Sums over all the couples, of the squares and the cubes of their centred W or g."""

    squares: float
    cubes: float


class _Room(NamedTuple):
    """The first three are for the shared rows, in order of y. The others are for x's runs."""

    runs: Ranks
    ranks: Floats
    means: Floats
    sizes: Floats
    run_of_code: Ranks
    met: Floats


class _Group(NamedTuple):
    """One group's xi, its sum of W g / m, that sum's variance, and its third cumulant's parts."""

    xi: float
    closeness: float
    variance: float
    by_couples: float
    by_triangles: float


def neighbour_sums(xs: Ranks, ys: Side, bounds: Ints, wanted: Mask) -> NeighbourSums:
    """Return the planes of y as a function of x, for the wanted pairs, in O(n) each.

    With groups, xi is the mean of theirs, weighted by their rows.

    Args:
        xs: `[draw, column, row]`, codes with -1 at a gap.
        ys: The ys.
        bounds: Where each group starts, and the last one ends.
        wanted: A plane that marks the pairs. The others get 0.
    """
    n = xs.shape[2]
    room = _Room(
        runs=np.empty(n, np.int32),
        ranks=np.empty(n),
        means=np.empty(n),
        sizes=np.empty(n + 2),
        run_of_code=np.empty(n, np.int32),
        met=np.empty((2, n + 2)),
    )
    sums = NeighbourSums(*np.zeros((len(NeighbourSums._fields), *wanted.shape)))
    pairs = np.ascontiguousarray(np.argwhere(wanted))  # One layout, and so one compilation.
    _fill(np.ascontiguousarray(xs), ys, bounds, pairs, room, sums)
    return sums


@kernel
def _fill(xs: Ranks, ys: Side, bounds: Ints, pairs: Ints, room: _Room, out: NeighbourSums) -> None:
    """Do the work of `neighbour_sums`. Each of the `pairs` is a draw, an x and a y."""
    for pair in range(len(pairs)):
        draw, x, y = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2]
        rows = xi = closeness = variance = by_couples = by_triangles = 0.0
        for group in range(len(bounds) - 1):
            order = ys.orders[draw, y, bounds[group] : bounds[group + 1]]
            m = _gather(xs[draw, x], ys.codes[draw, y], order, room.runs, room.ranks)
            found = _of_group(m, room)
            if not np.isnan(found.xi):
                rows += m
                xi += m * found.xi
                closeness += found.closeness
                variance += found.variance
                by_couples += found.by_couples
                by_triangles += found.by_triangles
        out.xi[draw, x, y] = xi / rows
        if variance > 0:
            out.z[draw, x, y] = closeness / np.sqrt(variance)
            out.by_couples[draw, x, y] = by_couples / variance**1.5
            out.by_triangles[draw, x, y] = by_triangles / variance**1.5


@helper
def _of_group(m: int, room: _Room) -> _Group:
    """Measure the m rows that `_gather` has put in the room."""
    runs, ranks, means, sizes, run_of_code, met = room
    count = _number_runs(runs, m, run_of_code, sizes)
    total = _mean_distances(ranks, m, means)
    if m < 3 or count < 2 or total == 0:
        return _Group(np.nan, 0.0, 0.0, 0.0, 0.0)
    jumps = _jumps(runs, ranks, m, sizes, count, met)
    xi = 1 - m * jumps / total
    of_y = _closeness_powers(ranks, means, m)
    of_x, trace = _weight_powers(sizes, count, m)
    if m < 4 or of_x.squares < _NO_VARIANCE or of_y.squares < _NO_VARIANCE * total:
        return _Group(xi, 0.0, 0.0, 0.0, 0.0)

    closeness = -jumps
    for k in range(m):  # A row's weights add up to 2, or to less in the first and last runs.
        is_outer = runs[k] == 1 or runs[k] == count
        closeness += means[k] * (2 - is_outer / sizes[runs[k]])
    couples = m * (m - 3) / 2
    variance = of_x.squares * of_y.squares / couples / m / m
    by_couples = of_x.cubes * of_y.cubes / couples / m / m / m
    allowance = 2 * (_FEW_ROWS / m * (1 - count / m)) ** 2
    skewness = max(trace, 0) / of_x.squares**1.5 + allowance
    return _Group(xi, closeness / m, variance, by_couples, skewness * variance**1.5)


@helper
def _gather(x: Ranks, y: Ranks, order: Indices, x_codes: Ranks, ranks: Floats) -> int:
    """Write the shared rows' codes of x and their r, in order of y. Return their number."""
    m = 0
    for row in order:
        if x[row] >= 0 and y[row] >= 0:
            x_codes[m] = x[row]
            ranks[m] = y[row]
            m += 1
    code = -1.0
    rank = 0
    for k in range(m - 1, -1, -1):
        if ranks[k] != code:
            code = ranks[k]
            rank = k + 1
        ranks[k] = rank
    return m


@helper
def _number_runs(codes: Ranks, m: int, run_of_code: Ranks, sizes: Floats) -> int:
    """Replace the codes by their runs, numbered from 1, and count the runs.

    `sizes` receives each run's rows. Those of the runs just outside are infinite.
    """
    levels = 0
    for k in range(m):
        levels = max(levels, codes[k] + 1)
    for code in range(levels):
        run_of_code[code] = 0
    for k in range(m):  # For now, it counts each code's rows.
        run_of_code[codes[k]] += 1
    count = 0
    for code in range(levels):
        if run_of_code[code]:
            count += 1
            sizes[count] = run_of_code[code]
            run_of_code[code] = count
    sizes[0] = sizes[count + 1] = np.inf
    for k in range(m):
        codes[k] = run_of_code[codes[k]]
    return count


@helper
def _mean_distances(ranks: Floats, m: int, means: Floats) -> float:
    """Set `means` so that g is means + means' - |r - r'|. Return Σ Σ |r - r'|."""
    above = below = total = 0.0
    for k in range(m):
        above += ranks[k]
    for k in range(m):
        means[k] = above - below + (2 * k - m) * ranks[k]
        total += means[k]
        above -= ranks[k]
        below += ranks[k]
    for k in range(m):
        means[k] = (means[k] - total / (2 * (m - 1))) / (m - 2)
    return total


@helper
def _jumps(runs: Ranks, ranks: Floats, m: int, sizes: Floats, count: int, met: Floats) -> float:
    """Return Σ W |r - r'|. `met` is room for each run's rows so far, and the sum of their r."""
    for run in range(count + 2):
        met[0, run] = met[1, run] = 0
    total = 0.0
    for k in range(m):
        run = runs[k]
        r = ranks[k]
        within = met[0, run] * r - met[1, run]
        before = (met[0, run - 1] * r - met[1, run - 1]) / sizes[run - 1]
        after = (met[0, run + 1] * r - met[1, run + 1]) / sizes[run + 1]
        total += (2 * within + before + after) / sizes[run]
        met[0, run] += 1
        met[1, run] += r
    return total


@helper
def _closeness_powers(ranks: Floats, means: Floats, m: int) -> _Powers:
    """A couple's g is a + b, where a comes from its lower row alone and b from its higher one."""
    first = second = third = 0.0  # The sums of the powers of a so far.
    squares = cubes = 0.0
    for k in range(m):
        rank = ranks[k] - ranks[m // 2]  # Small numbers round less.
        a = means[k] + rank
        b = means[k] - rank
        squares += second + b * (2 * first + b * k)
        cubes += third + b * (3 * second + b * (3 * first + b * k))
        first += a
        second += a * a
        third += a * a * a
    return _Powers(squares, cubes)


@helper
def _weight_powers(sizes: Floats, count: int, m: int) -> tuple[_Powers, float]:
    """Return W's powers, and the trace of its cube. Only the squares are centred exactly."""
    squares = cubes = trace = 0.0
    for run in range(1, count + 1):
        t = sizes[run]
        between = 1 / (t * sizes[run + 1])
        squares += 2 * (t - 1) / t + between
        cubes += 4 * (t - 1) / (t * t) + between * between
        neighbours = 1 / sizes[run - 1] + 1 / sizes[run + 1]
        trace += (t - 1) / (t * t) * (8 * (t - 2) + 6 * neighbours)
    row_squares = 4.0 * m - 8 + 1 / sizes[1] + 1 / sizes[count]
    centred = squares - row_squares / (m - 2) + 2 * (m - 1) / (m - 2)
    mean = 2 / m
    centred_cubes = cubes - 3 * mean * squares + 2 * mean * mean * (m - 1)
    return _Powers(centred, centred_cubes), trace - 8  # Centring takes away an eigenvalue of 2.

"""Tau* and Hoeffding's D as they are published for tied data, for chosen pairs of any levels."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from ..jit import helper, kernel, unsigned
from .quadruples import FIELDS, Cells, star_numerator


class Side(NamedTuple):
    """`[draw, column, :]`: codes with -1 at a gap, and the rows by group and then by code."""

    codes: Ranks
    orders: Indices


class _Extent(NamedTuple):
    """A table's rows, its runs of x that have any, and its lowest and highest y."""

    rows: int
    runs: int
    lowest: int
    highest: int


def published_values(xs: Side, ys: Ranks, bounds: Ints, wanted: Mask, is_star: bool) -> Floats:
    """Return the plane of tau*, or else of D, in the rows that each wanted pair shares.

    With groups it is the mean of theirs, weighted by their rows. A group counts if it has enough
    rows, and both columns vary in it. A pair without any such group has NaN.

    Args:
        xs: The xs.
        ys: `[draw, column, row]`, the codes of the ys.
        bounds: Where each group starts, and the last one ends.
        wanted: A plane that marks the pairs.
        is_star: Which of the two coefficients.
    """
    n = bounds[-1]
    levels = ys.max() + 1
    cells = Cells(np.empty(n + 1, np.int64), np.empty(n, np.int64), np.empty(n, np.int64))
    places = np.zeros(levels, np.int64)
    tree = np.empty((4 * levels, FIELDS)) if is_star else None
    by_level = np.empty((2, levels + 1), np.int64)
    by_cell = np.empty(n)
    out = np.full(wanted.shape, np.nan)
    pairs = np.ascontiguousarray(np.argwhere(wanted))
    _fill(xs, ys, bounds, pairs, cells, places, tree, by_level, by_cell, out)
    return out


@kernel
def _fill(
    xs: Side,
    ys: Ranks,
    bounds: Ints,
    pairs: Indices,
    cells: Cells,
    places: Ints,
    tree: Floats | None,
    by_level: Ints,
    by_cell: Floats,
    out: Floats,
) -> None:
    """Do the work of `published_values`. Each of the `pairs` is a draw, an x and a y.

    The other arguments are room. With a `tree` it finds tau*, and without one D.
    """
    least_rows = 5 if tree is None else 4
    for pair in range(len(pairs)):
        draw, x, y = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2]
        total = weight = 0.0
        for group in range(len(bounds) - 1):
            rows = xs.orders[draw, x, bounds[group] : bounds[group + 1]]
            m, runs, lowest, highest = _gather(xs.codes[draw, x], ys[draw, y], rows, cells, places)
            if m < least_rows or runs < 2 or lowest == highest:
                continue
            if tree is not None:
                numerator = star_numerator(cells, runs, highest + 1, tree)
                total += 12 * numerator / ((m - 1.0) * (m - 2) * (m - 3))
            else:
                total += m * _hoeffding(cells, runs, highest + 1, m, by_level, by_cell)
            weight += m
        out[draw, x, y] = total / weight


@helper
def _gather(x: Ranks, y: Ranks, rows: Indices, cells: Cells, places: Ints) -> _Extent:
    """Fill in the cells of those of these rows that have both codes.

    `places[y]` is room for the latest cell of each y. What an earlier table left there is harmless.
    """
    starts, ys, sizes = cells
    m = runs = count = start = highest = 0
    lowest = len(places)
    last_x = -1
    for row in rows:
        code = y[unsigned(row)]
        if code < 0 or x[unsigned(row)] < 0:
            continue
        m += 1
        if x[unsigned(row)] != last_x:
            last_x = x[unsigned(row)]
            start = starts[runs] = count
            runs += 1
        place = places[unsigned(code)]
        if start <= place < count and ys[unsigned(place)] == code:
            sizes[unsigned(place)] += 1
            continue
        places[code] = count
        ys[count] = code
        sizes[count] = 1
        count += 1
        lowest = min(lowest, code)
        highest = max(highest, code)
    starts[runs] = count
    return _Extent(m, runs, lowest, highest)


@helper
def _hoeffding(
    cells: Cells, runs: int, levels: int, n: int, by_level: Ints, by_cell: Floats
) -> float:
    """Return D as Hollander and Wolfe (1973) and R's Hmisc have it.

    A row's r and s count the other rows below it in x and in y, and its c those below it in both.
    A tie counts half, and a tie in both a quarter. Then D is the formula for untied ranks.

    Args:
        cells, runs, levels: As for `star_numerator`.
        n: The number of rows.
        by_level, by_cell: Room for two sums for each level, and one for each cell.
    """
    starts, ys, sizes = cells
    tree = by_level[0]
    below = by_level[1]
    for level in range(levels + 1):
        tree[level] = below[level] = 0
    for k in range(starts[runs]):
        below[ys[k] + 1] += sizes[k]
    for level in range(levels):
        below[level + 1] += below[level]

    total = 0.0
    passed = 0
    for run in range(runs):
        in_run = range(starts[run], starts[run + 1])
        before = passed
        for k in in_run:
            by_cell[k] = _rows_below(tree, ys[k]) + _rows_below(tree, ys[k] + 1)
        for k in in_run:
            _add_rows(tree, ys[k], levels, sizes[k])
            passed += sizes[k]
        r = (before + passed - 1) / 2
        for k in in_run:
            s = (below[ys[k]] + below[ys[k] + 1] - 1) / 2
            c = (by_cell[k] + _rows_below(tree, ys[k]) + _rows_below(tree, ys[k] + 1) - 1) / 4
            term = r * (r - 1) * s * (s - 1) - 2 * (n - 2) * (r - 1) * (s - 1) * c
            total += sizes[k] * (term + (n - 2.0) * (n - 3) * c * (c - 1))
    return 30 * total / (n * (n - 1.0) * (n - 2) * (n - 3) * (n - 4))


@helper
def _rows_below(tree: Ints, level: int) -> int:
    """Read the prefix tree of Fenwick (1994)."""
    count = 0
    while level > 0:
        count += tree[level]
        level &= level - 1
    return count


@helper
def _add_rows(tree: Ints, level: int, levels: int, rows: int) -> None:
    node = level + 1
    while node <= levels:
        tree[node] += rows
        node += node & -node

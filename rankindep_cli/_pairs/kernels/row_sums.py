"""Each row's sums of signs against the other rows of a pair, exactly at any n.

Let a[i, j] be the sign of x[i] - x[j] and b[i, j] that of y, for two rows of one group that have
both values. The rows are taken in order of x, and a table holds the sum of b so far for every level
of y. That takes O(n log n) a pair. With few levels, equal rows are taken as one.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Ints, Ranks
from .jit import helper, unsigned
from .sign_table import SignTable, add_row, cleared, count_at, flat_sum_at, flatten, sum_at
from .vectors import load, store

# The fields of `rows[field, row]`, for each shared row of a group. Sums are over the other rows.
X = 0  # Its code in x.
Y = 1  # Its code in y.
AB = 2  # Σ a b
A = 3  # Σ a
B = 4  # Σ b
X_UNTIED = 5  # Σ |a|
Y_UNTIED = 6  # Σ |b|
WEIGHT = 7  # The number of equal rows that it stands for.
FIELDS = 8


class SortedColumns(NamedTuple):
    """Variables, each with its order.

    Attributes:
        codes: `[variable, row]`, from 0 within each group, and -1 at a gap.
        orders: `[variable, :]`, each group's rows by rising code.
        bounds: Where each group starts, and the last one ends.
    """

    codes: Ranks
    orders: Ranks
    bounds: Ints


@helper
def gather(columns: SortedColumns, x: int, y: int, group: int, rows: Ranks) -> int:
    """Copy the codes of a group's shared rows to `rows`, in order of x, and count them."""
    codes, orders, bounds = columns
    m = unsigned(0)
    for k in range(unsigned(bounds[group]), unsigned(bounds[group + 1])):
        row = np.uint32(orders[x, k])
        if (codes[x, row] | codes[y, row]) >= 0:
            rows[X, m] = codes[x, row]
            rows[Y, m] = codes[y, row]
            m += unsigned(1)
    return int(np.int64(m))


@helper
def by_rows(rows: Ranks, m: int, y_levels: int, table: SignTable) -> None:
    """Fill in the sums of the m rows that `gather` copied.

    A row's Σ a b is its Σ b over the rows before its run of equal xs, less that over the rows after
    it. So it is the table's sum before the run, plus that after the run, less that at the end.
    """
    xs = rows[X]
    ys = rows[Y]
    ab = rows[AB]
    for k in range(unsigned(m)):  # As if x had no ties.
        rows[A, k] = 2 * np.int64(k) + 1 - m
        rows[X_UNTIED, k] = m - 1
        rows[WEIGHT, k] = 1

    xs[m] = xs[m + 1] = -1  # A last run, which stops both loops.
    top = cleared(table, y_levels)
    one = unsigned(1)
    i = unsigned(0)
    while xs[i] >= 0:
        while xs[i] != xs[i + one]:  # A run of one row, which adds nothing at its own level.
            ab[i] = 2 * sum_at(table, ys[i])
            top = add_row(table, top, ys[i])
            i += one
        start = i
        while xs[i] == xs[start] and xs[start] >= 0:
            ab[i] = sum_at(table, ys[i])
            i += one
        for k in range(start, i):
            top = add_row(table, top, ys[k])
        for k in range(start, i):
            ab[k] += sum_at(table, ys[k])
            rows[A, k] = np.int64(start + i) - m
            rows[X_UNTIED, k] = m - np.int64(i - start)

    flatten(table, y_levels)
    for k in range(unsigned(m)):
        y = ys[k]
        rows[B, k] = flat_sum_at(table, y)
        rows[Y_UNTIED, k] = m - count_at(table, y)
    for k in range(0, m, 8):
        store(ab, k, load(ab, k, 8) - load(rows, (B, k), 8))


@helper
def by_cells(xs: Ranks, ys: Ranks, x_levels: int, y_levels: int, rows: Ranks) -> tuple[int, int]:
    """Fill in the sums once for each cell of the table of levels that has any rows.

    Args:
        xs, ys: One group's codes.
        x_levels, y_levels: More than any of them.
        rows: Receives the sums. Its field X, which must have room, holds the table.

    Returns:
        The number of shared rows, and that of the cells in use.
    """
    cells = rows[X]
    height = x_levels + 1  # The first row and column are for the gaps.
    width = y_levels + 1
    last_row = x_levels * width
    for k in range(last_row + width):
        cells[k] = 0
    for row in range(unsigned(len(xs))):
        cells[unsigned((xs[row] + 1) * width + ys[row] + 1)] += 1

    # Make each cell count the rows without gaps that are at most its x and at most its y.
    for j in range(width):
        cells[j] = 0
    for i in range(1, height):
        along = 0
        cells[i * width] = 0
        for k in range(i * width + 1, (i + 1) * width):
            along += cells[k]
            cells[k] = along + cells[k - width]

    m = cells[last_row + width - 1]
    used = 0
    for start in range(width, last_row + width, width):
        x_below = cells[start - 1]
        x_at_most = cells[start + width - 1]
        for j in range(1, width):
            y_below = cells[last_row + j - 1]
            y_at_most = cells[last_row + j]
            k = start + j
            main = cells[k] + cells[k - width - 1]  # The cell's two diagonals.
            cross = cells[k - 1] + cells[k - width]
            rows[AB, used] = main + cross - x_below - x_at_most - y_below - y_at_most + m
            rows[A, used] = x_below + x_at_most - m
            rows[B, used] = y_below + y_at_most - m
            rows[X_UNTIED, used] = m - x_at_most + x_below
            rows[Y_UNTIED, used] = m - y_at_most + y_below
            rows[WEIGHT, used] = main - cross
            used += main > cross  # An empty cell is written over, which costs less than a branch.
    return m, used

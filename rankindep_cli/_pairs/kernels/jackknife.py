"""Tau-b or rho of chosen pairs, and how much it moves when each row in turn is left out.

Both are a numerator over the root of two norms. A row's part in tau-b's three is its sums of a b,
|a| and |b| over the other rows, as in `row_sums.py`. Rho's follow from the same sums.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from . import row_sums
from .jit import helper, kernel, unsigned
from .joint.tree import Tree, empty_tree, sweep
from .row_sums import AB, WEIGHT, X_UNTIED, Y_UNTIED, A, B, SortedColumns, X, Y
from .sign_table import SignTable, sign_table
from .sums import add_lanes
from .vectors import Vector, full, lesser, load, prefetch, root, store, where, widen

# The fields of the result.
VALUE = 0
VARIANCE = 1  # The jackknife's.
NULL_VARIANCE = 2  # That under shuffles.
FREE_ROWS = 3  # The shared rows, less their groups.
RARITY = 4  # One over the effective number of rows, in the more tied column.
TIED_SHARE = 5  # The share of that column's couples that are tied.
SKEW = 6  # The product of both columns' skewnesses, over n.
REACH = 7  # The most that the value can be when one column has more ties than the other.
FIELDS = 8

# The fields of `lost[field, row]`: what each total loses without that row, and the row's weight.
_NUMERATOR, _X_NORM, _Y_NORM, _WEIGHT = range(4)

_MOST_UNTIED = 2_000_000  # Rows up to which the sum of squares in `_untied_tau` fits 64 bits.
_NO_NORM = 1e-9  # What is left of a norm below this is rounding: the column has become constant.
_PREFETCHED_ROWS = 1024  # Beyond these, the processor sees for itself what is coming.


class _Room(NamedTuple):
    """Room for one pair: `rows` as in `row_sums.py`, `lost`, and a number for each level."""

    rows: Ranks
    lost: Floats
    by_level: Floats
    table: SignTable
    tree: Tree


class _Moments(NamedTuple):
    """A column's sums over the rows of Σ |a|, (Σ |a|)², (Σ a)² and (Σ a)³."""

    untied: float
    untied_squares: float
    squares: float
    cubes: float


class _Totals(NamedTuple):
    """A coefficient's numerator and norms, and the numerator's variance under shuffles."""

    numerator: float
    x_norm: float
    y_norm: float
    null_variance: float


def jackknife(columns: tuple[Ranks, Ranks, Ints], a: Integers, b: Integers, is_rho: bool) -> Floats:
    """Return `[field, pair]`, with the fields that are named above.

    The variance is (m - 1) / m × Σ (t[i] - their mean)², where t[i] is the coefficient without row
    i of the m shared rows, or 0 if that is undefined. The counts are exact at any n, and their
    sums are rounded to float64.

    Args:
        columns: The codes, orders and bounds of `SortedColumns`.
        a, b: Each pair's two variables.
        is_rho: Whether the coefficient is rho, or else tau-b.
    """
    codes, orders, bounds = columns
    n = codes.shape[1]
    ys = np.unique(b)[:, None]
    last_rows = orders[ys, bounds[1:] - 1]
    y_levels = int(codes[ys, last_rows].max()) + 1
    room = _Room(
        rows=np.empty((row_sums.FIELDS, n + 8), np.int32),
        lost=np.empty((4, n + 8)),
        by_level=np.empty(n + 8),
        table=sign_table(y_levels, n),
        tree=empty_tree(n, np.uint32),
    )
    a, b, turns = np.array([a, b, np.argsort(a)], np.int32)
    out = np.empty((FIELDS, len(a)))
    _jackknife(SortedColumns(*columns), a, b, turns, is_rho, room, out)
    return out


@kernel
def _jackknife(
    columns: SortedColumns, a: Ranks, b: Ranks, turns: Ranks, is_rho: bool, room: _Room, out: Floats
) -> None:
    """Fill `out` for `jackknife`. In the order of `turns`, x is often still in the cache."""
    codes, orders, _ = columns
    n = codes.shape[1]
    has_quick_way = not is_rho and 2 < n <= _MOST_UNTIED
    for turn, pair in enumerate(turns):
        next_y = b[turns[min(turn + 1, len(turns) - 1)]]
        prefetch(orders, (next_y, n - 1))
        for row in range(0, min(n, _PREFETCHED_ROWS), 16):
            prefetch(codes, (next_y, row))

        x = unsigned(a[pair])
        y = unsigned(b[pair])
        if has_quick_way and _levels(columns, x, n) == n and _levels(columns, y, n) == n:
            _untied_tau(columns, x, y, room, out, pair)
        else:
            _by_groups(columns, x, y, is_rho, room, out, pair)


@helper
def _levels(columns: SortedColumns, variable: int, stop: int) -> int:
    """Return a variable's number of levels, in the group that ends at this row."""
    return columns.codes[variable, columns.orders[variable, stop - 1]] + 1


@helper
def _untied_tau(
    columns: SortedColumns, x: int, y: int, room: _Room, out: Floats, pair: int
) -> None:
    """Fill `out[:, pair]`, twice as soon, for a pair without ties, gaps or groups.

    The row of x-rank r and y-rank s, with c rows below it in both, has
    Σ a b = 4 c + n - 1 - 2 r - 2 s.
    """
    n = columns.codes.shape[1]
    ranks = room.rows[Y]
    counts = room.rows[AB]
    for r in range(unsigned(n)):
        ranks[r] = columns.codes[y, np.uint32(columns.orders[x, r])]
    sweep(n, ranks, room.tree, 1, 0, counts)
    total = squares = 0
    for r in range(unsigned(n)):
        ab = 4 * counts[r] + n - 1 - 2 * (np.int64(r) + ranks[r])
        total += ab
        squares += ab * ab
    couples_left = (n - 1) * (n - 2) / 2
    spread = (squares - total / n * total) / couples_left**2

    out[VALUE, pair] = total / (n * (n - 1))
    out[VARIANCE, pair] = spread * (n - 1) / n
    out[NULL_VARIANCE, pair] = 2 * (2 * n + 5) / (9 * n * (n - 1))
    out[FREE_ROWS, pair] = n - 1
    out[RARITY, pair] = 1 / n
    out[TIED_SHARE, pair] = 0
    out[SKEW, pair] = 0
    out[REACH, pair] = 1


@helper
def _by_groups(
    columns: SortedColumns, x: int, y: int, is_rho: bool, room: _Room, out: Floats, pair: int
) -> None:
    """Fill `out[:, pair]` for any pair. Each group with two shared rows adds to its totals."""
    codes, _, bounds = columns
    rows = room.rows
    numerator = x_norm = y_norm = null_variance = 0.0
    all_x = all_y = _Moments(0.0, 0.0, 0.0, 0.0)
    ordered_couples = 0.0
    groups = shared_rows = 0
    filled = 0  # The places of `lost` that are in use.
    for group in range(len(bounds) - 1):
        start = bounds[group]
        stop = bounds[group + 1]
        x_levels = _levels(columns, x, stop)
        y_levels = _levels(columns, y, stop)
        if not is_rho and (x_levels + 1) * (y_levels + 1) <= stop - start:
            xs = codes[x, start:stop]
            ys = codes[y, start:stop]
            m, places = row_sums.by_cells(xs, ys, x_levels, y_levels, rows)
        else:
            m = places = row_sums.gather(columns, x, y, group, rows)
            row_sums.by_rows(rows, m, y_levels, room.table)
        if m < 2:
            continue

        sum_ab, of_x, of_y = _add_up_rows(rows, places, room.lost, filled)
        if is_rho:
            totals = _rho_totals(m, x_levels, y_levels, of_x, of_y, room, filled)
        else:
            totals = _tau_totals(m, sum_ab, of_x, of_y)
        numerator += totals.numerator
        x_norm += totals.x_norm
        y_norm += totals.y_norm
        null_variance += totals.null_variance
        all_x = _together(all_x, of_x)
        all_y = _together(all_y, of_y)
        ordered_couples += m * (m - 1.0)
        groups += 1
        shared_rows += m
        filled += places

    value = numerator / np.sqrt(x_norm * y_norm)
    spread = _spread(value, numerator, x_norm, y_norm, room.lost, filled, shared_rows)
    more_tied = all_x if all_x.untied <= all_y.untied else all_y
    squares = all_x.squares * all_y.squares
    out[VALUE, pair] = value
    out[VARIANCE, pair] = spread * (shared_rows - 1) / shared_rows
    out[NULL_VARIANCE, pair] = null_variance / (x_norm * y_norm)
    out[FREE_ROWS, pair] = shared_rows - groups
    out[RARITY, pair] = more_tied.untied_squares / more_tied.untied**2
    out[TIED_SHARE, pair] = 1 - more_tied.untied / ordered_couples
    out[SKEW, pair] = all_x.cubes * all_y.cubes / (squares * np.sqrt(squares))
    out[REACH, pair] = np.sqrt(min(x_norm, y_norm) / max(x_norm, y_norm))


@helper
def _add_up_rows(
    rows: Ranks, places: int, lost: Floats, first: int
) -> tuple[float, _Moments, _Moments]:
    """Return the sum over the rows of Σ a b, and each column's moments.

    What tau's totals lose with each row is copied to `lost`, from its `first` free place.
    """
    store(rows, (WEIGHT, places), full(8, 0, np.int32))  # These fill the last vector.
    zero = full(8, 0, np.float64)
    sum_ab = zero
    x_untied = x_untied_squares = x_squares = x_cubes = zero
    y_untied = y_untied_squares = y_squares = y_cubes = zero
    for i in range(0, places, 8):
        a = _floats(rows, A, i)
        b = _floats(rows, B, i)
        ab = _floats(rows, AB, i)
        abs_a = _floats(rows, X_UNTIED, i)
        abs_b = _floats(rows, Y_UNTIED, i)
        weight = _floats(rows, WEIGHT, i)
        store(lost, (_NUMERATOR, first + i), ab)
        store(lost, (_X_NORM, first + i), abs_a)
        store(lost, (_Y_NORM, first + i), abs_b)
        store(lost, (_WEIGHT, first + i), weight)
        sum_ab += ab * weight
        x_untied += abs_a * weight
        x_untied_squares += abs_a * weight * abs_a
        x_squares += a * weight * a
        x_cubes += a * weight * a * a
        y_untied += abs_b * weight
        y_untied_squares += abs_b * weight * abs_b
        y_squares += b * weight * b
        y_cubes += b * weight * b * b
    store(lost, (_WEIGHT, first + places), zero)
    of_x = _moments(x_untied, x_untied_squares, x_squares, x_cubes)
    of_y = _moments(y_untied, y_untied_squares, y_squares, y_cubes)
    return add_lanes(sum_ab), of_x, of_y


@helper
def _floats(rows: Ranks, field: int, first: int) -> Vector:
    return widen(load(rows, (field, first), 8), np.float64)


@helper
def _moments(untied: Vector, untied_squares: Vector, squares: Vector, cubes: Vector) -> _Moments:
    return _Moments(
        add_lanes(untied), add_lanes(untied_squares), add_lanes(squares), add_lanes(cubes)
    )


@helper
def _together(one: _Moments, other: _Moments) -> _Moments:
    return _Moments(
        one.untied + other.untied,
        one.untied_squares + other.untied_squares,
        one.squares + other.squares,
        one.cubes + other.cubes,
    )


@helper
def _tau_totals(m: int, sum_ab: float, of_x: _Moments, of_y: _Moments) -> _Totals:
    """Return a group's totals, with Daniels's variance. A couple was counted from both its ends."""
    of_triples = (of_x.squares - of_x.untied) * (of_y.squares - of_y.untied) / max(m - 2, 1)
    of_couples = of_x.untied * of_y.untied / 2
    null_variance = (of_triples + of_couples) / (m * (m - 1.0))
    return _Totals(sum_ab / 2, of_x.untied / 2, of_y.untied / 2, null_variance)


@helper
def _rho_totals(
    m: int, x_levels: int, y_levels: int, of_x: _Moments, of_y: _Moments, room: _Room, first: int
) -> _Totals:
    """Return a group's totals, and turn its places of `lost`, from the `first`, into rho's.

    With A and B a row's Σ a and Σ b, the numerator is Σ A B / (m + 1)². Without a row, the other
    rows' A and B close up, and the divisor is m².
    """
    rows = room.rows
    lost = room.lost
    products = 0.0
    for i in range(m):
        product = float(rows[A, i]) * rows[B, i]
        products += product
        lost[_NUMERATOR, first + i] = product - rows[AB, i]
    _add_closing_up(m, x_levels, X, B, room, first)
    _add_closing_up(m, y_levels, Y, A, room, first)

    numerator = products / (m + 1) ** 2
    x_norm = of_x.squares / (m + 1) ** 2
    y_norm = of_y.squares / (m + 1) ** 2
    for i in range(first, first + m):
        x_untied = lost[_X_NORM, i]
        y_untied = lost[_Y_NORM, i]
        lost[_NUMERATOR, i] = numerator - (products - lost[_NUMERATOR, i]) / m**2
        lost[_X_NORM, i] = x_norm - (of_x.squares - x_untied * (2 * m - 1 - x_untied)) / m**2
        lost[_Y_NORM, i] = y_norm - (of_y.squares - y_untied * (2 * m - 1 - y_untied)) / m**2
    return _Totals(numerator, x_norm, y_norm, x_norm * y_norm / (m - 1))


@helper
def _add_closing_up(m: int, levels: int, code: int, other: int, room: _Room, first: int) -> None:
    """Add to each row i the Σ a[j, i] B[j] by which Σ A B falls as one column's ranks close up.

    That column has so many `levels`. `code` is the field of its codes, and `other` that of B.
    """
    rows = room.rows
    below = room.by_level  # The sum of B over the rows below each level.
    for level in range(levels + 1):
        below[level] = 0
    for i in range(m):
        below[rows[code, i] + 1] += rows[other, i]
    for level in range(levels):
        below[level + 1] += below[level]
    for i in range(m):  # The B add up to 0, so those above are minus those not above.
        level = rows[code, i]
        room.lost[_NUMERATOR, first + i] -= below[level] + below[level + 1]


@helper
def _spread(
    value: float, numerator: float, x_norm: float, y_norm: float, lost: Floats, filled: int, m: int
) -> float:
    """Return Σ (t[i] - their mean)² over the m rows, which have `filled` places of `lost`."""
    zero = full(8, 0, np.float64)
    changes = squares = zero
    for i in range(0, filled, 8):
        numerator_left = zero + numerator - load(lost, (_NUMERATOR, i), 8)
        x_left = zero + x_norm - load(lost, (_X_NORM, i), 8)
        y_left = zero + y_norm - load(lost, (_Y_NORM, i), 8)
        is_defined = zero + _NO_NORM < lesser(x_left, y_left)
        value_left = where(is_defined, numerator_left / root(x_left * y_left), 0)
        weight = load(lost, (_WEIGHT, i), 8)
        change = where(zero < weight, value_left - value, 0)
        changes += change * weight
        squares += change * weight * change
    total = add_lanes(changes)
    return add_lanes(squares) - total * total / m

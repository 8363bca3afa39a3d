"""Tau-b or rho of chosen pairs, and how much it moves when each row in turn is left out.

Both are a numerator over the root of two norms. A row's part in tau-b's three is its sums of a b,
|a| and |b| over the other rows, as in `row_sums.py`. Rho's follow from the same sums.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Integers, Ints, Ranks
from . import row_sums
from .jit import helper, kernel, unsigned
from .joint.tree import Tree, empty_tree, sweep
from .row_sums import AB, WEIGHT, X_UNTIED, Y_UNTIED, A, B, SortedColumns, X, Y
from .sign_table import SignTable, sign_table
from .sums import add_lanes
from .vectors import Vector, full, lesser, load, root, store, where, widen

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

# The fields of `pairs[turn, field]`: the two variables, and the pair's place in the result.
_X, _Y, _PLACE = range(3)

_MOST_UNTIED = 2_000_000  # Rows up to which the sum of squares in `_of_untied` fits 64 bits.
_NO_NORM = 1e-9  # What is left of a norm below this is rounding: the column has become constant.


class _Room(NamedTuple):
    """Room for one pair: `rows` as in `row_sums.py`, and `lost`."""

    rows: Ranks
    lost: Floats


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


def jackknife(columns: SortedColumns, a: Integers, b: Integers, is_rho: bool) -> Floats:
    """Return `[field, pair]`, with the fields that are named above.

    The variance is (m - 1) / m × Σ (t[i] - their mean)², where t[i] is the coefficient without row
    i of the m shared rows, or 0 if that is undefined. The counts are exact at any n, and their
    sums are rounded to float64.

    Args:
        columns: The variables.
        a, b: Each pair's two variables.
        is_rho: Whether the coefficient is rho, or else tau-b.
    """
    codes, orders, bounds = columns
    n = codes.shape[1]
    in_turn = np.argsort(a)  # So x is often still in the cache.
    pairs = np.column_stack([a[in_turn], b[in_turn], in_turn]).astype(np.intp)
    levels = _levels(columns, np.union1d(a, b))

    has_quick_way = not is_rho and 2 < n <= _MOST_UNTIED
    is_untied = has_quick_way & (levels[pairs[:, :2], 0] == n).all(axis=1)
    out = np.empty((FIELDS, len(a)))
    if is_untied.any():
        ranks, counts = np.empty((2, n), np.int32)
        _of_untied(codes, orders, pairs[is_untied], empty_tree(n, np.uint32), ranks, counts, out)
    if not is_untied.all():
        most_levels = levels.max(axis=0)
        suit_cells = not is_rho and ((most_levels + 1) ** 2 <= np.diff(bounds)).all()
        table = None if suit_cells else sign_table(max(int(levels[b].max()), 1), n)
        by_level = np.empty(n + 8) if is_rho else None
        room = _Room(np.empty((row_sums.FIELDS, n + 8), np.int32), np.empty((4, n + 8)))
        _of_any(columns, levels, pairs[~is_untied], table, by_level, room, out)
    return out


def _levels(columns: SortedColumns, variables: Integers) -> Ints:
    """Return `[variable, group]`: the number of levels of these variables, and 0 for any other."""
    codes, orders, bounds = columns
    last_rows = orders[variables[:, None], bounds[1:] - 1]
    levels = np.zeros((len(codes), len(bounds) - 1), np.int64)
    levels[variables] = codes[variables[:, None], last_rows] + 1
    return levels


@kernel
def _of_untied(
    codes: Ranks,
    orders: Ranks,
    pairs: Indices,
    tree: Tree,
    ranks: Ranks,
    counts: Ranks,
    out: Floats,
) -> None:
    """Fill in tau's fields, twice as soon as `_of_any`, for pairs without ties, gaps or groups.

    The row of x-rank r and y-rank s, with c rows below it in both, has
    Σ a b = 4 c + n - 1 - 2 r - 2 s. The `tree`, `ranks` and `counts` are room.
    """
    n = codes.shape[1]
    couples_left = (n - 1) * (n - 2) / 2
    for turn in range(len(pairs)):
        x = unsigned(pairs[turn, _X])
        y = unsigned(pairs[turn, _Y])
        for r in range(unsigned(n)):
            ranks[r] = codes[y, np.uint32(orders[x, r])]
        sweep(n, ranks, tree, 1, 0, counts)
        total = squares = 0
        for r in range(unsigned(n)):
            ab = 4 * counts[r] + n - 1 - 2 * (np.int64(r) + ranks[r])
            total += ab
            squares += ab * ab
        spread = (squares - total / n * total) / (couples_left * couples_left)

        place = pairs[turn, _PLACE]
        out[VALUE, place] = total / (n * (n - 1))
        out[VARIANCE, place] = spread * (n - 1) / n
        out[NULL_VARIANCE, place] = 2 * (2 * n + 5) / (9 * n * (n - 1))
        out[FREE_ROWS, place] = n - 1
        out[RARITY, place] = 1 / n
        out[TIED_SHARE, place] = 0
        out[SKEW, place] = 0
        out[REACH, place] = 1


@kernel
def _of_any(
    columns: SortedColumns,
    levels: Ints,
    pairs: Indices,
    table: SignTable | None,
    by_level: Floats | None,
    room: _Room,
    out: Floats,
) -> None:
    """Fill in the fields of any pairs. Each group with two shared rows adds to a pair's totals.

    What an argument of None rules out is not compiled.

    Args:
        columns: The variables.
        levels: `[variable, group]`, their numbers of levels.
        pairs: `[turn, 3]`.
        table: Room to go row by row, or None if every pair has few cells in every group.
        by_level: For rho, room for a number for each level. None asks for tau.
        room: That for one pair.
        out: The result.
    """
    codes, _, bounds = columns
    rows, lost = room
    for turn in range(len(pairs)):
        x = unsigned(pairs[turn, _X])
        y = unsigned(pairs[turn, _Y])
        numerator = x_norm = y_norm = null_variance = 0.0
        all_x = all_y = _Moments(0.0, 0.0, 0.0, 0.0)
        ordered_couples = 0.0
        groups = shared_rows = 0
        filled = 0  # The places of `lost` that are in use.
        for group in range(len(bounds) - 1):
            start = bounds[group]
            stop = bounds[group + 1]
            x_levels = levels[x, group]
            y_levels = levels[y, group]
            suits_cells = by_level is None and (x_levels + 1) * (y_levels + 1) <= stop - start
            if table is not None and not suits_cells:
                m = places = row_sums.gather(columns, x, y, group, rows)
                row_sums.by_rows(rows, m, y_levels, table)
            else:
                xs = codes[x, start:stop]
                ys = codes[y, start:stop]
                m, places = row_sums.by_cells(xs, ys, x_levels, y_levels, rows)
            if m < 2:
                continue

            sum_ab, of_x, of_y = _add_up_rows(rows, places, lost, filled)
            if by_level is None:
                totals = _tau_totals(m, sum_ab, of_x, of_y)
            else:
                totals = _rho_totals(m, x_levels, y_levels, of_x, of_y, room, by_level, filled)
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
        spread = _spread(value, numerator, x_norm, y_norm, lost, filled, shared_rows)
        more_tied = all_x if all_x.untied <= all_y.untied else all_y
        squares = all_x.squares * all_y.squares
        place = pairs[turn, _PLACE]
        out[VALUE, place] = value
        out[VARIANCE, place] = spread * (shared_rows - 1) / shared_rows
        out[NULL_VARIANCE, place] = null_variance / (x_norm * y_norm)
        out[FREE_ROWS, place] = shared_rows - groups
        out[RARITY, place] = more_tied.untied_squares / (more_tied.untied * more_tied.untied)
        out[TIED_SHARE, place] = 1 - more_tied.untied / ordered_couples
        out[SKEW, place] = all_x.cubes * all_y.cubes / (squares * np.sqrt(squares))
        out[REACH, place] = np.sqrt(min(x_norm, y_norm) / max(x_norm, y_norm))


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
    m: int,
    x_levels: int,
    y_levels: int,
    of_x: _Moments,
    of_y: _Moments,
    room: _Room,
    by_level: Floats,
    first: int,
) -> _Totals:
    """Return a group's totals, and turn its places of `lost`, from the `first`, into rho's.

    With A and B a row's Σ a and Σ b, the numerator is Σ A B / (m + 1)². Without a row, the other
    rows' A and B close up, and the divisor is m².
    """
    rows, lost = room
    products = 0.0
    for i in range(m):
        product = float(rows[A, i]) * rows[B, i]
        products += product
        lost[_NUMERATOR, first + i] = product - rows[AB, i]
    _add_closing_up(m, x_levels, X, B, room, by_level, first)
    _add_closing_up(m, y_levels, Y, A, room, by_level, first)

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
def _add_closing_up(
    m: int, levels: int, code: int, other: int, room: _Room, below: Floats, first: int
) -> None:
    """Add to each row i the Σ a[j, i] B[j] by which Σ A B falls as one column's ranks close up.

    That column has so many `levels`. `code` is the field of its codes, and `other` that of B.
    `below` is room for the sum of B over the rows below each level.
    """
    rows = room.rows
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

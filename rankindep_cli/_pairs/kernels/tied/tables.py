"""Tau* and the unbiased D from contingency tables, 64 at a time, for columns with few levels."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Mask, Ranks
from ..jit import as_int64, helper, kernel
from ..layout import in_lanes
from ..vectors import LANES, Vector, add_to, aligned_zeros, full, load, padded, store, widen
from .cells import Span, around, d_term, star_term, trend_terms
from .levels import count_levels
from .runs import START, STOP, cut_value, rows_in_order, runs_of

_FLOATS = 8  # The lanes of a block that are summed at once. More would not fit the registers.


class TableSums(NamedTuple):
    """Planes of sums over each pair's table of the rows that it shares. `cells.py` defines them.

    Attributes:
        rows: Their number.
        star, d: The sums of `star_term` and `d_term`.
        star_trend, d_trend: The product of x's and y's ratios of `trend_terms`. It is NaN if
            either is constant.
    """

    rows: Floats
    star: Floats
    d: Floats
    star_trend: Floats
    d_trend: Floats


def table_sums(xs: Ranks, ys: Ranks, wanted: Mask, *, has_star: bool, has_d: bool) -> TableSums:
    """Count each pair's table, and add up its cells. The sums have about 14 digits at any n.

    Args:
        xs, ys: `[draw, column, row]`, codes below 252, with -1 at a gap.
        wanted: A plane that marks the pairs to be sure of. Others may be left at 0.
        has_star, has_d: Which of the two sums to find.
    """
    draws, height, width = wanted.shape
    x_levels = xs.max(axis=2, initial=0).astype(np.int64) + 1
    y_levels = ys.max(axis=(0, 2), initial=0).astype(np.int64) + 1
    block_levels = np.maximum.reduceat(y_levels, np.arange(0, len(y_levels), LANES))
    runs = runs_of(xs, int(x_levels.max()))
    tile = _Tile(runs, rows_in_order(xs, runs), x_levels, in_lanes(ys, LANES, np.uint8))
    is_wanted = wanted.reshape(draws, height, width // LANES, LANES).any(axis=3)

    shape = runs.shape[2] + 1, padded(int(block_levels.max()), 4) + 1, LANES
    room = _Room(aligned_zeros(shape, np.int32), aligned_zeros(shape, np.int32), one=1)
    sums = TableSums(*np.zeros((len(TableSums._fields), *wanted.shape)))
    _fill(tile, block_levels, is_wanted, room, has_star, has_d, sums)
    return sums


class _Tile(NamedTuple):
    """The xs as `runs_of` and `rows_in_order` give them, their levels, and the ys `in_lanes`."""

    runs: Ranks
    orders: Integers
    x_levels: Ints
    y_lanes: Integers


class _Room(NamedTuple):
    """The tables of one x with a block of ys.

    Attributes:
        counts: `[value of x, level of y, lane]`. After x's values come those of all the rows.
        corners: `[i, j, lane]`, the rows that have one of the first i xs and the first j ys.
        one: As for `count_levels`.
    """

    counts: Integers
    corners: Integers
    one: int


@kernel
def _fill(
    tile: _Tile,
    block_levels: Ints,
    is_wanted: Mask,
    room: _Room,
    has_star: bool,
    has_d: bool,
    sums: TableSums,
) -> None:
    """Do the work of `table_sums`, for each x and block of ys that `is_wanted[draw, x, block]`."""
    draws, height, n = tile.orders.shape
    whole = len(room.counts) - 1
    for draw in range(draws):
        for block in range(len(block_levels)):
            width = block_levels[block]
            ys = tile.y_lanes[draw, block]
            is_counted = False
            for x in range(height):
                if not is_wanted[draw, x, block]:
                    continue
                if not is_counted:
                    _count_run(ys, tile.orders[draw, x], 0, n, width, room, whole)
                    is_counted = True
                levels = tile.x_levels[draw, x]
                _count_table(tile, draw, x, ys, width, room)
                _accumulate(room, levels, width)
                for lane in range(0, LANES, _FLOATS):
                    place = (draw, x, block * LANES + lane)
                    _add_up(room.corners, levels, width, lane, has_star, has_d, sums, place)


@helper
def _count_run(
    ys: Integers, order: Integers, start: int, stop: int, width: int, room: _Room, value: int
) -> None:
    for level in range(width):
        store(room.counts, (value, level, 0), full(LANES, 0, np.int32))
    count_levels(ys, order, start, stop, width, room.counts, value, room.one)


@helper
def _count_table(tile: _Tile, draw: int, x: int, ys: Integers, width: int, room: _Room) -> None:
    """Count each of x's runs but the commonest, which has what the others leave."""
    runs = tile.runs
    counts = room.counts
    cut = cut_value(runs, draw, x)
    for level in range(width):
        store(counts, (cut, level, 0), load(counts, (len(counts) - 1, level, 0), LANES))
    for value in range(tile.x_levels[draw, x] + 1):
        if value == cut:
            continue
        start = as_int64(runs[draw, x, value, START])
        stop = as_int64(runs[draw, x, value, STOP])
        _count_run(ys, tile.orders[draw, x], start, stop, width, room, value)
        for level in range(width):
            add_to(counts, (cut, level, 0), load(counts, (value, level, 0), LANES) * -1)


@helper
def _accumulate(room: _Room, levels: int, width: int) -> None:
    """Turn the counts into corners. Value 0 has the gaps, so level i has the value i + 1."""
    for i in range(1, levels + 1):
        running = full(LANES, 0, np.int32)
        for j in range(1, width + 1):
            running += load(room.counts, (i, j - 1, 0), LANES)
            store(room.corners, (i, j, 0), running + load(room.corners, (i - 1, j, 0), LANES))


@helper
def _corner(corners: Integers, i: int, j: int, lane: int) -> Vector:
    return widen(load(corners, (i, j, lane), _FLOATS), np.float64)


@helper
def _add_up(
    corners: Integers,
    levels: int,
    width: int,
    lane: int,
    has_star: bool,
    has_d: bool,
    sums: TableSums,
    place: tuple[int, int, int],
) -> None:
    """Store at this place the sums of the tables from this lane on, of `levels` by `width`."""
    rows = _corner(corners, levels, width, lane)
    star = d = zero = full(_FLOATS, 0, np.float64)
    x_star = x_d = x_spread = zero
    for i in range(levels):
        x = Span(_corner(corners, i, width, lane), _corner(corners, i + 1, width, lane))
        terms = trend_terms(x, rows)
        x_star += terms.star
        x_d += terms.d
        x_spread += terms.spread

        below = Span(zero, zero)
        y = Span(zero, zero)
        for j in range(1, width + 1):
            upto = Span(_corner(corners, i, j, lane), _corner(corners, i + 1, j, lane))
            y = Span(y.upto, _corner(corners, levels, j, lane))
            cell = around(below, upto, x, y, rows)
            if has_star:
                star += star_term(cell)
            if has_d:
                d += d_term(cell, rows)
            below = upto

    y_star = y_d = y_spread = zero
    for j in range(width):
        y = Span(_corner(corners, levels, j, lane), _corner(corners, levels, j + 1, lane))
        terms = trend_terms(y, rows)
        y_star += terms.star
        y_d += terms.d
        y_spread += terms.spread

    store(sums.rows, place, rows)
    store(sums.star, place, star)
    store(sums.d, place, d)
    store(sums.star_trend, place, x_star * y_star / (x_spread * y_spread))
    store(sums.d_trend, place, x_d * y_d / (x_spread * y_spread))

"""The exact law of tau's or rho's numerator over all the tables with given margins.

The table is filled cell by cell, a row at a time. If a row still needs r observations, its column
has h left and the later columns have l, the cell takes k with the hypergeometric chance

    C(h, k) C(l, r - k) / C(h + l, r).

What is still to come depends only on how much of each column is used. So partial tables that agree
in that and in their numerator are merged: the network algorithm of Mehta and Patel (1983).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._runtime.arrays import Floats, Ints
from ..caching import read_only
from ..last_bits import TOLERANCE

_NEGLIGIBLE = 1e-24  # A partial table that is less likely than this is dropped.
_MOST_BITS = 62  # What is used of every column must fit one integer.
_MOST_OBSERVATIONS = 1_000_000  # Rho's numerator, up to m³ / 3, must fit one too.
_ROOM_IN_SHARES = 4  # One cell may take so many times its even share of the effort.
_FEWEST_CELLS = 16  # A smaller table counts as this large, which bounds the room.
_GAVE_UP = -1

# The fields of a partial table.
_USED = 0  # How much of each column is used so far, packed into bits.
_NUMERATOR = 1  # What the cells so far add to it.
_PLACED = 2  # The observations in the present row so far.
_LOWER = 3  # Those of all rows so far, in the columns before the present one.


class Law(NamedTuple):
    """The possible numerators, in no order, and their chances."""

    numerators: Floats
    chances: Floats


class _Tables(NamedTuple):
    """Room for partial tables: `fields[table, field]`, and each one's chance."""

    fields: Ints
    chances: Floats


class _Cell(NamedTuple):
    """The cell that is being filled, by its place among the observations.

    Attributes:
        row_start, row_size: The observations in the earlier rows, and in this one.
        column_start, column_size: The same for the columns.
        first_bit, end_bit: Where this column's count lies in `_USED`.
    """

    row_start: int
    row_size: int
    column_start: int
    column_size: int
    first_bit: int
    end_bit: int


def exact_law(rows: Ints, columns: Ints, is_rho: bool, effort: int) -> Law | None:
    """Return the numerator's law, or None if counting it is too much work.

    Args:
        rows: One margin of the table.
        columns: The other.
        is_rho: Whether the numerator is rho's Σ A B, or else tau's.
        effort: The most steps to take. A step gives one value to a cell of one partial table.
    """
    if _log_states(columns) > _log_states(rows) + TOLERANCE:
        rows, columns = columns, rows
    if len(columns) > _MOST_BITS or rows.sum() > _MOST_OBSERVATIONS:
        return None
    bits = np.cumsum([0, *(count.bit_length() for count in columns.tolist())])
    cells = max(_FEWEST_CELLS, len(rows) * len(columns))
    room = _ROOM_IN_SHARES * effort // cells
    if bits[-1] > _MOST_BITS or room < len(rows):
        return None

    logs = log_factorials(int(rows.sum()))
    slots = np.empty(1 << (2 * room).bit_length(), np.int32)
    # Copies are writable, so that one compiled version of the kernel serves any margins.
    tables = _fill(rows.copy(), columns.copy(), bits, is_rho, effort, logs, room, slots)
    if not len(tables.chances):
        return None
    return Law(tables.fields[:, _NUMERATOR].astype(float), tables.chances.copy())


def _log_states(counts: Ints) -> float:
    """Return the log of the number of ways in which these columns can be used after a whole row."""
    return float(np.log1p(counts).sum() - np.log1p(counts.max()))


@lru_cache(maxsize=16)
def log_factorials(n: int) -> Floats:
    """Return log k! for each k from 0 to n."""
    return read_only(np.log(np.maximum(np.arange(n + 1), 1)).cumsum())


@kernel
def _fill(
    rows: Ints,
    columns: Ints,
    bits: Ints,
    is_rho: bool,
    effort: int,
    logs: Floats,
    room: int,
    slots: NDArray[np.int32],
) -> _Tables:
    """Return the whole tables, one for each numerator, or none on running out of room or effort.

    Args:
        rows, columns, is_rho, effort: As for `exact_law`.
        bits: Where each column's count starts in `_USED`, and the last one ends.
        logs: The `log_factorials` of the number of observations.
        room: The most partial tables to hold at once.
        slots: Room for a hash table of those. Its length is a power of two.
    """
    old = _Tables(np.empty((room, 4), np.int64), np.empty(room))
    new = _Tables(np.empty((room, 4), np.int64), np.empty(room))
    for field in range(4):
        old.fields[0, field] = 0
    old.chances[0] = 1
    count = 1
    row_start = 0
    for row_size in rows:
        column_start = 0
        for k in range(len(columns)):
            cell = _Cell(row_start, row_size, column_start, columns[k], bits[k], bits[k + 1])
            count, effort = _fill_cell(cell, old, count, new, slots, is_rho, logs, effort)
            if count == _GAVE_UP:
                return _Tables(old.fields[:0], old.chances[:0])
            old, new = new, old
            column_start += columns[k]
        row_start += row_size
    return _Tables(old.fields[:count], old.chances[:count])


@helper
def _fill_cell(
    cell: _Cell,
    old: _Tables,
    count: int,
    new: _Tables,
    slots: NDArray[np.int32],
    is_rho: bool,
    logs: Floats,
    effort: int,
) -> tuple[int, int]:
    """Extend the first `count` tables of `old` by every value of one cell, into `new`.

    Return the number of new tables, or `_GAVE_UP`, and the effort that is left.
    """
    old_fields, old_chances = old
    fields, chances = new
    m = len(logs) - 1
    row_score = 2 * cell.row_start + cell.row_size - m
    column_score = 2 * cell.column_start + cell.column_size - m
    mask = _clear_slots(slots, count * (min(cell.row_size, cell.column_size) + 1))
    found = 0
    for table in range(count):
        is_new_row = cell.column_start == 0
        placed = 0 if is_new_row else old_fields[table, _PLACED]
        lower = 0 if is_new_row else old_fields[table, _LOWER]
        # The earlier rows' observations that lie to the left of this column, in it, and beyond.
        left = lower - placed
        above = (old_fields[table, _USED] & ((1 << cell.end_bit) - 1)) >> cell.first_bit
        right = cell.row_start - left - above
        gain = row_score * column_score if is_rho else left - right

        needed = cell.row_size - placed
        here = cell.column_size - above
        later = m - cell.column_start - cell.column_size - right
        least = max(0, needed - later)
        most = min(needed, here)
        effort -= most - least + 1
        for taken in range(least, most + 1):
            chance = old_chances[table]
            if least < most:
                chance *= _hypergeometric(logs, taken, needed, here, later)
            if chance < _NEGLIGIBLE:
                continue
            used = old_fields[table, _USED] + (taken << cell.first_bit)
            numerator = old_fields[table, _NUMERATOR] + taken * gain
            slot = _slot_of(used, numerator, fields, slots, mask)
            if slots[slot] >= 0:
                chances[slots[slot]] += chance
                continue
            if found == len(chances) or effort < 0:
                return _GAVE_UP, effort
            slots[slot] = found
            chances[found] = chance
            fields[found, _USED] = used
            fields[found, _NUMERATOR] = numerator
            fields[found, _PLACED] = placed + taken
            fields[found, _LOWER] = lower + above + taken
            found += 1
    return found, effort


@helper
def _clear_slots(slots: NDArray[np.int32], entries: int) -> int:
    """Empty enough of the hash table for so many entries. Return the mask of those slots."""
    mask = 1
    while mask < min(2 * entries, len(slots) - 1):
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        slots[slot] = -1
    return mask


@helper
def _slot_of(used: int, numerator: int, fields: Ints, slots: NDArray[np.int32], mask: int) -> int:
    """Return the slot that points to this partial table, or else the empty one where it belongs."""
    hashed = (used * 0x2545F4914F6CDD1D + numerator) * 0x5851F42D4C957F2D
    slot = (hashed >> 35) & mask
    while slots[slot] >= 0 and (
        fields[slots[slot], _USED] != used or fields[slots[slot], _NUMERATOR] != numerator
    ):
        slot = (slot + 1) & mask
    return slot


@helper
def _hypergeometric(logs: Floats, taken: int, needed: int, here: int, later: int) -> float:
    """Return the chance that `taken` of `needed` draws are of the `here`, not of the `later`."""
    ways = _log_choose(logs, here, taken) + _log_choose(logs, later, needed - taken)
    return np.exp(ways - _log_choose(logs, here + later, needed))


@helper
def _log_choose(logs: Floats, n: int, k: int) -> float:
    return logs[n] - logs[k] - logs[n - k]

"""The exact law of tau's or rho's numerator over all the tables with given margins.

The table is filled cell by cell. What is still to come depends only on how much of each column is
used, so partial tables that agree in that and in their numerator are merged: the network
algorithm of Mehta and Patel. Chances below 1e-24 are dropped.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._runtime.arrays import Floats, Ints

_NEGLIGIBLE = 1e-24
_USED, _SUM, _PLACED, _LOWER = range(4)  # The fields of a partial table.


def exact_law(rows: Ints, columns: Ints, is_rho: bool, effort: int) -> tuple[Floats, Floats] | None:
    """Return the numerators and their chances, or None if that takes over `effort` steps.

    Rho's numerator is Σ A B here, without its divisor.
    """
    rows, columns = sorted((rows, columns), key=lambda t: np.log1p(t.max()) - np.log1p(t).sum())
    room = 4 * effort // max(16, len(rows) * len(columns))
    shifts = np.cumsum([0, *(int(count).bit_length() for count in columns[:64])])
    if shifts[-1] > 62 or room < len(rows) or rows.sum() > 1_000_000:
        return None
    logs = log_factorials(int(rows.sum()))
    sums, chances = _fill(rows, columns, shifts, is_rho, effort, logs, room)
    return (sums.astype(float), chances.copy()) if len(sums) else None


@lru_cache(maxsize=16)
def log_factorials(n: int) -> Floats:
    return np.log(np.maximum(np.arange(n + 1), 1)).cumsum()


@helper
def _log_choose(logs: Any, n: int, k: int) -> float:
    return logs[n] - logs[k] - logs[n - k]


@kernel
def _fill(
    rows: Any, columns: Any, shifts: Any, is_rho: bool, effort: int, logs: Any, room: int
) -> Any:
    """Return the numerators and their chances, or none on running out of room or effort.

    `_USED` packs each column's cells so far. `_PLACED` counts those of the present row, and
    `_LOWER` those of all rows so far in the earlier columns.
    """
    tables, chances = np.empty((2, room, 4), np.int64), np.empty((2, room))
    slots = np.empty(2 << int(np.log2(2 * room)), np.int32)
    m, count, old, before = len(logs) - 1, 1, 0, 0
    tables[0, 0], chances[0, 0] = 0, 1
    for size in rows:
        left = 0
        for column in range(len(columns)):
            height, new, found = columns[column], 1 - old, 0
            product = (2 * before + size - m) * (2 * left + height - m)
            mask = 1
            while mask < min(2 * count * (min(size, height) + 1), len(slots) - 1):
                mask += mask + 1
            for slot in range(mask + 1):
                slots[slot] = -1
            for k in range(count):
                state = tables[old, k, _USED]
                placed, lower = tables[old, k, _PLACED], tables[old, k, _LOWER]
                if column == 0:
                    placed = lower = 0
                used = (state & (1 << shifts[column + 1]) - 1) >> shifts[column]
                higher = before - (lower - placed) - used
                here, later, needed = height - used, m - left - height - higher, size - placed
                gain = product if is_rho else lower - placed - higher
                least, most = max(0, needed - later), min(needed, here)
                effort -= most - least + 1
                for taken in range(least, most + 1):
                    chance = chances[old, k]
                    if least < most:
                        ways = _log_choose(logs, here, taken)
                        ways += _log_choose(logs, later, needed - taken)
                        chance *= np.exp(ways - _log_choose(logs, here + later, needed))
                    if chance < _NEGLIGIBLE:
                        continue
                    key = state + (taken << shifts[column])
                    total = tables[old, k, _SUM] + taken * gain
                    slot = ((key * 0x2545F4914F6CDD1D + total) * 0x5851F42D4C957F2D >> 35) & mask
                    while slots[slot] >= 0 and (
                        tables[new, slots[slot], _USED] != key
                        or tables[new, slots[slot], _SUM] != total
                    ):
                        slot = (slot + 1) & mask
                    if slots[slot] >= 0:
                        chances[new, slots[slot]] += chance
                        continue
                    if found == room or effort < 0:
                        return tables[old, :0, _SUM], chances[old, :0]
                    slots[slot], chances[new, found] = found, chance
                    tables[new, found, _USED], tables[new, found, _SUM] = key, total
                    tables[new, found, _PLACED] = placed + taken
                    tables[new, found, _LOWER] = lower + used + taken
                    found += 1
            old, count, left = new, found, left + height
        before += size
    return tables[old, :count, _SUM], chances[old, :count]

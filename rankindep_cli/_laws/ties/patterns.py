"""Patterns of ties, rounded so that columns with nearly the same ones share a null law.

A pattern is written as runs, in order of value: t for one level of t rows, and -t for t untied
rows. A first entry of 1 says that rounding moved none of the borders between the runs.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.tied.margins import Margins, shared_counts
from rankindep_cli._runtime.arrays import Ints

_EXACT_COUNTS = 1.5  # Counts stay as they are until a step of the grid passes this.
_MOST_ROW_STEP = 0.15
_MOST_SLIGHT = 0.045
_LEVELS_A_RUN = 512


class Rounding(NamedTuple):
    """`grid[0, c]` stands for a count of c rows, and `grid[1, m]` for a pair's m rows in all.

    A level that hides under `slight` of the variance of its column's ranks counts as untied.
    """

    grid: Ints
    slight: float

    @classmethod
    def of(cls, n: int, step: float) -> "Rounding":
        """Round counts in steps of this share of themselves; at 0, not at all."""
        grids = np.array([rounded_counts(n, step), rounded_counts(n, min(step, _MOST_ROW_STEP))])
        return cls(grids, min(step * step / 2, _MOST_SLIGHT))


def rounded_counts(n: int, step: float) -> Ints:
    counts = np.arange(n + 1)
    if not step:
        return counts
    exact = int(_EXACT_COUNTS / step)
    rungs = np.rint(np.log(np.maximum(counts, exact) / exact) / np.log1p(step))
    return np.where(counts <= exact, counts, np.rint(exact * (1 + step) ** rungs).astype(np.int64))


@kernel
def column_keys(side: Margins, bounds: Ints, rounding: Rounding) -> Ints:
    """Return a hash of the rounded pattern of each `[column, group]` in the first draw."""
    (_, p, n), rule = side.codes.shape, (bounds, rounding.grid, rounding.slight)
    counts, runs = np.empty(n, np.int32), np.empty(n + 2, np.int64)
    keys = np.empty((p, len(bounds) - 1), np.int64)
    for column, group in np.ndindex(keys.shape):
        length = shared_runs(side, side, (0, column, column), group, rule, counts, runs)
        keys[column, group] = pattern_key(runs, length)
    return keys


@helper
def shared_runs(
    side: Any, other: Any, place: Any, group: int, rule: Any, counts: Any, runs: Any
) -> int:
    """Write a column's rounded pattern where the other has values. Return the entries used."""
    bounds, grid, slight = rule
    levels = shared_counts(side[0], side[1], other[1], place, group, bounds[group], counts)
    size = bounds[group + 1] - bounds[group]
    m = largest = 0
    for level in range(np.uint64(levels)):
        m, largest = m + counts[level], max(largest, counts[level])
    whole, cubes, square = m if m == size else grid[1, m], 0.0, float(largest) * largest
    if square * largest < slight * m * (float(m) * m - square) and 8 * largest < 3 * m:
        runs[0], runs[1] = whole == m, -whole  # Even the largest level counts as untied.
        return 2
    for level in range(levels):
        cubes += float(counts[level]) * counts[level] * counts[level]
    least_cube = slight * (float(m) ** 3 - cubes)
    runs[0], length, passed, written, is_open = whole == m, 1, 0, 0, False
    for level in range(levels + 1):
        t: Any = np.int64(counts[level]) if level < levels else 0
        is_tied = t > 1 and (float(t * t) * t >= least_cube or 5 * t >= 3 * (m - largest))
        for stop in (passed, passed + t):
            if is_tied or level == levels:
                border = grid[0, stop] if 2 * stop <= m else whole - grid[0, m - stop]
                border = min(border, whole)
                runs[0] &= border == stop
                if border > written:
                    runs[length] = (
                        written - border if is_open and stop == passed else border - written
                    )
                    length, written = length + 1, border
        is_open = (is_open or t > 0) and not is_tied
        passed += t
    return length


@lru_cache(maxsize=256)
def level_sizes(runs: tuple[int, ...]) -> Ints:
    """Where borders were moved anyway, so many even levels stand for a long run of untied rows."""
    counts = [1 if t > 0 else -t if runs[0] else min(-t, _LEVELS_A_RUN) for t in runs[1:]]
    edges = (np.arange(k + 1) * abs(t) // k for t, k in zip(runs[1:], counts, strict=True))
    return np.concatenate([np.empty(0, np.int64), *map(np.diff, edges)])


@helper
def mixed(key: int) -> int:
    key = (key ^ (key >> 29)) * 0x2545F4914F6CDD1D
    return (key ^ (key >> 32)) * 0x5851F42D4C957F2D + 1


@helper
def pattern_key(runs: Any, length: int) -> int:
    key = 0
    for k in range(length):
        key = mixed(key + runs[k])
    return key

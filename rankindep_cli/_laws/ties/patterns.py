"""Patterns of ties, rounded so that columns with nearly the same ones share a null law.

A pattern is written as runs, in order of value: t for one level of t rows, and -t for t untied
rows. Before them comes 1 if rounding moved none of the borders between the runs, and otherwise 0.
So the values 0 0 0 1 2 5 5 have the pattern (1, 3, -2, 2).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.tied.margins import GAPS_BEFORE, Margins, shared_counts
from rankindep_cli._runtime.arrays import Ints, Ranks
from ..caching import read_only

Pattern = tuple[int, ...]

_EXACT_COUNTS = 1.5  # Counts stay as they are until a step of the grid passes this.
_MOST_ROW_STEP = 0.15  # A pair's number of rows is never rounded more coarsely.
_MOST_SLIGHT = 0.045  # However coarse the rounding, a level that hides more than this is tied.
_LEVELS_A_RUN = 512  # So many even levels are as good as any longer run of untied rows.


class Rounding(NamedTuple):
    """How coarsely patterns are told apart.

    Attributes:
        counts: What stands for each count of rows, from the nearer end of a column to a border.
        totals: What stands for each number of rows that a pair shares.
        slight: A level that hides under this share of the ranks' variance counts as untied.
    """

    counts: Ints
    totals: Ints
    slight: float

    @classmethod
    def of(cls, n: int, step: float) -> "Rounding":
        """Round counts up to n in steps of this share of themselves; at 0, not at all."""
        return cls(
            counts=rounded_counts(n, step),
            totals=rounded_counts(n, min(step, _MOST_ROW_STEP)),
            slight=min(step * step / 2, _MOST_SLIGHT),
        )


class Pairs(NamedTuple):
    """For each of some pairs: its draw, its column on one side, and its partner on the other."""

    draws: Ints
    columns: Ints
    partners: Ints

    def turned(self) -> "Pairs":
        """Return the same pairs, as the other side sees them."""
        return Pairs(self.draws, self.partners, self.columns)


class Patterns:
    """The rounded patterns of one side's columns, in the rows where a partner has values too.

    It keeps room to work in, so each thread needs its own.

    Args:
        side: The columns.
        other: Their partners.
        bounds: Where each group of rows starts, and the last one ends.
        rounding: How to round.
    """

    def __init__(self, side: Margins, other: Margins, bounds: Ints, rounding: Rounding) -> None:
        draws, p, n = side.codes.shape
        self._groups = len(bounds) - 1
        self._whole_keys = np.zeros((draws, p, self._groups), np.int64)
        self._work = _Work(
            codes=side.codes,
            tallies=side.tallies,
            other_tallies=other.tallies,
            bounds=bounds,
            rounding=rounding,
            counts=np.empty(n, np.int32),
            runs=np.empty(n + 2, np.int64),
        )

    def keys(self, pairs: Pairs) -> Ints:
        """Return `[pair, group]`, a hash of each pattern. The sum of two is a hash of both."""
        keys = np.empty((len(pairs.draws), self._groups), np.int64)
        _fill_keys(self._work, pairs, self._whole_keys, keys)
        return keys

    def of(self, pairs: Pairs, pair: int, group: int) -> Pattern:
        """Return the pattern of one pair's column in one group."""
        place = (int(pairs.draws[pair]), int(pairs.columns[pair]), int(pairs.partners[pair]))
        length = _write_pattern(self._work, place, group)
        return tuple(self._work.runs[:length].tolist())


class _Work(NamedTuple):
    """What the kernels read, and room for one column's `counts` of levels and its `runs`."""

    codes: Ranks
    tallies: Ranks
    other_tallies: Ranks
    bounds: Ints
    rounding: Rounding
    counts: Ranks
    runs: Ints


@lru_cache(maxsize=8)
def rounded_counts(n: int, step: float) -> Ints:
    """Return what stands for each count from 0 to n, on a grid that grows by `step` of itself."""
    counts = np.arange(n + 1)
    if not step:
        return read_only(counts)
    exact = int(_EXACT_COUNTS / step)
    rungs = np.rint(np.log(np.maximum(counts, exact) / exact) / np.log1p(step)).astype(np.int64)
    # The first rung lies halfway between two counts. Products, unlike powers, have the same last
    # bits on every processor, so it is always rounded the same way.
    growth = np.cumprod(np.append(1.0, np.full(rungs[-1], 1 + step)))
    grid = np.rint(exact * growth).astype(np.int64)
    return read_only(np.where(counts <= exact, counts, grid[rungs]))


def column_keys(side: Margins, bounds: Ints, rounding: Rounding) -> Ints:
    """Return a hash of the rounded pattern of each `[column, group]` in the first draw."""
    columns = np.arange(side.codes.shape[1])
    with_themselves = Pairs(np.zeros_like(columns), columns, columns)
    return Patterns(side, side, bounds, rounding).keys(with_themselves)


@kernel
def _fill_keys(work: _Work, pairs: Pairs, whole_keys: Ints, keys: Ints) -> None:
    """Fill in `keys[pair, group]`.

    A partner without gaps leaves a column whole. That pattern's hash is worked out only once, and
    kept in `whole_keys[draw, column, group]`, which is 0 until then.
    """
    codes, tallies, others, bounds, (grid, totals, slight), counts, runs = work
    draws, columns, partners = pairs
    for pair in range(len(keys)):
        place = (draws[pair], columns[pair], partners[pair])
        draw, column, partner = place
        for group in range(len(bounds) - 1):
            gaps_before = others[draw, partner, GAPS_BEFORE, group]
            is_whole = others[draw, partner, GAPS_BEFORE, group + 1] == gaps_before
            key = whole_keys[draw, column, group] if is_whole else 0
            if key == 0:
                levels = shared_counts(codes, tallies, others, place, group, bounds[group], counts)
                size = bounds[group + 1] - bounds[group]
                key = _hash(runs, _write_runs(counts, levels, size, grid, totals, slight, runs))
                if is_whole:
                    whole_keys[draw, column, group] = key
            keys[pair, group] = key


@kernel
def _write_pattern(work: _Work, place: tuple[int, int, int], group: int) -> int:
    """Write the pattern at (draw, column, partner) into `work.runs`, and return its length."""
    codes, tallies, others, bounds, (grid, totals, slight), counts, runs = work
    levels = shared_counts(codes, tallies, others, place, group, bounds[group], counts)
    size = bounds[group + 1] - bounds[group]
    return _write_runs(counts, levels, size, grid, totals, slight, runs)


@helper
def _write_runs(
    counts: Ranks, levels: int, size: int, grid: Ints, totals: Ints, slight: float, runs: Ints
) -> int:
    """Write a column's rounded pattern into `runs`, and return its length.

    Args:
        counts, levels: The shared rows at each level, and the number of levels.
        size: The rows in the group, shared or not.
        grid, totals, slight: The fields of a `Rounding`.
        runs: Room for the pattern.
    """
    rows = 0
    largest = 0
    cubes = 0.0  # Σ (t³ - t), over the levels of t rows.
    for level in range(np.uint64(levels)):
        rows += counts[level]
        largest = max(largest, counts[level])
        if counts[level] > 1:
            cubes += float(counts[level]) * counts[level] * counts[level] - counts[level]
    least_cube = slight * (float(rows) ** 3 - rows - cubes)
    total = rows if rows == size else totals[rows]
    if not _is_tied(largest, least_cube, rows - largest):
        levels = 0  # Then no level is, and the whole column is one untied run.

    is_exact = total == rows
    length = 1
    passed = 0  # The rows at the levels so far.
    written = 0  # The rounded rows in the runs so far.
    for level in range(levels):
        after = passed + counts[level]
        if _is_tied(counts[level], least_cube, rows - largest):
            start = _border(passed, rows, total, grid[min(passed, rows - passed)])
            stop = _border(after, rows, total, grid[min(after, rows - after)])
            is_exact &= start == passed and stop == after
            if start > written:  # Untied rows come before this level.
                runs[length] = -(start - written)
                length += 1
                written = start
            if stop > written:
                runs[length] = stop - written
                length += 1
                written = stop
        passed = after
    if total > written:
        runs[length] = -(total - written)
        length += 1
    runs[0] = is_exact
    return length


@helper
def _is_tied(t: int, least_cube: float, outside_largest: int) -> bool:
    """Tell whether a level of t rows counts as tied.

    It hides about t³ / (m³ - Σ t³) of the ranks' variance. It counts if that is not slight, or if
    it has three fifths as many rows as lie outside the column's largest level.
    """
    return t > 1 and (float(t) * t * t >= least_cube or 5 * t >= 3 * outside_largest)


@helper
def _border(border: int, rows: int, total: int, rounded_distance: int) -> int:
    """Place a border by its rounded distance from the nearer end, so rare values stay exact."""
    if 2 * border <= rows:
        return min(rounded_distance, total)
    return total - rounded_distance


@helper
def _hash(runs: Ints, length: int) -> int:
    key = 0
    for k in range(length):
        key = _mixed(key + runs[k])
    return _mixed(key)


@helper
def _mixed(key: int) -> int:
    key = (key ^ (key >> 29)) * 0x2545F4914F6CDD1D
    return (key ^ (key >> 32)) * 0x5851F42D4C957F2D + 1


def is_exact(pattern: Pattern) -> bool:
    """Tell whether rounding left every border between the runs where it was."""
    return bool(pattern[0])


def untied_pattern(rows: int) -> Pattern:
    return (1, -rows)


@lru_cache(maxsize=256)
def level_sizes(pattern: Pattern) -> Ints:
    """Return the number of rows at each of a pattern's levels."""
    sizes = [np.empty(0, np.int64)]
    for run in pattern[1:]:
        if run > 0:
            levels = 1
        elif is_exact(pattern):
            levels = -run
        else:
            levels = min(-run, _LEVELS_A_RUN)
        borders = np.arange(levels + 1) * abs(run) // levels
        sizes.append(np.diff(borders))
    return read_only(np.concatenate(sizes))

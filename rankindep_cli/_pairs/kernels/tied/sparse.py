"""Rank sums by label, from the non-zeros alone: the zeros are one tied level, and only counted.

Within a stratum of m values, a value's score is A / (m + 1), as in `margins.py`. Counts are exact
at any n, and a NaN is a gap.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ranks
from ..jit import helper, kernel

# The columns of `RankSums.totals`: sums over the strata, in which a level has t of m values.
ROWS = 0  # Σ m
LEVELS = 1  # The number of levels.
SINGLES = 2  # The number of levels with one value.
COMMONEST = 3  # Σ of the largest t.
TIES = 4  # Σ m Σ(t³ - t) / (m³ - m)
SQUARES = 5  # Σ m / (m - 1) times the sum of the squared scores.
# What is kept for each stratum on the way.
_ROWS, _ZEROS, _RUN, _BELOW, _LEVEL, _CUBES, _LARGEST, _ZERO_SCORE = range(8)


class RankSums(NamedTuple):
    """`sums`, `sizes` and `bests` are `[variable, label]`.

    They are the sum of its rows' scores, their number, and the sum if they were the highest.
    """

    totals: Floats
    sums: Floats
    sizes: Floats
    bests: Floats


def rank_block(
    block: tuple[NDArray[Any], ...], strata: Ranks, labels: Ranks
) -> tuple[RankSums, Ranks, Ranks]:
    """Take a CSR array's starts, rows and numbers, and each row's stratum and label.

    Return the sums, each non-zero's code, and that of the zeros `[variable, stratum]`.
    """
    starts, rows, numbers = block
    p = len(starts) - 1
    if numbers.itemsize <= 2:  # That is a radix sort.
        order = np.lexsort(
            (numbers, np.arange(p, dtype=np.min_scalar_type(p)).repeat(np.diff(starts)))
        )
    else:
        order = np.concatenate([a + numbers[a:b].argsort() for a, b in pairwise(starts.tolist())])
    shape = int(strata[-1]) + 1, int(labels.max()) + 1
    table = np.bincount(strata * shape[1] + labels, minlength=shape[0] * shape[1]).reshape(shape)
    summed = RankSums(np.zeros((p, 6)), *np.zeros((3, p, shape[1])))
    codes = np.empty(len(rows), np.int32), np.zeros((p, shape[0]), np.int32)
    block = starts.astype(np.int64), rows.astype(np.int32, copy=False), numbers.astype(float), order
    _rank(block, strata, labels, table, tuple(summed), *codes)
    return summed, *codes


@helper
def _score(work: Any, stratum: int) -> float:
    m = work[_ROWS, stratum]
    return (2 * work[_BELOW, stratum] + work[_RUN, stratum] - m) / (m + 1)


@helper
def _close_level(work: Any, stratum: int, totals: Any, j: int) -> None:
    t = work[_RUN, stratum]
    if t > 0:
        work[_BELOW, stratum] += t
        work[_LEVEL, stratum] += 1
        work[_CUBES, stratum] += t * t * t
        work[_RUN, stratum], work[_LARGEST, stratum] = 0, max(t, work[_LARGEST, stratum])
        totals[j, SINGLES] += t == 1


@kernel
def _rank(
    block: Any, strata: Any, labels: Any, table: Any, summed: Any, codes: Any, zero_codes: Any
) -> None:
    (starts, rows, numbers, order), (totals, sums, sizes, bests) = block, summed
    work, present, zeros = np.empty((8, len(table))), table.copy(), table.copy()
    for j in range(len(starts) - 1):
        first, stop = starts[j], starts[j + 1]
        for stratum in range(len(table)):
            for field in range(len(work)):
                work[field, stratum] = 0
            for label in range(table.shape[1]):
                present[stratum, label] = zeros[stratum, label] = table[stratum, label]
        end = stop
        for k in range(first, stop):
            zeros[strata[rows[k]], labels[rows[k]]] -= 1
            if np.isnan(numbers[k]):  # It was sorted last.
                present[strata[rows[k]], labels[rows[k]]] -= 1
                codes[k], end = -1, end - 1
        for stratum in range(len(table)):
            for label in range(table.shape[1]):
                work[_ROWS, stratum] += present[stratum, label]
                work[_ZEROS, stratum] += zeros[stratum, label]
        start, has_zeros = first, True
        while start < end or has_zeros:
            if has_zeros and (start == end or numbers[order[start]] > 0):
                for stratum in range(len(table)):
                    work[_RUN, stratum] = work[_ZEROS, stratum]
                    zero_codes[j, stratum] = work[_LEVEL, stratum]
                    work[_ZERO_SCORE, stratum] = _score(work, stratum)
                    _close_level(work, stratum, totals, j)
                has_zeros = False
                continue
            after, value = start, numbers[order[start]]
            while after < end and numbers[order[after]] == value:
                work[_RUN, strata[rows[order[after]]]] += 1
                after += 1
            for k in range(start, after):
                row = rows[order[k]]
                codes[order[k]] = work[_LEVEL, strata[row]]
                sums[j, labels[row]] += _score(work, strata[row])
            for k in range(start, after if len(table) > 1 else start + 1):
                _close_level(work, strata[rows[order[k]]], totals, j)
            start = after
        for stratum in range(len(table)):
            m, cubes = work[_ROWS, stratum], work[_CUBES, stratum]
            totals[j, ROWS] += m
            totals[j, LEVELS] += work[_LEVEL, stratum]
            totals[j, COMMONEST] += work[_LARGEST, stratum]
            totals[j, TIES] += (cubes - m) / max(m * m - 1, 1)
            totals[j, SQUARES] += (m**3 - cubes) / 3 / (m + 1) ** 2 * m / max(m - 1, 1)
            for label in range(table.shape[1]):
                sums[j, label] += zeros[stratum, label] * work[_ZERO_SCORE, stratum]
                sizes[j, label] += present[stratum, label]
                bests[j, label] += present[stratum, label] * (m - present[stratum, label]) / (m + 1)

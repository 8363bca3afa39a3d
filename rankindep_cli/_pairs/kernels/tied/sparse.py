"""Rank sums by label, from the non-zeros alone: the zeros are one tied level, and only counted.

Within a stratum of m values, a value's score is A / (m + 1), where A is the number of values below
it less those above, as in `margins.py`.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Integers, Ints, Ranks
from ..jit import as_int64, helper, kernel

# The columns of `RankSums.totals`: sums over the strata, in which a level has t of m values.
ROWS = 0  # Σ m
LEVELS = 1  # The number of levels.
SINGLES = 2  # The number of levels with one value.
COMMONEST = 3  # Σ of the largest t.
TIES = 4  # Σ m Σ(t³ - t) / (m³ - m)
SQUARES = 5  # Σ m / (m - 1) times the sum of the squared scores.
_TOTALS = 6

# The fields of `state[field, stratum]`, as one variable's levels are passed from the lowest up.
_ROWS = 0  # m
_ZEROS = 1  # The number of zeros.
_RUN = 2  # The t of the present level.
_BELOW = 3  # Σ t of the levels passed.
_LEVEL = 4  # Their number, which is the present level's code.
_CUBES = 5  # Their Σ t³.
_LARGEST = 6  # Their largest t.
_ZERO_SCORE = 7
_STATES = 8


class RankSums(NamedTuple):
    """What the tests between labels need of each variable.

    Attributes:
        totals: `[variable, field]`, with the fields that are named above.
        sums: `[variable, label]`, the sum of the scores of that label's rows.
        sizes: Their number.
        bests: Their sum if they were the highest.
    """

    totals: Floats
    sums: Floats
    sizes: Floats
    bests: Floats


class _Cells(NamedTuple):
    """The stored cells, as in a CSR array, and the `order` that sorts each variable's numbers."""

    starts: Ints
    rows: Ranks
    numbers: Floats
    order: Indices


def rank_block(
    block: tuple[NDArray, ...], strata: Ranks, labels: Ranks
) -> tuple[RankSums, Ranks, Ranks]:
    """Rank some variables within strata, and add up the scores A / (m + 1) of each label.

    The counts and the codes are exact at any n.

    Args:
        block: The starts, rows and numbers of a CSR array `[variable, row]` that stores no zero.
            A NaN is a gap.
        strata: Each row's stratum, rising from 0.
        labels: Each row's label, from 0.

    Returns:
        The sums, the code of each stored cell, and that of the zeros `[variable, stratum]`.
    """
    starts, rows, numbers = block
    cells = _Cells(
        starts.astype(np.int64),
        rows.astype(np.int32, copy=False),
        numbers.astype(float),
        _sorting_order(starts, numbers),
    )
    p = len(starts) - 1
    n_strata = int(strata[-1]) + 1
    n_labels = int(labels.max()) + 1
    table = np.bincount(strata * n_labels + labels, minlength=n_strata * n_labels)
    summed = RankSums(np.zeros((p, _TOTALS)), *np.zeros((3, p, n_labels)))
    codes = np.empty(len(rows), np.int32)
    zero_codes = np.zeros((p, n_strata), np.int32)
    _rank(cells, strata, labels, table.reshape(n_strata, n_labels), summed, codes, zero_codes)
    return summed, codes, zero_codes


def _sorting_order(starts: Integers, numbers: NDArray) -> Indices:
    """Return the order that sorts each variable's numbers, with any NaN last."""
    if numbers.itemsize <= 2:  # For such small keys this is a radix sort.
        p = len(starts) - 1
        variables = np.arange(p, dtype=np.min_scalar_type(p)).repeat(np.diff(starts))
        return np.lexsort((numbers, variables))
    spans = pairwise(starts.tolist())
    return np.concatenate([start + numbers[start:stop].argsort() for start, stop in spans])


@kernel
def _rank(
    cells: _Cells,
    strata: Ranks,
    labels: Ranks,
    table: Indices,
    summed: RankSums,
    codes: Ranks,
    zero_codes: Ranks,
) -> None:
    """Do the work of `rank_block`, in one pass over each variable's sorted cells.

    Args:
        cells: The variables.
        strata, labels: As for `rank_block`.
        table: `[stratum, label]`, the number of rows.
        summed: Zeros, to which the sums are added.
        codes, zero_codes: Receive the codes.
    """
    starts, rows, numbers, order = cells
    n_strata = len(table)
    state = np.empty((_STATES, n_strata))
    present = np.empty_like(table)  # The rows of the table in which a variable has a value.
    zeros = np.empty_like(table)  # Those in which it is zero.
    for j in range(len(starts) - 1):
        gaps = _count_cells(cells, j, strata, labels, table, present, zeros, codes)
        _begin(state, present, zeros)
        start = starts[j]
        end = starts[j + 1] - gaps
        are_zeros_to_come = True
        while start < end or are_zeros_to_come:
            if are_zeros_to_come and (start == end or numbers[order[start]] > 0):
                for stratum in range(n_strata):
                    state[_RUN, stratum] = state[_ZEROS, stratum]
                    state[_ZERO_SCORE, stratum] = _score(state, stratum)
                    zero_codes[j, stratum] = state[_LEVEL, stratum]
                    _close_level(state, stratum, summed.totals, j)
                are_zeros_to_come = False
                continue

            number = numbers[order[start]]
            stop = start
            while stop < end and numbers[order[stop]] == number:
                state[_RUN, strata[rows[order[stop]]]] += 1
                stop += 1
            for k in range(start, stop):
                row = rows[order[k]]
                codes[order[k]] = state[_LEVEL, strata[row]]
                summed.sums[j, labels[row]] += _score(state, as_int64(strata[row]))
            if n_strata == 1:
                _close_level(state, 0, summed.totals, j)
            else:
                for k in range(start, stop):
                    _close_level(state, as_int64(strata[rows[order[k]]]), summed.totals, j)
            start = stop
        _finish(state, present, zeros, summed, j)


@helper
def _count_cells(
    cells: _Cells,
    j: int,
    strata: Ranks,
    labels: Ranks,
    table: Indices,
    present: Indices,
    zeros: Indices,
    codes: Ranks,
) -> int:
    """Fill in variable j's `present` and `zeros`. Give its gaps their code, and count them."""
    for stratum in range(len(table)):
        for label in range(table.shape[1]):
            present[stratum, label] = zeros[stratum, label] = table[stratum, label]
    gaps = 0
    for k in range(cells.starts[j], cells.starts[j + 1]):
        row = cells.rows[k]
        zeros[strata[row], labels[row]] -= 1
        if np.isnan(cells.numbers[k]):
            present[strata[row], labels[row]] -= 1
            codes[k] = -1
            gaps += 1
    return gaps


@helper
def _begin(state: Floats, present: Indices, zeros: Indices) -> None:
    """Set the state to that before a variable's lowest level."""
    for stratum in range(len(present)):
        for field in range(_STATES):
            state[field, stratum] = 0
        for label in range(present.shape[1]):
            state[_ROWS, stratum] += present[stratum, label]
            state[_ZEROS, stratum] += zeros[stratum, label]


@helper
def _score(state: Floats, stratum: int) -> float:
    """Return the score of the present level."""
    m = state[_ROWS, stratum]
    return (2 * state[_BELOW, stratum] + state[_RUN, stratum] - m) / (m + 1)


@helper
def _close_level(state: Floats, stratum: int, totals: Floats, j: int) -> None:
    """Pass the present level, if this stratum has it and has not yet passed it."""
    t = state[_RUN, stratum]
    if t > 0:
        state[_RUN, stratum] = 0
        state[_BELOW, stratum] += t
        state[_LEVEL, stratum] += 1
        state[_CUBES, stratum] += t * t * t
        state[_LARGEST, stratum] = max(t, state[_LARGEST, stratum])
        totals[j, SINGLES] += t == 1


@helper
def _finish(state: Floats, present: Indices, zeros: Indices, summed: RankSums, j: int) -> None:
    """Add up variable j's strata, and add its zeros to the sums."""
    totals, sums, sizes, bests = summed
    for stratum in range(len(present)):
        m = state[_ROWS, stratum]
        cubes = state[_CUBES, stratum]
        squared_scores = (m**3 - cubes) / 3 / (m + 1) ** 2
        totals[j, ROWS] += m
        totals[j, LEVELS] += state[_LEVEL, stratum]
        totals[j, COMMONEST] += state[_LARGEST, stratum]
        totals[j, TIES] += (cubes - m) / max(m * m - 1, 1)
        totals[j, SQUARES] += squared_scores * m / max(m - 1, 1)
        for label in range(present.shape[1]):
            size = present[stratum, label]
            sums[j, label] += zeros[stratum, label] * state[_ZERO_SCORE, stratum]
            sizes[j, label] += size
            bests[j, label] += size * (m - size) / (m + 1)

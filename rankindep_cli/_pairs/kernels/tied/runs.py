"""A column as runs of equal values, with its commonest value left out.

Put the gap and the levels on a circle, cut out the commonest, and read on from the cut. Let a' be
the signs in that order, 0 for the rows cut out, and u a row's side of the commonest value, 0 for a
gap. Then the column's own signs are a[i, j] = a'[i, j] + u[i] - u[j]. So a kernel visits only the
rows that are kept, and adds terms that are linear in u. If no value is common, the gap is cut out,
and u is 0.

A *value* is a code plus 1, so that the gap is value 0.
"""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Ranks
from ..jit import helper, kernel

GAP = 0

# The fields of a value's run.
START = 0  # Its first row, in the order of the circle.
STOP = 1
SIDE = 2  # Its u.
PLACE = 3  # The value's own place in that order. The one that is cut out has the last.

_COMMON = 8  # A value on fewer than one row in so many would not repay the linear terms.


def runs_of(codes: Ranks, levels: int) -> Ranks:
    """Return `[draw, column, value, field]`, for any n.

    Args:
        codes: `[draw, column, row]`, with -1 at a gap.
        levels: More than any code.
    """
    runs = np.zeros((*codes.shape[:2], levels + 1, 4), np.int32)
    _find_runs(np.ascontiguousarray(codes), runs)
    return runs


@kernel
def _find_runs(codes: Ranks, runs: Ranks) -> None:
    draws, count, n = codes.shape
    values = runs.shape[2]
    for draw in range(draws):
        for column in range(count):
            for i in range(n):  # For now, `STOP` counts a value's rows.
                runs[draw, column, np.uint32(codes[draw, column, i] + 1), STOP] += 1
            cut = GAP
            for value in range(values):
                if runs[draw, column, value, STOP] > runs[draw, column, cut, STOP]:
                    cut = value
            if _COMMON * runs[draw, column, cut, STOP] < n:
                cut = GAP

            value = cut
            start = 0
            for place in range(values):
                value = next_value(value, values)
                runs[draw, column, value, START] = start
                start += runs[draw, column, value, STOP]
                runs[draw, column, value, STOP] = start
                runs[draw, column, value, PLACE] = place
                if cut != GAP and value != GAP and value != cut:
                    runs[draw, column, value, SIDE] = 1 if value > cut else -1


def rows_in_order(codes: Ranks, runs: Ranks) -> NDArray[np.uint32]:
    """Return `[draw, column, :]`, the rows in the order of the circle, given `runs_of(codes)`."""
    order = np.empty(codes.shape, np.uint32)
    _place_rows(np.ascontiguousarray(codes), runs[..., START].astype(np.uint32), order)
    return order


@kernel
def _place_rows(codes: Ranks, next_places: NDArray[np.uint32], order: NDArray[np.uint32]) -> None:
    draws, count, n = codes.shape
    for draw in range(draws):
        for column in range(count):
            for i in range(n):
                value = np.uint32(codes[draw, column, i] + 1)
                place = next_places[draw, column, value]
                order[draw, column, place] = i
                next_places[draw, column, value] = place + 1


@helper
def next_value(value: int, values: int) -> int:
    """Go one step round a circle of so many values."""
    return value + 1 if value + 1 < values else 0


@helper
def cut_value(runs: Ranks, draw: int, column: int) -> int:
    """Return the value that is cut out of a column."""
    return runs.shape[2] - 1 - runs[draw, column, GAP, PLACE]

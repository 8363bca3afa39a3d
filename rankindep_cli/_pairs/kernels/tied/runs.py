"""A column as runs of equal values, with its commonest value left out.

Put the gap and the levels on a circle, cut out the commonest, and read on from the cut. Let a' be
the signs in that order, 0 for the rows cut out, and u a row's side of the commonest value, 0 for a
gap. Then the column's own signs are a[i, j] = a'[i, j] + u[i] - u[j]. So a kernel visits only the
rows that are kept, and adds terms that are linear in u. If no value is common, the gap is cut out,
and u is 0.
"""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Ranks
from ..jit import kernel

START, STOP, SIDE, PLACE = range(4)


@kernel
def runs_of(codes: Ranks, levels: int) -> Ranks:
    """Return `[draw, column, code + 1, field]`.

    A value's rows are those from `START` to `STOP` in the order of the circle, its u is `SIDE`,
    and `PLACE` is its own place in that order. The commonest has the last place, `levels`.
    """
    runs = np.zeros((len(codes), codes.shape[1], levels + 1, 4), np.int32)
    draws, count, n = codes.shape
    values = runs.shape[2]
    for draw in range(draws):
        for column in range(count):
            for i in range(n):
                runs[draw, column, np.uint32(codes[draw, column, i] + 1), STOP] += 1
            commonest = 0
            for value in range(values):
                if runs[draw, column, value, STOP] > runs[draw, column, commonest, STOP]:
                    commonest = value
            if 8 * runs[draw, column, commonest, STOP] < n:  # It would not repay the linear terms.
                commonest = 0
            value, start = commonest, 0
            for place in range(values):
                value = value + 1 if value + 1 < values else 0
                runs[draw, column, value, START] = start
                start += runs[draw, column, value, STOP]
                runs[draw, column, value, STOP] = start
                runs[draw, column, value, PLACE] = place
                if value and commonest and value != commonest:
                    runs[draw, column, value, SIDE] = 1 if value > commonest else -1
    return runs


@kernel
def rows_in_order(codes: Ranks, runs: Ranks) -> NDArray[np.uint32]:
    """Return `[draw, column, :]`, the rows in the order of the circle."""
    order, ends = np.empty(codes.shape, np.uint32), runs[:, :, :, START].astype(np.uint32)
    draws, count, n = codes.shape
    for draw in range(draws):
        for column in range(count):
            for i in range(n):
                value = np.uint32(codes[draw, column, i] + 1)
                place = ends[draw, column, value]
                order[draw, column, place] = i
                ends[draw, column, value] = place + 1
    return order

"""Ranks within the rows that two columns both have."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import kernel


def restrict(
    ranks: NDArray[np.int32],
    present: NDArray[np.bool_],
    columns: NDArray[np.intp],
    others: NDArray[np.intp],
    count: int,
) -> NDArray[np.int32]:
    """Return `[k, 0, :]`: column `columns[k]`, ranked again in the rows shared with `others[k]`.

    Every such pair must share exactly `count` rows. Equal codes all get the highest of their
    ranks. It takes O(n) a pair, and no sort.
    """
    out = np.empty((len(columns), 1, count), np.int32)
    _restrict(ranks, present, columns, others, np.empty(ranks.shape[1], np.int32), out)
    return out


@kernel
def _restrict(ranks: Any, present: Any, columns: Any, others: Any, new: Any, out: Any) -> None:
    n = ranks.shape[1]
    for k in range(len(columns)):
        column, other = columns[k], others[k]
        for rank in range(n):
            new[rank] = 0
        for i in range(n):
            if present[column, i] & present[other, i]:
                new[ranks[column, i]] += 1
        highest = -1
        for rank in range(n):
            new[rank] = highest = highest + new[rank]
        place = 0
        for i in range(n):
            if present[column, i] & present[other, i]:
                out[k, 0, place] = new[ranks[column, i]]
                place += 1

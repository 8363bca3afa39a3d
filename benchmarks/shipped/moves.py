"""The random moves of multilevel splitting, from the generator of the null tables."""

from typing import Any

import numba
import numpy as np

from rankindep_cli._pairs.kernels.shuffles import _STEP, _below, _branch


@numba.njit(nogil=True)
def perturb(ranks: Any, key: Any, moves: int, reach: int, reverses: bool, out: Any) -> None:
    """Copy each row of `ranks` to `out` with `moves` random moves, each its own inverse.

    A move picks two places at most `reach` apart and swaps them or, if `reverses`, turns round
    the stretch between them. The places are chosen blind, so the proposal is symmetric.
    """
    count, n = ranks.shape
    for row in range(count):
        for i in range(n):
            out[row, i] = ranks[row, i]
        state = _branch(key, row)
        for _ in range(moves):
            state += _STEP
            i = int(np.int64(_below(state, n)))
            state += _STEP
            j = (i + 1 + np.int64(_below(state, reach))) % n
            i, j = min(i, j), max(i, j)
            while i < j:
                out[row, i], out[row, j] = out[row, j], out[row, i]
                i, j = (i + 1, j - 1) if reverses else (j, j)


@numba.njit(nogil=True)
def accept(proposals: Any, proposed: Any, floor: float, ranks: Any, strengths: Any) -> int:
    """Take the proposals whose strength reaches `floor`, and return how many those were."""
    taken = 0
    for row in range(len(ranks)):
        if proposed[row] >= floor:
            taken += 1
            strengths[row] = proposed[row]
            for i in range(ranks.shape[1]):
                ranks[row, i] = proposals[row, i]
    return taken

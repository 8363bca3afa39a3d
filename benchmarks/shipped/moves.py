"""The random moves of multilevel splitting, from the generator of the null tables."""

import numba
import numpy as np

from rankindep_cli._pairs.kernels.shuffles import _STEP, _below, _branch
from rankindep_cli._runtime.arrays import Ranks


@numba.njit(nogil=True)
def perturbed(ranks: Ranks, key: np.uint64, moves: int, reach: int, reverses: bool) -> Ranks:
    """Return each permutation after some random moves.

    A move is its own inverse, and its places are chosen blind. So a proposal is as likely as its
    way back, and the walk leaves all permutations above a floor equally likely.

    Args:
        ranks: One permutation in each row.
        key: The seed of the moves.
        moves: How many to make in each.
        reach: How far apart a move's two places may be, counted round the end.
        reverses: Whether a move turns round the stretch between them, or else swaps the two.
    """
    proposals = ranks.copy()
    count, n = ranks.shape
    for row in range(count):
        state = _branch(key, row)
        for _ in range(moves):
            state += _STEP
            one = np.int64(_below(state, n))
            state += _STEP
            other = (one + 1 + np.int64(_below(state, reach))) % n
            low = min(one, other)
            high = max(one, other)
            swaps = (high - low + 1) // 2 if reverses else 1
            for k in range(swaps):
                held = proposals[row, low + k]
                proposals[row, low + k] = proposals[row, high - k]
                proposals[row, high - k] = held
    return proposals

"""Random permutations and random changes to them, from a counter-based generator (SplitMix64).

Stored tables depend on `null_ranks` to the last bit: changing it changes the table format.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import helper, kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


def null_ranks(seed: int, n: int, p: int, draws: range) -> NDArray[np.int32]:
    """Return `[draw, column, :]`, each a uniform permutation fixed by (seed, n, draw, column)."""
    out = np.empty((len(draws), p, n), np.int32)
    _shuffle(np.uint64(seed), draws.start, out)
    return out


@helper
def _mix(z: Any) -> Any:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@helper
def _branch(state: Any, index: int) -> Any:
    return _mix(_mix(state + _STEP) + np.uint64(index))


@helper
def _below(state: Any, bound: int) -> Any:
    """Return the top 64 bits of the next word times `bound`: uniform to one part in 2^32."""
    word, scale = _mix(state), np.uint64(bound)
    carry = ((word & np.uint64(0xFFFFFFFF)) * scale) >> _HALF
    return ((word >> _HALF) * scale + carry) >> _HALF


@kernel
def _shuffle(seed: Any, first_draw: int, out: Any) -> None:
    """Fisher and Yates's shuffle, inside out."""
    draws, p, n = out.shape
    for draw in range(draws):
        for column in range(p):
            state = _branch(_branch(_branch(seed, n), first_draw + draw), column)
            for i in range(n):
                state += _STEP
                j = _below(state, i + 1)
                out[draw, column, i] = out[draw, column, j]
                out[draw, column, j] = i


@kernel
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


@kernel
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

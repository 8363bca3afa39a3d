"""Random permutations from a counter-based generator (SplitMix64).

Stored tables depend on `null_ranks` to the last bit: changing it changes the table format.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Ranks
from .jit import helper, kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


def null_ranks(seed: int, n: int, p: int, draws: range) -> Ranks:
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


def within_blocks(orders: Ranks, blocks: Ranks) -> Ranks:
    """Turn uniform `orders[draw, column, :]` into uniform shuffles of each `blocks[column, :]`.

    A block's rows, taken as they come in the order, fill that block's places from first to last.
    """
    out, by_block = np.empty_like(orders), np.argsort(blocks, axis=1, kind="stable")
    _within_blocks(orders, blocks, by_block, np.empty(blocks.max() + 1, np.int64), out)
    return out


@kernel
def _within_blocks(orders: Any, blocks: Any, by_block: Any, turns: Any, out: Any) -> None:
    draws, p, n = orders.shape
    for draw in range(draws):
        for column in range(p):
            for k in range(n - 1, -1, -1):
                turns[blocks[column, by_block[column, k]]] = k
            for k in range(n):
                row = orders[draw, column, k]
                out[draw, column, by_block[column, turns[blocks[column, row]]]] = row
                turns[blocks[column, row]] += 1

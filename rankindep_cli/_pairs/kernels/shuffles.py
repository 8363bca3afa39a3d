"""Random permutations from a counter-based generator (SplitMix64).

Stored tables depend on `null_ranks` to the last bit: changing it changes the table format.
"""

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Ints, Ranks
from .jit import helper, kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)  # From one state of a stream to the next.
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(0xFFFFFFFF)


def null_ranks(seed: int, n: int, p: int, draws: range) -> Ranks:
    """Return `[draw, column, :]`, each a uniform permutation fixed by (seed, n, draw, column).

    Args:
        seed: From 0 to 2^64 - 1.
        n: The length of a permutation, below 2^31.
        p: The number of columns.
        draws: The numbers of some consecutive draws.
    """
    out = np.empty((len(draws), p, n), np.int32)
    _shuffle(np.uint64(seed), draws.start, out)
    return out


@helper
def _mix(state: np.uint64) -> np.uint64:
    """Return the random word of a state."""
    z = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@helper
def _branch(state: np.uint64, index: int) -> np.uint64:
    """Return the start of a new stream, which is a different one for each index."""
    return _mix(_mix(state + _STEP) + np.uint64(index))


@helper
def _below(state: np.uint64, bound: int) -> np.uint64:
    """Return the top 64 bits of the state's word times `bound`: uniform to one part in 2^32."""
    word = _mix(state)
    scale = np.uint64(bound)
    carry = ((word & _LOW_HALF) * scale) >> _HALF
    return ((word >> _HALF) * scale + carry) >> _HALF


@kernel
def _shuffle(seed: np.uint64, first_draw: int, out: Ranks) -> None:
    """Fill `out` with the draws from `first_draw` on, by Fisher and Yates's shuffle, inside out."""
    draws, p, n = out.shape
    for draw in range(draws):
        for column in range(p):
            state = _branch(seed, n)
            state = _branch(state, first_draw + draw)
            state = _branch(state, column)
            for i in range(n):
                state += _STEP
                j = _below(state, i + 1)
                out[draw, column, i] = out[draw, column, j]
                out[draw, column, j] = i


def within_blocks(orders: Ranks, blocks: Ranks) -> Ranks:
    """Turn uniform shuffles of all the rows into uniform shuffles within blocks.

    A block's rows, taken as they come in the order, fill that block's places from first to last.

    Args:
        orders: `[draw, column, :]`, permutations of the rows.
        blocks: `[column, row]`, the number from 0 of each row's block.
    """
    out = np.empty_like(orders)
    places = np.argsort(blocks, axis=1, kind="stable")
    turns = np.empty(blocks.max() + 1, np.int64)
    _within_blocks(orders, blocks, places, turns, out)
    return out


@kernel
def _within_blocks(orders: Ranks, blocks: Ranks, places: Indices, turns: Ints, out: Ranks) -> None:
    """Fill `out` from the `orders` and `blocks` of `within_blocks`.

    `places[column]` lists the rows block by block. `turns` is room for where each block has got to
    in that list.
    """
    draws, p, n = orders.shape
    for draw in range(draws):
        for column in range(p):
            for k in range(n - 1, -1, -1):
                turns[blocks[column, places[column, k]]] = k
            for k in range(n):
                row = orders[draw, column, k]
                block = blocks[column, row]
                out[draw, column, places[column, turns[block]]] = row
                turns[block] += 1

"""Shuffles that keep every row in its block."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import kernel


def within_blocks(orders: NDArray[np.int32], blocks: NDArray[np.int32]) -> NDArray[np.int32]:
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

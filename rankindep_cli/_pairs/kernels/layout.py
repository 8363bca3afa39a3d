"""Columns laid side by side, so that one load gives a lane to each of many."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._pairs.kernels.vectors import WORDS, aligned_zeros, padded, turn_square


def in_lanes(
    columns: NDArray[np.int32], lanes: int, dtype: DTypeLike, length: int = 0
) -> NDArray[Any]:
    """Return `columns[draw, block * lanes + lane, i]` as `[draw, block, i, lane]`.

    `lanes` is a multiple of 8, and values are cut to `dtype`. Zeros fill the last block, and the
    observations up to `length`.
    """
    draws, count, n = columns.shape
    rows = aligned_zeros((draws, padded(count, lanes) // lanes, max(n, length), lanes), dtype)
    _turn(np.ascontiguousarray(columns), rows)
    return rows


def set_rooms(columns: NDArray[np.int32], chunk: int) -> tuple[NDArray[np.int32], ...]:
    """Return the ranks in lanes, and room for their `pair_up` and for `chunk` words a column."""
    length = padded(columns.shape[2], 32)
    rows = in_lanes(columns, WORDS, np.int32, length)
    pairs = aligned_zeros((rows.shape[1], length // 32, 16, WORDS), np.int32)
    return rows, pairs, aligned_zeros((rows.shape[1], chunk, WORDS), np.int32)


@kernel
def _turn(columns: Any, rows: Any) -> None:
    draws, count, n = columns.shape
    lanes = rows.shape[3]
    for draw in range(draws):
        for block in range(rows.shape[1]):
            first = block * lanes
            taken = min(lanes, count - first)
            if n < 8 or taken < 8:
                for k in range(taken):
                    for i in range(n):
                        rows[draw, block, i, k] = columns[draw, first + k, i]
                continue
            for top in range(0, n, 256):  # The last squares overlap those before them.
                for left in range(0, taken, 8):
                    k = min(left, taken - 8)
                    for start in range(top, min(top + 256, n), 8):
                        i = min(start, n - 8)
                        turn_square(columns, (draw, first + k, i), n, rows, (draw, block, i, k))

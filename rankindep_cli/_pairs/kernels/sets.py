"""Sets of observations as bits, 32 to a word, for a block of columns at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.bits import append_bit
from rankindep_cli._pairs.kernels.jit import helper
from rankindep_cli._pairs.kernels.layout import in_lanes, side_by_side
from rankindep_cli._pairs.kernels.vectors import (
    WORDS,
    aligned_empty,
    full,
    load,
    padded,
    store,
    view,
)

ABOVE_ALL = 0x7FFF  # Ranks are compared in 16 bits.


def rooms(xs: NDArray[np.int32], ys: NDArray[np.int32], chunk: int) -> tuple[Any, ...]:
    """Return the first x's place, all ranks in lanes, and room for `pair_up` and `chunk` words."""
    columns, first_x = side_by_side(xs, ys)
    length = padded(columns.shape[2], 32)
    rows = in_lanes(columns, WORDS, np.int32, length)
    pairs = aligned_empty((rows.shape[1], length // 32, 16 * WORDS), np.int32)
    return first_x, rows, pairs, aligned_empty((rows.shape[1], chunk, WORDS), np.int32)


@helper
def pair_up(rows: Any, draw: int, n: int, pairs: Any) -> None:
    """Put observations j and j + 16 of each word in the two halves of one lane of `pairs`.

    The observations that fill the last word are first set above every rank.
    """
    for block in range(len(pairs)):
        for i in range(n, rows.shape[2]):
            store(rows, (draw, block, i, 0), full(WORDS, ABOVE_ALL, np.int32))
        for word in range(pairs.shape[1]):
            for j in range(16):
                low = load(rows, (draw, block, 32 * word + j, 0), WORDS)
                high = load(rows, (draw, block, 32 * word + j + 16, 0), WORDS)
                store(pairs, (block, word, j * WORDS), low | high << 16)


@helper
def set_below(pairs: Any, block: int, word: int, ranks: Any) -> Any:
    """Return words whose bit j is set where observation `32 word + j` is below `ranks`."""
    bound = view(ranks | ranks << 16, np.int16)
    low = high = view(full(WORDS, 0, np.int32), np.int16)  # Two chains, to halve the wait.
    for j in range(8):
        earlier = load(pairs, (block, word, (7 - j) * WORDS), WORDS)
        later = load(pairs, (block, word, (15 - j) * WORDS), WORDS)
        low = append_bit(low, view(earlier, np.int16), bound)
        high = append_bit(high, view(later, np.int16), bound)
    return view(low | high << 8, np.int32)

"""Chatterjee's xi of y on x: 1 - 3 Σ|s[i+1] - s[i]| / (n² - 1), with y-ranks s in x's order.

The sum is an exact integer for any n.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._pairs.kernels.sums import invert, transpose
from rankindep_cli._pairs.kernels.vectors import (
    LANES,
    aligned_zeros,
    full,
    load,
    padded,
    store,
    where,
    widen,
)

_MAX_LANES_N = 256  # Ranks fit a byte, and the sum, at most n²/2, fits 16 bits.


def xi(xs: NDArray[np.int32], ys: NDArray[np.int32], out: NDArray[np.float64]) -> None:
    """Fill `out[draw, x, y]` for every x and y."""
    n = xs.shape[2]
    order = np.empty(n, np.uint32)
    if n <= _MAX_LANES_N and xs.shape[1] > 1:  # One x does not repay turning the ys.
        rows = aligned_zeros((n, padded(ys.shape[1]) + LANES), np.uint8)
        _in_lanes(xs, ys, out, order, rows)
    else:
        _one_by_one(xs, ys, out, order)


@kernel
def _in_lanes(xs: Any, ys: Any, out: Any, order: Any, rows: Any) -> None:
    draws, height, n = xs.shape
    for draw in range(draws):
        transpose(ys, draw, rows)
        for x in range(height):
            invert(xs, draw, x, order)
            for y in range(0, ys.shape[1], LANES):
                jumps = full(LANES, 0, np.uint16)
                last = load(rows, (order[0], y), LANES)
                for r in range(n):
                    s = load(rows, (order[r], y), LANES)
                    jumps += widen(where(last < s, s - last, last - s), np.uint16)
                    last = s
                top = widen(jumps, np.float64) * -3 + (n * n - 1)
                store(out, (draw, x, y), top / (n * n - 1))


@kernel
def _one_by_one(xs: Any, ys: Any, out: Any, order: Any) -> None:
    draws, height, n = xs.shape
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, order)
            for y in range(ys.shape[1]):
                jumps = 0
                last = ys[draw, y, order[0]]
                for r in range(n):
                    s = ys[draw, y, order[r]]
                    jumps += abs(s - last)
                    last = s
                out[draw, x, y] = (n * n - 1 - 3 * jumps) / (n * n - 1)

"""The joint coefficients for a wide tile, where every sum is a product of xs by ys.

Σ c and Q come from `bit_sets.py`, Σ r (r - 1) s (s - 1) from BLAS, and the rest of tau* from
`minima.py`. Up to `MAX_N` each sum is the same float as in the other joint kernels.
"""

from collections.abc import Collection
from math import perm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels import sums as S
from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._pairs.kernels.joint import bit_sets, minima
from rankindep_cli._pairs.kernels.sums import BLOCK, joint_weights
from rankindep_cli._pairs.kernels.vectors import load, padded, store

MAX_N = 4096  # The numerator of tau* is exact in float64.
_MAX_WHOLE_N = 2048  # Σ r (r - 1) s (s - 1) is too. Beyond, it takes two parts.


def tau_and_d(
    xs: NDArray[np.int32], ys: NDArray[np.int32], widths: NDArray[np.int64], sums: NDArray[np.float64]
) -> None:
    """Turn the `sums` of `bit_sets.count_sums` into tau and D."""
    _finish(sums, _falling(xs, ys), widths, joint_weights(("tau", "d"), xs.shape[2]))


def cost(n: int, height: int, width: int, pairs: float, counting: float) -> float:
    """Return the nanoseconds of tau and D for one draw of a tile."""
    words, columns = padded(n, 32) / 32, padded(height, BLOCK) + padded(width, BLOCK)
    each = 3 + n * (0.07 + 0.036 * words * counting)
    return columns * n * (2 + 0.4 * words) + pairs * each + 0.045 * n * height * width


def _falling(xs: NDArray[np.int32], ys: NDArray[np.int32]) -> NDArray[np.float64]:
    """Return Σ r (r - 1) s (s - 1), rounded at most once, and so the same from any BLAS."""
    left, right = xs * (xs - 1), (ys * (ys - 1)).astype(np.float64).transpose(0, 2, 1)
    if xs.shape[2] <= _MAX_WHOLE_N:
        return left.astype(np.float64) @ right
    low = left % S.FALLING_SPLIT
    return (left - low).astype(np.float64) @ right + low.astype(np.float64) @ right


@kernel
def _finish(sums: Any, falling: Any, widths: Any, weights: Any) -> None:
    tau_c, tau_0, tau_divisor = weights[0, S.C], weights[0, S.CONSTANT], weights[0, S.DIVISOR]
    d_falling, d_q, d_divisor = weights[1, S.FALLING], weights[1, S.Q], weights[1, S.DIVISOR]
    for draw in range(len(falling)):
        for x in range(len(widths)):
            for y in range(widths[x]):
                sums[0, draw, x, y] = (tau_0 + sums[0, draw, x, y] * tau_c) / tau_divisor
            for y in range(widths[x]):
                top = falling[draw, x, y] * d_falling + sums[1, draw, x, y] * d_q
                sums[1, draw, x, y] = top / d_divisor

"""The joint coefficients of a wide tile, whose columns each serve many pairs.

Σ c and Q come from `bit_sets.py`, Σ r (r - 1) s (s - 1) from BLAS, and STAR from `strips.py` or
`minima.py`. Up to `MAX_N` each sum is the same float as in the other joint kernels.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels import sums as S
from rankindep_cli._pairs.kernels.costs import Size, Slowness
from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._pairs.kernels.joint import bit_sets, strips
from rankindep_cli._pairs.kernels.vectors import load, store

MAX_N = 4096  # The numerator of tau* is exact in float64.
_MAX_WHOLE_N = 2048  # Σ r (r - 1) s (s - 1) is too. Beyond, it takes two parts.

Ranks = NDArray[np.int32]
Floats = NDArray[np.float64]


def joint(xs: Ranks, ys: Ranks, widths: NDArray[np.int64], weights: Floats, out: Floats) -> None:
    """Fill `out[coefficient, draw, x, y]`, for weights of C, FALLING, Q and STAR alone."""
    c, q = bit_sets.count_sums(xs, ys, widths)
    falling = star = c  # Any finite numbers serve a weight of 0.
    if weights[:, S.FALLING].any():
        falling = _falling(xs, ys, np.zeros_like(c))
    if weights[:, S.STAR].any():
        star = strips.distance_sums(xs, ys, widths)
        star *= 2
        star -= _product(xs, ys * (ys + 1), np.zeros_like(c))
    _weigh(c, falling, q, star, widths, weights, out)


def cost(size: Size, slowness: Slowness, weights: Floats) -> float:
    total = bit_sets.cost(size, slowness) + size.pairs * len(weights)
    product = size.n * (0.045 * size.height * size.width + 1.5 * (size.height + size.width))
    if weights[:, S.FALLING].any():
        total += product * (1 if size.n <= _MAX_WHOLE_N else 2)
    if weights[:, S.STAR].any():
        total += product + strips.cost(size, slowness)
    return total


def _falling(xs: Ranks, ys: Ranks, out: Floats) -> Floats:
    """Return Σ r (r - 1) s (s - 1), rounded at most once, and so the same from any BLAS."""
    left, right = xs * (xs - 1), ys * (ys - 1)
    if xs.shape[2] <= _MAX_WHOLE_N:
        return _product(left, right, out)
    low = left % S.FALLING_SPLIT
    return _product(left - low, right, out) + _product(low, right, np.zeros_like(out))


def _product(left: Ranks, right: Ranks, out: Floats) -> Floats:
    turned = right.astype(np.float64).transpose(0, 2, 1)
    np.matmul(left.astype(np.float64), turned, out=out[:, :, : right.shape[1]])
    return out


@kernel
def _weigh(c: Any, falling: Any, q: Any, star: Any, widths: Any, weights: Any, out: Any) -> None:
    """Add the terms in the order of `apply_weights`."""
    for draw in range(len(c)):
        for x in range(len(widths)):
            for k in range(len(weights)):
                constant, divisor = weights[k, S.CONSTANT], weights[k, S.DIVISOR]
                of_c, of_falling = weights[k, S.C], weights[k, S.FALLING]
                of_q, of_star = weights[k, S.Q], weights[k, S.STAR]
                for y in range(0, widths[x], 8):
                    at = (draw, x, y)
                    total = load(c, at, 8) * of_c + constant + load(falling, at, 8) * of_falling
                    total = total + load(q, at, 8) * of_q + load(star, at, 8) * of_star
                    store(out, (k, draw, x, y), total / divisor)

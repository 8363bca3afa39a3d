"""The joint coefficients of a wide tile, whose columns each serve many pairs.

Σ c and Q come from `bit_sets.py` or `strip_counts.py`, Σ r (r - 1) s (s - 1) from BLAS, and STAR
from `strip_distances.py`. Up to `MAX_N` each sum is the same float as in the other joint kernels.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from .. import sums as S
from ..jit import kernel
from ..layout import Size, Slowness, empty_planes
from ..matmul import products
from ..vectors import WORDS, load, store
from . import bit_sets, strip_distances

MAX_N = 8192
_MAX_WHOLE_N = 2048  # Σ r (r - 1) s (s - 1) is exact in float64. Beyond, it takes two parts.


def joint(
    count_sums: Callable[..., None], xs: Ranks, ys: Ranks, widths: Ints, weights: Floats
) -> Floats:
    """Return `[coefficient, draw, x, y]`, for weights of C, FALLING, Q and STAR alone."""
    has_falling, has_star = (bool(weights[:, k].any()) for k in (S.FALLING, S.STAR))
    falling, star = 2 * has_falling, (2 + has_falling) * has_star  # Any plane serves a weight of 0.
    count = max(len(weights), 2 + has_falling + has_star)
    planes = empty_planes(count, len(xs), widths, ys.shape[1])
    count_sums(xs, ys, widths, planes)
    if has_falling:
        _falling(xs, ys, planes[falling])
    if has_star:
        products(xs * 1.0, -ys * (ys + 1.0), planes[star])
        strip_distances.add_distances(xs, ys, widths, planes[star])
    _weigh(planes, falling, star, widths, weights)
    return planes[: len(weights)]


def unbiased_tau(xs: Ranks, ys: Ranks, widths: Ints, out: Floats) -> None:
    """Fill `out[draw, x, y]` with W for tau, whose sums are those of two passes of the bit sets."""
    [w], planes = S.joint_weights(("w-tau",), xs.shape[2]), np.zeros((2, 2, *out.shape))
    for k, sums in enumerate(planes):
        bit_sets.count_sums(xs, ys, widths, sums, k)
    (c, q), (_, raised) = planes
    total = (c * w[S.C_SQUARED] + w[S.C]) * c + w[S.CONSTANT] + (raised - q) * (w[S.CC] / 2)
    products(xs * 1.0, ys * 1.0, out)
    out[:] = (total + out * w[S.RS]) / w[S.DIVISOR]


def cost(size: Size, slowness: Slowness, weights: Floats) -> float:
    """Return the nanoseconds of all but `count_sums`."""
    total = float(size.pairs * len(weights))
    product = size.n * (0.045 * size.height * size.width + 1.5 * (size.height + size.width))
    if weights[:, S.FALLING].any():
        total += product * (1 if size.n <= _MAX_WHOLE_N else 2)
    if weights[:, S.STAR].any():
        total += product + strip_distances.cost(size, slowness)
    return total


def _falling(xs: Ranks, ys: Ranks, out: Floats) -> None:
    """Fill in Σ r (r - 1) s (s - 1), rounded at most once, and so the same from any BLAS."""
    left, right = xs * (xs - 1.0), ys * (ys - 1.0)
    if xs.shape[2] <= _MAX_WHOLE_N:
        products(left, right, out)
    else:
        low = xs * (xs - 1) % S.FALLING_SPLIT * 1.0
        np.add(products(left - low, right), products(low, right), out=out)


@kernel
def _weigh(planes: Any, falling: int, star: int, widths: Any, weights: Any) -> None:
    """Replace the sums by the coefficients, adding the terms in the order that the tree does."""
    for draw in range(planes.shape[1]):
        for x in range(len(widths)):
            for y in range(0, widths[x], WORDS):
                c, q = load(planes, (0, draw, x, y), WORDS), load(planes, (1, draw, x, y), WORDS)
                f = load(planes, (falling, draw, x, y), WORDS)
                s = load(planes, (star, draw, x, y), WORDS)
                for k in range(len(weights)):
                    total = c * weights[k, S.C] + weights[k, S.CONSTANT] + f * weights[k, S.FALLING]
                    total = total + q * weights[k, S.Q] + s * weights[k, S.STAR]
                    store(planes, (k, draw, x, y), total / weights[k, S.DIVISOR])

"""The joint coefficients of a wide tile, whose columns each serve many pairs.

Σ c and Q come from `bit_sets.py` or `strip_counts.py`, Σ r (r - 1) s (s - 1) from BLAS, and STAR
from `strip_distances.py`. Up to `MAX_N` each sum is the same float as in the other joint kernels.
"""

from collections.abc import Callable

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

CountSums = Callable[[Ranks, Ranks, Ints, Floats], None]


def joint(count_sums: CountSums, xs: Ranks, ys: Ranks, widths: Ints, weights: Floats) -> Floats:
    """Return a plane for each coefficient, from the sums C, Q, FALLING and STAR of `sums.py`.

    It holds for n ≤ `MAX_N`, or for n ≤ `strip_distances.MAX_N` if STAR has any weight.

    Args:
        count_sums: That of `bit_sets` or of `strip_counts`.
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        weights: From `joint_weights`, for coefficients that need only those four sums.
    """
    # Σ c and Q take the first two planes. A sum without weight takes none: any will do for it.
    used = 2
    falling_plane = star_plane = 0
    if weights[:, S.FALLING].any():
        falling_plane = used
        used += 1
    if weights[:, S.STAR].any():
        star_plane = used
        used += 1
    planes = empty_planes(max(used, len(weights)), len(xs), widths, ys.shape[1])

    count_sums(xs, ys, widths, planes)
    if falling_plane:
        _falling(xs, ys, planes[falling_plane])
    if star_plane:
        products(xs.astype(float), -ys * (ys + 1.0), planes[star_plane])
        strip_distances.add_distances(xs, ys, widths, planes[star_plane])
    _weigh(planes, falling_plane, star_plane, widths, weights)
    return planes[: len(weights)]


def unbiased_tau(xs: Ranks, ys: Ranks, widths: Ints, out: Floats) -> None:
    """Compute Leung and Drton's W for tau, with the weights of `sums.py`, for n ≤ `MAX_N`.

    Beside Σ c and Σ r s it needs only Σ c (c - r - s), which two passes of the bit sets give.

    Args:
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        out: The plane to fill.
    """
    [weights] = S.joint_weights(("w-tau",), xs.shape[2])
    plain, shifted = np.zeros((2, 2, *out.shape))
    bit_sets.count_sums(xs, ys, widths, plain)
    bit_sets.count_sums(xs, ys, widths, shifted, shift=1)
    c, q = plain
    _, shifted_q = shifted
    rs = products(xs.astype(float), ys.astype(float), out)

    total = (c * weights[S.C_SQUARED] + weights[S.C]) * c + weights[S.CONSTANT]
    total += (shifted_q - q) * (weights[S.CC] / 2)
    total += rs * weights[S.RS]
    np.divide(total, weights[S.DIVISOR], out=out)


def cost(size: Size, slowness: Slowness, weights: Floats) -> float:
    """Return the nanoseconds of one draw of `joint`, without those of `count_sums`."""
    total = float(size.pairs * len(weights))
    product = size.n * (0.045 * size.height * size.width + 1.5 * (size.height + size.width))
    if weights[:, S.FALLING].any():
        total += product if size.n <= _MAX_WHOLE_N else 2 * product
    if weights[:, S.STAR].any():
        total += product + strip_distances.cost(size, slowness)
    return total


def _falling(xs: Ranks, ys: Ranks, out: Floats) -> None:
    """Fill in Σ r (r - 1) s (s - 1), rounded at most once, and so the same from any BLAS."""
    of_xs = xs * (xs - 1.0)
    of_ys = ys * (ys - 1.0)
    if xs.shape[2] <= _MAX_WHOLE_N:
        products(of_xs, of_ys, out)
    else:
        low = (xs * (xs - 1) % S.FALLING_SPLIT).astype(float)
        np.add(products(of_xs - low, of_ys), products(low, of_ys), out=out)


@kernel
def _weigh(
    planes: Floats, falling_plane: int, star_plane: int, widths: Ints, weights: Floats
) -> None:
    """Replace the sums by the coefficients, adding the terms in the order that the tree does.

    Args:
        planes: Σ c and Q come first. Afterwards plane k holds coefficient k.
        falling_plane, star_plane: Which planes hold FALLING and STAR.
        widths, weights: As for `joint`.
    """
    for draw in range(planes.shape[1]):
        for x in range(len(widths)):
            for y in range(0, widths[x], WORDS):
                c = load(planes, (0, draw, x, y), WORDS)
                q = load(planes, (1, draw, x, y), WORDS)
                falling = load(planes, (falling_plane, draw, x, y), WORDS)
                star = load(planes, (star_plane, draw, x, y), WORDS)
                for k in range(len(weights)):
                    total = c * weights[k, S.C] + weights[k, S.CONSTANT]
                    total += falling * weights[k, S.FALLING]
                    total += q * weights[k, S.Q]
                    total += star * weights[k, S.STAR]
                    store(planes, (k, draw, x, y), total / weights[k, S.DIVISOR])

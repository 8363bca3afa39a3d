"""Spearman's rho alone, as one matrix product of centred ranks."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ranks
from ..layout import Size

_MAX_SINGLE_N = 360  # Every partial sum is a multiple of 1/4 below n³/12, which float32 holds.


def spearman(xs: Ranks, ys: Ranks, out: Floats) -> None:
    """Fill `out[draw, x, y]` with 12 Σ(r - mean)(s - mean) / (n³ - n).

    The sum is exact, in whatever order BLAS adds, for n up to 300,000.
    """
    n = xs.shape[2]
    dtype = np.float32 if n <= _MAX_SINGLE_N else np.float64
    left = np.subtract(xs, (n - 1) / 2, dtype=dtype)
    right = np.subtract(ys, (n - 1) / 2, dtype=dtype)
    products = left @ right.transpose(0, 2, 1)
    np.divide(products, (n**3 - n) / 12, out=out[:, :, : ys.shape[1]], dtype=np.float64)


def cost(size: Size) -> float:
    each = 0.02 * size.height * size.width + 0.7 * (size.height + size.width)
    return size.n * each * (1 if size.n <= _MAX_SINGLE_N else 1.8)

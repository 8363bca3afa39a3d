"""Matrix products by BLAS, or by a kernel if the terms are too few to repay its set-up."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats
from .jit import kernel, unsigned
from .vectors import SHORTS, add_product, aligned_empty, aligned_zeros, full, load, padded, store

_MOST_TERMS = 32  # So many rows of 256 ys stay in the first cache.


def products(xs: NDArray, ys: NDArray, out: Floats | None = None) -> Floats:
    """Return the plane of Σ_k xs[draw, x, k] ys[draw, y, k], with zeros in its padding.

    Sums of whole numbers are exact while they fit the floats of `xs` and `ys`. Others may differ
    in their last bits from one processor to another.

    Args:
        xs: `[draw, x, term]`.
        ys: `[draw, y, term]`.
        out: The plane to fill, in place of a new one.
    """
    draws, height, terms = xs.shape
    width = ys.shape[1]
    if out is None:
        out = aligned_empty((draws, height, padded(width)), np.float64)
    if terms <= _MOST_TERMS:
        y_lanes = aligned_zeros((len(ys), terms, out.shape[2]), np.float64)
        y_lanes[:, :, :width] = ys.swapaxes(1, 2)
        _short_products(np.ascontiguousarray(xs, float), y_lanes, out)
    else:
        out[:, :, width:] = 0
        np.matmul(xs, ys.swapaxes(1, 2), out=out[:, :, :width])
    return out


@kernel
def _short_products(xs: Floats, y_lanes: Floats, out: Floats) -> None:
    """Set `out[draw, x, y]` to Σ_k xs[draw, x, k] y_lanes[draw, k, y], two xs at a time."""
    draws, height, terms = xs.shape
    for draw in range(draws):
        for y in range(0, out.shape[2], SHORTS):
            for top in range(0, height, 2):
                x0 = unsigned(top)
                x1 = unsigned(min(top + 1, height - 1))
                sum0 = sum1 = full(SHORTS, 0, np.float64)
                for k in range(unsigned(terms)):
                    of_ys = load(y_lanes, (draw, k, y), SHORTS)
                    sum0 = add_product(sum0, of_ys, full(SHORTS, xs[draw, x0, k], np.float64))
                    sum1 = add_product(sum1, of_ys, full(SHORTS, xs[draw, x1, k], np.float64))
                store(out, (draw, x0, y), sum0)
                store(out, (draw, x1, y), sum1)

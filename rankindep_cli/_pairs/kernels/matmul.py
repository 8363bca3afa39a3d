"""Matrix products by BLAS, or by a kernel if the terms are too few to repay its set-up."""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from .jit import kernel
from .vectors import SHORTS, add_product, aligned_empty, aligned_zeros, full, load, padded, store

_MOST_TERMS = 32  # So many rows of 256 ys stay in the first cache.


def products(xs: Any, ys: Any, out: Floats | None = None) -> Floats:
    """Return the plane of the sums of products of `xs[draw, x, :]` and `ys[draw, y, :]`."""
    width = ys.shape[1]
    plane = aligned_empty((*xs.shape[:2], padded(width)), np.float64) if out is None else out
    if xs.shape[2] <= _MOST_TERMS:
        turned = aligned_zeros((len(ys), ys.shape[2], plane.shape[2]), np.float64)
        turned[:, :, :width] = ys.swapaxes(1, 2)
        _short_products(np.ascontiguousarray(xs, float), turned, plane)
        return plane
    plane[:, :, width:] = 0
    np.matmul(xs, ys.swapaxes(1, 2), out=plane[:, :, :width])
    return plane


@kernel
def _short_products(xs: Any, ys: Any, out: Any) -> None:
    """Set `out[draw, x, y]` to Σ xs[draw, x, k] ys[draw, k, y], two xs at a time."""
    draws, height, terms = xs.shape
    for draw in range(draws):
        for y in range(0, out.shape[2], SHORTS):
            for top in range(0, height, 2):
                x, next_x = np.uintp(top), np.uintp(min(top + 1, height - 1))
                first = second = full(SHORTS, 0, np.float64)
                for k in range(np.uintp(terms)):
                    row = load(ys, (draw, k, y), SHORTS)
                    first = add_product(first, row, full(SHORTS, xs[draw, x, k], np.float64))
                    second = add_product(second, row, full(SHORTS, xs[draw, next_x, k], np.float64))
                store(out, (draw, x, y), first)
                store(out, (draw, next_x, y), second)

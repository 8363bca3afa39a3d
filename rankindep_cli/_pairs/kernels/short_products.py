"""Matrix products of so few terms that BLAS spends most of its time around them."""

from typing import Any

import numpy as np

from .jit import kernel
from .vectors import SHORTS, add_product, full, load, store

MOST_TERMS = 32  # So many rows of 256 ys stay in the first cache.


@kernel
def short_products(xs: Any, ys: Any, out: Any) -> None:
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

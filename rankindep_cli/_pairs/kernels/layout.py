"""A tile as the kernels see it: its columns side by side in lanes, its size, and what it costs.

Costs are nanoseconds on one core, fitted with `benchmarks/speed/work.py`. They steer the choice of
kernel, the size of jobs and the limit of `--null auto`, and never touch a coefficient.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from . import vectors
from .jit import kernel
from .processor import counts_bits_by_word, has_feature
from .vectors import padded, turn_square


def in_lanes(columns: Ranks, lanes: int, dtype: DTypeLike, length: int = 0) -> NDArray[Any]:
    """Return `columns[draw, block * lanes + lane, i]` as `[draw, block, i, lane]`.

    `lanes` is a multiple of 8, and values are cut to `dtype`. Zeros fill the last block, and the
    observations up to `length`.
    """
    draws, count, n = columns.shape
    rows = vectors.aligned_zeros(
        (draws, padded(count, lanes) // lanes, max(n, length), lanes), dtype
    )
    _turn(np.ascontiguousarray(columns), rows)
    return rows


def side_by_side(xs: Ranks, ys: Ranks) -> tuple[Ranks, int]:
    """Return the ys and then the xs as one array, and the place of the first x in it.

    On the diagonal of a triangle each x is the next y, and those columns are held only once.
    """
    width = ys.shape[1]
    if np.array_equal(xs[:, :1], ys[:, 1:2]) and np.array_equal(xs[:, : width - 1], ys[:, 1:]):
        return np.concatenate([ys[:, :1], xs], axis=1), 1
    return np.concatenate([ys, xs], axis=1), width


def empty_planes(count: int, draws: int, widths: Ints, width: int) -> Floats:
    """Return `[count, draw, x, y]` for a kernel to fill. It is 0 beyond the widths."""
    planes = vectors.aligned_empty((count, draws, len(widths), padded(width)), np.float64)
    planes[..., widths[0] :] = 0
    return planes


@kernel
def _turn(columns: Any, rows: Any) -> None:
    draws, count, n = columns.shape
    lanes = rows.shape[3]
    for draw in range(draws):
        for block in range(rows.shape[1]):
            first = block * lanes
            taken = min(lanes, count - first)
            if n < 8 or taken < 8:
                for k in range(taken):
                    for i in range(n):
                        rows[draw, block, i, k] = columns[draw, first + k, i]
                continue
            for top in range(0, n, 256):  # The last squares overlap those before them.
                for left in range(0, taken, 8):
                    k = min(left, taken - 8)
                    for start in range(top, min(top + 256, n), 8):
                        i = min(start, n - 8)
                        turn_square(columns, (draw, first + k, i), n, rows, (draw, block, i, k))


class Size(NamedTuple):
    """One draw of a tile: `pairs` of its `height` by `width` are wanted."""

    n: int
    height: int
    width: int
    pairs: int

    def covered(self, down: int, across: int) -> float:
        """Return the pairs that are computed when they are taken in blocks of this shape."""
        row = min(padded(self.width, across), self.pairs / self.height + (down + across) / 2)
        return padded(self.height, down) * row

    def columns(self, lanes: int) -> int:
        """Return the columns that are prepared. A triangle's xs and ys are nearly the same."""
        is_triangle = self.height >= self.width and self.pairs < self.height * self.width
        return padded(self.height + (1 if is_triangle else self.width), lanes)


class Slowness(NamedTuple):
    """A processor's time to count bits, and for other work on vectors, against scalar work."""

    counting: float
    vectors: float


REFERENCE = Slowness(1, 1)  # AVX-512 with its own count of bits.


@cache
def this_processor() -> Slowness:
    if counts_bits_by_word():
        return REFERENCE
    if has_feature("avx512bw"):
        return Slowness(2.5, 1)
    return Slowness(2.7, 1.5) if has_feature("avx2") else Slowness(4, 2.5)

"""A tile as the kernels see it: its columns side by side in lanes, its size, and what it costs.

Costs are nanoseconds on one core, fitted with `benchmarks/speed/work.py`. They steer the choice of
kernel, and never touch a coefficient.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from .jit import kernel
from .processor import counts_bits_by_word, has_feature
from .vectors import aligned_empty, aligned_zeros, padded, turn_square

_OBSERVATIONS_AT_ONCE = 256  # So many of a block stay in the cache while it is transposed.


def in_lanes(columns: Ranks, lanes: int, dtype: DTypeLike, length: int = 0) -> Integers:
    """Return `columns[draw, block * lanes + lane, i]` as `[draw, block, i, lane]`.

    Args:
        columns: `[draw, column, observation]`. Zeros fill up the last block.
        lanes: The columns in a block, a multiple of 8.
        dtype: The integer type to which the values are cut.
        length: Zeros fill up the observations to so many.
    """
    draws, count, n = columns.shape
    blocks = padded(count, lanes) // lanes
    out = aligned_zeros((draws, blocks, max(n, length), lanes), dtype)
    _transpose(np.ascontiguousarray(columns), out)
    return out


@kernel
def _transpose(columns: Ranks, out: Integers) -> None:
    """Copy `columns` to `out` as `in_lanes` says, in squares of 8 x 8 where those fit."""
    draws, count, n = columns.shape
    lanes = out.shape[3]
    for draw in range(draws):
        for block in range(out.shape[1]):
            first = block * lanes
            taken = min(lanes, count - first)
            if n < 8 or taken < 8:
                for lane in range(taken):
                    for i in range(n):
                        out[draw, block, i, lane] = columns[draw, first + lane, i]
                continue
            for top in range(0, n, _OBSERVATIONS_AT_ONCE):
                for left in range(0, taken, 8):
                    lane = min(left, taken - 8)  # The last squares overlap those before them.
                    for start in range(top, min(top + _OBSERVATIONS_AT_ONCE, n), 8):
                        i = min(start, n - 8)
                        corner = (draw, first + lane, i)
                        turn_square(columns, corner, n, out, (draw, block, i, lane))


def side_by_side(xs: Ranks, ys: Ranks) -> tuple[Ranks, int]:
    """Return the ys and then the xs as one array, and the place of the first x in it.

    On the diagonal of a triangle each x is the next y, and those columns are held only once.
    """
    width = ys.shape[1]
    may_be_diagonal = np.array_equal(xs[:, :1], ys[:, 1:2])
    if may_be_diagonal and np.array_equal(xs[:, : width - 1], ys[:, 1:]):
        return np.concatenate([ys[:, :1], xs], axis=1), 1
    return np.concatenate([ys, xs], axis=1), width


def empty_planes(count: int, draws: int, widths: Ints, width: int) -> Floats:
    """Return `count` planes for a kernel to fill, for `width` ys. They are 0 beyond the widths."""
    planes = aligned_empty((count, draws, len(widths), padded(width)), np.float64)
    planes[..., widths[0] :] = 0
    return planes


class Size(NamedTuple):
    """One draw of a tile: `pairs` of its `height` by `width` are wanted."""

    n: int
    height: int
    width: int
    pairs: int

    @property
    def is_ragged(self) -> bool:
        return self.pairs < self.height * self.width

    def covered(self, down: int, across: int) -> float:
        """Return the pairs that are computed when they are taken in blocks of this shape."""
        overhang = (down + across) / 2
        mean_row = min(padded(self.width, across), self.pairs / self.height + overhang)
        return padded(self.height, down) * mean_row

    def columns(self, lanes: int) -> int:
        """Return the columns that are prepared. A triangle's xs and ys are nearly the same."""
        is_triangle = self.is_ragged and self.height >= self.width
        own_ys = 1 if is_triangle else self.width
        return padded(self.height + own_ys, lanes)


class Slowness(NamedTuple):
    """A processor's time to count bits, and for other work on vectors, against scalar work."""

    counting: float
    vectors: float


REFERENCE = Slowness(counting=1, vectors=1)  # AVX-512 with its own count of bits.


@cache
def this_processor() -> Slowness:
    """Return the slowness that goes with the widest vectors that this processor has."""
    if counts_bits_by_word():
        return REFERENCE
    if has_feature("avx512bw"):
        return Slowness(counting=2.5, vectors=1)
    if has_feature("avx2"):
        return Slowness(counting=2.7, vectors=1.5)
    return Slowness(counting=4, vectors=2.5)

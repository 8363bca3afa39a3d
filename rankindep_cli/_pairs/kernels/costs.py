"""What the kernels' cost formulas are given: a tile's size, and the processor's speed.

Costs are nanoseconds on one core, fitted with `benchmarks/speed/work.py`. They steer the choice of
kernel, the size of jobs and the limit of `--null auto`, and never touch a coefficient.
"""

from functools import cache
from typing import NamedTuple

from .bits import counts_bits_by_word
from .vectors import has_feature, padded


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

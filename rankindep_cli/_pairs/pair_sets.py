"""Which pairs of columns are tested, and the spans that cover them.

In every set, column x is paired with the first `partners[x]` columns.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, comb
from typing import ClassVar, NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Ints

WIDEST = 256  # The ys of one span. Their prepared ranks then stay in the processor's cache.
_BLOCK = 16  # Kernels take columns in blocks of this many.
_LONGEST_SPAN = 5e8  # Nanoseconds, so that progress shows and Ctrl-C is soon heard.
_LONG_COLUMN = 16_384  # With more rows, a span is narrowed to spare memory.
_CELLS_A_SIDE = 1 << 23
# A pair that takes fewer nanoseconds a row costs less than preparing a column does, so its span
# should stay as wide as memory allows.
_CHEAP_A_ROW = 3
# It is the same for any number of threads, since a span's height can move the last bits of BLAS.
_SHARED_SPANS = 5


class Span(NamedTuple):
    """Columns `x + i` against columns `y + j`, for each j below `widths[i]`."""

    x: int
    y: int
    widths: Ints

    @property
    def xs(self) -> slice:
        return slice(self.x, self.x + len(self.widths))

    @property
    def ys(self) -> slice:
        return slice(self.y, self.y + int(self.widths[-1]))

    @property
    def pairs(self) -> int:
        """The number of pairs."""
        return int(self.widths.sum())


class PairSet(ABC):
    """Some of the pairs among `p` columns.

    Attributes:
        are_independent: Whether, under the null, any two pairs' coefficients are independent.
        one_way: Whether an asymmetric coefficient is only that of y as a function of x. Otherwise
            a pair counts by the larger of its two directions.
    """

    p: int
    one_way: bool = False
    are_independent: ClassVar[bool] = False

    @abstractmethod
    def partners(self) -> Ints:
        """Return a count for each column. The counts never shrink from one column to the next."""

    @property
    def count(self) -> int:
        return int(self.partners().sum())

    def spans(self, n: int, cost: float, *, to_share: bool = False) -> Iterator[Span]:
        """Cover the pairs.

        Args:
            n: The length of a column.
            cost: About how many nanoseconds one pair takes.
            to_share: Whether threads share them out, so that even a few long columns need several.
        """
        partners = self.partners()
        width = _width(n, cost)
        height = _height(n, row_cost=min(width, self.p) * cost)
        if to_share and n > _LONG_COLUMN:
            height = min(height, ceil(np.count_nonzero(partners) / _SHARED_SPANS))
        for y in range(0, partners[-1], width):
            first = int(np.searchsorted(partners, y, side="right"))
            for x in range(first, self.p, height):
                widths = np.minimum(partners[x : x + height] - y, width)
                yield Span(x, y, widths)


@dataclass(frozen=True)
class Triangle(PairSet):
    """All the pairs of p columns."""

    p: int
    are_independent: ClassVar[bool] = True

    def partners(self) -> Ints:
        return np.arange(self.p)

    @property
    def count(self) -> int:
        return comb(self.p, 2)


class Square(PairSet):
    """Each of p columns as a function of each, itself included."""

    one_way = True

    def __init__(self, p: int) -> None:
        self.p = p

    def partners(self) -> Ints:
        return np.full(self.p, self.p)


class Band(PairSet):
    """The pairs whose places are more than `width` apart. Nearer ones may be dependent."""

    def __init__(self, places: Indices, width: int) -> None:
        self.p = len(places)
        self._partners = np.searchsorted(places, places - width)

    def partners(self) -> Ints:
        return self._partners


class Rectangle(PairSet):
    """Each of the `first` columns with each of the `second` that follow them."""

    def __init__(self, first: int, second: int, *, one_way: bool = False) -> None:
        self.first = first
        self.second = second
        self.p = first + second
        self.one_way = one_way

    def partners(self) -> Ints:
        return np.repeat([0, self.first], [self.first, self.second])

    @property
    def count(self) -> int:
        return self.first * self.second


def _width(n: int, cost: float) -> int:
    if n <= _LONG_COLUMN:
        return WIDEST
    if cost >= _CHEAP_A_ROW * n:
        return _BLOCK
    blocks = max(_CELLS_A_SIDE // n // _BLOCK, 1)
    return min(blocks * _BLOCK, WIDEST)


def _height(n: int, row_cost: float) -> int:
    height = int(np.clip(_LONGEST_SPAN / row_cost, 1, _tallest(n)))
    return height if height <= _BLOCK else height - height % _BLOCK


def _tallest(n: int) -> int:
    """Tall spans prepare the ys less often, but crowd the cache at small n and memory at large."""
    if n > 4096:  # From 32 MB on, the system would page each array in afresh.
        return int(np.clip(3_900_000 // n, 64, 256))
    return 512 if n < 128 else 1024

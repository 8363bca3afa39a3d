"""Which pairs of columns are tested, and the tiles that cover them.

In every set, column x is paired with the first `partners[x]` columns, all of which lie before it.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Ints

_LONGEST_TILE = 5e8  # Nanoseconds.
# A pair that takes fewer nanoseconds a row costs less than preparing a column, so its tile is wide.
_BY_VECTORS, _CELLS_A_SIDE = 3, 1 << 23


class Tile(NamedTuple):
    """Columns `x + i` against columns `y + j`, for each j below `widths[i]`.

    An asymmetric coefficient is taken `one_way`, of y as a function of x, or else both ways.
    """

    x: int
    y: int
    widths: Ints
    one_way: bool = False

    @property
    def xs(self) -> slice:
        return slice(self.x, self.x + len(self.widths))

    @property
    def ys(self) -> slice:
        return slice(self.y, self.y + int(self.widths[-1]))


class PairSet(ABC):
    """`are_independent` says that under the null any two pairs' coefficients are."""

    p: int
    are_independent = False
    one_way = False

    @abstractmethod
    def partners(self) -> Ints:
        """Return a count for each column. The counts never shrink."""

    @cached_property
    def count(self) -> int:
        return int(self.partners().sum())

    def tiles(self, n: int, cost: float) -> Iterator[Tile]:
        """Cover the pairs, each of which takes `cost` nanoseconds."""
        partners, width = self.partners(), tile_width(n, cost < _BY_VECTORS * n)
        height = int(np.clip(_LONGEST_TILE / (min(width, self.p) * cost), 1, _tallest(n)))
        height -= height % 16 if height > 16 else 0  # Kernels take whole blocks of xs.
        for y in range(0, partners[-1], width):
            for x in range(np.searchsorted(partners, y, side="right"), len(partners), height):
                yield Tile(x, y, np.minimum(partners[x : x + height] - y, width), self.one_way)


@dataclass(frozen=True)
class Triangle(PairSet):
    """All the pairs of p columns."""

    p: int
    are_independent = True

    def partners(self) -> Ints:
        return np.arange(self.p)

    @property
    def count(self) -> int:
        return comb(self.p, 2)


class Band(PairSet):
    """The pairs whose places are more than `width` apart. Nearer ones may be dependent."""

    def __init__(self, places: Indices, width: int) -> None:
        self.p, self._partners = len(places), np.searchsorted(places, places - width)

    def partners(self) -> Ints:
        return self._partners


class Rectangle(PairSet):
    """Each of the `first` columns with each of the `second` that follow them."""

    def __init__(self, first: int, second: int, *, one_way: bool = False) -> None:
        self.first, self.second, self.p, self.one_way = first, second, first + second, one_way

    def partners(self) -> Ints:
        return np.repeat([0, self.first], [self.first, self.second])


def tile_width(n: int, by_vectors: bool = False) -> int:
    return 256 if n <= 16_384 else min(max(by_vectors * _CELLS_A_SIDE // n // 16, 1) * 16, 256)


def _tallest(n: int) -> int:
    """Tall tiles prepare the ys less often, but crowd the cache at small n and memory at large."""
    if n > 4096:  # From 32 MB on, the system would page each array in afresh.
        return int(np.clip(3_900_000 // n, 64, 256))
    return 512 if n < 128 else 1024

"""All the pairs of a matrix, cut into tiles, and the aggregates that the tests keep of them.

Observed data and null draws take this same path. Column x is paired with the columns y before it,
and sums are added up column by column in a fixed order. So no thread count or tile height changes
a bit of them, and the aggregates of the first p columns come with those of any larger p.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs import compute as _tiles
from rankindep_cli._pairs.coefficients import aggregate_name, is_two_sided
from rankindep_cli._pairs.compute import Planes, Ranks
from rankindep_cli._pairs.kernels.reduce import row_aggregates
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.ties import Tied, numerators

KINDS = ("max", "sum", "sumsq")  # In the order of `row_aggregates`.
XI_FORWARD = "xi of y on x"  # Beside "xi", which here is the larger of the two directions.
_LONGEST_TILE = 2e8  # Nanoseconds.

Aggregates = dict[str, NDArray[np.float64]]


class Tile(NamedTuple):
    """Columns `x + i` against columns `y + j`, for each j below `widths[i]`."""

    x: int
    y: int
    widths: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Columns:
    """`ranks[draw, column, :]`, a permutation each.

    With ties kept, `mirrored` and `untied[name][column]` are as `_ties.py` describes them.
    """

    ranks: Ranks
    mirrored: Ranks | None = None
    untied: dict[str, NDArray[np.float64]] = field(default_factory=dict)

    @classmethod
    def observed(cls, ranks: Ranks, mirrored: Ranks | None = None) -> "Columns":
        if mirrored is None:
            return cls(ranks[None])
        tied = Tied.of(ranks, mirrored)
        return cls(*tied, {name: tied.untied(name)[0] for name in ("tau", "rho")})

    def permuted(self, orders: Ranks) -> "Columns":
        """Return a draw for each of `orders[draw, column, :]`, with the ties as they were."""
        assert self.mirrored is not None
        p, n = self.ranks.shape[1:]
        places = orders + np.arange(0, p * n, n)[:, None]
        return Columns(self.ranks.take(places), self.mirrored.take(places), self.untied)

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        """Return `planes[name][draw, i, j]` for a tile."""
        xs = slice(tile.x, tile.x + len(tile.widths))
        ys = slice(tile.y, tile.y + int(tile.widths[-1]))
        if self.mirrored is not None:
            return self._tied_planes(self.mirrored, xs, ys, tile.widths, names)
        planes = _tiles.compute(self.ranks[:, xs], self.ranks[:, ys], names, tile.widths)
        if "xi" in names:
            backward = _tiles.compute(self.ranks[:, ys], self.ranks[:, xs], ["xi"])["xi"]
            planes[XI_FORWARD] = planes["xi"].copy()
            both = planes["xi"][:, :, : ys.stop - ys.start]
            np.maximum(both, backward[:, :, : len(tile.widths)].transpose(0, 2, 1), out=both)
        return planes

    def _tied_planes(
        self, mirrored: Ranks, xs: slice, ys: slice, widths: NDArray, names: Collection[str]
    ) -> Planes:
        """Return tau-b, the rho of mid-ranks, and rho-hat from those two."""
        left, right = (Tied(self.ranks[:, part], mirrored[:, part]) for part in (xs, ys))
        planes = numerators(left, right, ("tau", "rho") if "rho-hat" in names else names, widths)
        for name, numerator in planes.items():
            draws, height, width = numerator.shape
            scale = np.sqrt(np.outer(self.untied[name][xs], self.untied[name][ys]))
            planes[name] = np.zeros((draws, height, padded(width)))
            planes[name][:, :, :width] = np.clip(numerator / scale, -1, 1)
        if "rho-hat" in names:
            planes["rho-hat"] = _tiles.rho_hat(planes, self.ranks.shape[2])
        return planes


def _tile_width(n: int) -> int:
    return 256 if n <= 16_384 else 16


def pair_cost(names: Collection[str], n: int, p: int, *, tied: bool = False) -> float:
    """Return the nanoseconds that one of p columns' pairs takes on one core."""
    side = min(p - 1, _tile_width(n))
    tile = _tiles.pair_cost(names, n, side, side)
    if tied:
        tile = 4 * _tiles.pair_cost(names, n, 2 * side, 2 * side) + 10
    if "xi" in names:
        tile += _tiles.pair_cost(["xi"], n, side, side)
    # The joint pass skips the half of a tile beyond the diagonal. The other kernels do not.
    return tile if _tiles.is_joint(names, n, side, side) else tile * (1 + side / p)


def tiles(names: Collection[str], n: int, partners: NDArray[np.int64]) -> Iterator[Tile]:
    """Cover the pairs (x, y) with y below `partners[x]`, which must not shrink as x grows."""
    width = _tile_width(n)
    row_cost = min(width, len(partners)) * _tiles.pair_cost(names, n, width, width)
    height = int(np.clip(_LONGEST_TILE / row_cost, 1, 256))
    for y in range(0, partners[-1], width):
        for x in range(np.searchsorted(partners, y, side="right"), len(partners), height):
            yield Tile(x, y, np.minimum(partners[x : x + height] - y, width))


def reduce_tile(tile: Tile, planes: Planes, names: Collection[str]) -> Planes:
    """Return `[kind, draw, i]` for each coefficient."""
    return {name: row_aggregates(planes[name], tile.widths, is_two_sided(name)) for name in names}


class Totals:
    """Each column's aggregates over its pairs. Tiles must be added in the order of `tiles`."""

    def __init__(self, names: Collection[str], draws: int, p: int) -> None:
        self._columns = {name: np.zeros((len(KINDS), draws, p)) for name in names}
        for totals in self._columns.values():
            totals[0] = -np.inf

    def add(self, x: int, reduced: Planes) -> None:
        for name, rows in reduced.items():
            totals = self._columns[name][:, :, x : x + rows.shape[2]]
            np.maximum(totals[0], rows[0], out=totals[0])
            totals[1:] += rows[1:]

    def of_first(self, p: int) -> Aggregates:
        """Return each aggregate, one value a draw, over the pairs of the first p columns."""
        aggregates = {}
        for name, totals in self._columns.items():
            values = [totals[0, :, :p].max(axis=1), *totals[1:, :, :p].cumsum(axis=2)[:, :, -1]]
            for kind, value in zip(KINDS, values, strict=True):
                aggregates[aggregate_name(kind, name)] = value.copy()
        return aggregates


def aggregate(columns: Columns, names: Collection[str], ps: Sequence[int]) -> list[Aggregates]:
    """Return the aggregates of the first p columns of every draw, for each p. One thread."""
    draws, p, n = columns.ranks.shape
    totals = Totals(names, draws, p)
    for tile in tiles(names, n, np.arange(p)):
        totals.add(tile.x, reduce_tile(tile, columns.planes(tile, names), names))
    return [totals.of_first(first) for first in ps]

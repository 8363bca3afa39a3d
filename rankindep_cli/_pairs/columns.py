"""The columns of observed data or of null draws, and the coefficients of a tile of their pairs."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from rankindep_cli._data.sparse import chosen
from rankindep_cli._runtime.arrays import Floats, Indices, Ranks
from .coefficients import coefficient
from .compute import Planes, compute, pair_cost
from .kernels.matmul import products
from .kernels.reduce import keep_larger
from .pair_sets import Tile, tile_width

# Beside an asymmetric coefficient's plane, which has the larger of its two directions, a function
# under this name says by how much y as a function of x leads the other.
FORWARD_LEAD = "{} lead"
# The cells that stay prepared, in a fixed table and in any other. Each takes 24 to 150 bytes.
_MOST_FIXED, _MOST_KEPT = 1 << 24, 1 << 20
_SHORT = 64  # Rows up to which preparing a column is a large part of its work in a tile.
_Kind = TypeVar("_Kind")


@dataclass(frozen=True, eq=False)
class Columns:
    """`ranks[draw, column, :]`, a permutation each.

    `fixed` has other columns, of which so many stand before these and are every tile's ys.
    """

    ranks: Ranks
    fixed: "tuple[Any, int] | None" = field(default=None, kw_only=True)
    _prepared: dict[Any, Any] = field(default_factory=dict, init=False)
    _MOVING: ClassVar[tuple[str, ...]] = ("ranks",)  # The arrays `[draw, column, row]`.

    @property
    def n(self) -> int:
        return self.ranks.shape[2]

    @property
    def length(self) -> int:
        """How many numbers a tile holds for each of its columns."""
        return self.n

    def moved(self, move: Callable[[Ranks], Ranks]) -> Self:
        """Choose or shuffle columns, by applying `move` to each of their arrays."""
        arrays = {name: getattr(self, name) for name in self._MOVING}
        moved: Any = {key: move(each) for key, each in {id(a): a for a in arrays.values()}.items()}
        return replace(self, **{name: moved[id(each)] for name, each in arrays.items()})

    def extended(self, kind: Callable[..., _Kind], **more: Any) -> _Kind:
        """Return these columns as a subclass, which has these fields too."""
        return kind(**{f.name: getattr(self, f.name) for f in fields(self) if f.init} | more)

    def some(self, columns: slice | Indices) -> Self:
        return self.moved(lambda cells: chosen(cells, columns))

    def sides(self, tile: Tile) -> tuple[Self, Self]:
        """Return a tile's xs and its ys."""
        table, first = self.fixed or (self, 0)
        is_kept = self.n <= _SHORT and self.ranks.shape[1] * self.n <= _MOST_KEPT
        start, are_ys_kept = tile.x - first, 0 < first * self.n <= _MOST_FIXED
        xs = self._part(start, start + len(tile.widths), is_kept or "xs")
        return xs, table._part(tile.y, tile.ys.stop, is_kept or are_ys_kept or "ys")

    def _part(self, start: int, stop: int, shelf: bool | str) -> Self:
        """Return these columns. They stay on a shelf of their own, or until the next of a name."""
        key = (start, stop) if shelf is True else shelf
        if (last := self._prepared.get(key)) is None or last[0] != (start, stop):
            last = self._prepared[key] = (start, stop), self.some(slice(start, stop))
        return last[1]

    def prepared(self, make: Callable[..., Any], *arguments: Any) -> Any:
        """Return `make(self, *arguments)`, which is kept for as long as these columns are."""
        if (make, arguments) not in self._prepared:
            self._prepared[make, arguments] = make(self, *arguments)
        return self._prepared[make, arguments]

    def blocks(self) -> Ranks | None:
        """Return `[column, row]`, a number that a shuffle leaves in place, or None if all move."""
        return None

    def has_own_laws(self, names: Collection[str]) -> bool:
        """Tell whether any of these strengths is the normal score of each pair's own p-value."""
        return False

    def in_place_of_untied(self, table: dict[str, Floats]) -> dict[str, Floats]:
        """Return draws of untied ranks, with their maxima on the scale of these strengths."""
        return table

    def down_to(self, level: float) -> Self:
        """Return the columns, with every p-value up to this level exact in their planes."""
        return self

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        """Return `planes[name][draw, i, j]` for a tile."""
        xs, ys = self.sides(tile)
        return rank_planes(xs.ranks, ys.ranks, tile, names)

    def terms(self, tile: Tile, name: str) -> Floats:
        """Return what a sum adds up, with NaN for a pair that has no value."""
        return self.planes(tile, [name])[name]

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        """Return the coefficient that a tile's pairs are to show, given any of its planes."""
        return (planes or self.planes(tile, [name]))[name]

    def largest(self, name: str) -> float:
        """Return the strength of a perfect relation."""
        return coefficient(name).largest(self.n)

    def pair_cost(self, names: Collection[str], p: int) -> float:
        """Return the nanoseconds that one of p columns' pairs takes on one core."""
        side = min(p - 1, tile_width(self.n))
        diagonal, cost = side / (p - 1), 0.0  # The share of the pairs in tiles on the diagonal.
        for some in (names, *([name] for name in _asymmetric(names))):
            cost += diagonal * pair_cost(some, self.n, side, side, triangle=True)
            cost += (1 - diagonal) * pair_cost(some, self.n, side, side)
        return cost


@dataclass(frozen=True, eq=False)
class ScoredColumns(Columns):
    """Columns for the coefficient "linear": the correlation of two functions of the ranks.

    `scores[0]` has the earlier column's score for each rank and `scores[1]` the later one's, both
    centred and of unit length.
    """

    scores: Floats

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        earlier = self.scores[0][self.ranks[:, tile.ys]]
        later = self.scores[1][self.ranks[:, tile.xs]]
        return {"linear": products(later, earlier)}

    def pair_cost(self, names: Collection[str], p: int) -> float:
        return 4 * super().pair_cost(["rho"], p)


def rank_planes(xs: Ranks, ys: Ranks, tile: Tile, names: Collection[str]) -> Planes:
    planes = compute(xs, ys, names, tile.widths)
    for name in () if tile.one_way else _asymmetric(names):
        backward = compute(ys, xs, [name])[name]
        planes[FORWARD_LEAD.format(name)] = keep_larger(planes[name], backward).copy
    return planes


def no_columns(n: int) -> Columns:
    """Return the type of plain ranks at this n, for work that has no observed data."""
    return Columns(np.empty((0, 0, n), np.int32))


def _asymmetric(names: Collection[str]) -> list[str]:
    return [name for name in names if not coefficient(name).symmetric]

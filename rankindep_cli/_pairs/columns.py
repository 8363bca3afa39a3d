"""The columns of observed data or of null draws, and a tile: some of them against some others."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from rankindep_cli._data.sparse import chosen
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from .kernels.vectors import padded

Prepared = TypeVar("Prepared")


@dataclass(frozen=True, eq=False)
class Columns:
    """Ranked variables. Each array is `[draw, column, row]`, and observed data are one draw.

    Attributes:
        ranks: A permutation for each column, with ties broken and gaps filled at random.
        codes: From 0 in each group, equal for equal values, and -1 at a gap. They are the very
            same array as `ranks` if nothing was kept, or if nothing reads the ranks.
        bounds: Where each group of rows starts, and the last one ends. Only rows of one group are
            compared.
        variables: `[column]`, which of the sample's variables each column holds.
        cells: If the variables were fitted to covariates, each cell's place in that fit.
        is_shuffled: Whether the rows have left their observed order.
    """

    ranks: Ranks
    codes: Ranks
    bounds: Ints
    variables: Indices
    cells: Ranks | None = None
    is_shuffled: bool = False
    _prepared: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, ranks: Ranks, codes: Ranks | None = None, bounds: Ints | None = None) -> Self:
        """Return columns in the sample's order. By default they keep nothing, in one group."""
        _, p, n = ranks.shape
        return cls(
            ranks=ranks,
            codes=ranks if codes is None else codes,
            bounds=np.array([0, n]) if bounds is None else bounds,
            variables=np.arange(p),
        )

    @property
    def draws(self) -> int:
        return self.ranks.shape[0]

    @property
    def p(self) -> int:
        return self.ranks.shape[1]

    @property
    def n(self) -> int:
        return self.ranks.shape[2]

    def some(self, columns: slice | Indices) -> Self:
        """Return these columns, in this order."""
        return self._moved(lambda array: chosen(array, columns), self.variables[columns])

    def blank(self) -> Self:
        """Return the same variables with zeros for cells, which take no memory and no ranking."""
        return self._moved(lambda array: np.broadcast_to(np.int32(0), array.shape), self.variables)

    def shuffled(self, shuffle: Callable[[Ranks], Ranks], variables: Indices) -> Self:
        """Apply `shuffle` to each array. `variables` says what the new columns hold."""
        return replace(self._moved(shuffle, variables), is_shuffled=True)

    def prepared(self, make: Callable[..., Prepared], *arguments: Hashable) -> Prepared:
        """Return `make(self, *arguments)`, which is kept for as long as these columns are."""
        key = make, arguments
        if key not in self._prepared:
            self._prepared[key] = make(self, *arguments)
        return self._prepared[key]

    def part(self, columns: slice, shelf: Hashable) -> Self:
        """Return `some` columns, and keep them until others are put on the same shelf.

        Whatever was `prepared` for them then serves the next tile that has them too.
        """
        kept_columns, part = self._prepared.get(shelf, (None, self))
        if kept_columns != columns:
            part = self.some(columns)
            self._prepared[shelf] = columns, part
        return part

    def _moved(self, move: Callable[[Ranks], Ranks], variables: Indices) -> Self:
        ranks = move(self.ranks)
        codes = ranks if self.codes is self.ranks else move(self.codes)
        cells = None if self.cells is None else move(self.cells)
        return replace(self, ranks=ranks, codes=codes, cells=cells, variables=variables)


@dataclass(frozen=True, eq=False)
class Tile:
    """Column i of `xs` against column j of `ys`, for each j below `widths[i]`.

    What is computed for a tile is a plane: an array `[draw, i, j]` whose rows are padded to whole
    vectors. Entries beyond a row's width are finite, and mean nothing.

    Attributes:
        one_way: Whether an asymmetric coefficient is only that of y as a function of x.
        level: Each pair's p-value must be exact if it is this small. A weaker pair's may be rough,
            which saves most of the work. With 0, no p-value is needed.
        wanted: A plane that marks the pairs that count, or None if all do.
        plain: The planes of the coefficients of plain ranks that the measures asked for.
        kept: What is `shared`. A tile that `replace` makes from this one has it too.
    """

    xs: Columns
    ys: Columns
    widths: Ints
    one_way: bool = False
    level: float = 1.0
    wanted: Mask | None = None
    plain: Mapping[str, Floats] = field(default_factory=dict)
    kept: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def shape(self) -> tuple[int, int, int]:
        """That of a plane."""
        return self.xs.draws, self.xs.p, padded(self.ys.p)

    def shared(self, make: Callable[..., Prepared], *arguments: Hashable) -> Prepared:
        """Return `make(self, *arguments)`, made once for all measures. It may not be changed.

        It must depend on the tile's columns alone, and not on its level or the pairs wanted.
        """
        key = make, arguments, self.xs, self.ys
        if key not in self.kept:
            self.kept[key] = make(self, *arguments)
        return self.kept[key]

    def inside(self) -> Mask:
        """Return `[i, j]`: which entries of a plane are pairs."""
        return np.arange(self.shape[2]) < self.widths[:, None]

    def counted(self) -> Mask:
        """Return a plane that marks the pairs that are wanted."""
        inside = np.broadcast_to(self.inside(), self.shape)
        return inside.copy() if self.wanted is None else inside & self.wanted

    def padded_ys(self) -> Indices:
        """Return the variable at each place of a plane's row. The padding repeats the last."""
        return self.ys.variables[np.minimum(np.arange(self.shape[2]), self.ys.p - 1)]

    def where_either(self, is_marked: Mask) -> Mask:
        """Return a plane that marks the pairs with a variable that `is_marked[variable]`."""
        either = is_marked[self.xs.variables, None] | is_marked[self.padded_ys()]
        return np.broadcast_to(either, self.shape)

    def turned(self) -> "Tile":
        """Return all the ys against all the xs."""
        widths = np.full(self.ys.p, self.xs.p)
        return Tile(self.ys, self.xs, widths, self.one_way, self.level)

"""Measures of plain ranks, as the papers define them. One law serves all the pairs."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rankindep_cli._data.strata import group_numbers
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, coefficient
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.kernels.matmul import products
from rankindep_cli._pairs.kernels.reduce import keep_larger
from rankindep_cli._pairs.quadratic import quadratic_values
from rankindep_cli._pairs.ties import larger_xi, tied_values
from rankindep_cli._runtime.arrays import Floats, Mask, Ranks
from .measure import Measure, Scores


@dataclass(frozen=True, eq=False)
class RankMeasure(Measure):
    """A coefficient of the ranks, whose ties were broken and gaps filled at random.

    Attributes:
        shown_tied: The variables whose listed pairs show it with ties and gaps kept all the same.
    """

    shown_tied: Mask | None = None

    @property
    def has_own_laws(self) -> bool:
        return False

    def plain_coefficients(self, tile: Tile) -> set[str]:
        return {self._computed(tile)} if coefficient(self.name).symmetric else set()

    def score(self, tile: Tile) -> Scores:
        if not coefficient(self.name).symmetric:
            return self._each_way(tile)
        plane = tile.plain[self._computed(tile)]
        return Scores(plane, partial(self._values, tile, plane), term=plane)

    def _each_way(self, tile: Tile) -> Scores:
        along_xs = tile.xs.prepared(_group_by_group)
        plane = compute(along_xs, tile.ys.ranks, [self.name], tile.widths)[self.name]
        scores = Scores(plane, partial(self._values, tile, plane), term=plane)
        if tile.one_way:
            return scores
        along_ys = tile.ys.prepared(_group_by_group)
        lead = keep_larger(plane, compute(along_ys, tile.xs.ranks, [self.name])[self.name])
        return replace(scores, is_forward=lambda: lead >= 0)

    def _computed(self, tile: Tile) -> str:
        """A cheap sum is of whole rows of a tile, so it cannot serve for only some of the pairs."""
        return self.name if tile.wanted is None else CHEAP_SUMS.get(self.name, self.name)

    def _values(self, tile: Tile, plain: Floats, wanted: Mask) -> Floats:
        if self.shown_tied is None:
            return plain
        kind = coefficient(self.name)
        if kind.is_monotone:
            return tied_values(tile, self.name)
        is_tied = wanted & tile.where_either(self.shown_tied)
        if kind.is_quadratic:
            return np.where(is_tied, quadratic_values(tile, self.name, is_tied), plain)
        return np.where(is_tied, larger_xi(tile, is_tied).sums.xi, plain)


@dataclass(frozen=True, eq=False)
class LinearRankMeasure(Measure):
    """The correlation of two functions of the ranks (Han, Chen and Liu, 2017).

    Attributes:
        of_earlier, of_later: The score of each rank, in a pair's earlier column and in its later
            one. Both are centred and of unit length.
    """

    of_earlier: Floats
    of_later: Floats

    @property
    def has_own_laws(self) -> bool:
        return False

    def score(self, tile: Tile) -> Scores:
        plane = products(self.of_later[tile.xs.ranks], self.of_earlier[tile.ys.ranks])
        return Scores(plane, lambda _: plane, term=plane)


def _group_by_group(side: Columns) -> Ranks:
    """Rank the groups one after another, so that a row's neighbours are of its own."""
    if len(side.bounds) == 2:
        return side.ranks
    keys = side.ranks + side.n * group_numbers(side.bounds)
    return keys.argsort(axis=2).argsort(axis=2).astype(np.int32)

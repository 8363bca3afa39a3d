"""Measures of plain ranks, as the papers define them. One law serves all the pairs."""

from dataclasses import dataclass
from functools import partial

from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.kernels.matmul import products
from rankindep_cli._pairs.kernels.reduce import keep_larger
from rankindep_cli._pairs.ties import highest_ranks, tied_values, tied_xi
from rankindep_cli._runtime.arrays import Floats, Ranks
from .measure import Measure, Scores


@dataclass(frozen=True, eq=False)
class RankMeasure(Measure):
    """A coefficient of the ranks, whose ties were broken and gaps filled at random.

    Attributes:
        shows_ties: Whether a listed pair shows its tau or rho with ties and gaps kept all the same.
    """

    shows_ties: bool = False

    @property
    def has_own_laws(self) -> bool:
        return False

    def plain_coefficients(self, tile: Tile) -> set[str]:
        return {self.name}

    def score(self, tile: Tile) -> Scores:
        plane = tile.plain[self.name]
        if self.shows_ties:
            return Scores(plane, partial(tied_values, tile, self.name), term=plane)
        if tile.one_way or coefficient(self.name).symmetric:
            return Scores(plane, lambda: plane, term=plane)
        backward = compute(tile.ys.ranks, tile.xs.ranks, [self.name])[self.name]
        lead = keep_larger(plane, backward)
        return Scores(plane, lambda: plane, term=plane, is_forward=lambda: lead >= 0)


@dataclass(frozen=True, eq=False)
class TiedXi(Measure):
    """Xi of y as a function of x, by Chatterjee's rule for ties in y. Only shuffles judge it."""

    @property
    def has_own_laws(self) -> bool:
        return False

    def score(self, tile: Tile) -> Scores:
        plane = tied_xi(tile.xs.ranks, tile.ys.prepared(_highest_ranks))
        return Scores(plane, lambda: plane)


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
        return Scores(plane, lambda: plane, term=plane)


def _highest_ranks(side: Columns) -> Ranks:
    return highest_ranks(side.codes)

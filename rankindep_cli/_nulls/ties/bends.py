"""Columns in which a pair with a coarse variable is measured by bends, with its ties kept.

A bend's product with a trend finds a U or a hump, and two bends find a ring or a change of spread.
They stand in for xi and D, which need ties broken. Every strength is the normal score of the pair's
own p-value, by the bends or by xi or D, so both kinds of pair compete in one list.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from math import sqrt
from statistics import NormalDist
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from rankindep_cli._data.ranking import chunks, counts_of
from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._laws.ties.counting import log_factorials
from rankindep_cli._pairs import coefficients
from rankindep_cli._pairs.coefficients import BENDS, coefficient, without_bends
from rankindep_cli._pairs.columns import FORWARD_LEAD
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.tied.margins import bend_codes
from rankindep_cli._pairs.kernels.tied.neighbours import neighbour_scores
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import Aggregates
from rankindep_cli._pairs.ties import TiedColumns, numerators, side_margins
from rankindep_cli._runtime.arrays import Floats, Mask
from .columns import CorrelationColumns

Kinds = tuple[int, int]  # For x and for y: 0 for its trend, 1 for its bend.

_MARGIN = 0.9
SHOWN = "{} shown"  # The function that makes the values to show.


class Product(NamedTuple):
    """The normal scores of a tile's pairs, and how to get their coefficients and any lead."""

    scores: Floats
    values: Callable[[], Floats]
    lead: Callable[[], Floats] | None = None

    def where(self, mask: Mask, other: "Product") -> "Product":
        def either(mine: Any, theirs: Any) -> Floats:
            return np.where(mask, mine(), theirs())

        lead = self.lead and partial(either, self.lead, other.lead)
        scores = np.where(mask, self.scores, other.scores)
        return Product(scores, partial(either, self.values, other.values), lead)


@dataclass(frozen=True, eq=False)
class BendColumns(CorrelationColumns):
    """`coarse` is true in every cell of a coarse variable. `tails` has the laws of xi and D."""

    coarse: Any
    tails: dict[str, Tail]
    _MOVING: ClassVar[tuple[str, ...]] = (*TiedColumns._MOVING, "coarse")
    _HAS_TIED_XI: ClassVar[bool] = True  # In a screen, for a coarse variable too, if x is fine.

    @property
    def unit(self) -> float:
        """The strength of a normal score of 1."""
        return 1 / sqrt(self.n - 1)

    def untestable(self) -> Mask:
        """Tell whose values have too few orders for any p-value to reach the level (Tarone)."""
        codes, logs = self.codes[0], log_factorials(self.n)
        counts = (counts_of(some := codes[part], some.max() + 1) for part in chunks(codes))
        orders = [logs[each.sum(axis=1)] - logs[each].sum(axis=1) for each in counts]
        return np.concatenate(orders) < -np.log(self.level)

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        mine, sides = [name for name in names if coefficient(name).on_fine], self.sides(tile)
        rest = frozenset(names) - {*mine}
        if tile.x >= self.testable:
            zeros = np.zeros((1, len(tile.widths), padded(tile.widths[-1])))
            return self.plain_planes(tile, sides, rest, frozenset())[0] | dict.fromkeys(mine, zeros)
        x, y = (side.coarse[:, :, 0] for side in sides)
        on_fine = frozenset() if x.all() or y.all() else without_bends(mine)
        is_coarse = pair_mask(x, y) if on_fine and (x.any() or y.any()) else None  # If mixed.
        planes, fine = self.plain_planes(tile, sides, rest, on_fine)
        for name in mine:
            plain = coefficient(name).on_fine or ""
            found: Any = self._scored(plain, fine) if on_fine else None
            if name not in BENDS.values():
                found, planes[coefficients.FOUND_BY.format(name)] = self._best(tile, sides, found)
            elif not on_fine or is_coarse is not None:
                bent = self._bends(name, tile, sides, is_coarse)
                found = bent if is_coarse is None else bent.where(is_coarse, found)
            planes[name], planes[SHOWN.format(name)], planes[FORWARD_LEAD.format(name)] = found
        return planes

    def plain_planes(
        self, tile: Tile, sides: Sequence[Self], names: frozenset[str], on_fine: frozenset[str]
    ) -> tuple[Planes, Planes]:
        """Return the planes of what needs no bend, and those of what serves the fine pairs."""
        planes = super().planes(tile, names | on_fine)
        return planes, planes

    def product(
        self, tile: Tile, sides: Sequence[Self], kinds: Kinds, wanted: Mask | None = None
    ) -> Product:
        """Return rho between trends or bends. If only some pairs are `wanted`, those count."""
        xs, ys = (side.prepared(_bent) if k else side for side, k in zip(sides, kinds, strict=True))
        found = numerators(xs, ys, tile.widths, True, wanted)
        return Product(self.own_scores(found, tile, True, self.unit)[0], found.coefficients)

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        if shown := planes.get(SHOWN.format(name)):
            return shown()
        return super().values(tile, planes, name)

    def in_place_of_untied(self, table: Aggregates) -> Aggregates:
        table = super().in_place_of_untied(table)
        for plain, name in BENDS.items():
            before, after = (coefficients.aggregate_name("max", each) for each in (plain, name))
            if plain in self.tails and before in table:
                table[after] = self.fine_scores(plain, table[before]) * self.unit
        return table

    def fine_scores(self, name: str, strengths: Floats) -> Floats:
        """Return the normal scores of xi's or D's p-values. Past the tail they go on rising."""
        tail, power = self.tails[name], 0.5 if coefficient(name).limit_scale else 1
        scores = Tail(tail.strengths, self.prepared(_step_scores, name)).p(strengths)
        return scores * np.maximum(strengths / tail.strengths[-1], 1) ** power

    def pair_cost(self, names: Collection[str], p: int) -> float:
        mine = [name for name in names if coefficient(name).on_fine]
        fine = 1 - self.coarse[0, :, 0].mean()  # Until they are put first, they are in every tile.
        share = fine**2 if self.testable < np.inf else fine > 0
        both = without_bends(names), {*names}.difference(mine)
        whole, bare = (super(BendColumns, self).pair_cost(each, p) for each in both)
        products = sum(1 if name == BENDS["d"] else 2 for name in mine)
        return share * whole + (1 - share) * bare + products * self.product_cost(p)

    def product_cost(self, p: int) -> float:
        return super().pair_cost(["rho"], p)

    def _bends(self, name: str, tile: Tile, sides: Sequence[Self], wanted: Mask | None) -> Product:
        if coefficient(name).symmetric:
            return self.product(tile, sides, (1, 1), wanted)
        ahead, back = (self.product(tile, sides, kinds, wanted) for kinds in ((1, 0), (0, 1)))
        return Product(
            np.maximum(ahead.scores, back.scores),
            lambda: np.where(ahead.scores >= back.scores, ahead.values(), back.values()),
            lambda: ahead.scores - back.scores,
        )

    def _scored(self, name: str, planes: Planes) -> Product:
        """A pair too weak to reach the level is not looked up, and gets 0."""
        tail, plane, scores = self.tails[name], planes[name], np.zeros(planes[name].shape)
        places = np.flatnonzero(plane >= min(tail.floor(self.level, 1), tail.strengths[-1]))
        scores.put(places, self.fine_scores(name, plane.take(places)) * self.unit)
        return Product(scores, lambda: plane, planes.get(FORWARD_LEAD.format(name)))

    def _best(self, tile: Tile, sides: Sequence[Self], xi: Any) -> tuple[Product, Floats]:
        """Join a screen's three p-values by Bonferroni's rule, and say which is the least."""
        parts = [self.product(tile, sides, kinds) for kinds in ((0, 0), (1, 0))]
        is_coarse = pair_mask(*(side.coarse[:, :, 0] for side in sides))
        scores, found_by, nothing = np.zeros((3, *is_coarse.shape))
        xi = xi or Product(nothing, nothing.copy)
        keeps_ties = self._HAS_TIED_XI and len(self.bounds) == 2
        if keeps_ties and is_coarse.any() and not sides[0].coarse[0, 0, 0]:
            xs, ys = sides[0].ranks[0], sides[1].codes[0]
            gate = -NormalDist().inv_cdf(min(self.level, 0.5))
            z, tied = neighbour_scores(xs, ys, is_coarse[0, 0], _MARGIN * gate)[:, None]
            passes = z > _MARGIN * gate
            z[passes], z[~passes] = scores_of(normal_tail(z[passes])), 0
            xi = Product(z * self.unit, lambda: tied).where(is_coarse, xi)
            is_coarse = np.zeros_like(is_coarse)
        parts.append(xi)
        each = np.array([part.scores for part in parts]) / self.unit
        passes = each.max(axis=0) >= self.floor
        shares = np.array([*coefficients.SCREEN_SHARES.values()])[:, is_coarse[passes].astype(int)]
        tails = 2 * normal_tail(each[:, passes].ravel()).reshape(shares.shape)
        chances = np.divide(tails, shares, np.full(tails.shape, np.inf), where=shares > 0)
        scores[passes], found_by[passes] = scores_of(chances.min(axis=0)), chances.argmin(axis=0)

        def values() -> Floats:
            return np.choose(found_by.astype(int), [part.values() for part in parts])

        return Product(scores * self.unit, values), found_by


def pair_mask(xs: Mask, ys: Mask) -> Mask:
    """Return `[draw, x, y]`, where either flag `[draw, column]` is set. The padding is filled."""
    places = np.minimum(np.arange(padded(ys.shape[1])), ys.shape[1] - 1)
    return xs[:, :, None] | ys[:, None, places]


def _step_scores(columns: BendColumns, name: str) -> Floats:
    return scores_of(columns.tails[name].chances)


def _bent(side: TiedColumns) -> TiedColumns:
    codes = bend_codes(side.prepared(side_margins, True), side.bounds)
    return TiedColumns(codes, codes, side.bounds)

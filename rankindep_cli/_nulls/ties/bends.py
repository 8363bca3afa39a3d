"""Columns in which a pair with a coarse variable is measured by bends, with its ties kept.

A bend's product with a trend finds a U or a hump, and two bends find a ring or a change of spread.
They stand in for xi and D, which need ties broken. Every strength is the normal score of the pair's
own p-value, by the bends or by xi or D, so both kinds of pair compete in one list.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from math import sqrt
from statistics import NormalDist
from typing import Any, NamedTuple, Self

import numpy as np

from rankindep_cli._pairs.coefficients import (
    BENDS,
    FOUND_BY,
    SCREEN_SHARES,
    aggregate_name,
    coefficient,
    without_bends,
)
from rankindep_cli._pairs.columns import FORWARD_LEAD
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.tied.margins import bend_codes
from rankindep_cli._pairs.kernels.tied.neighbours import neighbour_scores
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import Aggregates
from rankindep_cli._pairs.ties import TiedColumns, numerators, side_margins
from rankindep_cli._runtime.arrays import Floats, Mask, Ranks
from ..distributions import normal_tail, scores_of
from ..tails.steps import Tail
from .columns import CorrelationColumns

Kinds = tuple[int, int]  # For x and for y: 0 for its trend, 1 for its bend.

_MARGIN = 0.9
SHOWN = "{} shown"  # Holds no plane, but the function that makes the values to show.


class Product(NamedTuple):
    """The normal scores of a tile's pairs, and how to get their signed coefficients."""

    scores: Floats
    values: Callable[[], Floats]

    def where(self, mask: Mask, other: "Product") -> "Product":
        def values() -> Floats:
            return np.where(mask, self.values(), other.values())

        return Product(np.where(mask, self.scores, other.scores), values)


@dataclass(frozen=True, eq=False)
class BendColumns(CorrelationColumns):
    """`coarse` is true in every cell of a coarse variable. `tails` has the laws of xi and D."""

    coarse: Any
    tails: dict[str, Tail]

    def moved(self, move: Callable[[Ranks], Ranks]) -> Self:
        return replace(super().moved(move), coarse=move(self.coarse))

    @property
    def keeps_ties_of_xi(self) -> bool:
        """Whether a screen has xi for a coarse variable too, if x is fine."""
        return len(self.bounds) == 2

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        mine = [name for name in names if coefficient(name).on_fine]
        sides = self.sides(tile)
        is_coarse = pair_mask(*(side.coarse[:, :, 0] for side in sides))
        on_fine = frozenset() if is_coarse.all() else without_bends(mine)
        planes, fine = self.plain_planes(tile, sides, frozenset(names).difference(mine), on_fine)
        for name in mine:
            plain = coefficient(name).on_fine or ""
            found = self._scored(plain, fine[plain]) if plain in fine else _nothing(is_coarse)
            if name not in BENDS.values():
                found, planes[FOUND_BY.format(name)] = self._best(tile, sides, is_coarse, found)
            elif coefficient(name).symmetric:
                found = self._bends(tile, sides, [(1, 1)], is_coarse)[0].where(is_coarse, found)
            else:
                ahead, back = self._bends(tile, sides, [(1, 0), (0, 1)], is_coarse)
                lead, width = ahead.scores - back.scores, int(tile.widths[-1])
                found = ahead.where(lead >= 0, back).where(is_coarse, found)
                if plain in fine:
                    theirs = fine[FORWARD_LEAD.format(plain)]
                    np.copyto(lead[:, :, :width], theirs, where=~is_coarse[:, :, :width])
                planes[FORWARD_LEAD.format(name)] = lead
            planes[name] = found.scores / sqrt(self.n - 1)
            planes[SHOWN.format(name)] = found.values  # type: ignore[assignment]
        return planes

    def plain_planes(
        self, tile: Tile, sides: Sequence[Self], names: frozenset[str], on_fine: frozenset[str]
    ) -> tuple[Planes, Planes]:
        """Return the planes of what needs no bend, and those of what serves the fine pairs."""
        planes = super().planes(tile, names | on_fine)
        return planes, planes if on_fine else {}

    def products(
        self, tile: Tile, sides: Sequence[Self], kinds: Sequence[Kinds], wanted: Mask
    ) -> list[Product]:
        """Return rho between trends or bends. Only the `wanted` pairs' scores need be exact."""
        products = []
        for kind in kinds:
            xs, ys = (s.prepared(_bent) if k else s for s, k in zip(sides, kind, strict=True))
            found = numerators(xs, ys, tile.widths, is_rho=True, wanted=wanted)
            scores = self.own_scores(found, tile, is_rho=True, wanted=wanted)[1]
            products.append(Product(scores, found.coefficients))
        return products

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        if shown := planes.get(SHOWN.format(name)):
            return shown()  # type: ignore[operator]
        return super().values(tile, planes, name)

    def in_place_of_untied(self, table: Aggregates) -> Aggregates:
        table = super().in_place_of_untied(table)
        for plain, name in BENDS.items():
            if (
                plain in self.tails
                and (draws := table.get(aggregate_name("max", plain))) is not None
            ):
                scores = self.fine_scores(plain, draws)
                table[aggregate_name("max", name)] = scores / sqrt(self.n - 1)
        return table

    def fine_scores(self, name: str, strengths: Floats) -> Floats:
        """Return the normal scores of xi's or D's p-values. Past the tail they go on rising."""
        tail, power = self.tails[name], 0.5 if coefficient(name).limit_scale else 1
        scores = Tail(tail.strengths, self.prepared(_step_scores, name)).p(strengths)
        return scores * np.maximum(strengths / tail.strengths[-1], 1) ** power

    def pair_cost(self, names: Collection[str], p: int) -> float:
        mine = [name for name in names if coefficient(name).on_fine]
        plain = (
            without_bends(names) if not self.coarse[0, :, 0].all() else {*names}.difference(mine)
        )
        products = sum(1 if name == BENDS["d"] else 2 for name in mine)
        return super().pair_cost(plain, p) + products * self.product_cost(p)

    def product_cost(self, p: int) -> float:
        return super().pair_cost(["rho"], p)

    def _bends(
        self, tile: Tile, sides: Sequence[Self], kinds: Sequence[Kinds], wanted: Mask
    ) -> list[Product]:
        if any(side.coarse[:, :, 0].any() for side in sides):
            return self.products(tile, sides, kinds, wanted)
        return [_nothing(wanted)] * len(kinds)

    def _scored(self, name: str, plane: Floats) -> Product:
        """A pair too weak to reach the level is not looked up, and gets 0."""
        tail, scores = self.tails[name], np.zeros(plane.shape)
        passes = plane >= min(tail.floor(self.level, 1), tail.strengths[-1])
        scores[passes] = self.fine_scores(name, plane[passes])
        return Product(scores, lambda: plane)

    def _best(
        self, tile: Tile, sides: Sequence[Self], is_coarse: Mask, xi: Product
    ) -> tuple[Product, Floats]:
        """Join a screen's three p-values by Bonferroni's rule, and say which is the least."""
        parts = self.products(tile, sides, [(0, 0), (1, 0)], np.ones_like(is_coarse))
        if self.keeps_ties_of_xi and is_coarse.any() and not sides[0].coarse[0, 0, 0]:
            xs, ys = sides[0].ranks[0], sides[1].codes[0]
            gate = -NormalDist().inv_cdf(min(self.level, 0.5))
            z, tied = neighbour_scores(xs, ys, is_coarse[0, 0], _MARGIN * gate)[:, None]
            passes = z > _MARGIN * gate
            z[passes], z[~passes] = scores_of(normal_tail(z[passes])), 0
            xi = Product(z, lambda: tied).where(is_coarse, xi)
            is_coarse = np.zeros_like(is_coarse)
        parts.append(xi)
        scores, found_by = np.zeros((2, *is_coarse.shape))
        passes = np.maximum.reduce([part.scores for part in parts]) >= self.floor
        shares = np.array([*SCREEN_SHARES.values()])[:, is_coarse[passes].astype(int)]
        tails = np.array([2 * normal_tail(part.scores[passes]) for part in parts])
        chances = np.divide(tails, shares, np.full(tails.shape, np.inf), where=shares > 0)
        scores[passes], found_by[passes] = scores_of(chances.min(axis=0)), chances.argmin(axis=0)

        def values() -> Floats:
            return np.choose(found_by.astype(int), [part.values() for part in parts])

        return Product(scores, values), found_by


def pair_mask(xs: Mask, ys: Mask) -> Mask:
    """Return `[draw, x, y]`, where either flag `[draw, column]` is set. The padding is filled."""
    places = np.minimum(np.arange(padded(ys.shape[1])), ys.shape[1] - 1)
    return xs[:, :, None] | ys[:, None, places]


def _step_scores(columns: BendColumns, name: str) -> Floats:
    return scores_of(columns.tails[name].chances)


def _nothing(like: Mask) -> Product:
    zeros = np.zeros(like.shape)
    return Product(zeros, lambda: zeros)


def _bent(side: TiedColumns) -> TiedColumns:
    codes = bend_codes(side.prepared(side_margins, True), side.bounds)
    return TiedColumns(codes, codes, side.bounds)

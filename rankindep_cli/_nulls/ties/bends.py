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

from rankindep_cli._pairs.coefficients import (
    BENDS,
    FOUND_BY,
    SCREEN_SHARES,
    aggregate_name,
    coefficient,
    without_bends,
)
from rankindep_cli._pairs.columns import FORWARD_LEAD, rank_planes
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.tied.margins import bend_codes
from rankindep_cli._pairs.kernels.tied.neighbours import neighbour_scores
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import Aggregates
from rankindep_cli._pairs.ties import TiedColumns, numerators, side_margins
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from ..distributions import normal_tail, scores_of
from ..tails.steps import Tail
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
        def values() -> Floats:
            return np.where(mask, self.values(), other.values())

        return Product(np.where(mask, self.scores, other.scores), values)


class _Block(NamedTuple):
    """Some of a tile's xs and ys, as a tile of their own, whose pairs are taken as fine or not."""

    xs: Indices
    ys: Indices
    tile: Tile
    sides: Sequence[Any]
    is_fine: bool


@dataclass(frozen=True, eq=False)
class BendColumns(CorrelationColumns):
    """`coarse` is true in every cell of a coarse variable. `tails` has the laws of xi and D."""

    coarse: Any
    tails: dict[str, Tail]
    _MOVING: ClassVar[tuple[str, ...]] = (*TiedColumns._MOVING, "coarse")

    @property
    def keeps_ties_of_xi(self) -> bool:
        """Whether a screen has xi for a coarse variable too, if x is fine."""
        return len(self.bounds) == 2

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        mine, sides = [name for name in names if coefficient(name).on_fine], self.sides(tile)
        blocks, on_fine = _blocks(tile, sides) if mine else [], without_bends(mine)
        with_others = on_fine if blocks and blocks[0].is_fine else frozenset()
        planes, fine = self.plain_planes(tile, sides, frozenset(names) - {*mine}, with_others)
        if len(blocks) == 2 and blocks[1].is_fine:
            fine = self.fine_planes(blocks[1].tile, blocks[1].sides, on_fine)
        for name in mine:
            plain, scale = coefficient(name).on_fine or "", 1 / sqrt(self.n - 1)
            if name in BENDS.values():
                found = [
                    self._scored(plain, fine, scale) if each.is_fine else self._bends(name, each)
                    for each in blocks
                ]
                best = _overlaid(blocks, found)
            else:
                scored = [
                    self._scored(plain, fine, 1) if b.is_fine else _nothing(b) for b in blocks
                ]
                best, planes[FOUND_BY.format(name)] = self._best(
                    tile, sides, _overlaid(blocks, scored)
                )
            planes[name], planes[SHOWN.format(name)], lead = best
            planes[FORWARD_LEAD.format(name)] = lead
        return planes

    def plain_planes(
        self, tile: Tile, sides: Sequence[Self], names: frozenset[str], on_fine: frozenset[str]
    ) -> tuple[Planes, Planes]:
        """Return the planes of what needs no bend, and those of what serves the fine pairs."""
        planes = super().planes(tile, names | on_fine)
        return planes, planes

    def fine_planes(self, tile: Tile, sides: Sequence[Self], names: frozenset[str]) -> Planes:
        return rank_planes(sides[0].ranks, sides[1].ranks, tile, names)

    def product(self, tile: Tile, sides: Sequence[Self], kinds: Kinds, scale: float) -> Product:
        """Return rho between trends or bends, with `scale` times its scores."""
        xs, ys = (side.prepared(_bent) if k else side for side, k in zip(sides, kinds, strict=True))
        found = numerators(xs, ys, tile.widths, is_rho=True)
        return Product(self.own_scores(found, tile, True, scale)[0], found.coefficients)

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        if shown := planes.get(SHOWN.format(name)):
            return shown()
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

    def _bends(self, name: str, block: _Block) -> Product:
        product = partial(self.product, block.tile, block.sides, scale=1 / sqrt(self.n - 1))
        if coefficient(name).symmetric:
            return product((1, 1))
        ahead, back = product((1, 0)), product((0, 1))
        return Product(
            np.maximum(ahead.scores, back.scores),
            lambda: np.where(ahead.scores >= back.scores, ahead.values(), back.values()),
            lambda: ahead.scores - back.scores,
        )

    def _scored(self, name: str, planes: Planes, scale: float) -> Product:
        """A pair too weak to reach the level is not looked up, and gets 0."""
        tail, plane, scores = self.tails[name], planes[name], np.zeros(planes[name].shape)
        places = np.flatnonzero(plane >= min(tail.floor(self.level, 1), tail.strengths[-1]))
        scores.put(places, self.fine_scores(name, plane.take(places)) * scale)
        return Product(scores, plane.copy, planes.get(FORWARD_LEAD.format(name)))

    def _best(self, tile: Tile, sides: Sequence[Self], xi: Product) -> tuple[Product, Floats]:
        """Join a screen's three p-values by Bonferroni's rule, and say which is the least."""
        parts = [self.product(tile, sides, kinds, 1) for kinds in ((0, 0), (1, 0))]
        is_coarse = pair_mask(*(side.coarse[:, :, 0] for side in sides))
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

        return Product(scores / sqrt(self.n - 1), values), found_by


def pair_mask(xs: Mask, ys: Mask) -> Mask:
    """Return `[draw, x, y]`, where either flag `[draw, column]` is set. The padding is filled."""
    places = np.minimum(np.arange(padded(ys.shape[1])), ys.shape[1] - 1)
    return xs[:, :, None] | ys[:, None, places]


def _step_scores(columns: BendColumns, name: str) -> Floats:
    return scores_of(columns.tails[name].chances)


def _blocks(tile: Tile, sides: Sequence[Any]) -> list[_Block]:
    """Return the whole tile as the commoner kind of pair, and then the blocks of the other kind."""
    x, y = (side.coarse[0, :, 0] for side in sides)
    is_fine = bool((1 - x.mean()) * (1 - y.mean()) > 0.5)
    blocks = [_Block(np.arange(len(x)), np.arange(len(y)), tile, sides, is_fine)]
    for of_x, of_y in [(x, y | True), (~x, y)] if is_fine else [(~x, ~y)]:
        ys = np.flatnonzero(of_y)
        widths = np.searchsorted(ys, tile.widths) * of_x
        if len(xs := np.flatnonzero(widths)):
            ys, part = ys[: widths.max()], tile._replace(widths=widths[xs])
            right = sides[1] if len(ys) == len(y) else sides[1].some(ys)
            blocks.append(_Block(xs, ys, part, (sides[0].some(xs), right), not is_fine))
    return blocks


def _overlaid(blocks: list[_Block], found: list[Product]) -> Product:
    """Lay the later blocks' products over the first one's."""

    def laid(plane_of: Callable[[Any], Floats]) -> Floats:
        plane, *others = map(plane_of, found)
        for block, other in zip(blocks[1:], others, strict=True):
            plane[:, block.xs[:, None], block.ys] = other[:, :, : len(block.ys)]
        return plane

    lead = partial(laid, lambda each: each.lead()) if all(each.lead for each in found) else None
    return Product(laid(lambda each: each.scores), partial(laid, lambda each: each.values()), lead)


def _nothing(block: _Block) -> Product:
    zeros = np.zeros((len(block.sides[0].ranks), len(block.xs), padded(len(block.ys))))
    return Product(zeros, zeros.copy)


def _bent(side: TiedColumns) -> TiedColumns:
    codes = bend_codes(side.prepared(side_margins, True), side.bounds)
    return TiedColumns(codes, codes, side.bounds)

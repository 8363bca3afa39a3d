"""Columns whose pairs are measured by the products of their residual scores.

Each variable in turn is held fixed while the other is drawn from its fit, and the smaller of the
two normal scores counts. A shuffle moves each cell together with its fitted law.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import expm1, pi, sqrt
from typing import Any, Self

import numpy as np
from scipy.special import chdtrc

from rankindep_cli._laws.distributions import scores_of
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.columns import Columns, rank_planes
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.matmul import products
from rankindep_cli._pairs.kernels.probit.pooled import Pool, corrections
from rankindep_cli._pairs.kernels.probit.saddlepoint import own_scores
from rankindep_cli._pairs.kernels.probit.scores import Fit
from rankindep_cli._pairs.kernels.reduce import standardise
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import STRENGTH
from rankindep_cli._runtime.arrays import Floats, Indices, Mask, Ranks
from ..ties.bends import SHOWN, BendColumns, Kinds, Product, pair_mask

_MARGIN = 0.8  # The share of the level's z from which a pair's score is made exact.
_EXACT_COST = 40  # Nanoseconds a row, for the few pairs that reach the level.


@dataclass(frozen=True, eq=False)
class ResidualColumns(BendColumns):
    """`cells` are places in the `fit`, with -1 at a gap.

    `errors[variable, row]` has the ranks of the residuals, for xi and D in omnibus. It is None for
    series, among which a trend goes by the fit only if either one `is_fitted` to its own past.
    With `leaks[:, variable]` = u, h, k, a correlation r counts as (r - u h' - h u') k k'.
    With a `pool`, each cell holds only its variable's first place, so nothing can be shuffled.
    """

    cells: Ranks
    fit: Fit
    is_fitted: Mask
    errors: Ranks | None
    leaks: Floats | None
    pool: Pool | None
    is_shuffled: bool = field(default=False, kw_only=True)
    _MOVING, _HAS_TIED_XI = (*BendColumns._MOVING, "cells"), False

    def moved(self, move: Callable[[Ranks], Ranks]) -> Self:
        return replace(super().moved(move), is_shuffled=True)

    def some(self, columns: slice | Indices) -> Self:
        return replace(super().some(columns), is_shuffled=self.is_shuffled)

    @property
    def length(self) -> int:
        return min(self.fit.levels.shape[1], self.n)

    def untestable(self) -> Mask:
        """No p-value is below the chance of all of a variable's levels, given its fit."""
        if self.errors is None:
            return np.zeros(self.cells.shape[1], bool)
        return self.fit.log_chances > np.log(self.level)

    def plain_planes(
        self, tile: Tile, sides: Sequence[Self], names: frozenset[str], on_fine: frozenset[str]
    ) -> tuple[Planes, Planes]:
        trends = [name for name in names if coefficient(name).own_law]
        if self.errors is None:
            planes, fine = super().plain_planes(tile, sides, names, on_fine)
            is_mine = pair_mask(*(self.is_fitted[side.prepared(_variables)] for side in sides))
        else:
            others, is_mine = names.difference(trends), None
            planes = Columns.planes(self, tile, others) if others else {}
            xs, ys = (side.prepared(_error_ranks) if on_fine else side.ranks for side in sides)
            fine = rank_planes(xs, ys, tile, on_fine) if on_fine else {}
        for name in trends if is_mine is None or is_mine.any() else ():
            deviation = sqrt(null_variance(name, self.n))
            z, scores, correlations = self._measure(tile, sides, (0, 0), deviation, is_mine)
            is_rho = coefficient(name).own_law != "tau"
            mine = Product(scores, partial(_as_rank_correlation, correlations, is_rho))
            if is_mine is None:
                planes[name] = np.multiply(z, self._kept_share, out=z)
            else:  # The sums stay those of the innovations.
                theirs = partial(self.values, tile, dict(planes), name)
                mine = mine.where(is_mine, Product(planes[STRENGTH.format(name)], theirs))
            planes[STRENGTH.format(name)], planes[SHOWN.format(name)] = mine[:2]
        return planes, fine

    def product(
        self, tile: Tile, sides: Sequence[Self], kinds: Kinds, wanted: Mask | None = None
    ) -> Product:
        _, scores, correlations = self._measure(tile, sides, kinds, self.unit, wanted)
        return Product(scores, partial(_as_rank_correlation, correlations, True))

    def fine_scores(self, name: str, strengths: Floats) -> Floats:
        """Ranks of residuals are as alike as if there were fewer rows."""
        lost = 0 if self.errors is None else int(np.add(*self.fit.terms.T).min())
        return super().fine_scores(name, strengths) * sqrt(1 - lost / self.n)

    def terms(self, tile: Tile, name: str) -> Floats:
        if self.errors is None or not coefficient(name).own_law:
            return super().terms(tile, name)
        sums, variances, _ = self._sums(self.sides(tile), (0, 0))
        return sums * np.sqrt(null_variance(name, self.n) / (variances + 1e-12)) * self._kept_share

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        return super().values(tile, planes or self.down_to(0).planes(tile, [name]), name)

    def pair_cost(self, names: Collection[str], p: int) -> float:
        if self.pool:  # A product for a trend, and three more for the bends.
            return len(names) * len(self.pool.rows) / len(self.is_fitted) * (0.2 + 3 / min(p, 256))
        return super().pair_cost(names, p) + self.product_cost(p)

    def product_cost(self, p: int) -> float:
        exact = _EXACT_COST * self.n * min(30 * self.level, 1)
        return 20 + self.n * (0.1 + 30 / min(p, 256)) + exact

    @cached_property
    def _kept_share(self) -> float:
        """What a plain z is multiplied by in a sum, for the rows that fitting took."""
        return sqrt(1 - (self.fit.terms[:, 0].mean() + len(self.bounds) - 1) / self.n)

    def _sums(self, sides: Sequence[Self], kinds: Kinds) -> tuple[Floats, Floats, Floats]:
        """Return the sums of products without any leak, their variances, and the plain sums."""
        fit, variables = self.fit, [side.prepared(_variables) for side in sides]
        if self.pool:
            (xs,), (ys,) = variables
            (a, b), (v, w) = (
                [each[kind] for kind in kinds] for each in (fit.scores, fit.variances)
            )
            at_zero = a[xs, :: self.pool.width].repeat(self.pool.width, axis=1)
            sums = products(at_zero[None], (b[ys] * fit.counts[ys].astype(float))[None])
            sums += corrections(self.pool, xs, ys, a, b)
            variances = products(v[xs][None], (w[ys] * fit.counts[ys].astype(float))[None])
        else:
            (a, v), (b, w) = (s.prepared(_scores, k) for s, k in zip(sides, kinds, strict=True))
            sums, variances = products(a, b), products(v, w)
        variances += 1e-6
        if self.leaks is None or any(kinds) or any(side.is_shuffled for side in sides):
            return sums, variances, sums
        (u, h, k), (v, g, m) = (self.leaks[:, each] for each in variables)
        rest = products(np.stack([u, h], -1), np.stack([g, v], -1))
        np.subtract(sums, np.multiply(rest, variances, out=rest), out=rest)
        return np.multiply(rest, products(k[..., None], m[..., None]), out=rest), variances, sums

    def _measure(
        self, tile: Tile, sides: Sequence[Self], kinds: Kinds, scale: float, wanted: Any = None
    ) -> tuple[Floats, Floats, Callable[[], Floats]]:
        """Return `scale` times each plain z and normal score, and how to get the correlations."""
        sums, variances, plain = self._sums(sides, kinds)
        rows = self.n - len(self.bounds) + 2  # On few, a plain z is far below its normal score.
        gate = _MARGIN * sqrt(-rows * expm1(-(self.floor**2) / rows))
        z, scores = np.empty((2, *sums.shape))
        norms = np.full((*sums.shape[:2], 1), 1e6), np.full_like(sums[:, :1], 1e6)  # No end.
        places, _ = standardise(
            (sums, variances, *norms), tile.widths, (gate, 1.0, scale), z, scores
        )
        if tile.x >= self.testable:
            scores[:], places = 0, places[:0]
        places = places if wanted is None else places[wanted.take(places)]
        if len(places):
            added = sums.take(places) - (0 if self.pool else plain.take(places))
            ends = np.unravel_index(places, sums.shape)
            scores.put(places, scale * self._exact(sides, kinds, ends, added))
        return z, scores, partial(_correlations, sums, sides, kinds)

    def _exact(
        self, sides: Sequence[Self], kinds: Kinds, ends: tuple[Indices, ...], added: Floats
    ) -> Floats:
        """Return the scores of the pairs `[draw, x, y]`. Those far below the level are rough."""
        is_pooled, places = self.pool is not None, np.arange(self.fit.levels.shape[1], dtype="i4")
        bounds, ways = self.fit.bounds if is_pooled else self.bounds, []
        for side, kind, end in zip(sides, kinds, ends[1:], strict=True):
            cells = side.cells[:, :, :1] + places if is_pooled else side.cells
            flat = np.ascontiguousarray(cells).reshape(-1, cells.shape[2])
            ways.append((flat, kind, ends[0] * cells.shape[1] + end))
        own_scores(self.fit, bounds, *ways, self.floor, is_pooled, one := added.copy())
        found, near = abs(one), np.flatnonzero(abs(one) >= _MARGIN * self.floor)
        near = near[np.argsort(ways[1][2][near], kind="stable")]
        fixed, random = ((*way[:2], way[2][near]) for way in ways)
        own_scores(self.fit, bounds, random, fixed, self.floor, is_pooled, other := added[near])
        one, least = one[near], np.minimum(found[near], abs(other))
        if any(side.is_shuffled for side in sides):
            # In the data the two ways agree for normal scores. A shuffle parts them by chance.
            i, j = (
                s.prepared(_variables).take(w[2])
                for s, w in zip(sides, (fixed, random), strict=True)
            )
            are_normal = self.fit.is_normal[kinds[0], i] & self.fit.is_normal[kinds[1], j]
            least = np.where(are_normal, abs(one + other) / 2, least)
        found[near] = least * (one * other > 0)
        return found


@dataclass(frozen=True, eq=False)
class ResidualGroups(ResidualColumns):
    """A screen of a label. The fit has a variable for each of its groups, and x's cells are the
    first one's. `contrasts` turn the groups' normal scores into independent ones."""

    contrasts: Floats

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        (xs, ys), [name] = self.sides(tile), names
        strict, scores = replace(self, level=min(self.level, 0.1)), []
        for k in range(self.contrasts.shape[1]):
            cells = xs.cells + k * self.fit.levels.shape[1]
            z, found, _ = strict._measure(tile, (replace(xs, cells=cells), ys), (0, 0), 1.0)
            scores.append(np.sign(z) * found)
        squares = np.square(np.tensordot(self.contrasts, scores, 1)).sum(axis=0)
        chances = chdtrc(max(len(self.contrasts), 1), squares)
        strengths = scores_of(chances.ravel()).reshape(squares.shape) * self.unit
        return {name: -np.expm1(-squares / self.n), STRENGTH.format(name): strengths}

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        return planes[name]

    def pair_cost(self, names: Collection[str], p: int) -> float:
        each = super().pair_cost(names, 1) if self.pool else self.product_cost(p)
        return 300 + self.contrasts.shape[1] * each


def group_contrasts(scores: Floats) -> Floats:
    """Take `[group, row]`. A contrast that the covariates have weakened is not made up for."""
    scores = scores / (np.linalg.norm(scores, axis=1, keepdims=True) + 1e-9)
    sizes, axes = np.linalg.eigh(scores @ scores.T)
    return (axes / np.sqrt(np.maximum(sizes, 1))).T[1:][sizes[1:] > 0.05]


def _variables(side: ResidualColumns) -> Ranks:
    return side.cells[:, :, : 1 if side.pool else None].max(axis=2) // side.fit.levels.shape[1]


def _scores(side: ResidualColumns, kind: int) -> list[Floats]:
    """Return a side's scores and their variances."""
    arrays = side.fit.scores[kind], side.fit.variances[kind]
    return [each.take(side.cells) * (side.cells >= 0).astype(float) for each in arrays]


def _error_ranks(side: ResidualColumns) -> Ranks:
    """A coarse variable's are never used, but a kernel needs a permutation."""
    assert side.errors is not None
    return np.where(side.coarse, np.arange(side.n, dtype=np.int32), side.errors.take(side.cells))


def _correlations(sums: Floats, sides: Sequence[ResidualColumns], kinds: Kinds) -> Floats:
    """Return the scores' correlations over the shared rows, and NaN where one does not vary."""
    fit = sides[0].fit
    if sides[0].pool or all(side.cells.min() >= 0 for side in sides):
        variables = [side.prepared(_variables) for side in sides]
        squares = (
            fit.scores[k][j] ** 2 * fit.counts[j] for k, j in zip(kinds, variables, strict=True)
        )
        norms = products(*(each.sum(axis=2, keepdims=True, dtype=float) for each in squares))
    else:
        a, b = (side.prepared(_scores, kind)[0] for side, kind in zip(sides, kinds, strict=True))
        has_a, has_b = ((side.cells >= 0).astype(float) for side in sides)
        norms = products(a * a, has_b) * products(has_a, b * b)
    return np.clip(sums / np.sqrt(np.where(norms > 1e-18, norms, np.nan)), -1, 1)


def _as_rank_correlation(correlations: Callable[[], Floats], is_rho: bool) -> Floats:
    """Return the rho or the tau of normal pairs with these correlations."""
    return 6 / pi * np.arcsin(correlations() / 2) if is_rho else 2 / pi * np.arcsin(correlations())

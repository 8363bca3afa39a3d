"""Columns whose pairs are measured by the products of their residual scores.

Each variable in turn is held fixed while the other is drawn from its fit, and the smaller of the
two normal scores counts. A shuffle moves each cell together with its fitted law.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from math import pi, sqrt
from typing import Self

import numpy as np
from scipy.special import chdtrc

from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.columns import Columns, rank_planes
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.probit.saddlepoint import own_scores
from rankindep_cli._pairs.kernels.probit.scores import Fit
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import STRENGTH
from rankindep_cli._runtime.arrays import Floats, Mask, Ranks
from ..distributions import scores_of
from ..ties.bends import SHOWN, BendColumns, Kinds, Product, pair_mask

_MARGIN = 0.8  # The share of the level's normal score from which a plain z is made exact.
_MOST_PLAIN = 0.6  # Or from this correlation, since on few rows a plain z cannot grow large.
_EXACT_COST = 40  # Nanoseconds a row, for the few pairs that reach the level.


@dataclass(frozen=True, eq=False)
class ResidualColumns(BendColumns):
    """`cells` are places in the `fit`, with -1 at a gap.

    `errors[variable, row]` has the ranks of the residuals, for xi and D in omnibus. It is None for
    series, among which a trend goes by the fit only if either one `is_fitted` to its own past.
    With `leaks[:, variable]` = u, h, two unrelated variables have the correlation u h' + h u'.
    """

    cells: Ranks
    fit: Fit
    is_fitted: Mask
    errors: Ranks | None
    leaks: Floats | None
    is_shuffled: bool = field(default=False, kw_only=True)

    def moved(self, move: Callable[[Ranks], Ranks]) -> Self:
        return replace(super().moved(move), cells=move(self.cells), is_shuffled=True)

    def some(self, columns: slice) -> Self:
        return replace(super().some(columns), is_shuffled=self.is_shuffled)

    @property
    def keeps_ties_of_xi(self) -> bool:
        return False

    def plain_planes(
        self, tile: Tile, sides: Sequence[Self], names: frozenset[str], on_fine: frozenset[str]
    ) -> tuple[Planes, Planes]:
        trends = [name for name in names if coefficient(name).own_law]
        if self.errors is None:
            planes, fine = super().plain_planes(tile, sides, names, on_fine)
        else:
            others = names.difference(trends)
            planes = Columns.planes(self, tile, others) if others else {}
            xs, ys = (side.prepared(_error_ranks) for side in sides) if on_fine else ((), ())
            fine = rank_planes(xs, ys, tile, on_fine) if on_fine else {}  # type: ignore[arg-type]
        is_mine = pair_mask(*(self.is_fitted[s.cells.max(axis=2) // self.n] for s in sides))
        if trends and is_mine.any():
            plain = self._plain(sides, (0, 0))
            [found] = self._exact(tile, sides, {(0, 0): plain}, is_mine)
            for name in trends:
                self._put(name, planes, tile, plain, found, is_mine)
        return planes, fine

    def products(
        self, tile: Tile, sides: Sequence[Self], kinds: Sequence[Kinds], wanted: Mask
    ) -> list[Product]:
        found = self._exact(tile, sides, {k: self._plain(sides, k) for k in kinds}, wanted)
        return [
            Product(each.scores, lambda each=each: _as_rank_correlation(each.values(), True))  # type: ignore[misc]
            for each in found
        ]

    def fine_scores(self, name: str, strengths: Floats) -> Floats:
        """Ranks of residuals are as alike as if there were fewer rows."""
        lost = 0 if self.errors is None else int(self.fit.terms.sum(axis=1).min())
        return super().fine_scores(name, strengths) * sqrt(1 - lost / self.n)

    def terms(self, tile: Tile, name: str) -> Floats:
        if self.errors is None or not coefficient(name).own_law:
            return super().terms(tile, name)
        return self._plain(self.sides(tile), (0, 0)) * self._deviation(name)

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        return super().values(tile, planes or self.down_to(0).planes(tile, [name]), name)

    def pair_cost(self, names: Collection[str], p: int) -> float:
        return super().pair_cost(names, p) + self.product_cost(p)

    def product_cost(self, p: int) -> float:
        exact = _EXACT_COST * self.n * min(30 * self.level, 1)
        return 20 + self.n * (0.1 + 30 / min(p, 256)) + exact

    def _deviation(self, name: str) -> float:
        """Return what puts a plain z on the coefficient's scale, for a sum."""
        lost = self.fit.terms[:, 0].mean() + len(self.bounds) - 1
        return sqrt(null_variance(name, self.n) * (1 - lost / self.n))

    def _put(
        self, name: str, planes: Planes, tile: Tile, plain: Floats, found: Product, is_mine: Mask
    ) -> None:
        mine = Product(
            found.scores * sqrt(null_variance(name, self.n)),
            lambda: _as_rank_correlation(found.values(), coefficient(name).own_law != "tau"),
        )
        if self.errors is None:  # The sums stay those of the innovations.
            before = dict(planes)
            theirs = before[STRENGTH.format(name)], lambda: self.values(tile, before, name)
            mine = mine.where(is_mine, Product(*theirs))
        else:
            planes[name] = plain * self._deviation(name)
        planes[STRENGTH.format(name)], planes[SHOWN.format(name)] = mine  # type: ignore[assignment]

    def _plain(self, sides: Sequence[Self], kinds: Kinds) -> Floats:
        """Return each pair's sum of products, over its standard deviation."""
        (a, v), (b, w) = (s.prepared(_scores, k) for s, k in zip(sides, kinds, strict=True))
        return (_products(a, b) - self._means(sides, kinds)) / np.sqrt(_products(v, w) + 1e-6)

    def _means(self, sides: Sequence[Self], kinds: Kinds) -> Floats:
        """Return the sums' null means: the correlation that leaks in, times the information."""
        if self.leaks is None or any(kinds) or any(side.is_shuffled for side in sides):
            return np.zeros((1, 1, 1))
        xs, ys = (self.leaks.T[side.cells.max(axis=2) // self.n] for side in sides)
        return _products(xs, ys[:, :, ::-1]) * _products(
            *(s.prepared(_scores, 0)[1] for s in sides)
        )

    def _correlations(self, sides: Sequence[Self], kinds: Kinds) -> Floats:
        """Return the scores' correlations over the shared rows, and NaN where one does not vary."""
        a, b = (side.prepared(_scores, kind)[0] for side, kind in zip(sides, kinds, strict=True))
        has_a, has_b = ((side.cells >= 0).astype(np.float64) for side in sides)
        norms = np.sqrt(_products(a * a, has_b) * _products(has_a, b * b))
        sums = _products(a, b) - self._means(sides, kinds)
        return np.clip(sums / np.where(norms > 1e-9, norms, np.nan), -1, 1)

    def _exact(
        self, tile: Tile, sides: Sequence[Self], plain: dict[Kinds, Floats], wanted: Mask
    ) -> list[Product]:
        gate = min(_MARGIN * self.floor, _MOST_PLAIN * sqrt(self.n - len(self.bounds) + 2))
        scores = np.abs(np.array([*plain.values()]))
        wanted = wanted & (np.arange(wanted.shape[2]) < tile.widths[:, None])
        which, draw, x, y = np.nonzero((scores > gate) & wanted)
        if len(which):
            kinds, (xs, ys) = np.array([*plain])[which], (s.cells for s in sides)
            ends = [draw * xs.shape[1] + x, kinds[:, 0]], [draw * ys.shape[1] + y, kinds[:, 1]]
            means = np.broadcast_to(self._means(sides, (0, 0)), wanted.shape)[draw, x, y]
            means = means * ~kinds.any(axis=1)
            one = self._one_way(xs, ys, np.column_stack([*ends[1], *ends[0]]), means)
            other = self._one_way(ys, xs, np.column_stack([*ends[0], *ends[1]]), means)
            found = np.minimum(abs(one), abs(other))
            if any(side.is_shuffled for side in sides):
                # In the data the two ways agree for normal scores. A shuffle parts them by chance.
                i, j = xs.max(axis=2)[draw, x] // self.n, ys.max(axis=2)[draw, y] // self.n
                are_normal = self.fit.is_normal[kinds[:, 0], i] & self.fit.is_normal[kinds[:, 1], j]
                found = np.where(are_normal, abs(one + other) / 2, found)
            scores[which, draw, x, y] = found * (one * other > 0)
        return [
            Product(each, lambda kinds=kinds: self._correlations(sides, kinds))  # type: ignore[misc]
            for each, kinds in zip(scores, plain, strict=True)
        ]

    def _one_way(self, fixed: Ranks, random: Ranks, wanted: np.ndarray, means: Floats) -> Floats:
        order, found = np.argsort(2 * wanted[:, 0] + wanted[:, 1]), np.empty(len(wanted))
        cells = (np.ascontiguousarray(each).reshape(-1, self.n) for each in (fixed, random))
        own_scores(self.fit, self.bounds, *cells, wanted[order], in_order := means[order])
        found[order] = in_order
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
            sides = replace(xs, cells=xs.cells + k * self.n), ys
            plain = self._plain(sides, (0, 0))
            [found] = strict._exact(tile, sides, {(0, 0): plain}, np.ones(plain.shape, bool))
            scores.append(np.sign(plain) * found.scores)
        squares = np.square(np.tensordot(self.contrasts, scores, 1)).sum(axis=0)
        chances = chdtrc(max(len(self.contrasts), 1), squares)
        strengths = scores_of(chances.ravel()).reshape(squares.shape) / sqrt(self.n - 1)
        return {name: -np.expm1(-squares / self.n), STRENGTH.format(name): strengths}

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        return planes[name]

    def pair_cost(self, names: Collection[str], p: int) -> float:
        return 300 + self.contrasts.shape[1] * self.product_cost(p)


def group_contrasts(scores: Floats) -> Floats:
    """Take `[group, row]`. A contrast that the covariates have weakened is not made up for."""
    scores = scores / (np.linalg.norm(scores, axis=1, keepdims=True) + 1e-9)
    sizes, axes = np.linalg.eigh(scores @ scores.T)
    return (axes / np.sqrt(np.maximum(sizes, 1))).T[1:][sizes[1:] > 0.05]


def _scores(side: ResidualColumns, kind: int) -> list[Floats]:
    """Return a side's scores and their variances."""
    arrays = side.fit.scores[kind], side.fit.variances[kind]
    return [each.take(side.cells) * (side.cells >= 0).astype(float) for each in arrays]


def _error_ranks(side: ResidualColumns) -> Ranks:
    """A coarse variable's are never used, but a kernel needs a permutation."""
    assert side.errors is not None
    return np.where(side.coarse, np.arange(side.n, dtype=np.int32), side.errors.take(side.cells))


def _products(xs: Floats, ys: Floats) -> Floats:
    plane = np.zeros((*xs.shape[:2], padded(ys.shape[1])))
    plane[:, :, : ys.shape[1]] = xs @ ys.swapaxes(1, 2)
    return plane


def _as_rank_correlation(correlations: Floats, is_rho: bool) -> Floats:
    """Return the rho or the tau of a normal pair with this correlation."""
    return 6 / pi * np.arcsin(correlations / 2) if is_rho else 2 / pi * np.arcsin(correlations)

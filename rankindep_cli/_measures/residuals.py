"""Pairs measured by what a fit leaves unexplained: that to covariates, or to a series' own past.

A pair's statistic is the sum of the products of its residual scores. Each variable in turn is held
fixed while the other is drawn from its fit, and the smaller of the two normal scores counts. A
shuffle moves each cell together with its fitted law.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import expm1, pi, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.kernels.matmul import products
from rankindep_cli._pairs.kernels.probit.pooled import Pool, corrections
from rankindep_cli._pairs.kernels.probit.saddlepoint import own_scores
from rankindep_cli._pairs.kernels.probit.scores import Fit
from rankindep_cli._pairs.kernels.reduce import standardise
from rankindep_cli._runtime.arrays import Floats, Indices, Mask, Ranks
from .bends import TRENDS, Contrast, Contrasts
from .measure import Measure, Scores, normal_score

_MARGIN = 0.8  # The share of the level's z from which a pair's score is made exact.
_LEAST_VARIANCE = 1e-6  # Keeps the z of a variable that its fit explains wholly near 0.
_HARDLY_ANY = 100  # Times that, it is a variance that such a variable leaves to a pair.
NO_NORM = 1e-18  # A product of sums of squares that is only rounding.
_NO_END = 1e6  # As a norm, it tells `standardise` that a z has no upper end.


class Leaks(NamedTuple):
    """What the error in the rows' estimated sizes adds to a correlation r, for each variable.

    With a prime for the other variable, r counts as (r - u h' - h u') k k'.
    """

    u: Floats
    h: Floats
    k: Floats


@dataclass(frozen=True, eq=False)
class Fitted:
    """The variables' fit, as the measures need it.

    Attributes:
        pool: If the fit is of classes of rows, each of the data's cells in it. The columns then
            have the fit's rows, not the data's, and cannot be shuffled.
        leaks: None unless the fit is to sizes that were estimated from the variables themselves.
    """

    fit: Fit
    pool: Pool | None = None
    leaks: Leaks | None = None

    @cached_property
    def mean_terms(self) -> float:
        """How many terms a typical variable's mean was fitted with."""
        return float(self.fit.terms[:, 0].mean())

    def cell_scores(self, side: Columns, contrast: Contrast) -> Floats:
        return _at_cells(self.fit.scores[contrast], side)

    def cell_variances(self, side: Columns, contrast: Contrast) -> Floats:
        return _at_cells(self.fit.variances[contrast], side)


class _Sums(NamedTuple):
    """Planes of the sums of products, as they stand and without any leak, and their variances.

    Attributes:
        is_undefined: Where there is hardly any variance, or None if that is nowhere.
    """

    plain: Floats
    corrected: Floats
    variances: Floats
    is_undefined: Mask | None


class _End(NamedTuple):
    """One side of some pairs, for `own_scores`: `columns` has each pair's row of `cells`."""

    cells: Ranks
    contrast: int
    columns: Indices

    def some(self, pairs: Indices) -> "_End":
        return self._replace(columns=self.columns[pairs])


@dataclass(frozen=True, eq=False)
class ResidualMeasure(Measure):
    """A pair's term is its plain z. Its value is the tau or rho of a normal pair that is as close.

    Attributes:
        contrasts: Whether each side counts by its trend or by its bend.
    """

    fitted: Fitted
    contrasts: Contrasts = TRENDS

    def score(self, tile: Tile) -> Scores:
        sums = self._sums(tile)
        term = np.empty(tile.shape)
        strength = np.empty(tile.shape)
        draws, height, width = tile.shape
        norms = np.full((draws, height, 1), _NO_END), np.full((draws, 1, width), _NO_END)
        planes = sums.corrected, sums.variances, *norms
        scales = self.unit * self._kept_share(tile), self.unit if tile.level else 0.0
        rule = self._gate(tile), 1.0, *scales
        near_level, _ = standardise(planes, tile.widths, rule, term, strength)

        if tile.wanted is not None:
            near_level = near_level[tile.wanted.take(near_level)]
        if tile.level and len(near_level):
            strength.put(near_level, self.unit * self._exact_scores(tile, sums, near_level))
        return Scores(strength, lambda _: self._values(tile, sums), term, sums.is_undefined)

    def _gate(self, tile: Tile) -> float:
        """Return the plain z from which a pair may reach the level. Few rows lower it."""
        rows = self.n - _groups(tile) + 1
        return _MARGIN * sqrt(-rows * expm1(-(normal_score(tile.level) ** 2) / rows))

    def _kept_share(self, tile: Tile) -> float:
        """Return what a plain z is multiplied by in a sum, for the rows that fitting took."""
        lost = self.fitted.mean_terms + _groups(tile)
        return sqrt(max(1 - lost / self.n, 0))

    def _sums(self, tile: Tile) -> _Sums:
        return tile.shared(_sums_by_fit, self.fitted, self.contrasts)

    def _exact_scores(self, tile: Tile, sums: _Sums, places: Indices) -> Floats:
        """Return the normal scores at these flat places. Those far below the level are rough."""
        draws, rows, columns = np.unravel_index(places, tile.shape)
        xs = _end(tile.xs, self.contrasts.x, draws, rows)
        ys = _end(tile.ys, self.contrasts.y, draws, columns)
        added = sums.corrected.take(places)
        if not self.fitted.pool:  # The kernel then adds up the plain sum itself.
            added -= sums.plain.take(places)

        by_x = self._signed_scores(tile, random=xs, fixed=ys, added=added)
        scores = np.abs(by_x)
        near = np.flatnonzero(scores >= _MARGIN * normal_score(tile.level))
        near = near[np.argsort(ys.columns[near], kind="stable")]
        by_x = by_x[near]
        by_y = self._signed_scores(tile, ys.some(near), xs.some(near), added[near])

        joint = np.minimum(np.abs(by_x), np.abs(by_y))
        if _is_shuffled(tile):
            # In the data the two ways agree for normal scores. A shuffle parts them by chance.
            are_normal = self._are_normal(tile, rows[near], columns[near])
            joint = np.where(are_normal, np.abs(by_x + by_y) / 2, joint)
        scores[near] = np.where(by_x * by_y > 0, joint, 0)
        return scores

    def _signed_scores(self, tile: Tile, random: _End, fixed: _End, added: Floats) -> Floats:
        scores = added.copy()
        least = normal_score(tile.level)
        is_pooled = self.fitted.pool is not None
        ends = tuple(random), tuple(fixed)
        own_scores(self.fitted.fit, tile.xs.bounds, *ends, least, is_pooled, scores)
        return scores

    def _are_normal(self, tile: Tile, rows: Indices, columns: Indices) -> Mask:
        is_normal = self.fitted.fit.is_normal
        is_x_normal = is_normal[self.contrasts.x, tile.xs.variables[rows]]
        return is_x_normal & is_normal[self.contrasts.y, tile.ys.variables[columns]]

    def estimates(self, tile: Tile) -> tuple[Floats, Floats]:
        """Return the planes of the values, and of their null variances."""
        sums = self._sums(tile)
        norms = self._norms(tile)
        scaled = on_scale_of(sums.corrected / np.sqrt(norms), self._is_rho)
        return scaled.value, sums.variances / norms * scaled.slope_at_zero**2

    @property
    def _is_rho(self) -> bool:
        return coefficient(self.name).own_law != "tau"

    def _values(self, tile: Tile, sums: _Sums) -> Floats:
        return on_scale_of(sums.corrected / np.sqrt(self._norms(tile)), self._is_rho).value

    def _norms(self, tile: Tile) -> Floats:
        """Return the product of both sides' sums of squares, over the rows that they share.

        It is NaN where either side does not vary.
        """
        has_x = _cells(tile.xs) >= 0
        has_y = _cells(tile.ys) >= 0
        if has_x.all() and has_y.all():
            x_squares = self._squares(tile.xs, self.contrasts.x)
            norms = products(x_squares, self._squares(tile.ys, self.contrasts.y))
        else:
            xs, ys = _of_both(tile, self.fitted.cell_scores, self.contrasts)
            norms = products(xs * xs, has_y.astype(float)) * products(has_x.astype(float), ys * ys)
        return np.where(norms > NO_NORM, norms, np.nan)

    def _squares(self, side: Columns, contrast: Contrast) -> Floats:
        fit = self.fitted.fit
        squares = fit.scores[contrast, side.variables] ** 2 * fit.counts[side.variables]
        return np.tile(squares.sum(axis=1, keepdims=True, dtype=float), (side.draws, 1, 1))


class Scaled(NamedTuple):
    """A rank correlation, and how fast it changes with the correlation: there, and at 0."""

    value: Floats
    slope: Floats
    slope_at_zero: float


def on_scale_of(correlations: Floats, is_rho: bool) -> Scaled:
    """Return the rho, or else the tau, of normal pairs with these correlations."""
    shrink, factor = (2, 6 / pi) if is_rho else (1, 2 / pi)
    sines = np.clip(correlations, -1, 1) / shrink
    slopes = factor / shrink / np.sqrt(np.maximum(1 - sines**2, _LEAST_VARIANCE))
    return Scaled(factor * np.arcsin(sines), slopes, factor / shrink)


def _sums_by_fit(tile: Tile, fitted: Fitted, contrasts: Contrasts) -> _Sums:
    if fitted.pool:
        plain, variances = _pooled_sums(tile, fitted.fit, fitted.pool, contrasts)
    else:
        plain = products(*_of_both(tile, fitted.cell_scores, contrasts))
        variances = products(*_of_both(tile, fitted.cell_variances, contrasts))
    variances += _LEAST_VARIANCE
    corrected = plain
    if fitted.leaks and contrasts == TRENDS and not _is_shuffled(tile):
        corrected = _without_leaks(tile, plain, variances, fitted.leaks)
    is_undefined = variances < _HARDLY_ANY * _LEAST_VARIANCE
    has_undefined = is_undefined[:, :, : tile.ys.p].any()
    return _Sums(plain, corrected, variances, is_undefined if has_undefined else None)


def _of_both(
    tile: Tile, of_cells: Callable[[Columns, Contrast], Floats], contrasts: Contrasts
) -> tuple[Floats, Floats]:
    return tile.xs.prepared(of_cells, contrasts.x), tile.ys.prepared(of_cells, contrasts.y)


def _pooled_sums(tile: Tile, fit: Fit, pool: Pool, contrasts: Contrasts) -> tuple[Floats, Floats]:
    """Sum as if every x were at level 0, and correct that at its non-zeros."""
    xs = tile.xs.variables
    ys = tile.ys.variables
    x_scores = fit.scores[contrasts.x]
    y_scores = fit.scores[contrasts.y]
    y_counts = fit.counts[ys].astype(float)

    at_zero = x_scores[xs, :: pool.width].repeat(pool.width, axis=1)
    sums = products(at_zero[None], (y_scores[ys] * y_counts)[None])
    sums += corrections(pool, xs, ys, x_scores, y_scores)
    x_variances = fit.variances[contrasts.x, xs]
    y_variances = fit.variances[contrasts.y, ys] * y_counts
    return sums, products(x_variances[None], y_variances[None])


def _groups(tile: Tile) -> int:
    return len(tile.xs.bounds) - 1


def _is_shuffled(tile: Tile) -> bool:
    return tile.xs.is_shuffled or tile.ys.is_shuffled


def _cells(side: Columns) -> Ranks:
    assert side.cells is not None
    return side.cells


def _at_cells(fitted: np.ndarray, side: Columns) -> Floats:
    """Return one of the fit's arrays `[variable, row]` at each cell, and 0 at a gap."""
    cells = _cells(side)
    return fitted.take(cells) * (cells >= 0).astype(float)


def _end(side: Columns, contrast: Contrast, draws: Indices, columns: Indices) -> _End:
    cells = np.ascontiguousarray(_cells(side)).reshape(-1, side.n)
    return _End(cells, int(contrast), draws * side.p + columns)


def _without_leaks(tile: Tile, sums: Floats, variances: Floats, leaks: Leaks) -> Floats:
    xs = tile.xs.variables
    ys = tile.ys.variables
    of_xs = np.stack([leaks.u[xs], leaks.h[xs]], axis=-1)
    of_ys = np.stack([leaks.h[ys], leaks.u[ys]], axis=-1)
    plane = products(of_xs[None], of_ys[None])
    plane *= variances
    np.subtract(sums, plane, out=plane)
    plane *= products(leaks.k[None, xs, None], leaks.k[None, ys, None])
    return plane

"""A pair's one tau or rho, with all that says how sure it is.

It is that of the ranks, or if either variable was fitted, that of the very scores that are tested.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import chunks
from rankindep_cli._laws.strength import Estimates, Estimator, Jackknifed, least_variance
from rankindep_cli._laws.widening import Widening
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._pairs.ties import numerators
from rankindep_cli._runtime.arrays import Floats, Mask
from .residuals import NO_NORM, Fitted, ResidualMeasure, on_scale_of

Variables = NDArray[np.integer]

_NORMAL_KURTOSIS = 3


class Taus(NamedTuple):
    """Planes of tau, and of the least variance that each could have."""

    values: Floats
    least_variances: Floats


@dataclass(frozen=True, eq=False)
class ScoreEstimator:
    """Estimates the correlation of two variables' trend scores, on the scale of tau or rho.

    Attributes:
        fitted: Their fit.
        scores, variances: Its trend scores and their variances, `[variable, row]`, 0 at a gap.
        tied: For each variable, the share of its couples of rows that were tied.
    """

    fitted: Fitted
    scores: Floats
    variances: Floats
    tied: Floats

    def jackknife(self, a: Variables, b: Variables, is_rho: bool) -> Floats:
        """Return `[field, pair]`, with the fields of `Jackknifed`."""
        runs = [self._of_some(a[part], b[part], is_rho) for part in chunks(self.scores, len(a))]
        return np.hstack(runs)

    def _of_some(self, a: Variables, b: Variables, is_rho: bool) -> Jackknifed:
        products_of_variances = self.variances[a].astype(float) * self.variances[b]
        is_shared = products_of_variances > 0
        x = self.scores[a] * is_shared.astype(float)
        y = self.scores[b] * is_shared.astype(float)
        products = x * y
        x_squares = x * x
        y_squares = y * y
        total, x_norm, y_norm = (each.sum(axis=1) for each in (products, x_squares, y_squares))
        rows = np.maximum(is_shared.sum(axis=1), 1)

        # The correlation without each row in turn.
        norms_left = (x_norm[:, None] - x_squares) * (y_norm[:, None] - y_squares)
        left = (total[:, None] - products) / np.sqrt(np.maximum(norms_left, NO_NORM))
        left = np.clip(left, -1, 1) * is_shared
        spread = (left * left).sum(axis=1) - left.sum(axis=1) ** 2 / rows

        null = products_of_variances.sum(axis=1)
        if self.fitted.leaks:
            u, h, k = self.fitted.leaks
            total = (total - (u[a] * h[b] + h[a] * u[b]) * null) * k[a] * k[b]
        norms = np.where(x_norm * y_norm > NO_NORM, x_norm * y_norm, np.nan)
        value, slope, slope_at_zero = on_scale_of(total / np.sqrt(norms), is_rho)

        fit = self.fitted.fit
        lost = np.maximum(fit.terms[a, 0], fit.terms[b, 0]) + len(fit.bounds) - 1
        with np.errstate(invalid="ignore", divide="ignore"):
            x_rarity = (x_squares * x_squares).sum(axis=1) / x_norm**2
            y_rarity = (y_squares * y_squares).sum(axis=1) / y_norm**2
        cubes = (x * x_squares).sum(axis=1) * (y * y_squares).sum(axis=1)
        return Jackknifed(
            value=value,
            variance=spread * slope**2 * rows / np.maximum(rows - lost, 1),
            null_variance=null / norms * slope_at_zero**2,
            rows=np.maximum(rows - lost, 1.0),
            rarity=np.maximum(x_rarity, y_rarity) / _NORMAL_KURTOSIS,
            tied=np.maximum(self.tied[a], self.tied[b]),
            skew=cubes / norms**1.5 * slope_at_zero,
            reach=np.ones(len(a)),
        )

    def taus(self, tile: Tile) -> Taus:
        values, null_variances = ResidualMeasure("tau", tile.xs.n, self.fitted).estimates(tile)
        return Taus(values, least_variance(values, null_variances))


@dataclass(frozen=True, eq=False)
class PairEstimator:
    """Gives the `Estimates` of any pairs. Threads may share one.

    Attributes:
        is_fitted: The variables whose pairs go `by_scores`.
        widening: That of the pairs' variances, if the variables are series.
    """

    by_ranks: Estimator
    by_scores: ScoreEstimator | None
    is_fitted: Mask
    widening: Widening | None

    def __call__(self, a: Variables, b: Variables, is_rho: bool = False) -> Estimates:
        """Return tau, or else rho, of each variable in `a` with the one beside it in `b`."""
        estimates = self._of_independent_rows(a, b, is_rho)
        if self.widening is None:
            return estimates
        factors = self.widening.of_pairs(a, b)
        pairs = Jackknifed(*estimates.found)
        widened = pairs._replace(
            variance=pairs.variance * factors,
            null_variance=pairs.null_variance * factors,
            rows=pairs.rows / factors,
        )
        return Estimates(np.array(widened))

    def _of_independent_rows(self, a: Variables, b: Variables, is_rho: bool) -> Estimates:
        is_fitted = self.is_fitted[a] | self.is_fitted[b]
        if self.by_scores is None or not is_fitted.any():
            return self.by_ranks(a, b, is_rho)
        found = np.empty((len(Jackknifed._fields), len(a)))
        found[:, is_fitted] = self.by_scores.jackknife(a[is_fitted], b[is_fitted], is_rho)
        found[:, ~is_fitted] = self.by_ranks(a[~is_fitted], b[~is_fitted], is_rho).found
        return Estimates(found)

    def taus(self, tile: Tile) -> Taus:
        """Return those of a whole tile, which is far quicker for each pair."""
        if self.by_scores is None:
            return _of_ranks(tile)
        by_scores = self.by_scores.taus(tile)
        if self.is_fitted.all():
            return by_scores
        return Taus(*np.where(tile.where_either(self.is_fitted), by_scores, _of_ranks(tile)))


def _of_ranks(tile: Tile) -> Taus:
    found = numerators(tile, is_rho=False)
    shares_of_reach = found.sums / (np.minimum(found.x_norms, found.y_norms) + 1e-9)
    null_variances = found.variances / (found.x_norms * found.y_norms + 1e-9)
    return Taus(found.coefficients(), least_variance(shares_of_reach, null_variances))

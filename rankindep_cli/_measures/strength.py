"""How far a pair's tau lies beyond a threshold, or from its tau in another group of rows.

Neither null says that the variables are independent, so a pair's variance comes from the jackknife.
That is slow. Only a pair that the least possible variance would bring to the level goes through
it, and the others have a strength of 0.
"""

from dataclasses import dataclass
from math import inf
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rankindep_cli._laws.distributions import scores_of
from rankindep_cli._laws.strength import Estimator, least_variance
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.ties import numerators
from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from .measure import Measure, Scores


class _Taus(NamedTuple):
    """Planes of tau-b, and of the least variance that each could have."""

    values: Floats
    least_variances: Floats


@dataclass(frozen=True, eq=False)
class StrengthMeasure(Measure):
    """Tests that the size of a pair's tau is at most the `threshold`."""

    estimator: Estimator
    threshold: float

    def score(self, tile: Tile) -> Scores:
        taus = _taus(tile)
        values = np.nan_to_num(taus.values)
        i, j = _near_level(tile, np.abs(values) - self.threshold, taus.least_variances, tile.level)
        estimates = self.estimator(tile.xs.variables[i], tile.ys.variables[j])
        strength = np.zeros(tile.shape)
        strength[0, i, j] = scores_of(estimates.p_beyond(self.threshold)) * self.unit
        return Scores(strength, lambda: values)

    def largest(self, bounds: Ints) -> float:
        return inf


@dataclass(frozen=True, eq=False)
class DifferenceMeasure(Measure):
    """Tests that a pair has the same tau in two groups of rows. The tile has the first group.

    Attributes:
        first, second: Each group's estimator.
        second_columns: The second group's columns.
    """

    first: Estimator
    second: Estimator
    second_columns: Columns

    def score(self, tile: Tile) -> Scores:
        xs = tile.xs.variables
        ys = tile.ys.variables
        first = _taus(tile)
        second = _taus(
            Tile(self.second_columns.some(xs), self.second_columns.some(ys), tile.widths)
        )
        differences = np.nan_to_num(first.values - second.values)
        variances = first.least_variances + second.least_variances
        i, j = _near_level(tile, np.abs(differences), variances, tile.level / 2)
        p_values = self.first(xs[i], ys[j]).p_differs(self.second(xs[i], ys[j]))
        strength = np.zeros(tile.shape)
        strength[0, i, j] = scores_of(p_values) * self.unit
        return Scores(strength, lambda: differences)

    def largest(self, bounds: Ints) -> float:
        return inf


def columns_of(estimator: Estimator, p: int) -> Columns:
    """Return the columns of an estimator's p variables, with their ties, gaps and groups."""
    codes = estimator.codes(np.arange(p))[None]
    return Columns.of(codes, bounds=estimator.bounds)


def _taus(tile: Tile) -> _Taus:
    found = numerators(tile, is_rho=False)
    shares_of_reach = found.sums / (np.minimum(found.x_norms, found.y_norms) + 1e-9)
    null_variances = found.variances / (found.x_norms * found.y_norms + 1e-9)
    return _Taus(found.coefficients(), least_variance(shares_of_reach, null_variances))


def _near_level(
    tile: Tile, excess: Floats, variances: Floats, chance: float
) -> tuple[Indices, Indices]:
    """Return the rows and columns of the pairs whose excess has at most this one-sided chance."""
    gate = -NormalDist().inv_cdf(min(chance, 0.999))
    _, rows, columns = np.nonzero((excess >= gate * np.sqrt(variances)) & tile.inside())
    return rows, columns

"""How far a pair's tau lies beyond a threshold, or from its tau in another group of rows.

Neither null says that the variables are independent, so a pair's variance comes from the jackknife.
That is slow. Only a pair that the least possible variance would bring to the level goes through
it, and the others have a strength of 0.
"""

from dataclasses import dataclass
from math import inf
from statistics import NormalDist

import numpy as np

from rankindep_cli._laws.distributions import scores_of
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from .estimates import PairEstimator
from .measure import Measure, Scores


@dataclass(frozen=True, eq=False)
class StrengthMeasure(Measure):
    """Tests that the size of a pair's tau is at most the `threshold`."""

    estimator: PairEstimator
    threshold: float

    def score(self, tile: Tile) -> Scores:
        taus = self.estimator.taus(tile)
        values = np.nan_to_num(taus.values)
        i, j = _near_level(tile, np.abs(values) - self.threshold, taus.least_variances, tile.level)
        estimates = self.estimator(tile.xs.variables[i], tile.ys.variables[j])
        strength = np.zeros(tile.shape)
        strength[0, i, j] = scores_of(estimates.p_beyond(self.threshold)) * self.unit
        return Scores(strength, lambda _: values)

    def largest(self, bounds: Ints) -> float:
        return inf


@dataclass(frozen=True, eq=False)
class DifferenceMeasure(Measure):
    """Tests that a pair has the same tau in two groups of rows. The tile has the first group.

    Attributes:
        first, second: Each group's estimator.
        second_columns: The second group's columns.
    """

    first: PairEstimator
    second: PairEstimator
    second_columns: Columns

    def score(self, tile: Tile) -> Scores:
        xs = tile.xs.variables
        ys = tile.ys.variables
        first = self.first.taus(tile)
        in_second = Tile(self.second_columns.some(xs), self.second_columns.some(ys), tile.widths)
        second = self.second.taus(in_second)
        differences = np.nan_to_num(first.values - second.values)
        variances = first.least_variances + second.least_variances
        i, j = _near_level(tile, np.abs(differences), variances, tile.level / 2)
        p_values = self.first(xs[i], ys[j]).p_differs(self.second(xs[i], ys[j]))
        strength = np.zeros(tile.shape)
        strength[0, i, j] = scores_of(p_values) * self.unit
        return Scores(strength, lambda _: differences)

    def largest(self, bounds: Ints) -> float:
        return inf


def _near_level(
    tile: Tile, excess: Floats, variances: Floats, chance: float
) -> tuple[Indices, Indices]:
    """Return the rows and columns of the pairs whose excess has at most this one-sided chance."""
    gate = -NormalDist().inv_cdf(min(chance, 0.999))
    _, rows, columns = np.nonzero((excess >= gate * np.sqrt(variances)) & tile.inside())
    return rows, columns

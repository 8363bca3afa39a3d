"""Tau*, D and R with ties and gaps kept. Each pair is judged by its own null law."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, least_n
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.quadratic import (
    merged,
    quadratic_scores,
    quadratic_values,
    untied_deviation,
)
from rankindep_cli._pairs.ties import column_norms, side_margins
from rankindep_cli._runtime.arrays import Floats
from .measure import Measure, Scores, normal_score

_MARGIN = 0.9  # The share of the level's normal score from which a pair's law is looked up.
_DEVIATION = 1.55  # The standard deviation of the limit law, over the weight of its first term.


@dataclass(frozen=True, eq=False)
class QuadraticMeasure(Measure):
    """The rows are one group. A pair's term is its z, and it shows the published coefficient.

    Attributes:
        laws: Those of the coefficient. The measure's own name sets only its unit.
    """

    laws: OwnLaws

    def score(self, tile: Tile) -> Scores:
        name = self.laws.name
        xs = tile.xs.prepared(merged)
        ys = tile.ys.prepared(merged)
        counted = tile.counted()
        z = quadratic_scores(xs, ys, name, counted)
        is_undefined = np.isnan(z)
        z[is_undefined] = 0

        strength = np.zeros(tile.shape)
        if tile.level and self.name not in CHEAP_SUMS:
            strength = self._strengths(xs, ys, np.where(counted & ~is_undefined, z, -np.inf), tile)
        value = partial(quadratic_values, tile, name)
        term = z * (self.unit / untied_deviation(name, max(self.n, least_n(name))))
        return Scores(strength, value, term, is_undefined)

    def _strengths(self, xs: Columns, ys: Columns, z: Floats, tile: Tile) -> Floats:
        """A pair too weak for the level has the z of a trend that would give as much."""
        squares = np.maximum(_DEVIATION * z + 1, 0)
        gates = np.full(tile.shape, np.inf)
        gates[:, :, : ys.p] = _gates(ys, tile.level)[:, None]
        gates = np.minimum(gates, _gates(xs, tile.level)[:, :, None])
        near_level = np.flatnonzero((squares >= gates) & np.isfinite(z))

        scores = np.sqrt(squares)
        scores.put(near_level, z.take(near_level))
        margins = xs.prepared(side_margins, True), ys.prepared(side_margins, True)
        self.laws.rescore(*margins, scores, near_level, scale=1)
        return scores * self.unit


def _gates(side: Columns, level: float) -> Floats:
    """Return the least squared z of a trend with which each column's pairs may reach the level.

    The law of that z is lighter than the normal one near its end, the root of thrice the norm.
    """
    ends = 3 * column_norms(side.prepared(side_margins, True)) + 1
    return ends * -np.expm1(-((_MARGIN * normal_score(level)) ** 2) / ends)

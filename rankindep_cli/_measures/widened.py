"""A measure of series, whose pairs have fewer independent rows than they seem to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._laws.widening import Widening
from rankindep_cli._pairs.coefficients import coefficient, shrunk_chi_squares
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._runtime.arrays import Floats, Ints
from .measure import Measure, Scores


@dataclass(frozen=True, eq=False)
class WidenedMeasure(Measure):
    """Another measure, whose strengths and terms are shrunk until its null law holds again.

    A shuffle leaves no past, and so is measured as it is.
    """

    measure: Measure
    widening: Widening

    def score(self, tile: Tile) -> Scores:
        scores = self.measure.score(tile)
        if tile.xs.is_shuffled or tile.ys.is_shuffled:
            return scores
        factors = np.ones(tile.shape)
        factors[:, :, : tile.ys.p] = self.widening.of_all(tile.xs.variables, tile.ys.variables)
        shares = self.widening.share_of_rows(factors)
        is_like_z = self.has_own_laws or coefficient(self.name).is_monotone
        strength = scores.strength * (np.sqrt(shares) if is_like_z else shares)
        term = None if scores.term is None else self._shrunk(scores.term)
        return replace(scores, strength=strength, term=term)

    def _shrunk(self, term: Floats) -> Floats:
        kind = coefficient(self.name)
        if kind.is_monotone:
            return term / np.sqrt(self._mean_factor)
        return shrunk_chi_squares(term, self.name, self.n, 1 / self._mean_factor)

    @cached_property
    def _mean_factor(self) -> float:
        return self.widening.mean()

    @property
    def has_own_laws(self) -> bool:
        return self.measure.has_own_laws

    def plain_coefficients(self, tile: Tile) -> set[str]:
        return self.measure.plain_coefficients(tile)

    def tail(self) -> Tail:
        return self.measure.tail()

    def largest(self, bounds: Ints) -> float:
        return self.measure.largest(bounds)

    def of_untied(self, strengths: Floats) -> Floats:
        return self.measure.of_untied(strengths)

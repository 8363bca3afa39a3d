"""A measure of series, whose pairs have fewer independent rows than they seem to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._laws.widening import Widening
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, coefficient, shrunk_chi_squares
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
        strength = scores.strength
        if self.name not in CHEAP_SUMS:  # Nothing reads a mere sum's strengths.
            shrinking = tile.shared(_root_of_shares, self.widening)
            is_like_z = self.has_own_laws or coefficient(self.name).is_monotone
            strength = strength * (shrinking if is_like_z else shrinking**2)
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


def _root_of_shares(tile: Tile, widening: Widening) -> Floats:
    """Return the plane of what each pair's normal score is multiplied by."""
    shares = widening.share_of_rows(widening.of_all(tile.xs.variables, tile.padded_ys()))
    return np.sqrt(shares, out=shares)[None]

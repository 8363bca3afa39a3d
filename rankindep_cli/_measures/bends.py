"""Curved relations, for variables with many ties or gaps and for those without.

Xi and D need ties broken, which on a coarse variable is mostly noise. Bends stand in for them
there. A bend is the quadratic contrast of a variable's ranks (Kallenberg and Ledwina, 1999). Its
product with a trend finds a U or a hump, and that of two bends a ring or a change of spread.

Every strength here is the normal score of the pair's own p-value, so that fine pairs and coarse
ones compete in one list.
"""

from dataclasses import dataclass
from enum import IntEnum
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._pairs.kernels.tied.neighbours import neighbour_scores
from rankindep_cli._runtime.arrays import Floats
from .measure import Measure, Scores

_MARGIN = 0.9  # The share of the level's z from which the p-value of a tied xi is made exact.


class Contrast(IntEnum):
    """A score for each of a variable's values. Its number is its place in a fit's arrays."""

    TREND = 0
    BEND = 1


class Contrasts(NamedTuple):
    x: Contrast
    y: Contrast


TRENDS = Contrasts(Contrast.TREND, Contrast.TREND)
Y_BENDS_ALONG_X = Contrasts(Contrast.BEND, Contrast.TREND)
X_BENDS_ALONG_Y = Contrasts(Contrast.TREND, Contrast.BEND)
SPREAD = Contrasts(Contrast.BEND, Contrast.BEND)


@dataclass(frozen=True, eq=False)
class BendMeasure(Measure):
    """A U or a hump of either variable along the other, whichever is the clearer."""

    forward: Measure
    backward: Measure

    def score(self, tile: Tile) -> Scores:
        forward = self.forward.score(tile)
        backward = self.backward.score(tile)

        def is_forward() -> np.ndarray:
            return forward.strength >= backward.strength

        return Scores(
            strength=np.maximum(forward.strength, backward.strength),
            value=lambda: np.where(is_forward(), forward.value(), backward.value()),
            is_forward=is_forward,
        )


@dataclass(frozen=True, eq=False)
class FineMeasure(Measure):
    """Xi or D between fine variables, as the normal score of its p-value.

    A pair too weak to reach the level is not looked up, and has a strength of 0.

    Attributes:
        plain: The measure of xi or D.
        plain_tail: Its null law.
        steps: The same steps, with each one's normal score in place of its chance.
        shrinkage: What a score is multiplied by, for the rows that a fit has used up.
    """

    plain: Measure
    plain_tail: Tail
    steps: Tail
    shrinkage: float

    @classmethod
    def of(cls, name: str, plain: Measure, shrinkage: float = 1.0) -> "FineMeasure":
        tail = plain.tail()
        steps = Tail(tail.strengths, scores_of(tail.chances))
        return cls(name, plain.n, plain, tail, steps, shrinkage)

    def plain_coefficients(self, tile: Tile) -> set[str]:
        return self.plain.plain_coefficients(tile) if tile.level else set()

    def score(self, tile: Tile) -> Scores:
        if not tile.level:
            return unmeasured(tile)
        plain = self.plain.score(tile)
        least = min(self.plain_tail.floor(tile.level, 1), self.plain_tail.strengths[-1])
        near_level = np.flatnonzero(plain.strength >= least)
        strength = np.zeros(tile.shape)
        strength.put(near_level, self.of_untied(plain.strength.take(near_level)))
        return Scores(strength, plain.value, is_forward=plain.is_forward)

    def of_untied(self, strengths: Floats) -> Floats:
        """Past the end of the tail the scores go on rising, as the limit law has them do."""
        power = 0.5 if coefficient(self.plain.name).limit_scale else 1
        beyond = np.maximum(strengths / self.steps.strengths[-1], 1) ** power
        return self.steps.p(strengths) * beyond * self.shrinkage * self.unit


@dataclass(frozen=True, eq=False)
class NeighbourMeasure(Measure):
    """Xi of a tied y along an x without ties, by its own law. It takes one draw, in one group."""

    def score(self, tile: Tile) -> Scores:
        wanted = np.ones(tile.shape[2], bool)
        if tile.wanted is not None:
            wanted &= tile.wanted[0, 0]
        gate = -_MARGIN * NormalDist().inv_cdf(min(tile.level, 0.5))
        z, values = neighbour_scores(tile.xs.ranks[0], tile.ys.codes[0], wanted, gate)
        passes = z > gate
        strength = np.zeros(z.shape)
        strength[passes] = scores_of(normal_tail(z[passes])) * self.unit  # Its z has one side.
        return Scores(strength[None], lambda: values[None])


@dataclass(frozen=True, eq=False)
class NoMeasure(Measure):
    """For the pairs that a coefficient does not suit. It never finds anything."""

    def score(self, tile: Tile) -> Scores:
        return unmeasured(tile)


def unmeasured(tile: Tile) -> Scores:
    zeros = np.zeros(tile.shape)
    return Scores(zeros, lambda: zeros)

"""Curved relations, for variables with many ties or gaps and for those without.

A coarse variable has room for few shapes, which bends find better than xi and D do, and quicker.
A bend is the quadratic contrast of a variable's ranks (Kallenberg and Ledwina, 1999). Its product
with a trend finds a U or a hump, and that of two bends a ring or a change of spread.

Every strength here is the normal score of the pair's own p-value, so that fine pairs and coarse
ones compete in one list.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.columns import Tile
from .measure import Measure, Scores, unmeasured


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
        if not tile.level:  # It has no sum, so nothing is measured until a value is asked for.
            return Scores(np.zeros(tile.shape), lambda pairs: self._both_ways(tile).value(pairs))
        return self._both_ways(tile)

    def _both_ways(self, tile: Tile) -> Scores:
        forward = self.forward.score(tile)
        backward = self.backward.score(tile)

        def is_forward() -> np.ndarray:
            return forward.strength >= backward.strength

        return Scores(
            strength=np.maximum(forward.strength, backward.strength),
            value=lambda pairs: np.where(is_forward(), forward.value(pairs), backward.value(pairs)),
            is_forward=is_forward,
        )


@dataclass(frozen=True, eq=False)
class NoMeasure(Measure):
    """For the pairs that a coefficient does not suit. It never finds anything."""

    def score(self, tile: Tile) -> Scores:
        return unmeasured(tile)

"""Xi with ties and gaps kept. Each pair is judged by its own null law."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rankindep_cli._laws.distributions import count_tail, scores_of
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._pairs.ties import larger_xi
from rankindep_cli._runtime.arrays import Floats, Mask
from .measure import Measure, Scores


@dataclass(frozen=True, eq=False)
class NeighbourMeasure(Measure):
    """A pair too weak to reach the level has a strength of 0."""

    def score(self, tile: Tile) -> Scores:
        if not tile.level:
            return Scores(np.zeros(tile.shape), lambda wanted: larger_xi(tile, wanted).sums.xi)
        counted = tile.counted()
        sums, is_forward = larger_xi(tile, counted)
        # The law is skewed to the right, so a normal one gives the smaller p-value.
        gate = -NormalDist().inv_cdf(tile.level) if tile.level < 1 else -np.inf
        near = (sums.z > gate) & (sums.by_couples != 0)
        chances = count_tail(sums.z[near], sums.by_couples[near], sums.by_triangles[near])
        strength = np.zeros(tile.shape)
        strength[near] = scores_of(chances) * self.unit

        def value(wanted: Mask) -> Floats:
            return larger_xi(tile, wanted).sums.xi if (wanted & ~counted).any() else sums.xi

        return Scores(strength, value, is_forward=None if tile.one_way else lambda: is_forward)

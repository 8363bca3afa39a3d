"""The best of several kinds of evidence, with the search among them paid for.

The omnibus of `test` joins statistics of all the pairs. That of `screen` joins each variable's own
p-values.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._pairs.coefficients import SCREEN_WEIGHTS, Look, coefficient
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from .measure import Measure, Scores, normal_score

Key = TypeVar("Key", bound=Hashable)


class Best(NamedTuple):
    """A joint p-value, which may exceed 1, and the place of the part that gave it."""

    p: Floats
    part: Indices


@dataclass(frozen=True, eq=False)
class BestOf(Generic[Key]):
    """Bonferroni's rule with weights: each part has a share of the level, in proportion to its own.

    The least of the parts' p-values, each over its share, is a p-value whatever their dependence.
    """

    weights: Mapping[Key, float]

    def weighted(self, part: Key, p_values: Floats) -> Floats:
        """Return a part's p-values on the scale on which all the parts are compared."""
        return p_values / self.weights[part]

    def price(self, part: Key) -> float:
        """Return what this part's p-value is multiplied by: one over its share."""
        return sum(self.weights.values()) / self.weights[part]

    def best(self, p_values: Mapping[Key, Floats]) -> Best:
        """Join the parts' p-values, entry by entry. Of equal ones the first part counts."""
        priced = np.array([p_values[part] * self.price(part) for part in self.weights])
        return Best(priced.min(axis=0), priced.argmin(axis=0))


@dataclass(frozen=True, eq=False)
class OmnibusMeasure(Measure):
    """The best of a pair's trend, its bends and its xi. A pair too weak for the level has 0.

    Attributes:
        parts: Their measures, under the names in `SCREEN_WEIGHTS`.
        lacks_xi: The variables whose pairs have no xi. The other parts then share its weight.
    """

    parts: Mapping[str, Measure]
    lacks_xi: Mask

    def plain_coefficients(self, tile: Tile) -> set[str]:
        return set().union(*(part.plain_coefficients(tile) for part in self.parts.values()))

    def score(self, tile: Tile) -> Scores:
        scores = {name: part.score(tile) for name, part in self.parts.items()}
        z = {name: each.strength / self.parts[name].unit for name, each in scores.items()}
        passes = np.max(list(z.values()), axis=0) > normal_score(tile.level)
        lacks_xi = tile.where_either(self.lacks_xi)[passes]

        # This is `BestOf`, with weights that differ from pair to pair.
        weights = np.zeros((len(SCREEN_WEIGHTS), len(lacks_xi)))
        p_values = np.full(weights.shape, np.inf)
        for k, (look, weight) in enumerate(SCREEN_WEIGHTS.items()):
            if look.name in scores:
                weights[k] = np.where(lacks_xi & (look.name == "xi"), 0, weight)
                counts = (weights[k] > 0) & _goes_this_way(look, scores[look.name], passes)
                p_values[k, counts] = 2 * normal_tail(z[look.name][passes][counts]) / weight
        strength = np.zeros(tile.shape)
        strength[passes] = scores_of(p_values.min(axis=0) * weights.sum(axis=0)) * self.unit
        part = np.zeros(tile.shape, np.intp)
        part[passes] = p_values.argmin(axis=0)

        def value(wanted: Mask) -> Floats:
            values = {name: each.value(wanted) for name, each in scores.items()}
            return np.choose(part, [values.get(look.name, np.nan) for look in SCREEN_WEIGHTS])

        return Scores(strength, value, part=part)


def _goes_this_way(look: Look, scores: Scores, pairs: Mask) -> Mask | bool:
    """An asymmetric coefficient has only the stronger of its two directions."""
    if coefficient(look.name).symmetric or scores.is_forward is None or not pairs.any():
        return not look.is_turned
    return np.asarray(scores.is_forward()[pairs] != look.is_turned)

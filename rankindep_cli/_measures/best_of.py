"""The best of several kinds of evidence, with the search among them paid for."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices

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

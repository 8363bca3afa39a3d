"""How many of the tests could give so small a p-value at all (Tarone, 1990).

A variable that is seen in two rows has few arrangements, and no p-value below the chance of one.
So at any level, only the tests that can reach it count in a correction.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rankindep_cli._runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Testable:
    """A rising step function.

    Attributes:
        levels: Where its steps are. The first is 0.
        counts: The number of tests that can reach each.
    """

    levels: Floats
    counts: Ints

    @classmethod
    def every(cls, count: int) -> Self:
        """Return so many tests that can reach any level."""
        return cls(np.zeros(1), np.array([count]))

    @classmethod
    def of_pairs(cls, least: Floats, first: int | None = None) -> Self:
        """Take each variable's least p-value. The pairs are all, or the `first` with the others."""
        levels = np.unique(np.append(least, 0))

        def reaching(some: Floats) -> Ints:
            return np.searchsorted(np.sort(some), levels, side="right")

        if first is None:
            return cls(levels, reaching(least) * (reaching(least) - 1) // 2)
        return cls(levels, reaching(least[:first]) * reaching(least[first:]))

    def count(self, p_values: ArrayLike) -> Ints:
        """Count the tests that can reach each p-value, as at least one."""
        return np.maximum(self.counts[np.searchsorted(self.levels, p_values, "right") - 1], 1)

    def level(self, expected: float, done: int = 0) -> float:
        """Return the highest level that so many tests are expected to reach, if `done` are gone."""
        highest = np.nextafter(np.append(self.levels[1:], np.inf), 0)
        levels = np.minimum(expected / np.maximum(self.counts - done, 1), highest)
        return float(levels[levels >= self.levels].max())

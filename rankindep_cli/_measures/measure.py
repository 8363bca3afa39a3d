"""What every measure is, and the scores that it returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from math import exp, lgamma, sqrt
from statistics import NormalDist

import numpy as np

from rankindep_cli._laws.distributions import NormalTail
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._pairs.compute import compute
from rankindep_cli._runtime.arrays import Floats, Ints, Mask

_MOST_LOG_ORDERS = 40  # A chance of exp(-40) is already beyond every tail.


@dataclass(frozen=True, eq=False)
class Scores:
    """What a measure finds in a tile. Each array is a plane `[draw, x, y]`.

    What only the few listed pairs need comes as a function, which most tiles never call.

    Attributes:
        strength: What ranks the pairs, and what a max test maximises. For a two-sided coefficient
            only its size counts.
        value: Gives the coefficient that a listed pair shows, or NaN if it has none. It takes a
            plane that marks the pairs, and may leave the others with anything.
        term: What a sum over the pairs adds up, or None if the measure has no sum.
        is_undefined: Marks the pairs that have no term, and hold 0 in its place. None if none do.
        is_forward: For an asymmetric coefficient that counts both ways, tells where y as a function
            of x is at least as strong as x as a function of y.
    """

    strength: Floats
    value: Callable[[Mask], Floats]
    term: Floats | None = None
    is_undefined: Mask | None = None
    is_forward: Callable[[], Mask] | None = None


@dataclass(frozen=True, eq=False)
class Measure(ABC):
    """One way to measure pairs. A new one needs only `score`.

    Attributes:
        name: The coefficient that it gives, as `coefficient` knows it.
        n: The number of rows.
    """

    name: str
    n: int

    @abstractmethod
    def score(self, tile: Tile) -> Scores:
        """Measure each pair of a tile. Many threads may call it at once."""

    @property
    def has_own_laws(self) -> bool:
        """Whether a strength is the normal score of the pair's own p-value, times the `unit`.

        Pairs whose ties, gaps and fits differ can then compete in one list. Otherwise a strength
        is the coefficient of plain ranks, and one law serves every pair.
        """
        return True

    @property
    def unit(self) -> float:
        """The null standard deviation of the coefficient without ties."""
        return sqrt(null_variance(self.name, self.n))

    def plain_coefficients(self, tile: Tile) -> set[str]:
        """Name what `score` will look for in `tile.plain`. One pass computes all that is named."""
        return set()

    def tail(self) -> Tail:
        """Return the null law of one pair's strength."""
        if self.has_own_laws or not coefficient(self.name).has_tail:
            return _normal_tail(self.unit)
        return pair_tail(self.name, self.n)

    def largest(self, bounds: Ints) -> float:
        """Return the strength of a perfect relation, among rows in these groups."""
        if not self.has_own_laws:
            return coefficient(self.name).largest(self.n)
        log_orders = sum(lgamma(size + 1) for size in np.diff(bounds).tolist())
        chance = exp(-min(log_orders, _MOST_LOG_ORDERS))
        return -NormalDist().inv_cdf(chance) * self.unit

    def of_untied(self, strengths: Floats) -> Floats:
        """Return the strengths of untied pairs whose plain coefficient has these sizes.

        That lets a stored table stand for shuffles of data with few ties.
        """
        return strengths


def score_tile(measures: Mapping[str, Measure], tile: Tile) -> dict[str, Scores]:
    """Score a tile by several measures, which share one pass over its plain ranks."""
    plain: set[str] = set()
    for measure in measures.values():
        plain |= measure.plain_coefficients(tile)
    if plain:
        tile = replace(tile, plain=compute(tile.xs.ranks, tile.ys.ranks, plain, tile.widths))
    return {name: measure.score(tile) for name, measure in measures.items()}


def unmeasured(tile: Tile) -> Scores:
    zeros = np.zeros(tile.shape)
    return Scores(zeros, lambda _: zeros, term=zeros, is_forward=lambda: zeros == 0)


def normal_score(level: float) -> float:
    """Return the size that a standard normal exceeds with this chance."""
    return -NormalDist().inv_cdf(min(level, 1) / 2) if level else np.inf


@cache
def _normal_tail(deviation: float) -> NormalTail:
    return NormalTail.of(deviation)

"""From aggregates to p-values, by a limit law, by one pair's law, or by simulated draws.

Under each law a method's p-value is the least of its parts' adjusted p-values, and a part's
adjusted p-value never rises with its aggregate. That one rule gives the test, its critical value,
and the adjusted p-value of each pair: the one the test would give if that pair were the maximum.

`raw` is always an array of one part's aggregate, with a value for each data set.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import combinations

import numpy as np

from rankindep_cli._laws.distributions import any_of, overlap, skewed_tail
from rankindep_cli._laws.tails.steps import DEPTH, Tails
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from .moments import Moments
from .statistics import SMALLEST_P, Combination, Maximum, Part, Shape, Statistic, Sum

_LEAST_CORRELATION = 0.1  # Sums that are less correlated count as independent.
_MOST_CORRELATION = 0.999


class Law(ABC):
    """The null law of one method, for data of one shape. `source` is its public name."""

    source: str

    def __init__(self, method: Combination, shape: Shape) -> None:
        self.method = method
        self.shape = shape
        self._thresholds: dict[tuple[Part, float], float] = {}

    @abstractmethod
    def own_p(self, statistic: Statistic, raw: Floats) -> Floats:
        """Return the p-value of one statistic on its own."""

    @abstractmethod
    def is_bound(self, statistic: Statistic, raw: Floats) -> Mask:
        """Tell where `raw` is beyond what the law resolves, so its p-value is an upper bound."""

    def score(self, part: Part, raw: Floats) -> Floats:
        """Return the method's statistic as it would be if this part decided it."""
        if self.method.is_combined:
            return self.method.best_part.weighted(part, self.own_p(part.statistic, raw))
        return part.statistic.statistic(raw, self.shape)

    def adjusted_p(self, part: Part, raw: Floats) -> Floats:
        """Return the method's p-value as it would be if this part decided it."""
        if not self.method.is_combined:
            return self.own_p(part.statistic, raw)
        scores, which = np.unique(self.score(part, raw), return_inverse=True)
        levels = {each: np.minimum(scores * each.weight, 1 - 1e-16) for each in self.method.parts}
        return -np.expm1(self._log_chance_of_none(levels))[which]

    def p_value(self, aggregates: Aggregates) -> Floats:
        """Return the method's p-value for each data set."""
        by_part = [
            self.adjusted_p(part, aggregates[part.statistic.column]) for part in self.method.parts
        ]
        return np.min(by_part, axis=0)

    def threshold(self, part: Part, alpha: float) -> float:
        """Return the least aggregate with which this part rejects, or inf if none does."""
        if (part, alpha) not in self._thresholds:
            found = least_reaching(lambda raw: self.adjusted_p(part, raw), alpha, self.shape)
            self._thresholds[part, alpha] = found
        return self._thresholds[part, alpha]

    def critical_value(self, part: Part, alpha: float) -> float | None:
        """Return the method's statistic at this part's threshold, or None if it has none."""
        threshold = self.threshold(part, alpha)
        if threshold == np.inf:
            return None
        return float(self.score(part, np.array([threshold]))[0])

    def _log_chance_of_none(self, levels: dict[Part, Floats]) -> Floats:
        """Return the log of the chance that no part's p-value reaches its level (Šidák's bound)."""
        return np.sum([np.log1p(-level) for level in levels.values()], axis=0)


def least_reaching(p_value: Callable[[Floats], Floats], level: float, shape: Shape) -> float:
    """Return the least aggregate whose p-value is at most `level`, to the last bit, or inf."""
    high = 1e6 * shape.pairs
    low = -high
    for _ in range(40):  # Each turn narrows the range 64 times.
        grid = np.linspace(low, high, 65)
        reaches = p_value(grid) <= level
        if not reaches[-1]:
            return np.inf
        first = max(1, int(reaches.argmax()))
        if grid[first - 1] == low and grid[first] == high:
            break
        low = grid[first - 1]
        high = grid[first]
    return float(high)


class Asymptotic(Law):
    """The Gumbel or normal limit of the method's paper."""

    source = "asymptotic"

    def own_p(self, statistic: Statistic, raw: Floats) -> Floats:
        return statistic.p_asymptotic(raw, self.shape)

    def is_bound(self, statistic: Statistic, raw: Floats) -> Mask:
        return self.own_p(statistic, raw) <= SMALLEST_P


class FromOnePair(Law):
    """A maximum from one pair's tail, and a sum from its first three moments.

    Between pairs that may depend on each other, a maximum goes by Bonferroni's bound.
    """

    source = "pair-tail"

    def __init__(
        self, method: Combination, shape: Shape, tail: Tails, moments: Moments | None = None
    ) -> None:
        super().__init__(method, shape)
        self._tail = tail
        self._moments = moments or Moments(shape.n, shape.p)

    def own_p(self, statistic: Statistic, raw: Floats) -> Floats:
        if isinstance(statistic, Sum):
            z = self._moments.score(statistic.term, raw)
            return np.maximum(skewed_tail(z, self._moments.skewness(statistic.term)), DEPTH)
        chance = self._tail(statistic.coefficient).p(raw)
        tries = statistic.directions * self.shape.testable_by(statistic.coefficient).count(chance)
        if self.shape.pair_set.are_independent:
            return any_of(chance, tries)
        return np.minimum(tries * chance, 1)

    def is_bound(self, statistic: Statistic, raw: Floats) -> Mask:
        p = self.own_p(statistic, raw)
        if isinstance(statistic, Maximum):
            return self._tail(statistic.coefficient).is_bound(raw) & (p < 1)
        return p <= DEPTH

    def bound(self, part: Part, raw: Floats) -> Floats:
        """Return an adjusted p-value that is a little larger, and needs no other part's law."""
        return np.minimum(self.own_p(part.statistic, raw) * self.method.best_part.price(part), 1)

    def _log_chance_of_none(self, levels: dict[Part, Floats]) -> Floats:
        """Allow for sums that rise together, which Šidák's bound would pay for twice."""
        total = super()._log_chance_of_none(levels)
        sums = [
            (part.statistic.term, level)
            for part, level in levels.items()
            if isinstance(part.statistic, Sum)
        ]
        for (one, a), (other, b) in combinations(sums, 2):
            correlation = min(self._moments.correlation(one, other), _MOST_CORRELATION)
            if correlation > _LEAST_CORRELATION:
                total += np.log1p(overlap(a, b, correlation) / ((1 - a) * (1 - b)))
        highest = np.max(list(levels.values()), axis=0)
        return np.minimum(total, np.log1p(-highest))


class Simulated(Law):
    """(1 + the draws at least as extreme) / (1 + the draws)."""

    def __init__(
        self, method: Combination, shape: Shape, table: Aggregates, *, are_shuffles: bool = False
    ) -> None:
        """Take draws of untied ranks, unless they `are_shuffles` of the data."""
        super().__init__(method, shape)
        self.source = "permutation" if are_shuffles else "simulated"
        self._ranks_parts = method.ranks_parts or are_shuffles  # No limit law holds for shuffles.
        columns = [part.statistic.column for part in method.parts]
        self.table = {column: table[column] for column in columns}
        self.draws = len(table[columns[0]])
        self._sorted = {column: np.sort(table[column]) for column in columns}
        self._null_scores = self._combine() if method.is_combined else {}

    def own_p(self, statistic: Statistic, raw: Floats) -> Floats:
        return (1 + self._at_least(statistic, raw)) / (1 + self.draws)

    def is_bound(self, statistic: Statistic, raw: Floats) -> Mask:
        if self._joins_limit_laws:
            [part] = [part for part in self.method.parts if part.statistic == statistic]
            return self.adjusted_p(part, raw) <= 1 / (1 + self.draws)
        return self._at_least(statistic, raw) == 0

    def score(self, part: Part, raw: Floats) -> Floats:
        if self._joins_limit_laws:
            p_values = part.statistic.p_asymptotic(raw, self.shape)
            return self.method.best_part.weighted(part, p_values)
        return super().score(part, raw)

    def adjusted_p(self, part: Part, raw: Floats) -> Floats:
        if not self.method.is_combined:
            return self.own_p(part.statistic, raw)
        score = self.score(part, raw) * (1 + 1e-9)  # A draw with an equal score must count.
        return (1 + np.searchsorted(self._null_scores[part], score, "right")) / (1 + self.draws)

    @property
    def _joins_limit_laws(self) -> bool:
        return self.method.is_combined and not self._ranks_parts

    def _at_least(self, statistic: Statistic, raw: Floats) -> Indices:
        """Count the draws that reach `raw`. An equal one counts, however it was rounded."""
        draws = self._sorted[statistic.column]
        rounding = 1e-10 * max(abs(draws[0]), abs(draws[-1]))
        return self.draws - np.searchsorted(draws, raw - rounding)

    def _combine(self) -> dict[Part, Floats]:
        """Return the draws' sorted statistics, for each part that may decide the observed one.

        Where parts are ranked, the observed data count as one more draw. That pushes each lesser
        draw down a place in the deciding part. Leaving the other parts' places as they are can
        only raise the p-value, and only where a draw ties with the data.
        """
        parts = self.method.parts
        scores = {part: self.score(part, self.table[part.statistic.column]) for part in parts}
        own_place = 1 / (1 + self.draws) if self._ranks_parts else 0  # `score` counted it twice.
        combined = {}
        for deciding in parts:
            others = [scores[part] - own_place / part.weight for part in parts if part != deciding]
            combined[deciding] = np.sort(np.min([scores[deciding], *others], axis=0))
        return combined

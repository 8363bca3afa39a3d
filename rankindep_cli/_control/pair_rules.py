"""Which of very many pairs are rejected, decided without holding their p-values.

A rule gives a floor for each coefficient's strength. A scan then lists the pairs that reach one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from rankindep_cli._laws.tails.steps import Tail, Tails
from rankindep_cli._measures.scan import Scan, Scored
from rankindep_cli._measures.sieve import passing, strengths_at
from rankindep_cli._nulls.laws import Law
from rankindep_cli._nulls.statistics import Combination, Maximum
from rankindep_cli._runtime.arrays import Floats, Ints, Mask
from rankindep_cli._runtime.resources import Resources
from .corrections import ErrorRate, false_discovery_p


class PairRule(Protocol):
    @property
    def floors(self) -> Mapping[str, float]:
        """For each coefficient, the least strength with which a pair is rejected."""

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        """Return the adjusted p-values of pairs with these strengths by this coefficient."""

    def is_bound(self, name: str, strengths: Floats) -> Mask:
        """Tell where the true adjusted p-value may be smaller."""


def pair_rules(
    laws: Sequence[Law], tail: Tails, scan: Scan, rate: ErrorRate, resources: Resources
) -> list[PairRule]:
    """Return a rule for each law's method. The false discovery rate takes a pass over the pairs.

    Args:
        laws: Those of methods that have a maximum.
        tail: Gives the law of one pair's strength.
        scan: The pairs. For the false discovery rate its level must be at least alpha.
        rate: What is to be held.
        resources: For that pass.
    """
    if not rate.is_fdr:
        return [FamilyWise(law, rate.alpha) for law in laws]
    rules = [FalseDiscovery(law, rate.alpha, tail) for law in laws]
    names = {name for law in laws for name in law.method.maxima}
    scan.only(names).run(rules, resources, "Ranking")
    return list(rules)


class FamilyWise:
    """A pair's adjusted p-value is the one the test would give if that pair were the maximum."""

    def __init__(self, law: Law, alpha: float) -> None:
        self._law = law
        self._parts = law.method.maxima
        self.floors = {name: law.threshold(part, alpha) for name, part in self._parts.items()}

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._law.adjusted_p(self._parts[name], strengths)

    def is_bound(self, name: str, strengths: Floats) -> Mask:
        return self._law.is_bound(self._parts[name].statistic, strengths)


class Tally(NamedTuple):
    """Distinct p-values, and how many pairs have each."""

    p_values: Floats
    counts: Ints


@dataclass(frozen=True, eq=False)
class OwnP:
    """A pair's own p-value by a method: the best of those by its coefficients.

    It is always at a step of one of the `tails`, so the pairs can be counted by their p-values.
    Called with a tile, it counts those up to `alpha`.
    """

    tails: Mapping[str, Tail]
    prices: Mapping[str, float]
    alpha: float

    def by(self, name: str, strengths: Floats) -> Floats:
        """Return the p-values that pairs have if this coefficient is their best."""
        return self.tails[name].p(strengths) * self.prices[name]

    def possible(self) -> Floats:
        """Return every p-value that a pair can have, in ascending order."""
        steps = [tail.chances * self.prices[name] for name, tail in self.tails.items()]
        return np.unique(np.concatenate(steps))

    def floors(self, level: float) -> dict[str, float]:
        return {name: tail.floor(level, self.prices[name]) for name, tail in self.tails.items()}

    def __call__(self, scored: Scored) -> Tally:
        i, j = passing(scored, self.floors(self.alpha)).places()
        p_values = [self.by(name, strengths_at(scored, name, i, j)) for name in self.tails]
        return Tally(*np.unique(np.min(p_values, axis=0), return_counts=True))


def own_p_of(method: Combination, tail: Tails, alpha: float) -> OwnP:
    tails = {name: _either_way(name, tail(name)) for name in method.maxima}
    return OwnP(tails, method.pair_prices, alpha)


class Unadjusted:
    """Lists the pairs by their own p-values, for a caller that has more tests to allow for."""

    def __init__(self, own_p: OwnP) -> None:
        self._own_p = own_p
        self.floors = own_p.floors(own_p.alpha)

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._own_p.by(name, strengths)

    def is_bound(self, name: str, strengths: Floats) -> Mask:
        return self._own_p.tails[name].is_bound(strengths)


class FalseDiscovery:
    """Benjamini and Hochberg's rule. It is first a collector, which counts the pairs of a scan."""

    def __init__(self, law: Law, alpha: float, tail: Tails) -> None:
        self.search = own_p_of(law.method, tail, alpha)
        self._tests = law.shape.testable
        self._levels = self.search.possible()
        self._counts = np.zeros(len(self._levels), np.int64)

    def add(self, found: Tally) -> None:
        self._counts[np.searchsorted(self._levels, found.p_values)] += found.counts

    @property
    def floors(self) -> dict[str, float]:
        rejected = self._levels[self._adjusted <= self.search.alpha]
        return self.search.floors(rejected.max(initial=-1))

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._adjusted[np.searchsorted(self._levels, self.search.by(name, strengths))]

    def is_bound(self, name: str, strengths: Floats) -> Mask:
        return self.search.tails[name].is_bound(strengths)

    @cached_property
    def _adjusted(self) -> Floats:
        """The adjusted p-value at each level. Pairs above alpha were not counted."""
        return false_discovery_p(self._levels, np.cumsum(self._counts), self._tests)


def _either_way(name: str, tail: Tail) -> Tail:
    """Return the tail's steps, with Bonferroni's bound for the better of two directions."""
    return Tail(tail.strengths, tail.chances * Maximum(name).directions)

"""The two rules by which a strength is enough for a pair to be listed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.corrections import false_discovery_p
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.laws import Law
from rankindep_cli._nulls.statistics import Maximum
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import Sieve


class FamilyWise:
    """A pair's adjusted p-value is the one the test would give if that pair were the maximum."""

    def __init__(self, law: Law, alpha: float) -> None:
        self._law, self._parts = law, law.method.maxima
        self.floors = {name: law.threshold(part, alpha) for name, part in self._parts.items()}

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._law.adjusted_p(self._parts[name], strengths)

    def is_bound(self, name: str, strengths: Floats) -> NDArray[np.bool_]:
        return self._law.is_bound(self._parts[name].statistic, strengths)


@dataclass(frozen=True)
class Tally:
    """Counts the pairs at each p-value up to `alpha`, for Benjamini and Hochberg's rule.

    A pair's p-value is the least, over the coefficients, of its tail's chance times its factor.
    """

    tails: dict[str, Tail]
    factors: dict[str, float]
    alpha: float

    def p(self, name: str, strengths: Floats) -> Floats:
        return Tail.p(self.tails[name], strengths) * self.factors[name]  # Always at a step.

    def floors(self, level: float) -> dict[str, float]:
        return {name: tail.floor(level, self.factors[name]) for name, tail in self.tails.items()}

    def __call__(self, tile: Tile, planes: Planes, reduced: Planes) -> Any:
        hits = Sieve(self.floors(self.alpha))(tile, planes, reduced)
        if hits is None:
            return None
        p = np.min([self.p(*each) for each in zip(self.tails, hits.strengths, strict=True)], axis=0)
        return np.unique(p, return_counts=True)


class FalseDiscovery:
    """Benjamini and Hochberg's rule. It needs a pass of `tally` over the pairs, fed to `count`.

    Where a method has several maxima, a pair's p-value is Bonferroni's over them and over an
    asymmetric one's two directions, by the method's weights.
    """

    def __init__(self, law: Law, alpha: float, tail: Callable[[str], Tail]) -> None:
        parts = law.method.maxima
        weight = sum(part.weight for part in parts.values())
        factors = {k: Maximum(k).directions * weight / part.weight for k, part in parts.items()}
        self.tally = Tally({name: tail(name) for name in parts}, factors, alpha)
        self._pairs = law.shape.pairs
        self._levels = np.unique(np.concatenate([tail(k).chances * factors[k] for k in parts]))
        self._counts = np.zeros(len(self._levels), np.int64)

    def count(self, found: tuple[Floats, NDArray[np.int64]]) -> None:
        self._counts[np.searchsorted(self._levels, found[0])] += found[1]

    @property
    def floors(self) -> dict[str, float]:
        return self.tally.floors(self._levels[self._adjusted <= self.tally.alpha].max(initial=-1))

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._adjusted[np.searchsorted(self._levels, self.tally.p(name, strengths))]

    def is_bound(self, name: str, strengths: Floats) -> NDArray[np.bool_]:
        return self.tally.tails[name].is_bound(strengths)

    @cached_property
    def _adjusted(self) -> Floats:
        """The adjusted p-value at each level. Pairs above alpha were not counted."""
        return false_discovery_p(self._levels, np.cumsum(self._counts), self._pairs)

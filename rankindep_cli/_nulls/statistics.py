"""A maximum or a sum over the pairs, each with its limit law, and a test made of such parts.

`raw` is always an array of the aggregate named by `column`, one value a data set.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import comb, log, pi, sqrt
from typing import ClassVar

import numpy as np

from rankindep_cli._laws.distributions import any_of, normal_tail
from rankindep_cli._measures.best_of import BestOf
from rankindep_cli._pairs.coefficients import CATEGORY, aggregate_name, coefficient, null_variance
from rankindep_cli._pairs.pair_sets import PairSet
from rankindep_cli._runtime.arrays import Floats
from .terms import Term
from .testable import Testable

SMALLEST_P = 1e-300  # A limit law's p-value stops here, so that none is ever 0.
_KAPPA = 2.466656887987487  # The root of 2 Π (π/k) / sin(π/k), over k ≥ 2.


@dataclass(frozen=True)
class Shape:
    """n rows, and the pairs that are tested.

    Attributes:
        by_own_laws: Whether a strength is the normal score of a pair's own p-value, times a unit.
        only_some: If some pairs of numbers cannot reach every level, those that can.
        with_categories: How many of the pairs have a category, and go by no other coefficient.
    """

    n: int
    pair_set: PairSet
    by_own_laws: bool = False
    only_some: Testable | None = None
    with_categories: int = 0

    @property
    def p(self) -> int:
        return self.pair_set.p

    @property
    def pairs(self) -> int:
        return self.pair_set.count

    @property
    def of_numbers(self) -> int:
        return self.pairs - self.with_categories

    @cached_property
    def testable(self) -> Testable:
        of_numbers = self.testable_by("tau")
        return Testable(of_numbers.levels, of_numbers.counts + self.with_categories)

    def testable_by(self, name: str) -> Testable:
        """Return only the pairs that this coefficient measures."""
        if name == CATEGORY:
            return Testable.every(self.with_categories)
        return self.only_some or Testable.every(self.of_numbers)


@dataclass(frozen=True)
class Maximum:
    """The strongest pair: y with a Gumbel limit, or for an asymmetric coefficient its z-score."""

    coefficient: str
    kind: ClassVar[str] = "max"

    @property
    def column(self) -> str:
        return aggregate_name(self.kind, self.coefficient)

    @property
    def directions(self) -> int:
        return 1 if coefficient(self.coefficient).symmetric else 2

    @property
    def has_formula(self) -> bool:
        """Whether its finite-sample law is known without draws."""
        return coefficient(self.coefficient).has_tail

    def statistic(self, raw: Floats, shape: Shape) -> Floats:
        """Return the maximum on the scale of its limit law."""
        variance = null_variance(self.coefficient, shape.n)
        if self.directions > 1:
            return raw / sqrt(variance)
        centre = -4 * log(shape.p) + log(log(shape.p))
        limit_scale = coefficient(self.coefficient).limit_scale
        if limit_scale and not shape.by_own_laws:  # Drton, Han and Shi (2020).
            return pi**4 * (shape.n - 1) / limit_scale * raw + centre + pi**4 / 36
        return np.maximum(raw, 0) ** 2 / variance + centre  # Han, Chen and Liu (2017).

    def p_asymptotic(self, raw: Floats, shape: Shape) -> Floats:
        statistic = self.statistic(raw, shape)
        if self.directions > 1:
            return np.maximum(any_of(normal_tail(statistic), 2 * shape.pairs), SMALLEST_P)
        kappa = _KAPPA if coefficient(self.coefficient).limit_scale else 1
        share_tested = shape.pairs / comb(shape.p, 2)
        expected = share_tested * kappa / sqrt(8 * pi) * np.exp(np.minimum(-statistic / 2, 100))
        return np.maximum(-np.expm1(-expected), SMALLEST_P)


@dataclass(frozen=True)
class Sum:
    """The sum over all pairs of a coefficient, or of its square, as a z-score.

    Attributes:
        spread: Given n and p, the divisor that the method's authors use. Without one it is the
            exact standard deviation.
    """

    coefficient: str
    is_square: bool = False
    spread: Callable[[int, int], float] | None = None

    def __post_init__(self) -> None:
        if not coefficient(self.coefficient).symmetric:
            raise ValueError("A pair counts by its larger direction, whose null mean is not known.")
        if self.spread is None and not self.has_formula:
            raise ValueError("Give a spread, or add the term's variance to terms.py.")

    @property
    def kind(self) -> str:
        return "sumsq" if self.is_square else "sum"

    @property
    def column(self) -> str:
        return aggregate_name(self.kind, self.coefficient)

    @property
    def term(self) -> Term:
        return Term(self.coefficient, self.is_square)

    @property
    def has_formula(self) -> bool:
        """Whether its finite-sample law is known without draws."""
        return self.term.has_exact_variance

    def statistic(self, raw: Floats, shape: Shape) -> Floats:
        if self.spread is None:
            spread = sqrt(shape.of_numbers * self.term.variance(shape.n))
        else:  # The authors' is for a triangle of pairs.
            spread = self.spread(shape.n, shape.p) * sqrt(shape.pairs / comb(shape.p, 2))
        return (raw - shape.of_numbers * self.term.mean(shape.n)) / (spread or np.inf)

    def p_asymptotic(self, raw: Floats, shape: Shape) -> Floats:
        return np.maximum(normal_tail(self.statistic(raw, shape)), SMALLEST_P)


Statistic = Maximum | Sum


@dataclass(frozen=True)
class Part:
    """One statistic of a method. The other fields matter only when a method has several.

    Attributes:
        name: That of the method which has this statistic alone.
        finds: What it is good at, in plain words.
        weight: Its share of the significance level is in proportion to this.
    """

    statistic: Statistic
    name: str = ""
    finds: str = ""
    weight: float = 1.0


@dataclass(frozen=True)
class Combination:
    """A test whose statistic is the least of its parts' p-values, each over its weight.

    Attributes:
        ranks_parts: Whether those are the parts' simulated p-values, and not their limit ones.
    """

    parts: tuple[Part, ...]
    ranks_parts: bool = False

    @property
    def is_combined(self) -> bool:
        return len(self.parts) > 1

    @property
    def maxima(self) -> dict[str, Part]:
        """The parts that name pairs, by their coefficients."""
        return {
            part.statistic.coefficient: part
            for part in self.parts
            if isinstance(part.statistic, Maximum)
        }

    @property
    def sums(self) -> list[Part]:
        return [part for part in self.parts if isinstance(part.statistic, Sum)]

    @property
    def best_part(self) -> BestOf[Part]:
        """The rule that joins the parts' p-values."""
        return BestOf({part: part.weight for part in self.parts})

    @property
    def pair_prices(self) -> dict[str, float]:
        """What a pair's p-value by each coefficient is multiplied by, for its search among them.

        A pair with a category has only one.
        """
        weights = {name: part.weight for name, part in self.maxima.items() if name != CATEGORY}
        price = BestOf(weights).price
        return {name: 1.0 if name == CATEGORY else price(name) for name in self.maxima}

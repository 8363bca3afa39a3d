"""The two shapes of statistic, a maximum and a sum over all pairs, each with its limit law.

`raw` is always an array of the aggregate named by `column`, one value a data set.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb, log, pi, sqrt
from typing import ClassVar

import numpy as np

from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls import moments
from rankindep_cli._nulls.distributions import any_of, normal_tail
from rankindep_cli._pairs.coefficients import COEFFICIENTS, aggregate_name

SMALLEST_P = 1e-300  # A limit law's p-value stops here, so that none is ever 0.
_KAPPA = 2.466656887987487  # The root of 2 Π (π/k) / sin(π/k), over k ≥ 2.
_SCALE_OF_LIMIT = {"d": 30, "r": 90, "tau-star": 54}


@dataclass(frozen=True)
class Shape:
    """n rows and p columns. `banded_pairs` counts the pairs tested when a band is left out."""

    n: int
    p: int
    banded_pairs: int | None = None

    @property
    def pairs(self) -> int:
        return comb(self.p, 2) if self.banded_pairs is None else self.banded_pairs


@dataclass(frozen=True)
class Maximum:
    """The strongest pair: y with a Gumbel limit, or for xi, its z-score."""

    coefficient: str
    kind: ClassVar[str] = "max"

    @property
    def column(self) -> str:
        return aggregate_name(self.kind, self.coefficient)

    @property
    def directions(self) -> int:
        return 2 if self.coefficient == "xi" else 1

    def statistic(self, raw: Floats, shape: Shape) -> Floats:
        variance = COEFFICIENTS[self.coefficient].variance(shape.n)
        if self.coefficient == "xi":
            return raw / sqrt(variance)
        centre = -4 * log(shape.p) + log(log(shape.p))
        if self.coefficient in _SCALE_OF_LIMIT:
            scale = pi**4 * (shape.n - 1) / _SCALE_OF_LIMIT[self.coefficient]
            return scale * raw + centre + pi**4 / 36
        return np.maximum(raw, 0) ** 2 / variance + centre

    def p_asymptotic(self, raw: Floats, shape: Shape) -> Floats:
        statistic = self.statistic(raw, shape)
        if self.coefficient == "xi":
            return np.maximum(any_of(normal_tail(statistic), 2 * shape.pairs), SMALLEST_P)
        kappa = _KAPPA if self.coefficient in _SCALE_OF_LIMIT else 1
        tested = shape.pairs / comb(shape.p, 2)
        expected = tested * kappa / sqrt(8 * pi) * np.exp(np.minimum(-statistic / 2, 100))
        return np.maximum(-np.expm1(-expected), SMALLEST_P)


@dataclass(frozen=True)
class Sum:
    """The sum over all pairs of a coefficient ("sum") or of its square ("sumsq"), as a z-score.

    `spread(n, p)` is the divisor that the method's authors use. Without one it is the exact
    standard deviation.
    """

    kind: str
    coefficient: str
    spread: Callable[[int, int], float] | None = None

    @property
    def column(self) -> str:
        return aggregate_name(self.kind, self.coefficient)

    def statistic(self, raw: Floats, shape: Shape) -> Floats:
        if self.spread is None:
            return self.exact_score(raw, shape)
        return self._centred(raw, shape) / self.spread(shape.n, shape.p)

    def exact_score(self, raw: Floats, shape: Shape) -> Floats:
        variance = shape.pairs * moments.term_variance(self.kind, self.coefficient, shape.n)
        return self._centred(raw, shape) / (sqrt(variance) or np.inf)  # Rho-hat² is 1 at n = 3.

    def p_asymptotic(self, raw: Floats, shape: Shape) -> Floats:
        return np.maximum(normal_tail(self.statistic(raw, shape)), SMALLEST_P)

    def _centred(self, raw: Floats, shape: Shape) -> Floats:
        return raw - shape.pairs * moments.term_mean(self.kind, self.coefficient, shape.n)


Statistic = Maximum | Sum

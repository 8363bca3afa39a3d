"""The null variance, skewness and correlations of sums over all pairs.

Any two pairs' coefficients are independent, so a sum's variance is that of one term times their
number. Of three terms, only the same pair thrice and the sides of a triangle add to the skewness.
"""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from math import comb, perm, sqrt

import numpy as np

from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._pairs.pair_sets import Tile, Triangle
from rankindep_cli._runtime.arrays import Floats
from .designs import ShuffledColumns


def _polynomial(n: int, *coefficients: int) -> int:
    return sum(c * n**power for power, c in enumerate(reversed(coefficients)))


# Var(U²), exact. A moment of U times the number of its ordered subsets is a polynomial in n of
# known degree, so its exact values at small n fix it: benchmarks/exact_moments.py recomputes them.
_SQUARE_VARIANCE: dict[str, Callable[[int], float]] = {
    "tau": lambda n: 8 * (n - 2) * _polynomial(n, 100, 492, 731, 279) / (2025 * perm(n, 2) ** 3),
    "rho": lambda n: 2 * (n - 2) * _polynomial(n, 25, -7, -54) / (25 * n * (n + 1) * (n - 1) ** 3),
    "rho-hat": lambda n: (
        2 * (n - 3) * _polynomial(n, 25, -57, -163, 309, 402, -372, -324) / (25 * perm(n, 3) ** 3)
    ),
    "tau-star": lambda n: (
        9 * _polynomial(
            n, 19080, -146772, 84278, 1505625, -1180925, -9086883, -2440113, 58344870, -37257480
        ) / (30625 * perm(n, 4) ** 3)
    ),
    "d": lambda n: (
        _polynomial(
            n, 2120, -13652, -140066, 1323033, 326111, -31477447, 58443291, 412184362,
            -2268727976, 4705211744, -4492103760, 1535525280,
        ) / (3969 * perm(n, 5) ** 3)
    ),
}  # fmt: skip
_PILOT_COLUMNS = 512
_PILOT_N = 64
_PILOT_WORK = 1e9  # Nanoseconds.


def has_exact_variance(kind: str, name: str) -> bool:
    return name in _SQUARE_VARIANCE if kind == "sumsq" else bool(coefficient(name).variance)


def term_mean(kind: str, name: str, n: int) -> float:
    return null_variance(name, n) if kind == "sumsq" else 0.0


def term_variance(kind: str, name: str, n: int) -> float:
    return _SQUARE_VARIANCE[name](n) if kind == "sumsq" else null_variance(name, n)


Term = tuple[str, str]  # "sum" or "sumsq", and a coefficient.


class Moments:
    """Of sums over the pairs of free ranks. What is not exact comes from one generated matrix."""

    def __init__(self, n: int, p: int) -> None:
        self.n, self.p = n, p

    def variance(self, term: Term) -> float:
        return term_variance(*term, self.n)

    def score(self, term: Term, raw: Floats) -> Floats:
        pairs = comb(self.p, 2)
        deviation = sqrt(pairs * self.variance(term)) or np.inf  # Rho-hat² is 1 at n = 3.
        return (raw - pairs * term_mean(*term, self.n)) / deviation

    def skewness(self, term: Term) -> float:
        """Return the skewness of the sum. The triangles' share does not fade as p grows."""
        single, triangle = self._third_moments(term)
        pairs = comb(self.p, 2)
        return (pairs * single + 6 * comb(self.p, 3) * triangle) / (pairs * sqrt(pairs))

    def correlation(self, one: Term, other: Term) -> float:
        """Return the correlation of two sums, which is that of their terms."""
        return _free_pilot(min(self.n, _PILOT_N)).correlation(one, other)

    def _third_moments(self, term: Term) -> tuple[float, float]:
        pilot_n = min(self.n, _PILOT_N)
        single, triangle = _free_pilot(pilot_n).third_moments(term)
        # A triangle's moment is one over the root of the number of directions that the terms span:
        # n for a signed correlation, and n² for anything that behaves like its square.
        is_signed = term[0] == "sum" and coefficient(term[1]).two_sided
        return single, triangle * ((pilot_n - 1) / (self.n - 1)) ** (0.5 if is_signed else 1)


class ShuffledMoments(Moments):
    """The same with ties kept, from shuffles of some of the observed columns."""

    def __init__(self, columns: Columns) -> None:
        super().__init__(columns.n, columns.ranks.shape[1])
        self._columns = columns

    def variance(self, term: Term) -> float:
        if term[0] == "sumsq" and coefficient(term[1]).own_law:
            return self._pilot.variance(term)
        return super().variance(term)

    def correlation(self, one: Term, other: Term) -> float:
        return self._pilot.correlation(one, other)

    def _third_moments(self, term: Term) -> tuple[float, float]:
        if not coefficient(term[1]).own_law:
            return super()._third_moments(term)
        return self._pilot.third_moments(term)

    @cached_property
    def _pilot(self) -> "_Pilot":
        cost = self._columns.pair_cost(["tau", "tau-star"], min(self.p, _PILOT_COLUMNS // 2))
        pairs = min(max(_PILOT_WORK / cost, 2000), _PILOT_COLUMNS**2)
        chosen = np.linspace(0, self.p - 1, min(self.p, _PILOT_COLUMNS // 2, int(sqrt(pairs))))
        some = self._columns.moved(lambda cells: cells[:, chosen.astype(int)])
        draws = range(max(1, min(int(pairs) // len(chosen) ** 2, 2**24 // some.ranks.size)))
        return _Pilot(ShuffledColumns(some, Triangle(len(chosen))).draw(1, draws)[0])


class _Pilot:
    """Every pair's term in some null draws. Estimates are rounded, since BLAS's last bits vary."""

    def __init__(self, columns: Columns) -> None:
        self._columns, (self._draws, self._p, _) = columns, columns.ranks.shape
        self._plane = cache(self._make_plane)
        self.variance, self.correlation = cache(self._variance), cache(self._correlation)
        self.third_moments = cache(self._third_moments)

    def _variance(self, term: Term) -> float:
        return float(f"{self._mean(self._centred(term) ** 2):.9g}")

    def _correlation(self, one: Term, other: Term) -> float:
        return round(self._mean(self._standard(one) * self._standard(other)), 6)

    def _third_moments(self, term: Term) -> tuple[float, float]:
        """Return E[f₁₂³] and E[f₁₂ f₂₃ f₁₃] for standardised terms f."""
        terms = self._standard(term)
        triangle = self._mean(terms @ terms * terms) / max(self._p - 2, 1)
        return round(self._mean(terms**3), 6), round(triangle, 6)

    def _mean(self, values: Floats) -> float:
        return float(values.sum() / (self._draws * perm(self._p, 2)))

    def _make_plane(self, name: str) -> Floats:
        """Return the coefficients `[draw, column, column]`, NaN where a pair has none."""
        planes = self._columns.terms(Tile(0, 0, np.arange(self._p) + 1), name)
        lower = np.tril(planes[:, :, : self._p], -1)
        return lower + lower.swapaxes(1, 2)

    def _centred(self, term: Term) -> Floats:
        values = self._plane(term[1]) ** (2 if term[0] == "sumsq" else 1)
        return np.nan_to_num(values - term_mean(*term, self._columns.n)) * (1 - np.eye(self._p))

    def _standard(self, term: Term) -> Floats:
        terms = self._centred(term)
        return terms / (sqrt(self._mean(terms**2)) or 1)


@lru_cache(maxsize=2)
def _free_pilot(n: int) -> _Pilot:
    return _Pilot(Columns(null_ranks(0, n, _PILOT_COLUMNS, range(1))))

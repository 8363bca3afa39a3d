"""One pair's term in a sum over all the pairs, and its exact null mean and variance."""

from collections.abc import Callable
from math import perm
from typing import NamedTuple

from rankindep_cli._pairs.coefficients import coefficient, null_variance


def _polynomial(n: int, *factors: int) -> int:
    """Take the factors from that of the highest power down."""
    return sum(factor * n**power for power, factor in enumerate(reversed(factors)))


def _of_tau(n: int) -> float:
    return 8 * (n - 2) * _polynomial(n, 100, 492, 731, 279) / (2025 * perm(n, 2) ** 3)


def _of_rho(n: int) -> float:
    return 2 * (n - 2) * _polynomial(n, 25, -7, -54) / (25 * n * (n + 1) * (n - 1) ** 3)


def _of_rho_hat(n: int) -> float:
    factors = 25, -57, -163, 309, 402, -372, -324
    return 2 * (n - 3) * _polynomial(n, *factors) / (25 * perm(n, 3) ** 3)


def _of_tau_star(n: int) -> float:
    factors = 19080, -146772, 84278, 1505625, -1180925, -9086883, -2440113, 58344870, -37257480
    return 9 * _polynomial(n, *factors) / (30625 * perm(n, 4) ** 3)


def _of_d(n: int) -> float:
    high = 2120, -13652, -140066, 1323033, 326111, -31477447
    low = 58443291, 412184362, -2268727976, 4705211744, -4492103760, 1535525280
    return _polynomial(n, *high, *low) / (3969 * perm(n, 5) ** 3)


# Var(U²), exact. A moment of U times the number of its ordered subsets is a polynomial in n of
# known degree, so its exact values at small n fix it: benchmarks/exact_moments.py recomputes them.
_SQUARE_VARIANCE: dict[str, Callable[[int], float]] = {
    "tau": _of_tau,
    "rho": _of_rho,
    "rho-hat": _of_rho_hat,
    "tau-star": _of_tau_star,
    "d": _of_d,
}


class Term(NamedTuple):
    """A coefficient, or its square."""

    coefficient: str
    is_square: bool = False

    @property
    def has_exact_variance(self) -> bool:
        if self.is_square:
            return self.coefficient in _SQUARE_VARIANCE
        return coefficient(self.coefficient).variance is not None

    def mean(self, n: int) -> float:
        return null_variance(self.coefficient, n) if self.is_square else 0.0

    def variance(self, n: int) -> float:
        if self.is_square:
            return _SQUARE_VARIANCE[self.coefficient](n)
        return null_variance(self.coefficient, n)

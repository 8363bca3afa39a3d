"""The null variance, skewness and correlations of sums over all pairs.

Any two pairs' coefficients are independent, so a sum's variance is that of one term times their
number. Of three terms, only the same pair thrice and the sides of a triangle add to the skewness.
"""

from collections.abc import Callable
from functools import lru_cache
from math import comb, perm, sqrt

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.coefficients import coefficient, is_two_sided, null_variance
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.kernels.shuffles import null_ranks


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


def has_exact_variance(kind: str, name: str) -> bool:
    return name in _SQUARE_VARIANCE if kind == "sumsq" else bool(coefficient(name).variance)


def term_mean(kind: str, name: str, n: int) -> float:
    return null_variance(name, n) if kind == "sumsq" else 0.0


def term_variance(kind: str, name: str, n: int) -> float:
    return _SQUARE_VARIANCE[name](n) if kind == "sumsq" else null_variance(name, n)


def sum_skewness(kind: str, name: str, n: int, p: int) -> float:
    """Return the skewness of the sum. The triangles' share does not fade as p grows."""
    pilot_n = min(n, _PILOT_N)
    single, triangle = _third_moments(kind, name, pilot_n)
    # A triangle's moment is one over the root of the number of directions that the terms span:
    # n for a signed correlation, and n² for anything that behaves like its square.
    is_signed = kind == "sum" and is_two_sided(name)
    triangle *= ((pilot_n - 1) / (n - 1)) ** (0.5 if is_signed else 1)
    pairs = comb(p, 2)
    return (pairs * single + 6 * comb(p, 3) * triangle) / (pairs * sqrt(pairs))


@lru_cache(maxsize=64)
def sum_correlation(one: tuple[str, str], other: tuple[str, str], n: int) -> float:
    """Estimate the correlation of two sums, each a (kind, coefficient). It is their terms'."""
    pilot_n = min(n, _PILOT_N)
    products = _pilot_terms(*one, pilot_n) * _pilot_terms(*other, pilot_n)
    return round(float(products.sum() / perm(_PILOT_COLUMNS, 2)), 6)


@lru_cache(maxsize=64)
def _third_moments(kind: str, name: str, n: int) -> tuple[float, float]:
    """Estimate E[f₁₂³] and E[f₁₂ f₂₃ f₁₃] for standardised terms f."""
    terms = _pilot_terms(kind, name, n)
    single = (terms**3).sum() / perm(_PILOT_COLUMNS, 2)
    triangle = (terms @ terms * terms).sum() / perm(_PILOT_COLUMNS, 3)
    return round(float(single), 6), round(float(triangle), 6)  # BLAS's last bits vary.


@lru_cache(maxsize=4)
def _pilot_terms(kind: str, name: str, n: int) -> NDArray[np.float64]:
    """Return the standardised terms of one generated null matrix, with 0 on the diagonal."""
    ranks = null_ranks(0, n, _PILOT_COLUMNS, range(1))
    values = compute(ranks, ranks, [name])[name][0]
    terms = (values**2 if kind == "sumsq" else values) - term_mean(kind, name, n)
    np.fill_diagonal(terms, 0)
    return terms / (sqrt((terms**2).sum() / perm(_PILOT_COLUMNS, 2)) or 1)

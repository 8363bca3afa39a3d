"""Tails and normal scores of a few standard laws. SciPy is imported only where it is needed."""

from dataclasses import dataclass
from functools import cache
from math import asin, erfc, exp, log, pi, sqrt
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._runtime.arrays import Floats
from .tails.steps import DEPTH, Tail, rungs


@kernel
def normal_tail(z: Floats) -> Floats:
    return np.array([erfc(each / sqrt(2)) / 2 for each in z])


def skewed_tail(z: Floats, skewness: float) -> Floats:
    """Return the upper tail of the gamma law with mean 0, variance 1 and this skewness."""
    if skewness < 1e-3:
        return normal_tail(z)
    from scipy.special import gammaincc

    shape = 4 / skewness**2
    return gammaincc(shape, np.maximum(shape + z * sqrt(shape), 0))


def any_of(chance: Floats, count: int) -> Floats:
    """Return 1 - (1 - chance)^count, precisely: the chance of any of so many independent events."""
    with np.errstate(divide="ignore"):
        return -np.expm1(count * np.log1p(-np.minimum(chance, 1)))


@cache
def _gauss_rule() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(16)


def overlap(a: Floats, b: Floats, correlation: float) -> Floats:
    """Return P(A and B) - a b, where A and B are upper tails of two correlated normals.

    This is Plackett's integral of their density over the correlation, by Gauss's rule.
    """
    from scipy.special import ndtri

    x, y = (ndtri(np.clip(chance, 1e-300, 1 - 1e-16))[:, None] for chance in (a, b))
    nodes, weights = _gauss_rule()
    half = asin(correlation) / 2
    angle = half * (nodes + 1)
    density = np.exp((2 * x * y * np.sin(angle) - x**2 - y**2) / (2 * np.cos(angle) ** 2))
    return (density * weights).sum(axis=1) * half / (2 * pi)


@dataclass(frozen=True, eq=False)
class NormalTail(Tail):
    """The size of a normal variable. Between its steps, `p` is exact."""

    deviation: float

    @classmethod
    def of(cls, deviation: float) -> Self:
        chances = np.maximum(np.append(1, rungs()), DEPTH)
        scores = np.array([-NormalDist().inv_cdf(chance / 2) for chance in chances.tolist()])
        return cls(scores * deviation, chances, deviation)

    def p(self, strength: ArrayLike) -> Floats:
        scores = np.atleast_1d(np.maximum(strength, 0)) / self.deviation
        return np.maximum(2 * normal_tail(scores), DEPTH)


@kernel
def scores_of(chances: Floats) -> Floats:
    """Return the z that the size of a standard normal exceeds with each chance."""
    return np.array([score_of(chance) for chance in chances])


@helper
def score_of(chance: float) -> float:
    """Newton's method on the log of the chance, to the last bits."""
    target = log(min(max(chance, 1e-280), 1.0))
    z = sqrt(-2 * target)
    for _ in range(5):
        tail = erfc(z / sqrt(2))
        z += (log(tail) - target) * tail * sqrt(pi / 2) * exp(z * z / 2)
    return max(z, 0.0)

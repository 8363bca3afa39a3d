"""Tails and normal scores of a few standard laws.

The normal score of a p-value is the z that the size of a standard normal exceeds with that chance.
It is 1.96 for 0.05.
"""

from dataclasses import dataclass
from math import asin, erfc, exp, log, pi, sqrt
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammaincc, ndtr, ndtri

from rankindep_cli._pairs.kernels.jit import helper
from rankindep_cli._runtime.arrays import Floats, Ints
from .caching import read_only
from .tails.steps import DEPTH, Tail, rungs

_LEAST_SKEWNESS = 1e-3  # Below this, the gamma law is the normal one for any practical purpose.
_LEAST_CHANCE = 1e-280  # A smaller chance counts as this one, so that every score is finite.
# Steps of several sizes give a heavier tail than one size does. So this share of their skewness
# counts as a gamma law's.
_UNEVEN_STEPS = 0.15
_NEWTON_STEPS = 5  # They reach the last bits for any chance.
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(16)


def normal_tail(z: Floats) -> Floats:
    """Return the chance that a standard normal exceeds each z."""
    return ndtr(-np.asarray(z, float))


def skewed_tail(z: Floats, skewness: float) -> Floats:
    """Return the upper tail of the gamma law with mean 0, variance 1 and this skewness.

    That is P(G ≥ k + z √k), where G has the gamma law of shape k = 4 / skewness².
    """
    if skewness < _LEAST_SKEWNESS:
        return normal_tail(z)
    shape = 4 / skewness**2
    return gammaincc(shape, np.maximum(shape + z * sqrt(shape), 0))


def count_tail(z: Floats, by_steps: Floats, by_scale: Floats) -> Floats:
    """Return the chance that a standardised negative binomial count reaches z.

    Args:
        z: Where it is reached.
        by_steps: The part of its skewness that a Poisson count with the same steps would have.
        by_scale: The rest, which is all that a gamma law has.
    """
    step = np.maximum(by_steps, _LEAST_SKEWNESS) * (1 - _UNEVEN_STEPS)
    odds = (np.maximum(by_scale, 0) / step + _UNEVEN_STEPS / (1 - _UNEVEN_STEPS)) / 2
    mean = 1 / (step * step * (1 + odds))
    count = np.maximum(mean + z / step, _LEAST_CHANCE)
    return betainc(count, mean / odds, odds / (1 + odds))


def any_of(chance: Floats, count: Ints | int) -> Floats:
    """Return the chance that any of `count` independent events happens, each with this `chance`.

    That is 1 - (1 - chance)^count (Šidák, 1967), in a form that keeps tiny chances precise.
    """
    with np.errstate(divide="ignore"):
        return -np.expm1(count * np.log1p(-np.minimum(chance, 1)))


def overlap(a: Floats, b: Floats, correlation: float) -> Floats:
    """Return P(A and B) - a b, where A and B are upper tails of two correlated normals.

    With x and y the normal quantiles of a and b, it is the integral of their joint density over
    the correlation (Plackett, 1954), which Gauss's rule takes in the form

        1 / (2π) ∫ exp((2 x y sin t - x² - y²) / (2 cos² t)) dt,  from 0 to asin(correlation).

    Args:
        a: The chances of A.
        b: The chances of B, one for each of those.
        correlation: That of the two normals.
    """
    x = _finite_quantile(a)[:, None]
    y = _finite_quantile(b)[:, None]
    half_range = asin(correlation) / 2
    angles = half_range * (_GAUSS_NODES + 1)
    density = np.exp((2 * x * y * np.sin(angles) - x**2 - y**2) / (2 * np.cos(angles) ** 2))
    return (density * _GAUSS_WEIGHTS).sum(axis=1) * half_range / (2 * pi)


def _finite_quantile(chances: Floats) -> Floats:
    return ndtri(np.clip(chances, 1e-300, 1 - 1e-16))


def scores_of(chances: Floats) -> Floats:
    """Return the normal score of each two-sided p-value."""
    return np.abs(ndtri(np.clip(np.asarray(chances, float), _LEAST_CHANCE, 1) / 2))


@helper
def score_of(chance: float) -> float:
    """Return one of `scores_of` inside a kernel, where SciPy cannot be called.

    This is Newton's method for log erfc(z / √2) = log chance.
    """
    target = log(min(max(chance, _LEAST_CHANCE), 1.0))
    z = sqrt(-2 * target)
    for _ in range(_NEWTON_STEPS):
        tail = erfc(z / sqrt(2))
        z += (log(tail) - target) * tail * sqrt(pi / 2) * exp(z * z / 2)
    return max(z, 0.0)


@dataclass(frozen=True, eq=False)
class NormalTail(Tail):
    """The size of a normal variable with mean 0. Between its steps, `p` is exact."""

    deviation: float

    @classmethod
    def of(cls, deviation: float) -> Self:
        """Return the tail for this standard deviation, down to `DEPTH`."""
        chances = np.maximum(np.append(1, rungs()), DEPTH)
        return cls(read_only(scores_of(chances) * deviation), read_only(chances), deviation)

    def p(self, strength: ArrayLike) -> Floats:
        scores = np.atleast_1d(np.maximum(strength, 0)) / self.deviation
        return np.maximum(2 * normal_tail(scores), DEPTH)

"""The law of one pair as n grows, and the way from a moderate n to any larger one.

In the limit, tau, rho and xi are normal. D, R and tau*, each on its own scale, tend to

    Q - E Q,  where Q = Σ χ²_ij / (i j)²  over all i, j ≥ 1

and the χ² are independent, with one degree of freedom (Blum, Kiefer and Rosenblatt, 1961; Drton,
Han and Shi, 2020). A score in this file is a strength in units of its standard deviation.
"""

from functools import cache
from math import pi, sqrt

import numpy as np
from scipy.special import ndtri

from rankindep_cli._pairs.coefficients import COEFFICIENTS, null_variance
from rankindep_cli._runtime.arrays import Floats
from ..caching import read_only
from .steps import Tail, rungs

_Q_MEAN = pi**4 / 36
_Q_DEVIATION = sqrt(2) * pi**4 / 90
_LARGEST_PRODUCT = 200  # Terms of Q with a larger i j vary so little that their mean serves.
_PATH_STEP = 0.01  # Of the trapezoid rule.
_PATH_END = 8  # The integrand is negligible from here on.
_PATH_VERTEX = 0.45  # Just left of the generating function's first singularity, at 1/2.


def limit_tail(name: str, n: int) -> Tail:
    """Return the limit law, scaled to the coefficient's exact variance at n."""
    chances = rungs()
    return _from_scores(name, n, _limit_scores(name, chances), chances)


def extrapolated_tail(name: str, n: int, known: Tail, known_n: int) -> Tail:
    """Return the tail at n from the one at a smaller n.

    The score that is reached with a given chance is taken to be (Cornish and Fisher, 1938)

        z + skewness (z² - 1) / (6 √n) + excess / n,

    where z is its limit. Only xi has such a skewness. The known tail gives each chance's excess.

    Args:
        name: The coefficient.
        n: The number of rows wanted.
        known: The coefficient's tail at `known_n`.
        known_n: A smaller number of rows.
    """
    known = known.thinned()
    chances = known.chances[1:]
    known_scores = known.strengths[1:] / sqrt(null_variance(name, known_n))
    limit = _limit_scores(name, chances)
    skew = COEFFICIENTS[name].skewness * (limit**2 - 1) / 6
    excess = (known_scores - limit - skew / sqrt(known_n)) * known_n
    return _from_scores(name, n, limit + skew / sqrt(n) + excess / n, chances)


def _from_scores(name: str, n: int, scores: Floats, chances: Floats) -> Tail:
    strengths = np.maximum.accumulate(scores) * sqrt(null_variance(name, n))
    return Tail.of_quantiles(strengths, chances)


def _limit_scores(name: str, chances: Floats) -> Floats:
    """Return the scores that the limit law reaches with these chances."""
    if COEFFICIENTS[name].two_sided:
        return -ndtri(chances / 2)
    if not COEFFICIENTS[name].limit_scale:
        return -ndtri(chances)
    points, tail = chi_square_sum_tail()
    quantiles = np.interp(-np.log(chances), -np.log(tail), points)
    return (quantiles - _Q_MEAN) / _Q_DEVIATION


@cache
def chi_square_sum_tail() -> tuple[Floats, Floats]:
    """Return rising points q, and the chance that Q exceeds each.

    Q's moment generating function is M(s) = Π (1 - 2 s / (i j)²)^(-1/2), and

        P(Q > q) = 1/π ∫ Im[M(s) exp(-s q) s'(u) / s] du,  over u > 0.

    The path is the parabola s(u) = 0.45 + u²/2 + i u. Since it passes close to M's first
    singularity, the integrand is no larger than it need be, and tiny chances keep their precision.
    """
    products = np.arange(1, _LARGEST_PRODUCT + 1)
    terms = (products[:, None] % products == 0).sum(axis=1)  # How many (i, j) have each product.
    mean_of_rest = _Q_MEAN - (terms / products**2).sum()

    u = np.arange(_PATH_STEP / 2, _PATH_END, _PATH_STEP)
    s = _PATH_VERTEX + u**2 / 2 + 1j * u
    log_factors = np.log(1 - 2 * s[:, None] / products**2)
    log_generating = s * mean_of_rest - (log_factors * terms).sum(axis=1) / 2

    points = np.geomspace(0.75, 80, 300)  # From a chance of nearly 1 to one below `DEPTH`.
    integrand = np.exp(log_generating - points[:, None] * s) * (u + 1j) / s
    chances = integrand.imag.sum(axis=1) * _PATH_STEP / pi
    return read_only(points), read_only(chances)

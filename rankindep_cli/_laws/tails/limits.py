"""The law of one pair as n grows, and the way from a moderate n to any larger one."""

from functools import cache
from math import pi, sqrt

import numpy as np
from scipy.special import ndtri

from rankindep_cli._pairs.coefficients import COEFFICIENTS, null_variance
from rankindep_cli._runtime.arrays import Floats
from .steps import Tail, rungs


def limit_tail(name: str, n: int) -> Tail:
    """Return the limit law, scaled to the coefficient's exact variance at n."""
    chances = rungs()
    return _from_scores(name, n, _limit_scores(name, chances), chances)


def extrapolated_tail(name: str, n: int, known: Tail, known_n: int) -> Tail:
    """Return the tail at n from the one at a smaller n.

    A standardised quantile differs from its limit by a term in 1/n (Cornish and Fisher), once
    xi's skewness, which falls only as 1/sqrt(n), is taken out. The known tail gives that term.
    """
    known = known.thinned()
    chances = known.chances[1:]
    limit = _limit_scores(name, chances)
    skew = COEFFICIENTS[name].skewness * (limit**2 - 1) / 6
    scores = known.strengths[1:] / sqrt(null_variance(name, known_n))
    excess = scores - limit - skew / sqrt(known_n)
    return _from_scores(name, n, limit + skew / sqrt(n) + excess * known_n / n, chances)


def _from_scores(name: str, n: int, scores: Floats, chances: Floats) -> Tail:
    strengths = np.maximum.accumulate(scores) * sqrt(null_variance(name, n))
    return Tail.of_quantiles(strengths, chances)


def _limit_scores(name: str, chances: Floats) -> Floats:
    """Return the strengths, in standard deviations, that are reached with these chances."""
    if COEFFICIENTS[name].two_sided:
        return -ndtri(chances / 2)
    if not COEFFICIENTS[name].limit_scale:
        return -ndtri(chances)
    points, tail = chi_square_sum_tail()
    return (np.interp(-np.log(chances), -np.log(tail), points) - pi**4 / 36) / (
        sqrt(2) * pi**4 / 90
    )


@cache
def chi_square_sum_tail() -> tuple[Floats, Floats]:
    """Return points q and the chances that Σ χ²_ij / (i j)² exceeds them: D, R and tau*'s limit.

    This inverts the moment generating function by the trapezoid rule, along a parabola that
    passes just left of its first singularity, 1/2, so that tiny chances keep their precision.
    Terms with i j above 200 are replaced by their mean.
    """
    k = np.arange(1, 201)
    terms = (k[:, None] % k[None, :] == 0).sum(axis=1)  # The number of (i, j) with i j = k.
    rest = pi**4 / 36 - (terms / k**2).sum()
    u = np.arange(0.005, 8, 0.01)
    s = 0.45 + u**2 / 2 + 1j * u
    log_mgf = s * rest - (np.log(1 - 2 * s[:, None] / k**2) * terms).sum(axis=1) / 2
    points = np.geomspace(0.75, 80, 300)
    integrand = np.exp(log_mgf - points[:, None] * s) * (u + 1j) / s
    return points, integrand.imag.sum(axis=1) * 0.01 / pi

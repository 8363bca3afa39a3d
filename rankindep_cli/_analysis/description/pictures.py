"""A test's evidence on a scale that a reader can judge: its null laws, and what it could find."""

from math import isfinite, sqrt
from statistics import NormalDist

import numpy as np

from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._nulls.laws import Law, least_reaching
from rankindep_cli._nulls.statistics import Maximum, Part
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._runtime.arrays import Floats, Ints
from .details import NullPicture

_BARS = 30
_UNSEEN = 1e-3  # The chance that the bars leave out at either end.
_HUGE = float(np.finfo(np.float32).max)  # Beyond any statistic, and its square is still finite.

_POWER = 0.8
_TAUS = np.linspace(0, 1, 4001)  # Those among which the findable one is looked for.
# On a normal pair D, R and tau* need about this many times the tau that tau itself needs.
_UNSIGNED = 1.055


def picture(
    law: Law, part: Part, raw: Floats, alpha: float, *, by_own_laws: bool, with_bars: bool
) -> NullPicture:
    """Return one of a method's statistics against its null law.

    Args:
        law: The method's null law.
        part: The statistic, with its share of the level.
        raw: Its observed maximum or sum, as an array of one.
        alpha: The method's level.
        by_own_laws: Whether a pair's strength is a normal score, on its coefficient's scale.
        with_bars: Whether to work out the law's histogram too.
    """
    statistic = part.statistic

    def shown(raws: Floats) -> Floats:
        if not isinstance(statistic, Maximum):
            return statistic.statistic(raws, law.shape)
        if by_own_laws:
            return raws / sqrt(null_variance(statistic.coefficient, law.shape.n))
        return raws

    threshold = law.threshold(part, alpha)
    edges = _edges(law, part) if with_bars else np.empty(0)
    return NullPicture(
        coefficient=statistic.coefficient,
        kind=statistic.kind,
        is_score=by_own_laws or not isinstance(statistic, Maximum),
        observed=float(shown(raw)[0]),
        cutoff=float(shown(np.array([threshold]))[0]) if isfinite(threshold) else None,
        edges=shown(edges),
        shares=-np.diff(law.own_p(statistic, edges)),
    )


def _edges(law: Law, part: Part) -> Floats:
    """Return the edges of bars that cover nearly all the law, or none if it has no width."""

    def own_p(raws: Floats) -> Floats:
        return law.own_p(part.statistic, raws)

    least_p = float(own_p(np.array([_HUGE]))[0])
    low = least_reaching(own_p, 1 - _UNSEEN, law.shape)
    high = least_reaching(own_p, max(least_p, _UNSEEN), law.shape)
    if not low < high < np.inf:
        return np.empty(0)
    return np.linspace(low, high, _BARS + 1)


def findable_tau(name: str, level: float, kendall: Tail, bounds: Ints) -> float | None:
    """Return the tau of a normal pair whose own p-value reaches `level` four times in five.

    It solves tau - z sd(tau) = the critical tau, where z is the normal quantile of that power.

    Args:
        name: The coefficient that tests the pair.
        level: The p-value that one pair must reach.
        kendall: Tau's null law in all the rows.
        bounds: Where each group of rows starts, and the last one ends. Only its rows are compared.

    Returns:
        That tau, or None if not even a perfect relation would do.
    """
    sizes = np.diff(bounds)
    deviations = _deviations(_TAUS, sizes)
    [ungrouped] = _deviations(np.zeros(1), bounds[-1:])
    critical = kendall.critical(level) * (deviations[0] / ungrouped)
    if not critical <= 1:
        return None
    if not coefficient(name).two_sided:
        critical *= _UNSIGNED
    half_step = 2 / (sizes * (sizes - 1.0)).sum()
    surely_reached = np.maximum.accumulate(_TAUS - NormalDist().inv_cdf(_POWER) * deviations)
    return float(np.interp(critical - half_step, surely_reached, _TAUS))


def _deviations(taus: Floats, sizes: Ints) -> Floats:
    """Return the standard deviation of tau within groups of these sizes, for normal pairs.

    In one group of n rows, with the correlation r = sin(π tau / 2), the variance is (Esscher, 1924)

        (1 - tau² + 2 (n - 2) (1/9 - (2/π asin(r / 2))²)) / C(n, 2).
    """
    couples = sizes * (sizes - 1.0) / 2
    sharing_a_row = 2 * (couples * (sizes - 2)).sum()
    covariance = 1 / 9 - (2 / np.pi * np.arcsin(np.sin(np.pi / 2 * taus) / 2)) ** 2
    variances = couples.sum() * (1 - taus**2) + sharing_a_row * covariance
    return np.sqrt(np.maximum(variances, 0)) / couples.sum()

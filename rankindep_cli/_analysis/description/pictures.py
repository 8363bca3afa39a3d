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
_SURE = NormalDist().inv_cdf(0.8)
# On a normal pair D, R and tau* need about this many times the tau that tau itself needs.
_UNSIGNED = 1.055


def picture(
    law: Law, part: Part, raw: Floats, alpha: float, *, by_own_laws: bool, with_bars: bool
) -> NullPicture:
    statistic, threshold = part.statistic, law.threshold(part, alpha)

    def shown(raws: Floats) -> Floats:
        if not isinstance(statistic, Maximum):
            return statistic.statistic(raws, law.shape)
        deviation = sqrt(null_variance(statistic.coefficient, law.shape.n))
        return raws / deviation if by_own_laws else raws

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
    def own_p(raws: Floats) -> Floats:
        return law.own_p(part.statistic, raws)

    least_p = float(own_p(np.array([np.finfo(np.float32).max], float))[0])
    low, high = (least_reaching(own_p, level, law.shape) for level in (0.999, max(least_p, 1e-3)))
    return np.linspace(low, high, _BARS + 1) if low < high < np.inf else np.empty(0)


def findable_tau(name: str, level: float, kendall: Tail, bounds: Ints) -> float | None:
    """Return the tau of a normal pair whose own p-value reaches `level` four times in five.

    `kendall` is tau's null law in all the rows, and only rows between two `bounds` are compared.
    Return None if not even a perfect relation would do.
    """
    taus, sizes = np.linspace(0, 1, 4001), np.diff(bounds)
    deviations, ungrouped = _deviations(taus, sizes), _deviations(taus[:1], bounds[-1:])[0]
    needed = kendall.critical(level) * (deviations[0] / ungrouped)
    if not needed <= 1:
        return None
    needed *= 1 if coefficient(name).two_sided else _UNSIGNED
    needed -= 2 / (sizes * (sizes - 1.0)).sum()  # Half a step of tau.
    return float(np.interp(needed, np.maximum.accumulate(taus - _SURE * deviations), taus))


def _deviations(taus: Floats, sizes: Ints) -> Floats:
    """Return the standard deviation of tau within groups of normal pairs, by Esscher's formula."""
    pairs = sizes * (sizes - 1.0) / 2
    shared = 1 / 9 - (2 / np.pi * np.arcsin(np.sin(np.pi / 2 * taus) / 2)) ** 2
    variances = pairs.sum() * (1 - taus**2) + 2 * (pairs * (sizes - 2)).sum() * shared
    return np.sqrt(np.maximum(variances, 0)) / pairs.sum()

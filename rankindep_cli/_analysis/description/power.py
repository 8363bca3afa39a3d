"""How strong one pair would have to be, to be found four times in five."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.coefficients import coefficient

_SURE = NormalDist().inv_cdf(0.8)
# On a normal pair D, R and tau* need about this many times the tau that tau itself needs.
_UNSIGNED = 1.055


def findable_tau(name: str, level: float, kendall: Tail, bounds: NDArray[np.int64]) -> float | None:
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


def _deviations(taus: Floats, sizes: NDArray[np.int64]) -> Floats:
    """Return the standard deviation of tau within groups of normal pairs, by Esscher's formula."""
    pairs = sizes * (sizes - 1.0) / 2
    shared = 1 / 9 - (2 / np.pi * np.arcsin(np.sin(np.pi / 2 * taus) / 2)) ** 2
    variances = pairs.sum() * (1 - taus**2) + 2 * (pairs * (sizes - 2)).sum() * shared
    return np.sqrt(np.maximum(variances, 0)) / pairs.sum()

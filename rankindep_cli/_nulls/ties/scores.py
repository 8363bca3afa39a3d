"""Normal scores of p-values, by which pairs with different null laws are compared."""

from math import erfc, exp, log, pi, sqrt
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Floats
from rankindep_cli._pairs.kernels.jit import helper, kernel


def scores_of(chances: Floats) -> Floats:
    """Return the z that the size of a standard normal exceeds with each chance."""
    out = np.empty(len(chances))
    _scores_of(np.ascontiguousarray(chances), out)
    return out


@helper
def score_of(chance: float) -> float:
    """Newton's method on the log of the chance, to the last bits."""
    target = log(min(max(chance, 1e-280), 1.0))
    z = sqrt(-2 * target)
    for _ in range(5):
        tail = erfc(z / sqrt(2))
        z += (log(tail) - target) * tail * sqrt(pi / 2) * exp(z * z / 2)
    return max(z, 0.0)


@kernel
def _scores_of(chances: Any, out: Any) -> None:
    for k in range(len(chances)):
        out[k] = score_of(chances[k])

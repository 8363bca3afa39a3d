"""A pair's own p-value by the normal approximation, for ties kept and scores of one's own."""

from math import perm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.distributions import normal_tail
from rankindep_cli._nulls.tails.steps import DEPTH
from rankindep_cli._pairs.aggregates import Columns
from rankindep_cli._pairs.coefficients import COEFFICIENTS


def tied_p(
    columns: Columns, name: str, a: NDArray[Any], b: NDArray[Any], strengths: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the two-sided normal p-values, and which are bounds.

    Over all shuffles, rho's variance does not depend on the ties, and tau-b's is Daniels's.
    """
    n = columns.ranks.shape[2]
    variance: Any = COEFFICIENTS[name].variance(n)
    if name == "tau" and n > 2:
        shared = (n + 1) / 3 * columns.untied["rho"] / columns.untied["tau"] - 1
        variance = 4 * shared[a] * shared[b] / perm(n, 3) + 2 / perm(n, 2)
    return normal_p(strengths, variance)


def normal_p(strengths: Floats, variance: Any) -> tuple[Floats, NDArray[np.bool_]]:
    p = 2 * normal_tail(strengths / np.sqrt(variance))
    return np.maximum(p, DEPTH), p < DEPTH

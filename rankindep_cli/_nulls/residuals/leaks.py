"""The correlations that the error of the rows' sizes gives to unrelated variables.

That error reaches a variable by its slope u, so two variables have the correlation u h' + h u'.
Each h is set so that the variable's products with all the others, weighted by their slopes, add up
to what that predicts. Plainly related pairs are left out of the sums, as in SparCC (Friedman and
Alm, 2012), or each would be spread over its variables' other pairs.
"""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats

_HEAVIEST = 2  # Times a typical slope.
_PLAIN = 5.5  # The z of a pair that is left out. It is beyond any cut-off for so few variables.
_FEW = 500  # Among more variables, no pair is a noticeable part of a sum.
_ROUNDS = 8


def leaks_of(slopes: Floats, scores: NDArray, variances: NDArray) -> Floats:
    """Take the trend scores and their variances, `[variable, row]`. Return u and h."""
    weights = np.minimum(slopes, _HEAVIEST * np.median(slopes[slopes >= slopes.mean() / 2]))
    own = variances.mean(axis=1) * weights
    if not (whole := own @ slopes) > 0:
        return np.zeros((2, len(slopes)))
    scale = whole / (variances @ (weights * slopes @ variances) + 1e-9)
    rest = np.maximum(whole - 2 * own * slopes, whole / 4)

    def solve(sums: Floats) -> Floats:
        shared = own @ (sums * scale / rest) / (1 + own @ (slopes / rest))
        return np.asarray((sums * scale - slopes * shared) / rest)

    sums = scores @ (weights @ scores) - weights * np.square(scores).sum(axis=1)
    found = solve(sums)
    if len(slopes) <= _FEW:
        products, information = (each @ each.T.astype(float) for each in (scores, variances))
        for step in range(1, _ROUNDS + 1):
            excess = products - (np.outer(slopes, found) + np.outer(found, slopes)) * information
            np.fill_diagonal(excess, 0)
            z = np.abs(excess) / np.sqrt(information + 1e-9)
            # The strongest go first: in many rows, what they spread makes other pairs look plain.
            is_plain = z > max(_PLAIN, z.max() / 2**step)
            found = solve(sums - np.where(is_plain, excess, 0) @ weights)
    return np.array([slopes, found])

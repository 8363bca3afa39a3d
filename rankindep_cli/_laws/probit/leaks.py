"""The correlation that the error in the rows' sizes gives to variables that are unrelated."""

from typing import Any

import numpy as np

from rankindep_cli._data.ranking import chunks
from rankindep_cli._runtime.arrays import Floats

_HEAVIEST = 2  # Times a typical slope.
_PLAIN = 5.5  # The z of a pair that is left out. It is beyond any cut-off for so few variables.
_FEW = 500  # Among more variables, no pair is a noticeable part of a sum.
_ROUNDS = 8
_DOUBT = 4  # Times its estimate, the most that the variance of the sizes' error is taken to be.


def leaks_of(slopes: Floats, scores: Any, variances: Any, error: float) -> Floats:
    """Return u and h, where the sizes' error gives unrelated variables the correlation u h' + h u'.

    That error reaches a variable by its slope u. Each h is set so that the products of its trend
    scores with all the others', weighted by their slopes, add up to what that predicts. Plainly
    related pairs are left out of the sums, as in SparCC (Friedman and Alm, 2012), or each would be
    spread over its variables' other pairs.

    That is like measuring each variable against the weighted mean of all, which real relations can
    move too. So the mean counts only as far as the sizes' `error` explains it, and the third row
    scales back a variable whose spread it would raise.
    """
    weights = np.minimum(slopes, _HEAVIEST * np.median(slopes[slopes >= slopes.mean() / 2]))
    with_all, means, _ = _moments(variances, weights * slopes)
    own = means * weights
    if not (whole := own @ slopes) > 0:
        return np.outer([0, 0, 1], np.ones(len(slopes)))
    scale = whole / (with_all + 1e-9)
    rest = np.maximum(whole - 2 * own * slopes, whole / 4)

    def solve(sums: Floats) -> Floats:
        shared = own @ (sums * scale / rest) / (1 + own @ (slopes / rest))
        return np.asarray((sums * scale - slopes * shared) / rest)

    with_all, _, squares = _moments(scores, weights)
    spread, expected = weights @ with_all, scores.shape[1] * error * whole**2 + weights**2 @ squares
    trust = (_DOUBT * expected / spread) ** 2 if spread > _DOUBT * expected else 1.0
    found = solve(sums := trust * with_all - weights * squares)
    if len(slopes) <= _FEW:
        products, information = map(_products, (scores, variances))
        for step in range(1, _ROUNDS + 1):
            excess = products - (np.outer(slopes, found) + np.outer(found, slopes)) * information
            np.fill_diagonal(excess, 0)
            z = np.abs(excess) / np.sqrt(information + 1e-9)
            # The strongest go first: in many rows, what they spread makes other pairs look plain.
            is_plain = z > max(_PLAIN, z.max() / 2**step)
            found = solve(sums - trust * np.where(is_plain, excess, 0) @ weights)
    pulls = trust * slopes * means / whole
    growth = pulls * (pulls * spread - 2 * with_all) / (squares + 1e-9)
    return np.array([slopes, found, (1 + np.maximum(growth, 0)) ** -0.5])


def _moments(values: Any, weights: Floats) -> Floats:
    """Return each variable's product with the weighted sum of all, its mean, and its squares."""
    total = sum(weights[part] @ values[part] for part in chunks(values))
    runs = (values[part] for part in chunks(values))
    return np.hstack([[run @ total, run.mean(axis=1), np.square(run).sum(axis=1)] for run in runs])


def _products(values: Any) -> Floats:
    step = 1 + (1 << 24) // values.shape[1]
    parts = [slice(first, first + step) for first in range(0, len(values), step)]
    runs = (values[part].astype(float) for part in parts)
    return np.block([[run @ values[part].T for part in parts] for run in runs])

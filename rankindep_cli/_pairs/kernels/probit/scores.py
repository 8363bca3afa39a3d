"""A cell's two scores under its variable's fit, and their law.

The trend score is the mean of the normal error e, given the cell's level. The bend score is that of
-exp(-e²/2), less its regression on the trend score, so a variable with two levels has none. Both
have mean 0 in every row. A cell is named by its flat place in the fit.
"""

from math import erfc, exp, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Mask
from ..jit import helper, kernel
from .fitting import FAR

MOST_ERROR = 3.0  # A trend score stops here, so that two outliers in one row prove little.
BEND_SCALE = 3.6  # Gives an untied variable's bend score a variance of about 1.
RIDGE = 0.05  # Of a projection, in rows of information.
# Up to this skewness and kurtosis of its cells, a variable's weighted sums are taken as normal.
_NEARLY_NORMAL = (0.25, 0.4)


class Fit(NamedTuple):
    """Each variable's ordinal probit, from `fitting.fit`, and what `score` adds.

    A row here may stand for many rows of the data that have the same terms, group and level.

    Attributes:
        bounds: Where each group starts, and the last one ends.
        levels: `[variable, row]`, from 0, with -1 at a gap.
        counts: How many of the data's cells each stands for.
        basis: `[which, term, row]`.
        bases: For each variable, which basis serves its mean, and which its spread.
        terms: How many of the first terms of each it takes.
        scores: `[trend or bend, variable, row]`, less their regression on the basis and groups.
        variances: Those of the scores, under the fit. Both are 0 at a gap.
        is_normal: `[trend or bend, variable]`, whether sums of the scores are nearly normal.
        log_chances: For each variable, that of all its levels together.
    """

    bounds: Ints
    levels: NDArray[np.int8]
    counts: NDArray[np.float32]
    basis: Floats
    bases: Ints
    terms: Ints
    cuts: Floats
    means: NDArray[np.float32]
    scales: NDArray[np.float32]
    scores: NDArray[np.float32]
    variances: NDArray[np.float32]
    is_normal: Mask
    log_chances: Floats


@helper
def row_law(cuts: Any, mean: float, scale: float, law: Any) -> int:
    """Set `law[:, level]` to the trend score, the bend score and the chance. Count the levels."""
    below = density = narrow = trend = bend = 0.0
    count = 0
    while cuts[count] < FAR:
        end = (cuts[count + 1] - mean) / scale
        upto = narrower = 1.0 * (end > 0)
        height = 0.0
        if abs(end) < 7:
            upto, narrower = erfc(-end / sqrt(2)) / 2, erfc(-end) / 2
            height = exp(-end * end / 2) / sqrt(2 * pi)
        chance = upto - below if upto - below > 1e-10 else 0.0
        error = (density - height) / chance if chance else end
        law[0, count] = min(max(error, -MOST_ERROR), MOST_ERROR)
        law[1, count] = BEND_SCALE * (narrow - narrower) / (chance * sqrt(2)) if chance else 0.0
        law[2, count] = chance
        trend, bend = trend + chance * law[0, count], bend + chance * law[1, count]
        below, density, narrow, count = upto, height, narrower, count + 1
    variance = covariance = 0.0
    for level in range(count):
        law[0, level] -= trend
        variance += law[2, level] * law[0, level] ** 2
        covariance += law[2, level] * law[0, level] * law[1, level]
    for level in range(count):
        law[1, level] -= bend + law[0, level] * covariance / max(variance, 1e-6)
        law[1, level] *= count > 2
    return count


@helper
def centre(values: Any, weights: Any, bounds: Any) -> None:
    """Take each group's weighted mean out of the values."""
    for group in range(len(bounds) - 1):
        total, weight = 0.0, 1e-12
        for row in range(bounds[group], bounds[group + 1]):
            total, weight = total + weights[row] * values[row], weight + weights[row]
        for row in range(bounds[group], bounds[group + 1]):
            values[row] -= total / weight


@helper
def project(values: Any, weights: Any, bounds: Any, axes: Any, count: int) -> None:
    """Take the groups and the first `count` axes out of the values, by weighted least squares."""
    centre(values, weights, bounds)
    for k in range(count):
        total = 0.0
        for row in range(len(values)):
            total += weights[row] * axes[k, row] * values[row]
        for row in range(len(values)):
            values[row] -= total * axes[k, row]


@helper
def make_axes(fit: Any, j: int, kind: int, rows: Any, weights: Any, bounds: Any, axes: Any) -> int:
    """Make a variable's terms orthonormal under these weights, within the groups. Count them."""
    count = max(fit.terms[j, 0], fit.terms[j, kind])
    for k in range(count):
        for row in range(len(rows)):
            axes[k, row] = fit.basis[fit.bases[j, kind], k, rows[row]]
        project(axes[k], weights, bounds, axes, k)
        norm = RIDGE
        for row in range(len(weights)):
            norm += weights[row] * axes[k, row] ** 2
        for row in range(len(weights)):
            axes[k, row] /= sqrt(norm)
    return count


@kernel
def score(fit: Any) -> None:
    """Fill in the `scores`, `variances` and `is_normal`."""
    p, n = fit.levels.shape
    law, axes = np.empty((3, fit.cuts.shape[1])), np.empty(fit.basis.shape[1:])
    ratios, variances, weights = np.empty((2, n)), np.empty((2, n)), np.empty(n)
    moments, count = np.empty((2, 3)), 0
    for j in range(p):
        moments[:], rows, last = 0, 0.0, (np.float32(0), np.float32(0))
        for row in range(n):
            level, times = fit.levels[j, row], fit.counts[j, row]
            if last != (fit.means[j, row], fit.scales[j, row]):
                last = fit.means[j, row], fit.scales[j, row]
                count = row_law(fit.cuts[j], last[0], last[1], law)
            rows += times
            for kind in range(2):
                second = third = fourth = 0.0
                for k in range(count if level >= 0 else 0):
                    square = law[2, k] * law[kind, k] ** 2
                    second, third = second + square, third + square * law[kind, k]
                    fourth += square * law[kind, k] ** 2
                variances[kind, row] = second + 1e-12 * (level >= 0)
                ratios[kind, row] = law[kind, level] / (second + 1e-12) if level >= 0 else 0.0
                moments[kind, 0] += times * second
                moments[kind, 1] += times * abs(third)
                moments[kind, 2] += times * (fourth - 3 * second**2)
        for kind in range(2):
            for row in range(n):
                weights[row] = variances[kind, row] * fit.counts[j, row]
            used = make_axes(fit, j, kind, np.arange(n), weights, fit.bounds, axes)
            project(ratios[kind], weights, fit.bounds, axes, used)
            for row in range(n):
                fit.scores[kind, j, row] = ratios[kind, row] * variances[kind, row]
                fit.variances[kind, j, row] = variances[kind, row]
            second = moments[kind, 0] / rows
            fit.is_normal[kind, j] = (
                moments[kind, 1] / rows <= _NEARLY_NORMAL[0] * second**1.5
                and moments[kind, 2] / rows <= _NEARLY_NORMAL[1] * second**2
            )

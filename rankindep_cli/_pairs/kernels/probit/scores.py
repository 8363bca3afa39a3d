"""A cell's two scores under its variable's fit, and their law.

The trend score is the mean of the normal error e, given the cell's level. The bend score is that of
-exp(-e²/2), less its regression on the trend score, so a variable with two levels has none. Both
have mean 0 in every row. A cell is named by its flat place in the fit.
"""

from math import erfc, exp, pi, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Mask, Singles
from ..jit import helper, kernel

FAR = 1e6  # The outermost cuts.
MOST_ERROR = 3.0  # A trend score stops here, so that two outliers in one row prove little.
BEND_SCALE = 3.6  # Gives an untied variable's bend score a variance of about 1.
RIDGE = 0.05  # Of a projection, in rows of information.

TREND, BEND, CHANCE = range(3)  # The two kinds of score, and with the third the rows of a law.
MEAN, SPREAD = range(2)  # The roles of a term.

# Up to this skewness and kurtosis of its cells, a variable's weighted sums are taken as normal.
_MOST_SKEWNESS = 0.25
_MOST_KURTOSIS = 0.4
_SECOND, _THIRD, _FOURTH = range(3)  # The cumulants behind those.

_NO_TAIL = 7  # Beyond so many standard deviations, the normal tail is taken as 0.
_NO_CHANCE = 1e-10  # A smaller one is mostly rounding.
_LEAST_VARIANCE = 1e-12  # Every cell but a gap has this much.


class Fit(NamedTuple):
    """Each variable's ordinal probit, from `fitting.fit`, and what `score` adds.

    A row here may stand for many rows of the data that have the same terms, group and level.

    Attributes:
        bounds: Where each group starts, and the last one ends.
        levels: `[variable, row]`, from 0, with -1 at a gap.
        counts: How many of the data's cells each stands for.
        basis: `[term, row]`.
        places: `[variable, role, k]`, the place in the basis of the k-th term that it takes.
        terms: `[variable, role]`, how many those are.
        cuts: `[variable, :]`: `-FAR`, the cuts between its levels, and then `FAR`.
        means, scales: `[variable, row]`, the fitted μ and σ.
        scores: `[trend or bend, variable, row]`, less their regression on the basis and groups.
        variances: Those of the scores, under the fit. Both are 0 at a gap.
        is_normal: `[trend or bend, variable]`, whether sums of the scores are nearly normal.
        log_chances: For each variable, that of all its levels together.
    """

    bounds: Ints
    levels: NDArray[np.int8]
    counts: Singles
    basis: Floats
    places: Ints
    terms: Ints
    cuts: Floats
    means: Singles
    scales: Singles
    scores: Singles
    variances: Singles
    is_normal: Mask
    log_chances: Floats


def score(fit: Fit) -> None:
    """Fill in the `scores`, `variances` and `is_normal` of a fit that `fitting.fit` has been over.

    A score s of variance v is stored as v times the residual of s / v, in a regression with the
    weights v. All is computed in float64 and stored in float32, at any n.
    """
    p, n = fit.levels.shape
    law = np.empty((3, fit.cuts.shape[1]))
    axes = np.empty((fit.terms.sum(axis=1).max(initial=0), n))
    ratios, variances = np.empty((2, 2, n))
    weights = np.empty(n)
    cumulants = np.zeros((3, 2, p))
    _score(fit, np.arange(n), law, axes, ratios, variances, weights, cumulants)

    with np.errstate(invalid="ignore", divide="ignore"):
        variance, third, fourth = cumulants / fit.counts.sum(axis=1, dtype=float)
    is_symmetric = third <= _MOST_SKEWNESS * variance**1.5
    fit.is_normal[:] = is_symmetric & (fourth <= _MOST_KURTOSIS * variance**2)


@kernel
def _score(
    fit: Fit,
    every_row: Ints,
    law: Floats,
    axes: Floats,
    ratios: Floats,
    variances: Floats,
    weights: Floats,
    cumulants: Floats,
) -> None:
    """Fill in the scores and their variances, and add to `cumulants[order, kind, variable]`.

    `every_row` numbers the rows. The other arguments are room for one variable.
    """
    p, n = fit.levels.shape
    for j in range(p):
        _raw_scores(fit, j, law, ratios, variances, cumulants)
        for kind in range(2):
            for row in range(n):
                weights[row] = variances[kind, row] * fit.counts[j, row]
            used = make_axes(fit, j, kind, every_row, weights, fit.bounds, axes)
            project(ratios[kind], weights, fit.bounds, axes, used)
            for row in range(n):
                fit.scores[kind, j, row] = ratios[kind, row] * variances[kind, row]
                fit.variances[kind, j, row] = variances[kind, row]


@helper
def _raw_scores(
    fit: Fit, j: int, law: Floats, ratios: Floats, variances: Floats, cumulants: Floats
) -> None:
    """Score variable j's rows before any regression.

    Args:
        fit, j: The fit, and the variable.
        law: Room for `row_law`.
        ratios, variances: `[kind, row]`. They receive s / v and v.
        cumulants: As for `_score`. Each cell's are added, the third without its sign.
    """
    levels = 0
    mean = scale = np.float32(0)
    for row in range(fit.levels.shape[1]):
        if mean != fit.means[j, row] or scale != fit.scales[j, row]:  # Like rows share a law.
            mean = fit.means[j, row]
            scale = fit.scales[j, row]
            levels = row_law(fit.cuts[j], mean, scale, law)
        level = fit.levels[j, row]
        times = fit.counts[j, row]
        for kind in range(2):
            if level < 0:
                variances[kind, row] = ratios[kind, row] = 0
                continue
            second = third = fourth = 0.0
            for k in range(levels):
                square = law[CHANCE, k] * law[kind, k] ** 2
                second += square
                third += square * law[kind, k]
                fourth += square * law[kind, k] ** 2
            variances[kind, row] = second + _LEAST_VARIANCE
            ratios[kind, row] = law[kind, level] / variances[kind, row]
            cumulants[_SECOND, kind, j] += times * second
            cumulants[_THIRD, kind, j] += times * abs(third)
            cumulants[_FOURTH, kind, j] += times * (fourth - 3 * second**2)


@helper
def row_law(cuts: Floats, mean: np.float32, scale: np.float32, law: Floats) -> int:
    """Set `law[:, level]` to the trend score, the bend score and the chance. Count the levels.

    Between the ends a and b of a level, the integral of e φ(e) is φ(a) - φ(b), and that of
    exp(-e²/2) φ(e) is (Φ(√2 b) - Φ(√2 a)) / √2.
    """
    chance_below = narrow_below = density_below = 0.0  # Φ(a), Φ(√2 a) and φ(a).
    mean_trend = mean_bend = 0.0
    count = 0
    while cuts[count] < FAR:
        end = (cuts[count + 1] - mean) / scale
        if abs(end) < _NO_TAIL:
            chance_upto = erfc(-end / sqrt(2)) / 2
            narrow_upto = erfc(-end) / 2
            density = exp(-end * end / 2) / sqrt(2 * pi)
        else:
            chance_upto = narrow_upto = 1.0 if end > 0 else 0.0
            density = 0.0
        chance = chance_upto - chance_below
        if chance > _NO_CHANCE:
            error = (density_below - density) / chance
            bend = BEND_SCALE * (narrow_below - narrow_upto) / (chance * sqrt(2))
        else:
            chance = bend = 0.0
            error = end
        trend = min(max(error, -MOST_ERROR), MOST_ERROR)
        law[TREND, count] = trend
        law[BEND, count] = bend
        law[CHANCE, count] = chance
        mean_trend += chance * trend
        mean_bend += chance * bend
        chance_below = chance_upto
        narrow_below = narrow_upto
        density_below = density
        count += 1

    variance = covariance = 0.0
    for level in range(count):
        law[TREND, level] -= mean_trend
        variance += law[CHANCE, level] * law[TREND, level] ** 2
        covariance += law[CHANCE, level] * law[TREND, level] * law[BEND, level]
    for level in range(count):
        if count > 2:
            law[BEND, level] -= mean_bend + law[TREND, level] * covariance / max(variance, 1e-6)
        else:
            law[BEND, level] = 0
    return count


@helper
def make_axes(
    fit: Fit, j: int, kind: int, rows: Ints, weights: Floats, bounds: Ints, axes: Floats
) -> int:
    """Make a variable's terms orthonormal within the groups, by Gram and Schmidt. Count them.

    Args:
        fit, j: The fit, and the variable.
        kind: A trend score takes the terms of the mean, and a bend score those of the spread too.
        rows: The fit's rows to take the terms from.
        weights, bounds: Their weights and groups.
        axes: `[term, row]`, which receives them.
    """
    count = 0
    for role in range(kind + 1):
        for place in fit.places[j, role, : fit.terms[j, role]]:
            if role == SPREAD and _is_among(place, fit.places[j, MEAN]):
                continue
            for row in range(len(rows)):
                axes[count, row] = fit.basis[place, rows[row]]
            project(axes[count], weights, bounds, axes, count)
            norm = RIDGE
            for row in range(len(weights)):
                norm += weights[row] * axes[count, row] ** 2
            for row in range(len(weights)):
                axes[count, row] /= sqrt(norm)
            count += 1
    return count


@helper
def _is_among(place: int, places: Ints) -> bool:
    for other in places:  # noqa: SIM110
        if other == place:
            return True
    return False


@helper
def project(values: Floats, weights: Floats, bounds: Ints, axes: Floats, count: int) -> None:
    """Take the groups and the first `count` axes out of the values, by weighted least squares."""
    for group in range(len(bounds) - 1):
        total = 0.0
        weight = _LEAST_VARIANCE
        for row in range(bounds[group], bounds[group + 1]):
            total += weights[row] * values[row]
            weight += weights[row]
        for row in range(bounds[group], bounds[group + 1]):
            values[row] -= total / weight
    for k in range(count):
        along = 0.0
        for row in range(len(values)):
            along += weights[row] * axes[k, row] * values[row]
        for row in range(len(values)):
            values[row] -= along * axes[k, row]

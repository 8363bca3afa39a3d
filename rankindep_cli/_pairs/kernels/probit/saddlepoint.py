"""The normal score of Σ a s, where one variable's scores a are fixed and the other's s are random.

Each s is an independent draw from its own row's fitted law, so the sum has an exact cumulant
function (Niu, Ray Choudhury and Katsevich). docs/reference/formulas.md has the steps.
"""

from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Ranks
from ..jit import helper, kernel
from .scores import CHANCE, MEAN, Fit, make_axes, project, row_law

LOST_ROWS = 2.5  # Beside the basis's terms. With it, a normal correlation's z is nearly Student's.
LEAST_TILTED = 0.5  # Nearer the mean than this plain z, a saddlepoint is unstable, and not needed.

_LIGHTEST = 1.5  # The most that a saddlepoint's z is of the plain one. A Poisson count's 0 has √2.
_NO_VARIANCE = 1e-6  # Of a sum whose fixed scores the terms explain entirely.
_MOST_STEPS = 30
_CLOSE = 0.01  # From a squared miss of so many variances, one linear step ends the search.
_MOST_TILT = 40  # Of the largest factor. The total is then at the end of the support.
_MOST_EXPONENT = 600.0  # Sums of such exponentials are still finite.


class Side(NamedTuple):
    """One side of some pairs.

    Attributes:
        cells: `[column, row]`, flat places in the fit, with -1 at a gap.
        kind: Which of their scores, `TREND` or `BEND`.
        columns: Each pair's column of the cells.
    """

    cells: Ranks
    kind: int
    columns: Indices


class Laws(NamedTuple):
    """The law of each row's random score.

    Attributes:
        tables: `[law, :, level]`, as `row_law` writes them.
        of_row: Each row's law.
        kind: Which score.
        levels: The number of levels.
    """

    tables: Floats
    of_row: Ints
    kind: int
    levels: int


class _Rows(NamedTuple):
    """Room for one pair, with a number for each row.

    Attributes:
        places: The random column's row in the fit.
        seen, variances: Its score s, and that score's variance. Both are 0 at a gap.
        factors: The fixed column's score a.
        times: How many draws of s the row stands for.
        weights: Their total variance.
    """

    places: Ints
    seen: Floats
    variances: Floats
    factors: Floats
    times: Floats
    weights: Floats


class _Sums(NamedTuple):
    """Σ a s, its variance by the fit and by each group's observed spread, and Σ a² Σ s²."""

    total: float
    variance: float
    observed: float
    norms: float


@kernel
def own_scores(
    fit: Fit, bounds: Ints, random: Side, fixed: Side, least: float, is_pooled: bool, out: Floats
) -> None:
    """Compute the signed normal score of each pair's Σ a s, at any n.

    It is an approximation: the plain z if the random scores are nearly normal, and otherwise a
    saddlepoint's, in either case with Student's allowance for few rows.

    Args:
        fit: That of all the variables.
        bounds: The groups of the cells' rows.
        random: The side of s. Pairs with the same column here should be neighbours.
        fixed: The side of a.
        least: A score that cannot reach this is left rough.
        is_pooled: Whether the cells are the fit's own rows, each of which stands for many. Their
            counts say nothing of the sum, and the rows are too many for the terms to matter.
        out: It comes with what is to be added to each sum, or with all of the sum if `is_pooled`.
            It receives the scores.
    """
    cells, kind, columns = random
    fixed_cells, fixed_kind, fixed_columns = fixed
    n = cells.shape[1]
    rows = _Rows(
        np.empty(n, np.int64), np.empty(n), np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    )
    axes = np.empty((2 * fit.places.shape[2], n))  # Enough for the terms of both roles.
    tables = np.empty((n, 3, fit.cuts.shape[1]))
    law_of_row = np.empty(n, np.int64)
    j = used_axes = levels = 0
    for pair in range(len(columns)):
        if pair == 0 or columns[pair] != columns[pair - 1]:
            j = _take_random(fit, cells[columns[pair]], kind, is_pooled, rows)
            levels = 0  # Its laws are found when they are first needed.
            if not is_pooled:
                used_axes = make_axes(fit, j, kind, rows.places, rows.variances, bounds, axes)

        i, shared = _take_fixed(fit, fixed_cells[fixed_columns[pair]], fixed_kind, is_pooled, rows)
        project(rows.factors, rows.weights, bounds, axes, used_axes)
        sums = _add_up(rows, bounds)
        total = out[pair] if is_pooled else out[pair] + sums.total
        free = shared - (len(bounds) - 2)
        left = free - max(fit.terms[i, MEAN], fit.terms[j, MEAN]) - LOST_ROWS
        if sums.variance < _NO_VARIANCE or left <= 0 or total == 0:
            out[pair] = 0
            continue

        r_squared = total * total / sums.norms
        if fit.is_normal[kind, j]:
            z = abs(total) / sqrt(sums.observed + 1e-9)
        else:
            z = abs(total) / sqrt(sums.variance)
            shrink = sqrt(sums.variance / max(sums.variance, sums.observed))
            at_most = _LIGHTEST * z * shrink
            if z > LEAST_TILTED and _in_few_rows(at_most, free, left, r_squared) >= least:
                if levels == 0:
                    levels = _find_laws(fit, j, rows.places, tables, law_of_row)
                laws = Laws(tables, law_of_row, kind, levels)
                z = saddlepoint(rows.factors, rows.times, laws, total, sums.variance)
            z *= shrink
        out[pair] = np.sign(total) * _in_few_rows(z, free, left, r_squared)


@helper
def _variable(cells: Ranks, rows_of_fit: int) -> int:
    """Return the variable that a column's cells belong to."""
    for row in range(len(cells)):
        if cells[row] >= 0:
            return cells[row] // rows_of_fit
    return 0


@helper
def _take_random(fit: Fit, cells: Ranks, kind: int, is_pooled: bool, rows: _Rows) -> int:
    """Fill in the `places`, `seen` and `variances` of a random column. Return its variable."""
    j = _variable(cells, fit.levels.shape[1])
    first_cell = j * fit.levels.shape[1]
    for row in range(len(cells)):
        place = max(cells[row] - first_cell, 0)
        has_value = cells[row] >= 0
        rows.places[row] = place
        rows.variances[row] = fit.variances[kind, j, place] if has_value else 0.0
        rows.seen[row] = fit.scores[kind, j, place] if has_value else 0.0
        if is_pooled:  # Only its square is used.
            rows.seen[row] *= sqrt(fit.counts[j, place])
    return j


@helper
def _take_fixed(
    fit: Fit, cells: Ranks, kind: int, is_pooled: bool, rows: _Rows
) -> tuple[int, float]:
    """Fill in the rest from a fixed column. Return its variable, and the rows shared."""
    i = _variable(cells, fit.levels.shape[1])
    first_cell = i * fit.levels.shape[1]
    shared = 0.0
    for row in range(len(cells)):
        place = cells[row] - first_cell
        times = 0.0
        if rows.variances[row] > 0:
            times = fit.counts[i, place] if is_pooled else 1.0
        is_shared = place >= 0 and times > 0
        rows.times[row] = times
        rows.weights[row] = times * rows.variances[row]
        rows.factors[row] = fit.scores[kind, i, place] if is_shared else 0.0
        shared += times if is_shared else 0.0
    return i, shared


@helper
def _add_up(rows: _Rows, bounds: Ints) -> _Sums:
    _, seen, _, factors, times, weights = rows
    has_groups = len(bounds) > 2
    total = variance = observed = factor_squares = seen_squares = 0.0
    for group in range(len(bounds) - 1):
        own_variance = squares = expected_squares = count = 0.0
        for row in range(bounds[group], bounds[group + 1]):
            total += factors[row] * seen[row]
            factor_squares += factors[row] ** 2 * times[row]
            own_variance += factors[row] ** 2 * weights[row]
            squares += seen[row] ** 2
            expected_squares += weights[row]
            count += times[row]
        variance += own_variance
        seen_squares += squares
        if count > 1:
            for_the_mean = count / (count - 1) if has_groups else 1.0
            observed += own_variance * squares / expected_squares * for_the_mean
    return _Sums(total, variance, observed, factor_squares * seen_squares)


@helper
def _find_laws(fit: Fit, j: int, places: Ints, tables: Floats, law_of_row: Ints) -> int:
    """Fill in the `Laws` of variable j at these rows of the fit. Return the number of levels."""
    levels = last = 0
    mean = scale = np.float32(0)
    for row in range(len(places)):
        place = places[row]
        if levels == 0 or mean != fit.means[j, place] or scale != fit.scales[j, place]:
            mean = fit.means[j, place]
            scale = fit.scales[j, place]
            levels = row_law(fit.cuts[j], mean, scale, tables[row])
            last = row
        law_of_row[row] = last  # Like rows share a law.
    return levels


@helper
def _in_few_rows(z: float, free: float, left: float, r_squared: float) -> float:
    """Turn a z into nearly Student's normal score.

    Args:
        z: The score if the rows were many.
        free: The shared rows, less the groups after the first.
        left: Those, less the terms and `LOST_ROWS`.
        r_squared: The squared correlation of the two scores, which z² / free may not exceed.
    """
    share = min(z * z / free, r_squared)
    share = min(max(share, 1e-9), 0.999)
    return z * sqrt(-left / free * log(1 - share) / share)


@helper
def saddlepoint(factors: Floats, times: Floats, laws: Laws, total: float, variance: float) -> float:
    """Return Barndorff-Nielsen's z for a sum's reaching a total, on the total's side of 0.

    With K the cumulant function and K'(t) the total, w = √(2 (t total - K(t))) is Chernoff's z,
    and this is w + log(t √K''(t) / w) / w, kept between 0 and w + 1/2. Newton's method finds t.

    Args:
        factors: The sum has each row's factor times a draw from its law,
        times: so many times.
        laws: The rows' laws.
        total, variance: The sum that was seen, and its variance.
    """
    sign = np.sign(total)
    target = abs(total)
    largest = 0.0
    for row in range(len(factors)):
        if times[row] > 0:
            largest = max(largest, abs(factors[row]))

    low = 0.0
    high = np.inf
    tilt = min(target / variance, 1 / largest)
    for _ in range(_MOST_STEPS):
        cumulant, slope, curvature = _cumulant(factors, times, laws, sign, tilt)
        curvature = max(curvature, 1e-12)
        miss = target - slope
        deviance = 2 * (tilt * target - cumulant)
        reached = tilt
        if miss * miss < _CLOSE * curvature:
            deviance += miss * miss / curvature
            reached += miss / curvature
            break
        if miss > 0:
            low = tilt
        else:
            high = tilt
        tilt = min(tilt + miss / curvature, 2 * tilt)
        if not low < tilt < high:
            tilt = (low + high) / 2
        if tilt * largest > _MOST_TILT:
            break

    w = sqrt(max(deviance, 1e-4))
    u = max(reached * sqrt(curvature), min(0.4, w))  # At the support's end the curvature is 0.
    z = w + log(u / w) / w
    return min(max(z, 0.0), w + 0.5)


@helper
def _cumulant(
    factors: Floats, times: Floats, laws: Laws, sign: float, tilt: float
) -> tuple[float, float, float]:
    """Return K, K' and K'' at a tilt, for `sign` times the sum of `saddlepoint`."""
    cumulant = slope = curvature = 0.0
    for row in range(len(factors)):
        if times[row] > 0:
            law = laws.of_row[row]
            mass = first = second = 0.0
            for level in range(laws.levels):
                chance = laws.tables[law, CHANCE, level]
                if chance > 0:
                    term = sign * factors[row] * laws.tables[law, laws.kind, level]
                    tilted = chance * exp(min(tilt * term, _MOST_EXPONENT))
                    mass += tilted
                    first += tilted * term
                    second += tilted * term * term
            cumulant += times[row] * log(mass)
            slope += times[row] * first / mass
            curvature += times[row] * (second / mass - (first / mass) ** 2)
    return cumulant, slope, curvature

"""The normal score of Σ a s, where one variable's scores a are fixed and the other's s are random.

Each s is an independent draw from its own row's fitted law, so the sum has an exact cumulant
function (Niu, Ray Choudhury and Katsevich). docs/reference/formulas.md has the steps.
"""

from math import exp, log, sqrt
from typing import Any

import numpy as np

from ..jit import helper, kernel
from .scores import make_axes, project, row_law

LOST_ROWS = 2.5  # Beside the basis's terms. With it, a normal correlation's z is nearly Student's.
_LIGHTEST = 1.5  # The most that a saddlepoint's z is of the plain one. A Poisson count's 0 has √2.
_MOST_STEPS = 30


@kernel
def own_scores(
    fit: Any, bounds: Any, random: Any, fixed: Any, least: float, is_pooled: bool, out: Any
) -> None:
    """Replace what is to be added to each pair's sum, in `out`, by the sum's signed score.

    `random` and `fixed` each have columns of cells with -1 at a gap, the kind of their scores, and
    each pair's column. Pairs with the same random column should be neighbours. A score that cannot
    reach `least` is left rough. If `is_pooled`, the cells are the fit's own rows, whose counts say
    nothing of the sum, so `out` has all of that. Rows are then too many for the terms to matter.
    """
    (cells, kind, columns), (fixed_cells, other_kind, others) = random, fixed
    n, stride = cells.shape[1], fit.levels.shape[1]
    laws, axes = np.empty((n, 3, fit.cuts.shape[1])), np.empty((fit.basis.shape[1], n))
    variances, seen, places = np.empty(n), np.empty(n), np.empty(n, np.int64)
    factors, times, weights = np.empty(n), np.empty(n), np.empty(n)
    law, law_of = (np.float32(0), np.float32(0)), np.empty(n, np.int64)  # Like rows share a law.
    count = used = j = last = 0
    for turn in range(len(columns)):
        column, other = columns[turn], others[turn]
        if turn == 0 or column != columns[turn - 1]:
            j, count = _variable(cells, column, stride), 0
            for row in range(n):
                place = places[row] = max(cells[column, row] - j * stride, 0)
                variances[row] = fit.variances[kind, j, place] * (cells[column, row] >= 0)
                seen[row] = fit.scores[kind, j, place] * (cells[column, row] >= 0)
                seen[row] *= sqrt(fit.counts[j, place]) if is_pooled else 1
            used = 0 if is_pooled else make_axes(fit, j, kind, places, variances, bounds, axes)

        i, rows = _variable(fixed_cells, other, stride), 0.0
        for row in range(n):
            place = fixed_cells[other, row] - i * stride
            times[row] = (variances[row] > 0) * (fit.counts[i, place] if is_pooled else 1)
            weights[row] = times[row] * variances[row]
            is_shared = place >= 0 and times[row] > 0
            factors[row] = fit.scores[other_kind, i, place] if is_shared else 0.0
            rows += times[row] * is_shared
        project(factors, weights, bounds, axes, used)
        total, variance, observed, most = _sums(factors, seen, weights, times, bounds)
        total = out[turn] + total * (not is_pooled)
        free = rows - (len(bounds) - 2)
        left = free - max(fit.terms[i, 0], fit.terms[j, 0]) - LOST_ROWS
        if variance < 1e-6 or left <= 0 or total == 0:
            out[turn] = 0
            continue
        z, limit = abs(total) / sqrt(observed + 1e-9), total * total / most
        if not fit.is_normal[kind, j]:
            z, shrink = abs(total) / sqrt(variance), sqrt(variance / max(variance, observed))
            if z > 0.5 and _in_few_rows(_LIGHTEST * z * shrink, free, left, limit) >= least:
                for row in range(0 if count else n):
                    if count == 0 or law != (fit.means[j, places[row]], fit.scales[j, places[row]]):
                        law, last = (fit.means[j, places[row]], fit.scales[j, places[row]]), row
                        count = row_law(fit.cuts[j], law[0], law[1], laws[row])
                    law_of[row] = last
                z = saddlepoint(factors, times, (laws, law_of, kind, count), total, variance)
            z *= shrink
        out[turn] = np.sign(total) * _in_few_rows(z, free, left, limit)


@helper
def _variable(cells: Any, column: int, stride: int) -> int:
    for row in range(cells.shape[1]):
        if cells[column, row] >= 0:
            return cells[column, row] // stride
    return 0


@helper
def _in_few_rows(z: float, free: float, left: float, limit: float) -> float:
    """Return nearly Student's score. `limit` is the squared correlation of the two scores."""
    share = min(max(min(z * z / free, limit), 1e-9), 0.999)
    return z * sqrt(-left / free * log(1 - share) / share)


@helper
def _sums(factors: Any, seen: Any, weights: Any, times: Any, bounds: Any) -> tuple[float, ...]:
    """Return the sum, its variance by the fit and by each group's own spread, and its greatest²."""
    total = variance = observed = all_factors = all_seen = 0.0
    for group in range(len(bounds) - 1):
        part = squares = expected = rows = 0.0
        for row in range(bounds[group], bounds[group + 1]):
            total += factors[row] * seen[row]
            part += factors[row] ** 2 * weights[row]
            all_factors += factors[row] ** 2 * times[row]
            squares, expected = squares + seen[row] ** 2, expected + weights[row]
            rows += times[row]
        variance, all_seen = variance + part, all_seen + squares
        if rows > 1:
            observed += part * squares / expected * (rows / (rows - 1) if len(bounds) > 2 else 1)
    return total, variance, observed, all_factors * all_seen


@helper
def saddlepoint(factors: Any, times: Any, random: Any, total: float, variance: float) -> float:
    """Return Barndorff-Nielsen's z for reaching the total, and never less than Chernoff's.

    The sum has each row's factor times a draw from its law, so many `times`. `random` has the laws
    as `row_law` writes them, each row's law, the kind of score, and the number of levels.
    """
    laws, law_of, kind, count = random
    sign, target, largest = np.sign(total), abs(total), 0.0
    for row in range(len(factors)):
        largest = max(largest, abs(factors[row]) * (times[row] > 0))
    low, high, tilt = 0.0, np.inf, min(target / variance, 1 / largest)
    for _ in range(_MOST_STEPS):
        cumulant = first = second = 0.0
        for row in range(len(factors)):
            if times[row] > 0:
                mass, mean, square, law = 0.0, 0.0, 0.0, law_of[row]
                for level in range(count):
                    if laws[law, 2, level] > 0:
                        term = sign * factors[row] * laws[law, kind, level]
                        chance = laws[law, 2, level] * exp(min(tilt * term, 600.0))
                        mass, mean = mass + chance, mean + chance * term
                        square += chance * term * term
                cumulant += times[row] * log(mass)
                first += times[row] * mean / mass
                second += times[row] * (square / mass - (mean / mass) ** 2)
        second, miss = max(second, 1e-12), target - first
        deviance, reached = 2 * (tilt * target - cumulant), tilt
        if miss * miss < 0.01 * second:
            deviance, reached = deviance + miss * miss / second, tilt + miss / second
            break
        low, high = (tilt, high) if miss > 0 else (low, tilt)
        tilt = min(tilt + miss / second, 2 * tilt)
        tilt = tilt if low < tilt < high else (low + high) / 2
        if tilt * largest > 40:  # At the end of the support.
            break
    root = sqrt(max(deviance, 1e-4))
    z = root + log(max(reached * sqrt(second), min(0.4, root)) / root) / root
    return min(max(z, 0.0), root + 0.5)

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
_MOST_STEPS = 30


@kernel
def own_scores(fit: Any, bounds: Any, fixed: Any, random: Any, wanted: Any, out: Any) -> None:
    """Replace each sum's null mean in `out` by its signed score. `wanted` must be sorted.

    Its rows have a column of `random` and the kind of its scores, and the same for `fixed`. A
    column holds cells, with -1 at a gap.
    """
    n = random.shape[1]
    laws, axes = np.empty((n, 3, fit.cuts.shape[1])), np.empty(fit.basis.shape[1:])
    weights, seen, factors = np.empty(n), np.empty(n), np.empty(n)
    with_laws = count = used = j = -1
    for turn in range(len(wanted)):
        column, kind, other, other_kind = wanted[turn]
        if turn == 0 or column != wanted[turn - 1, 0] or kind != wanted[turn - 1, 1]:
            j = max(random[column].max(), 0) // n
            needs_laws = not fit.is_normal[kind, j]
            for row in range(n):
                place, is_there = random[column, row] % n, random[column, row] >= 0
                weights[row] = fit.variances[kind, j, place] * is_there
                seen[row] = fit.scores[kind, j, place] * is_there
                if needs_laws and with_laws != column:
                    mean, scale = fit.means[j, place], fit.scales[j, place]
                    count = row_law(fit.cuts[j], mean, scale, laws[row])
            with_laws = column if needs_laws else with_laws
            used = make_axes(fit, j, kind, random[column] % n, weights, bounds, axes)

        i, rows = max(fixed[other].max(), 0) // n, 0
        for row in range(n):
            cell = fixed[other, row]
            is_shared = cell >= 0 and weights[row] > 0
            factors[row] = fit.scores[other_kind, i, cell - i * n] if is_shared else 0.0
            rows += is_shared
        project(factors, weights, bounds, axes, used)
        total, variance, observed, most = _sums(factors, seen, weights, bounds)
        total -= out[turn]
        free = rows - (len(bounds) - 2)
        left = free - max(fit.terms[i, 0], fit.terms[j, 0]) - LOST_ROWS
        if variance < 1e-6 or left <= 0 or total == 0:
            out[turn] = 0
            continue
        z = abs(total) / sqrt(observed + 1e-9)
        if not fit.is_normal[kind, j]:
            z = abs(total) / sqrt(variance)
            if z > 0.5:
                z = _saddlepoint(factors, weights, laws, kind, count, total, variance)
            z *= sqrt(variance / max(variance, observed))
        share = min(max(min(z * z / free, total * total / most), 1e-9), 0.999)
        out[turn] = np.sign(total) * z * sqrt(-left / free * log(1 - share) / share)


@helper
def _sums(factors: Any, seen: Any, weights: Any, bounds: Any) -> tuple[float, float, float, float]:
    """Return the sum, its variance by the fit and by each group's own spread, and its greatest²."""
    total = variance = observed = all_factors = all_seen = 0.0
    for group in range(len(bounds) - 1):
        part = squares = expected = rows = 0.0
        for row in range(bounds[group], bounds[group + 1]):
            total += factors[row] * seen[row]
            part += factors[row] ** 2 * weights[row]
            all_factors += factors[row] ** 2 * (weights[row] > 0)
            squares, expected = squares + seen[row] ** 2, expected + weights[row]
            rows += weights[row] > 0
        variance, all_seen = variance + part, all_seen + squares
        if rows > 1:
            observed += part * squares / expected * (rows / (rows - 1) if len(bounds) > 2 else 1)
    return total, variance, observed, all_factors * all_seen


@helper
def _saddlepoint(
    factors: Any, weights: Any, laws: Any, kind: int, count: int, total: float, variance: float
) -> float:
    """Return Barndorff-Nielsen's z for reaching the total, and never less than Chernoff's."""
    sign, target, largest = np.sign(total), abs(total), 0.0
    for row in range(len(factors)):
        largest = max(largest, abs(factors[row]) * (weights[row] > 0))
    low, high, tilt = 0.0, np.inf, min(target / variance, 1 / largest)
    for _ in range(_MOST_STEPS):
        cumulant = first = second = 0.0
        for row in range(len(factors)):
            if weights[row] > 0:
                mass = mean = square = 0.0
                for level in range(count):
                    if laws[row, 2, level] > 0:
                        term = sign * factors[row] * laws[row, kind, level]
                        chance = laws[row, 2, level] * exp(min(tilt * term, 600.0))
                        mass, mean = mass + chance, mean + chance * term
                        square += chance * term * term
                cumulant, first = cumulant + log(mass), first + mean / mass
                second += square / mass - (mean / mass) ** 2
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

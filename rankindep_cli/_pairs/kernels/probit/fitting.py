"""The ordinal probit with a changing spread, by Newton's method with a ridge.

A row is at level l with chance Φ((c[l+1] - μ) / σ) - Φ((c[l] - μ) / σ). The mean μ is linear in the
basis, plus an offset for the row's group, and log σ is linear in a few terms of its own.
"""

from math import erfc, exp, log, pi, sqrt
from typing import Any

import numpy as np

from ..jit import helper, kernel

FAR = 1e6  # The outermost cuts.
# Each in rows of information. They keep a rare level from being fitted perfectly.
MEAN_RIDGE, SPREAD_RIDGE, OFFSET_RIDGE = 1.0, 6.0, 0.25
_WIDEST = 5.0  # Of log σ. One outlying row could drive it on until the arithmetic fails.
_MOST_STEPS = 80
_CONVERGED = 1e-5  # The gain in log likelihood that the next step promises.


@kernel
def fit(found: Any, groups: Any) -> None:
    """Move a `Fit`'s cuts from a first guess to the best, and fill in each row's μ and σ."""
    levels, cuts, terms = found.levels, found.cuts, found.terms
    offsets = groups[-1] + 1 if groups[-1] else 0
    for j in range(len(levels)):
        inner = 0
        while cuts[j, inner + 1] < FAR:
            inner += 1
        size = inner + terms[j, 0] + terms[j, 1]
        now, step = np.zeros(size + offsets), np.zeros(size + offsets)
        ridges, slope = np.zeros(size + offsets), np.zeros(size + offsets)
        curve = np.zeros((size + offsets, size + 1))
        for k in range(inner):
            now[k] = cuts[j, k + 1]
        best = np.inf
        for turn in range(_MOST_STEPS + 1):
            trial = now + step if turn < _MOST_STEPS else now
            for k in range(inner):
                cuts[j, k + 1] = trial[k]
            loss = _derive(found, j, inner, groups, trial, slope, curve)
            if not loss + (ridges * trial * trial).sum() / 2 <= best + 1e-9:
                step *= 0.5
                continue
            now, found.log_chances[j] = trial, -loss
            # The ridge is on the scale of the whole variable, or it would hold a near copy back.
            give = 1 + min((cuts[j, inner] - cuts[j, 1]) ** 2 / 16, 1e5) * (inner > 2)
            for k in range(inner, len(now)):
                ridges[k] = (MEAN_RIDGE if k < size else OFFSET_RIDGE) / give
                if size - terms[j, 1] <= k < size:
                    ridges[k] = SPREAD_RIDGE
                slope[k] += ridges[k] * now[k]
                curve[k, min(k, size)] += ridges[k]
            best = loss + (ridges * now * now).sum() / 2
            _solve(curve, slope.copy(), size, step)
            if -(step * slope).sum() < 2 * _CONVERGED:
                break


@kernel
def _derive(
    fit: Any, j: int, inner: int, groups: Any, values: Any, slope: Any, curve: Any
) -> float:
    """Return minus the log likelihood, with its slope and the lower half of its curvature.

    The offsets do not touch each other, so their own curvature shares the last column.
    """
    levels, counts, cuts = fit.levels[j], fit.counts[j], fit.cuts[j]
    for_mean, for_spread = fit.terms[j]
    basis, other = fit.basis[fit.bases[j, 0]], fit.basis[fit.bases[j, 1]]
    size, loss = inner + for_mean + for_spread, 0.0
    used = 2 + for_mean + for_spread + (len(values) > size)
    places, by_a, by_b = np.empty(used, np.int64), np.zeros(used), np.zeros(used)
    for k in range(2, used):
        places[k] = inner + k - 2
    slope *= 0
    curve *= 0
    for row in range(len(levels)):
        mean, spread = values[size + groups[row]] if len(values) > size else 0.0, 0.0
        for k in range(for_mean):
            mean += values[inner + k] * basis[k, row]
        for k in range(for_spread):
            spread += values[inner + for_mean + k] * other[k, row]
        scale, level = exp(min(max(spread, -_WIDEST), _WIDEST)), levels[row]
        fit.means[j, row], fit.scales[j, row] = mean, scale
        if level < 0 or inner == 0 or counts[row] == 0:
            continue
        a, b = (cuts[level] - mean) / scale, (cuts[level + 1] - mean) / scale
        if not a < b:
            return np.inf
        low, high = (a, b) if a + b > 0 else (-b, -a)  # The upper tail keeps its precision.
        chance = max((erfc(low / sqrt(2)) - erfc(high / sqrt(2))) / 2, 1e-290)
        loss -= counts[row] * log(chance)
        at_a = exp(-a * a / 2) / (chance * sqrt(2 * pi))
        at_b = exp(-b * b / 2) / (chance * sqrt(2 * pi))

        places[0], places[1] = max(level - 1, 0), min(level, inner - 1)
        by_a[0] = by_b[1] = 1 / scale
        for k in range(for_mean):
            by_a[2 + k] = by_b[2 + k] = -basis[k, row] / scale
        for k in range(for_spread):
            term = other[k, row] * (abs(spread) < _WIDEST)
            by_a[2 + for_mean + k], by_b[2 + for_mean + k] = -a * term, -b * term
        if len(values) > size:
            places[-1] = size + groups[row]
            by_a[-1] = by_b[-1] = -1 / scale
        for k in range(used):
            change = at_a * by_a[k] - at_b * by_b[k]
            slope[places[k]] += counts[row] * change
            with_a = counts[row] * at_a * (change - a * by_a[k])
            with_b = counts[row] * at_b * (b * by_b[k] - change)
            for i in range(k + 1):
                curve[places[k], min(places[i], size)] += with_a * by_a[i] + with_b * by_b[i]
    return loss


@helper
def _solve(curve: Any, slope: Any, size: int, step: Any) -> None:
    """Take Newton's step, by eliminating from the last unknown, so that the offsets go first."""
    for k in range(len(slope) - 1, -1, -1):
        pivot = curve[k, min(k, size)] = max(curve[k, min(k, size)], 1e-9)
        for i in range(min(k, size)):
            factor = curve[k, i] / pivot
            slope[i] -= factor * slope[k]
            for m in range(i + 1):
                curve[i, m] -= factor * curve[k, m]
    for k in range(len(slope)):
        total = -slope[k]
        for i in range(min(k, size)):
            total -= curve[k, i] * step[i]
        step[k] = total / curve[k, min(k, size)]

"""The ordinal probit with a changing spread, by Newton's method with a ridge.

A row is at level l with chance Φ((c[l+1] - μ) / σ) - Φ((c[l] - μ) / σ). The mean μ is linear in the
basis, plus an offset for the row's group, and log σ is linear in a few terms of its own.
"""

from math import erfc, exp, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints
from ..jit import helper, kernel
from .scores import FAR, MEAN, SPREAD, Fit

# Each in rows of information. They keep a rare level from being fitted perfectly.
MEAN_RIDGE = 1.0
SPREAD_RIDGE = 6.0
OFFSET_RIDGE = 0.25

_WIDEST = 5.0  # Of log σ. One outlying row could drive it on until the arithmetic fails.
_MOST_STEPS = 80
_CONVERGED = 1e-5  # The gain in log likelihood that the next step promises.
_ROUNDING = 1e-9  # Of a loss, and of a pivot.
_LEAST_CHANCE = 1e-290  # Its inverse is still finite.


class _Unknowns(NamedTuple):
    """Where each kind of unknown starts in their vector, and the last ends. The cuts come first."""

    of_mean: int
    of_spread: int
    offsets: int
    end: int


class _Touched(NamedTuple):
    """What one row touches: its two cuts, every term, and its group's offset.

    Attributes:
        places: Theirs among the unknowns.
        of_a, of_b: The derivatives by them of the ends of the row's level.
    """

    places: Ints
    of_a: Floats
    of_b: Floats


@kernel
def fit(found: Fit, groups: Integers) -> None:
    """Minimise -log likelihood + Σ ridge × unknown² / 2, for each variable.

    It stops when a step promises less than `_CONVERGED`, at any n.

    Args:
        found: Its `cuts` are moved from a first guess to the best. Its `means`, `scales` and
            `log_chances` are filled in.
        groups: Each row's group, rising from 0.
    """
    cuts = found.cuts
    offsets = groups[-1] + 1 if groups[-1] else 0  # A single group needs none beside the cuts.
    for j in range(len(cuts)):
        inner = 0
        while cuts[j, inner + 1] < FAR:
            inner += 1
        of_spread = inner + found.terms[j, MEAN]
        first_offset = of_spread + found.terms[j, SPREAD]
        unknowns = _Unknowns(inner, of_spread, first_offset, first_offset + offsets)

        values = np.zeros(unknowns.end)
        step = np.zeros(unknowns.end)
        ridges = np.zeros(unknowns.end)
        slope = np.zeros(unknowns.end)
        curve = np.zeros((unknowns.end, unknowns.offsets + 1))
        terms = first_offset - inner
        count = 2 + terms + (1 if offsets else 0)  # With the two cuts, and any offset.
        touched = _Touched(np.zeros(count, np.int64), np.zeros(count), np.zeros(count))
        for k in range(2, count):
            touched.places[k] = inner + k - 2
        for k in range(inner):
            values[k] = cuts[j, k + 1]
        least_loss = np.inf
        for turn in range(_MOST_STEPS + 1):
            trial = values + step if turn < _MOST_STEPS else values
            for k in range(inner):
                cuts[j, k + 1] = trial[k]
            loss = _derive(found, j, groups, unknowns, trial, slope, curve, touched)
            is_no_worse = loss + _penalty(ridges, trial) <= least_loss + _ROUNDING
            if not is_no_worse:  # Or NaN.
                step *= 0.5
                continue

            values = trial
            found.log_chances[j] = -loss
            _set_ridges(ridges, unknowns, cuts[j, inner] - cuts[j, 1])
            least_loss = loss + _penalty(ridges, values)
            for k in range(inner, unknowns.end):
                slope[k] += ridges[k] * values[k]
                curve[k, min(k, unknowns.offsets)] += ridges[k]
            _solve(curve, slope.copy(), unknowns.offsets, step)
            if -_product(step, slope) < 2 * _CONVERGED:
                break


@helper
def _set_ridges(ridges: Floats, unknowns: _Unknowns, span_of_cuts: float) -> None:
    """Set the ridges on the scale of the whole variable, or they would hold a near copy back."""
    give = 1.0
    if unknowns.of_mean > 2:
        give += min(span_of_cuts**2 / 16, 1e5)
    for k in range(unknowns.of_mean, unknowns.of_spread):
        ridges[k] = MEAN_RIDGE / give
    for k in range(unknowns.of_spread, unknowns.offsets):
        ridges[k] = SPREAD_RIDGE
    for k in range(unknowns.offsets, unknowns.end):
        ridges[k] = OFFSET_RIDGE / give


@helper
def _product(one: Floats, other: Floats) -> float:
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@helper
def _penalty(ridges: Floats, values: Floats) -> float:
    total = 0.0
    for k in range(len(values)):
        total += ridges[k] * values[k] * values[k]
    return total / 2


@helper
def _derive(
    found: Fit,
    j: int,
    groups: Integers,
    unknowns: _Unknowns,
    values: Floats,
    slope: Floats,
    curve: Floats,
    touched: _Touched,
) -> float:
    """Return minus the log likelihood, or inf if the cuts are out of order, with its derivatives.

    A row's chance is Φ(b) - Φ(a). The curvature leaves out the second derivatives of a and b.

    Args:
        found, j: The fit, and the variable. Its `means` and `scales` are set from the values.
        groups: Each row's group.
        unknowns, values: Their places, and the point at which to derive.
        slope: Receives the gradient.
        curve: Receives the lower half of the curvature. The offsets do not touch each other, so
            their own curvature shares the last column.
        touched: Room for one row.
    """
    levels = found.levels[j]
    counts = found.counts[j]
    cuts = found.cuts[j]
    inner = unknowns.of_mean
    mean_terms, spread_terms = found.terms[j]
    basis = found.basis
    of_mean = found.places[j, MEAN]
    of_spread = found.places[j, SPREAD]
    has_offsets = unknowns.end > unknowns.offsets
    places, of_a, of_b = touched

    loss = 0.0
    for k in range(len(slope)):
        slope[k] = 0
        for column in range(curve.shape[1]):
            curve[k, column] = 0
    for row in range(len(levels)):
        mean = values[unknowns.offsets + groups[row]] if has_offsets else 0.0
        for k in range(mean_terms):
            mean += values[unknowns.of_mean + k] * basis[of_mean[k], row]
        log_scale = 0.0
        for k in range(spread_terms):
            log_scale += values[unknowns.of_spread + k] * basis[of_spread[k], row]
        scale = exp(min(max(log_scale, -_WIDEST), _WIDEST))
        found.means[j, row] = mean
        found.scales[j, row] = scale
        level = levels[row]
        if level < 0 or inner == 0 or counts[row] == 0:
            continue

        a = (cuts[level] - mean) / scale
        b = (cuts[level + 1] - mean) / scale
        if not a < b:
            return np.inf
        chance = _chance_between(a, b)
        loss -= counts[row] * log(chance)

        places[0] = max(level - 1, 0)
        places[1] = min(level, inner - 1)
        of_a[0] = of_b[1] = 1 / scale
        for k in range(mean_terms):
            of_a[2 + k] = of_b[2 + k] = -basis[of_mean[k], row] / scale
        for k in range(spread_terms):
            term = basis[of_spread[k], row] if abs(log_scale) < _WIDEST else 0.0
            of_a[2 + mean_terms + k] = -a * term
            of_b[2 + mean_terms + k] = -b * term
        if has_offsets:
            places[-1] = unknowns.offsets + groups[row]
            of_a[-1] = of_b[-1] = -1 / scale

        at_a = exp(-a * a / 2) / (chance * sqrt(2 * pi))  # φ(a) over the chance.
        at_b = exp(-b * b / 2) / (chance * sqrt(2 * pi))
        for k in range(len(places)):
            change = at_a * of_a[k] - at_b * of_b[k]
            slope[places[k]] += counts[row] * change
            with_a = counts[row] * at_a * (change - a * of_a[k])
            with_b = counts[row] * at_b * (b * of_b[k] - change)
            for i in range(min(k + 1, 2)):
                curve[places[k], places[i]] += with_a * of_a[i] + with_b * of_b[i]
            beyond_cuts = curve[places[k], inner:]
            for i in range(k - 1):  # These columns are neighbours, so the loop is vectorised.
                beyond_cuts[i] += with_a * of_a[2 + i] + with_b * of_b[2 + i]
    return loss


@helper
def _chance_between(a: float, b: float) -> float:
    """Return Φ(b) - Φ(a), by way of the upper tail, which keeps its precision."""
    low, high = (a, b) if a + b > 0 else (-b, -a)
    return max((erfc(low / sqrt(2)) - erfc(high / sqrt(2))) / 2, _LEAST_CHANCE)


@helper
def _solve(curve: Floats, slope: Floats, first_offset: int, step: Floats) -> None:
    """Set Newton's `step`, by eliminating from the last unknown, so that the offsets go first.

    `curve` and `slope` are as `_derive` gives them, and are used up.
    """
    for k in range(len(slope) - 1, -1, -1):
        diagonal = min(k, first_offset)
        pivot = max(curve[k, diagonal], _ROUNDING)
        curve[k, diagonal] = pivot
        for i in range(diagonal):
            factor = curve[k, i] / pivot
            slope[i] -= factor * slope[k]
            for column in range(i + 1):
                curve[i, column] -= factor * curve[k, column]
    for k in range(len(slope)):
        diagonal = min(k, first_offset)
        total = -slope[k]
        for i in range(diagonal):
            total -= curve[k, i] * step[i]
        step[k] = total / curve[k, diagonal]

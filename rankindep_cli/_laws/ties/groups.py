"""The law of a numerator that is summed over independent groups of rows.

The groups' cumulant functions K(θ) = log E exp(θ S) add up. Each is tabulated at the same tilts,
in a record of numbers that all add up over the groups. One saddlepoint then gives the sum's tail
(Lugannani and Rice, 1980), in Barndorff-Nielsen's form. For a sum in steps of h, and s = K'(θ),

    P(S ≥ s + h/2) ≈ 1 - Φ(w + log(u / w) / w),
    w = √(2 (θ s - K(θ))),  u = (2/h) sinh(θ h / 2) √K''(θ).
"""

from math import erfc, exp, inf, log, sinh, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper
from rankindep_cli._runtime.arrays import Floats, Ints
from ..last_bits import TOLERANCE
from .pair_law import LARGEST_SINH, Counted, Tilted

TILTS = 56
_CLUSTER_SHARE = 6  # Other groups blur a group's clusters, so this part of their distance counts.
_LEAST_CURVATURE = 1e-7  # As a share of the variance. Below it, K'' is lost in rounding.

# The places in a record.
_VARIANCE = 0
_WEIGHTED_STEP = 1  # The numerator's step, times its variance.
_UPPER_END = 2  # The log chance of the largest numerator.
_LOWER_END = 3  # That of the least.
_UPPER_CUMULANTS = 4  # K at each tilt.
_LOWER_CUMULANTS = _UPPER_CUMULANTS + TILTS  # K at minus each tilt.
RECORD = _LOWER_CUMULANTS + TILTS


class TiltRange(NamedTuple):
    """A tilt too small to matter, and one that leaves only the largest numerator."""

    least: float
    most: float

    @classmethod
    def of(cls, bounds: Ints, is_rho: bool) -> "TiltRange":
        """Return the range for the groups of rows between these bounds."""
        sizes = np.diff(bounds).astype(float)
        if is_rho:
            return cls(0.5 / sqrt(sizes.sum()), min(2 * (sizes.max() + 1) ** 2, 3000))
        return cls(0.5 / sqrt((sizes * sizes * sizes).sum()), 8.0)

    def grid(self) -> Floats:
        return np.geomspace(self.least, self.most, TILTS)


def group_record(law: Counted | Tilted, tilts: Floats) -> Floats:
    """Return one group's record. Rho's numerator is divided by (m + 1)², as in the sum."""
    table = law.table
    divisor = (table.total + 1) ** 2 if table.is_rho else 1.0
    deviation = table.deviation / divisor
    step = max(table.steps.lattice, table.steps.clusters / _CLUSTER_SHARE) / divisor
    record = np.empty(RECORD)
    record[_VARIANCE] = deviation**2
    record[_WEIGHTED_STEP] = deviation**2 * step
    record[_UPPER_END] = table.end.log_chance
    record[_LOWER_END] = table.turned().end.log_chance
    record[_UPPER_CUMULANTS:] = law.cumulants(np.concatenate([tilts, -tilts]) * deviation)
    return record


@helper
def chance_of_size(record: Floats, tilts: Floats, z: float) -> float:
    """Return the chance that the sum is at least z of its standard deviations from 0.

    Args:
        record: The sum of the groups' records.
        tilts: Those at which the records were made.
        z: The size of the observed sum.
    """
    step = record[_WEIGHTED_STEP] / record[_VARIANCE]
    target = z * sqrt(record[_VARIANCE]) - step / 2
    if not target > 0:
        return 1.0
    upper_score, upper_reach = _one_side(record, _UPPER_CUMULANTS, tilts, target, step)
    lower_score, lower_reach = _one_side(record, _LOWER_CUMULANTS, tilts, target, step)
    if target >= max(upper_reach, lower_reach):
        return _chance_of_farther_end(record, upper_reach, lower_reach)
    chance = 0.0
    if target < upper_reach:
        chance += max(erfc(upper_score / sqrt(2)) / 2, exp(record[_UPPER_END]))
    if target < lower_reach:
        chance += max(erfc(lower_score / sqrt(2)) / 2, exp(record[_LOWER_END]))
    return chance


@helper
def _chance_of_farther_end(record: Floats, upper_reach: float, lower_reach: float) -> float:
    """Return what serves for a sum past both ends, which a law of rounded patterns allows.

    The nearer end would not do: between sparse columns it is the likeliest table of all.
    """
    if upper_reach > lower_reach * (1 + TOLERANCE):
        return exp(record[_UPPER_END])
    if lower_reach > upper_reach * (1 + TOLERANCE):
        return exp(record[_LOWER_END])
    return exp(max(record[_UPPER_END], record[_LOWER_END]))


@helper
def _one_side(
    record: Floats, first: int, tilts: Floats, target: float, step: float
) -> tuple[float, float]:
    """Return the normal score of reaching `target` on one side, and how far that side reaches.

    The score is interpolated between the two tilts whose K' lie around the target, and the reach
    is then infinite. If the sound tilts end before the target, the score is that of the last.

    Args:
        record, tilts: As for `chance_of_size`.
        first: Where this side's cumulants start in the record.
        target: The s of the formula.
        step: Its h.
    """
    last_mean = 0.0
    last_score = 0.0
    slope_after = 0.0
    for k in range(1, TILTS - 1):
        cumulant = record[first + k]
        before = tilts[k] - tilts[k - 1]
        after = tilts[k + 1] - tilts[k]
        slope_before = (cumulant - record[first + k - 1]) / before
        slope_after = (record[first + k + 1] - cumulant) / after
        mean = (slope_before * after + slope_after * before) / (before + after)  # K'.
        is_far_below = 2 * slope_after - slope_before < target and 1.5 * mean < target
        if is_far_below and k < TILTS - 2:
            continue  # The next tilt is below the target too, so this one's score is not needed.

        curvature = 2 * (slope_after - slope_before) / (before + after)  # K''.
        deviance = 2 * (tilts[k] * mean - cumulant)
        is_sound = curvature > _LEAST_CURVATURE * record[_VARIANCE]
        if not (is_sound and deviance > 0 and mean > last_mean):
            break
        root = sqrt(deviance)
        half = min(tilts[k] * step / 2, LARGEST_SINH)
        score = root + log(tilts[k] * sinh(half) / half * sqrt(curvature) / root) / root
        if mean >= target:
            score = last_score + (score - last_score) * (target - last_mean) / (mean - last_mean)
            if score >= 0:
                return score, inf
            break
        last_mean = mean
        last_score = max(score, last_score)
    return last_score, slope_after + step / 2

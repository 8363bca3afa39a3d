"""The null law of a numerator that is a sum over groups of rows.

The groups are independent, so their cumulant functions add, and a saddlepoint gives the tail. A
group's record holds its variance, that times its step, the log chances of its largest and least
numerators, and then its cumulant function at each of the tilts, upward and then downward.
"""

from math import erfc, exp, log, sinh, sqrt
from typing import Any

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper
from rankindep_cli._runtime.arrays import Floats, Ints
from .pair_law import Counted, Tilted

TILTS = 56
_VARIANCE, _STEP, _ENDS, _CUMULANTS = 0, 1, 2, 4
RECORD = _CUMULANTS + 2 * TILTS


def tilt_range(bounds: Ints, is_rho: bool) -> tuple[float, float]:
    """Return a tilt too small to matter, and one that leaves only the largest numerator."""
    sizes = np.diff(bounds) * 1.0
    if is_rho:
        return 0.5 / sqrt(sizes.sum()), min(2 * (sizes.max() + 1) ** 2, 3000)
    return 0.5 / sqrt((sizes**3).sum()), 8.0


def tilt_grid(least: float, most: float) -> Floats:
    return np.geomspace(least, most, TILTS)


def group_record(law: Counted | Tilted, divisor: float, tilts: Floats) -> Floats:
    table = law.table
    scale = table.deviation / divisor
    cumulants = law.cumulants(np.concatenate([tilts, -tilts]) * scale)
    step = max(table.steps[0], table.steps[1] / 6)  # Other groups blur its clusters.
    ends = table.end[1], table.turned().end[1]
    return np.concatenate([[scale**2, scale**2 * step / divisor, *ends], cumulants])


@helper
def chance_of_size(total: Any, tilts: Any, z: float) -> float:
    """Return the chance that the sum is at least z of its standard deviations from 0."""
    step, chance = total[_STEP] / total[_VARIANCE], 0.0
    target = z * sqrt(total[_VARIANCE]) - step / 2
    if not target > 0:
        return 1.0
    for side in range(2):
        first = _CUMULANTS + side * TILTS
        below = score_below = slope = 0.0
        score = -1.0
        for k in range(1, TILTS - 1):
            before, after = tilts[k] - tilts[k - 1], tilts[k + 1] - tilts[k]
            low = (total[first + k] - total[first + k - 1]) / before
            slope = (total[first + k + 1] - total[first + k]) / after
            here = (low * after + slope * before) / (before + after)
            if 2 * slope - low < target and 1.5 * here < target and k < TILTS - 2:
                continue  # Too far below to be a neighbour of the target.
            curvature = 2 * (slope - low) / (before + after)
            deviance = 2 * (tilts[k] * here - total[first + k])
            if not (curvature > 1e-7 * total[_VARIANCE] and deviance > 0 and here > below):
                break
            root, half = sqrt(deviance), min(tilts[k] * step / 2, 300)
            score_here = root + log(tilts[k] * sinh(half) / half * sqrt(curvature) / root) / root
            if here >= target:
                score = score_below + (score_here - score_below) * (target - below) / (here - below)
                break
            below, score_below = here, max(score_here, score_below)
        if score >= 0:
            chance += max(erfc(score / sqrt(2)) / 2, exp(total[_ENDS + side]))
        elif target < slope + step / 2:  # Between the last sound tilt and the end.
            chance += max(erfc(score_below / sqrt(2)) / 2, exp(total[_ENDS + side]))
        elif side == 1 and chance == 0:  # Past both ends, which rounded patterns allow.
            chance = exp(max(total[_ENDS], total[_ENDS + 1]))
    return chance

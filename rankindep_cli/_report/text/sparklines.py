"""Small pictures made of characters, which show a variable's course in one cell of a table."""

from collections.abc import Sequence
from math import isnan

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from .characters import BARS

WIDTH = 24
_LEAST_WIDTH = 12  # Fewer bars are widened to about this many characters.


def bars(levels: Sequence[float]) -> str:
    """Draw levels from the lowest bar to the highest. NaN is a blank."""
    known = [level for level in levels if not isnan(level)]
    lowest = min(known, default=0)
    span = max(known, default=0) - lowest

    def bar(level: float) -> str:
        if isnan(level):
            return " "
        height = (level - lowest) / span if span else 0
        return BARS[round(height * (len(BARS) - 1))]

    return "".join(bar(level) for level in levels)


def sparkline(x: Floats, y: Floats, width: int = WIDTH, *, is_scored: bool = False) -> str:
    """Draw y's median over runs of rising x. Equal xs share a bar, and an empty run is blank.

    Of a fit's scores it draws the mean, since their median follows the covariates.
    """
    has_x = ~np.isnan(x)
    distinct, places = np.unique(x[has_x], return_inverse=True)
    count = min(width, len(distinct))
    runs = places * count // len(distinct)

    # Quartered, even the largest and the smallest float have a finite difference.
    values = _made_finite(y[has_x]) / 4
    typical = _mean if is_scored else median
    line = bars([typical(values[runs == run]) for run in range(count)])
    widening = max(1, _LEAST_WIDTH // count)
    return "".join(bar * widening for bar in line)


def median(values: Floats) -> float:
    """Return the median of the values that are present. Unlike NumPy's, it cannot overflow."""
    present = np.sort(values[~np.isnan(values)])
    if not len(present):
        return np.nan
    lower = float(present[(len(present) - 1) // 2])
    upper = float(present[len(present) // 2])
    return lower / 2 + upper / 2


def _mean(values: Floats) -> float:
    present = values[~np.isnan(values)]
    return float(present.mean()) if len(present) else np.nan


def _made_finite(values: Floats) -> Floats:
    """Move each infinity to the nearest finite value, or to ±1 if there is none."""
    finite = values[np.isfinite(values)]
    if not len(finite):
        return np.sign(values)
    return np.clip(values, finite.min(), finite.max())

"""The shape of a pair, from the mean rank of one variable along the bins of the other."""

from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Mask, Ranks
from ..jit import helper, kernel

BINS = 48
SHAPES = ("rising", "falling", "u", "hump", "wave", "other")
RISING, FALLING, U, HUMP, WAVE, OTHER = range(len(SHAPES))

COARSEST = 16  # Bins that a profile may take as one.
PICTURED = 8  # Those that the picture of any shape but a wave takes as one.
LEAST_ROWS = 3  # In a bin of any finer profile, on average.
PRICE = 1.5  # The rows that a profile pays for each of its bins.
CLEAR = 3.5  # The z-score from which a trend or a profile counts.
ERRORS = (1.9, 1.2)  # Standard errors around a bin's mean; the fewer if nothing else shows.
STRAY = (10.0, 0.08)  # What odd rows may add to a bin's sum: at least, and for each row in all.
SLIGHT = 0.1  # The least margin around a mean, as a share of the profile's range.

_SHIFT = 34  # A bin's count stands above its sum, in one integer.
_ONE = 1 << _SHIFT


@helper
def _bin(totals: Any, side: int, start: int, width: int) -> tuple[int, int]:
    both = totals[side, np.uint64(start + width)] - totals[side, np.uint64(start)]
    return both >> _SHIFT, both & (_ONE - 1)


@helper
def _legs(totals: Any, side: int, width: int, variance: float, errors: float) -> tuple[int, int]:
    """Count a profile's clear rises and falls, if it has both, and give the last direction."""
    low, high, stray = 1.0 * BINS, 0.0, max(STRAY[0], STRAY[1] * _bin(totals, side, 0, BINS)[0])
    most_rise = most_fall = 0.0
    for start in range(0, BINS, width):
        count, total = _bin(totals, side, start, width)
        if count:
            mean = total / count
            low, high = min(low, mean), max(high, mean)
            most_rise, most_fall = max(most_rise, mean - low), max(most_fall, high - mean)
    if min(most_rise, most_fall) <= 2 * SLIGHT * (high - low):
        return 0, 0
    legs, direction, trough, peak = 0, 0, np.inf, -np.inf
    for start in range(0, BINS, width):
        count, total = _bin(totals, side, start, width)
        if count:
            margin = max(errors * sqrt(variance * count + stray**2) / count, SLIGHT * (high - low))
            least, most = total / count - margin, total / count + margin
            if direction <= 0 and least > trough:
                legs, direction, peak = legs + 1, 1, least
            elif direction >= 0 and most < peak:
                legs, direction, trough = legs + 1, -1, most
            trough, peak = min(trough, most), max(peak, least)
    return legs, direction


@kernel
def classify(
    bins: NDArray[np.int8], n: int, ends: Ranks, signs: Floats, sides: int
) -> tuple[NDArray[np.int8], Mask]:
    """Return each pair's place in `SHAPES`, and whether that is of a along b, not b along a.

    `ends` has each pair's a and b. With `sides` 1, a shape is always of b along a.
    `bins[variable, row]` is below `BINS`, and -1 at a gap. A sign that is not 0 is the pair's
    direction, should it turn out to have no bend. Of both directions and every coarseness, the
    profile with the least generalised cross-validation error is taken. A leg of it counts once it
    clears the margins of the means at both its ends. The sums are exact up to 360 million rows.
    """
    (a, b), shapes, is_turned = ends, np.empty(len(signs), np.int8), np.empty(len(signs), np.bool_)
    totals = np.empty((2, BINS + 1), np.int64)
    for pair in range(len(a)):
        for k in range(BINS + 1):
            totals[0, k] = totals[1, k] = 0
        first, second = np.uint64(a[pair]), np.uint64(b[pair])
        for row in range(np.uint64(n)):
            x, y = bins[first, row], bins[second, row]
            if x | y >= 0:
                totals[0, np.uint64(x + 1)] += _ONE + y
                totals[1, np.uint64(y + 1)] += _ONE + x
        products = a_squares = b_squares = along_a = along_b = 0
        for k in range(BINS):
            of_a, of_b = totals[0, k + 1], totals[1, k + 1]
            products += k * (of_a & (_ONE - 1))
            a_squares += k * k * (of_a >> _SHIFT)
            b_squares += k * k * (of_b >> _SHIFT)
            along_a, along_b = along_a + of_a, along_b + of_b
            totals[0, k + 1], totals[1, k + 1] = along_a, along_b
        rows, b_sum = _bin(totals, 0, 0, BINS)
        a_sum = _bin(totals, 1, 0, BINS)[1]
        a_spread, b_spread = a_squares - a_sum / rows * a_sum, b_squares - b_sum / rows * b_sum
        trend = (products - a_sum / rows * b_sum) * sqrt((rows - 1) / (a_spread * b_spread))

        least, best_side, best_width, variance, excess = np.inf, 0, COARSEST, 0.0, 0.0
        for side in range(sides):
            squares, spread = (a_squares, a_spread) if side else (b_squares, b_spread)
            width = COARSEST
            while width == COARSEST or rows * width >= LEAST_ROWS * BINS:
                left, used = 1.0 * squares, 0
                for start in range(0, BINS, width):
                    count, total = _bin(totals, side, start, width)
                    left -= total / max(count, 1) * total
                    used += count > 0
                error = left / spread / (rows - PRICE * used) ** 2
                if error < least and rows > PRICE * used:
                    least, best_side, best_width = error, side, width
                    variance = max(left, 0.0) / (rows - used)
                    excess = ((spread - left) / variance - (used - 1)) / sqrt(2 * (used - 1))
                width //= 2

        has_trend = abs(trend) >= CLEAR or signs[pair] != 0
        legs = last = 0
        for errors in ERRORS:
            if excess >= CLEAR:
                legs, last = _legs(totals, best_side, best_width, variance, errors)
            if has_trend or legs > 1:
                break
        if legs == 2 and has_trend and best_width < PICTURED:  # Its picture must show the bend.
            legs = min(legs, _legs(totals, best_side, PICTURED, variance, 0.0)[0])
        bends = legs > 1
        is_turned[pair] = bends and best_side == 1
        if bends:
            shapes[pair] = WAVE if legs > 2 else U if last > 0 else HUMP
        elif has_trend:
            shapes[pair] = RISING if (signs[pair] or trend) > 0 else FALLING
        else:
            shapes[pair] = OTHER
    return shapes, is_turned

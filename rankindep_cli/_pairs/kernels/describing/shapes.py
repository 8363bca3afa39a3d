"""The shape of a pair, from the mean rank of one variable along the bins of the other.

Those means are a *profile*, which may take several bins as one. A *leg* is a clear rise or fall.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Mask, Ranks
from ..jit import as_int64, helper, kernel_once_hot, unsigned


class _Stray(NamedTuple):
    least: float
    a_row: float


BINS = 48
SHAPES = ("rising", "falling", "u", "hump", "wave", "other", "groups")
RISING, FALLING, U, HUMP, WAVE, OTHER, GROUPS = range(len(SHAPES))

COARSEST = 16  # Bins that a profile may take as one.
PICTURED = 8  # Those that the picture of any shape but a wave takes as one.
LEAST_ROWS = 3  # In a bin of any finer profile, on average.
PRICE = 1.5  # The rows that a profile pays for each of its bins.
CLEAR = 3.5  # The z-score from which a trend or a profile counts.
ERRORS = (1.9, 1.2)  # Standard errors around a bin's mean; the fewer if nothing else shows.
STRAY = _Stray(least=10.0, a_row=0.08)  # What odd rows may add to a bin's sum.
SLIGHT = 0.1  # The least margin around a mean, as a share of the profile's range.

# `totals[side, k]` is about the rows in the first k bins of one variable. It holds their number
# above the sum of the other variable's bins, in one integer, so that a row takes one addition.
_ALONG_A, _ALONG_B = range(2)
_SHIFT = 34
_ONE_ROW = 1 << _SHIFT
_PAIRS_AT_ONCE = 256  # Their totals stay in the cache.
_STEPS_AN_ITEM = 4  # In Python, a row or a bin here takes as long as so many simple steps.


class _Moments(NamedTuple):
    """A pair's shared rows, each variable's sum of squares about 0 and about its mean, and a z."""

    rows: int
    a_squares: int
    b_squares: int
    a_spread: float
    b_spread: float
    trend: float


class _Profile(NamedTuple):
    """A profile along one `side`, which takes `width` bins as one.

    Attributes:
        variance: That of a row about its bin's mean.
        z: How far the means differ, beyond what chance gives.
    """

    side: int
    width: int
    variance: float
    z: float


def classify(
    bins: NDArray[np.int8], n: int, ends: Ranks, signs: Floats, sides: int
) -> tuple[NDArray[np.int8], Mask]:
    """Name each pair's shape, by the legs of its best profile.

    Of both directions and every coarseness, the profile with the least generalised
    cross-validation error is the best. The sums are exact up to 360 million rows.

    Args:
        bins: `[variable, row]`, below `BINS`, and -1 at a gap.
        n: The number of rows, without any padding.
        ends: `[2, pair]`, each pair's variables a and b.
        signs: Where it is not 0, the pair's direction, should it turn out to have no bend.
        sides: 1 if a shape is always of b along a, and 2 if it may also be of a along b.

    Returns:
        Each pair's place in `SHAPES`, and whether that is of a along b.
    """
    shapes = np.empty(len(signs), np.int8)
    is_turned = np.empty(len(signs), np.bool_)
    pairs = np.ascontiguousarray(ends.T)
    for start in range(0, len(signs), _PAIRS_AT_ONCE):
        part = slice(start, start + _PAIRS_AT_ONCE)
        totals = np.zeros((len(pairs[part]), 2, BINS + 1), np.int64)
        _count(bins, n, pairs[part], totals)
        _name_shapes(totals, signs[part], sides, shapes[part], is_turned[part])
    return shapes, is_turned


@kernel_once_hot(lambda bins, n, pairs, totals: _STEPS_AN_ITEM * n * len(pairs))
def _count(bins: NDArray[np.int8], n: int, pairs: Ranks, totals: Ints) -> None:
    """Add the rows of each of `pairs[pair, 2]` to its `totals[pair]`, each bin on its own."""
    for pair in range(len(pairs)):
        a = unsigned(pairs[pair, 0])
        b = unsigned(pairs[pair, 1])
        for row in range(unsigned(n)):
            of_a = as_int64(bins[a, row])
            of_b = as_int64(bins[b, row])
            if (of_a | of_b) >= 0:
                totals[pair, _ALONG_A, unsigned(of_a + 1)] += _ONE_ROW + of_b
                totals[pair, _ALONG_B, unsigned(of_b + 1)] += _ONE_ROW + of_a


@kernel_once_hot(lambda of_pairs, *_: _STEPS_AN_ITEM * of_pairs.size)
def _name_shapes(
    of_pairs: Ints, signs: Floats, sides: int, shapes: NDArray[np.int8], is_turned: Mask
) -> None:
    """Fill in the results of `classify`, from what `_count` found."""
    for pair in range(len(signs)):
        totals = of_pairs[pair]
        moments = _accumulate(totals)
        profile = _best_profile(totals, moments, sides)
        has_trend = abs(moments.trend) >= CLEAR or signs[pair] != 0

        legs = last_direction = 0
        if profile.z >= CLEAR:
            for errors in ERRORS:
                legs, last_direction = _legs(totals, profile, profile.width, errors)
                if has_trend or legs > 1:
                    break
        if legs == 2 and has_trend and profile.width < PICTURED:  # Its picture must show the bend.
            pictured_legs, _ = _legs(totals, profile, PICTURED, 0.0)
            legs = min(legs, pictured_legs)

        is_turned[pair] = legs > 1 and profile.side == _ALONG_B
        if legs > 2:
            shapes[pair] = WAVE
        elif legs == 2:
            shapes[pair] = U if last_direction > 0 else HUMP
        elif has_trend:
            direction = signs[pair] if signs[pair] != 0 else moments.trend
            shapes[pair] = RISING if direction > 0 else FALLING
        else:
            shapes[pair] = OTHER


@helper
def _accumulate(totals: Ints) -> _Moments:
    """Make each bin's totals take in the earlier ones. The trend is a correlation × √(rows - 1)."""
    products = a_squares = b_squares = 0
    a_so_far = b_so_far = 0
    for k in range(BINS):
        in_a = totals[_ALONG_A, k + 1]
        in_b = totals[_ALONG_B, k + 1]
        products += k * (in_a & (_ONE_ROW - 1))
        a_squares += k * k * (in_a >> _SHIFT)
        b_squares += k * k * (in_b >> _SHIFT)
        a_so_far += in_a
        b_so_far += in_b
        totals[_ALONG_A, k + 1] = a_so_far
        totals[_ALONG_B, k + 1] = b_so_far

    rows, b_sum = _in_bins(totals, _ALONG_A, 0, BINS)
    _, a_sum = _in_bins(totals, _ALONG_B, 0, BINS)
    a_spread = a_squares - a_sum / rows * a_sum
    b_spread = b_squares - b_sum / rows * b_sum
    trend = (products - a_sum / rows * b_sum) * np.sqrt((rows - 1) / (a_spread * b_spread))
    return _Moments(rows, a_squares, b_squares, a_spread, b_spread, trend)


@helper
def _in_bins(totals: Ints, side: int, start: int, width: int) -> tuple[int, int]:
    """Return the rows in `width` bins from `start`, and the other variable's sum over them."""
    both = totals[side, unsigned(start + width)] - totals[side, unsigned(start)]
    return both >> _SHIFT, both & (_ONE_ROW - 1)


@helper
def _best_profile(totals: Ints, moments: _Moments, sides: int) -> _Profile:
    """Return the profile whose unexplained share, over (rows - `PRICE` × bins)², is least."""
    rows = moments.rows
    least_error = np.inf
    best_side = _ALONG_A
    best_width = COARSEST
    variance = z = 0.0
    for side in range(sides):
        squares = moments.b_squares if side == _ALONG_A else moments.a_squares
        spread = moments.b_spread if side == _ALONG_A else moments.a_spread
        width = COARSEST
        while width == COARSEST or rows * width >= LEAST_ROWS * BINS:
            unexplained = float(squares)
            used = 0
            for start in range(0, BINS, width):
                count, total = _in_bins(totals, side, start, width)
                unexplained -= total / max(count, 1) * total
                used += count > 0
            error = unexplained / spread / (rows - PRICE * used) ** 2
            if error < least_error and rows > PRICE * used:
                least_error = error
                best_side = side
                best_width = width
                variance = max(unexplained, 0.0) / (rows - used)
                chi_square = (spread - unexplained) / variance
                z = (chi_square - (used - 1)) / np.sqrt(2 * (used - 1))
            width //= 2
    return _Profile(best_side, best_width, variance, z)


@helper
def _legs(totals: Ints, profile: _Profile, width: int, errors: float) -> tuple[int, int]:
    """Count a profile's legs, if it both rises and falls, and give the last one's direction.

    The means are those of `width` bins at a time. A leg counts once it clears the margins, of so
    many standard `errors`, of the means at both its ends.
    """
    lowest = float(BINS)
    highest = most_rise = most_fall = 0.0
    for start in range(0, BINS, width):
        count, total = _in_bins(totals, profile.side, start, width)
        if count:
            mean = total / count
            lowest = min(lowest, mean)
            highest = max(highest, mean)
            most_rise = max(most_rise, mean - lowest)
            most_fall = max(most_fall, highest - mean)
    least_margin = SLIGHT * (highest - lowest)
    if min(most_rise, most_fall) <= 2 * least_margin:
        return 0, 0

    rows, _ = _in_bins(totals, profile.side, 0, BINS)
    stray = max(STRAY.least, STRAY.a_row * rows)
    legs = direction = 0
    trough = np.inf
    peak = -np.inf
    for start in range(0, BINS, width):
        count, total = _in_bins(totals, profile.side, start, width)
        if count:
            deviation_of_total = np.sqrt(profile.variance * count + stray**2)
            margin = max(errors * deviation_of_total / count, least_margin)
            at_least = total / count - margin
            at_most = total / count + margin
            if direction <= 0 and at_least > trough:
                legs += 1
                direction = 1
                peak = at_least
            elif direction >= 0 and at_most < peak:
                legs += 1
                direction = -1
                trough = at_most
            trough = min(trough, at_most)
            peak = max(peak, at_least)
    return legs, direction

"""From a tile of coefficients to what the tests keep of it."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints
from .jit import helper, kernel
from .sums import add_lanes
from .vectors import (
    Vector,
    as_bits,
    full,
    greater,
    lane,
    lesser,
    load,
    root,
    store,
    turn_square,
    where,
)

_LANE_NUMBERS = np.arange(8.0)
_LARGEST, _SUM, _SQUARES = range(3)
_LEAST_SQUARE = 1e-18  # A z² below this is rounding, and passes no gate.


def row_aggregates(values: Floats, widths: Ints, two_sided: bool) -> Floats:
    """Return `[3, draw, x]`: the maximum, the sum and the sum of squares of each row's values.

    A row's sums depend on that row alone, to the last bit. An empty row's maximum is -inf.

    Args:
        values: A plane.
        widths: For each x, the number of its ys.
        two_sided: Whether the maximum is that of the absolute values.
    """
    out = np.empty((3, *values.shape[:2]))
    _aggregate(values, widths, two_sided, out)
    return out


@kernel
def _aggregate(values: Floats, widths: Ints, two_sided: bool, out: Floats) -> None:
    draws, height, _ = values.shape
    flip = -1.0 if two_sided else 1.0
    lane_numbers = load(_LANE_NUMBERS, 0, 8)
    for draw in range(draws):
        for x in range(height):
            top = full(8, -np.inf, np.float64)
            total = squares = full(8, 0, np.float64)
            for y in range(0, widths[x], 8):
                inside = lane_numbers < widths[x] - y
                value = where(inside, load(values, (draw, x, y), 8), 0)
                strength = where(value < 0, value * flip, value)
                strength = where(inside, strength, -np.inf)
                top = where(top < strength, strength, top)
                total += value
                squares += value * value
            largest = lane(top, 0)
            for k in range(1, 8):
                largest = max(largest, lane(top, k))
            out[_LARGEST, draw, x] = largest
            out[_SUM, draw, x] = add_lanes(total)
            out[_SQUARES, draw, x] = add_lanes(squares)


@kernel
def keep_larger(plane: Floats, backward: Floats) -> Floats:
    """Give each pair the larger of its values in the two directions.

    Args:
        plane: `[draw, x, y]`, which is raised in place.
        backward: `[draw, y, x]`, the values the other way round.

    Returns:
        The plane of how far the first led the second. Its padding may hold anything.
    """
    draws, height, _ = plane.shape
    _, width, step = backward.shape
    lead = np.empty(plane.shape)  # It first holds `backward`, transposed.
    for draw in range(draws):
        for top in range(0, height, 8):
            in_squares = width - width % 8 if top + 8 <= height else 0
            for y in range(0, in_squares, 8):
                turn_square(backward, (draw, y, top), step, lead, (draw, top, y))
            for x in range(top, min(top + 8, height)):
                for y in range(in_squares, width):
                    lead[draw, x, y] = backward[draw, y, x]
                for y in range(width):
                    ahead = plane[draw, x, y]
                    back = lead[draw, x, y]
                    plane[draw, x, y] = max(ahead, back)
                    lead[draw, x, y] = ahead - back
    return lead


@kernel
def gather_rows(values: Floats, widths: Ints, more: Ints, divisor: float) -> None:
    """Put (Σ_y values + more) / divisor in each row's first place, and zeros in the others.

    The sum is exact while it fits 63 bits.

    Args:
        values: A plane of whole numbers.
        widths: For each x, the number of its ys.
        more: `[draw, x]`.
        divisor: The same for every row.
    """
    for draw in range(len(values)):
        for x in range(len(widths)):
            total = more[draw, x]
            for y in range(widths[x]):
                total += int(values[draw, x, y])
                values[draw, x, y] = 0
            values[draw, x, 0] = total / divisor


@kernel
def standardise(
    planes: tuple[Floats, ...], widths: Ints, rule: tuple[float, ...], z: Floats, sizes: Floats
) -> tuple[Ints, bool]:
    """Compute z = sum / √variance, or 0 without a variance, and find the pairs that pass a gate.

    A pair passes if z² > R (1 - e^-u), where R is a share of its smaller norm and u = gate² / R.
    Five terms of its series stand for e^u, so a few more pass.

    Args:
        planes: The numerators, their variances, and the norms of x and of y, which can be
            broadcast to a plane.
        widths: For each x, the number of its ys.
        rule: The gate, the share, and the scales of the two planes that are written.
        z, sizes: Planes that receive z and |z|, each times its scale.

    Returns:
        The flat places of the pairs that pass, and whether every pair has a variance.
    """
    sums, variances, x_norms, y_norms = planes
    gate, share, z_scale, size_scale = rule
    draws, height, width = sums.shape
    lane_numbers = load(_LANE_NUMBERS, 0, 8)
    zero = full(8, 0, np.float64)
    squared_gate = gate * gate
    places = np.empty(z.size + 1, np.int64)
    count = 0
    undefined_lanes = 0
    for draw in range(draws):
        for x in range(height):
            x_norm = full(8, x_norms[draw, x, 0], np.float64)
            y_norms_row = x % y_norms.shape[1]
            for y in range(0, width, 8):
                at = (draw, x, y)
                inside = lane_numbers < widths[x] - y
                variance = where(inside, load(variances, at, 8), 0)
                is_defined = zero < variance
                undefined_lanes |= as_bits(inside) ^ as_bits(is_defined)
                score = where(is_defined, load(sums, at, 8) / root(variance), 0)
                store(z, at, score * z_scale)
                store(sizes, at, greater(score, zero - score) * size_scale)

                if x_norms.shape[2] > 1:
                    x_norm = load(x_norms, at, 8)
                y_norm = load(y_norms, (draw, y_norms_row, y), 8)
                passing = _passing(score * score, lesser(x_norm, y_norm) * share, squared_gate)
                if passing:
                    for k in range(8):  # A place that fails is written over.
                        places[count] = (draw * height + x) * width + y + k
                        count += (passing >> k) & 1
    return places[:count], undefined_lanes == 0


@helper
def _passing(squared_z: Vector, reach: Vector, squared_gate: float) -> int:
    """Return a bit for each lane that passes the gate of `standardise`, whose R is `reach`."""
    # With only 1 + u for e^u the test is weaker, and needs no division. Most pairs fail even that.
    may_pass = greater(reach * squared_gate, _LEAST_SQUARE) < squared_z * (reach + squared_gate)
    if not as_bits(may_pass):
        return 0
    u = full(8, squared_gate, np.float64) / reach
    exponential = (((u * (1 / 24) + 1 / 6) * u + 0.5) * u + 1) * u + 1
    return as_bits(greater(reach - reach / exponential, _LEAST_SQUARE) < squared_z)

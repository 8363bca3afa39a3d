"""From a tile of coefficients to what the tests keep of it."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints
from .jit import kernel
from .sums import FIRST_EIGHT, add_lanes
from .vectors import as_bits, full, greater, lane, lesser, load, root, store, turn_square, where


@kernel
def row_aggregates(values: Floats, widths: Ints, two_sided: bool) -> Floats:
    """Return the maximum, sum and sum of squares of each `values[draw, x, :widths[x]]`.

    The result is `[3, draw, x]`. The maximum is of absolute values if `two_sided`, and -inf for
    an empty row. A row's sums depend on that row alone, to the last bit.
    """
    out, flip = np.empty((3, len(values), values.shape[1])), -1.0 if two_sided else 1.0
    lanes = load(FIRST_EIGHT, 0, 8)
    for draw in range(values.shape[0]):
        for x in range(values.shape[1]):
            top = full(8, -np.inf, np.float64)
            total = squares = full(8, 0, np.float64)
            for y in range(0, widths[x], 8):
                inside = lanes < widths[x] - y
                value = where(inside, load(values, (draw, x, y), 8), 0)
                strength = where(inside, where(value < 0, value * flip, value), -np.inf)
                top = where(top < strength, strength, top)
                total += value
                squares += value * value
            largest = lane(top, 0)
            for k in range(1, 8):
                largest = max(largest, lane(top, k))
            out[0, draw, x] = largest
            out[1, draw, x] = add_lanes(total)
            out[2, draw, x] = add_lanes(squares)
    return out


@kernel
def keep_larger(plane: Floats, backward: Floats) -> Floats:
    """Raise `plane[draw, x, y]` to `backward[draw, y, x]`. Return its lead, with any padding."""
    lead, (draws, height, _), width = np.empty(plane.shape), plane.shape, backward.shape[1]
    for draw in range(draws):
        for top in range(0, height, 8):
            turned = width - width % 8 if top + 8 <= height else 0
            for y in range(0, turned, 8):
                turn_square(backward, (draw, y, top), backward.shape[2], lead, (draw, top, y))
            for x in range(top, min(top + 8, height)):
                for y in range(turned, width):
                    lead[draw, x, y] = backward[draw, y, x]
                for y in range(width):
                    ahead, back = plane[draw, x, y], lead[draw, x, y]
                    plane[draw, x, y], lead[draw, x, y] = max(ahead, back), ahead - back
    return lead


@kernel
def gather_rows(values: Floats, widths: Ints, more: Ints, divisor: float) -> None:
    """Add up each `values[draw, x, :widths[x]]` and `more[draw, x]` exactly, as whole numbers.

    The sum over `divisor` takes the row's first place, and zeros the others.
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
    found: tuple[Floats, ...], widths: NDArray, rule: tuple[float, ...], z: Floats, sizes: Floats
) -> tuple[Ints, bool]:
    """Fill in z and then its size. Return the flat places that pass, and whether all have a z.

    `found` has the numerators, their variances, and the norms of x and of y, which may be broadcast
    to `[draw, x, y]`. `rule` has a gate, a share, and a scale by which z is multiplied. Without a
    variance z is 0. A pair passes if z² > R (1 - e^-u), where R is that share of the smaller norm
    and u the gate squared over R. Five terms of its series stand for e^u, so a few more pass.
    """
    (sums, variances, x_norms, y_norms), (gate, share, scale) = found, rule
    places, gate, count, undefined = np.empty(z.size + 1, np.int64), gate * gate, 0, 0
    (draws, height, width), lanes = sums.shape, load(FIRST_EIGHT, 0, 8)
    zero = full(8, 0, np.float64)
    for draw in range(draws):
        for x in range(height):
            x_norm, row = full(8, x_norms[draw, x, 0], np.float64), x % y_norms.shape[1]
            for y in range(0, width, 8):
                at, inside = (draw, x, y), lanes < widths[x] - y
                variance = where(inside, load(variances, at, 8), 0)
                undefined |= as_bits(inside) ^ as_bits(zero < variance)
                score = where(zero < variance, load(sums, at, 8) / root(variance), 0)
                store(z, at, score * scale)
                store(sizes, at, greater(score, zero - score) * scale)
                if x_norms.shape[2] > 1:
                    x_norm = load(x_norms, at, 8)
                reach = lesser(x_norm, load(y_norms, (draw, row, y), 8)) * share
                if not as_bits(greater(reach * gate, 1e-18) < score * score * (reach + gate)):
                    continue  # That test is the weaker, and spares most pairs the next.
                u = (zero + gate) / reach
                rest = reach / ((((u * (1 / 24) + 1 / 6) * u + 0.5) * u + 1) * u + 1)
                near = as_bits(greater(reach - rest, 1e-18) < score * score)
                for k in range(8):
                    places[count] = (draw * height + x) * width + y + k
                    count += near >> k & 1
    return places[:count], undefined == 0

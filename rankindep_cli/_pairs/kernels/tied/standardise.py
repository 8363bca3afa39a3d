"""From a tile's numerators to z-scores, and the places of those that pass their gates."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints
from ..jit import kernel


@kernel
def standardise(
    found: tuple[Floats, ...], widths: NDArray, gate: float, share: float
) -> tuple[Floats, Floats, Ints, bool]:
    """Return z, its size, the flat places that pass, and whether every pair has a variance.

    `found` has the numerators, their variances, and the norms of x and of y.
    A pair passes if -R log(1 - z²/R) reaches `gate` squared, where R is `share` times the smaller
    norm. Without a variance its z is 0. The norms may be broadcast to `[draw, x, y]`.
    """
    z, sizes = np.zeros(found[0].shape), np.zeros(found[0].shape)
    places, gate = np.empty(z.size, np.int64), gate * gate
    sums, variances, x_norms, y_norms = found
    draws, height, width = sums.shape
    count = undefined = 0
    for draw in range(draws):
        for x in range(height):
            for y in range(widths[x]):
                variance = variances[draw, x, y]
                score = sums[draw, x, y] / np.sqrt(variance) if variance > 0 else 0.0
                z[draw, x, y], sizes[draw, x, y] = score, abs(score)
                undefined += variance <= 0
            row, is_shared = x % y_norms.shape[1], x_norms.shape[2] > 1
            for y in range(widths[x]):
                reach = share * min(x_norms[draw, x, y * is_shared], y_norms[draw, row, y])
                square = z[draw, x, y] ** 2
                # The first test is the weaker, and spares most pairs the exponential.
                if square * (gate + reach) > max(
                    gate * reach, 1e-18
                ) and square >= -reach * np.expm1(-gate / reach):
                    places[count] = (draw * height + x) * width + y
                    count += 1
    return z, sizes, places[:count], undefined == 0

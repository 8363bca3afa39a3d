"""A column's bend: its levels in the order of their quadratic score (Kallenberg and Ledwina).

With A a level's centred mid-rank, the quadratic that is orthogonal to 1 and A on the column's own
values is least at A = Σ A³ / (2 Σ A²). So the levels are ranked by their distance from there.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._pairs.kernels.tied.margins import COUNTS, LEVELS, Margins

_EQUAL = 1e-6  # Mid-ranks are whole numbers here.


def bend_codes(side: Margins, bounds: NDArray[np.int64]) -> NDArray[np.int32]:
    """Return the codes of each column's bend. A group with two levels has none, and gets 0."""
    out, n = np.empty_like(side.codes), side.codes.shape[2]
    _bend_codes(side.codes, side.tallies, bounds, np.empty(n), np.empty(n, np.int32), out)
    return out


@kernel
def _bend_codes(codes: Any, tallies: Any, bounds: Any, ranks: Any, turns: Any, out: Any) -> None:
    for draw in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            for group in range(len(bounds) - 1):
                start, levels = bounds[group], tallies[draw, column, LEVELS, group]
                rows = squares = cubes = 0.0
                for level in range(levels):
                    count = tallies[draw, column, COUNTS, start + level]
                    ranks[level] = 2 * rows + count
                    rows += count
                for level in range(levels):
                    ranks[level] -= rows
                    square = tallies[draw, column, COUNTS, start + level] * ranks[level] ** 2
                    squares += square
                    cubes += square * ranks[level]
                vertex = cubes / max(2 * squares, 1.0)

                low, high, turn = 0, levels - 1, 0
                while low <= high:  # From both ends inward, the farther first.
                    lead = abs(ranks[low] - vertex) - abs(ranks[high] - vertex)
                    turns[low] = turns[high] = turn
                    low += lead > -_EQUAL
                    high -= lead < _EQUAL
                    turn += 1
                for row in range(start, bounds[group + 1]):
                    code = codes[draw, column, row]
                    bent = turn - 1 - turns[code] if levels > 2 else 0
                    out[draw, column, row] = bent if code >= 0 else -1

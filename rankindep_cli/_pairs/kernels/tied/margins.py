"""How two tied columns' values are spread over the rows they share, group by group.

That fixes the scale and the null variance of tau's and rho's numerators. Within a group of m
shared rows, let t count the rows at each level of a column, and A be a row's number of rows below
less those above. Then Σ A² = (m³ - Σ t³) / 3, and m² - Σ t² ordered couples are untied. Rho's
numerator is Σ A B / (m + 1)², so that every row weighs alike in groups of any size.

Codes count from 0 within each group, and -1 marks a gap. All sums are exact to n = 200,000.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..jit import helper, kernel

# The rows of `Margins.tallies[draw, column]`.
COUNTS = 0  # At a group's first row plus a code: the cells that have it.
GAPS = 1  # The rows of the gaps, in order.
LEVELS = 2  # For each group, one more than its highest code.
GAPS_BEFORE = 3  # For each group and for the end, the gaps that come earlier.
_EQUAL = 1e-6  # Mid-ranks are whole numbers here.


class Margins(NamedTuple):
    """Of `codes[draw, column, row]` on its own: `tallies`, and for each group its `factors`.

    Those are what `_factors` gives, and then the sums Σ t, Σ t² and Σ t³ that they come from.
    """

    codes: Ranks
    tallies: Ranks
    factors: Floats

    @property
    def has_gaps(self) -> bool:
        return bool(self.tallies[:, :, GAPS_BEFORE, self.factors.shape[-1]].any())


def margins(codes: Ranks, bounds: Ints, is_rho: bool) -> Margins:
    draws, p, n = codes.shape
    most = codes.max(initial=0) + 1 if len(bounds) == 2 and codes.min(initial=0) == 0 else n
    found = Margins(
        np.ascontiguousarray(codes),
        np.zeros((draws, p, 4, most + 1), np.int32),
        np.empty((draws, p, 6, len(bounds) - 1)),
    )
    _tally(*found, bounds, is_rho)
    return found


@kernel
def rho_scores(side: Margins, bounds: Ints) -> Floats:
    """Return A / (m + 1) for each cell, among its own column's rows, and 0 for a gap."""
    codes, tallies, n = side.codes, side.tallies, bounds[-1]
    out, counts, scores = np.empty(codes.shape), np.empty(n, np.int32), np.empty(n + 1)
    for draw in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            for group in range(len(bounds) - 1):
                place = draw, column, column
                levels = shared_counts(codes, tallies, tallies, place, group, bounds[group], counts)
                _level_scores(counts, levels, scores)
                for row in range(np.uint64(bounds[group]), np.uint64(bounds[group + 1])):
                    out[draw, column, row] = scores[np.uint32(codes[draw, column, row] + 1)]
    return out


@kernel
def over_shared_rows(
    xs: Margins, ys: Margins, bounds: Ints, wanted: NDArray, is_rho: bool, out: NDArray
) -> None:
    """Add to `out[:, draw, x, y]` rho's numerator if `is_rho`, the variance, and both norms.

    Only the pairs that are `wanted[draw, x, y]` are visited.
    """
    (x_codes, x_tallies, _), (y_codes, y_tallies, _) = xs, ys
    gone, counts = np.zeros(bounds[-1] + 1, np.int32), np.empty(bounds[-1] + 1, np.int32)
    x_scores, y_scores = np.empty(len(gone)), np.empty(len(gone))
    for draw in range(x_codes.shape[0]):
        for x in range(x_codes.shape[1]):
            for y in range(y_codes.shape[1]):
                for group in range(len(bounds) - 1 if wanted[draw, x, y] else 0):
                    start, of_x, of_y = bounds[group], (draw, x, y), (draw, y, x)
                    a = _shared_factors(xs, y_tallies, of_x, group, start, gone, is_rho)
                    b = _shared_factors(ys, x_tallies, of_y, group, start, gone, is_rho)
                    out[1, draw, x, y] += a[0] * b[0] + a[1] * b[1]
                    out[2, draw, x, y] += a[2]
                    out[3, draw, x, y] += b[2]
                    if is_rho:
                        k = shared_counts(x_codes, x_tallies, y_tallies, of_x, group, start, counts)
                        _level_scores(counts, k, x_scores)
                        k = shared_counts(y_codes, y_tallies, x_tallies, of_y, group, start, counts)
                        _level_scores(counts, k, y_scores)
                        total = 0.0
                        for row in range(start, bounds[group + 1]):
                            left = x_scores[np.uint32(x_codes[draw, x, row] + 1)]
                            total += left * y_scores[np.uint32(y_codes[draw, y, row] + 1)]
                        out[0, draw, x, y] += total


@helper
def shared_counts(
    codes: Any, tallies: Any, others: Any, place: Any, group: int, start: int, counts: Any
) -> int:
    """Count a column's levels where another has values too, and return how many levels it has.

    `place` is (draw, the column in `codes` and `tallies`, the other in the tallies `others`).
    """
    draw, column, other = place
    levels = tallies[draw, column, LEVELS, group]
    for level in range(np.uint64(levels)):
        counts[level] = tallies[draw, column, COUNTS, np.uint64(start) + level]
    for k in range(
        others[draw, other, GAPS_BEFORE, group], others[draw, other, GAPS_BEFORE, group + 1]
    ):
        code = codes[draw, column, others[draw, other, GAPS, k]]
        if code >= 0:
            counts[code] -= 1
    return levels


@helper
def _shared_factors(
    side: Any, other: Any, place: Any, group: int, start: int, gone: Any, is_rho: bool
) -> Any:
    """Take the other column's gaps out of a column's sums. `gone` is all 0, before and after."""
    (codes, tallies, factors), (draw, column, partner) = side, place
    m, squares = factors[draw, column, 3, group], factors[draw, column, 4, group]
    cubes, first = factors[draw, column, 5, group], other[draw, partner, GAPS_BEFORE, group]
    last = other[draw, partner, GAPS_BEFORE, group + 1]
    for k in range(first, last):
        code = codes[draw, column, other[draw, partner, GAPS, k]]
        if code >= 0:
            t = 1.0 * tallies[draw, column, COUNTS, start + code] - gone[code]
            m, squares, cubes = m - 1, squares - (2 * t - 1), cubes - (3 * t * (t - 1) + 1)
            gone[code] += 1
    for k in range(first, last):
        gone[codes[draw, column, other[draw, partner, GAPS, k]]] = 0
    return _factors(m, squares, cubes, is_rho)


@helper
def _factors(m: float, squares: float, cubes: float, is_rho: bool) -> tuple[float, float, float]:
    """Return f, g and the numerator of a column with itself. A pair's variance is f f' + g g'."""
    untied, spread = m * m - squares, (m * m * m - cubes) / 3
    if untied == 0:
        return 0.0, 0.0, 0.0
    if is_rho:
        norm = spread / ((m + 1) * (m + 1))
        return norm / np.sqrt(m - 1), 0.0, norm
    triples = (spread - untied) / np.sqrt(m * (m - 1) * max(m - 2, 1))
    return triples, untied / np.sqrt(2 * m * (m - 1)), untied / 2


@helper
def _level_scores(counts: Any, levels: int, scores: Any) -> None:
    """Set `scores[code + 1]` to A / (m + 1)."""
    m = 0
    for level in range(levels):
        m += counts[level]
    below, scores[0] = 0, 0
    for level in range(levels):
        scores[level + 1] = (2 * below + counts[level] - m) / (m + 1)
        below += counts[level]


@kernel
def _tally(codes: Any, tallies: Any, factors: Any, bounds: Any, is_rho: bool) -> None:
    for draw in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            gaps = 0
            for group in range(len(bounds) - 1):
                start, levels = bounds[group], 0
                for row in range(np.uint64(start), np.uint64(bounds[group + 1])):
                    code = codes[draw, column, row]
                    if code < 0:
                        tallies[draw, column, GAPS, gaps] = row
                        gaps += 1
                    else:
                        tallies[draw, column, COUNTS, np.uint64(start + code)] += 1
                        levels = max(levels, code + 1)
                tallies[draw, column, LEVELS, group] = levels
                tallies[draw, column, GAPS_BEFORE, group + 1] = gaps
                m = squares = cubes = 0.0
                for level in range(levels):
                    t = 1.0 * tallies[draw, column, COUNTS, start + level]
                    m, squares, cubes = m + t, squares + t * t, cubes + t * t * t
                found = (*_factors(m, squares, cubes, is_rho), m, squares, cubes)
                for k in range(len(found)):
                    factors[draw, column, k, group] = found[k]


@kernel
def bend_codes(side: Margins, bounds: Ints) -> Ranks:
    """Return the codes of each column's bend. A group with two levels has none, and gets 0.

    A bend has the levels in the order of their quadratic score (Kallenberg and Ledwina). The
    quadratic that is orthogonal to 1 and A is least at A = Σ A³ / (2 Σ A²), so the levels are
    ranked by their distance from there.
    """
    codes, tallies, n = side.codes, side.tallies, bounds[-1]
    out, ranks, turns = np.empty(codes.shape, np.int32), np.empty(n), np.empty(n, np.int32)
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
    return out

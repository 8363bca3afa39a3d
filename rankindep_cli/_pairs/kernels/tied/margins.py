"""How two tied columns' values are spread over the rows they share, group by group.

That fixes the scale and the null variance of tau's and rho's numerators. Within a group of m
shared rows, let t count the rows at each level of a column, and A be a row's number of rows below
less those above. Then Σ A² = (m³ - Σ t³) / 3, and m² - Σ t² ordered couples are untied. Rho's
numerator is Σ A B / (m + 1)², so that every row weighs alike in groups of any size.

Codes count from 0 within each group, and -1 marks a gap. `bounds` has where each group starts, and
the last one ends. The counts and the sums of their powers are exact to n = 200,000.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Mask, Ranks
from ..jit import helper, kernel, unsigned

# The rows of `Margins.tallies[draw, column]`.
COUNTS = 0  # At a group's first row plus a code: the cells that have it.
GAPS = 1  # The rows of the gaps, in order.
LEVELS = 2  # For each group, one more than its highest code.
GAPS_BEFORE = 3  # For each group and for the end, the gaps that come earlier.

# The rows of `Margins.factors[draw, column]`: the `_Factors`, and then Σ t, Σ t² and Σ t³.
_FIRST, _SECOND, _NORM, _ROWS, _SQUARES, _CUBES = range(6)

# The planes that `over_shared_rows` adds to.
_SUMS, _VARIANCES, _X_NORMS, _Y_NORMS = range(4)

_EQUAL = 1e-6  # Mid-ranks are whole numbers here.


class Margins(NamedTuple):
    """Some columns, each on its own.

    Attributes:
        codes: `[draw, column, row]`.
        tallies: `[draw, column, 4, :]`, with the rows that are named above.
        factors: `[draw, column, 6, group]`, likewise.
    """

    codes: Ranks
    tallies: Ranks
    factors: Floats

    @property
    def has_gaps(self) -> bool:
        groups = self.factors.shape[-1]
        return bool(self.tallies[:, :, GAPS_BEFORE, groups].any())


class _Factors(NamedTuple):
    """What a column brings to a pair, in one group.

    The numerator's variance under shuffles is first × first' + second × second'. The `norm` is
    the column's numerator with itself.
    """

    first: float
    second: float
    norm: float


def margins(codes: Ranks, bounds: Ints, is_rho: bool) -> Margins:
    """Count the levels and gaps of `codes[draw, column, row]`, with rho's factors or else tau's."""
    draws, p, n = codes.shape
    groups = len(bounds) - 1
    length = n
    if groups == 1:
        most_gaps = (codes < 0).sum(axis=2).max() if codes.min(initial=0) < 0 else 0
        length = max(codes.max(initial=0) + 1, most_gaps)
    found = Margins(
        codes=np.ascontiguousarray(codes),
        tallies=np.zeros((draws, p, 4, length + 1), np.int32),
        factors=np.empty((draws, p, 6, groups)),
    )
    _tally(found, bounds, is_rho)
    return found


@kernel
def _tally(side: Margins, bounds: Ints, is_rho: bool) -> None:
    """Fill in the `tallies`, which start at 0, and the `factors`, as `margins` says."""
    codes, tallies, factors = side
    for draw in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            gaps = 0
            for group in range(len(bounds) - 1):
                start = bounds[group]
                levels = 0
                for row in range(unsigned(start), unsigned(bounds[group + 1])):
                    code = codes[draw, column, row]
                    if code < 0:
                        tallies[draw, column, GAPS, gaps] = row
                        gaps += 1
                    else:
                        tallies[draw, column, COUNTS, unsigned(start + code)] += 1
                        levels = max(levels, code + 1)
                tallies[draw, column, LEVELS, group] = levels
                tallies[draw, column, GAPS_BEFORE, group + 1] = gaps

                m = squares = cubes = 0.0
                for level in range(levels):
                    t = float(tallies[draw, column, COUNTS, start + level])
                    m += t
                    squares += t * t
                    cubes += t * t * t
                found = _factors(m, squares, cubes, is_rho)
                factors[draw, column, _FIRST, group] = found.first
                factors[draw, column, _SECOND, group] = found.second
                factors[draw, column, _NORM, group] = found.norm
                factors[draw, column, _ROWS, group] = m
                factors[draw, column, _SQUARES, group] = squares
                factors[draw, column, _CUBES, group] = cubes


@helper
def _factors(m: float, squares: float, cubes: float, is_rho: bool) -> _Factors:
    """Return the factors that follow from Σ t, Σ t² and Σ t³. Tau's are Daniels's."""
    untied = m * m - squares
    if untied == 0:
        return _Factors(0.0, 0.0, 0.0)
    spread = (m * m * m - cubes) / 3
    if is_rho:
        norm = spread / ((m + 1) * (m + 1))
        return _Factors(norm / np.sqrt(m - 1), 0.0, norm)
    of_triples = (spread - untied) / np.sqrt(m * (m - 1) * max(m - 2, 1))
    of_couples = untied / np.sqrt(2 * m * (m - 1))
    return _Factors(of_triples, of_couples, untied / 2)


@kernel
def rho_scores(side: Margins, bounds: Ints) -> Floats:
    """Return A / (m + 1) for each cell, among its own column's rows, and 0 for a gap.

    Args:
        side: The columns' `margins`.
        bounds: Those that they were made with.
    """
    codes, tallies, _ = side
    n = bounds[-1]
    out = np.empty(codes.shape)
    counts = np.empty(n, np.int32)
    scores = np.empty(n + 1)
    for draw in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            for group in range(len(bounds) - 1):
                start = bounds[group]
                _shared_scores(side, tallies, draw, column, column, group, start, counts, scores)
                for row in range(unsigned(start), unsigned(bounds[group + 1])):
                    out[draw, column, row] = scores[np.uint32(codes[draw, column, row] + 1)]
    return out


@kernel
def over_shared_rows(
    xs: Margins, ys: Margins, bounds: Ints, wanted: Mask, is_rho: bool, out: Floats
) -> None:
    """Add up each pair's margins over its groups, from the rows in which both have values.

    Args:
        xs, ys: The `margins` of the two sides.
        bounds: Those that they were made with.
        wanted: `[draw, x, y]`, the pairs to visit.
        is_rho: Whether the coefficient is rho, or else tau.
        out: Four planes to add to: rho's numerator Σ A B / (m + 1)² (tau's is left alone), the
            numerator's variance under shuffles, x's norm and y's norm.
    """
    n = bounds[-1]
    gone = np.zeros(n + 1, np.int32)
    counts = np.empty(n + 1, np.int32)
    x_scores = np.empty(n + 1)
    y_scores = np.empty(n + 1)
    for draw in range(xs.codes.shape[0]):
        for x in range(xs.codes.shape[1]):
            for y in range(ys.codes.shape[1]):
                if not wanted[draw, x, y]:
                    continue
                for group in range(len(bounds) - 1):
                    start = bounds[group]
                    of_x = _shared_factors(xs, ys.tallies, draw, x, y, group, start, gone, is_rho)
                    of_y = _shared_factors(ys, xs.tallies, draw, y, x, group, start, gone, is_rho)
                    variance = of_x.first * of_y.first + of_x.second * of_y.second
                    out[_VARIANCES, draw, x, y] += variance
                    out[_X_NORMS, draw, x, y] += of_x.norm
                    out[_Y_NORMS, draw, x, y] += of_y.norm
                    if is_rho:
                        _shared_scores(xs, ys.tallies, draw, x, y, group, start, counts, x_scores)
                        _shared_scores(ys, xs.tallies, draw, y, x, group, start, counts, y_scores)
                        total = 0.0
                        for row in range(start, bounds[group + 1]):
                            x_score = x_scores[np.uint32(xs.codes[draw, x, row] + 1)]
                            y_score = y_scores[np.uint32(ys.codes[draw, y, row] + 1)]
                            total += x_score * y_score
                        out[_SUMS, draw, x, y] += total


@helper
def shared_counts(
    codes: Ranks,
    tallies: Ranks,
    others: Ranks,
    place: tuple[int, int, int],
    group: int,
    start: int,
    counts: Ranks,
) -> int:
    """Count a column's levels where another has values too, and return how many levels it has.

    Args:
        codes, tallies: Those of the column's `Margins`.
        others: The tallies of the other column's.
        place: The draw, the column, and the other column.
        group: The group to count in.
        start: Its first row.
        counts: Receives the count of each level.
    """
    draw, column, other = place
    levels = tallies[draw, column, LEVELS, group]
    for level in range(unsigned(levels)):
        counts[level] = tallies[draw, column, COUNTS, unsigned(start) + level]
    first_gap = others[draw, other, GAPS_BEFORE, group]
    stop_gap = others[draw, other, GAPS_BEFORE, group + 1]
    for gap in range(first_gap, stop_gap):
        code = codes[draw, column, others[draw, other, GAPS, gap]]
        if code >= 0:
            counts[code] -= 1
    return levels


@helper
def _shared_scores(
    side: Margins,
    others: Ranks,
    draw: int,
    column: int,
    other: int,
    group: int,
    start: int,
    counts: Ranks,
    scores: Floats,
) -> None:
    """Set `scores[code + 1]` to A / (m + 1), from the `shared_counts`. A gap's score is 0."""
    place = (draw, column, other)
    levels = shared_counts(side.codes, side.tallies, others, place, group, start, counts)
    m = 0
    for level in range(levels):
        m += counts[level]
    scores[0] = 0
    below = 0
    for level in range(levels):
        scores[level + 1] = (2 * below + counts[level] - m) / (m + 1)
        below += counts[level]


@helper
def _shared_factors(
    side: Margins,
    others: Ranks,
    draw: int,
    column: int,
    other: int,
    group: int,
    start: int,
    gone: Ranks,
    is_rho: bool,
) -> _Factors:
    """Return a column's factors without the rows where another has gaps, in O(gaps).

    `gone` is room for the rows that each level has lost. It is all 0, before and after.
    """
    codes, tallies, factors = side
    m = factors[draw, column, _ROWS, group]
    squares = factors[draw, column, _SQUARES, group]
    cubes = factors[draw, column, _CUBES, group]
    first_gap = others[draw, other, GAPS_BEFORE, group]
    stop_gap = others[draw, other, GAPS_BEFORE, group + 1]
    for gap in range(first_gap, stop_gap):
        code = codes[draw, column, others[draw, other, GAPS, gap]]
        if code >= 0:
            t = float(tallies[draw, column, COUNTS, start + code]) - gone[code]
            m -= 1
            squares -= 2 * t - 1
            cubes -= 3 * t * (t - 1) + 1
            gone[code] += 1
    for gap in range(first_gap, stop_gap):
        gone[codes[draw, column, others[draw, other, GAPS, gap]]] = 0
    return _factors(m, squares, cubes, is_rho)


@kernel
def bend_codes(side: Margins, bounds: Ints) -> Ranks:
    """Return the codes of each column's bend. A group with two levels has none, and gets 0.

    A bend has the levels in the order of their quadratic score (Kallenberg and Ledwina). The
    quadratic that is orthogonal to 1 and A is least at A = Σ A³ / (2 Σ A²), so the levels are
    ranked by their distance from there. Distances within `_EQUAL` of each other are tied.

    Args:
        side: The columns' `margins`.
        bounds: Those that they were made with.
    """
    codes, tallies, _ = side
    n = bounds[-1]
    out = np.empty(codes.shape, np.int32)
    ranks = np.empty(n)
    turns = np.empty(n, np.int32)
    for draw in range(codes.shape[0]):
        for column in range(codes.shape[1]):
            for group in range(len(bounds) - 1):
                start = bounds[group]
                levels = tallies[draw, column, LEVELS, group]
                vertex = _vertex(tallies, draw, column, start, levels, ranks)
                last_turn = _farthest_first(ranks, levels, vertex, turns)
                for row in range(start, bounds[group + 1]):
                    code = codes[draw, column, row]
                    bent = last_turn - turns[code] if levels > 2 else 0
                    out[draw, column, row] = bent if code >= 0 else -1
    return out


@helper
def _vertex(
    tallies: Ranks, draw: int, column: int, start: int, levels: int, ranks: Floats
) -> float:
    """Set `ranks[level]` to A, for the group from row `start`. Return Σ A³ / (2 Σ A²)."""
    rows = 0.0
    for level in range(levels):
        count = tallies[draw, column, COUNTS, start + level]
        ranks[level] = 2 * rows + count
        rows += count
    squares = cubes = 0.0
    for level in range(levels):
        ranks[level] -= rows
        square = tallies[draw, column, COUNTS, start + level] * ranks[level] ** 2
        squares += square
        cubes += square * ranks[level]
    return cubes / max(2 * squares, 1.0)


@helper
def _farthest_first(ranks: Floats, levels: int, vertex: float, turns: Ranks) -> int:
    """Give the levels `turns` from 0, from both ends in to the vertex. Return the last turn."""
    low = 0
    high = levels - 1
    turn = 0
    while low <= high:
        lead = abs(ranks[low] - vertex) - abs(ranks[high] - vertex)
        turns[low] = turns[high] = turn  # The end that stays gets a later turn.
        low += lead > -_EQUAL
        high -= lead < _EQUAL
        turn += 1
    return turn - 1

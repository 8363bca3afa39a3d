"""What one cell of a contingency table adds to tau* and to the unbiased D.

The functions are plain arithmetic. A kernel calls them with vectors, one lane for each pair, and a
null law with arrays of expected counts.
"""

from typing import Any, NamedTuple

from ..jit import helper

Count = Any  # A number, a vector or an array.


class Around(NamedTuple):
    """A table's rows by where they lie from one cell. X runs west to east, and y south to north."""

    south_west: Count
    south: Count
    south_east: Count
    west: Count
    inside: Count
    east: Count
    north_west: Count
    north: Count
    north_east: Count


class Span(NamedTuple):
    """The rows below one level of a variable, and those up to and including it."""

    below: Count
    upto: Count


@helper
def around(below: Span, upto: Span, x: Span, y: Span, rows: Count) -> Around:
    """Return the counts around a cell.

    Args:
        below: The rows below the cell's y, of those below its x and of those up to it.
        upto: The same for the rows up to its y.
        x, y: The spans of its levels.
        rows: All the rows.
    """
    north_west = x.below - upto.below
    south_east = y.below - below.upto
    west = upto.below - below.below
    return Around(
        below.below,
        below.upto - below.below,
        south_east,
        west,
        upto.upto - below.upto - west,
        y.upto - upto.upto - south_east,
        north_west,
        x.upto - upto.upto - north_west,
        rows - x.upto - y.upto + upto.upto,
    )


@helper
def star_term(cell: Around) -> Count:
    """Return a cell's part of 2 C - D. Then tau* is 12 (2 C - D) / (n (n-1) (n-2) (n-3)).

    A set of four rows counts if its middle two differ in x and in y. It is concordant (C) if x and
    y split it into the same two couples, and otherwise discordant (D). It belongs to the cell of
    its second lowest x and its second lowest y (Bergsma and Dassios, 2014).
    """
    sw, s, se, w, inside, e, nw, n, ne = cell
    twice_low_couples = inside * ((sw + w + s) * 2 + inside - 1) + w * s * 2
    rising = twice_low_couples * ne * (ne - 1)
    falling = n * (nw * 2 + n - 1) * e * (se * 2 + e - 1)
    one_in_each = sw * n * e + w * n * (se + e) + s * e * (nw + n) + inside * (nw + n) * (se + e)
    return (rising + falling) * 0.5 - one_in_each * ne


@helper
def d_term(cell: Around, rows: Count) -> Count:
    """Return a cell's part of a sum S. Then the unbiased D is 15 S / (32 n (n-1) ... (n-4)).

    Seen from a row of the cell, each other row has a sign u in x and v in y, 0 for a tie. With
    k(a, b) = (u[a] - u[b]) (v[a] - v[b]), the row adds Σ k(a, b) k(c, d) over any four others
    (Hoeffding, 1948). That is (Σ k)² - 4 Σ_a (Σ_b k)² + 2 Σ k².
    """
    sw, s, se, w, inside, e, nw, n, ne = cell
    others = rows - 1
    uv = sw + ne - nw - se
    uuv = nw + ne - sw - se
    uvv = se + ne - sw - nw
    uuvv = sw + se + nw + ne
    u = uvv + e - w
    v = uuv + n - s
    uu = uuvv + e + w
    vv = uuvv + n + s

    half_total = others * uv - u * v
    mixed = v * uuv + u * uvv
    by_row = others * (others * uuvv + uv * uv * 3 - mixed * 2)
    by_row += v * v * uu + u * u * vv - u * v * uv * 2
    half_squares = others * uuvv + uu * vv + (uv * uv - mixed) * 2
    return inside * (half_total * half_total - by_row + half_squares) * 4


class TrendTerms(NamedTuple):
    """One level's parts of three sums over a variable's levels.

    Each of the first two, over the third, says how strongly a trend in the variable shows in that
    coefficient. Both ratios are 1 without ties, and less with them.
    """

    star: Count
    d: Count
    spread: Count


@helper
def star_square(start: Count, stop: Count, below: Count, above: Count) -> Count:
    """Return what a level adds to tau*, near independence, against a variable with two values.

    Args:
        start, stop: How far the share of the rows up to either end of the level, in the lower of
            those values, is from its expectation.
        below, above: The shares of the rows on either side of the level.
    """
    without_level = start * above + stop * below
    return (stop * stop - without_level * without_level) / 3


@helper
def d_square(start: Count, stop: Count, below: Count, above: Count) -> Count:
    """Return the same for D. Without ties, both add up to the integral of that distance squared."""
    return (start + stop) * (start + stop) * (below + above - 1) / -4


@helper
def trend_terms(level: Span, rows: Count) -> TrendTerms:
    """Under a weak trend, the distance at a share F of the rows is in proportion to F (1 - F)."""
    below = level.below / rows
    upto = level.upto / rows
    above = (rows - level.upto) / rows
    start = below - below * below
    stop = upto * above
    return TrendTerms(
        star_square(start, stop, below, above),
        d_square(start, stop, below, above),
        (upto - below) * below * upto / 10,
    )

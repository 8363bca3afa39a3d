"""Tau*, D and R of columns that keep their ties and gaps.

These three grow as the square of a weak dependence, whatever its shape. With ties as without,
R is (5 tau* - 3 D) / 2.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from rankindep_cli._data.ranking import counts_of
from rankindep_cli._runtime.arrays import Floats, Ints, Mask, Ranks
from .coefficients import least_n, null_variance
from .columns import Columns, Tile
from .kernels.tied import cells
from .kernels.tied.cells import Span
from .kernels.tied.tables import TableSums, table_sums
from .kernels.tied.values import published_values
from .ties import ordered

Part = TypeVar("Part", float, Floats)

# A column is tested with at most so many levels. They hold 99.9% of the variance of untied ranks,
# and a pair's work grows as their square.
MOST_LEVELS = 32

# Without ties, each coefficient is about this times rho² on a weak trend.
_STAR_TREND = 0.54
_D_TREND = 0.3


def quadratic_values(tile: Tile, name: str, wanted: Mask) -> Floats:
    """Return the plane of the published coefficient for the wanted pairs, and NaN for others."""
    xs = tile.xs.prepared(ordered)
    ys = np.ascontiguousarray(tile.ys.codes)
    return _combined(
        name,
        star=lambda: published_values(xs, ys, tile.xs.bounds, wanted, True),
        d=lambda: published_values(xs, ys, tile.xs.bounds, wanted, False),
    )


def quadratic_scores(xs: Columns, ys: Columns, name: str, wanted: Mask) -> Floats:
    """Return the plane of `standard_scores`, for columns that are `merged` and in one group."""
    sums = table_sums(xs.codes, ys.codes, wanted, has_star=name != "d", has_d=name != "tau-star")
    return standard_scores(name, sums)


def standard_scores(name: str, sums: TableSums) -> Floats:
    """Return the unbiased coefficient over about its null standard deviation, or NaN without one.

    Its null mean is 0. That of the published D is below 0, by an amount that the ties decide.
    """
    m = sums.rows
    quadruples = m * (m - 1) * (m - 2) * (m - 3)
    with np.errstate(invalid="ignore", divide="ignore"):
        unbiased = _combined(
            name,
            star=lambda: 12 * sums.star / quadruples,
            d=lambda: 15 * sums.d / (32 * quadruples * (m - 4)),
        )
        on_trend = _combined(
            name, star=lambda: _STAR_TREND * sums.star_trend, d=lambda: _D_TREND * sums.d_trend
        )
        on_untied_trend = _combined(name, star=lambda: _STAR_TREND, d=lambda: _D_TREND)
        deviation = np.sqrt(null_variance(name, m))  # type: ignore[arg-type]
        z = unbiased * on_untied_trend / (on_trend * deviation)
    return np.where(m >= least_n(name), z, np.nan)


def scores_of_tables(name: str, tables: Floats) -> Floats:
    """Return the `standard_scores` of tables `[table, x, y]`, whose counts need not be whole."""
    count, height, width = tables.shape
    corners = np.zeros((count, height + 1, width + 1))
    corners[:, 1:, 1:] = tables.cumsum(axis=1).cumsum(axis=2)
    rows = corners[:, -1:, -1:]
    x = Span(corners[:, :-1, -1:], corners[:, 1:, -1:])
    y = Span(corners[:, -1:, :-1], corners[:, -1:, 1:])
    below = Span(corners[:, :-1, :-1], corners[:, 1:, :-1])
    upto = Span(corners[:, :-1, 1:], corners[:, 1:, 1:])
    around = cells.around(below, upto, x, y, rows)

    of_x = np.sum(cells.trend_terms(x, rows), axis=(2, 3))
    of_y = np.sum(cells.trend_terms(y, rows), axis=(2, 3))
    trends = cells.TrendTerms(*(of_x * of_y))
    sums = TableSums(
        rows=rows.ravel().round(),
        star=cells.star_term(around).sum(axis=(1, 2)),
        d=cells.d_term(around, rows).sum(axis=(1, 2)),
        star_trend=trends.star / trends.spread,
        d_trend=trends.d / trends.spread,
    )
    return standard_scores(name, sums)


@cache
def untied_deviation(name: str, n: int) -> float:
    """Return the standard deviation of the `standard_scores` of n untied rows: a little over 1."""
    levels = min(n, MOST_LEVELS)
    [of_perfect_pair] = scores_of_tables(name, np.eye(levels)[None])
    return float(of_perfect_pair * np.sqrt(null_variance(name, levels)))


class Weights(NamedTuple):
    """The weights of the chi-squares in a coefficient's limit law, on any scale.

    Attributes:
        terms: All of them, the largest first.
        rho: The weight that the square of rho's z has.
    """

    terms: Floats
    rho: float


def term_weights(name: str, rows: Ints, columns: Ints) -> Weights:
    """Each is the product of an eigenvalue of either margin (Nandy, Weihs and Drton, 2016)."""

    def products(square: Callable[..., Floats]) -> Floats:
        return np.outer(_eigenvalues(square, rows), _eigenvalues(square, columns))

    weights = _combined(
        name,
        star=lambda: _STAR_TREND * products(cells.star_square),
        d=lambda: _D_TREND * products(cells.d_square),
    )
    return Weights(weights[1:, 1:].ravel(), weights[0, 0])


def _eigenvalues(square: Callable[..., Floats], sizes: Ints) -> Floats:
    """Return a margin's quadratic form at rho's scores, and then its eigenvalues above 0."""
    shares = sizes / sizes.sum()
    upto = shares.cumsum()
    below = upto - shares
    levels = np.arange(len(sizes))
    # `[k, level]`: how far one more row at level k moves the share up to either end of a level.
    starts = (levels[:, None] < levels) - below
    stops = (levels[:, None] <= levels) - upto
    of_both = square(starts[:, None] + starts, stops[:, None] + stops, below, 1 - upto).sum(axis=2)
    of_one = of_both.diagonal() / 4
    form = (of_both - of_one[:, None] - of_one) / 2 * np.sqrt(np.outer(shares, shares))
    scores = np.sqrt(shares) * (below + upto - 1)
    return np.append(scores @ form @ scores / (scores @ scores), np.linalg.eigvalsh(form)[:0:-1])


def _combined(name: str, star: Callable[[], Part], d: Callable[[], Part]) -> Part:
    """Return a coefficient's part, from those of tau* and D. Only what is needed is found."""
    if name == "tau-star":
        return star()
    if name == "d":
        return d()
    return (5 * star() - 3 * d()) / 2


def merged(side: Columns) -> Columns:
    """Merge the neighbouring levels of each column that has too many, into about equal shares."""
    codes = _merged_codes(side.codes)
    return replace(side, ranks=codes, codes=codes)


def _merged_codes(codes: Ranks) -> Ranks:
    levels = codes.max(axis=2, keepdims=True) + 1
    if levels.max() <= MOST_LEVELS:
        return codes
    counts = counts_of(codes, int(levels.max()))
    upto = counts.cumsum(axis=2)
    bins = (2 * upto - counts) * MOST_LEVELS // np.maximum(2 * upto[:, :, -1:], 1)
    starts_level = (np.diff(bins, prepend=-1) > 0) | (levels <= MOST_LEVELS)
    new_codes = starts_level.cumsum(axis=2, dtype=np.int32) - 1
    return np.where(codes < 0, codes, np.take_along_axis(new_codes, codes, axis=2))

"""Tau, rho and xi of columns that keep their ties, gaps and groups."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._data.ranking import counts_of
from rankindep_cli._runtime.arrays import Floats, Ranks
from .coefficients import coefficient
from .columns import Columns, Tile
from .compute import compute, rho_hat
from .kernels.matmul import products
from .kernels.tied.margins import Margins, margins, over_shared_rows, rho_scores
from .kernels.tied_kendall import tied_kendall


class Numerators(NamedTuple):
    """Tau's or rho's numerator for a tile, and its exact variance under shuffles.

    Attributes:
        sums, variances: A plane each.
        x_norms, y_norms: A column's numerator with itself, over the rows that the pair shares.
            They can be broadcast to a plane.
        xs, ys: How each side's values are spread over its levels.
    """

    sums: Floats
    variances: Floats
    x_norms: Floats
    y_norms: Floats
    xs: Margins
    ys: Margins

    def coefficients(self) -> Floats:
        """Return tau-b or the rho of mid-ranks, and NaN where either column is constant."""
        with np.errstate(invalid="ignore", divide="ignore"):
            ratios = self.sums / np.sqrt(self.x_norms * self.y_norms)
        return np.where(self.variances > 0, np.clip(ratios, -1, 1), np.nan)


def numerators(tile: Tile, *, is_rho: bool) -> Numerators:
    """Return rho's numerators, or else tau's."""
    xs = tile.xs.prepared(side_margins, is_rho)
    ys = tile.ys.prepared(side_margins, is_rho)
    if xs.has_gaps or ys.has_gaps:
        return _over_shared_rows(tile, xs, ys, is_rho)

    if is_rho:
        sums = products(tile.xs.prepared(side_scores), tile.ys.prepared(side_scores))
    else:
        sums = np.empty(tile.shape)
        tied_kendall(xs.codes, ys.codes, tile.xs.bounds, tile.widths, sums)
    variances = products(_variance_factors(xs), _variance_factors(ys))
    x_norms = _norms(xs)[:, :, None]
    y_norms = np.zeros((tile.shape[0], 1, tile.shape[2]))
    y_norms[:, 0, : tile.ys.p] = _norms(ys)
    return Numerators(sums, variances, x_norms, y_norms, xs, ys)


def tied_values(tile: Tile, name: str) -> Floats:
    """Return the plane of tau, rho or rho-hat with ties, gaps and groups kept."""
    if name == "rho-hat":
        return rho_hat(tied_values(tile, "rho"), tied_values(tile, "tau"), tile.xs.n)
    return numerators(tile, is_rho=coefficient(name).is_linear).coefficients()


def side_margins(side: Columns, is_rho: bool) -> Margins:
    return margins(side.codes, side.bounds, is_rho)


def side_scores(side: Columns) -> Floats:
    """Return each cell's centred mid-rank, as a share of its group's rows."""
    return rho_scores(side.prepared(side_margins, True), side.bounds)


def _over_shared_rows(tile: Tile, xs: Margins, ys: Margins, is_rho: bool) -> Numerators:
    """With gaps, each pair has margins of its own. An unwanted pair is left without a value."""
    planes = np.zeros((4, *tile.shape))
    sums, variances, x_norms, y_norms = planes
    if not is_rho:
        tied_kendall(xs.codes, ys.codes, tile.xs.bounds, tile.widths, sums)
    wanted = np.ones(tile.shape, bool) & tile.inside()
    if tile.wanted is not None:
        wanted &= tile.wanted
    over_shared_rows(xs, ys, tile.xs.bounds, wanted, is_rho, planes)
    return Numerators(sums, variances, x_norms, y_norms, xs, ys)


def _variance_factors(side: Margins) -> Floats:
    """Return `[draw, column, :]`. A pair's variance is the sum of the products of its two."""
    draws, p, _, _ = side.factors.shape
    return side.factors[:, :, :2].reshape(draws, p, -1)


def _norms(side: Margins) -> Floats:
    return side.factors[:, :, 2].sum(axis=2)


def highest_ranks(codes: Ranks, levels: int = 0) -> Ranks:
    """Give each cell `[..., row]` the highest rank from 0 among the cells with its code.

    Args:
        codes: Without gaps.
        levels: More than any code. By default it is the number of rows.
    """
    counts = counts_of(codes, levels or codes.shape[-1])
    highest = counts.cumsum(axis=-1, dtype=np.int32) - 1
    return np.take_along_axis(highest, codes, axis=-1)


def tied_xi(xs: Ranks, highest: Ranks) -> Floats:
    """Return the plane of Chatterjee's xi under his rule for ties in y; NaN if y is constant.

    That is 1 - n Σ|r[i+1] - r[i]| / (2 Σ l (n - l)), where r counts the values at most y's and l
    those at least y's.

    Args:
        xs: The ranks of the xs.
        highest: The `highest_ranks` of the ys.
    """
    _, width, n = highest.shape
    plane = compute(xs, highest, ["xi"])["xi"]
    jumps = np.rint((1 - plane[:, :, :width]) * (n * n - 1) / 3)
    equal = np.take_along_axis(counts_of(highest, n), highest, axis=-1)
    below = highest + 1.0 - equal
    spreads = (below * (n - below)).sum(axis=2)
    with np.errstate(invalid="ignore"):
        plane[:, :, :width] = 1 - n * jumps / (2 * spreads[:, None, :])
    return plane

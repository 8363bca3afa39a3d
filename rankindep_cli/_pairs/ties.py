"""Tau, rho and xi of columns that keep their ties, gaps and groups."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._data.strata import order_in_groups
from rankindep_cli._runtime.arrays import Floats, Mask
from .coefficients import coefficient
from .columns import Columns, Tile
from .compute import rho_hat
from .kernels.matmul import products
from .kernels.tied.margins import Margins, margins, over_shared_rows, rho_scores
from .kernels.tied.neighbours import NeighbourSums, neighbour_sums
from .kernels.tied.values import Side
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
    x_norms = column_norms(xs)[:, :, None]
    y_norms = np.zeros((tile.shape[0], 1, tile.shape[2]))
    y_norms[:, 0, : tile.ys.p] = column_norms(ys)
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


def ordered(side: Columns) -> Side:
    """Return a side's codes, and each column's rows by group and then by code."""
    return Side(np.ascontiguousarray(side.codes), order_in_groups(side.codes, side.bounds))


def _over_shared_rows(tile: Tile, xs: Margins, ys: Margins, is_rho: bool) -> Numerators:
    """With gaps, each pair has margins of its own. An unwanted pair is left without a value."""
    planes = np.zeros((4, *tile.shape))
    sums, variances, x_norms, y_norms = planes
    if not is_rho:
        tied_kendall(xs.codes, ys.codes, tile.xs.bounds, tile.widths, sums)
    over_shared_rows(xs, ys, tile.xs.bounds, tile.counted(), is_rho, planes)
    return Numerators(sums, variances, x_norms, y_norms, xs, ys)


def _variance_factors(side: Margins) -> Floats:
    """Return `[draw, column, :]`. A pair's variance is the sum of the products of its two."""
    draws, p, _, _ = side.factors.shape
    return side.factors[:, :, :2].reshape(draws, p, -1)


def column_norms(side: Margins) -> Floats:
    """Return `[draw, column]`, each column's numerator with itself."""
    return side.factors[:, :, 2].sum(axis=2)


class LargerXi(NamedTuple):
    """The planes of xi in its larger direction, and where that is y as a function of x."""

    sums: NeighbourSums
    is_forward: Mask


def larger_xi(tile: Tile, wanted: Mask) -> LargerXi:
    """Return xi of the wanted pairs. A tile that is `one_way` has one direction."""
    bounds = tile.xs.bounds
    forward = neighbour_sums(tile.xs.codes, tile.ys.prepared(ordered), bounds, wanted)
    if tile.one_way:
        return LargerXi(forward, wanted)
    turned = np.ascontiguousarray(wanted.swapaxes(1, 2))
    backward = neighbour_sums(tile.ys.codes, tile.xs.prepared(ordered), bounds, turned)
    is_forward = forward.xi >= backward.xi.swapaxes(1, 2)
    planes = np.where(is_forward, forward, np.swapaxes(backward, 2, 3))
    return LargerXi(NeighbourSums(*planes), is_forward)

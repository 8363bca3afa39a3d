"""Columns that keep their ties, gaps and groups, and the coefficients that can use them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import counts_of
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._runtime.arrays import Floats, Ints, Mask, Ranks
from .coefficients import coefficient
from .columns import Columns
from .compute import Planes, compute, rho_hat
from .kernels.matmul import products
from .kernels.tied.margins import Margins, margins, over_shared_rows, rho_scores
from .kernels.tied_kendall import tied_kendall
from .kernels.vectors import padded
from .pair_sets import Tile


class Numerators(NamedTuple):
    """Tau's or rho's numerator for a tile `[draw, x, y]`, and its exact variance under shuffles.

    A norm is a column's numerator with itself, over the rows that the pair shares.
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
            ratios = np.clip(self.sums / np.sqrt(self.x_norms * self.y_norms), -1, 1)
        return np.where(self.variances > 0, ratios, np.nan)


@dataclass(frozen=True, eq=False)
class TiedColumns(Columns):
    """Beside the ranks, `codes[draw, column, row]`: equal for equal values, and -1 for a gap.

    Only rows between two neighbouring `bounds` are compared, and codes count from 0 in each such
    group. The planes are those of the ranks; a pair that is listed shows its tie-aware value.
    """

    codes: Ranks
    bounds: Ints
    _MOVING: ClassVar[tuple[str, ...]] = ("ranks", "codes")

    def blocks(self) -> Ranks | None:
        is_gap = self.codes[0, :] < 0
        if len(self.bounds) == 2 and not is_gap.any():
            return None
        return (2 * group_numbers(self.bounds) + is_gap).astype(np.int32)

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        if not (base := coefficient(name).own_law):
            return super().values(tile, planes, name)
        if name == base:
            return self.numerators(tile, coefficient(name).is_linear).coefficients()
        return rho_hat(lambda part: self.values(tile, planes, part), self.n)

    def numerators(self, tile: Tile, is_rho: bool) -> Numerators:
        return numerators(*self.sides(tile), tile.widths, is_rho)


def numerators(
    left: TiedColumns, right: TiedColumns, widths: NDArray, is_rho: bool, wanted: Mask | None = None
) -> Numerators:
    """A pair that is not `wanted[draw, x, y]` may be left without a value."""
    xs, ys = (side.prepared(side_margins, is_rho) for side in (left, right))
    (draws, height, _), width, bounds = xs.codes.shape, ys.codes.shape[1], left.bounds
    if xs.has_gaps or ys.has_gaps:
        out = np.zeros((4, draws, height, padded(width)))
        if not is_rho:
            tied_kendall(xs.codes, ys.codes, bounds, widths, out[0])
        is_inside = np.broadcast_to(np.arange(out.shape[3]) < widths[:, None], out.shape[1:])
        over_shared_rows(xs, ys, bounds, is_inside & (wanted is None or wanted), is_rho, out)
        return Numerators(out[0], out[1], out[2], out[3], xs, ys)

    if is_rho:
        sums = products(left.prepared(side_scores), right.prepared(side_scores))
    else:
        sums = np.empty((draws, height, padded(width)))
        tied_kendall(xs.codes, ys.codes, bounds, widths, sums)
    f, g = (side.factors[:, :, :2].reshape(draws, -1, 2 * len(bounds) - 2) for side in (xs, ys))
    y_norms = np.zeros((draws, 1, padded(width)))
    y_norms[:, 0, :width] = ys.factors[:, :, 2].sum(axis=2)
    x_norms = xs.factors[:, :, 2].sum(axis=2, keepdims=True)
    return Numerators(sums, products(f, g), x_norms, y_norms, xs, ys)


def side_margins(side: TiedColumns, is_rho: bool) -> Margins:
    return margins(side.codes, side.bounds, is_rho)


def side_scores(side: TiedColumns) -> Floats:
    return rho_scores(side.prepared(side_margins, True), side.bounds)


class TiedResponses(Columns):
    """Columns for xi one way, whose ys hold `highest_ranks`."""

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        return dict.fromkeys(names, tied_xi(*(side.ranks for side in self.sides(tile))))


def highest_ranks(codes: Ranks, levels: int = 0) -> Ranks:
    """Give each cell `[..., row]` the highest rank from 0 among the cells with its code."""
    counts = counts_of(codes, levels or codes.shape[-1])
    return np.take_along_axis(counts.cumsum(axis=-1, dtype=np.int32) - 1, codes, axis=-1)


def tied_xi(xs: Ranks, highest: Ranks) -> Floats:
    """Return Chatterjee's xi `[draw, x, y]` under his rule for ties in y; NaN if y is constant.

    That is 1 - n Σ|r[i+1] - r[i]| / (2 Σ l (n - l)), where r counts the values at most y's and l
    those at least y's.
    """
    _, width, n = highest.shape
    below = highest + 1.0 - np.take_along_axis(counts_of(highest, n), highest, axis=-1)
    plane = compute(xs, highest, ["xi"])["xi"]
    jumps = np.rint((1 - plane[:, :, :width]) * (n * n - 1) / 3)
    with np.errstate(invalid="ignore"):
        plane[:, :, :width] = 1 - n * jumps / (2 * (below * (n - below)).sum(axis=2)[:, None, :])
    return plane

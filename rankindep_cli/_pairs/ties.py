"""Tie-aware coefficients from the tie-free kernels.

A tied column is held twice: as `ranks`, with its ties broken in some order, and as `mirrored`,
with them broken in the opposite order. A sign or a mid-rank is the mean of its values in the two,
so the numerator of tau-b or of the mid-rank rho is the mean of four tie-free coefficients.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.compute import Planes, Ranks, compute, rho_hat
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import Tile


@dataclass(frozen=True, eq=False)
class TiedColumns(Columns):
    """`sizes` has, for each cell, how many cells of its column have its value."""

    mirrored: Ranks
    sizes: Ranks

    @classmethod
    def of(cls, ranks: Ranks, mirrored: Ranks) -> Self:
        starts = np.arange(0, 2 * ranks.size, 2 * ranks.shape[2]).reshape(*ranks.shape[:2], 1)
        groups = starts + ranks + mirrored  # Twice the mid-rank names a group.
        return cls(ranks, mirrored, np.bincount(groups.ravel())[groups].astype(np.int32))

    def moved(self, move: Callable[[Ranks], Ranks]) -> Self:
        return type(self)(move(self.ranks), move(self.mirrored), move(self.sizes))

    def untied(self, name: str, which: slice = slice(None)) -> NDArray[np.float64]:
        """Return the numerator of each column's "tau" or "rho" with itself: 1 without ties."""
        power = 1 if name == "tau" else 2
        return (self.n**power - self.sizes[:, which] ** float(power)).mean(2) / (self.n**power - 1)

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        """Return tau-b, the rho of mid-ranks and rho-hat from those two, or xi one way."""
        if "xi" in names:
            return {"xi": self._xi(tile)}
        left, right = (
            np.stack([self.ranks[:, s], self.mirrored[:, s]], 2).reshape(
                len(self.ranks), -1, self.n
            )
            for s in (tile.xs, tile.ys)
        )
        wanted, width = ("tau", "rho") if "rho-hat" in names else names, int(tile.widths[-1])
        planes = compute(left, right, wanted, np.repeat(2 * tile.widths, 2))
        for name in wanted:
            rows = planes[name][:, ::2] + planes[name][:, 1::2]
            numerator = (rows[:, :, : 2 * width : 2] + rows[:, :, 1 : 2 * width : 2]) / 4
            scale = self.untied(name, tile.xs)[:, :, None] * self.untied(name, tile.ys)[:, None]
            planes[name] = np.zeros((*rows.shape[:2], padded(width)))
            planes[name][..., :width] = (numerator / np.maximum(np.sqrt(scale), 1e-300)).clip(-1, 1)
        if "rho-hat" in names:
            planes["rho-hat"] = rho_hat(planes, self.n)
        return planes

    def pair_cost(self, names: Collection[str], p: int) -> float:
        return 4 * super().pair_cost(names, 2 * p) + 10

    def _xi(self, tile: Tile) -> NDArray[np.float64]:
        """Return Chatterjee's xi under his rule for ties in y; NaN if y is constant.

        That is 1 - n Σ|r[i+1] - r[i]| / (2 Σ l (n - l)), where r counts the values at most y's
        and l those at least y's.
        """
        n, sizes = self.n, self.sizes[:, tile.ys]
        highest = (self.ranks[:, tile.ys] + self.mirrored[:, tile.ys] + sizes - 1) // 2
        below = highest + 1.0 - sizes
        plane = compute(self.ranks[:, tile.xs], highest, ["xi"])["xi"]
        xi = plane[:, :, : sizes.shape[1]]
        jumps = np.rint((1 - xi) * (n * n - 1) / 3)
        with np.errstate(invalid="ignore"):
            xi[:] = 1 - n * jumps / (2 * (below * (n - below)).sum(axis=2)[:, None, :])
        return plane


def observed_columns(ranks: Ranks, mirrored: Ranks | None) -> Columns:
    """Return one draw of `[column, row]`, where None means that no tie is kept."""
    return Columns(ranks[None]) if mirrored is None else TiedColumns.of(ranks[None], mirrored[None])

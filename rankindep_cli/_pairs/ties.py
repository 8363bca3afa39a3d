"""Tie-aware coefficients from the tie-free kernels.

A tied column is held twice: as `ranks`, with its ties broken in some order, and as `mirrored`,
with them broken in the opposite order. A sign or a mid-rank is the mean of its values in the two,
so the numerator of tau-b or of the mid-rank rho is the mean of four tie-free coefficients.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.compute import Planes, Ranks, compute


class Tied(NamedTuple):
    """Two arrays `[draw, column, observation]`."""

    ranks: Ranks
    mirrored: Ranks

    @classmethod
    def of(cls, ranks: Ranks, mirrored: Ranks | None) -> "Tied":
        """Return one draw of `[column, observation]`, where None means that nothing is tied."""
        return cls(ranks[None], (ranks if mirrored is None else mirrored)[None])

    def columns(self, which: slice | NDArray[np.intp]) -> "Tied":
        return Tied(self.ranks[:, which], self.mirrored[:, which])

    def group_sizes(self) -> NDArray[np.intp]:
        """Return, for each cell, how many cells of its column have its value."""
        n = self.ranks.shape[2]
        starts = np.arange(0, 2 * self.ranks.size, 2 * n).reshape(*self.ranks.shape[:2], 1)
        groups = starts + self.ranks + self.mirrored  # Twice the mid-rank names a group.
        return np.bincount(groups.ravel())[groups]

    def untied(self, name: str) -> NDArray[np.float64]:
        """Return the numerator of each column's "tau" or "rho" with itself: 1 without ties."""
        sizes, n = self.group_sizes() * 1.0, self.ranks.shape[2]
        power = 1 if name == "tau" else 2
        return (n**power - sizes**power).mean(axis=2) / (n**power - 1)


def numerators(xs: Tied, ys: Tied, names: Collection[str], widths: NDArray | None = None) -> Planes:
    """Return `[draw, x, y]` for "tau" or "rho". Divide by the root of the two `untied` for them."""
    draws, width, n = ys.ranks.shape
    left, right = (np.stack(side, axis=2).reshape(draws, -1, n) for side in (xs, ys))
    planes = compute(left, right, names, None if widths is None else np.repeat(2 * widths, 2))
    rows = {name: planes[name][:, ::2] + planes[name][:, 1::2] for name in names}
    return {k: (v[:, :, : 2 * width : 2] + v[:, :, 1 : 2 * width : 2]) / 4 for k, v in rows.items()}


def tie_aware(name: str, xs: Tied, ys: Tied) -> NDArray[np.float64]:
    """Return "tau", "rho" or "xi" `[draw, x, y]`. It means nothing for a constant column."""
    if name == "xi":
        return _xi(xs.ranks, ys)
    scale = np.sqrt(xs.untied(name)[:, :, None] * ys.untied(name)[:, None, :])
    return np.clip(numerators(xs, ys, [name])[name] / np.maximum(scale, 1e-300), -1, 1)


def _xi(xs: Ranks, ys: Tied) -> NDArray[np.float64]:
    """Return Chatterjee's xi `[draw, x, y]` under his rule for ties in y; NaN if y is constant.

    That is 1 - n Σ|r[i+1] - r[i]| / (2 Σ l (n - l)), where r counts the values at most y's and l
    those at least y's.
    """
    _, width, n = ys.ranks.shape
    sizes = ys.group_sizes()
    highest = (ys.ranks + ys.mirrored + sizes - 1) // 2
    below = highest + 1.0 - sizes
    plane = compute(xs, highest.astype(np.int32), ["xi"])["xi"][:, :, :width]
    jumps = np.rint((1 - plane) * (n * n - 1) / 3)
    with np.errstate(invalid="ignore"):
        return 1 - n * jumps / (2 * (below * (n - below)).sum(axis=2)[:, None, :])

"""The entries of the matrix: by tiles between complete variables, and pair by pair otherwise."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Floats
from rankindep_cli._pairs.aggregates import tiles
from rankindep_cli._pairs.coefficients import least_n
from rankindep_cli._pairs.compute import Ranks, compute
from rankindep_cli._pairs.kernels.restrict import restrict
from rankindep_cli._pairs.ties import Tied, tie_aware
from rankindep_cli._runtime.resources import Resources

Indices = NDArray[np.intp]
# Rows and columns of the matrix that broadcast together, their entries, and the mirror entries.
Piece = tuple[Indices, Indices, Floats, Floats]
_CELLS_A_JOB = 1 << 19
_PAIRS_A_JOB = 1 << 12


@dataclass(frozen=True, eq=False)
class Entries:
    """`mirrored` is None when nothing is tied. `present[variable, row]` is false at a gap."""

    name: str
    keeps_ties: bool
    ranks: Ranks
    mirrored: Ranks | None
    present: NDArray[np.bool_]

    def matrix(self, resources: Resources) -> Floats:
        p = len(self.ranks)
        values = np.full((p, p), np.nan)
        description = f"Correlating {p:,} variables"
        with resources.progress.bar(description, p * (p + 1) / 2) as advance:
            for xs, ys, forward, backward in resources.map(lambda job: job(), self._jobs()):
                values[ys, xs], values[xs, ys] = backward, forward
                advance(forward.size)
        if self.name != "xi":  # Rounding must not move a variable's 1 with itself.
            np.fill_diagonal(values, np.where(np.isnan(values.diagonal()), np.nan, 1))
        return values

    def _jobs(self) -> Iterator[Any]:
        p, n = self.ranks.shape
        is_complete = self.present.all(axis=1)
        complete, gapped = np.flatnonzero(is_complete), np.flatnonzero(~is_complete)
        if len(complete):
            for x, y, widths in tiles([self.name], n, np.arange(len(complete)) + 1):
                yield partial(self._tile, complete[x:][: len(widths)], complete[y:][: widths[-1]])

        # Pairs that share the same number of rows can share a call of the kernels.
        counted = self.present.astype(np.float64) if len(gapped) else np.empty(0)
        step, most = max(1, 2**20 // p), int(np.clip(_CELLS_A_JOB // n, 1, _PAIRS_A_JOB))
        for first in range(0, len(gapped), step):
            some = gapped[first : first + step]
            i, ys = np.nonzero(is_complete | (np.arange(p) <= some[:, None]))
            shared = (counted[some] @ counted.T)[i, ys].astype(int)
            order = np.argsort(shared, kind="stable")
            for group in np.split(order, np.flatnonzero(np.diff(shared[order])) + 1):
                count = int(shared[group[0]])
                for start in range(0, len(group) if count >= least_n(self.name) else 0, most):
                    job = group[start : start + most]
                    yield partial(self._pairs, some[i[job]], ys[job], count)

    def _tile(self, xs: Indices, ys: Indices) -> Piece:
        left, right = (self._side(lambda ranks, c=c: ranks[c][None]) for c in (xs, ys))
        forward = self._block(left, right)[0]
        backward = self._block(right, left)[0].T if self.name == "xi" else forward
        return xs[:, None], ys[None, :], forward, backward

    def _pairs(self, xs: Indices, ys: Indices, count: int) -> Piece:
        left, right = (
            self._side(partial(restrict, present=self.present, columns=a, others=b, count=count))
            for a, b in ((xs, ys), (ys, xs))
        )
        forward = self._block(left, right)[:, 0, 0]
        backward = self._block(right, left)[:, 0, 0] if self.name == "xi" else forward
        return xs, ys, forward, backward

    def _side(self, select: Any) -> Tied:
        ranks = select(self.ranks)
        return Tied(ranks, ranks if self.mirrored is None else select(self.mirrored))

    def _block(self, xs: Tied, ys: Tied) -> Floats:
        """Return `[draw, x, y]`, with NaN for a variable that is constant in these rows."""
        name, (_, width, n) = self.name, ys.ranks.shape
        if self.mirrored is None or not self.keeps_ties:
            values = compute(xs.ranks, ys.ranks, [name])[name][:, :, :width]
        else:
            values = tie_aware(name, xs, ys)
        x_varies, y_varies = (
            (side.ranks + side.mirrored != n - 1).any(axis=2) for side in (xs, ys)
        )
        return np.where(x_varies[:, :, None] & y_varies[:, None, :], values, np.nan)

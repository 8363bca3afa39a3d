"""The entries of the matrix: by tiles between complete variables, and pair by pair otherwise."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Floats
from rankindep_cli._pairs.coefficients import coefficient, least_n
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.compute import Ranks, pair_cost
from rankindep_cli._pairs.kernels.restrict import restrict
from rankindep_cli._pairs.pair_sets import Band, Tile
from rankindep_cli._pairs.ties import TiedColumns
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
        if coefficient(self.name).symmetric:  # Rounding must not move a variable's 1 with itself.
            np.fill_diagonal(values, np.where(np.isnan(values.diagonal()), np.nan, 1))
        return values

    def _jobs(self) -> Iterator[Any]:
        p, n = self.ranks.shape
        is_complete = self.present.all(axis=1)
        complete, gapped = np.flatnonzero(is_complete), np.flatnonzero(~is_complete)
        if len(complete):
            for x, y, widths, _ in Band(np.arange(len(complete)), -1).tiles(
                n, pair_cost([self.name], n)
            ):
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
        both = np.concatenate([ys, xs])
        forward, backward = self._block(lambda ranks: ranks[both][None], len(ys))
        return xs[:, None], ys[None, :], forward[0], backward[0]

    def _pairs(self, xs: Indices, ys: Indices, count: int) -> Piece:
        def select(ranks: Ranks) -> Ranks:
            sides = [restrict(ranks, self.present, a, b, count) for a, b in ((ys, xs), (xs, ys))]
            return np.concatenate(sides, axis=1)

        forward, backward = self._block(select, 1)
        return xs, ys, forward[:, 0, 0], backward[:, 0, 0]

    def _block(self, select: Callable[[Ranks], Ranks], first: int) -> tuple[Floats, Floats]:
        """Return `[draw, x, y]` and its mirror, for the `first` selected columns as ys.

        An entry is NaN if either variable is constant in these rows.
        """
        columns = Columns(ranks := select(self.ranks))
        mirrored = ranks if self.mirrored is None else select(self.mirrored)
        if self.mirrored is not None and self.keeps_ties:
            columns = TiedColumns.of(ranks, mirrored)
        varies = (ranks + mirrored != columns.n - 1).any(axis=2)

        def entries(x: int, y: int, height: int, width: int) -> Floats:
            tile = Tile(x, y, np.full(height, width), one_way=True)
            plane = columns.planes(tile, [self.name])[self.name][:, :, :width]
            return np.where(varies[:, tile.xs, None] & varies[:, None, tile.ys], plane, np.nan)

        second = ranks.shape[1] - first
        forward = entries(first, 0, second, first)
        if coefficient(self.name).symmetric:
            return forward, forward
        return forward, entries(0, first, first, second).swapaxes(1, 2)

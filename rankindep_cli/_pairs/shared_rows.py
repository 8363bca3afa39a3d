"""Columns whose pairs are each ranked again in the rows that they share, as `corr` needs."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ranks
from .coefficients import coefficient, least_n
from .columns import Columns
from .compute import compute
from .pair_sets import Tile
from .ties import highest_ranks, tied_xi

_CELLS_A_CALL = 1 << 19
_RESTRICTING_COST = 10  # Nanoseconds for a row of a pair.


@dataclass(frozen=True, eq=False)
class SharedRowColumns(Columns):
    """`codes` are equal for equal values, and -1 at a gap."""

    codes: Ranks

    def entries(self, tile: Tile, name: str, *, keeps_ties: bool) -> Floats:
        """Return `[2, x, y]`, of y on x and of x on y. NaN if either is constant in their rows."""
        out = np.full((2, len(tile.widths), tile.widths[-1]), np.nan)
        for place, ranks, highest in self._blocks(tile, least_n(name)):
            varies = [side.min(axis=2) < side.shape[2] - 1 for side in highest]
            for x, y in ((0, 1), (1, 0))[: 1 if coefficient(name).symmetric else 2]:
                if keeps_ties:
                    plane = tied_xi(ranks[x], highest[y])
                else:
                    plane = compute(ranks[x], ranks[y], [name])[name]
                defined = varies[x][:, :, None] & varies[y][:, None, :]
                plane = np.where(defined, plane[:, :, : defined.shape[2]], np.nan)
                out[x][place] = (plane.swapaxes(1, 2) if x else plane).reshape(out[x][place].shape)
        return out[[0, 0]] if coefficient(name).symmetric else out

    def pair_cost(self, names: Collection[str], p: int) -> float:
        return super().pair_cost(names, p) + _RESTRICTING_COST * self.n * (self.codes.min() < 0)

    def _blocks(self, tile: Tile, least: int) -> Iterator[tuple[Any, list[Ranks], list[Ranks]]]:
        """Yield places in the tile, and both sides' ranks and `highest_ranks` there."""
        height = len(tile.widths)
        ranks, codes = (np.vstack([v[0, tile.xs], v[0, tile.ys]]) for v in (self.ranks, self.codes))
        present = codes >= 0
        is_whole = np.asarray(present.all(axis=1))
        xs, ys = np.flatnonzero(is_whole[:height]), np.flatnonzero(is_whole[height:])
        if len(xs) and len(ys):
            sides = xs, height + ys
            highest = [highest_ranks(codes[side][None]) for side in sides]
            yield np.ix_(xs, ys), [ranks[side][None] for side in sides], highest

        # Pairs that share the same number of rows can share a call of the kernels.
        is_wanted = np.arange(tile.widths[-1]) < tile.widths[:, None]
        i, j = np.nonzero(is_wanted & ~(is_whole[:height, None] & is_whole[height:]))
        shared = (present[:height] * 1.0 @ present[height:].T)[i, j].astype(int) if len(i) else i
        for count in np.unique(shared[shared >= least]).tolist():
            alike = np.flatnonzero(shared == count)
            for some in np.array_split(
                alike, min(len(alike), 1 + len(alike) * self.n // _CELLS_A_CALL)
            ):
                ends = np.array([i[some], height + j[some]])
                both = present[ends].all(axis=0)
                ranked = [
                    [highest_ranks(cells[end][both].reshape(-1, 1, count), self.n) for end in ends]
                    for cells in (ranks, codes)
                ]
                yield (i[some], j[some]), ranked[0], ranked[1]

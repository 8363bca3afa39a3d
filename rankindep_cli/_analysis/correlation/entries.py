"""The entries of a matrix of coefficients: by tiles where a kernel can, and else pair by pair."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Floats
from rankindep_cli._pairs.coefficients import coefficient, least_n
from rankindep_cli._pairs.compute import Ranks, compute, pair_cost
from rankindep_cli._pairs.kernels.restrict import restrict
from rankindep_cli._pairs.pair_sets import Band, Rectangle, Tile
from rankindep_cli._pairs.ties import TiedColumns, highest_ranks, tied_xi
from rankindep_cli._runtime.resources import Resources

Indices = NDArray[np.intp]
# Variables xs and ys that broadcast together, the entries of y on x, and those of x on y.
Piece = tuple[Indices, Indices, Floats, Floats]
_CELLS_A_JOB = 1 << 19
_PAIRS_A_JOB = 1 << 12


@dataclass(frozen=True, eq=False)
class Entries:
    """`codes` keep the ties and gaps, or are None. A second table follows the `first`."""

    name: str
    keeps_ties: bool
    ranks: Ranks
    codes: Ranks | None
    first: int | None

    def matrix(self, resources: Resources) -> Floats:
        p, first = len(self.ranks), self.first
        values = np.full((p, p) if first is None else (first, p - first), np.nan)
        total = values.size / (2 if first is None else 1)
        with resources.progress.bar(f"Correlating {p:,} variables", total) as advance:
            for xs, ys, forward, backward in resources.map(lambda job: job(), self._jobs()):
                values[ys, xs - (first or 0)] = backward
                if first is None:
                    values[xs, ys] = forward
                advance(forward.size)
        if first is None and coefficient(self.name).symmetric:
            for j in range(p):  # Rounding must not part the two halves, or move a variable's 1.
                values[j, j:] = values[j:, j]
                values[j, j] = values[j, j] * 0 + 1
        return values

    def _jobs(self) -> Iterator[Callable[[], Piece]]:
        p, n = self.ranks.shape
        present = np.ones((p, 1), bool) if self.codes is None else self.codes >= 0
        is_tiled = present.all(axis=1) | self._is_tie_aware
        tiled, others = np.flatnonzero(is_tiled), np.flatnonzero(~is_tiled)
        first = int((tiled < (self.first or 0)).sum())
        pairs = (
            Band(np.arange(len(tiled)), -1)
            if self.first is None
            else Rectangle(first, len(tiled) - first)
        )
        for tile in pairs.tiles(n, pair_cost([self.name], n)) if pairs.count else ():
            yield partial(self._tile, tiled[tile.xs], tiled[tile.ys])

        # Pairs that share the same number of rows can share a call of the kernels.
        counted, every = present.astype(np.float64) if len(others) else np.empty(0), np.arange(p)
        step, most = max(1, 2**20 // p), int(np.clip(_CELLS_A_JOB // n, 1, _PAIRS_A_JOB))
        for start in range(0, len(others), step):
            some = others[start : start + step]
            is_wanted = is_tiled | (every <= some[:, None])
            if self.first is not None:
                is_wanted &= (every < self.first) != (some[:, None] < self.first)
            i, j = np.nonzero(is_wanted)
            xs, ys = np.maximum(some[i], j), np.minimum(some[i], j)
            shared = (counted[some] @ counted.T)[i, j].astype(int)
            for count in np.unique(shared[shared >= least_n(self.name)]).tolist():
                group = np.flatnonzero(shared == count)
                for job in np.array_split(group, -(-len(group) // most)):
                    yield partial(self._pairs, present, xs[job], ys[job], count)

    @property
    def _is_tie_aware(self) -> bool:
        return self.codes is not None and self.keeps_ties and bool(coefficient(self.name).judged_as)

    def _tile(self, xs: Indices, ys: Indices) -> Piece:
        if self._is_tie_aware and self.codes is not None:
            codes = self.codes[np.concatenate([ys, xs])][None]
            columns = TiedColumns(codes, codes, np.array([0, codes.shape[2]]))
            tile = Tile(len(ys), 0, np.full(len(xs), len(ys)))
            forward = backward = columns.values(tile, {}, self.name)[:, :, : len(ys)]
        else:
            ranks = [self.ranks[side][None] for side in (xs, ys)]
            highest = (
                ranks
                if self.codes is None
                else [highest_ranks(self.codes[side][None]) for side in (xs, ys)]
            )
            forward, backward = self._block(ranks, highest)
        return xs[:, None], ys[None, :], forward[0], backward[0]

    def _pairs(self, present: NDArray[np.bool_], xs: Indices, ys: Indices, count: int) -> Piece:
        assert self.codes is not None
        ranks, highest = (
            [restrict(cells, present, a, b, count) for a, b in ((xs, ys), (ys, xs))]
            for cells in (self.ranks, self.codes)
        )
        forward, backward = self._block(ranks, highest)
        return xs, ys, forward[:, 0, 0], backward[:, 0, 0]

    def _block(self, ranks: list[Ranks], highest: list[Ranks]) -> tuple[Floats, Floats]:
        """Take the xs and the ys, and return `[draw, x, y]` of y on x and of x on y.

        An entry is NaN if either variable is constant in these rows.
        """
        varies = [side.min(axis=2) < side.shape[2] - 1 for side in highest]

        def entries(x: int, y: int) -> Floats:
            if self.keeps_ties and self.codes is not None:
                plane = tied_xi(ranks[x], highest[y])
            else:
                plane = compute(ranks[x], ranks[y], [self.name])[self.name]
            defined = varies[x][:, :, None] & varies[y][:, None, :]
            return np.where(defined, plane[:, :, : defined.shape[2]], np.nan)

        forward = entries(0, 1)
        return forward, forward if coefficient(self.name).symmetric else entries(1, 0).swapaxes(
            1, 2
        )

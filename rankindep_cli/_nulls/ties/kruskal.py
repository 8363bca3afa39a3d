"""Kruskal and Wallis's test of many variables against one label, each by its own null law.

The coefficient is H / (m - 1) for a variable with m values: the share of its ranks' variance that
lies between the groups. With `bounds`, ranks are taken within each block of rows, as in
Friedman's test. Variables alike in their numbers of values and of common values share a law.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Floats
from rankindep_cli._data.ranking import chunks
from rankindep_cli._nulls.ties.columns import OwnLawColumns
from rankindep_cli._nulls.ties.kruskal_law import kruskal_curve
from rankindep_cli._nulls.ties.patterns import rounded_counts
from rankindep_cli._pairs.aggregates import STRENGTH
from rankindep_cli._pairs.compute import Planes, Ranks
from rankindep_cli._pairs.kernels.tied.kruskal import between_groups
from rankindep_cli._pairs.kernels.tied.margins import COUNTS, margins, rho_scores
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._runtime.resources import Resources

_STEP = 0.2


@dataclass(frozen=True, eq=False)
class GroupedColumns(OwnLawColumns):
    """An x's `codes` are its labels.

    `curve` has the shares and their scores for each of the `kinds` of y in turn. The k-th kind's
    shares are raised by 2 k.
    """

    kinds: NDArray[np.int64]
    curve: Floats

    @classmethod
    def of(cls, codes: Ranks, bounds: NDArray[np.int64], resources: Resources) -> Self:
        """Take the codes of the ys, and then of x."""
        ys, sizes = codes[:-1], np.bincount(codes[-1])
        kinds = np.concatenate([_described(ys[part], bounds)[2] for part in chunks(ys)])
        kinds, examples = np.unique(kinds, return_index=True)

        def curve(k: int) -> Floats:
            y = ys[examples[k]]
            shares, scores = kruskal_curve(sizes, _described(y[None], bounds)[0][0, y >= 0])
            points = np.append(shares[shares < 1.5], 1.5)
            return np.array([points + 2 * k, np.interp(points, shares, scores)])

        whole = np.hstack(list(resources.map(curve, range(len(kinds)))))
        return cls(every := codes[None], every, bounds, 100 / len(ys), kinds, whole)

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        xs, side = self.sides(tile)
        ys, (scores, totals, kinds) = side.codes[0], side.prepared(_described_side)
        shares = between_groups(xs.codes[0], scores, ys >= 0) / totals
        shifts, (points, known) = 2 * np.searchsorted(self.kinds, kinds), self.curve
        starts = np.flatnonzero(np.diff(points // 2, prepend=-1))
        gates = np.maximum.reduceat(np.where(known <= self.floor, points, 0), starts)[shifts // 2]
        values, strengths = np.zeros((2, 1, len(shares), padded(len(ys))))
        values[0, :, : len(ys)] = shares
        strengths += self.floor / np.sqrt(self.n - 1)  # Whatever is weaker counts as this strong.
        i, j = np.nonzero(shares >= gates - shifts)
        found = np.interp(np.minimum(shares[i, j], 1.5) + shifts[j], points, known)
        strengths[0, i, j] = np.maximum(found, self.floor) / np.sqrt(self.n - 1)
        [name] = names
        return {name: values, STRENGTH.format(name): strengths}

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        return np.minimum(planes[name], 1)

    def pair_cost(self, names: Collection[str], p: int) -> float:
        return 15 + 0.2 * self.n + 2 * float(self.codes[0, -1].max())


def _described_side(side: GroupedColumns) -> tuple[Floats, Floats, NDArray[np.int64]]:
    return _described(side.codes[0], side.bounds)


def _described(codes: Ranks, bounds: NDArray[np.int64]) -> tuple[Floats, Floats, NDArray[np.int64]]:
    """Return each variable's scores, their sum of squares, and a number for its kind."""
    side, n = margins(codes[None], bounds, True), codes.shape[1]
    sizes = np.add.reduceat(codes >= 0, bounds[:-1], axis=1, dtype=np.int64)
    m = sizes.sum(axis=1)
    totals = (side.factors[0, :, 2] * sizes / np.maximum(sizes - 1, 1)).sum(axis=1) * (m - 1) / m
    counts, grid = side.tallies[0, :, COUNTS, :n], rounded_counts(n, _STEP)
    rest = m - np.maximum.reduceat(counts, bounds[:-1], axis=1).sum(axis=1)
    levels = np.minimum(np.count_nonzero(counts, axis=1), 4)
    return rho_scores(side, bounds)[0], totals, (grid[m] * 2 * n + grid[rest]) * 5 + levels

"""Kruskal and Wallis's test of many variables against one label, each by its own null law.

The coefficient is H / (m - 1) for a variable with m values: the share of its ranks' variance that
lies between the groups. With `bounds`, ranks are taken within each block of rows, as in
Friedman's test. Variables alike in their numbers of values and of common values share a law.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from rankindep_cli._laws.kruskal import kruskal_curve
from rankindep_cli._laws.ties.patterns import rounded_counts
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.tied.margins import margins, rho_scores
from rankindep_cli._pairs.kernels.tied.sparse import COMMONEST, LEVELS, ROWS, SQUARES, RankSums
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import STRENGTH
from rankindep_cli._pairs.sparse import rank_sums
from rankindep_cli._pairs.ties import side_scores
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.resources import Resources
from .columns import OwnLawColumns

_STEP = 0.2


@dataclass(frozen=True, eq=False)
class GroupedColumns(OwnLawColumns):
    """An x's `codes` are its labels.

    `places` has each column's number in every cell. By that number, `shares` has a y's coefficient,
    `totals` its sum of squared scores, and `kinds` its kind. `curve` has the shares and their
    scores for each kind in turn, with the k-th kind's shares raised by 2 k.
    """

    places: Ranks
    shares: Floats
    totals: Floats
    kinds: Indices
    curve: Floats
    _MOVING = (*OwnLawColumns._MOVING, "places")

    @classmethod
    def of(cls, codes: Ranks, bounds: Ints, summed: RankSums | None, resources: Resources) -> Self:
        """Take the codes of the ys, and then of x."""
        labels, (_, count, n) = codes[0, -1], codes.shape
        if summed is None:
            ys = np.where(codes[0, :-1] < 0, np.float32("nan"), codes[0, :-1].astype(np.float32))
            summed = rank_sums(ys, bounds, labels, resources)
        m, levels, commonest = summed.totals[:, [ROWS, LEVELS, COMMONEST]].T.astype(int)
        totals, grid = summed.totals[:, SQUARES] * (m - 1) / m, rounded_counts(n, _STEP)
        shares = (summed.sums**2 / np.maximum(summed.sizes, 1)).sum(axis=1) / totals
        keys = (grid[m] * 2 * n + grid[m - commonest]) * 5 + np.minimum(levels, 4)
        _, examples, kinds = np.unique(keys, return_index=True, return_inverse=True)

        def curve(k: int) -> Floats:
            y = codes[:, examples[k : k + 1]]
            scores = rho_scores(margins(y, bounds, True), bounds)[y >= 0]
            steps, found = kruskal_curve(np.bincount(labels), scores)
            points = np.append(steps[steps < 1.5], 1.5)
            return np.array([points + 2 * k, np.interp(points, steps, found)])

        whole = np.hstack(list(resources.map(curve, range(len(examples)))))
        places = np.broadcast_to(np.arange(count, dtype=np.int32)[:, None], codes.shape)
        return cls(codes, codes, bounds, 100 / len(m), places, shares, totals, kinds, whole)

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        if self.fixed is None:  # The labels are those observed.
            ys = self.places[0, tile.ys, 0]
            shares = self.shares[None, ys]
        else:
            xs, side = self.sides(tile)
            ys, scores = side.places[0, :, 0], side.prepared(side_scores)[0]
            shares = between_groups(xs.codes[0], scores, side.codes[0] >= 0) / self.totals[ys]
        shifts, (points, known) = 2 * self.kinds[ys], self.curve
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


def between_groups(labels: Ranks, scores: Floats, present: Mask) -> Floats:
    """Return `[x, y]` for `labels[x, row]` and `scores[y, row]`, which are 0 where not present."""
    (count, n), groups = labels.shape, int(labels.max()) + 1
    places = (labels + groups * np.arange(count)[:, None]).T.ravel()
    members = csc_array(
        (np.ones(labels.size), places, count * np.arange(n + 1)), (count * groups, n)
    )
    sums, sizes = members @ scores.T, members @ (present[:1] if present.all() else present).T
    return (sums**2 / np.maximum(sizes, 1)).reshape(count, groups, -1).sum(axis=1)

"""Many variables against one label: Kruskal and Wallis's test.

The coefficient is H / (m - 1) for a variable with m values: the share of its ranks' variance that
lies between the groups. With strata, ranks are taken within each, as in Friedman's test.
"""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from rankindep_cli._laws.kruskal import kruskal_curve
from rankindep_cli._laws.ties.patterns import rounded_counts
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.kernels.tied.sparse import COMMONEST, LEVELS, ROWS, SQUARES, RankSums
from rankindep_cli._pairs.sparse import rank_sums
from rankindep_cli._pairs.ties import side_scores
from rankindep_cli._runtime.arrays import Floats, Indices, Mask, Ranks
from rankindep_cli._runtime.resources import Resources
from .measure import Measure, Scores, normal_score

_STEP = 0.2  # Variables whose counts of values differ by less than this share have one law.
_MANY_LEVELS = 4  # From so many different values on, their number no longer matters to a law.
_LARGEST_SHARE = 1.5  # With gaps or strata a share can exceed 1, but is not told apart beyond this.
_SPACING = 2  # Between the laws' curves, which stand end to end so that one search serves all.


@dataclass(frozen=True, eq=False)
class GroupMeasure(Measure):
    """The x of each pair is the label. Whatever is weaker than the level counts as at the level.

    Attributes:
        shares: Each y's observed coefficient.
        totals: Each y's sum of squared scores.
        laws: Each y's place among the laws.
        points, scores: A share and its normal score, for the points of each law in turn. The k-th
            law's shares are raised by k times `_SPACING`.
    """

    shares: Floats
    totals: Floats
    laws: Indices
    points: Floats
    scores: Floats

    @classmethod
    def of(cls, name: str, columns: Columns, summed: RankSums | None, resources: Resources) -> Self:
        """Find each y's coefficient and law.

        Args:
            name: The coefficient's name.
            columns: The ys, and then the label.
            summed: The ys' rank sums by the label, if they are known already.
            resources: For the laws, which are simulated.
        """
        labels = columns.codes[0, -1]
        if summed is None:
            codes = columns.codes[0, :-1]
            values = np.where(codes < 0, np.float32("nan"), codes.astype(np.float32))
            summed = rank_sums(values, columns.bounds, labels, resources)
        rows = summed.totals[:, ROWS].astype(int)
        totals = summed.totals[:, SQUARES] * (rows - 1) / rows
        shares = (summed.sums**2 / np.maximum(summed.sizes, 1)).sum(axis=1) / totals

        keys = _law_keys(summed, columns.n)
        _, examples, laws = np.unique(keys, return_index=True, return_inverse=True)
        curves = list(resources.map(partial(_curve, columns, np.bincount(labels)), examples))
        points = np.concatenate([each + _SPACING * k for k, (each, _) in enumerate(curves)])
        scores = np.concatenate([each for _, each in curves])
        return cls(name, columns.n, shares, totals, laws, points, scores)

    def score(self, tile: Tile) -> Scores:
        ys = tile.ys.variables
        if tile.xs.is_shuffled:
            cell_scores = tile.ys.prepared(side_scores)[0]
            between = between_groups(tile.xs.codes[0], cell_scores, tile.ys.codes[0] >= 0)
            shares = between / self.totals[ys]
        else:
            shares = self.shares[None, ys]

        floor = normal_score(tile.level)
        shifts = _SPACING * self.laws[ys]
        i, j = np.nonzero(shares >= self._gates(floor)[self.laws[ys]] - shifts)
        points = np.minimum(shares[i, j], _LARGEST_SHARE) + shifts[j]
        strength = np.full(tile.shape, floor * self.unit)
        strength[0, i, j] = (
            np.maximum(np.interp(points, self.points, self.scores), floor) * self.unit
        )

        values = np.zeros(tile.shape)
        values[0, :, : len(ys)] = shares
        return Scores(strength, lambda _: np.minimum(values, 1))

    def _gates(self, floor: float) -> Floats:
        """Return each law's last point whose score does not pass the floor."""
        starts = np.flatnonzero(np.diff(self.points // _SPACING, prepend=-1))
        return np.maximum.reduceat(np.where(self.scores <= floor, self.points, 0), starts)


def between_groups(labels: Ranks, scores: Floats, present: Mask) -> Floats:
    """Return `[x, y]`: over the groups of x, the sum of (y's sum of scores)² / (y's rows).

    Args:
        labels: `[x, row]`, the group of each row.
        scores: `[y, row]`, which are 0 at a gap.
        present: `[y, row]`, which is false at a gap.
    """
    count, n = labels.shape
    groups = int(labels.max()) + 1
    places = (labels + groups * np.arange(count)[:, None]).T.ravel()
    starts = count * np.arange(n + 1)
    members = csc_array((np.ones(labels.size), places, starts), (count * groups, n))
    if present.all():  # Then every y has the same sizes.
        present = present[:1]
    sums = members @ scores.T
    sizes = members @ present.T
    return (sums**2 / np.maximum(sizes, 1)).reshape(count, groups, -1).sum(axis=1)


def _law_keys(summed: RankSums, n: int) -> Indices:
    """Give one number to variables that are alike in their numbers of values and of rare values."""
    rows, levels, commonest = summed.totals[:, [ROWS, LEVELS, COMMONEST]].T.astype(int)
    rounded = rounded_counts(n, _STEP)
    by_counts = rounded[rows] * 2 * n + rounded[rows - commonest]
    return by_counts * (_MANY_LEVELS + 1) + np.minimum(levels, _MANY_LEVELS)


def _curve(columns: Columns, sizes: Indices, y: int) -> tuple[Floats, Floats]:
    """Return shares up to the largest, and their normal scores, for y in such groups."""
    column = columns.some(slice(y, y + 1))
    shares, scores = kruskal_curve(sizes, side_scores(column)[column.codes >= 0])
    points = np.append(shares[shares < _LARGEST_SHARE], _LARGEST_SHARE)
    return points, np.interp(points, shares, scores)

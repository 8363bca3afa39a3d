"""Normal scores, each variable's neighbours among them, and partial correlations given those."""

from dataclasses import dataclass
from math import log, sqrt
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri, stdtr

from rankindep_cli._data.ranking import mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.resources import Resources

Neighbours = dict[int, set[int]]

_CANDIDATES = 100  # A variable's neighbours are among so many of its strongest partners.
_ROWS_A_NEIGHBOUR = 10
_EXPLAINED = 1e-6  # A variable with so small a share of its variance left has nothing to add.
_CELLS_A_JOB = 1 << 21
_LEAST_JOBS = 8


class Partial(NamedTuple):
    """A partial correlation, its p-value, and the number of rows that have all its variables."""

    value: float
    p: float
    rows: int


@dataclass(frozen=True, eq=False)
class NormalScores:
    """The variables as the normal quantiles of their mid-ranks, or their fit's scores.

    They are centred in each group.

    Attributes:
        units: `[variable, row]`, each of unit length, with 0 at a gap.
        present: False at a gap.
        originals: For each variable, the first with exactly its ranks, or their reverse.
        groups: The number of groups.
    """

    units: Floats
    present: Mask
    originals: Indices
    groups: int

    @classmethod
    def of(cls, sample: Sample) -> Self:
        ranks = mid_ranks_within(sample.values, sample.bounds)
        scores = ndtri(ranks)
        if sample.is_scored is not None:
            scores[sample.is_scored] = sample.values[sample.is_scored]
        units = np.nan_to_num(less_group_means(scores, group_numbers(sample.bounds)))
        units /= np.linalg.norm(units, axis=1, keepdims=True) + 1e-12
        return cls(units, ~np.isnan(ranks), _originals(ranks), len(sample.bounds) - 1)

    def every_neighbours(self, resources: Resources) -> Neighbours:
        """A copy has none, and is nobody's: its original stands for it."""
        p, n = self.units.shape
        variables = np.unique(self.originals)
        count = max(p * p // _CELLS_A_JOB, _LEAST_JOBS)
        jobs = np.array_split(variables, min(len(variables), count))
        nanoseconds = p * n * (p / 10 + 500)
        found = []
        with resources.progress.bar("Finding neighbours", len(jobs), nanoseconds) as advance:
            for some in resources.spread(NormalScores.neighbours, self, jobs):
                found += some
                advance(1)
        return dict(zip(variables.tolist(), found, strict=True))

    def neighbours(self, variables: Indices) -> list[set[int]]:
        """Choose them by forward selection, while one gains more than log n + log p."""
        p = len(self.units)
        sizes = np.abs(self.units[variables] @ self.units.T)
        sizes[:, self.originals != np.arange(p)] = -1
        sizes[np.arange(len(variables)), variables] = -1
        strongest = np.argpartition(sizes, max(p - _CANDIDATES, 0))[:, -_CANDIDATES:]
        return [
            self._select(j, np.sort(others[row[others] >= 0]))
            for j, others, row in zip(variables, strongest, sizes, strict=True)
        ]

    def partial(self, a: int, b: int, given: set[int]) -> Partial:
        """Return the correlation of a and b given these others, by Student's test."""
        variables = [a, b, *sorted(given - {a, b})]
        scores = self.units[variables].compress(self.present[variables].all(axis=0), axis=1)
        rows = scores.shape[1]
        freedom = rows - self.groups - len(variables) + 1
        if freedom < 1:
            return Partial(0.0, 1.0, rows)
        sums = scores.sum(axis=1)
        products = scores @ scores.T - sums[:, None] * sums / rows + 1e-13 * np.eye(len(sums))
        explained = products[:2, 2:] @ np.linalg.solve(products[2:, 2:], products[2:, :2])
        (xx, xy), (_, yy) = (products[:2, :2] - explained).tolist()
        if min(xx, yy) < _EXPLAINED:
            return Partial(0.0, 1.0, rows)
        r = max(-1, min(xy / sqrt(xx * yy), 1))
        t = abs(r) * sqrt(freedom / (1 - r * r + 1e-16))
        return Partial(r, 2 * float(stdtr(freedom, -t)), rows)

    def _select(self, j: int, others: Indices) -> set[int]:
        xs = self.units[others]
        y = self.units[j]
        if not self.present[j].all():
            xs = xs[:, self.present[j]]
            y = y[self.present[j]]
        n = max(len(y) - self.groups + 1, 2)
        least_gain = -np.expm1(-log(n * len(self.units)) / n)  # As a share of what is left of y.
        most = min(max(n // _ROWS_A_NEIGHBOUR, 1), len(others))

        # A Cholesky factor, a row at a time, takes the chosen out of all the products.
        factor = np.zeros((most, len(others)))
        products = xs @ y
        norms = np.einsum("ij,ij->i", xs, xs)
        left = y @ y
        chosen: list[int] = []
        for step in range(most):
            gains = np.where(norms > _EXPLAINED, products**2 / np.maximum(norms, _EXPLAINED), 0)
            best = int(gains.argmax())
            if left < _EXPLAINED or gains[best] <= least_gain * left:
                break
            root = np.sqrt(norms[best])
            factor[step] = (xs @ xs[best] - factor[:step, best] @ factor[:step]) / root
            products = products - factor[step] * products[best] / root
            norms = norms - factor[step] ** 2
            left -= gains[best]
            chosen.append(best)
        return set(others[chosen].tolist())


def _originals(ranks: Floats) -> Indices:
    """Return, for each variable, the first whose mid-ranks are the same or their mirror image."""
    firsts: dict[bytes, int] = {}
    originals = []
    for j, row in enumerate(ranks):
        centred = np.rint(np.nan_to_num(row - 0.5) * 2**30).astype(np.int32)
        key = min(centred.tobytes(), (-centred).tobytes()) + np.isnan(row).tobytes()
        originals.append(firsts.setdefault(key, j))
    return np.array(originals)

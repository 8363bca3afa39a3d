"""Normal scores, each variable's neighbours among them, and partial correlations given those."""

from dataclasses import dataclass
from math import log, sqrt

import numpy as np
from scipy.special import ndtri, stdtr

from rankindep_cli._data.ranking import mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Mask

Variables = Indices
_CANDIDATES = 100  # A variable's neighbours are among so many of its strongest partners.
_ROWS_A_NEIGHBOUR = 10
_EXPLAINED = 1e-6  # A variable with so small a share of its variance left has nothing to add.


@dataclass(frozen=True, eq=False)
class Scores:
    """Rows of unit length, with 0 at a gap. `originals` has the first exact copy of each."""

    units: Floats
    present: Mask
    originals: Variables
    groups: int

    @classmethod
    def of(cls, sample: Sample) -> "Scores":
        ranks = mid_ranks_within(sample.values, sample.bounds) - 0.5
        present, firsts = ~np.isnan(ranks), dict[bytes, int]()
        keys = (np.rint(np.nan_to_num(row, nan=0) * 2**30).astype(np.int32) for row in ranks)
        originals = [
            firsts.setdefault(min(key.tobytes(), (-key).tobytes()) + has.tobytes(), j)
            for j, (key, has) in enumerate(zip(keys, present, strict=True))
        ]
        units = np.nan_to_num(less_group_means(ndtri(ranks + 0.5), group_numbers(sample.bounds)))
        units /= np.linalg.norm(units, axis=1, keepdims=True) + 1e-12
        return cls(units, present, np.array(originals), len(sample.bounds) - 1)

    def neighbours(self, variables: Variables) -> list[set[int]]:
        """Choose them by forward selection, while one gains more than log n + log p."""
        p = len(self.units)
        sizes = np.abs(self.units[variables] @ self.units.T)
        sizes[:, self.originals != np.arange(p)] = sizes[np.arange(len(variables)), variables] = -1
        strongest = np.argpartition(sizes, max(p - _CANDIDATES, 0))[:, -_CANDIDATES:]
        return [
            self._select(j, np.sort(others[row[others] >= 0]))
            for j, others, row in zip(variables, strongest, sizes, strict=True)
        ]

    def _select(self, j: int, others: Variables) -> set[int]:
        xs, y = self.units[others], self.units[j]
        if not self.present[j].all():
            xs, y = xs[:, self.present[j]], y[self.present[j]]
        n, chosen = max(len(y) - self.groups + 1, 2), list[int]()
        least = -np.expm1(-log(n * len(self.units)) / n)
        # A Cholesky factor, a row at a time, takes the chosen out of all the products.
        factor = np.zeros((max(n // _ROWS_A_NEIGHBOUR, 1), len(others)))[: len(others)]
        products, norms, left = xs @ y, np.einsum("ij,ij->i", xs, xs), y @ y
        for step in range(len(factor)):
            gains = products**2 / np.maximum(norms, _EXPLAINED) * (norms > _EXPLAINED)
            if left < _EXPLAINED or gains[best := int(gains.argmax())] <= least * left:
                break
            root = np.sqrt(norms[best])
            row = factor[step] = (xs @ xs[best] - factor[:step, best] @ factor[:step]) / root
            products = products - row * products[best] / root
            norms, left = norms - row**2, left - gains[best]
            chosen.append(best)
        return set(others[chosen].tolist())

    def partial(self, a: int, b: int, given: set[int]) -> tuple[float, float, int]:
        """Return the partial correlation, its p-value, and the rows that have all the variables."""
        variables = [a, b, *sorted(given - {a, b})]
        scores = self.units[variables].compress(self.present[variables].all(axis=0), axis=1)
        rows, sums = scores.shape[1], scores.sum(axis=1)
        if (freedom := rows - self.groups - len(variables) + 1) < 1:
            return 0.0, 1.0, rows
        products = scores @ scores.T - sums[:, None] * sums / rows + 1e-13 * np.eye(len(sums))
        explained = products[:2, 2:] @ np.linalg.solve(products[2:, 2:], products[2:, :2])
        (xx, xy), (_, yy) = (products[:2, :2] - explained).tolist()
        if min(xx, yy) < _EXPLAINED:
            return 0.0, 1.0, rows
        r = max(-1, min(xy / sqrt(xx * yy), 1))
        return r, 2 * float(stdtr(freedom, -abs(r) * sqrt(freedom / (1 - r * r + 1e-16)))), rows

"""The variables as normal scores, and each one's neighbours among them."""

from dataclasses import dataclass
from math import log
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from rankindep_cli._data.ranking import mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.resources import Resources

EXPLAINED = 1e-6  # A variable with so small a share of its variance left has nothing to add.

_CANDIDATES = 100  # A variable's neighbours are among so many of the terms that suit it best.
_ROWS_A_NEIGHBOUR = 10
_POWERS = 3  # A neighbour may act by its score, by the square of that, or by its cube.
_CELLS_A_JOB = 1 << 21
_LEAST_JOBS = 8


class Chosen(NamedTuple):
    """A variable's neighbours, and those of them that it follows along a curve."""

    every: set[int]
    curved: set[int]


Neighbours = dict[int, Chosen]


@dataclass(frozen=True, eq=False)
class NormalScores:
    """The variables as the normal quantiles of their mid-ranks, or their fit's scores.

    Attributes:
        terms: `[variable, power, row]`: the scores and their powers, orthonormal. They are centred
            in each group, and 0 at a gap.
        present: False at a gap.
        originals: For each variable, the first with exactly its ranks, or their reverse.
        groups: Each row's group.
    """

    terms: Floats
    present: Mask
    originals: Indices
    groups: Indices

    @classmethod
    def of(cls, sample: Sample) -> Self:
        ranks = mid_ranks_within(sample.values, sample.bounds)
        scores = ndtri(ranks)
        terms = np.zeros((len(scores), _POWERS, sample.n))
        if sample.is_scored is not None:
            scores[sample.is_scored] = sample.values[sample.is_scored]
        groups = group_numbers(sample.bounds)
        for k in range(_POWERS):
            term = np.nan_to_num(less_group_means(scores ** (k + 1), groups))
            term -= np.einsum("jk,jki->ji", np.einsum("jki,ji->jk", terms, term), terms)
            norms = np.linalg.norm(term, axis=1, keepdims=True)
            terms[:, k] = term / np.where(norms > EXPLAINED, norms, np.inf)
        return cls(terms, ~np.isnan(ranks), _originals(ranks), groups)

    @property
    def units(self) -> Floats:
        """`[variable, row]`, the scores themselves."""
        return self.terms[:, 0]

    def every_neighbours(self, resources: Resources) -> Neighbours:
        """A copy has none, and is nobody's: its original stands for it."""
        p, n = self.units.shape
        variables = np.unique(self.originals)
        count = max(_POWERS * p * p // _CELLS_A_JOB, _LEAST_JOBS)
        jobs = np.array_split(variables, min(len(variables), count))
        nanoseconds = p * n * (_POWERS * p / 10 + 500)
        found = []
        with resources.progress.bar("Finding neighbours", len(jobs), nanoseconds) as advance:
            for some in resources.spread(NormalScores.neighbours, self, jobs):
                found += some
                advance(1)
        return dict(zip(variables.tolist(), found, strict=True))

    def neighbours(self, variables: Indices) -> list[Chosen]:
        """Choose them by forward selection, while a term gains more than log n + log p."""
        p, _, n = self.terms.shape
        terms = self.terms.reshape(-1, n)
        owners = np.arange(p).repeat(_POWERS)
        sizes = np.abs(self.units[variables] @ terms.T)
        sizes[:, self.originals[owners] != owners] = -1
        sizes[variables[:, None] == owners] = -1
        strongest = np.argpartition(sizes, max(len(terms) - _CANDIDATES, 0))[:, -_CANDIDATES:]

        found = []
        for j, best, row in zip(variables, strongest, sizes, strict=True):
            candidates = np.sort(best[row[best] >= 0])
            has = self.present[j]
            rows = max(has.sum() - self.groups[-1], 2)
            xs = terms[candidates] if has.all() else terms[candidates][:, has]
            most = max(rows // _ROWS_A_NEIGHBOUR, 1)
            chosen = select(self.units[j, has], xs, least_gain=log(rows * p) / rows, most=most)
            others, powers = np.divmod(candidates[chosen], _POWERS)
            found.append(Chosen(set(others.tolist()), set(others[powers > 0].tolist())))
        return found


def select(y: Floats, xs: Floats, *, least_gain: float, most: int) -> list[int]:
    """Choose among `[term, row]` by forward selection.

    A term is taken if it lowers the log of what is left of y's squares by more than `least_gain`.
    """
    most = min(most, len(xs))
    least_share = -np.expm1(-least_gain)
    # A Cholesky factor, a row at a time, takes the chosen out of all the products.
    factor = np.zeros((most, len(xs)))
    products = xs @ y
    norms = np.einsum("ij,ij->i", xs, xs)
    left = y @ y
    chosen: list[int] = []
    for step in range(most):
        gains = np.where(norms > EXPLAINED, products**2 / np.maximum(norms, EXPLAINED), 0)
        best = int(gains.argmax())
        if left < EXPLAINED or gains[best] <= least_share * left:
            break
        root = np.sqrt(norms[best])
        factor[step] = (xs @ xs[best] - factor[:step, best] @ factor[:step]) / root
        products = products - factor[step] * products[best] / root
        norms = norms - factor[step] ** 2
        left -= gains[best]
        chosen.append(best)
    return chosen


def _originals(ranks: Floats) -> Indices:
    """Return, for each variable, the first whose mid-ranks are the same or their mirror image."""
    firsts: dict[bytes, int] = {}
    originals = []
    for j, row in enumerate(ranks):
        centred = np.rint(np.nan_to_num(row - 0.5) * 2**30).astype(np.int32)
        key = min(centred.tobytes(), (-centred).tobytes()) + np.isnan(row).tobytes()
        originals.append(firsts.setdefault(key, j))
    return np.array(originals)

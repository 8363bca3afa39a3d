"""Joining linked communities whose members are about as related between them as within.

A graph of each variable's few strongest partners falls into communities even where all the
variables are equally related. So each two linked communities A and B are compared by

    likeness = E(A, B) / √(E(A, A) E(B, B)),

where E is the mean squared correlation between their members, less what chance would give.
"""

from math import ceil, sqrt

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.remembering import remembered
from rankindep_cli._runtime.resources import Resources
from .bins import Bins

COMPARED = 24  # The most members that stand for a community.
_ALIKE = 0.75  # The correlation between two communities, over that within them, that joins them.
_LONG = 4000  # Rows from which comparing two communities is worth a thread.
_DIGITS = 9  # Likenesses that agree so far are equal, and go in the order of their labels.

Members = tuple[int, ...]


def joined(
    labels: Indices,
    a: Indices,
    b: Indices,
    bins: Bins,
    *,
    resolution: float,
    most_members: int,
    resources: Resources,
) -> Indices:
    """Return each variable's label, once no two linked communities are alike.

    In each round, a community joins at most one other. The likeliest couples go first.

    Args:
        labels: Each variable's community.
        a: One end of each link.
        b: The other end.
        bins: The variables.
        resolution: Above 1, communities must be more alike to join.
        most_members: The size that no union may pass.
        resources: The threads.
    """
    likeness = _Likeness(bins, resources)
    while True:
        couples = _linked_couples(labels[a], labels[b])
        found = likeness.of(couples, labels)
        sizes = np.bincount(labels)
        homes = np.arange(len(labels))
        taken: set[int] = set()
        for k in np.argsort(-found, kind="stable"):
            one, other = couples[k]
            is_alike = found[k] >= _ALIKE**2 * resolution
            is_free = one not in taken and other not in taken
            if is_alike and is_free and sizes[one] + sizes[other] <= most_members:
                homes[other] = one
                taken.update((one, other))
        if not taken:
            return labels
        labels = homes[labels]


def by_label(variables: Indices, labels: Indices) -> list[Indices]:
    """Return the variables of each label, in the order given."""
    if not len(variables):
        return []
    ordered = variables[np.argsort(labels[variables], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(labels[ordered])) + 1)


def _linked_couples(of_a: Indices, of_b: Indices) -> list[list[int]]:
    """Return each two different labels that a link has at its ends, the lower one first."""
    ends = np.sort([of_a, of_b], axis=0)
    return np.unique(ends[:, of_a != of_b], axis=1).T.tolist()


class _Likeness:
    """Compares communities. Most are the same from round to round, so each E is kept."""

    def __init__(self, bins: Bins, resources: Resources) -> None:
        self._bins = bins
        self._resources = resources
        self._by_chance = 1 / (bins.n - 1)

    def of(self, couples: list[list[int]], labels: Indices) -> Floats:
        """Return the likeness of each couple of labels."""
        compared = {}
        for members in by_label(np.flatnonzero(np.isin(labels, couples)), labels):
            stride = ceil(len(members) / COMPARED)
            compared[labels[members[0]]] = tuple(members[::stride].tolist())

        def likeness(couple: list[int]) -> float:
            one = compared[couple[0]]
            other = compared[couple[1]]
            return self._between(one, other) / sqrt(self._within(one) * self._within(other))

        if self._bins.n > _LONG:
            found = list(self._resources.map(likeness, couples))
        else:
            found = [likeness(couple) for couple in couples]
        return np.round(found, _DIGITS)

    @remembered
    def _between(self, one: Members, other: Members) -> float:
        a, b = np.meshgrid(one, other)
        squares = self._bins.correlations(a.ravel(), b.ravel()) ** 2
        return float(squares.mean() - self._by_chance)

    @remembered
    def _within(self, members: Members) -> float:
        if len(members) == 1:  # A variable's correlation with itself.
            return 1.0
        a, b = np.meshgrid(members, members)
        squares = self._bins.correlations(a[a < b], b[a < b]) ** 2
        return float(max(squares.mean() - self._by_chance, self._by_chance))

"""The groups that dependent variables form, from their strongest partners, and their scores."""

from functools import cache, partial
from math import pi
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._data.ranking import chunks, mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.statistics import Maximum, Shape
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.kernels.describing.partners import Partners, communities
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.arrow import as_table, from_texts
from rankindep_cli._runtime.resources import Resources
from .bins import Bins
from .details import Structure

_COMPARED = 24  # The members that stand for a community.
_MOST_STEPS = 200
_LONG = 4000  # Rows from which comparing two communities is worth a thread.
_ALIKE = 0.75  # The correlation between two communities, over that within them, that joins them.


def z_squared(name: str, shape: Shape) -> tuple[float, float, float]:
    """Return the quadratic that turns a strength into a squared z-score, as its limit law has it.

    That puts all coefficients on one scale, which goes on where p-values have reached their floor.
    """
    if coefficient(name).two_sided or not coefficient(name).symmetric:
        return 1 / null_variance(name, shape.n), 0, 0
    slope = np.diff(Maximum(name).statistic(np.array([0.0, 1.0]), shape))[0]
    return 0, float(slope), pi**4 / 36


def find_structure(
    partners: Partners, bins: Bins, sample: Sample, resolution: float, work: Resources
) -> Structure:
    p, (a, place) = len(sample.names), np.nonzero(partners.strongest >= 0)
    b, weights = partners.strongest[a, place], partners.weights[a, place]
    linked = np.flatnonzero(partners.counts)
    most = p if sample.split is None else max(len(linked) // 2, _COMPARED)
    list(work.map(bins.make, (linked[part] for part in chunks(sample.values, len(linked)))))
    labels, excess = communities(p, a, b, resolution), cache(partial(_excess, bins))
    measure = partial(_likeness, excess, work.map if sample.n > _LONG else map)
    labels = _joined(labels, a, b, measure, _ALIKE * resolution**0.5, most)

    inside = weights * (labels[a] == labels[b])
    centrality = np.bincount(a, inside, p) + np.bincount(b, inside, p)
    groups = _split(linked[np.argsort(-centrality[linked], kind="stable")], labels)
    groups.sort(key=lambda members: (-len(members), -centrality[members[0]], members[0]))
    signs = _signs(groups, a[inside > 0], b[inside > 0], bins, p)
    return Structure(
        sample.names, sample.first, partners.counts, partners.strongest, tuple(groups), signs
    )


def _signs(groups: list[Indices], a: Indices, b: Indices, bins: Bins, p: int) -> Indices:
    """Spread a direction from each group's centre along its links. Most members then get 1."""
    pulls, leaning = bins.correlations(a, b), np.zeros(p)
    leaning[[members[0] for members in groups]] = 1
    for _ in range(_MOST_STEPS):
        before = np.sign(leaning)
        leaning += np.bincount(a, pulls * leaning[b], p) + np.bincount(b, pulls * leaning[a], p)
        if np.array_equal(before, np.sign(leaning := np.clip(leaning, -1, 1))):
            break
    signs = np.where(leaning < 0, -1, 1)
    for members in groups:
        signs[members] *= np.sign(signs[members].sum()) or signs[members[0]]
    return signs


def _split(variables: Indices, labels: Indices) -> list[Indices]:
    """Return the variables of each label, in the order given."""
    variables = variables[np.argsort(labels[variables], kind="stable")]
    cuts = np.flatnonzero(np.diff(labels[variables])) + 1
    return np.split(variables, cuts) if len(variables) else []


def _joined(
    labels: Indices, a: Indices, b: Indices, measure: Any, alike: float, most: int
) -> Indices:
    """Join linked communities whose members are about as related between them as within.

    A graph of few partners falls into communities even where all variables are equally related.
    Between two tables one weak factor would so join them all: no union may pass `most` members.
    """
    while True:
        links = np.sort([labels[a], labels[b]], axis=0)
        links = np.unique(links[:, links[0] != links[1]], axis=1).T.tolist()
        likeness = measure(links, labels)
        homes, sizes = np.arange(len(labels)), np.bincount(labels)
        taken: set[int] = set()
        for k in np.argsort(-likeness, kind="stable"):
            is_free = sizes[links[k]].sum() <= most and taken.isdisjoint(links[k])
            if is_free and likeness[k] >= alike**2:
                homes[links[k][1]] = links[k][0]
                taken.update(links[k])
        if not taken:
            return labels
        labels = homes[labels]


def _likeness(excess: Any, over: Any, links: list[list[int]], labels: Indices) -> Floats:
    """Return the mean squared correlation between two communities, over that within them."""
    linked = _split(np.flatnonzero(np.isin(labels, links)), labels)
    members = {labels[m[0]]: tuple(m[:: -(-len(m) // _COMPARED)].tolist()) for m in linked}

    def ratio(link: list[int]) -> float:
        a, b = members[link[0]], members[link[1]]
        return float(excess(a, b) / np.sqrt(excess(a, a) * excess(b, b)))

    return np.round(list(over(ratio, links)), 9)


def _excess(bins: Bins, one: tuple[int, ...], other: tuple[int, ...]) -> float:
    (a, b), by_chance = np.meshgrid(one, other), 1 / (bins.n - 1)
    if one != other:
        return float(np.mean(bins.correlations(a.ravel(), b.ravel()) ** 2) - by_chance)
    squares = bins.correlations(a[a < b], b[a < b]) ** 2
    return max(squares.mean() - by_chance, by_chance) if len(squares) else 1


def score_table(structure: Structure, sample: Sample) -> pa.Table | None:
    """A score is the mean of a group's signed ranks. An observation without any has none."""
    if sample.ids is None:
        return None
    columns = {}
    for number, members in enumerate(structure.groups, 1):
        totals, counts = np.zeros((2, sample.n))
        for some in (members[part] for part in chunks(sample.values, len(members))):
            ranks = mid_ranks_within(sample.values[some], sample.bounds) - 0.5
            totals += structure.signs[some] @ np.nan_to_num(ranks)
            counts += (~np.isnan(ranks)).sum(axis=0)
        scores = columns[f"group_{number}"] = np.full(len(sample.ids.levels), np.nan)
        scores[sample.ids.values.astype(int)] = 0.5 + totals / np.where(counts, counts, np.nan)
    return as_table({sample.ids.name: from_texts(sample.ids.levels), **columns})

"""The groups that dependent variables form, from their strongest partners, and their scores.

Each variable is linked to its few strongest partners. The groups are the communities of that graph
(Blondel, Guillaume, Lambiotte and Lefebvre, 2008), after those that are alike have been joined.
"""

from math import pi
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.last_bits import with_copies_equal
from rankindep_cli._nulls.statistics import Maximum, Shape
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.kernels.describing.partners import Partners, communities
from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from rankindep_cli._runtime.resources import Resources
from .bins import Bins, shares_of
from .details import Structure
from .joining import COMPARED, by_label, joined

_MOST_STEPS = 200  # In which directions spread. Contradictory links could keep them from settling.
_ROUNDING = 1e-12  # Centralities that differ by this share of the largest are equal.


class Quadratic(NamedTuple):
    """The function square s² + linear s + constant."""

    square: float
    linear: float
    constant: float


def z_squared(name: str, shape: Shape) -> Quadratic:
    """Return the quadratic that turns a strength into a squared z-score, as its limit law has it.

    That puts all coefficients on one scale, which goes on where p-values have reached their floor.
    """
    if shape.by_own_laws or not coefficient(name).is_quadratic:
        return Quadratic(1 / null_variance(name, shape.n), 0, 0)
    # D, R and tau* tend to a sum of chi-squares less its mean, whose tail is that of one z².
    at_zero, at_one = Maximum(name).statistic(np.array([0.0, 1.0]), shape)
    return Quadratic(0, float(at_one - at_zero), pi**4 / 36)


def find_structure(
    partners: Partners, bins: Bins, sample: Sample, resolution: float, work: Resources
) -> Structure:
    """Return the variables' groups, with each member's direction.

    Args:
        partners: Each variable's strongest partners among the rejected pairs.
        bins: The variables' binned ranks.
        sample: The variables.
        resolution: A larger one gives smaller groups.
        work: The threads.
    """
    p = len(sample.names)
    a, place = np.nonzero(partners.strongest >= 0)
    b = partners.strongest[a, place]
    weights = partners.weights[a, place]
    linked = np.flatnonzero(partners.counts)
    for _ in work.map(bins.make, (linked[part] for part in chunks(sample.values, len(linked)))):
        pass  # Binning ahead of need uses every thread.

    # Between two tables, one weak factor would make all communities alike.
    most = p if sample.split is None else max(len(linked) // 2, COMPARED)
    labels = communities(p, a, b, resolution)
    labels = joined(labels, a, b, bins, resolution=resolution, most_members=most, resources=work)

    is_inside = labels[a] == labels[b]
    a = a[is_inside]
    b = b[is_inside]
    centrality = _centrality(a, b, weights[is_inside], p)
    groups = by_label(linked[np.argsort(-centrality[linked], kind="stable")], labels)
    groups.sort(key=lambda members: (-len(members), -centrality[members[0]], members[0]))
    return Structure(
        names=sample.names,
        places=sample.places,
        first=sample.first,
        partners=partners.counts,
        strongest=partners.strongest,
        groups=tuple(groups),
        signs=_signs(groups, a, b, bins, p),
    )


def _centrality(a: Indices, b: Indices, weights: Floats, p: int) -> Floats:
    """Return the sum of the weights of each variable's links, whatever order they come in."""
    sums = np.zeros(p)
    sums += np.bincount(a, weights, p)
    sums += np.bincount(b, weights, p)
    return with_copies_equal(sums, _ROUNDING * sums.max())


def _signs(groups: list[Indices], a: Indices, b: Indices, bins: Bins, p: int) -> Ints:
    """Spread a direction from each group's centre along its links. Most members then get 1."""
    pulls = bins.correlations(a, b)
    leaning = np.zeros(p)
    leaning[[members[0] for members in groups]] = 1
    for _ in range(_MOST_STEPS):
        before = np.sign(leaning)
        pulled = np.bincount(a, pulls * leaning[b], p) + np.bincount(b, pulls * leaning[a], p)
        leaning = np.clip(leaning + pulled, -1, 1)
        if np.array_equal(before, np.sign(leaning)):
            break
    signs = np.where(leaning < 0, -1, 1)
    for members in groups:
        majority = np.sign(signs[members].sum())
        signs[members] *= majority if majority else signs[members[0]]
    return signs


def score_table(structure: Structure, sample: Sample) -> pa.Table | None:
    """Return each observation's name and its score on each group, or None if it has no name.

    An observation that was left out, or has none of a group's values, has a null.
    """
    if sample.ids is None:
        return None
    names = sample.ids.levels
    # A name from Python may hold a lone surrogate, which Arrow refuses.
    encoded = [name.encode(errors="backslashreplace") for name in names]
    columns = {sample.ids.name: pa.array(encoded, pa.string())}
    for number, members in enumerate(structure.groups, 1):
        scores = np.full(len(names), np.nan)
        scores[sample.ids.values.astype(int)] = _scores(members, structure.signs, sample)
        columns[f"group_{number}"] = pa.array(scores, mask=np.isnan(scores))
    return pa.table(columns)


def _scores(members: Indices, signs: Ints, sample: Sample) -> Floats:
    """Return each row's mean rank, from 0 to 1, with the members of sign -1 reversed."""
    totals = np.zeros(sample.n)
    counts = np.zeros(sample.n)
    for part in chunks(sample.values, len(members)):
        some = members[part]
        centred = shares_of(sample, some) - 0.5
        totals += np.nansum(signs[some, None] * centred, axis=0)
        counts += np.count_nonzero(~np.isnan(centred), axis=0)
    return 0.5 + totals / np.where(counts > 0, counts, np.nan)

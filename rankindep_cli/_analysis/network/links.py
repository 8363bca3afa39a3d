"""From the pairs that could be direct links to those that are."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._control.readings import Claims, PValues, Reading, pair_keys, under_every_reading
from rankindep_cli._laws.tails.steps import DEPTH
from rankindep_cli._measures.estimates import PairEstimator
from rankindep_cli._measures.scan import Scored
from rankindep_cli._measures.sieve import strengths_at
from rankindep_cli._nulls.testable import Testable
from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from .neighbours import Chosen, Neighbours
from .partials import Partials

Tested = NDArray[np.void]

# The partial correlation of a and b, its p-value, and the rows that it rests on.
_TESTED = np.dtype([("a", "i8"), ("b", "i8"), ("value", "f8"), ("p", "f8"), ("n", "i8")])
_AGREEING = 0.9  # The share of the level for partial correlations with the sign of their tau.


class Links(NamedTuple):
    """The direct links, clearest first."""

    tested: Tested
    taus: Floats
    p_adjusted: Floats

    def claims(self, places: Indices) -> Claims:
        """`places` are the variables' own in the file."""
        is_bound = self.tested["p"] <= DEPTH
        adjusted = PValues(self.p_adjusted, is_bound)
        return Claims.of(self._keys(places), adjusted, PValues(self.tested["p"], is_bound))

    def held_to(self, readings: Sequence[Reading], rate: ErrorRate, places: Indices) -> "Links":
        """Keep those that are links under the other readings too."""
        if not readings:
            return self
        held = under_every_reading(self.claims(places), readings, rate)
        adjusted, own = held.about(self._keys(places))
        tested = self.tested.copy()
        tested["p"] = own.p
        kept = np.argsort(adjusted.p, kind="stable")[: np.count_nonzero(adjusted.p <= rate.alpha)]
        return Links(tested[kept], self.taus[kept], adjusted.p[kept])

    def _keys(self, places: Indices) -> Ints:
        return pair_keys(places[self.tested["a"]], places[self.tested["b"]])


class Candidates:
    """A scan's collector of the related pairs among those of neighbours, or of copies."""

    def __init__(self, neighbours: Neighbours, originals: Indices, floor: float) -> None:
        """A pair is related if the strength of its tau reaches the `floor`."""
        pairs = [(j, k) for j, chosen in neighbours.items() for k in chosen.every]
        pairs += enumerate(originals.tolist())
        a, b = np.array(pairs).T
        p = len(originals)
        one_way = csr_array((np.ones(len(a), bool), (a, b)), (p, p))
        self.search = partial(_related_in_tile, one_way + one_way.T, floor)
        self._found = [np.empty((0, 2), np.intp)]

    def add(self, found: Indices) -> None:
        self._found.append(found)

    def related(self) -> Indices:
        """Return `[pair, 2]`, in order, with the earlier variable first."""
        return np.unique(np.sort(np.vstack(self._found)), axis=0)


def _related_in_tile(is_candidate: csr_array, floor: float, scored: Scored) -> Indices:
    tile = scored.tile
    xs = tile.xs.variables
    ys = tile.ys.variables
    j, i = is_candidate[ys][:, xs].nonzero()
    is_related = (j < tile.widths[i]) & (strengths_at(scored, "tau", i, j) >= floor)
    return np.column_stack([xs[i], ys[j]])[is_related]


def partials_of(
    ends: Indices, neighbours: Neighbours, partials: Partials, places: Indices
) -> Tested:
    """Test each pair given the neighbours of both. The copies of a variable share its links.

    In the result, a comes before b by their `places` in the file.
    """
    scores = partials.scores
    copies = defaultdict(list)
    for j, original in enumerate(scores.originals.tolist()):
        copies[original].append(j)
    signs = np.sign(np.einsum("ij,ij->i", scores.units, scores.units[scores.originals]))
    tested = []
    for a, b in ends.tolist():
        if b not in neighbours:  # It is a copy of a.
            tested.append((a, b, *partials.test(a, b, Chosen(set(), set()))))
            continue
        found = partials.test(a, b, Chosen(*map(set.union, neighbours[a], neighbours[b])))
        for j, k in product(copies[a], copies[b]):
            value = found.value * signs[j] * signs[k]
            tested.append((j, k, value, found.p, found.rows))
    records = np.array(tested, _TESTED)
    is_turned = places[records["a"]] > places[records["b"]]
    records[["a", "b"]][is_turned] = records[["b", "a"]][is_turned]
    records["p"] = np.maximum(records["p"], DEPTH)
    return records


def direct_links(tested: Tested, estimator: PairEstimator, rate: ErrorRate, pairs: int) -> Links:
    """Judge the tested pairs among so many. One that was not tested has a p-value of 1."""
    taus = estimator(tested["a"], tested["b"]).value
    shares = np.where(taus * tested["value"] > 0, _AGREEING, 1 - _AGREEING)
    weighted = tested["p"] / (2 * shares)  # Each sign has half of a two-sided p-value.
    order = np.lexsort((-np.abs(tested["value"]), weighted))
    adjusted = np.maximum(
        rate.correct(weighted[order], Testable.every(pairs)).p_adjusted, tested["p"][order]
    )
    is_link = adjusted <= rate.alpha
    return Links(tested[order[is_link]], taus[order[is_link]], adjusted[is_link])

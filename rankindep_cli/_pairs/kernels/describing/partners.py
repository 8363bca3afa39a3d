"""The graph of each variable's few strongest partners: its links' signs, and its communities."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from ..jit import helper, kernel
from ..vectors import full, load, sum_lanes, where, widen

KEPT = 4
RESOLUTION = 1.5  # Above 1, since plain modularity merges distinct groups in a small graph.
_MOST_SWEEPS = 50


class Partners(NamedTuple):
    """`strongest[variable]` has `KEPT` partners by falling weight, and then -1 with weight -inf.

    Of two with equal weight the earlier variable leads, so the order of arrival never matters.
    """

    counts: Ints
    strongest: Ints
    weights: Floats

    @classmethod
    def none(cls, p: int) -> Self:
        return cls(np.zeros(p, np.int64), np.full((p, KEPT), -1), np.full((p, KEPT), -np.inf))

    @classmethod
    def of_tile(cls, weights: Floats, variables: Ints) -> Self:
        """Take `weights[x, y]`, which is 0 for no partners. `variables` has the xs, then the ys."""
        found = cls.none(len(variables))
        _of_tile(weights, variables, *found)
        return found

    def add(self, variables: Ints, more: "Partners") -> None:
        _add(variables, tuple(more), *self)


@kernel
def weigh(
    plane: Any, rows: Any, widths: Any, two_sided: bool, floor: float, scale: Any, out: Any
) -> None:
    """Raise `out[k, y]` to the weight of `plane[rows[k], y]`, where its strength reaches `floor`.

    A strength is the value, or its size if that is `two_sided`. Its weight is the quadratic
    `scale` in it, and always positive. A row of -1 is skipped.
    """
    for k in range(len(rows)):
        for y in range(widths[rows[k]] if rows[k] >= 0 else 0):
            value = plane[np.uint64(rows[k]), np.uint64(y)]
            if (strength := abs(value) if two_sided else value) >= floor:
                s = max(strength, 0.0)
                out[k, y] = max(out[k, y], (scale[0] * s + scale[1]) * s + scale[2], 1e-300)


@helper
def _offer(strongest: Any, weights: Any, owner: int, partner: int, weight: float) -> None:
    place = KEPT
    while place and (
        weight > weights[owner, place - 1]
        or (weight == weights[owner, place - 1] and partner < strongest[owner, place - 1])
    ):
        place -= 1
        if place + 1 < KEPT:
            strongest[owner, place + 1] = strongest[owner, place]
            weights[owner, place + 1] = weights[owner, place]
    if place < KEPT:
        strongest[owner, place], weights[owner, place] = partner, weight


@kernel
def _of_tile(tile: Any, variables: Any, counts: Any, strongest: Any, weights: Any) -> None:
    height, width = tile.shape
    for x in range(height):
        for y in range(width):
            weight = tile[x, y]
            if weight > 0:
                counts[x] += 1
                counts[height + y] += 1
                if weight >= weights[x, KEPT - 1]:
                    _offer(strongest, weights, x, variables[height + y], weight)
                if weight >= weights[height + y, KEPT - 1]:
                    _offer(strongest, weights, height + y, variables[x], weight)


@kernel
def _add(variables: Any, more: Any, counts: Any, strongest: Any, weights: Any) -> None:
    more_counts, more_strongest, more_weights = more
    for k in range(len(variables)):
        counts[variables[k]] += more_counts[k]
        for place in range(min(KEPT, more_counts[k])):
            _offer(
                strongest, weights, variables[k], more_strongest[k, place], more_weights[k, place]
            )


def correlations(bins: NDArray[np.int8], a: NDArray[np.integer], b: NDArray[np.integer]) -> Floats:
    """Return each pair's correlation, with gaps at the mean. Rows must fill whole vectors."""
    variables, ends = np.unique([a, b], return_inverse=True)
    a, b = ends.reshape(2, -1)
    each = np.arange(len(variables))
    counts, totals, _, squares = _sums(bins, variables, each, each)
    means = totals / np.maximum(counts, 1)
    norms = np.sqrt(np.maximum(squares - totals * means, 1e-9))
    rows, of_a, of_b, products = _sums(bins, variables, a, b)
    centred = products - means[b] * of_a - means[a] * (of_b - rows * means[b])
    return centred / (norms[a] * norms[b])


@kernel
def _sums(bins: Any, variables: Any, a: Any, b: Any) -> Floats:
    """Return `[:, pair]`: the rows that both have, and there the sums of x, of y and of x y."""
    out, one = np.zeros((4, len(a))), full(32, 1, np.int16)
    for pair in range(len(a)):
        for start in range(0, bins.shape[1], 1 << 13):  # So that only the products need 32 bits.
            rows = xs = ys = full(32, 0, np.int16)
            products = full(32, 0, np.int32)
            for row in range(start, min(start + (1 << 13), bins.shape[1]), 32):
                x = widen(load(bins, (variables[a[pair]], row), 32), np.int16)
                y = widen(load(bins, (variables[b[pair]], row), 32), np.int16)
                has = where(x | y < 0, one - one, one)
                rows, xs, ys = rows + has, xs + x * has, ys + y * has
                products += widen(x * has * y, np.int32)
            for field, total in enumerate((rows, xs, ys)):
                out[field, pair] += sum_lanes(widen(total, np.int32))
            out[3, pair] += sum_lanes(products)
    return out


def communities(count: int, a: Indices, b: Indices, resolution: float = 1.0) -> Indices:
    """Label the nodes from 0, given the two ends of each link. A link may come more than once.

    Each node in turn joins the neighbouring community that raises the modularity most, and none
    with a link stays alone. When none moves, the communities become the nodes. Nothing is random.
    This is the Louvain method (Blondel and others, 2008).
    """
    labels, is_first = np.arange(count), True
    a, b = np.append(a, b), np.append(b, a)
    weights: NDArray[Any] = np.ones(len(a))
    while len(a):
        links, which = np.unique(a * count + b, return_inverse=True)
        (a, b), weights = np.divmod(links, count), np.bincount(which, weights)
        degrees, homes = np.bincount(a, weights, count), np.arange(count)
        starts = np.searchsorted(a, np.arange(count + 1))
        whole = (degrees / (RESOLUTION * resolution)).cumsum()[-1]
        _move((starts, b, weights, degrees), whole, is_first, homes, degrees.copy(), 0 * degrees)
        distinct, homes = np.unique(homes, return_inverse=True)
        if len(distinct) == count:
            break
        count, labels, a, b, is_first = len(distinct), homes[labels], homes[a], homes[b], False
    return labels


@kernel
def _move(graph: Any, whole: float, must_join: bool, homes: Any, totals: Any, pulls: Any) -> None:
    """A node gains its links to a community, less those that chance would give it."""
    starts, ends, weights, degrees = graph
    for _ in range(_MOST_SWEEPS):
        has_moved = False
        for node in range(len(homes)):
            for link in range(starts[node], starts[node + 1]):
                if ends[link] != node:
                    pulls[homes[ends[link]]] += weights[link]
            best = homes[node]
            totals[best] -= degrees[node]
            most = pulls[best] - degrees[node] * totals[best] / whole
            if must_join and totals[best] == 0:
                most = -np.inf
            for link in range(starts[node], starts[node + 1]):
                home = homes[ends[link]]
                gain = pulls[home] - degrees[node] * totals[home] / whole
                if gain > most + 1e-9:
                    best, most = home, gain
            for link in range(starts[node], starts[node + 1]):
                pulls[homes[ends[link]]] = 0
            has_moved |= best != homes[node]
            homes[node] = best
            totals[best] += degrees[node]
        if not has_moved:
            break

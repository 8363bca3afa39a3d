"""The graph of each variable's few strongest partners: its links' signs, and its communities."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Integers, Ints
from ..jit import helper, kernel, kernel_once_hot, unsigned
from ..vectors import full, load, sum_lanes, where, widen

KEPT = 4
RESOLUTION = 1.5  # Above 1, since plain modularity merges distinct groups in a small graph.
_USUAL_SWEEPS = 5
_MOST_SWEEPS = 50
_LEAST_GAIN = 1e-9  # Less is rounding, which must not move a node.
_LEAST_WEIGHT = 1e-300  # A weight of 0 would mean that two variables are no partners.
_ROWS_AT_ONCE = 1 << 13  # So that only the sums of products need 32 bits.
_ROWS, _SUM_A, _SUM_B, _PRODUCTS = range(4)  # The fields of `_sums`.


class Partners(NamedTuple):
    """Each variable's partners.

    Attributes:
        counts: How many it has.
        strongest: `[variable, KEPT]`, by falling weight, and then -1. Of two with equal weight
            the earlier variable leads, so the order of arrival never matters.
        weights: Theirs, and then -inf.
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
        _of_tile(weights, variables, found)
        return found

    def add(self, variables: Ints, more: "Partners") -> None:
        """Take in more partners of these variables."""
        _add(self, variables, more)


@kernel_once_hot(lambda plane, rows, *_: len(rows) * plane.shape[1])
def weigh(
    plane: Floats,
    rows: Indices,
    widths: Ints,
    two_sided: bool,
    floor: float,
    scale: Floats,
    out: Floats,
) -> None:
    """Give a positive weight to the pairs whose strength reaches a floor.

    Args:
        plane: `[x, y]`, the values.
        rows: The x that each row of `out` stands for, or -1 to skip it.
        widths: For each x, the number of its ys.
        two_sided: Whether a strength is the size of a value, or else the value itself.
        floor: The least strength that has a weight.
        scale: The weight is the quadratic with these coefficients, the highest first, in the
            strength. A negative strength counts as 0.
        out: `[row, y]`, raised to the weights where it is below them.
    """
    for k in range(len(rows)):
        x = rows[k]
        if x < 0:
            continue
        for y in range(unsigned(widths[x])):
            value = plane[unsigned(x), y]
            strength = abs(value) if two_sided else value
            if strength >= floor:
                strength = max(strength, 0.0)
                weight = (scale[0] * strength + scale[1]) * strength + scale[2]
                out[k, y] = max(out[k, y], weight, _LEAST_WEIGHT)


@kernel_once_hot(lambda tile, *_: tile.size)
def _of_tile(tile: Floats, variables: Ints, found: Partners) -> None:
    """Offer each pair with a weight in `tile[x, y]` to both its ends. See `Partners.of_tile`."""
    height, width = tile.shape
    for x in range(height):
        for y in range(width):
            weight = tile[x, y]
            if weight > 0:
                place_of_y = height + y
                found.counts[x] += 1
                found.counts[place_of_y] += 1
                if weight >= found.weights[x, KEPT - 1]:
                    _offer(found, x, variables[place_of_y], weight)
                if weight >= found.weights[place_of_y, KEPT - 1]:
                    _offer(found, place_of_y, variables[x], weight)


@kernel_once_hot(lambda partners, variables, more: more.weights.size)
def _add(partners: Partners, variables: Ints, more: Partners) -> None:
    """Merge row k of `more` into row `variables[k]` of `partners`."""
    for k in range(len(variables)):
        partners.counts[variables[k]] += more.counts[k]
        for place in range(min(KEPT, more.counts[k])):
            _offer(partners, variables[k], more.strongest[k, place], more.weights[k, place])


@helper
def _offer(partners: Partners, owner: int, partner: int, weight: float) -> None:
    """Insert a partner among the owner's strongest, if it belongs there."""
    _, strongest, weights = partners
    place = KEPT
    while place > 0:
        ahead = weights[owner, place - 1]
        leads = weight > ahead or (weight == ahead and partner < strongest[owner, place - 1])
        if not leads:
            break
        if place < KEPT:
            strongest[owner, place] = strongest[owner, place - 1]
            weights[owner, place] = ahead
        place -= 1
    if place < KEPT:
        strongest[owner, place] = partner
        weights[owner, place] = weight


def correlations(bins: NDArray[np.int8], a: Integers, b: Integers) -> Floats:
    """Return Pearson's correlation of each pair's bins, with a gap at its variable's mean.

    The sums behind it are exact at any n.

    Args:
        bins: `[variable, row]`, below 128, and -1 at a gap. Gaps pad the rows to a multiple of 32.
        a, b: Each pair's two variables.
    """
    variables, ends = np.unique([a, b], return_inverse=True)
    place_a, place_b = ends.reshape(2, -1)
    counts, totals, _, squares = _sums(bins, variables, variables)
    means = totals / np.maximum(counts, 1)
    norms = np.sqrt(np.maximum(squares - totals * means, 1e-9))

    rows, sum_a, sum_b, products = _sums(bins, variables[place_a], variables[place_b])
    mean_a = means[place_a]
    mean_b = means[place_b]
    centred = products - mean_b * sum_a - mean_a * (sum_b - rows * mean_b)
    return centred / (norms[place_a] * norms[place_b])


def _sums(bins: NDArray[np.int8], a: Integers, b: Integers) -> Floats:
    """Return `[field, pair]`: the rows that both have, and there Σ a, Σ b and Σ a b.

    The arguments are those of `correlations`.
    """
    out = np.zeros((4, len(a)))
    _add_sums(bins, a.astype(np.intp), b.astype(np.intp), out)
    return out


@kernel
def _add_sums(bins: NDArray[np.int8], a: Indices, b: Indices, out: Floats) -> None:
    length = bins.shape[1]
    zero = full(32, 0, np.int16)
    one = full(32, 1, np.int16)
    for pair in range(len(a)):
        for start in range(0, length, _ROWS_AT_ONCE):
            rows = sum_a = sum_b = zero
            products = full(32, 0, np.int32)
            for row in range(start, min(start + _ROWS_AT_ONCE, length), 32):
                of_a = widen(load(bins, (a[pair], row), 32), np.int16)
                of_b = widen(load(bins, (b[pair], row), 32), np.int16)
                has_both = where((of_a | of_b) < 0, zero, one)
                rows += has_both
                sum_a += of_a * has_both
                sum_b += of_b * has_both
                products += widen(of_a * has_both * of_b, np.int32)
            out[_ROWS, pair] += sum_lanes(widen(rows, np.int32))
            out[_SUM_A, pair] += sum_lanes(widen(sum_a, np.int32))
            out[_SUM_B, pair] += sum_lanes(widen(sum_b, np.int32))
            out[_PRODUCTS, pair] += sum_lanes(products)


class _Graph(NamedTuple):
    """Weighted links in both directions, as in a CSR array, and each node's total weight."""

    starts: Indices
    ends: Indices
    weights: Floats
    degrees: Floats


def communities(count: int, a: Indices, b: Indices, resolution: float = 1.0) -> Indices:
    """Label the nodes from 0, by the Louvain method (Blondel and others, 2008).

    Each node in turn joins the neighbouring community that raises the modularity most, and none
    with a link stays alone. When none moves, the communities become the nodes. Nothing is random.

    Args:
        count: The number of nodes.
        a, b: The two ends of each link. A link may come more than once.
        resolution: A factor of `RESOLUTION`. A higher one gives smaller communities.
    """
    labels = np.arange(count)
    sources = np.append(a, b)
    ends = np.append(b, a)
    weights: Floats = np.ones(len(sources))
    is_first = True
    while len(sources):
        links, which = np.unique(sources * count + ends, return_inverse=True)
        sources, ends = np.divmod(links, count)
        weights = np.bincount(which, weights).astype(float)
        degrees = np.bincount(sources, weights, count).astype(float)
        starts = np.searchsorted(sources, np.arange(count + 1))
        # Unlike `sum`, `cumsum` adds in the same order on every processor.
        whole = (degrees / (RESOLUTION * resolution)).cumsum()[-1]

        homes = np.arange(count)
        _move(_Graph(starts, ends, weights, degrees), whole, is_first, homes)
        distinct, homes = np.unique(homes, return_inverse=True)
        if len(distinct) == count:
            break
        count = len(distinct)
        labels = homes[labels]
        sources = homes[sources]
        ends = homes[ends]
        is_first = False
    return labels


@kernel_once_hot(lambda graph, *_: _USUAL_SWEEPS * (len(graph.ends) + len(graph.degrees)))
def _move(graph: _Graph, whole: float, must_join: bool, homes: Indices) -> None:
    """Move the nodes between communities until none gains.

    In a community a node gains its links to it, less degree × the community's degrees / whole.

    Args:
        graph: The nodes and their links.
        whole: The sum of all the degrees, over the resolution.
        must_join: Whether a node that is alone joins its best neighbour even at a loss.
        homes: Each node's community, which at first is its own.
    """
    starts, ends, weights, degrees = graph
    totals = degrees.copy()  # Of each community's degrees.
    pulls = np.zeros(len(homes))  # One node's links to each community.
    for _ in range(_MOST_SWEEPS):
        has_moved = False
        for node in range(len(homes)):
            links = range(starts[node], starts[node + 1])
            for link in links:
                if ends[link] != node:
                    pulls[homes[ends[link]]] += weights[link]

            best = homes[node]
            totals[best] -= degrees[node]
            best_gain = pulls[best] - degrees[node] * totals[best] / whole
            if must_join and totals[best] == 0:
                best_gain = -np.inf
            for link in links:
                home = homes[ends[link]]
                gain = pulls[home] - degrees[node] * totals[home] / whole
                if gain > best_gain + _LEAST_GAIN:
                    best = home
                    best_gain = gain

            for link in links:
                pulls[homes[ends[link]]] = 0
            has_moved |= best != homes[node]
            homes[node] = best
            totals[best] += degrees[node]
        if not has_moved:
            break

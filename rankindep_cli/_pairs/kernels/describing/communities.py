"""Communities in a graph, by the Louvain method (Blondel and others, 2008)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._runtime.arrays import Indices

RESOLUTION = 1.5  # Above 1, since plain modularity merges distinct groups in a small graph.
_MOST_SWEEPS = 50


def communities(count: int, a: Indices, b: Indices, resolution: float = 1.0) -> Indices:
    """Label the nodes from 0, given the two ends of each link. A link may come more than once.

    Each node in turn joins the neighbouring community that raises the modularity most, and none
    with a link stays alone. When none moves, the communities become the nodes. Nothing is random.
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

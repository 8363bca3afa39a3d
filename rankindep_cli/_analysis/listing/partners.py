"""Each variable's partners among some listed pairs."""

import numpy as np

from rankindep_cli._pairs.kernels.describing.partners import KEPT, Partners
from rankindep_cli._runtime.arrays import Floats, Indices


def partners_among(a: Indices, b: Indices, weights: Floats, p: int) -> Partners:
    """Return what a scan of p variables would gather, had it found just these pairs."""
    owners = np.append(a, b)
    others = np.append(b, a)
    weights = np.tile(weights, 2)
    order = np.lexsort([others, -weights, owners])

    partners = Partners.none(p)
    partners.counts[:] = np.bincount(owners, minlength=p)
    starts = partners.counts.cumsum() - partners.counts
    places = np.arange(len(order)) - starts[owners[order]]
    kept = order[places < KEPT]
    partners.strongest[owners[kept], places[places < KEPT]] = others[kept]
    partners.weights[owners[kept], places[places < KEPT]] = weights[kept]
    return partners

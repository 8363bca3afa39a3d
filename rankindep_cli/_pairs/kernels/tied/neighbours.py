"""Xi of a tied y along an untied x, with the normal score of its own p-value.

Xi adds up |r - r'| over the neighbours in x. Less its row and column means, that is a sum of
uncorrelated terms, whose first three cumulants are those of independent ones. A saddlepoint on one
term's law gives the tail. It errs on the safe side for rare values, which cannot meet themselves.
"""

from math import sqrt
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask, Ranks
from ..jit import kernel
from ..probit.saddlepoint import saddlepoint

_BINS = 32  # For the p-value, neighbouring values that share so small a part of the rows are one.


def neighbour_scores(xs: Ranks, ys: Ranks, wanted: Mask, gate: float) -> Floats:
    """Return the scores and the values `[x, y]`, from x's ranks and y's codes. Gaps are skipped.

    `wanted` marks the ys. A score is exact if the plain z reaches `gate`.
    """
    out = np.zeros((2, len(xs), len(wanted)))
    _neighbour_scores(np.argsort(xs, axis=1), np.ascontiguousarray(ys), wanted, gate, out)
    return out


@kernel
def _neighbour_scores(orders: Any, ys: Any, wanted: Any, gate: float, out: Any) -> None:
    n = ys.shape[1]
    ranks, bins = np.empty(n), np.empty(n, np.int64)
    shares, levels, table = np.empty(_BINS), np.empty(_BINS), np.empty((3, _BINS, _BINS))
    terms, law = table[0], (table.reshape(1, 3, _BINS**2), np.zeros(1, np.int64), 0, _BINS**2)
    for y in range(len(ys)):
        if not wanted[y]:
            continue
        ranks[:], shares[:], levels[:] = 0, 0, 0
        rows = below = spread = 0.0
        for code in ys[y]:
            ranks[max(code, 0)] += code >= 0
            rows += code >= 0
        for code in range(n):
            count = ranks[code]
            bins[code] = min(int((below + count / 2) / rows * _BINS), _BINS - 1)
            spread += 2 * count * below * (rows - below)
            ranks[code] = below = below + count
            shares[bins[code]] += count / rows
            levels[bins[code]] += count / rows * (below - count / 2) / rows
        variance, itself = _centred_terms(shares, levels, terms, table[2])
        for x in range(len(orders) if variance > 1e-14 else 0):
            total, jumps, last = itself, 0.0, -1
            for row in orders[x]:
                if ys[y, row] >= 0:
                    if last >= 0:
                        total += terms[bins[last], bins[ys[y, row]]]
                        jumps += abs(ranks[last] - ranks[ys[y, row]])
                    last = ys[y, row]
            z = total / sqrt((rows - 1) * variance)
            if z > max(gate, 0.5):
                z = saddlepoint(np.ones(1), np.full(1, rows - 1), law, total, (rows - 1) * variance)
            out[0, x, y], out[1, x, y] = z, 1 - rows * jumps / spread


@kernel
def _centred_terms(shares: Any, levels: Any, terms: Any, chances: Any) -> tuple[float, float]:
    """Fill in the terms' law. Return its variance, and their mean for a row beside itself."""
    means, overall, variance, itself = np.zeros(_BINS), 0.0, 0.0, 0.0
    for k in range(_BINS):
        levels[k] /= max(shares[k], 1e-300)
    for k in range(_BINS):
        for j in range(_BINS):
            means[k] += shares[j] * abs(levels[k] - levels[j])
        overall += shares[k] * means[k]
    for k in range(_BINS):
        for j in range(_BINS):
            terms[k, j] = means[k] + means[j] - overall - abs(levels[k] - levels[j])
            chances[k, j] = shares[k] * shares[j]
            variance += chances[k, j] * terms[k, j] ** 2
        itself += shares[k] * terms[k, k]
    return variance, itself

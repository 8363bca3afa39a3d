"""Xi of a tied y along an untied x, with the normal score of its own p-value.

Xi adds up |r - r'| over the neighbours in x. Less its row and column means, that is a sum of
uncorrelated terms, whose first three cumulants are those of independent ones. A saddlepoint on one
term's law gives the tail. It errs on the safe side for rare values, which cannot meet themselves.
"""

from math import sqrt

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from ..jit import helper, kernel
from ..probit.saddlepoint import LEAST_TILTED, Laws, saddlepoint
from ..probit.scores import CHANCE, TREND

_BINS = 32  # For the p-value, neighbouring values that share so small a part of the rows are one.
_NO_VARIANCE = 1e-14  # Below this it is rounding: all the rows are in one bin.
_SCORES, _VALUES = range(2)  # The parts of the result.


def neighbour_scores(xs: Ranks, ys: Ranks, wanted: Mask, gate: float) -> Floats:
    """Return `[2, x, y]`: the normal scores, and the values of xi. Both are 0 for a constant y.

    Over the m rows that have a y, xi = 1 - m Σ |r - r'| / (2 Σ l (m - l)), where r counts the
    values at most a row's and l those at least its. The sums are exact to m = 200,000.

    Args:
        xs: `[x, row]`, permutations.
        ys: `[y, row]`, codes with -1 at a gap.
        wanted: Marks the ys to compute. The others get 0.
        gate: The plain z above which the score is the saddlepoint's.
    """
    out = np.zeros((2, len(xs), len(wanted)))
    _neighbour_scores(np.argsort(xs, axis=1), np.ascontiguousarray(ys), wanted, gate, out)
    return out


@kernel
def _neighbour_scores(orders: Indices, ys: Ranks, wanted: Mask, gate: float, out: Floats) -> None:
    """Fill `out` for `neighbour_scores`. `orders[x]` has the rows in the order of x."""
    n = ys.shape[1]
    ranks = np.empty(n)
    bins = np.empty(n, np.int64)
    shares = np.empty(_BINS)
    centres = np.empty(_BINS)
    means = np.empty(_BINS)

    # To the saddlepoint, the sum is one row that is drawn many times. Its levels are two bins.
    law = np.empty((3, _BINS, _BINS))
    terms = law[TREND]
    laws = Laws(law.reshape(1, 3, _BINS**2), np.zeros(1, np.int64), TREND, _BINS**2)
    factors = np.ones(1)
    times = np.empty(1)

    for y in range(len(ys)):
        if not wanted[y]:
            continue
        rows, spread = _rank_and_bin(ys[y], ranks, bins, shares, centres)
        term_variance, with_itself = _centred_terms(shares, centres, means, terms, law[CHANCE])
        if not term_variance > _NO_VARIANCE:
            continue
        times[0] = rows - 1
        variance = (rows - 1) * term_variance
        for x in range(len(orders)):
            total = with_itself  # No row meets itself, so the others' terms lack this on average.
            jumps = 0.0
            last = -1
            for row in orders[x]:
                code = ys[y, row]
                if code >= 0:
                    if last >= 0:
                        total += terms[bins[last], bins[code]]
                        jumps += abs(ranks[last] - ranks[code])
                    last = code
            z = total / sqrt(variance)
            if z > max(gate, LEAST_TILTED):
                z = saddlepoint(factors, times, laws, total, variance)
            out[_SCORES, x, y] = z
            out[_VALUES, x, y] = 1 - rows * jumps / spread


@helper
def _rank_and_bin(
    codes: Ranks, ranks: Floats, bins: Ints, shares: Floats, centres: Floats
) -> tuple[float, float]:
    """Describe one y, and return its number of rows m and 2 Σ l (m - l).

    Args:
        codes: Its code in each row.
        ranks, bins: Receive each code's r and bin.
        shares, centres: Receive each bin's share of the rows, and their mean mid-rank over m.
    """
    for code in range(len(ranks)):
        ranks[code] = 0
    for k in range(_BINS):
        shares[k] = centres[k] = 0
    rows = 0.0
    for code in codes:  # For now, `ranks` has the counts.
        ranks[max(code, 0)] += code >= 0
        rows += code >= 0
    if rows == 0:
        return 0.0, 0.0

    below = spread = 0.0
    for code in range(len(ranks)):
        count = ranks[code]
        k = min(int((below + count / 2) / rows * _BINS), _BINS - 1)
        spread += 2 * count * below * (rows - below)
        below += count
        ranks[code] = below
        bins[code] = k
        shares[k] += count / rows
        centres[k] += count / rows * (below - count / 2) / rows
    for k in range(_BINS):
        centres[k] /= max(shares[k], 1e-300)
    return rows, spread


@helper
def _centred_terms(
    shares: Floats, centres: Floats, means: Floats, terms: Floats, chances: Floats
) -> tuple[float, float]:
    """Find the law of a term. Return its variance, and its mean for a row beside itself.

    Args:
        shares, centres: From `_rank_and_bin`.
        means: Room for each bin's mean distance from a row.
        terms, chances: `[bin, bin]`. They receive minus the centred distances, and their chances.
    """
    overall = 0.0
    for k in range(_BINS):
        mean = 0.0
        for j in range(_BINS):
            mean += shares[j] * abs(centres[k] - centres[j])
        means[k] = mean
        overall += shares[k] * mean
    variance = with_itself = 0.0
    for k in range(_BINS):
        for j in range(_BINS):
            terms[k, j] = means[k] + means[j] - overall - abs(centres[k] - centres[j])
            chances[k, j] = shares[k] * shares[j]
            variance += chances[k, j] * terms[k, j] ** 2
        with_itself += shares[k] * terms[k, k]
    return variance, with_itself

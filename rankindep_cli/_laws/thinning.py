"""Scores of low counts whose mean does not follow the rows' depths.

A shallow row has more zeros, so the ranks of shares follow the depth. Instead, thin every row to
the least depth, and take a cell's *expected* score after that. Its mean is the same at any depth,
and nothing is random. The score is a mixture of terms 1 - (1 - a)^count. If each of y reads is kept
with the chance q, such a term has the mean 1 - (1 - a q)^y.

A cell's variance is then B + C / depth: one part between the samples, and one from counting.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rankindep_cli._runtime.arrays import Floats, Mask

_HALFWAY = 0.7  # A variable's typical count gets the score 1 - exp(-this).


class Thinned(NamedTuple):
    """Some variables' scores.

    Attributes:
        scores: `[variable, row]`, from 0 to 1, and 0 for a count of 0. A gap has the mean.
        counting: For each variable, the mean variance that counting gives to a score.
        at_least_depth: What that would be at the least depth, which is C.
        telling_rows: How many rows of equal scores, among zeros, would vary as much.
    """

    scores: csr_array
    counting: Floats
    at_least_depth: Floats
    telling_rows: Floats


def thin(counts: csr_array, depths: Floats) -> Thinned:
    """Score `[variable, row]`, which is NaN at a gap. `depths` are in units of the least."""
    p, n = counts.shape
    variables = np.repeat(np.arange(p), np.diff(counts.indptr))
    is_gap = np.isnan(counts.data)
    y = np.where(is_gap, 0, counts.data)
    d = depths[counts.indices]

    def total(cells: Floats | Mask) -> Floats:
        return np.bincount(variables, cells, p).astype(float)

    present = np.maximum(total(y > 0), 1)
    rows = np.maximum(n - total(is_gap), 1)
    typical = np.exp(total(np.log(np.where(y > 0, y / d, 1))) / present)
    # One term tells a zero from any count, and the other a low count from a high one. With
    # these weights, scores differ about as mid-ranks do.
    zeros = 1 - present / rows
    scores = np.zeros(len(y))
    last_steps = np.zeros(len(y))
    for weights, rates in ((zeros / 2, np.ones(p)), (1 - zeros, np.minimum(_HALFWAY / typical, 1))):
        rate = rates[variables] / d
        before_last = (1 - rate) ** np.maximum(y - 1, 0)
        scores += weights[variables] * (1 - before_last * (1 - rate * np.minimum(y, 1)))
        last_steps += weights[variables] * before_last * rate
    sums = total(scores)
    squares = total(scores**2)

    # Counting gives at most this variance (Chernoff, 1981), and never more than there is.
    by_counting = y * last_steps**2
    counting = total(by_counting) / rows
    bound = np.minimum((squares / rows - (sums / rows) ** 2) / (counting + 1e-300), 1)
    # Either mean is right under the null. The larger guards against luck in the few shallow rows.
    by_rows = total(by_counting * d) / rows
    by_reads = total(by_counting * d * d) / (rows * depths.mean())
    scores[is_gap] = (sums / rows)[variables[is_gap]]
    return Thinned(
        scores=csr_array((scores, counts.indices, counts.indptr), counts.shape),
        counting=counting * bound,
        at_least_depth=np.maximum(by_rows, by_reads) * bound,
        telling_rows=sums**2 / (squares + 1e-300),
    )

"""The running maxima of the multiplier bootstrap, for a tile of draws at once."""

import numpy as np

from rankindep_cli._runtime.arrays import Ints, Singles
from .jit import kernel
from .vectors import full, load, store, where

DRAWS_PER_TILE = 64
_RUN = 32  # Variables computed between two looks for a new maximum.


@kernel
def find_records(weights: Singles, multipliers: Singles, keys: Ints, values: Singles) -> int:
    """List every T[d, j] = Σ_k weights[j, k] multipliers[k, d] that exceeds all T[d, j+1:].

    Each sum is rounded to float32 in the order of k, so it is the same on every processor.

    Args:
        weights: `[variable, block]`, for p variables.
        multipliers: `[block, draw]`, for `DRAWS_PER_TILE` draws.
        keys: Receives d p + j for each record.
        values: Receives its T.

    Returns:
        The number of records. If the outputs are shorter, only those that fit were written.
    """
    p, blocks = weights.shape
    best = np.full(DRAWS_PER_TILE, -np.inf, np.float32)
    run_best = np.empty(DRAWS_PER_TILE, np.float32)
    run = np.empty((_RUN, DRAWS_PER_TILE), np.float32)
    count = 0
    for stop in range(p, 0, -_RUN):
        start = max(stop - _RUN, 0)
        highest = load(best, 0, DRAWS_PER_TILE)
        for j in range(start, stop):
            total = full(DRAWS_PER_TILE, 0, np.float32)
            for k in range(blocks):
                total += load(multipliers, (k, 0), DRAWS_PER_TILE) * weights[j, k]
            store(run, (j - start, 0), total)
            highest = where(highest < total, total, highest)
        store(run_best, 0, highest)

        # A draw has only about log p records, so most runs hold none.
        for draw in range(DRAWS_PER_TILE):
            if run_best[draw] > best[draw]:
                for j in range(stop - 1, start - 1, -1):
                    if run[j - start, draw] > best[draw]:
                        best[draw] = run[j - start, draw]
                        if count < len(keys):
                            keys[count] = draw * p + j
                            values[count] = best[draw]
                        count += 1
    return count

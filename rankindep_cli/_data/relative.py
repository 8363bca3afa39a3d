"""The rows' totals, which tell counts of unequal depth from shares of one whole."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from .ranking import chunks
from .sparse import Sparse

TOTAL = "@total"  # The name by which a user asks for the rows' totals as an annotation.
LARGEST_TOTAL = 1e150  # The variance of larger totals could overflow.

# Totals are one total if their standard deviation is at most this share of their mean. Shares
# that were rounded for print miss 1 or 100 by more, so a round total is allowed more.
_ROUNDING = 1e-5
_ROUNDING_OF_SHARES = 0.01
_NEAR_POWER_OF_TEN = 0.005  # In powers of ten, which is about 1%.


def row_totals(values: Floats) -> Floats:
    """Add up each row of dense or sparse `[variable, row]`. A gap adds nothing."""
    totals = np.zeros(values.shape[1])
    if isinstance(values, Sparse):
        for block in values.blocks():
            totals += block.sum(axis=0, dtype=float)
        return totals
    with np.errstate(invalid="ignore", over="ignore"):
        for part in chunks(values):
            totals += np.nansum(values[part], axis=0, dtype=np.float64)
    return totals


def is_closed(totals: Floats) -> bool:
    """Tell whether the rows' totals are positive, and differ only by rounding."""
    if not ((totals > 0) & (totals < LARGEST_TOTAL)).all():
        return False
    power = np.log10(totals.mean())
    is_round = abs(power - np.round(power)) < _NEAR_POWER_OF_TEN
    tolerance = _ROUNDING_OF_SHARES if is_round else _ROUNDING
    return bool(totals.std() <= tolerance * totals.mean())

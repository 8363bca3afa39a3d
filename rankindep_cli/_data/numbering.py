"""Numbers for the different values of a variable, without a sort where counting them will do."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Indices, Ranks

_LEAST_ROWS = 1000  # Fewer are sorted as soon.
_FIRST_ROWS = 16  # These usually show that a variable has fractions.


def codes_by_counting(values: NDArray[np.number]) -> Ranks | None:
    """Number the values of `[variable, row]` in rising order, with -1 at a gap.

    Return None unless each variable has many whole numbers, in a range no wider than its rows.
    """
    p, n = values.shape
    if n < _LEAST_ROWS or not p:
        return None
    values = np.asarray(values, float)
    with np.errstate(invalid="ignore", over="ignore"):
        if (values[:, :_FIRST_ROWS] % 1 > 0).any():
            return None
        lowest = np.fmin.reduce(values, axis=1, keepdims=True)
        widest = (np.fmax.reduce(values, axis=1, keepdims=True) - lowest).max()
    if not 0 <= widest <= n or (np.floor(values) < values).any():
        return None

    width = int(widest) + 2  # Each variable has a bin for its gaps, and then one for each number.
    bins = np.fmax(values - lowest, -1).astype(np.intp)
    bins += width * np.arange(p)[:, None] + 1
    is_taken = np.zeros((p, width), bool)
    is_taken.ravel()[bins] = True
    is_taken[:, 0] = False
    return (is_taken.cumsum(axis=1, dtype=np.int32) - 1).take(bins)


def numbered(values: NDArray[np.number]) -> Indices:
    """Number one variable's values from 0 in rising order. Gaps are one more value, the last."""
    codes = codes_by_counting(values[None])
    if codes is None:
        return np.unique(values, return_inverse=True)[1]
    return np.where(codes < 0, codes.max() + 1, codes)[0].astype(np.intp)


def order_of(codes: NDArray[np.integer]) -> Indices:
    """Return the rows along the last axis by rising code, from -1 on, and equal ones in order."""
    keys = codes + 1
    # In a small type, a stable sort is a radix sort.
    return keys.astype(np.min_scalar_type(keys.max(initial=0))).argsort(kind="stable")

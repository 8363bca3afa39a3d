"""Choices that come out the same whatever the last bits of the numbers behind them."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints

# Far above the rounding error of a law's arithmetic, and far below any difference that matters.
TOLERANCE = 1e-9


def whole_part(values: Floats) -> Ints:
    """Round down, but take a value that is just short of a whole number for that number.

    Examples:
        >>> whole_part(np.array([2.5, 2.9999999999999996, 3.0])).tolist()
        [2, 3, 3]
    """
    return np.floor(values + TOLERANCE).astype(np.int64)


def distinct_values(values: Floats, tolerance: float) -> tuple[Floats, Ints]:
    """Return the distinct values in rising order, and how often each occurs.

    A value within `tolerance` of the one below it is a copy of that one. Rounding would not do
    here, since it parts the copies of any value that lies halfway between two round numbers.
    """
    ordered = np.sort(values, axis=None)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > tolerance)
    return ordered[starts], np.diff(starts, append=len(ordered))


def with_copies_equal(values: Floats, tolerance: float) -> Floats:
    """Replace each value by the least of its copies, in the sense of `distinct_values`."""
    distinct, _ = distinct_values(values, tolerance)
    return distinct[np.searchsorted(distinct, values, side="right") - 1]

"""The records of pairs that were found at some lag, and the choice of each pair's clearest."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._control.readings import TOO_SMALL_TO_TELL, pair_keys
from rankindep_cli._runtime.arrays import Ints

Found: TypeAlias = NDArray[np.void]

FOUND = np.dtype(
    [
        ("a", "i4"),  # The variable that leads.
        ("b", "i4"),  # The one that follows, or the same.
        ("lag", "i4"),
        ("part", "i1"),  # As a listing has it.
        ("kind", "i1"),  # Whether it is a link of the levels, or any other: see `Correlogram`.
        ("value", "f8"),
        ("weight", "f8"),  # Its squared z, which goes on where p-values end.
        ("p", "f8"),  # It allows for the pair's lags and coefficients, and later for the pairs.
        ("p_is_bound", "?"),
        ("own_p", "f8"),  # It allows for nothing.
        ("own_p_is_bound", "?"),
    ]
)

LEAD, SAME_TIME, OWN_PAST = range(3)


def sorts_of(found: Found) -> Ints:
    """Tell of each finding whether it is a `LEAD`, at the `SAME_TIME`, or an `OWN_PAST`."""
    return np.select([found["a"] == found["b"], found["lag"] == 0], [OWN_PAST, SAME_TIME], LEAD)


def clearest_first(found: Found) -> Found:
    return found[np.lexsort([-found["weight"], np.maximum(found["p"], TOO_SMALL_TO_TELL)])]


def clearest_of_each_pair(found: Found) -> Found:
    found = clearest_first(found)
    _, firsts = np.unique(pair_keys(found["a"], found["b"]), return_index=True)
    return found[firsts]

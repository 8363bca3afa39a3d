"""The named numeric data that reading produces and every analysis consumes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Matrix:
    """p variables by n observations.

    `values[j]` holds variable j. NaN marks a missing cell, and infinities are ordinary extremes.
    Only the order within a variable matters, so a variable whose values float64 cannot tell
    apart (very large integers) is held as numbers in the same order.
    """

    values: Floats
    names: tuple[str, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Predictor:
    """The one variable that `screen` holds every other against, with NaN where it is missing.

    `levels` names the values 0 and 1 of a two-level label. `is_date` says that the values are
    seconds since 1970.
    """

    values: Floats
    name: str
    levels: tuple[str, ...] = ()
    is_date: bool = False

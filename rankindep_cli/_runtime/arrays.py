"""The names of the kinds of array that pass between modules."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ranks = NDArray[np.int32]  # Or codes, which are ranks with their ties and gaps kept.
Ints = NDArray[np.int64]
Indices = NDArray[np.intp]
Integers = NDArray[np.integer]  # Of a width that is chosen to suit the data.
Mask = NDArray[np.bool_]

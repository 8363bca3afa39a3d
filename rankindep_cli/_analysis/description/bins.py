"""The variables as bins of their mid-ranks: all that shapes and groups need of the data."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import mid_ranks_of_codes, unmade
from rankindep_cli._data.sparse import stacked
from rankindep_cli._pairs.kernels.describing.partners import correlations
from rankindep_cli._pairs.kernels.describing.shapes import BINS, HUMP, OTHER, PICTURED, U, classify
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.sparse import lazy_codes
from rankindep_cli._runtime.arrays import Floats, Ints, Mask, Ranks

Variables = NDArray[np.integer]
_POINTS = 12


class Bins:
    """Bins each variable when it is first needed. Two threads would write the same bytes."""

    def __init__(self, values: Floats, bounds: Ints, last: Ranks | None = None) -> None:
        """`last` has the codes of any variables that follow these."""
        codes, self._bounds = lazy_codes(values, bounds), bounds
        self._codes = codes if last is None else stacked(codes, last)
        p, self.n = self._codes.shape
        self._bins = np.zeros((p, padded(self.n)), np.int8)  # Filled up with gaps.
        self._is_made = np.zeros(p, bool)

    def shapes(
        self, a: Variables, b: Variables, signs: Floats, bends: Floats, sides: int = 2
    ) -> tuple[NDArray[np.int8], Mask]:
        """Return each pair's place in `SHAPES`, and whether that is of a along b.

        `signs` and `bends` have the trend or the bend that found a pair, and otherwise 0.
        """
        ends = np.array([a, b], np.int32)
        shapes, is_turned = classify(self.make(ends.ravel()), self.n, ends, signs, sides)
        by_bend = np.where(bends > 0, U, HUMP).astype(np.int8)
        return np.where((shapes == OTHER) & (bends != 0), by_bend, shapes), is_turned

    def course(self, x: int, y: int, is_fine: bool) -> Floats:
        """Return y's mean rank at evenly spaced ranks of x."""
        xs, ys = self.make(np.array([x, y]))[[x, y]]
        both = (xs >= 0) & (ys >= 0)
        if not both.any():
            return np.full(_POINTS, np.nan)
        xs, ys = xs[both], ys[both]
        run = xs // (BINS // _POINTS if is_fine else PICTURED)
        counts = np.bincount(run)
        along, means = (np.bincount(run, v)[counts > 0] / counts[counts > 0] for v in (xs, ys))
        return np.interp(np.linspace(along[0], along[-1], _POINTS), along, means)

    def correlations(self, a: Variables, b: Variables) -> Floats:
        """Return each pair's rank correlation. A gap counts as the mean."""
        return correlations(self.make(np.append(a, b)), a, b) if len(a) else np.empty(0)

    def make(self, variables: Variables) -> NDArray[np.int8]:
        """Return the bins of all the variables, of which these are sure to be filled in."""
        for some in unmade(variables, self._is_made, self._codes):
            shares = mid_ranks_of_codes(self._codes[some], self._bounds)
            self._bins[some, : self.n] = np.fmax(shares * BINS + 1e-10, -1)  # Off any edge.
            self._bins[some, self.n :] = -1
        return self._bins

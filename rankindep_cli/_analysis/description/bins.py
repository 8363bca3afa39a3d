"""The variables as bins of their mid-ranks: all that shapes and groups need of the data."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import chunks, mid_ranks_within, unmade
from rankindep_cli._pairs.kernels.describing.shapes import BINS, HUMP, OTHER, PICTURED, U, classify
from rankindep_cli._runtime.arrays import Floats, Ints, Mask

Variables = NDArray[np.integer]
_POINTS = 12


class Bins:
    """Bins each variable when it is first needed. Two threads would write the same bytes."""

    def __init__(self, values: Floats, bounds: Ints) -> None:
        self._values, self._bounds, self.n = values, bounds, values.shape[1]
        self._bins = np.zeros(values.shape, np.int8)
        self._is_made = np.zeros(len(values), bool)

    def shapes(
        self, a: Variables, b: Variables, signs: Floats, bends: Floats, sides: int = 2
    ) -> tuple[NDArray[np.int8], Mask]:
        """Return each pair's place in `SHAPES`, and whether that is of a along b.

        `signs` and `bends` have the trend or the bend that found a pair, and otherwise 0.
        """
        shapes, is_turned = classify(self._with(np.append(a, b)), a, b, signs, sides)
        by_bend = np.where(bends > 0, U, HUMP).astype(np.int8)
        return np.where((shapes == OTHER) & (bends != 0), by_bend, shapes), is_turned

    def course(self, x: int, y: int, *, is_fine: bool) -> Floats:
        """Return y's mean rank at evenly spaced ranks of x."""
        xs, ys = self._with(np.array([x, y]))[[x, y]]
        both = (xs >= 0) & (ys >= 0)
        if not both.any():
            return np.full(_POINTS, np.nan)
        xs, ys = xs[both], ys[both]
        run = xs // (BINS // _POINTS if is_fine else PICTURED)
        counts = np.bincount(run)
        along, means = (np.bincount(run, v)[counts > 0] / counts[counts > 0] for v in (xs, ys))
        return np.interp(np.linspace(along[0], along[-1], _POINTS), along, means)

    def scores(self, variables: Variables) -> Floats:
        """Return rows whose products are rank correlations. A gap counts as the mean."""
        bins = self._with(variables)[variables]
        present = bins >= 0
        means = (bins * present).sum(axis=1, keepdims=True) / present.sum(axis=1, keepdims=True)
        centred = (bins - means) * present
        return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)

    def correlations(self, a: Variables, b: Variables) -> Floats:
        self._with(np.append(a, b))
        parts = chunks(np.broadcast_to(0, (len(a), self.n)))
        found = [(self.scores(a[part]) * self.scores(b[part])).sum(axis=1) for part in parts]
        return np.concatenate([[], *found])

    def _with(self, variables: Variables) -> NDArray[np.int8]:
        for some in unmade(variables, self._is_made, self._values):
            shares = mid_ranks_within(self._values[some], self._bounds) + 1e-12  # Off any edge.
            self._bins[some] = np.nan_to_num(shares * BINS, nan=-1)
        return self._bins

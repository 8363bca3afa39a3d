"""The variables as bins of their ranks or scores: all that shapes and groups need of them."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import mid_ranks_of_codes, mid_ranks_within, unmade
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.kernels.describing.partners import correlations
from rankindep_cli._pairs.kernels.describing.shapes import (
    BINS,
    FALLING,
    GROUPS,
    HUMP,
    OTHER,
    PICTURED,
    RISING,
    U,
    classify,
)
from rankindep_cli._pairs.kernels.probit.scores import MOST_ERROR
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.sparse import lazy_codes
from rankindep_cli._runtime.arrays import Floats, Indices, Mask

Variables = NDArray[np.integer]

_POINTS = 12  # In the course of one variable along another.
_ROWS_FOR_A_COURSE = 50_000  # More would not change so small a picture.
_GAP = -1
_OFF_THE_EDGE = 1e-10  # A mid-rank on the edge between two bins goes to the upper one.


class Bins:
    """Bins each variable when it is first needed.

    Threads may share one: two that bin the same variable write the same bytes.

    Args:
        sample: The variables. A screen's x follows them. Ranks are within its groups.
    """

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self.n = sample.n
        p = len(sample.names) + (sample.x is not None)
        self._bins = np.zeros((p, padded(self.n)), np.int8)
        self._is_made = np.zeros(p, bool)

    def shapes(
        self, a: Variables, b: Variables, signs: Floats, bends: Floats, sides: int = 2
    ) -> tuple[NDArray[np.int8], Mask]:
        """Return each pair's place in `SHAPES`, and whether that is of a along b.

        Args:
            a: One variable of each pair.
            b: The other.
            signs: The trend that found each pair, or 0.
            bends: The bend that found it, or 0. It names a shape that the bins leave unclear.
            sides: 1 for shapes of b along a, or 2 for whichever way round fits better.
        """
        ends = np.array([a, b], np.int32)
        shapes, is_turned = classify(self.make(ends.ravel()), self.n, ends, signs, sides)
        by_bend = np.where(bends > 0, U, HUMP).astype(np.int8)
        shapes = np.where((shapes == OTHER) & (bends != 0), by_bend, shapes)

        # A category is drawn across. Along two levels, a trend can only rise or fall.
        is_category, is_unordered = (
            np.append(marks, False)[ends]
            for marks in (self._sample.is_category, self._sample.is_unordered)
        )
        has_category = is_category.any(axis=0)
        trends = np.select([signs > 0, signs < 0], [RISING, FALLING], OTHER)
        shapes[has_category] = trends[has_category]
        shapes[is_unordered.any(axis=0)] = GROUPS
        return shapes, np.where(has_category, ~is_category[0], is_turned)

    def course(self, x: int, y: int, is_fine: bool) -> Floats:
        """Return y's mean bin at evenly spaced bins of x. A fine course can show a wave."""
        step = 1 + self.n // _ROWS_FOR_A_COURSE
        bins = self.make(np.array([x, y]))[:, ::step]
        has_both = (bins[x] != _GAP) & (bins[y] != _GAP)
        if not has_both.any():
            return np.full(_POINTS, np.nan)
        xs = bins[x, has_both]
        ys = bins[y, has_both]
        stretches = xs // (BINS // _POINTS if is_fine else PICTURED)
        counts = np.bincount(stretches)
        is_held = counts > 0
        x_means = np.bincount(stretches, xs)[is_held] / counts[is_held]
        y_means = np.bincount(stretches, ys)[is_held] / counts[is_held]
        return np.interp(np.linspace(x_means[0], x_means[-1], _POINTS), x_means, y_means)

    def correlations(self, a: Variables, b: Variables) -> Floats:
        """Return each pair's rank correlation. A gap counts as the mean."""
        if not len(a):
            return np.empty(0)
        return correlations(self.make(np.append(a, b)), a, b)

    def make(self, variables: Variables) -> NDArray[np.int8]:
        """Return the bins of all the variables, of which these are sure to be filled in.

        Each variable is filled up with gaps to a whole number of vectors.
        """
        for some in unmade(variables, self._is_made, self._sample.values):
            shares = self._shares(some)
            self._bins[some, : self.n] = np.fmax(shares * BINS + _OFF_THE_EDGE, _GAP)  # NaN loses.
            self._bins[some, self.n :] = _GAP
        return self._bins

    def _shares(self, variables: Indices) -> Floats:
        """The variables are in rising order, so any x is the last."""
        sample = self._sample
        is_x = variables == len(sample.names)
        shares = [] if is_x.all() else [shares_of(sample, variables[~is_x])]
        if sample.x and is_x.any():
            shares.append(mid_ranks_within(sample.x.values[None], sample.bounds))
        return np.vstack(shares)


def shares_of(sample: Sample, variables: Variables) -> Floats:
    """Return where each cell lies in its group, from 0 to 1: by its mid-rank, or by its score.

    A category without an order has only gaps.
    """
    shares = mid_ranks_of_codes(lazy_codes(sample.values, sample.bounds)[variables], sample.bounds)
    shares[sample.is_unordered[variables]] = np.nan
    if sample.is_scored is None:
        return shares
    scores = np.clip(sample.values[variables] / MOST_ERROR, -1, 1 - 1 / BINS)
    return np.where(sample.is_scored[variables, None], (1 + scores) / 2, shares)

"""A few variables in sorted order, from which their ranks and codes are read."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from .numbering import codes_by_counting, order_of


class Sorted:
    """A few variables in sorted order. Missing cells come last until `randomise` places them.

    Attributes:
        order: `[variable, place]`, the row that has each place.
        values: `[variable, place]`, its value.
        repeats: `[variable, place]`, whether the value equals the one before, with the gaps last.
    """

    def __init__(self, values: Floats) -> None:
        p, n = values.shape
        self._places = np.arange(n)
        self._starts = n * np.arange(p)[:, None]  # Those of the variables, in a flat array.
        codes = codes_by_counting(values)
        if codes is None:
            self.order = np.argsort(values, axis=1)
        else:
            self.order = order_of(np.where(codes < 0, codes.max() + 1, codes))
        self.values = values.take(self.order + self._starts)
        self.repeats = np.zeros(values.shape, bool)
        self.repeats[:, 1:] = self.values[:, 1:] == self.values[:, :-1]

    def kept_codes(self) -> Ranks:
        """Return `[variable, row]`, the number of each row's run of equal values, and -1 at a gap.

        The gaps must still be last.
        """
        levels = (~self.repeats).cumsum(axis=1, dtype=np.int32) - 1
        levels[np.isnan(self.values)] = -1
        return self._by_row(levels)

    def randomise(self, rng: np.random.Generator) -> None:
        """Shuffle each run of ties, and then move each missing cell to a uniform place."""
        has_gaps = np.isnan(self.values[:, -1])
        self._shuffle_ties(np.flatnonzero(has_gaps | self.repeats.any(axis=1)), rng)
        self._scatter_gaps(np.flatnonzero(has_gaps), rng)

    def ranks(self) -> Ranks:
        """Return `[variable, row]`, each row's place."""
        return self._by_row(self._places[None, :])

    def codes_with_gaps_placed(self) -> Ranks:
        """Return codes in which each gap has the place that `randomise` gave it.

        A missing cell between two equal values joins their run. With a rank of its own it would
        vary far more than the observed cells of a coarse variable do, and two variables with gaps
        in the same rows would look dependent.
        """
        below = np.fmax.accumulate(self.values, axis=1)  # The nearest value at or before a place.
        above = np.fmin.accumulate(self.values[:, ::-1], axis=1)[:, ::-1]
        rises = below[:, :-1] != above[:, 1:]
        return self._by_row(np.pad(rises.cumsum(axis=1), ((0, 0), (1, 0))))

    def _shuffle_ties(self, variables: Ints, rng: np.random.Generator) -> None:
        """Put each run of equal values in a random order, and the gaps too."""
        if not len(variables):
            return
        n = len(self._places)
        order = self.order[variables]
        runs = (~self.repeats[variables]).cumsum(axis=1) - 1
        runs[np.isnan(self.values[variables])] = n
        # Lots belong to rows, not places: the sort leaves equal values in an order that differs
        # between processors.
        starts = self._starts[: len(variables)]
        lots = self._permutations(len(variables), rng).take(order + starts)
        self.order[variables] = order.take(np.argsort(runs * n + lots) + starts)

    def _scatter_gaps(self, variables: Ints, rng: np.random.Generator) -> None:
        """Choose places for the gaps at random. The values keep their order in the other places."""
        if not len(variables):
            return
        is_gap = np.isnan(self.values[variables])
        is_chosen = np.take_along_axis(is_gap, self._permutations(len(variables), rng), axis=1)
        for array in (self.order, self.values):
            before = array[variables]
            after = np.empty_like(before)
            after[is_chosen] = before[is_gap]
            after[~is_chosen] = before[~is_gap]
            array[variables] = after

    def _by_row(self, by_place: Integers) -> Ranks:
        result = np.empty(self.order.shape, np.int32)
        result.ravel()[self.order + self._starts] = by_place
        return result

    def _permutations(self, count: int, rng: np.random.Generator) -> Ints:
        places = np.tile(self._places, (count, 1))
        return rng.permuted(places, axis=1, out=places)

"""The upper tail of one pair's strength under independence, as a table of steps.

A pair's strength is its coefficient, or the size of one that can be of either sign.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rankindep_cli._runtime.arrays import Floats, Mask
from ..last_bits import whole_part

DEPTH = 1e-14  # A tail goes down to this chance, or to the end of its support.
STEPS_PER_HALVING = 64  # So rounding a strength down to a step raises its p-value by about 1%.
ROUNDING = 1e-11  # Strengths this close are one value, reached by different arithmetic.


@dataclass(frozen=True, eq=False)
class Tail:
    """A falling step function.

    Attributes:
        strengths: Where the steps are, in rising order.
        chances: The chance that one pair reaches each of them. The first is 1.
    """

    strengths: Floats
    chances: Floats

    @classmethod
    def of_quantiles(cls, strengths: Floats, chances: Floats) -> "Tail":
        """Return these steps, after one that every strength reaches."""
        lowest = min(-1.0, strengths[0])
        return cls(np.append(lowest, strengths), np.append(1.0, chances))

    def p(self, strength: ArrayLike) -> Floats:
        """Return the chance of the last step that `strength` reaches."""
        reached = np.searchsorted(self.strengths, np.add(strength, ROUNDING), side="right")
        return self.chances[np.maximum(reached - 1, 0)]

    def is_bound(self, strength: ArrayLike) -> Mask:
        """Tell where `strength` is past the last step, so that `p` is only an upper bound."""
        return np.greater(strength, self.strengths[-1] + ROUNDING)

    def critical(self, level: float) -> float:
        """Return the least strength whose p-value is at most `level`, or inf if there is none."""
        passing = np.flatnonzero(self.chances <= level)
        if not len(passing):
            return np.inf
        return float(self.strengths[passing[0]])

    def floor(self, level: float, factor: float) -> float:
        """Return a strength, just below a step, from which `factor * p` is at most `level`."""
        scaled = Tail(self.strengths, self.chances * factor)
        return scaled.critical(level) - ROUNDING

    def cut(self) -> "Tail":
        """End at the first step that is no likelier than `DEPTH`, and give it that chance."""
        end = np.count_nonzero(self.chances > DEPTH) + 1
        return Tail(self.strengths[:end], np.maximum(self.chances[:end], DEPTH))

    def thinned(self) -> "Tail":
        """Keep at most `STEPS_PER_HALVING` steps for each halving of the chance, and the last."""
        depths = whole_part(-np.log2(self.chances) * STEPS_PER_HALVING)
        is_kept = np.diff(depths, prepend=-np.inf) > 0
        is_kept[-1] = True
        return Tail(self.strengths[is_kept], self.chances[is_kept])


Tails = Callable[[str], Tail]  # By the name of a coefficient.


def rungs() -> Floats:
    """Return `STEPS_PER_HALVING` chances for each halving, from below 1 to just below `DEPTH`."""
    count = int(-np.log2(DEPTH) * STEPS_PER_HALVING) + 1
    halvings, steps = np.divmod(np.arange(1, count + 1), STEPS_PER_HALVING)
    # A level can be a power of two, so `ldexp` makes those rungs exact on every processor.
    return np.ldexp(2.0 ** (-steps / STEPS_PER_HALVING), -halvings)

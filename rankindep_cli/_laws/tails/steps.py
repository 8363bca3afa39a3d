"""The upper tail of one pair's strength under independence, as a table of steps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rankindep_cli._runtime.arrays import Floats, Mask

DEPTH = 1e-14  # A tail goes down to this chance, or to the end of its support.
STEPS_PER_HALVING = 64  # So rounding a strength down to a step raises its p-value by about 1%.
ROUNDING = 1e-11  # Strengths this close are one value, reached by different arithmetic.


@dataclass(frozen=True, eq=False)
class Tail:
    """`chances[k]` is the chance that one pair reaches `strengths[k]`. The first chance is 1."""

    strengths: Floats
    chances: Floats

    @classmethod
    def of_quantiles(cls, strengths: Floats, chances: Floats) -> "Tail":
        """Return these steps, after one that every strength reaches."""
        return cls(np.append(min(-1.0, strengths[0]), strengths), np.append(1.0, chances))

    def p(self, strength: ArrayLike) -> Floats:
        """Return the chance of the last step that `strength` reaches."""
        step = np.searchsorted(self.strengths, np.add(strength, ROUNDING), side="right") - 1
        return self.chances[np.maximum(step, 0)]

    def is_bound(self, strength: ArrayLike) -> Mask:
        """Tell where `strength` is past the last step, so that `p` is only an upper bound."""
        return np.greater(strength, self.strengths[-1] + ROUNDING)

    def critical(self, level: float) -> float:
        """Return the least strength whose p-value is at most `level`, or inf."""
        passing = np.flatnonzero(self.chances <= level)
        return float(self.strengths[passing[0]]) if len(passing) else np.inf

    def floor(self, level: float, factor: float) -> float:
        """Return a strength, just below a step, from which `factor * p` is at most `level`."""
        return Tail(self.strengths, self.chances * factor).critical(level) - ROUNDING

    def cut(self) -> "Tail":
        """End at the first step that is no likelier than `DEPTH`, and give it that chance."""
        end = int((self.chances > DEPTH).sum()) + 1
        return Tail(self.strengths[:end], np.maximum(self.chances[:end], DEPTH))

    def thinned(self) -> "Tail":
        """Keep at most `STEPS_PER_HALVING` steps for each halving of the chance, and the last."""
        heights = np.floor(-np.log2(self.chances) * STEPS_PER_HALVING)
        keep = np.diff(heights, prepend=-np.inf) > 0
        keep[-1] = True
        return Tail(self.strengths[keep], self.chances[keep])


Tails = Callable[[str], Tail]  # By the name of a coefficient.


def rungs() -> Floats:
    """Return `STEPS_PER_HALVING` chances for each halving, from below 1 to just below `DEPTH`."""
    steps = np.arange(1, int(-np.log2(DEPTH) * STEPS_PER_HALVING) + 2)
    return 2.0 ** (-steps / STEPS_PER_HALVING)

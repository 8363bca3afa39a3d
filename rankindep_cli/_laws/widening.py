"""How much wider a pair's null law is, for what two series' innovations still hold of their past.

Take their ranks u and v, centred and of length 1. The variance of Σ u v has two factors.

1. Memory: 1 + 2 Σ r_u(k) r_v(k), over the autocorrelations r at the lags k (Bartlett, 1935).
2. Spells: n Σ s_u s_v, where s is the mean square over a few neighbouring rows. It is large if
   both series are restless in the same years.

Each is a product of two vectors, one for each series. A factor below 1 counts as 1.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from rankindep_cli._data.ranking import chunks, mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._runtime.arrays import Floats, Indices, Mask

Variables = NDArray[np.integer]

_ROWS_A_LAG = 8
_MOST_LAGS = 40
_SPELL = 9  # Rows.
_STRIDE = 4  # The spells overlap, so it is enough to keep one in so many.
_LOST_ROWS = 2  # As in Student's test of a correlation.


@dataclass(frozen=True, eq=False)
class Widening:
    """The vectors of some series.

    Attributes:
        memories, spells: `[variable, :]`. A pair's factor is 1 plus the product of its two.
        n: The number of rows.
    """

    memories: Floats
    spells: Floats
    n: int

    @classmethod
    def of(cls, sample: Sample) -> Self | None:
        """Return that of a sample's variables and then of its x, or None if they are no series."""
        times = sample.times
        if times is None:
            return None
        values = sample.values if sample.x is None else np.vstack([sample.values, sample.x.values])
        bounds = sample.bounds
        order = np.argsort(times)
        groups = group_numbers(bounds)[order]
        lags = _lags(times[order], groups)
        memories = []
        spells = []
        for part in chunks(values):
            ranks = mid_ranks_within(values[part], bounds)[:, order] - 0.5
            scores = np.nan_to_num(ranks)
            scores /= np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-9)
            memories.append(_memories(scores, lags))
            spells.append(_spells(scores, ~np.isnan(ranks)))
        return cls(np.vstack(memories), np.vstack(spells), len(times))

    def repeating_last(self, count: int) -> Self:
        """Return the vectors of so many series, where all beyond x are its groups, and like it."""
        series = np.minimum(np.arange(count), len(self.memories) - 1)
        return replace(self, memories=self.memories[series], spells=self.spells[series])

    def of_pairs(self, a: Variables, b: Variables) -> Floats:
        """Return the factor of each variable in `a` with the one beside it in `b`."""
        return _factor(*((each[a] * each[b]).sum(axis=1) for each in (self.memories, self.spells)))

    def of_all(self, xs: Variables, ys: Variables) -> Floats:
        """Return the factors `[x, y]`."""
        return _factor(*(each[xs] @ each[ys].T for each in (self.memories, self.spells)))

    def mean(self) -> float:
        """Return the factor of a typical pair, for a sum over them all. Their noise cancels."""
        p = len(self.memories)
        sums = [
            np.square(each.sum(axis=0)).sum() - np.square(each).sum()
            for each in (self.memories, self.spells)
        ]
        return float(_factor(*np.divide(sums, p * (p - 1))))

    def share_of_rows(self, factors: Floats) -> Floats:
        """Return what pairs' squared normal scores are multiplied by, having n / factor rows."""
        free = max(self.n - _LOST_ROWS, 1)
        shares = self.n / free / factors
        shares -= _LOST_ROWS / free
        return np.maximum(shares, 0)


def _factor(by_memory: Floats, by_spells: Floats) -> Floats:
    return (1 + np.maximum(by_memory, 0)) * (1 + np.maximum(by_spells, 0))


class _Lag(NamedTuple):
    """The rows that are `steps` apart in time, and what centring in groups gives their products."""

    steps: int
    is_pair: Mask
    expected: float


def _lags(times: Indices, groups: Indices) -> list[_Lag]:
    n = len(times)
    by_centring = -1 / np.maximum(np.bincount(groups) - 1, 1)[groups]
    lags = []
    for steps in range(1, min(n // _ROWS_A_LAG, _MOST_LAGS) + 1):
        is_pair = times[steps:] - times[:-steps] == steps
        expected = by_centring[steps:] @ (is_pair & (groups[steps:] == groups[:-steps])) / n
        lags.append(_Lag(steps, is_pair, expected))
    return lags


def _memories(scores: Floats, lags: list[_Lag]) -> Floats:
    """Return the autocorrelations, beyond those that any rows would have."""
    p, n = scores.shape
    memories = np.zeros((p, len(lags)))
    for k, (steps, is_pair, expected) in enumerate(lags):
        later = scores[:, steps:] if is_pair.all() else scores[:, steps:] * is_pair
        products = np.einsum("ij,ij->i", later, scores[:, :-steps])
        memories[:, k] = (products - expected) * np.sqrt(2 * n / max(np.count_nonzero(is_pair), 1))
    return memories


def _spells(scores: Floats, is_present: Mask) -> Floats:
    """Return the local mean squares over their mean, less 1. A gap counts as an ordinary row."""
    excess = (scores**2 * is_present.sum(axis=1, keepdims=True) - 1) * is_present
    local = uniform_filter1d(excess, _SPELL, axis=1)[:, ::_STRIDE]
    return np.asarray(local / np.sqrt(local.shape[1]))

"""Kinds of serial noise, and the filter that makes each of them white.

A kind is white noise plus a drift, whose correlation over a time t is exp(-t / duration). That
covers an autoregression, a random walk with errors of measurement, and what the replicates of one
time have in common. Kalman's (1960) filter takes any uneven times and gaps.
"""

from dataclasses import dataclass
from itertools import product
from math import ceil, log
from typing import NamedTuple, Self

import numpy as np

from rankindep_cli._data.strata import group_numbers
from rankindep_cli._runtime.arrays import Floats, Ints, Mask

# An autoregression has a share of the variance, and a correlation over one usual step. A small
# share can be told only from a long memory, or from replicates.
_MEMORIES = (0.001, 0.15, 0.3, 0.45, 0.6, 0.75, 0.88, 0.97)
_AUTOREGRESSIONS = (*product([0.99], _MEMORIES), *product([0.5], [0.75, 0.88]))
_BESIDE_REPLICATES = tuple(product([0.15, 0.4, 0.7, 0.99], _MEMORIES))
# A random walk's variance, over that of its errors, grows by this factor from kind to kind.
_GROWTH = 2.5
_FAINTEST_WALK = 0.5


class Whitened(NamedTuple):
    """Batches of series that have the same gaps, as white noise around the levels of their groups.

    Attributes:
        series: `[kind, batch, series, row]`, with 0 at a gap.
        log_volume: `[kind, batch]`, the log determinant of the noise and of the levels' fit.
        freedom: `[batch]`, the number of rows less that of the levels.
    """

    series: Floats
    log_volume: Floats
    freedom: Ints


@dataclass(frozen=True, eq=False)
class Noises:
    """Some kinds of noise with the variance 1, at the times of some rows. The first is white.

    Attributes:
        shares: For each kind, the drift's share of the variance.
        carried: `[row, kind]`, the drift's correlation with that of the row before.
        bounds: Those of the groups of rows. Each is a series with a level of its own.
    """

    shares: Floats
    carried: Floats
    bounds: Ints

    @classmethod
    def white(cls, bounds: Ints) -> Self:
        return cls(np.zeros(1), np.zeros((bounds[-1], 1)), bounds)

    @classmethod
    def at(cls, times: Floats, bounds: Ints) -> Self:
        """Return the kinds that these times could tell apart. They ascend within each group."""
        waits = np.diff(times, prepend=0)
        waits[bounds[:-1]] = np.inf
        step = np.median(np.diff(np.unique(times)))
        span = np.ptp(times)

        memories = _BESIDE_REPLICATES if (waits == 0).any() else _AUTOREGRESSIONS
        autoregressions = [(share, -step / log(memory)) for share, memory in memories]
        odds = _FAINTEST_WALK * _GROWTH ** np.arange(ceil(log(span / step, _GROWTH)) + 1)
        walks = product(odds / (1 + odds), [span])
        of_kinds, durations = np.array([(0, step), *autoregressions, *walks]).T
        return cls(of_kinds, np.exp(-waits[:, None] / durations), bounds)

    def whiten(self, batches: Floats, is_present: Mask) -> Whitened:
        """Take `[batch, series, row]`, and `[batch, row]` for the gaps."""
        ones = np.ones_like(batches[:, :1])
        filtered, log_variances = self._filter(np.hstack([ones, batches]), is_present)
        levels, series = np.split(filtered, [1], axis=-1)

        starts = self.bounds[:-1]
        weights = np.add.reduceat(levels**2, starts)
        weights[weights == 0] = 1
        means = np.add.reduceat(levels * series, starts) / weights
        series -= levels * means[group_numbers(self.bounds)]

        log_volume = log_variances + np.log(weights).sum(axis=(0, -1))
        groups = np.logical_or.reduceat(is_present, starts, axis=1).sum(axis=1)
        return Whitened(np.moveaxis(series, 0, -1), log_volume, is_present.sum(axis=1) - groups)

    def _filter(self, batches: Floats, is_present: Mask) -> tuple[Floats, Floats]:
        """Return the standardised errors of prediction, and the sum of the logs of their variances.

        They are `[row, kind, batch, series]` and `[kind, batch]`.
        """
        if not self.shares.any():  # White noise has nothing to predict.
            errors = np.moveaxis(batches * is_present[:, None], 2, 0)[:, None]
            return errors, np.zeros((1, len(batches)))
        shares = self.shares[:, None, None]
        errors = np.empty((len(self.carried), len(shares), *batches.shape[:2]))
        drift = np.zeros(errors.shape[1:])
        doubt = np.zeros((len(shares), len(batches), 1))  # The variance of the drift's estimate.
        log_variances = np.zeros_like(doubt)
        for row, carried in enumerate(self.carried[:, :, None, None]):
            drift *= carried
            doubt = shares + carried**2 * (doubt - shares)
            variance = doubt + 1 - shares
            is_seen = is_present[:, row, None]
            error = batches[:, :, row] - drift
            errors[row] = error * (is_seen / np.sqrt(variance))
            log_variances += is_seen * np.log(variance)

            gain = is_seen * doubt / variance
            drift += gain * error
            doubt *= 1 - gain
        return errors, log_variances[:, :, 0]

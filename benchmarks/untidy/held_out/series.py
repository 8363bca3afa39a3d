"""Twenty series, of which the first two share their shocks."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import signal, special

import rankindep_cli as ri
from benchmarks.untidy.models import Data, Rng, latent
from .outcomes import Outcome, of_pairs


def _summed(e: Data, weights: Data) -> Data:
    return signal.lfilter(weights, [1], e, axis=0)


def _long_memory(rng: Rng, e: Data) -> Data:
    lags = np.arange(1, len(e))
    return _summed(e, np.cumprod(np.append(1, (lags - 0.55) / lags)))


def _epidemics(rng: Rng, e: Data) -> Data:
    """Cumulative cases, each along an S of its own."""
    days = np.linspace(-1, 1, len(e))[:, None]
    rise = special.expit(rng.uniform(3, 8, e.shape[1]) * (days - rng.normal(0, 0.3, e.shape[1])))
    return np.cumsum(rise * (1 - rise) * np.exp(e / 5), axis=0)


def _one_crisis(rng: Rng, e: Data) -> Data:
    """All are five times as restless for a tenth of the time."""
    is_crisis = np.abs(np.linspace(0, 1, len(e)) - 0.6) < 0.05
    return np.cumsum(e * np.where(is_crisis, 5, 1)[:, None], axis=0)


def _rounded_rates(rng: Rng, e: Data) -> Data:
    return np.cumsum(e / 2, axis=0).round()


def _alone(n: int, shape: Callable[[Rng, Data], Data], rng: Rng) -> Outcome:
    values = shape(rng, latent(rng, n, 20, 0.6, pairs=1))
    return of_pairs(ri.test(values, serial=True, null="formula"))


def _panel(rng: Rng) -> Outcome:
    """Thirty firms in eight years, each with its own level."""
    shocks = latent(rng, 240, 20, 0.5, pairs=1).reshape(30, 8, 20)
    values = signal.lfilter([1], [1, -0.8], shocks, axis=1) + 3 * rng.normal(size=(30, 1, 20))
    firms = np.arange(240) // 8
    return of_pairs(ri.test(values.reshape(240, 20), serial=True, within=firms, null="formula"))


MODELS = {
    "Long memory, 150 rows": partial(_alone, 150, _long_memory),
    "Twelve-month totals, 120 rows": partial(_alone, 120, lambda _, e: _summed(e, np.ones(12))),
    "Cumulative cases, 60 rows": partial(_alone, 60, _epidemics),
    "Walks with one crisis, 200 rows": partial(_alone, 200, _one_crisis),
    "Rounded rates, 300 rows": partial(_alone, 300, _rounded_rates),
    "A panel of 30 x 8": _panel,
}

"""Each series against its own past, in level and in spread. The null is that it is noise."""

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.distributions import normal_tail
from rankindep_cli._laws.tails.steps import DEPTH
from rankindep_cli._runtime.arrays import Floats
from ..estimating import estimator_of
from .correlogram import LEVEL, SPREAD, Correlogram
from .found import FOUND, Found
from .shifting import Shift, shifted

# A trend is about as clear at any lag. The first is named that has this share of the best z.
_AS_CLEAR = 0.97


def own_pasts(levels: Sample, longest: int, stronger_than: float | None) -> Found:
    """Return each series at its clearest lag."""
    p = len(levels.names)
    everyone = np.arange(p)
    twice = np.tile(everyone, 2)
    kinds = np.repeat([LEVEL, SPREAD], p)
    by_lag = Correlogram(levels)(kinds, twice, twice, range(1, longest + 1))
    values, scores = (np.hstack(np.split(each, 2)) for each in by_lag)  # `[variable, look]`
    best = (np.abs(scores) >= _AS_CLEAR * np.abs(scores).max(axis=1, keepdims=True)).argmax(axis=1)
    own_p = 2 * normal_tail(np.abs(scores[everyone, best]))

    found = np.zeros(p, FOUND)
    found["a"] = found["b"] = everyone
    found["lag"] = best % longest + 1
    found["part"] = found["kind"] = best // longest
    found["value"] = values[everyone, best]
    found["weight"] = scores[everyone, best] ** 2
    if stronger_than is not None:
        own_p = np.maximum(own_p, _p_beyond(stronger_than, found, levels))
    found["own_p"] = np.maximum(own_p, DEPTH)
    found["p"] = found["own_p"] * scores.shape[1]
    found["p_is_bound"] = found["own_p_is_bound"] = own_p < DEPTH
    return found


def _p_beyond(threshold: float, found: Found, levels: Sample) -> Floats:
    p = len(levels.names)
    p_values = np.ones(p)
    for lag in np.unique(found["lag"]).tolist():
        both = shifted(levels, Shift(lag, range(p), range(p)))
        series = np.flatnonzero(found["lag"] == lag)
        p_values[series] = estimator_of(both, None)(series, series + p).p_beyond(threshold)
    return p_values

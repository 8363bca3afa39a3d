"""The links between series: each lag is scanned as any two tables are, and echoes are dropped."""

from contextlib import closing

import numpy as np

from rankindep_cli._control.pair_rules import Unadjusted, own_p_of
from rankindep_cli._control.readings import pair_keys
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.resources import Resources
from ..listing.listing import Listing
from ..mutual.posing import Posed
from .correlogram import LEVEL, SPREAD, Correlogram
from .found import FOUND, Found, clearest_of_each_pair
from .posing import Timeline
from .shifting import Shift

# An echo fades by about one of these factors from lag to lag. With 0, only the lag 0 tells of it.
_FADING = np.array([0, 0.7, 0.9])
_LAGS_OF_AN_ECHO = 6  # So many in the other direction are looked at, however few were asked for.
_ZIGZAG = -0.4  # The correlation with the row before, below which an echo changes its sign.
_FAINTEST_LINK = 0.05  # The p-value up to which links at the lag 0 are kept, to judge leads by.
_FAINTEST_ECHO = 1  # The z from which there may be one.
# A lead's z must then exceed this share of the echo's by this margin. The manual has the size and
# the power that they give.
_SHARE_ECHOED = 0.8
_MARGIN = 2.9


def links_between(timeline: Timeline, level: float) -> Found:
    """Return each pair once, if its p-value reaches the level after allowing for its lags."""
    looks = 2 * timeline.longest + 1
    parts = []
    for shift in timeline.shifts:
        posed = timeline.between(shift)
        if posed:
            own_level = level / looks if shift.lag else max(level / looks, _FAINTEST_LINK)
            parts.append(_at_one_lag(posed, shift, own_level, timeline.resources))
    found = np.concatenate(parts)
    found["p"] *= looks
    found = found[found["a"] != found["b"]]
    same_time = found[found["lag"] == 0]

    clearest = clearest_of_each_pair(found)
    leads = clearest[clearest["lag"] > 0]
    echoes = np.maximum(_echoes(leads, timeline), _of_any_shape(leads, same_time))
    stands_clear = np.sqrt(leads["weight"]) >= _MARGIN + _SHARE_ECHOED * echoes
    leads = leads[stands_clear | (echoes <= _FAINTEST_ECHO)]
    return clearest_of_each_pair(np.append(leads, same_time[same_time["p"] <= level]))


def _at_one_lag(posed: Posed, shift: Shift, level: float, resources: Resources) -> Found:
    problem, [method], _ = posed
    rule = Unadjusted(own_p_of(method, problem.tail, level))
    with closing(Listing(rule, problem, problem.tail, top=0, readings=[])) as listing:
        problem.scan.down_to(level).run([listing], resources, f"Testing at lag {shift.lag}:")
        records = np.concatenate(list(listing.batches()))
    p_values = listing.p_values(records)
    is_trend = np.array([coefficient(name).is_monotone for name in listing.coefficients])

    found = np.zeros(len(records), FOUND)
    found["a"] = shift.variables[records["a"]]
    found["b"] = shift.variables[records["b"]]
    found["lag"] = shift.lag
    found["part"] = records["part"]
    found["kind"] = np.where(is_trend[records["part"]], LEVEL, SPREAD)
    found["value"] = records["value"]
    found["weight"] = listing.weights(records)
    found["p"] = p_values["p_adjusted"]
    found["p_is_bound"] = p_values["p_is_bound"]
    found["own_p"] = p_values["p_unadjusted"]
    found["own_p_is_bound"] = p_values["p_unadjusted_is_bound"]
    return found


def _echoes(leads: Found, timeline: Timeline) -> Floats:
    """Return the z of each lead's link at the same time, with that of its echoes.

    If series share something that has a memory, and add noise of their own, their innovations are
    linked at every lag: most at 0, and ever less on one side of it or both. So the lags that come
    before a lead's tell how large such an echo is.
    """
    if not len(leads):
        return np.zeros(0)
    lags = range(-_LAGS_OF_AN_ECHO, leads["lag"].max() + 1)
    scores = Correlogram(timeline.innovations)(leads["kind"], leads["a"], leads["b"], lags).scores
    scores *= np.sign(scores[np.array(lags) == leads["lag"][:, None]])[:, None]
    is_zigzag = _zigzags(timeline.levels)[[leads["a"], leads["b"]]].any(axis=0)
    scores[is_zigzag] *= (-1.0) ** (leads["lag"][is_zigzag, None] - lags)

    is_before = np.array(lags) < leads["lag"][:, None]
    weights = _FADING[:, None, None] ** np.abs(lags) * is_before  # `[fading, lead, lag]`
    echoes = (weights * scores).sum(axis=2) / np.linalg.norm(weights, axis=2)
    return np.asarray(echoes.max(axis=0))


def _zigzags(levels: Sample) -> Mask:
    """Tell which series go up and down by turns. Their echoes do too."""
    everyone = np.arange(len(levels.names))
    kinds = np.full(len(everyone), LEVEL)
    return Correlogram(levels)(kinds, everyone, everyone, range(1, 2)).values[:, 0] < _ZIGZAG


def _of_any_shape(leads: Found, same_time: Found) -> Floats:
    """Return the z at the lag 0 of each lead that is no trend, which a correlogram may miss."""
    keys = pair_keys(leads["a"], leads["b"])
    keys_at_0 = pair_keys(same_time["a"], same_time["b"])
    _, here, there = np.intersect1d(keys, keys_at_0, return_indices=True)
    scores = np.zeros(len(leads))
    scores[here] = np.sqrt(same_time["weight"][there])
    return np.where(leads["kind"] == LEVEL, 0, scores)

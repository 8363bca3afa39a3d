"""The links between series: each lag is scanned as any two tables are, and echoes are dropped."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from rankindep_cli._control.pair_rules import Unadjusted, own_p_of
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.resources import Resources
from ..listing.listing import Listing
from ..mutual.posing import Posed
from .correlogram import LEVEL, SPREAD, Correlogram
from .found import FOUND, Found, clearest_of_each_pair
from .shifting import Shift

# An echo fades by about one of these factors from lag to lag. With 0, only the lag 0 tells of it.
_FADING = np.array([0, 0.7, 0.9])
_LAGS_OF_AN_ECHO = 6  # So many in the other direction are looked at, however few were asked for.
_FAINTEST_ECHO = 1  # The z from which there may be one.
# A lead's z must then exceed this share of the echo's by this margin. The manual has the size and
# the power that they give.
_SHARE_ECHOED = 0.8
_MARGIN = 2.9


def links_between(
    innovations: Sample,
    shifts: list[Shift],
    pose: Callable[[Shift], Posed | None],
    level: float,
    resources: Resources,
) -> Found:
    """Return the pairs whose p-value, allowing for their lags, reaches the level. Each comes once.

    Args:
        innovations: The series.
        shifts: The lags, from 0 on.
        pose: Gives the problem of one of them, unless it has no pair.
        level: The largest p-value of interest.
        resources: For the scans.
    """
    looks = 2 * shifts[-1].lag + 1
    parts = [np.empty(0, FOUND)]
    for shift in shifts:
        posed = pose(shift)
        if posed:
            parts.append(_at_one_lag(posed, shift.lag, level / looks, resources))
    found = np.concatenate(parts)
    found["p"] *= looks
    found = found[found["a"] != found["b"]]

    clearest = clearest_of_each_pair(found)
    leads = clearest[clearest["lag"] > 0]
    leads = leads[~_are_echoes(leads, innovations)]
    return clearest_of_each_pair(np.append(leads, found[found["lag"] == 0]))


def _at_one_lag(posed: Posed, lag: int, level: float, resources: Resources) -> Found:
    problem, [method] = posed
    rule = Unadjusted(own_p_of(method, problem.tail, level))
    with closing(Listing(rule, problem, problem.tail, top=0, readings=[])) as listing:
        problem.scan.down_to(level).run([listing], resources, f"Testing at lag {lag}:")
        records = np.concatenate(list(listing.batches()))
    p_values = listing.p_values(records)
    is_trend = np.array([coefficient(name).is_monotone for name in listing.coefficients])

    found = np.zeros(len(records), FOUND)
    sample = problem.sample
    variables = (
        sample.places % sample.split if lag and sample.split else np.arange(len(sample.names))
    )
    found["a"] = variables[records["a"]]
    found["b"] = variables[records["b"]]
    found["lag"] = lag
    found["part"] = records["part"]
    found["kind"] = np.where(is_trend[records["part"]], LEVEL, SPREAD)
    found["value"] = records["value"]
    found["weight"] = listing.weights(records)
    found["p"] = p_values["p_adjusted"]
    found["p_is_bound"] = p_values["p_is_bound"]
    found["own_p"] = p_values["p_unadjusted"]
    found["own_p_is_bound"] = p_values["p_unadjusted_is_bound"]
    return found


def _are_echoes(leads: Found, innovations: Sample) -> Mask:
    """Tell which leads do not stand clear of a link at the same time.

    If series share something that has a memory, and add noise of their own, their innovations are
    linked at every lag: most at 0, and ever less on one side of it or both. So the lags that come
    before a lead's tell how large such an echo is.
    """
    if not len(leads):
        return np.zeros(0, bool)
    lags = range(-_LAGS_OF_AN_ECHO, leads["lag"].max() + 1)
    scores = Correlogram(innovations)(leads["kind"], leads["a"], leads["b"], lags).scores
    scores *= np.sign(scores[np.array(lags) == leads["lag"][:, None]])[:, None]

    is_before = np.array(lags) < leads["lag"][:, None]
    weights = _FADING[:, None, None] ** np.abs(lags) * is_before  # `[fading, lead, lag]`
    echoes = (weights * scores).sum(axis=2) / np.linalg.norm(weights, axis=2)
    echo = echoes.max(axis=0)
    stands_clear = np.sqrt(leads["weight"]) >= _MARGIN + _SHARE_ECHOED * echo
    return np.asarray((echo > _FAINTEST_ECHO) & ~stands_clear)

"""The innovations of a series: what each value holds beyond the series' own past.

Each series is regressed on its earlier values, with the order chosen by AIC (Haugh, 1976). Rows
are weighted by the size of the changes nearby, so that a price's growth leaves no mark. A series
with one very common value is first turned into normal scores with its ties broken at random, since
the residuals of equal values would otherwise follow their neighbours.

Throughout, each group between the `bounds` is a series of its own.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from rankindep_cli._data.ranking import mid_ranks, random_ranks
from rankindep_cli._data.strata import group_numbers, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from .basis import terms_of

_HIGHEST_ORDER = 10
_ROWS_AN_ORDER = 10  # Each lag of an autoregression needs so many rows.
_COMMON = 0.1  # A series is coarse if its commonest value holds more than this share of it.
_NEARBY = 30  # The rows on either side whose changes give a row its weight.
_CHUNK_CELLS = 1 << 14  # Each cell takes room for all its lags.
_PAST_TERMS = 4  # Two for the row before, one for the row before that, and one for the rest.
_RIDGE = 1e-11  # Keeps Cholesky's factor real where the lags predict a series exactly.
_TINY = 1e-100  # Keeps a series with no usable row from dividing by 0.


def innovations(
    values: Floats, bounds: Ints, phases: Indices | None, rng: np.random.Generator
) -> Floats:
    """Return `[series, row]`, NaN at a gap, just after one, and in each group's first row.

    Args:
        values: `[series, row]`, oldest first within each group.
        bounds: Those of the groups, each of which has its own level and season.
        phases: Each row's place in the season, or None without one.
        rng: Breaks the ties of coarse series.
    """
    result = np.empty(values.shape)
    step = max(1, _CHUNK_CELLS // values.shape[1])
    for first in range(0, len(values), step):
        part = slice(first, first + step)
        some = _in_unit_range(_with_ties_spread(values[part], rng))
        if phases is not None:
            some = less_group_means(some, group_numbers(bounds) * (phases.max() + 1) + phases)
        result[part] = _residuals(some, bounds)
    return result


def pasts(values: Floats, bounds: Ints) -> NDArray[np.float32] | None:
    """Return `Sample.pasts`, with which a coarse series is adjusted for its past without noise."""
    coarse = [j for j, series in enumerate(values) if _is_coarse(series)]
    if not coarse:
        return None
    p, n = values.shape
    result = np.zeros((p, 1 + _PAST_TERMS, n), np.float32)
    for j in coarse:
        result[j, 0] = np.where(_has_innovation(values[j], bounds), mid_ranks(values[j]), np.nan)
        result[j, 1:] = _past_terms(values[j], bounds)
    return result


def _past_terms(series: Floats, bounds: Ints) -> Floats:
    """Return `[term, row]`. A lag before the start is the first row, and a gap is the mean."""
    has = ~np.isnan(series)
    terms = np.zeros((2, len(series)))
    terms[:, has] = terms_of(series[has])[:2]
    scores, amounts = terms
    rows = np.arange(len(series))
    starts = bounds[group_numbers(bounds)]
    last, second_last, *earlier = (
        np.maximum(rows - lag, starts) for lag in range(1, _HIGHEST_ORDER + 1)
    )
    distant = np.mean([scores[each] for each in earlier], axis=0)
    return np.array([scores[last], amounts[last], scores[second_last], distant])


def _is_coarse(series: Floats) -> bool:
    observed = series[~np.isnan(series)]
    commonest = np.unique(observed, return_counts=True)[1].max(initial=0)
    return bool(commonest > max(2, _COMMON * len(observed)))


def _has_innovation(values: Floats, bounds: Ints) -> Mask:
    """Tell which cells have a value, and one just before them in the same series."""
    has = ~np.isnan(values)
    result = has & np.roll(has, 1, axis=-1)
    result[..., bounds[:-1]] = False
    return result


def _with_ties_spread(values: Floats, rng: np.random.Generator) -> Floats:
    """Turn each coarse series into normal scores, with its ties broken at random."""
    result = values.astype(np.float64)
    for series in result:
        if _is_coarse(series):
            has = ~np.isnan(series)
            ranks = random_ranks(series[None, has], rng)[0]
            series[has] = ndtri((ranks + 0.5) / len(ranks))
    return result


def _in_unit_range(values: Floats) -> Floats:
    """Scale each series to run from 0 to 1, with any infinities at its finite extremes."""
    halves = values / 2  # Their range cannot overflow.
    finite = np.where(np.isfinite(halves), halves, np.nan)
    low = np.nan_to_num(np.fmin.reduce(finite, axis=1, keepdims=True))
    high = np.nan_to_num(np.fmax.reduce(finite, axis=1, keepdims=True))
    return (np.clip(halves, low, high) - low) / np.where(high > low, high - low, 1)


def _residuals(values: Floats, bounds: Ints) -> Floats:
    """Return the residuals of each series' weighted autoregression."""
    is_used = _has_innovation(values, bounds)
    highest = int(np.clip(np.diff(bounds).mean() // _ROWS_AN_ORDER, 1, _HIGHEST_ORDER))
    terms = np.where(is_used[:, None], _lags_and_values(values, bounds, highest), 0)
    changes = np.abs(terms[:, -1] - terms[:, 0])
    weights = is_used / _mean_nearby(changes, is_used, bounds)
    terms = _centred(terms, weights**2, bounds) * weights[:, None]
    slopes = _slopes(terms, is_used.sum(axis=1, keepdims=True))
    residuals = terms[:, -1] - (slopes * terms[:, :-1]).sum(axis=1)
    return np.where(is_used, residuals, np.nan)


def _lags_and_values(values: Floats, bounds: Ints, highest: int) -> Floats:
    """Return `[series, term, row]`: the lags 1 to `highest`, and last the values themselves.

    A lag that is missing, or lies before the start, takes the value of the lag before it.
    """
    p, n = values.shape
    rows_before = np.arange(n) - bounds[group_numbers(bounds)]
    terms = np.empty((p, highest + 1, n))
    for lag in range(1, highest + 1):
        earlier = np.where(rows_before >= lag, np.roll(values, lag, axis=1), np.nan)
        if lag > 1:
            earlier = np.where(np.isnan(earlier), terms[:, lag - 2], earlier)
        terms[:, lag - 1] = earlier
    terms[:, highest] = values
    return terms


def _mean_nearby(sizes: Floats, is_used: Mask, bounds: Ints) -> Floats:
    """Return the mean of the sizes around each row of a series, kept well above 0."""
    rows = np.arange(sizes.shape[1])
    groups = group_numbers(bounds)
    first = np.maximum(rows - _NEARBY, bounds[groups])
    stop = np.minimum(rows + _NEARBY + 1, bounds[groups + 1])

    def sums_nearby(cells: Floats | Mask) -> Floats:
        running = np.pad(np.cumsum(cells, axis=1, dtype=float), ((0, 0), (1, 0)))
        return running[:, stop] - running[:, first]

    means = sums_nearby(sizes) / np.maximum(sums_nearby(is_used), 1)
    least_positive = np.where(means > 0, means, 1).min(axis=1, keepdims=True)
    return np.maximum(means, np.maximum(least_positive, 1e-9))


def _centred(terms: Floats, weights: Floats, bounds: Ints) -> Floats:
    """Subtract from `[series, term, row]` each group's means, weighted by `[series, row]`."""
    totals = np.add.reduceat(terms * weights[:, None], bounds[:-1], axis=2)
    total_weights = np.add.reduceat(weights, bounds[:-1], axis=1) + _TINY
    means = totals / total_weights[:, None]
    return terms - means[:, :, group_numbers(bounds)]


def _slopes(terms: Floats, used: Ints) -> Floats:
    """Regress each series on as many of its lags as AIC chooses.

    The last row of the Cholesky factor of the terms' products holds what each further lag
    explains, so one factor serves every order.

    Args:
        terms: `[series, term, row]`, centred and weighted: the lags, and last the values.
        used: `[series, 1]`, the number of rows in each regression.

    Returns:
        `[series, lag, 1]`, which is 0 beyond the chosen order.
    """
    highest = terms.shape[1] - 1
    products = terms @ terms.swapaxes(1, 2)
    ridge = _RIDGE * np.trace(products, axis1=1, axis2=2) + _TINY
    root = np.linalg.cholesky(products + ridge[:, None, None] * np.eye(highest + 1))

    orders = np.arange(highest + 1)
    unexplained = np.cumsum(root[:, highest, ::-1] ** 2, axis=1)[:, ::-1]  # By each order.
    is_allowed = orders <= np.maximum(used // _ROWS_AN_ORDER, 1)
    criterion = np.where(is_allowed, used * np.log(unexplained) + 2 * orders, np.inf)
    is_taken = orders[:-1] < criterion.argmin(axis=1)[:, None]

    explained = root[:, highest, :highest] * is_taken
    return np.linalg.solve(root[:, :highest, :highest].swapaxes(1, 2), explained[:, :, None])

"""The innovations of a series: what each value holds beyond the series' own past.

A series that wanders is differenced, up to twice. It is then regressed on its earlier values, with
the order chosen by AIC (Haugh, 1976). Rows are weighted by the size of the changes nearby, so that
a price's growth leaves no mark. A short series says little of its own memory, so the series pool
what they show of it. One with a very common value is first turned into normal scores with its ties
broken at random, since the residuals of equal values would otherwise follow their neighbours.

Throughout, each group between the `bounds` is a series of its own.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc, ndtri

from rankindep_cli._data.ranking import (
    chunks,
    codes_of,
    counts_of,
    mid_ranks,
    mid_ranks_within,
    random_ranks,
)
from rankindep_cli._data.strata import crossed, group_numbers, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from .autoregression import HIGHEST_ORDER, autoregression_residuals, pooled_memory
from .basis import linear_terms

_COMMON = 0.1  # A series is coarse if its commonest value holds more than this share of it.
_PAST_TERMS = 4  # Two for the row before, one for the row before that, and one for the rest.
_WANDERING = 0.7  # The correlation with the row before, from which a series is differenced.
_SEASONAL = 0.02  # The p-value from which a series has a season of its own.
_ROWS_TO_DIFFERENCE_TWICE = 10
_DECIMALS = 13  # Of a series' range. Changes that differ only by rounding are then equal.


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
    is_coarse = _are_coarse(values)
    if is_coarse.any():  # They are pooled apart, so that their noise reaches no other series.
        result[is_coarse] = _of_pool(_with_ties_spread(values[is_coarse], rng), bounds, phases)
    if not is_coarse.all():
        result[~is_coarse] = _of_pool(values[~is_coarse].astype(np.float64), bounds, phases)
    return result


def _of_pool(values: Floats, bounds: Ints, phases: Indices | None) -> Floats:
    series = _in_unit_range(values)
    if phases is not None:
        series = _without_season(series, bounds, crossed(group_numbers(bounds), phases))
    changes, is_differenced = _differenced(series, bounds)
    levels = np.where(is_differenced[:, None], np.roll(series, 1, axis=1), 0)
    is_used = _has_innovation(series, bounds) & ~np.isnan(changes)
    return autoregression_residuals(changes, levels, is_used, bounds)


def _without_season(series: Floats, bounds: Ints, cells: Indices) -> Floats:
    """Subtract each cell's mean from the series whose changes differ between the cells.

    In any other series those means are noise, which would swamp its quiet years. A season that is
    too faint to show does no harm, since rows are later compared only within a cell.
    """
    scores = less_group_means(mid_ranks(_changes(series, bounds)), group_numbers(bounds))
    within = np.nansum(less_group_means(scores, cells) ** 2, axis=1)
    between = np.nansum(scores**2, axis=1) - within
    count = cells.max() + 1
    free_between = max(count - len(bounds) + 1, 1)
    free_within = np.maximum(np.isfinite(scores).sum(axis=1) - count, 1)
    ratios = between.clip(0) / free_between / (within / free_within + 1e-12)
    has_season = fdtrc(free_between, free_within, ratios) < _SEASONAL
    return np.where(has_season[:, None], less_group_means(series, cells), series)


def pasts(values: Floats, bounds: Ints) -> NDArray[np.float32] | None:
    """Return `Sample.pasts`, with which a coarse series is adjusted for its past without noise."""
    coarse = np.flatnonzero(_are_coarse(values))
    if not len(coarse):
        return None
    p, n = values.shape
    result = np.zeros((p, 1 + _PAST_TERMS, n), np.float32)
    for part in chunks(values, len(coarse)):
        result[coarse[part]] = _with_pasts(values[coarse[part]], bounds)
    return result


def pasts_of_labels(indicators: Floats, times: Indices) -> NDArray[np.float32]:
    """Return the `pasts` of some levels' indicators, given `Sample.times`, in any order of rows."""
    order = np.argsort(times)
    starts = np.flatnonzero(np.diff(times[order], prepend=-2) > 1)
    bounds = np.append(starts, len(times))
    in_time = _with_pasts(indicators[:, order], bounds).astype(np.float32)
    return in_time[:, :, np.argsort(order)]


def _with_pasts(series: Floats, bounds: Ints) -> Floats:
    """Return `[series, term, row]`. A lag before the start is the first row; a gap is the mean."""
    own = np.where(_has_innovation(series, bounds), mid_ranks(series), np.nan)
    scores, amounts = linear_terms(series)
    rows = np.arange(series.shape[1])
    starts = bounds[group_numbers(bounds)]
    last, second_last, *earlier = (
        np.maximum(rows - lag, starts) for lag in range(1, HIGHEST_ORDER + 1)
    )
    distant = np.mean([scores[:, each] for each in earlier], axis=0)
    terms = [own, scores[:, last], amounts[:, last], scores[:, second_last], distant]
    return np.stack(terms, axis=1)


def _are_coarse(values: Floats) -> Mask:
    commonest = np.zeros(len(values), np.int64)
    for part in chunks(values):
        codes = codes_of(values[part])
        commonest[part] = counts_of(codes, codes.max() + 1).max(axis=1, initial=0)
    return commonest > np.maximum(2, _COMMON * (~np.isnan(values)).sum(axis=1))


def _has_innovation(values: Floats, bounds: Ints) -> Mask:
    """Tell which cells have a value, and one just before them in the same series."""
    has = ~np.isnan(values)
    result = has & np.roll(has, 1, axis=-1)
    result[..., bounds[:-1]] = False
    return result


def _with_ties_spread(values: Floats, rng: np.random.Generator) -> Floats:
    """Turn each series into normal scores, with its ties broken at random."""
    is_gap = np.isnan(values)
    ranks = random_ranks(values, rng)
    return ndtri(mid_ranks(np.where(is_gap, np.nan, ranks)))


def _in_unit_range(values: Floats) -> Floats:
    """Scale each series to run from 0 to 1, with any infinities at its finite extremes."""
    halves = values / 2  # Their range cannot overflow.
    finite = np.where(np.isfinite(halves), halves, np.nan)
    low = np.nan_to_num(np.fmin.reduce(finite, axis=1, keepdims=True))
    high = np.nan_to_num(np.fmax.reduce(finite, axis=1, keepdims=True))
    return (np.clip(halves, low, high) - low) / np.where(high > low, high - low, 1)


def _differenced(series: Floats, bounds: Ints) -> tuple[Floats, Mask]:
    """Take the changes of each series that wanders, and of those again. Tell which wandered."""
    wanders = _rank_memory(series, bounds) > _WANDERING
    result = series.copy()
    result[wanders] = _changes(series[wanders], bounds)
    if wanders.any() and np.diff(bounds).mean() >= _ROWS_TO_DIFFERENCE_TWICE:
        again = np.flatnonzero(wanders)[_rank_memory(result[wanders], bounds) > _WANDERING]
        result[again] = _changes(result[again], bounds)
    return result, wanders


def _changes(series: Floats, bounds: Ints) -> Floats:
    changes = np.diff(series, axis=1, prepend=np.nan).round(_DECIMALS)
    changes[:, bounds[:-1]] = np.nan
    return changes


def _rank_memory(series: Floats, bounds: Ints) -> Floats:
    """Return the correlation of each series' ranks with those of the row before."""
    ranks = np.nan_to_num(mid_ranks_within(series, bounds) - 0.5)
    is_pair = _has_innovation(series, bounds)
    products = (ranks * np.roll(ranks, 1, axis=1) * is_pair).sum(axis=1)
    rows = is_pair.sum(axis=1)
    variances = np.square(ranks).sum(axis=1) / np.maximum((~np.isnan(series)).sum(axis=1), 1)
    return pooled_memory(products / np.maximum(rows * variances, 1e-9), rows, len(bounds) - 1)

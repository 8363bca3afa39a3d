"""The residuals of many series' autoregressions. Each group between the `bounds` is a series."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._data.strata import group_numbers, less_group_means, less_weighted_means
from rankindep_cli._runtime.arrays import Floats, Ints, Mask

HIGHEST_ORDER = 10

_ROWS_AN_ORDER = 10  # Each lag of an autoregression needs so many rows.
# A row's weight comes from the changes on either side: in this share of the rows, within limits.
_NEARBY = 1 / 8
_FEWEST_NEARBY = 7
_MOST_NEARBY = 30
_CHUNK_CELLS = 1 << 14  # Each cell takes room for all its lags.
_RIDGE = 1e-11  # Keeps Cholesky's factor real where the lags predict a series exactly.
_TINY = 1e-100  # Keeps a series with no usable row from dividing by 0.


class _Fits(NamedTuple):
    """Some series' autoregressions.

    Attributes:
        residuals: `[series, row]`. One that needs no more than one lag is still as it was.
        before: The values of the row before in such a series, and zeros in any other.
        memory: Each series' slope on that one lag.
    """

    residuals: Floats
    before: Floats
    memory: Floats


def autoregression_residuals(series: Floats, levels: Floats, is_used: Mask, bounds: Ints) -> Floats:
    """Return `[series, row]`: each one's weighted residuals, and NaN in the cells not used.

    Args:
        series: `[series, row]`, each differenced if it needs that.
        levels: For one that was, its level in the row before, and for any other zeros. It moves
            the changes of a price that grows, and of a series that returns to its mean after all.
        is_used: The cells to fit.
        bounds: Those of the groups.
    """
    step = max(1, _CHUNK_CELLS // series.shape[1])
    parts = [slice(first, first + step) for first in range(0, len(series), step)]
    some = [_fit(series[part], levels[part], is_used[part], bounds) for part in parts]
    fits = _Fits(*map(np.concatenate, zip(*some, strict=True)))
    memory = pooled_memory(fits.memory, is_used.sum(axis=1), len(bounds) - 1)
    return np.where(is_used, fits.residuals - memory[:, None] * fits.before, np.nan)


def pooled_memory(slopes: Floats, rows: Ints, groups: int) -> Floats:
    """Correct series' slopes on the row before for their bias, and shrink them toward their mean.

    The bias comes from each group's own level (Nickell, 1981) and from the slope (Kendall, 1954).
    The shrinking is that of James and Stein (1961), so series that truly differ keep their own.
    """
    slopes = np.clip(slopes, -1, 1)
    free = np.maximum(rows - 2, groups + 1)
    corrected = slopes + (groups * (1 + slopes) + 2 * slopes) / free
    weights = free / free.sum()
    mean = weights @ corrected
    noise = max(1 - mean**2, 0) / free * (1 + (groups + 2) / free) ** 2
    noise *= max(1 - 3 / len(slopes), 0)  # Three series cannot tell how alike they are.
    true_spread = max(weights @ ((corrected - mean) ** 2 - noise), 0)
    shrinking = noise / (noise + true_spread + _TINY)
    return np.asarray(np.clip(corrected - shrinking * (corrected - mean), -1, 1))


def _fit(series: Floats, levels: Floats, is_used: Mask, bounds: Ints) -> _Fits:
    highest = int(np.clip(np.diff(bounds).mean() // _ROWS_AN_ORDER, 1, HIGHEST_ORDER))
    terms = np.where(is_used[:, None], _lags_and_values(series, bounds, highest), 0)
    changes = np.abs(terms[:, -1] - terms[:, 0])
    weights = is_used / _mean_nearby(changes, is_used, bounds)
    terms = less_weighted_means(terms, weights**2, bounds) * weights[:, None]
    levels = np.where(is_used, levels, 0)[:, None]
    levels = less_weighted_means(levels, weights**2, bounds) * weights[:, None]
    levels /= np.linalg.norm(levels, axis=2, keepdims=True) + _TINY
    terms -= (terms * levels).sum(axis=2, keepdims=True) * levels
    values = terms[:, -1]
    before = terms[:, 0]

    slopes = _slopes(terms, is_used.sum(axis=1, keepdims=True))
    is_simple = ~slopes[:, 1:].any(axis=1)
    residuals = np.where(is_simple, values, values - (slopes * terms[:, :-1]).sum(axis=1))
    memory = (values * before).sum(axis=1) / (np.square(before).sum(axis=1) + _TINY)
    return _Fits(residuals, before * is_simple, memory)


def _lags_and_values(values: Floats, bounds: Ints, highest: int) -> Floats:
    """Return `[series, term, row]`: the lags 1 to `highest`, and last the values themselves.

    A lag that is missing, or lies before the start, takes the value of the lag before it. The
    first lag takes the series' mean.
    """
    p, n = values.shape
    rows_before = np.arange(n) - bounds[group_numbers(bounds)]
    terms = np.empty((p, highest + 1, n))
    nearest = np.nan_to_num(values - less_group_means(values, group_numbers(bounds)))
    for lag in range(1, highest + 1):
        earlier = np.where(rows_before >= lag, np.roll(values, lag, axis=1), np.nan)
        nearest = np.where(np.isnan(earlier), nearest, earlier)
        terms[:, lag - 1] = nearest
    terms[:, highest] = values
    return terms


def _mean_nearby(sizes: Floats, is_used: Mask, bounds: Ints) -> Floats:
    """Return the mean of the sizes around each row of a series, kept well above 0."""
    rows = np.arange(sizes.shape[1])
    groups = group_numbers(bounds)
    reach = int(np.clip(_NEARBY * np.diff(bounds).mean(), _FEWEST_NEARBY, _MOST_NEARBY))
    first = np.maximum(rows - reach, bounds[groups])
    stop = np.minimum(rows + reach + 1, bounds[groups + 1])

    def sums_nearby(cells: Floats | Mask) -> Floats:
        running = np.pad(np.cumsum(cells, axis=1, dtype=float), ((0, 0), (1, 0)))
        return running[:, stop] - running[:, first]

    means = sums_nearby(sizes) / np.maximum(sums_nearby(is_used), 1)
    least_positive = np.where(means > 0, means, 1).min(axis=1, keepdims=True)
    return np.maximum(means, np.maximum(least_positive, 1e-9))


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

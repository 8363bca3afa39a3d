"""The innovations of time series: what each value holds beyond its own past.

Each series is regressed on its earlier values, with the order chosen by AIC (Haugh, 1976). The
residuals are then divided by their size nearby, so that a price's growth leaves no mark on them.
"""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Floats
from rankindep_cli._data.strata import group_numbers

_HIGHEST_ORDER = 10
_ROWS_AN_ORDER = 10
_NEARBY = 30  # Rows on either side.
_CHUNK_CELLS = 1 << 14


def innovations(values: Floats, bounds: NDArray[np.int64]) -> Floats:
    """Return `[series, row]`, NaN at a gap, just after one, and in each group's first row.

    Each group between the `bounds` is a series of its own, with its own level.
    """
    result, step = np.empty(values.shape), max(1, _CHUNK_CELLS // values.shape[1])
    for first in range(0, len(values), step):
        residuals = _residuals(_tamed(values[first : first + step]), bounds)
        result[first : first + step] = _steadied(residuals, bounds)
    return result


def _tamed(values: Floats) -> Floats:
    """Bring infinities in to the finite extremes, and every series to a range of 1."""
    finite = np.where(np.isfinite(values), values, np.nan).astype(np.float64) / 2
    low, high = (np.nan_to_num(f.reduce(finite, axis=1, keepdims=True)) for f in (np.fmin, np.fmax))
    return (np.clip(values / 2, low, high) - low) / np.where(high > low, high - low, 1)


def _residuals(values: Floats, bounds: NDArray[np.int64]) -> Floats:
    (p, n), groups = values.shape, group_numbers(bounds)
    rows, starts = np.arange(n), bounds[groups]
    is_used = ~np.isnan(values) & ~np.isnan(np.roll(values, 1, axis=1)) & (rows > starts)
    highest = int(np.clip(np.diff(bounds).mean() // _ROWS_AN_ORDER, 1, _HIGHEST_ORDER))

    # A lag that is missing, or lies before the start, takes the value of the lag before it.
    terms = np.empty((p, highest + 1, n))
    for lag in range(highest):
        earlier = np.where(rows - lag > starts, np.roll(values, lag + 1, axis=1), np.nan)
        terms[:, lag] = np.where(np.isnan(earlier), terms[:, lag - 1], earlier) if lag else earlier
    terms[:, highest] = values
    terms = np.where(is_used[:, None], terms, 0)
    counts = np.add.reduceat(is_used, bounds[:-1], axis=1, dtype=np.int64)
    means = np.add.reduceat(terms, bounds[:-1], axis=2) / np.maximum(counts, 1)[:, None]
    terms = np.where(is_used[:, None], terms - means[:, :, groups], 0)

    # The last row of Cholesky's factor holds what each further lag explains.
    products = terms @ terms.swapaxes(1, 2)
    ridge = 1e-11 * np.trace(products, axis1=1, axis2=2) + 1e-100
    root = np.linalg.cholesky(products + ridge[:, None, None] * np.eye(highest + 1))
    unexplained = np.cumsum(root[:, highest, ::-1] ** 2, axis=1)[:, ::-1]
    used, orders = counts.sum(axis=1, keepdims=True), np.arange(highest + 1)
    criterion = np.where(
        orders <= np.maximum(used // _ROWS_AN_ORDER, 1),
        used * np.log(unexplained) + 2 * orders,
        np.inf,
    )
    explained = root[:, highest, :highest] * (orders[:-1] < criterion.argmin(axis=1)[:, None])
    weights = np.linalg.solve(root[:, :highest, :highest].swapaxes(1, 2), explained[:, :, None])
    residuals = terms[:, highest] - (weights * terms[:, :highest]).sum(axis=1)
    return np.where(is_used, residuals, np.nan)


def _steadied(residuals: Floats, bounds: NDArray[np.int64]) -> Floats:
    """Divide by the mean size of the neighbours. Series with many ties stay as they are."""
    present, rows, groups = (
        ~np.isnan(residuals),
        np.arange(residuals.shape[1]),
        group_numbers(bounds),
    )
    first = np.maximum(rows - _NEARBY, bounds[groups])
    stop = np.minimum(rows + _NEARBY + 1, bounds[groups + 1])

    def nearby(cells: NDArray) -> Floats:
        totals = np.pad(np.cumsum(cells, axis=1, dtype=np.float64), ((0, 0), (1, 0)))
        return totals[:, stop] - totals[:, first]

    sizes = nearby(np.nan_to_num(np.abs(residuals))) / np.maximum(nearby(present), 1)
    in_order = np.sort(residuals, axis=1)
    is_tied = 4 * (in_order[:, 1:] == in_order[:, :-1]).sum(axis=1) > present.sum(axis=1)
    return residuals / np.where(is_tied[:, None] | (sizes <= 0), 1, sizes)

"""What explains the order of a file's rows: blocks of a category, or a column that is sorted.

Sorting independent rows changes no test. It gives a curve to every variable that depends on the
sorted one, but the noise around that curve is still independent from row to row.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from .glimpse import Glimpse
from .likeness import Likeness

_ROWS_A_BLOCK = 4  # Shorter runs of a category occur by chance.
_CHANCE_OF_RUNS = 0.5  # A category in blocks changes at most this often, as a share of chance.

_WINDOW = 11  # A curve is the cubic through so many neighbours.
_MOST_ROWS = 1000  # These keep it quick.
_MOST_VARIABLES = 30
_EXACT = 1e-6  # Noise that is this small beside a variable's steps is only rounding.


class _Noise(NamedTuple):
    """A variable's serial correlation around its curve, beyond what fitting that curve gives."""

    effect: float
    variance: float


def blocks_of(glimpse: Glimpse) -> Indices:
    """Number the runs of rows that agree in their group, and in each category that is in blocks."""
    sample = glimpse.sample
    starts = np.diff(sample.group_of_rows) != 0
    categories = [label.values for label in sample.labels if not (label.is_date or label.is_year)]
    if sample.x is not None and sample.x.is_grouping:
        categories.append(sample.x.values)
    in_blocks = [values for values in categories if _is_in_blocks(values)]
    for changes in sorted(map(_changes, in_blocks), key=np.count_nonzero):
        if (np.count_nonzero(starts | changes) + 1) * _ROWS_A_BLOCK <= sample.n:
            starts |= changes
    return np.append(0, starts.cumsum())


def _changes(values: Floats) -> Mask:
    return np.asarray((values[1:] != values[:-1]) & ~np.isnan(values[1:] + values[:-1]))


def _is_in_blocks(values: Floats) -> bool:
    changes = np.count_nonzero(_changes(values))
    if changes * _ROWS_A_BLOCK > len(values):
        return False
    shares = np.bincount(crossed(values)) / len(values)
    return bool(changes <= _CHANCE_OF_RUNS * len(values) * (1 - shares @ shares))


def sorted_column(glimpse: Glimpse, blocks: Indices) -> Floats | None:
    """Return the variable or covariate with most values that only rises, or falls, in each run."""
    columns = np.vstack([glimpse.values, *(each.values for each in glimpse.sample.covariates)])
    with np.errstate(invalid="ignore"):
        steps = np.diff(columns)[:, np.diff(blocks) == 0]
    rises = (steps > 0).sum(axis=1)
    falls = (steps < 0).sum(axis=1)
    moves = np.where((rises == 0) | (falls == 0), rises + falls, 0)
    if moves.max() * _ROWS_A_BLOCK**2 < min(len(blocks), _MOST_ROWS):  # A step or two is no curve.
        return None
    return np.asarray(columns[moves.argmax()])


def around_curves(glimpse: Glimpse, key: Floats, of_levels: Likeness) -> Likeness:
    """Measure what is left of the variables' serial correlations around their curves in the key."""
    suspects = np.argsort(-of_levels.effects, kind="stable")[:_MOST_VARIABLES]
    effects = np.zeros(len(glimpse.values))
    variances = np.ones(len(effects))
    steps = np.zeros_like(glimpse.levels)
    for j in suspects:
        rows = np.flatnonzero(np.isfinite(glimpse.values[j] + key))[:_MOST_ROWS]
        noise = _noise(glimpse.values[j, rows], key[rows]) if len(rows) > _WINDOW + 1 else None
        if noise:
            effects[j], variances[j] = noise
            steps[j, 2:] = np.diff(glimpse.levels[j], 2) + 1e-9
    return Likeness(effects, variances, ndtr(-effects / np.sqrt(variances)), steps)


def _noise(values: Floats, key: Floats) -> _Noise | None:
    """The variance is that of the terms themselves, so that a jump or an outlier counts once."""
    values = values / (np.abs(values).max() or 1)
    weights = _residual_weights(key)
    residuals = (weights * sliding_window_view(values - values.mean(), _WINDOW)).sum(axis=1)
    if np.abs(residuals).mean() <= _EXACT * np.abs(np.diff(values)).mean():
        return None
    by_fitting = (weights[:-1, 1:] * weights[1:, :-1]).sum(axis=1)
    squares = (residuals[1:] ** 2 + residuals[:-1] ** 2) / 2
    terms = (residuals[1:] * residuals[:-1] - by_fitting * squares) / squares.sum()
    return _Noise(terms.sum(), terms @ terms)


def _residual_weights(key: Floats) -> Floats:
    """Return `[window, row]`, of length 1: what gives the middle row less the window's cubic."""
    middle = _WINDOW // 2
    windows = sliding_window_view(key / np.abs(key).max(), _WINDOW)
    offsets = windows - windows[:, [middle]]
    offsets = offsets / (np.abs(offsets).max(axis=1, keepdims=True) + 1e-300)
    powers = offsets[:, None] ** np.arange(4)[:, None]
    squares = powers @ powers.swapaxes(1, 2) + 1e-10 * np.eye(4)
    weights = np.eye(_WINDOW)[middle] - np.linalg.solve(squares, powers)[:, 0]
    return np.asarray(weights / (np.linalg.norm(weights, axis=1, keepdims=True) + 1e-6))

"""What explains the order of a file's rows: blocks of a category, or a column that is sorted.

Sorting independent rows changes no test. It gives a curve to every variable that depends on the
sorted one, but the noise around that curve is still independent from row to row.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from .glimpse import Glimpse
from .likeness import Likeness

_ROWS_A_BLOCK = 4  # Shorter runs of a category occur by chance.
_CHANCE_OF_RUNS = 0.5  # A category in blocks changes at most this often, as a share of chance.
_CHANCE_OF_SPELLS = 0.85  # And one that only lasts for short spells, this often.
_MISPLACED = 0.1  # In a sorted column, at most this share of the steps go the other way.
_FEWEST_STEPS = 4  # A column with fewer is a category in blocks.

# Of two neighbouring steps between sorted values, the first has a uniform share, with the variance
# 1/12. A series that grows is steadier, and the steps of a design are nearly equal.
_STEADY = 0.045
_EVEN = 1.25

_FEWEST_ROWS = 12  # Fewer show no noise around a curve.
_MOST_ROWS = 400  # These keep it quick.
_MOST_VARIABLES = 30
# A curve has a term for every so many rows. In a short series that would fit a random walk too, so
# there it has one for every `_SQUARED_ROWS_A_TERM` / n.
_ROWS_A_TERM = 4
_SQUARED_ROWS_A_TERM = 400
_FEWEST_TERMS = 6
_EXACT = 1e-6  # Noise that is this small beside a variable's steps is only rounding.


class _Noise(NamedTuple):
    """A variable's serial correlation around its curve, beyond what fitting that curve gives."""

    effect: float
    variance: float
    residuals: Floats


def blocks_of(glimpse: Glimpse) -> Indices:
    """Number the runs of rows that agree in their group, and in each category that is in blocks."""
    sample = glimpse.sample
    starts = np.diff(sample.group_of_rows) != 0
    categories = [label.values for label in sample.labels if not (label.is_date or label.is_year)]
    if sample.x is not None and sample.x.is_grouping:
        categories.append(sample.x.values)
    in_blocks = [values for values in categories if is_in_blocks(values)]
    for changes in sorted(map(_changes, in_blocks), key=np.count_nonzero):
        if (np.count_nonzero(starts | changes) + 1) * _ROWS_A_BLOCK <= sample.n:
            starts |= changes
    return np.append(0, starts.cumsum())


def _changes(values: Floats) -> Mask:
    return np.asarray((values[1:] != values[:-1]) & ~np.isnan(values[1:] + values[:-1]))


def _changes_by_chance(values: Floats) -> float:
    shares = np.bincount(crossed(values)) / len(values)
    return float(len(values) * (1 - shares @ shares))


def is_in_blocks(values: Floats) -> bool:
    changes = np.count_nonzero(_changes(values))
    if changes * _ROWS_A_BLOCK > len(values):
        return False
    return bool(changes <= _CHANCE_OF_RUNS * _changes_by_chance(values))


def comes_and_goes(values: Floats) -> bool:
    """Tell whether each value lasts for some rows and returns later, as the weather does."""
    changes = np.count_nonzero(_changes(values))
    returns = changes > len(np.unique(values))
    return bool(returns and changes <= _CHANCE_OF_SPELLS * _changes_by_chance(values))


def sorted_column(glimpse: Glimpse, blocks: Indices) -> Floats | None:
    """Return the variable or covariate by which each run of rows is most plainly sorted."""
    columns = np.vstack([glimpse.values, *(each.values for each in glimpse.sample.covariates)])
    moves = sorted_steps(columns, blocks)
    return np.asarray(columns[moves.argmax()]) if moves.any() else None


def sorted_steps(columns: Floats, blocks: Indices) -> Ints:
    """Count the steps of each column that is sorted within these runs. Any other has 0."""
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(columns)[:, np.diff(blocks) == 0]
    rises = (steps > 0).sum(axis=1)
    falls = (steps < 0).sum(axis=1)
    is_sorted = np.minimum(rises, falls) <= _MISPLACED * (rises + falls)
    is_sorted &= rises + falls >= _FEWEST_STEPS
    for j in np.flatnonzero(is_sorted):
        is_sorted[j] = not _grows_steadily(np.abs(steps[j]))
    return np.where(is_sorted, np.abs(rises - falls), 0)


def _grows_steadily(steps: Floats) -> bool:
    """Tell whether these are the steps of a series, such as a population, that no one sorted.

    A design has equal steps, or equal ratios of them.
    """
    steps = steps[np.isfinite(steps)]
    if len(steps) < _FEWEST_ROWS or np.mean(steps > 0) < 1 - _MISPLACED:
        return False
    shares = steps[1:] / (steps[1:] + steps[:-1] + 1e-300)
    low, high = np.quantile(steps, [_MISPLACED, 1 - _MISPLACED])
    is_designed = high <= _EVEN * low or np.ptp(shares) < _EXACT
    return bool(not is_designed and np.mean((shares - 0.5) ** 2) < _STEADY)


def around_curves(glimpse: Glimpse, key: Floats, blocks: Indices, in_blocks: Likeness) -> Likeness:
    """Measure what is left of the variables' serial correlations around their curves in the key."""
    effects = np.zeros(len(glimpse.values))
    variances = np.ones(len(effects))
    residuals = np.zeros_like(glimpse.levels)
    axes_by_rows: dict[bytes, Floats] = {}
    for j in np.argsort(-in_blocks.effects, kind="stable")[:_MOST_VARIABLES]:
        rows = np.flatnonzero(np.isfinite(glimpse.values[j]) & np.isfinite(key))[:_MOST_ROWS]
        if len(rows) < _FEWEST_ROWS:
            continue
        if rows.tobytes() not in axes_by_rows:
            axes_by_rows[rows.tobytes()] = _axes_of_curves(key[rows], blocks[rows])
        noise = _noise(glimpse.values[j, rows], axes_by_rows[rows.tobytes()])
        if noise:
            effects[j], variances[j], residuals[j, rows] = noise
    return Likeness(effects, variances, ndtr(-effects / np.sqrt(variances)), residuals)


def _axes_of_curves(key: Floats, blocks: Indices) -> Floats:
    """Return `[row, term]`, orthonormal: a cubic spline in the key, and a level for each run."""
    from scipy.interpolate import BSpline

    n = len(key)
    terms = min(max(n**2 // _SQUARED_ROWS_A_TERM, _FEWEST_TERMS), max(n // _ROWS_A_TERM, 4))
    columns = [blocks[:, None] == np.unique(blocks)]
    knots = np.unique(np.quantile(key, np.linspace(0, 1, terms - 2)))
    if len(knots) > 1:
        columns.append(BSpline.design_matrix(key, np.pad(knots, 3, "edge"), 3).toarray())
    axes, lengths, _ = np.linalg.svd(np.hstack(columns).astype(float), full_matrices=False)
    return np.asarray(axes[:, lengths > 1e-8])


def _noise(values: Floats, axes: Floats) -> _Noise | None:
    """The variance is that of the terms themselves, so that a jump or an outlier counts once."""
    values = values / (np.abs(values).max() or 1)
    residuals = values - axes @ (axes.T @ values)
    if not np.abs(residuals).mean() > _EXACT * np.abs(np.diff(values)).mean() > 0:
        return None
    by_fitting = -(axes[1:] * axes[:-1]).sum() / (len(axes) - axes.shape[1])
    terms = residuals[1:] * residuals[:-1] / (residuals @ residuals)
    return _Noise(terms.sum() - by_fitting, terms.var() * len(terms) + 1e-12, residuals)

"""Which of a sample's variables are the counts or shares, and which only stand beside them."""

from math import sqrt
from statistics import NormalDist

import numpy as np

from rankindep_cli._data.relative import is_closed
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from .sizes import ENOUGH, FEWEST

_MOST_CELLS = 1 << 24  # A larger table comes from a machine, and has nothing but counts.
# Other measurements are at most so many, and this share of the variables.
_MOST_OTHERS = 30
_SHARE_OF_OTHERS = 1 / 3
_HIGHEST_SCORE = 20  # Whole numbers that never pass this are answers on a scale.
_FLAT = 0.3  # A count's log has the slope 1 on the log of the size, and that of an age 0.
_DOMINANT = 0.3  # A count with such a share of the total rises at the others' expense.
_FALSE_ALARM = 1e-3
# A count that is 1 in so many rows, and in this share of them, would also be 2 in some.
_MANY_ONES = 12
_SHARE_OF_ONES = 0.3


def find_counts(sample: Sample) -> tuple[Mask, Mask]:
    """Mark the numbers of the table that holds the counts, and those of them that are counts."""
    is_first = np.arange(len(sample.names)) < sample.first
    in_table = is_first & ~sample.is_category
    in_second = ~is_first & ~sample.is_category
    if in_second.any() and _likeness(sample.values[in_second]) > _likeness(sample.values[in_table]):
        in_table = in_second
    is_count = in_table.copy()
    if 0 < in_table.sum() * sample.n <= _MOST_CELLS:
        groups = sample.group_of_rows
        if sample.x is not None and sample.x.is_grouping:  # A count may differ between them.
            groups = crossed(groups, sample.x.values)
        is_count[in_table] = ~_others(_amounts(sample.values[in_table]), groups)
    return in_table, is_count


def _amounts(values: Floats) -> Floats:
    """Return the values with a gap or an infinity as 0."""
    return np.nan_to_num(values.astype(float), posinf=0, neginf=0)


def _likeness(values: Floats) -> int:
    """Return 2 for a table that is plainly of counts or shares, 1 if it may be, and else 0."""
    values = _amounts(values)
    if len(values) < FEWEST or (values < 0).any(axis=1).mean() > _SHARE_OF_OTHERS:
        return 0
    are_whole = (values == values.round()).all(axis=1).mean() > 1 - _SHARE_OF_OTHERS
    are_counts = are_whole and len(values) >= ENOUGH and values.max() > _HIGHEST_SCORE
    return 2 if are_counts or outside_a_whole(values) is not None else 1


def _others(values: Floats, groups: Indices) -> Mask:
    """Mark the measurements that are no counts, such as an age or a pH."""
    outside = outside_a_whole(values)
    if outside is not None:
        return outside
    has_fractions = (values != values.round()).any(axis=1)
    is_signed = has_fractions & (values < 0).any(axis=1)
    ones = (values == 1).sum(axis=1)
    is_switch = ones == np.count_nonzero(values, axis=1)
    is_switch &= ones >= max(_MANY_ONES, _SHARE_OF_ONES * values.shape[1])

    is_other = np.zeros(len(values), bool)
    for sign in (is_signed, has_fractions, is_switch):
        is_other = _with_few_more(is_other, sign)
    return _with_few_more(is_other, _is_flat(values, values[~is_other], groups))


def _most_others(p: int) -> int:
    return min(_MOST_OTHERS, int(_SHARE_OF_OTHERS * p), p - FEWEST)


def _with_few_more(is_other: Mask, sign: Mask) -> Mask:
    """A sign that many variables show is the table's own nature, and marks none."""
    both = is_other | sign
    return both if both.sum() <= _most_others(len(both)) else is_other


def outside_a_whole(values: Floats) -> Mask | None:
    """Mark the few variables without which the rows have one total. Return None if none do that."""
    is_outside = np.zeros(len(values), bool)
    totals = values.sum(axis=0)
    with np.errstate(all="ignore"):
        variances = values.var(axis=1)
        while not is_closed(totals):
            covariances = values @ (totals - totals.mean()) / len(totals)
            gains = np.where(is_outside, 0, 2 * covariances - variances)
            if is_outside.sum() >= _most_others(len(values)) or not gains.max() > 0:
                return None
            is_outside[gains.argmax()] = True
            totals -= values[gains.argmax()]
    return is_outside


def _is_flat(values: Floats, counts: Floats, groups: Indices) -> Mask:
    """Tell which variables are never 0, and plainly do not rise with the rows' sizes."""
    counts = np.maximum(counts, 0)
    sizes = (counts / (counts.mean(axis=1, keepdims=True) + 1)).sum(axis=0)
    rows = sizes > 0
    is_minor = values.sum(axis=1) < _DOMINANT * counts.sum()
    is_flat = np.asarray((values[:, rows] > 0).all(axis=1) & is_minor)
    free = rows.sum() - len(np.unique(groups[rows])) - 1
    if free < ENOUGH:
        return np.zeros(len(values), bool)

    logs = np.log(np.vstack([sizes, values[is_flat]])[:, rows])
    [x], ys = np.split(less_group_means(logs, groups[rows]), [1])
    norm = np.linalg.norm(x) + 1e-9
    slopes = ys @ x / norm**2
    errors = np.linalg.norm(ys - slopes[:, None] * x, axis=1) / (sqrt(free) * norm)
    z = -NormalDist().inv_cdf(_FALSE_ALARM / len(values))
    is_flat[is_flat] = (np.abs(slopes) < _FLAT) & (1 - slopes > z * errors)
    return is_flat

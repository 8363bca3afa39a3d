"""The variables that are sums or means of others, as a questionnaire's score is of its items.

Given such a sum, its parts must be negatively related, whatever they measure.
"""

from math import log

import numpy as np

from rankindep_cli._data.sparse import dense
from rankindep_cli._runtime.arrays import Floats, Mask
from .neighbours import select

_MOST_VARIABLES = 1000  # A wider table comes from a machine, and has no scores.
_MOST_PARTS = 100
_ROWS_A_PART = 3
_ROUNDING = 0.005  # The share of its variance that a rounded mean may have beside its parts.
_BEYOND_ONE = 5  # Its parts together leave so many times less of it than the closest one does.
_UNEVEN = 0.1  # The parts' weights are equal if their sizes differ by less than this share.


def find_sums(values: Floats) -> Mask:
    """Tell which variables are the sum or the mean of others, some of which may be reversed."""
    is_sum = np.zeros(len(values), bool)
    if len(values) > _MOST_VARIABLES:
        return is_sum
    values = dense(values).astype(float)
    is_present = np.isfinite(values)
    with np.errstate(all="ignore"):
        present = np.where(is_present, values, 0)
        means = present.sum(axis=1, keepdims=True) / is_present.sum(axis=1, keepdims=True)
        centred = np.where(is_present, values - means, 0)
        units = np.nan_to_num(centred / np.linalg.norm(centred, axis=1, keepdims=True))
    closeness = np.abs(units @ units.T)
    while True:  # A total hides its subscales until it is gone.
        left = np.flatnonzero(~is_sum)
        for j in left:
            others = left[left != j]
            others = others[np.argsort(-closeness[j, others], kind="stable")[:_MOST_PARTS]]
            n = max(is_present[j].sum(), 2)
            most = n // _ROWS_A_PART
            chosen = select(
                units[j], units[others] * is_present[j], least_gain=log(n) / n, most=most
            )
            together = [j, *others[chosen]]
            is_sum[j] = _is_sum(values[together][:, is_present[together].all(axis=0)])
        if not is_sum[left].any():
            return is_sum


def _is_sum(values: Floats) -> bool:
    """Tell whether the first variable is an even sum of some of the rest, the closest first."""
    if not 2 < len(values) <= values.shape[1] / 2:
        return False
    centred = values - values.mean(axis=1, keepdims=True)
    whole, candidates = centred[0], centred[1:]
    weights = np.linalg.lstsq(candidates.T, whole, rcond=None)[0]
    unexplained = np.var(whole - weights @ candidates)
    by_one = np.linalg.lstsq(candidates[:1].T, whole, rcond=None)[0] @ candidates[:1]
    is_near_copy = np.var(whole - by_one) <= _BEYOND_ONE * unexplained
    if unexplained >= _ROUNDING * np.var(whole) or is_near_copy:
        return False
    spreads = np.abs(weights) * candidates.std(axis=1)
    is_part = spreads**2 > _ROUNDING * np.var(whole) / len(weights)
    sizes = np.abs(weights[is_part])
    is_even = len(sizes) > 1 and sizes.min() > (1 - _UNEVEN) * sizes.max()
    # An item is also its sum less the other items, but it varies less than the sum does.
    return bool(is_even and spreads.max() < whole.std() and (weights[is_part] > 0).any())

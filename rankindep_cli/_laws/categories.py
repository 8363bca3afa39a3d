"""A category against a number or another category: the statistics H and G, and their p-values.

Neither follows its chi-square where levels are rare. So each goes by a law with the mean and the
variance that it has over all shuffles: a gamma law for G, and for H, which has an end, a beta law.

Every array is `[pair, row]` of codes from 0, with -1 at a gap. A pair uses the rows that both have.
"""

from math import log
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaincc, xlogy

from rankindep_cli._data.ranking import counts_of, mid_ranks_of_codes
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats, Ints, Mask, Ranks
from .ties.counting import log_factorials

# A chi-square is a gamma law of scale 2. A sum of small discrete terms has about this at most.
_LEAST_SCALE = 1.8
_EXCESS_OF_RANKS = -1.2  # Their kurtosis, less that of normal values.
# If one value has this share of the rows, a few others in a rare level make H leap, and G does not.
_MOSTLY_ONE_VALUE = 0.7
_STEPS = np.arange(-20, 21)  # A cell's law is summed at these steps from its mean.
_STEPS_A_DEVIATION = 3  # At most so many, since no step is below one count.
_SECOND_ROW = 4 * log(2)  # What G gains by a second row in a cell.
_NO_VARIANCE = 1e-12
_NO_END = 1e-4


class Tested(NamedTuple):
    """For each pair, a share from 0 to 1 that says how strong it is, and its p-value."""

    shares: Floats
    p_values: Floats


class _Moments(NamedTuple):
    """Those of a statistic, and where its law starts. One that cannot vary has the p-value 1."""

    start: Floats
    mean: Floats
    variance: Floats
    varies: Mask

    @classmethod
    def of(cls, mean: Floats, variance: Floats, least_scale: Floats) -> "_Moments":
        """The scale is the variance over the mean's distance from the start, and sets the tail."""
        varies = (variance > _NO_VARIANCE * mean**2) & (mean > _NO_VARIANCE)
        mean, variance = np.where(varies, [mean, variance], [[0.5], [0.01]])
        return cls(np.maximum(mean - variance / least_scale, 0), mean, variance, varies)

    def gamma_tail(self, values: Floats) -> Floats:
        scale = self.variance / (self.mean - self.start)
        beyond = np.maximum(values - self.start, 0) / scale
        return np.where(self.varies, gammaincc(self.variance / scale**2, beyond), 1)

    def beta_tail(self, values: Floats, end: Floats) -> Floats:
        below = self.mean - self.start
        above = end - self.mean
        size = np.maximum(below * above / self.variance - 1, _NO_VARIANCE) / (end - self.start)
        left = np.clip((end - values) / (end - self.start), 0, 1)
        return np.where(self.varies, betainc(above * size, below * size, left), 1)


def kruskal_test(labels: Ranks, numbers: Ranks) -> Tested:
    """Kruskal and Wallis (1952). The share is H / (n - 1), that of the ranks' variance.

    A number with two values, or with mostly one, gets the p-value of G. Its values then count as
    below the commonest, at it, or above it.
    """
    is_gap = (labels < 0) | (numbers < 0)
    labels = np.where(is_gap, -1, labels)
    numbers = np.where(is_gap, -1, numbers)
    counts = counts_of(numbers, numbers.max(initial=0) + 1)
    at_commonest = counts.max(axis=1) / np.maximum(counts.sum(axis=1), 1)
    tested = _by_ranks(labels, numbers, at_commonest)

    is_lumped = (at_commonest >= _MOSTLY_ONE_VALUE) | (np.count_nonzero(counts, axis=1) <= 2)
    if is_lumped.any():
        sides = 1 + np.sign(numbers[is_lumped] - counts[is_lumped].argmax(axis=1)[:, None])
        tested.p_values[is_lumped] = g_test(labels[is_lumped], sides).p_values
    return tested


def _by_ranks(labels: Ranks, numbers: Ranks, at_commonest: Floats) -> Tested:
    """Both must have the same gaps. `at_commonest` is the share of the commonest value."""
    scores = np.nan_to_num(mid_ranks_of_codes(numbers, np.array([0, numbers.shape[1]])) - 0.5)
    sizes = counts_of(labels, labels.max(initial=0) + 1)
    places = np.maximum(labels, 0) + sizes.shape[1] * np.arange(len(labels))[:, None]
    sums = np.bincount(places.ravel(), scores.ravel(), sizes.size).reshape(sizes.shape)
    squares = np.square(scores)
    totals = np.maximum(squares.sum(axis=1), _NO_VARIANCE)
    shares = (sums**2 / np.maximum(sizes, 1)).sum(axis=1) / totals

    n = np.maximum(sizes.sum(axis=1), 4.0)
    mean, variance = _moments_of_share(sizes, n, n * np.square(squares).sum(axis=1) / totals**2)
    # Rare levels lower the variance, but the largest ones set the tail.
    of_largest = 2 + 2 * _EXCESS_OF_RANKS / np.maximum(sizes.max(axis=1, initial=0), 1)
    least_scale = np.maximum(of_largest, _LEAST_SCALE) * np.maximum(1 - mean, _NO_END) / (n + 1)
    # Tied ranks come near a share of 1 more often than a beta law does, so its end moves away.
    end = 1 / np.maximum(1 - 2 * at_commonest, _NO_END)
    p_values = _Moments.of(mean, variance, least_scale).beta_tail(shares, end)
    return Tested(np.minimum(shares, 1), p_values)


def _moments_of_share(sizes: Ints, n: Floats, kurtosis: Floats) -> tuple[Floats, Floats]:
    """Return the share's mean and variance, given the scores' kurtosis (Box and Watson, 1962)."""
    k = np.count_nonzero(sizes, axis=1)
    reciprocals = ((sizes > 0) / np.maximum(sizes, 1)).sum(axis=1)
    if_normal = 2 * (k - 1) * (n - k)
    of_scores = (n - 1) * ((n + 1) * kurtosis - 3 * (n - 1)) / ((n - 2) * (n - 3))
    of_groups = (n + 1) * (n * reciprocals - k**2) - if_normal
    variance = (if_normal + of_scores * of_groups / n) / ((n + 1) * (n - 1) ** 2)
    return (k - 1) / (n - 1), variance


def tables_of(first: Ranks, second: Ranks) -> Ints:
    """Return `[pair, level of the first, level of the second]`, the numbers of rows."""
    height = first.max(initial=0) + 1
    width = second.max(initial=0) + 1
    cells = np.where((first < 0) | (second < 0), -1, first * width + second)
    return counts_of(cells, height * width).reshape(len(first), height, width)


def g_test(first: Ranks, second: Ranks) -> Tested:
    """The likelihood ratio G (Wilks, 1935).

    The share is the mutual information, over the smaller entropy. So it is 1 if either category
    can be told from the other.
    """
    tables = tables_of(first, second)
    rows = tables.sum(axis=2)
    columns = tables.sum(axis=1)
    n = rows.sum(axis=1)
    of_rows, of_columns, of_cells = (
        xlogy(n, n) - xlogy(counts, counts).reshape(len(n), -1).sum(axis=1)
        for counts in (rows, columns, tables)
    )
    information = np.maximum(of_rows + of_columns - of_cells, 0)
    shares = information / np.maximum(np.minimum(of_rows, of_columns), _NO_VARIANCE)

    mean, variance, jump = moments_of_g(rows, columns)
    law = _Moments.of(mean, variance, np.maximum(jump / 2, _LEAST_SCALE))
    p_values = law.gamma_tail(2 * information - jump / 2)
    return Tested(np.minimum(shares, 1), np.maximum(p_values, _chances_of(tables)))


def moments_of_g(rows: Ints, columns: Ints) -> tuple[Floats, Floats, Floats]:
    """Return G's mean, its variance, and the size of its jumps, from the tables' margins.

    G adds up a deviance for each cell, whose count is hypergeometric. That gives the mean. Each
    deviance is a line in the count, plus a rest. The lines' sum has an exact variance, and its
    third moment over the variance is the jump. The rests are nearly squares, so two of them are
    correlated about as the square of their counts' correlation. In sparse cells they jump too.
    """
    n = np.maximum(rows.sum(axis=1), 2)[:, None, None]
    down = rows[:, :, None] / n
    across = columns[:, None, :] / n
    margins = np.array(np.broadcast_arrays(rows[:, :, None], columns[:, None, :], n)).reshape(3, -1)
    _, examples, kinds = np.unique(crossed(*margins), return_index=True, return_inverse=True)
    of_kinds = _deviances(*margins[:, examples, None])
    means, slopes, rests = of_kinds[:, kinds].reshape(3, len(n), rows.shape[1], -1)

    slopes = slopes - (down * slopes).sum(axis=1, keepdims=True)
    slopes = slopes - (across * slopes).sum(axis=2, keepdims=True)
    weights = down * across * n**2 / (n - 1)
    neighbours = _spread(_spread(rests, down, axis=1), across, axis=2)
    variance = (weights * slopes**2 + rests * neighbours).sum(axis=(1, 2))
    third = (weights * slopes**3).sum(axis=(1, 2))
    of_sparse_cells = (rests**2 * (weights < 1)).sum(axis=(1, 2))
    jump = (np.maximum(third, 0) + _SECOND_ROW * of_sparse_cells) / np.maximum(
        variance, _NO_VARIANCE
    )
    return means.sum(axis=(1, 2)), variance, jump


def _deviances(row: Ints, column: Ints, n: Ints) -> Floats:
    """Return each cell's mean deviance, its slope on the count, and the deviation of the rest.

    The cells' margins and totals are `[cell, 1]`.
    """
    expected = row * column / n
    deviation = np.sqrt(expected * (1 - row / n) * (1 - column / n))
    counts = (expected.round() + _STEPS * np.ceil(deviation / _STEPS_A_DEVIATION)).astype(int)
    cells = np.array([counts, row - counts, column - counts, n - row - column + counts])
    is_possible = (cells >= 0).all(axis=0)
    logs = -log_factorials(int(n.max())).take(cells, mode="clip").sum(axis=0)
    logs = np.where(is_possible, logs, -np.inf)
    chances = np.exp(logs - logs.max(axis=-1, keepdims=True))
    chances /= chances.sum(axis=-1, keepdims=True)

    excess = counts - expected
    counts = np.maximum(counts, 0)
    deviances = 2 * (xlogy(counts, counts / np.maximum(expected, _NO_VARIANCE)) - excess)
    means = (chances * deviances).sum(axis=-1)
    variances = (chances * (deviances - means[..., None]) ** 2).sum(axis=-1)
    covariances = (chances * deviances * excess).sum(axis=-1)
    slopes = covariances / np.maximum((chances * excess**2).sum(axis=-1), _NO_VARIANCE)
    return np.array([means, slopes, np.sqrt(np.maximum(variances - slopes * covariances, 0))])


def _spread(rests: Floats, shares: Floats, axis: int) -> Floats:
    """Add to each the others along an axis, times the squared correlation of their counts.

    For two levels that is the product of their odds.
    """
    odds = shares / np.maximum(1 - shares, _NO_VARIANCE) * (shares < 1)
    return rests + odds * ((odds * rests).sum(axis=axis, keepdims=True) - odds * rests)


def _chances_of(tables: Ints) -> Floats:
    """Return the chance of each very table, which no p-value is below."""
    n = tables.sum(axis=(1, 2))
    logs = log_factorials(int(n.max()))
    margins = logs[tables.sum(axis=1)].sum(axis=1) + logs[tables.sum(axis=2)].sum(axis=1)
    return np.exp(np.minimum(margins - logs[n] - logs[tables].sum(axis=(1, 2)), 0))

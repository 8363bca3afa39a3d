"""The rank correlations of a few pairs of series at any lag, in level or in spread."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._data.ranking import chunks, mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices
from .shifting import rows_apart

LEVEL, SPREAD = 0, 1
COEFFICIENTS = ("rho", "spread")  # The name of each of those two.
_TINY = 1e-12


class Correlations(NamedTuple):
    """Arrays `[pair, lag]`: the coefficients, and their z-scores under independence."""

    values: Floats
    scores: Floats


class Correlogram:
    """A series' level is its centred rank in its group, and its spread is the square of that."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        groups = sample.group_of_rows
        ranks = mid_ranks_within(sample.values, sample.bounds) - 0.5
        spreads = less_group_means(ranks**2, groups).round(12)
        self._scores = np.nan_to_num([ranks, spreads])  # `[level or spread, variable, row]`
        squares = np.array([ranks, spreads]) ** 2
        group_means = [each - less_group_means(each, groups) for each in squares]
        self._variances = np.nan_to_num(group_means).clip(0)  # Those of a cell, and 0 at a gap.
        is_present = ~np.isnan(ranks)
        sizes = np.add.reduceat(is_present, sample.bounds[:-1], axis=1, dtype=int)
        self._others = np.maximum(np.repeat(sizes, np.diff(sample.bounds), axis=1) - 1, 1)

    def __call__(self, kinds: Indices, a: Indices, b: Indices, lags: range) -> Correlations:
        """Correlate each a with its b that many rows later, by `LEVEL` or by `SPREAD`."""
        found = np.empty((2, len(a), len(lags)))
        for k, lag in enumerate(lags):
            rows = rows_apart(self._sample, lag)
            for part in chunks(self._sample.values, len(a)):
                found[:, part, k] = self._at(kinds[part], a[part], b[part], *rows)
        return Correlations(*found)

    def _at(
        self, kinds: Indices, a: Indices, b: Indices, earlier: Indices, later: Indices
    ) -> Correlations:
        x = self._scores[kinds, a][:, earlier]
        y = self._scores[kinds, b][:, later]
        x_variances = self._variances[kinds, a][:, earlier]
        y_variances = self._variances[kinds, b][:, later]
        products = x * y

        # Two cells of one series that were centred together have a negative mean product.
        groups = self._sample.group_of_rows
        is_linked = (a == b)[:, None] & (groups[earlier] == groups[later]) & (y_variances > 0)
        expected = -(is_linked * x_variances / self._others[a][:, earlier]).sum(axis=1)

        # Rare values, or restless spells, make the products vary more than shuffles would.
        by_shuffles = (x_variances * y_variances).sum(axis=1)
        variances = np.maximum(by_shuffles, np.square(products).sum(axis=1))
        norms = (x * x * (y_variances > 0)).sum(axis=1) * (y * y * (x_variances > 0)).sum(axis=1)
        sums = products.sum(axis=1)
        return Correlations(
            sums / np.sqrt(norms + _TINY), (sums - expected) / np.sqrt(variances + _TINY)
        )

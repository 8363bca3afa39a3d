"""The ways in which a variable's scores may follow x, beyond the groups and the covariates."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed, less_group_means
from rankindep_cli._design.basis import families_of
from rankindep_cli._laws.ties.patterns import rounded_counts
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Floats, Ints

STEP = 0.2  # Numbers of rows that differ by less than this share have one law.

_REDUNDANT = 1e-6
_MOST_TURNS = 10  # So waves are found of up to about four cycles.
_ROWS_A_TURN = 3


class Contrasts(NamedTuple):
    """One way.

    Attributes:
        axes: `[contrast, row]`, orthonormal.
        sizes: Those of groups whose contrasts are as lopsided.
        is_smooth: Whether they are curves along x, which only resemble such groups.
    """

    axes: Floats
    sizes: Ints
    is_smooth: bool = False


class Rows:
    """A sample's rows, and the linear fit to their groups and covariates.

    Attributes:
        free: The degrees of freedom that the fit leaves.
    """

    def __init__(self, sample: Sample) -> None:
        assert sample.x is not None
        self._x = sample.x
        self._groups = crossed(sample.group_of_rows)
        self._axes = np.empty((0, sample.n))
        if sample.covariates:
            terms = [family.terms[: family.least.mean] for family in families_of(sample)]
            self._axes = self._new_axes(np.vstack(terms))
        self.free = max(sample.n - (self._groups.max() + 1) - len(self._axes), 1)

    def residuals(self, terms: Floats) -> Floats:
        terms = less_group_means(terms, self._groups)
        return np.asarray(terms - terms @ self._axes.T @ self._axes)

    def variances(self, scores: csr_array) -> Floats:
        """Return the variance of the residuals of each sparse variable."""
        rows = np.arange(len(self._groups))
        weights = np.bincount(self._groups)[self._groups] ** -0.5
        by_group = scores @ csr_array((weights, (rows, self._groups)))
        explained = (by_group**2).sum(axis=1) + np.square(scores @ self._axes.T).sum(axis=1)
        return np.asarray(np.maximum((scores**2).sum(axis=1) - explained, 0) / self.free)

    def ways(self, name: str, depths: Floats) -> list[Contrasts]:
        """Return what a coefficient looks for: groups, a trend, or a trend, a bend and waves."""
        kind = coefficient(name)
        present, sizes = np.unique(self._x.values, return_counts=True)
        if kind.compares_groups:
            return [Contrasts(self._new_axes(1.0 * (self._x.values == present[:, None])), sizes)]
        ranks = mid_ranks(self._x.values) - 0.5
        if kind.is_monotone or len(present) < 3:
            return [self._along(ranks, depths)]
        bend = ranks**2 - ranks * (ranks**3).sum() / (ranks**2).sum()
        ways = [self._along(ranks, depths), self._along(bend, depths)]
        turns = min(len(present) - 1, self.free // _ROWS_A_TURN, _MOST_TURNS)
        return ways if turns < 3 else [*ways, self._waves(ranks, turns)]

    def differences(self, levels: Floats) -> Floats:
        """Return `[level, row]`: the weights of the mean at each level of x, less the others'."""
        if not self._x.is_grouping:
            levels = levels[:1]
        residuals = self.residuals(1.0 * (self._x.values == levels[:, None]))
        return residuals / (np.square(residuals).sum(axis=1, keepdims=True) + _REDUNDANT)

    def _along(self, curve: Floats, depths: Floats) -> Contrasts:
        """A share q of ones among zeros has the squared skewness (1 - 2q)² / (q (1 - q)).

        A read falls in a row as often as that is deep, and then counts for one over the depth.
        """
        n = len(curve)
        axes = self._new_axes(curve[None])
        axes *= np.sign(axes @ curve)[:, None]
        by_rows = n * np.sum(axes**3) ** 2
        by_reads = depths.sum() * np.sum(axes**3 / depths**2) ** 2
        squared = max(by_rows, by_reads / max(np.sum(axes**2 / depths) ** 3, 1e-300))
        ones = max(round(n * (1 - np.sqrt(squared / (squared + 4))) / 2), 1)
        is_smooth = len(np.unique(axes.round(9))) > 2
        if is_smooth:
            ones = min(rounded_counts(n, STEP)[ones], n // 2)
        return Contrasts(axes, np.array([ones, n - ones]), is_smooth)

    def _waves(self, ranks: Floats, turns: int) -> Contrasts:
        """Return the cosines along x that make up to so many half turns."""
        axes = self._new_axes(np.cos(np.pi * np.outer(np.arange(turns) + 1, ranks + 0.5)))
        sizes = np.bincount(np.arange(len(ranks)) % (len(axes) + 1))
        return Contrasts(axes, sizes, is_smooth=True)

    def _new_axes(self, terms: Floats) -> Floats:
        _, lengths, axes = np.linalg.svd(self.residuals(terms), full_matrices=False)
        return np.asarray(axes[lengths > _REDUNDANT])

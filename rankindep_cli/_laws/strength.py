"""Intervals and tests for the size of tau or rho, in pairs that need not be independent.

Each takes the more cautious of two answers. One is Student's, on Fisher's scale, with the jackknife
variance. The other lets that variance grow on the way to the value in question, as a count's does,
since a sample may lack the few rows that would have shown it. The manual has the formulas.
"""

from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import unmade
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._pairs.kernels.jackknife import jackknife
from rankindep_cli._pairs.sparse import lazy_codes
from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from .distributions import normal_tail

LEAST_ROWS = 8  # Fewer say next to nothing of a variance.
# These were chosen by simulation, for the coverage and the tails in the manual.
_EXCESS = 3  # The jackknife overstates a variance as if there were so many fewer rows.
_LEAST_SHARE = 2 / 3  # Of the variance that a normal pair would have.
_FREEDOM = 0.8  # Degrees of freedom to a row.
_LEAST_FREEDOM = 20  # A strong pair's variance rests on few rows, but counts at least so many.
_STEP = 4 / 3  # What one odd row does to a perfect tie-ridden pair, times the rows that carry it.
_SKEW = 1 / 4  # The share of the variance's growth at tau = 0 that is allowed for.


class Estimates:
    """Pairs' coefficients, with all that says how sure they are. An undefined one is NaN.

    The kernel gives each one's value, its jackknife variance, its variance under shuffles, and its
    rows less its groups. Then come, for its more tied column, one over the effective number of rows
    and the share of couples that are tied. Last are the product of both columns' skewnesses over n,
    and the value's reach: the most that it can be when one column has more ties than the other.
    """

    def __init__(self, found: Floats) -> None:
        value, variance, self.null, rows, rarity, tied, skew, reach = self.found = found
        self.value = value = np.clip(value, -1, 1)
        floor = least_variance(value / reach, self.null)
        self.variance = np.maximum(variance * rows / (rows + _EXCESS), floor)
        rows = np.maximum(rows - 1, 1)
        freedom = np.maximum(rows * (1 - value**2) ** 2, np.minimum(rows, _LEAST_FREEDOM))
        self.freedom = _FREEDOM * freedom
        self.bend = np.sqrt(1 - tied / 2)  # Fisher's scale, which is flatter where ties abound.
        inward = _STEP * rarity * np.minimum(2 * tied, 1) * np.abs(value)
        inward = np.maximum(inward, self.null * (0.5 + 1.5 * tied + 8 / rows) / reach) * value
        self._growth = inward, _SKEW * skew * (1 - np.maximum(value * np.sign(skew), 0)) ** 2

    def growth(self, way: Floats | float) -> Floats:
        """Return how fast the variance grows as the true value lies further this way, 1 or -1."""
        inward, by_skew = self._growth
        return np.maximum(np.maximum(-way * inward, way * by_skew), 0)

    def on_scale(self, bend: Floats) -> tuple[Floats, Floats]:
        """Return the value and its variance as atanh(bend * value) / bend."""
        bent = np.clip(bend * self.value, -1 + 1e-12, 1 - 1e-12)
        return np.arctanh(bent) / bend, self.variance / (1 - bent**2) ** 2

    def interval(self, alpha: float) -> tuple[Floats, Floats]:
        z, (centre, variance) = -NormalDist().inv_cdf(alpha / 2), self.on_scale(self.bend)
        with np.errstate(over="ignore"):
            t = np.sqrt(self.freedom * np.expm1((z / _wallace(self.freedom)) ** 2 / self.freedom))
        ends = []
        for way in (-1, 1):
            bent = np.tanh(self.bend * (centre + way * np.fmin(t, 1e100) * np.sqrt(variance)))
            half = z * z * self.growth(way) / 2
            grown = way * self.value + half + np.sqrt(half**2 + z * z * self.variance)
            end = np.minimum(np.maximum(way * bent / self.bend, grown), 1)
            ends.append(way * np.ceil(1e6 * end) / 1e6)  # More digits only take time to write.
        return ends[0], ends[1]

    def p_beyond(self, threshold: float) -> Floats:
        """Return the p-value of the hypothesis that the true value is within ±threshold."""
        (centre, variance), p = self.on_scale(self.bend), np.zeros(len(self.value))
        for edge in (np.copysign(threshold, self.value), -np.copysign(threshold, self.value)):
            t = (centre - np.arctanh(self.bend * edge) / self.bend) / np.sqrt(variance + 1e-300)
            gap = self.value - edge
            z = _cautious(t, self.freedom, gap, self.variance, self.growth(-np.sign(gap)))
            p += normal_tail(np.nan_to_num(z * np.sign(gap) * np.sign(self.value)))
        return np.minimum(p, 1)

    def p_differs(self, other: Self) -> Floats:
        """Return the p-value of the hypothesis that the other, from other rows, has the same."""
        bend, gap = np.minimum(self.bend, other.bend), self.value - other.value
        (mine, v), (theirs, w) = self.on_scale(bend), other.on_scale(bend)
        v, w = v + 1e-100, w + 1e-100
        freedom = (v + w) ** 2 / (v**2 / self.freedom + w**2 / other.freedom)  # Welch's.
        share = self.null / (self.null + other.null)  # The less certain goes more of the way.
        growth = share * self.growth(-np.sign(gap)) + (1 - share) * other.growth(np.sign(gap))
        t = (mine - theirs) / np.sqrt(v + w)
        z = _cautious(t, freedom, gap, self.variance + other.variance, growth)
        return 2 * normal_tail(np.nan_to_num(z))


def least_variance(share: Floats, null: Floats) -> Floats:
    """Return the floor of the variance of a value that is this share of its reach."""
    return _LEAST_SHARE * null * (1 - share**2) ** 2


def _cautious(t: Floats, freedom: Floats, gap: Floats, variance: Floats, growth: Floats) -> Floats:
    """Return the lesser of two normal scores: Student's, and that of a growing variance."""
    squared = freedom * np.log1p(np.minimum(abs(t), 1e100) ** 2 / freedom)
    grown = abs(gap) / np.sqrt(variance + growth * abs(gap) + 1e-300)
    return np.minimum(_wallace(freedom) * np.sqrt(squared), grown)


def _wallace(freedom: Floats) -> Floats:
    """Student's t has about this times the normal score √(f log(1 + t² / f)) (Wallace, 1959)."""
    return (8 * freedom + 1) / (8 * freedom + 3)


class Estimator:
    """Ranks each variable when it is first needed. Two threads would write the same numbers."""

    def __init__(self, values: Floats, bounds: Ints) -> None:
        self._values, self.bounds = values, bounds
        self._codes, self._orders = np.zeros((2, *values.shape), np.int32)
        self._is_made = np.zeros(len(values), bool)

    def codes(self, variables: NDArray[np.integer]) -> Ranks:
        """Return the codes of all the variables, of which these are sure to be filled in."""
        starts = 2 * self.bounds[group_numbers(self.bounds)] + 1
        for some in unmade(variables, self._is_made, self._values):
            codes = self._codes[some] = lazy_codes(self._values, self.bounds)[some]
            keys = (codes + starts).astype(np.min_scalar_type(codes.max() + starts[-1]))
            self._orders[some] = keys.argsort(kind="stable")  # For small keys, a radix sort.
        if self._is_made.all():  # A cluster gets ranks, never values.
            self._values = self._codes
        return self._codes

    def __call__(
        self, a: NDArray[np.integer], b: NDArray[np.integer], is_rho: bool = False
    ) -> Estimates:
        if not len(a):  # Nothing need be compiled.
            return Estimates(np.empty((8, 0)))
        codes = self.codes(np.append(a, b))
        return Estimates(jackknife((codes, self._orders, self.bounds), a, b, is_rho))

"""Intervals and tests for the size of tau or rho, in pairs that need not be independent.

Each takes the more cautious of two answers. Let t be the coefficient and v its jackknife variance.

1. Student's. On Fisher's scale atanh(b t) / b, the coefficient has Student's law. The bend b is 1
   without ties, and less with them.
2. A growing variance. A sample may lack the few rows that would have shown its true variance. So
   a value at a distance d from t gets z = d / √(v + g d), as a share does in the interval of
   Wilson (1927). The growth g is larger where few rows carry the pair, or ties and skewness abound.

The questions are those of Bastian, Dette and Heiny (2024) and of Zhou, Han, Zhang and Liu (2019).
"""

from statistics import NormalDist
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import unmade
from rankindep_cli._data.strata import order_in_groups
from rankindep_cli._pairs.kernels.jackknife import jackknife
from rankindep_cli._pairs.kernels.row_sums import SortedColumns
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

_LARGEST_T = 1e100  # Its square is still a float.
_NEARLY_ONE = 1 - 1e-12  # Fisher's scale is finite up to here.
_MILLIONTHS = 1e6  # An interval is rounded outward to these. More digits only take time to write.


class Jackknifed(NamedTuple):
    """The rows of the kernel's result, each with one number for every pair.

    Attributes:
        value: The coefficient.
        variance: Its jackknife variance.
        null_variance: Its variance under shuffles.
        rows: The pair's rows, less its groups.
        rarity: One over the effective number of rows, in the pair's more tied column.
        tied: The share of couples of rows that are tied, in that column.
        skew: The product of both columns' skewnesses, over the number of rows.
        reach: The most that the value can be, when one column has more ties than the other.
    """

    value: Floats
    variance: Floats
    null_variance: Floats
    rows: Floats
    rarity: Floats
    tied: Floats
    skew: Floats
    reach: Floats


class Estimates:
    """Pairs' coefficients, with all that says how sure they are. An undefined one is NaN.

    Attributes:
        found: The kernel's `[field, pair]`, whose fields `Jackknifed` names.
        value: Each pair's coefficient.
        variance: Its variance v.
        null: Its variance under shuffles.
        rows: Its rows, less its groups.
        freedom: The degrees of freedom of its Student's law.
        bend: The b of its Fisher's scale.
    """

    def __init__(self, found: Floats) -> None:
        pairs = Jackknifed(*found)
        self.found = found
        self.value = np.clip(pairs.value, -1, 1)
        self.null = pairs.null_variance
        self.rows = pairs.rows
        self.bend = np.sqrt(1 - pairs.tied / 2)

        unbiased = pairs.variance * pairs.rows / (pairs.rows + _EXCESS)
        self.variance = np.maximum(unbiased, least_variance(self.value / pairs.reach, self.null))

        rows = np.maximum(pairs.rows - 1, 1)
        telling_rows = rows * (1 - self.value**2) ** 2
        self.freedom = _FREEDOM * np.maximum(telling_rows, np.minimum(rows, _LEAST_FREEDOM))

        by_odd_rows = _STEP * pairs.rarity * np.minimum(2 * pairs.tied, 1) * np.abs(self.value)
        by_null = self.null * (0.5 + 1.5 * pairs.tied + 8 / rows) / pairs.reach
        self._growth_inward = np.maximum(by_odd_rows, by_null) * self.value
        along_skew = np.maximum(self.value * np.sign(pairs.skew), 0)
        self._growth_by_skew = _SKEW * pairs.skew * (1 - along_skew) ** 2

    def growth(self, way: Floats | float) -> Floats:
        """Return g: how fast the variance grows as the true value lies higher (1) or lower (-1)."""
        return np.maximum(np.maximum(-way * self._growth_inward, way * self._growth_by_skew), 0)

    def on_scale(self, bend: Floats) -> tuple[Floats, Floats]:
        """Return the value and its variance on Fisher's scale, atanh(bend * value) / bend."""
        bent = np.clip(bend * self.value, -_NEARLY_ONE, _NEARLY_ONE)
        return np.arctanh(bent) / bend, self.variance / (1 - bent**2) ** 2

    def interval(self, alpha: float) -> tuple[Floats, Floats]:
        """Return the lower and upper ends of intervals that miss with chance `alpha`."""
        z = -NormalDist().inv_cdf(alpha / 2)
        return self._end(z, -1), self._end(z, 1)

    def _end(self, z: float, way: int) -> Floats:
        """Return the true value, above (1) or below (-1) the estimate, whose normal score is z."""
        centre, variance = self.on_scale(self.bend)
        on_scale = centre + way * _student_quantile(z, self.freedom) * np.sqrt(variance)
        by_student = way * np.tanh(self.bend * on_scale) / self.bend

        half = z * z * self.growth(way) / 2  # The distance d solves d² = z² (v + g d).
        by_growth = way * self.value + half + np.sqrt(half**2 + z * z * self.variance)

        outward = np.minimum(np.maximum(by_student, by_growth), 1)
        return way * np.ceil(_MILLIONTHS * outward) / _MILLIONTHS

    def p_beyond(self, threshold: float) -> Floats:
        """Return the p-value of the hypothesis that the true value is within ±threshold."""
        centre, variance = self.on_scale(self.bend)
        nearer_edge = np.copysign(threshold, self.value)
        p = np.zeros(len(self.value))
        for edge in (nearer_edge, -nearer_edge):
            t = (centre - np.arctanh(self.bend * edge) / self.bend) / np.sqrt(variance + 1e-300)
            gap = self.value - edge
            z = _cautious_score(t, self.freedom, gap, self.variance, self.growth(-np.sign(gap)))
            p += normal_tail(np.nan_to_num(z * np.sign(gap) * np.sign(self.value)))
        return np.minimum(p, 1)

    def p_differs(self, other: Self) -> Floats:
        """Return the p-value of the hypothesis that the other, from other rows, has the same.

        With variances v and w, and f and h degrees of freedom, the difference has
        (v + w)² / (v² / f + w² / h) of them (Welch, 1947). Its variance is at least the pooled one,
        since a small group may lack the rows that would show its own.
        """
        bend = np.minimum(self.bend, other.bend)
        mine, v = self.on_scale(bend)
        theirs, w = other.on_scale(bend)
        v = v + 1e-100  # A perfect pair has no variance.
        w = w + 1e-100
        t = (mine - theirs) / np.sqrt(np.maximum(v + w, self._pooled(v, other, w)))
        freedom = (v + w) ** 2 / (v**2 / self.freedom + w**2 / other.freedom)

        gap = self.value - other.value
        # The less certain goes more of the way.
        share = self.null / np.maximum(self.null + other.null, 1e-300)
        growth = share * self.growth(-np.sign(gap)) + (1 - share) * other.growth(np.sign(gap))
        pooled = self._pooled(self.variance, other, other.variance)
        variance = np.maximum(self.variance + other.variance, pooled)
        return 2 * normal_tail(np.nan_to_num(_cautious_score(t, freedom, gap, variance, growth)))

    def _pooled(self, mine: Floats, other: Self, theirs: Floats) -> Floats:
        """Return a difference's variance if a row of either group adds as much to its group's."""
        ratio = np.maximum(self.rows, 1) / np.maximum(other.rows, 1)
        return mine * ratio + theirs / ratio


def least_variance(share: Floats, null: Floats) -> Floats:
    """Return the floor of a coefficient's variance.

    Args:
        share: The coefficient, over the most that it could be.
        null: Its variance under shuffles.
    """
    return _LEAST_SHARE * null * (1 - share**2) ** 2


def _cautious_score(
    t: Floats, freedom: Floats, gap: Floats, variance: Floats, growth: Floats
) -> Floats:
    """Return the lesser of two normal scores: that of Student's t, and |gap| / √(v + g |gap|)."""
    by_growth = np.abs(gap) / np.sqrt(variance + growth * np.abs(gap) + 1e-300)
    return np.minimum(_student_score(t, freedom), by_growth)


def _student_score(t: Floats, freedom: Floats) -> Floats:
    """Return about the normal score of |t|: (8f + 1) / (8f + 3) √(f log(1 + t² / f)).

    The approximation is that of Wallace (1959), for f degrees of freedom.
    """
    size = np.minimum(np.abs(t), _LARGEST_T)
    return _wallace_factor(freedom) * np.sqrt(freedom * np.log1p(size**2 / freedom))


def _student_quantile(z: float, freedom: Floats) -> Floats:
    """Return the t whose `_student_score` is z."""
    with np.errstate(over="ignore"):
        t = np.sqrt(freedom * np.expm1((z / _wallace_factor(freedom)) ** 2 / freedom))
    return np.fmin(t, _LARGEST_T)


def _wallace_factor(freedom: Floats) -> Floats:
    return (8 * freedom + 1) / (8 * freedom + 3)


class Estimator:
    """Gives the `Estimates` of any pairs, and ranks each variable when it is first needed.

    Threads may share one: two that rank the same variable write the same numbers.

    Args:
        values: `[variable, row]`, with NaN at a gap.
        bounds: Where each group of rows starts, and the last one ends.
    """

    def __init__(self, values: Floats, bounds: Ints) -> None:
        self.bounds = bounds
        self._values: Floats | None = values  # None once every variable is ranked.
        self._codes = np.zeros(values.shape, np.int32)
        self._orders = np.zeros(values.shape, np.int32)  # The rows, by group and then by code.
        self._is_made = np.zeros(len(values), bool)

    def codes(self, variables: NDArray[np.integer]) -> Ranks:
        """Return the codes of all the variables, of which these are sure to be filled in."""
        values = self._values  # Read once, since another thread may drop them at any moment.
        if values is None:
            return self._codes
        for some in unmade(variables, self._is_made, values):
            codes = lazy_codes(values, self.bounds)[some]
            self._codes[some] = codes
            self._orders[some] = order_in_groups(codes, self.bounds)
        if self._is_made.all():  # A cluster gets ranks, never values.
            self._values = None
        return self._codes

    def __call__(
        self, a: NDArray[np.integer], b: NDArray[np.integer], is_rho: bool = False
    ) -> Estimates:
        """Return tau-b, or else rho, of each variable in `a` with the one beside it in `b`."""
        if not len(a):
            return Estimates(np.empty((len(Jackknifed._fields), 0)))
        codes = self.codes(np.append(a, b))
        return Estimates(jackknife(SortedColumns(codes, self._orders, self.bounds), a, b, is_rho))

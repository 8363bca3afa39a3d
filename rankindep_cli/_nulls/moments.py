"""The null variance, skewness and correlations of sums over all pairs.

Any two pairs' coefficients are independent, so a sum's variance is that of one term times their
number. Of three terms, only the same pair thrice and the sides of a triangle add to the skewness.
"""

from dataclasses import replace
from functools import cached_property, lru_cache
from math import ceil, comb, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._measures.measure import score_tile
from rankindep_cli._measures.ranks import RankMeasure
from rankindep_cli._measures.scan import Scan
from rankindep_cli._pairs.coefficients import aggregate_name, coefficient, null_variance, sum_only
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.remembering import remembered
from .draws import Experiment, ShuffledColumns
from .terms import Term

# What has no formula is estimated from a pilot: null data of at most this size.
_PILOT_COLUMNS = 512
_PILOT_N = 64
_SHUFFLED_COLUMNS = 256
_SHUFFLED_CELLS = 1 << 24
_SHUFFLED_PRICE = 1e9
_LEAST_PAIRS = 2000
_LEAST_THINNED_PAIRS = 20_000
_WIDE_ENOUGH = 64  # Columns.
_WHOLE_SHUFFLES = 16


class ThirdMoments(NamedTuple):
    """E[f₁₂³] and E[f₁₂ f₂₃ f₁₃], for standardised terms f."""

    single: float
    triangle: float


class Moments:
    """Of sums over the pairs of p columns of n free ranks."""

    def __init__(self, n: int, p: int) -> None:
        self.n = n
        self.p = p

    def variance(self, term: Term) -> float:
        """Return the variance of one term."""
        return term.variance(self.n)

    def score(self, term: Term, sums: Floats) -> Floats:
        """Return the z-scores of these sums."""
        pairs = comb(self.p, 2)
        deviation = sqrt(pairs * self.variance(term)) or np.inf  # Rho-hat² is 1 at n = 3.
        return (sums - pairs * term.mean(self.n)) / deviation

    def skewness(self, term: Term) -> float:
        """Return the skewness of the sum. The triangles' share does not fade as p grows."""
        moments = self._third_moments(term)
        pairs = comb(self.p, 2)
        third = pairs * moments.single + 6 * comb(self.p, 3) * moments.triangle
        return third / (pairs * sqrt(pairs))

    def correlation(self, one: Term, other: Term) -> float:
        """Return the correlation of two sums, which is that of their terms."""
        return _free_pilot(min(self.n, _PILOT_N)).correlation(one, other)

    def _third_moments(self, term: Term) -> ThirdMoments:
        pilot_n = min(self.n, _PILOT_N)
        moments = _free_pilot(pilot_n).third_moments(term)
        # A triangle's moment is one over the root of the number of directions that the terms span:
        # n for a signed correlation, and n² for anything that behaves like its square.
        is_signed = not term.is_square and coefficient(term.coefficient).two_sided
        fading = ((pilot_n - 1) / (self.n - 1)) ** (0.5 if is_signed else 1)
        return ThirdMoments(moments.single, moments.triangle * fading)


class ShuffledMoments(Moments):
    """The same with ties kept, from shuffles of some of the observed columns.

    Args:
        scan: The observed data.
        thinned: If they are very tall, the same in some of their rows. Those are shuffled instead.
    """

    def __init__(self, scan: Scan, thinned: Scan | None = None) -> None:
        super().__init__(scan.prices.n, scan.pairs.p)
        self._scan = scan
        self._thinned = thinned

    def variance(self, term: Term) -> float:
        kind = coefficient(term.coefficient)
        if kind.own_law and (term.is_square or kind.is_quadratic):
            name = term.coefficient
            shrinking = null_variance(name, self.n) / null_variance(name, self._shuffled.prices.n)
            return self._pilot.variance(term) * shrinking ** (2 if term.is_square else 1)
        return super().variance(term)

    def score(self, term: Term, sums: Floats) -> Floats:
        """No formula has the mean of a squared tau* or D with ties. A few shuffles tell it."""
        if not (term.is_square and coefficient(term.coefficient).is_quadratic):
            return super().score(term, sums)
        mean = self._mean_of_squares(term.coefficient)
        variance = comb(self.p, 2) * self.variance(term) * (1 + 1 / _WHOLE_SHUFFLES)
        return (sums - mean) / (sqrt(variance) or np.inf)

    @remembered
    def _mean_of_squares(self, name: str) -> float:
        scan = replace(self._scan.only([name]), level=0)
        draws = Experiment(ShuffledColumns(scan), seed=1).draw(range(_WHOLE_SHUFFLES))
        return float(draws[aggregate_name("sumsq", name)].mean())

    def correlation(self, one: Term, other: Term) -> float:
        return self._pilot.correlation(one, other)

    def _third_moments(self, term: Term) -> ThirdMoments:
        if coefficient(term.coefficient).own_law:
            return self._pilot.third_moments(term)
        return super()._third_moments(term)

    @property
    def _shuffled(self) -> Scan:
        return self._thinned or self._scan

    @cached_property
    def _pilot(self) -> "_Pilot":
        scan = self._shuffled
        most = min(self.p, _SHUFFLED_COLUMNS)
        affordable = _SHUFFLED_PRICE / self._scan.prices.pair(["tau", "tau-star"], most)
        least = _LEAST_THINNED_PAIRS if self._thinned else _LEAST_PAIRS
        pairs = int(np.clip(affordable, least, _PILOT_COLUMNS**2))
        p = min(most, int(sqrt(pairs)))
        shuffles = max(1, min(pairs // p**2, _SHUFFLED_CELLS // (p * scan.prices.n)))
        # A few columns would leave most of a kernel's vectors idle, so copies stand beside them.
        copies = int(np.clip(_WIDE_ENOUGH // p, 1, sqrt(shuffles)))
        chosen = np.linspace(0, self.p - 1, p).astype(int)
        columns = scan.columns.some(np.tile(chosen, copies))
        some = replace(scan, columns=columns, pairs=Triangle(p * copies))
        draws = ceil(shuffles / copies**2)
        return _Pilot(ShuffledColumns(some).draw(1, range(draws)), copies)


class _Pilot:
    """Every pair's term in some null draws. Estimates are rounded, since BLAS's last bits vary."""

    def __init__(self, scan: Scan, copies: int = 1) -> None:
        """Take columns that come so many times over. Two copies of one make no pair."""
        self._scan = scan
        self._copies = copies
        originals = np.arange(scan.pairs.p) % (scan.pairs.p // copies)
        self._is_pair = originals[:, None] != originals

    @remembered
    def variance(self, term: Term) -> float:
        return float(f"{self._mean(self._centred(term) ** 2):.9g}")

    @remembered
    def correlation(self, one: Term, other: Term) -> float:
        return round(self._mean(self._standard(one) * self._standard(other)), 6)

    @remembered
    def third_moments(self, term: Term) -> ThirdMoments:
        terms = self._standard(term)
        triangle = self._mean(terms @ terms * terms) / max(self._scan.pairs.p - 2 * self._copies, 1)
        return ThirdMoments(round(self._mean(terms**3), 6), round(triangle, 6))

    def _mean(self, matrices: Floats) -> float:
        """Return the mean over the pairs."""
        return float(matrices.sum() / (len(matrices) * self._is_pair.sum()))

    def _standard(self, term: Term) -> Floats:
        terms = self._centred(term)
        return terms / (sqrt(self._mean(terms**2)) or 1)

    def _centred(self, term: Term) -> Floats:
        """Return the terms less their mean, with 0 where there is no pair, or it has none."""
        matrices = self._matrices(term.coefficient)
        terms = matrices**2 if term.is_square else matrices
        centred = np.nan_to_num(terms - term.mean(self._scan.columns.n))
        return centred * self._is_pair

    @remembered
    def _matrices(self, name: str) -> Floats:
        """Return what is added up, `[draw, column, column]`, with NaN where a pair has none."""
        columns = self._scan.columns
        measures = self._scan.measures
        measure = measures.get(name) or measures.get(sum_only(name)) or RankMeasure(name, columns.n)
        tile = Tile(columns, columns, widths=np.arange(columns.p) + 1, level=0)
        tile = replace(tile, wanted=tile.counted())  # So even a cheap sum has each pair's term.
        scores = score_tile({name: measure}, tile)[name]
        assert scores.term is not None
        plane = scores.term
        if scores.is_undefined is not None:
            plane = np.where(scores.is_undefined, np.nan, plane)
        lower = np.tril(plane[:, :, : columns.p], -1)
        return lower + lower.swapaxes(1, 2)


@lru_cache(maxsize=2)
def _free_pilot(n: int) -> _Pilot:
    return _Pilot(Scan.of_ranks(null_ranks(0, n, _PILOT_COLUMNS, range(1)), names=()))

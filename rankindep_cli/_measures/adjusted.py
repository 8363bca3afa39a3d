"""Xi, D, R and tau* where the rows are in groups, or have covariates. Nothing in it is random.

A fine variable's adjusted values can be ranked like any others. A coarse one's cannot: its equal
values would fall in the order of the groups or the covariates, and two such variables would look
related. Those pairs go by the coefficient's leading terms.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import pi, sqrt

import numpy as np

from rankindep_cli._data.ranking import codes_of, mid_ranks_of_codes
from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, coefficient, shrunk_chi_squares
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.quadratic import quadratic_values
from rankindep_cli._runtime.arrays import Floats, Mask, Ranks
from .bends import SPREAD, TRENDS, X_BENDS_ALONG_Y, Y_BENDS_ALONG_X, Contrasts
from .best_of import BestOf
from .measure import Measure, Scores, normal_score, score_tile

# A weak dependence's coefficient is a sum of squared correlations, with these weights first.
QUADRATIC_TERMS = {TRENDS: 1, Y_BENDS_ALONG_X: 1 / 4, X_BENDS_ALONG_Y: 1 / 4, SPREAD: 1 / 16}
XI_TERMS = {TRENDS: 1, Y_BENDS_ALONG_X: 1, X_BENDS_ALONG_Y: 1 / 4, SPREAD: 1 / 4}


def pooled(side: Columns) -> Columns:
    """Return each cell's mid-rank within its group, ranked over all the rows as one group.

    Equal ones, which most groups have, are in the order of `side.ranks`. That also places the gaps.
    """
    shares = mid_ranks_of_codes(side.codes.reshape(-1, side.n), side.bounds)
    lots = side.ranks.reshape(shares.shape)
    order = np.lexsort([lots, np.where(np.isnan(shares), (lots + 0.5) / side.n, shares)])
    ranks = np.empty(order.shape, np.int32)
    np.put_along_axis(ranks, order, np.arange(side.n), axis=1)
    shape = side.codes.shape
    return _one_group(side, ranks.reshape(shape), codes_of(shares).reshape(shape))


@dataclass(frozen=True, eq=False)
class ResidualRanks:
    """The ranks `[variable, row]` of the residuals, of which only the fine variables' are used."""

    ranks: Ranks
    is_coarse: Mask

    def columns(self, side: Columns) -> Columns:
        """A coarse variable gets any permutation, since a kernel needs one."""
        assert side.cells is not None
        any_order = np.arange(side.n, dtype=np.int32)
        is_coarse = self.is_coarse[side.variables, None]
        ranks = np.where(is_coarse, any_order, self.ranks.take(side.cells))
        return _one_group(side, ranks, ranks)


def _one_group(side: Columns, ranks: Ranks, codes: Ranks) -> Columns:
    return replace(side, ranks=ranks, codes=codes, bounds=np.array([0, side.n]))


@dataclass(frozen=True, eq=False)
class AdjustedMeasure(Measure):
    """Another measure, taken of the adjusted values.

    Attributes:
        adjust: Gives their columns.
        lost: The rows that adjusting uses up. Ranks are as alike as if there were so many fewer.
    """

    measure: Measure
    adjust: Callable[[Columns], Columns]
    lost: int

    def score(self, tile: Tile) -> Scores:
        adjusted = replace(tile, xs=tile.xs.prepared(self.adjust), ys=tile.ys.prepared(self.adjust))
        scores = score_tile({self.name: self.measure}, adjusted)[self.name]
        kept = max(1 - self.lost / self.n, 0)
        term = None
        if scores.term is not None:
            term = shrunk_chi_squares(scores.term, self.name, self.n, kept)
        return replace(scores, strength=scores.strength * sqrt(kept), term=term)


@dataclass(frozen=True, eq=False)
class LeadingTerms(Measure):
    """The best of a pair's trend and bends, which share the level as they weigh in the coefficient.

    Attributes:
        parts: Their measures.
        is_fitted: Whether those go by a fit. The value is then the sum of these terms alone.
    """

    parts: Mapping[Contrasts, Measure]
    is_fitted: bool

    def score(self, tile: Tile) -> Scores:
        level = 0 if self.name in CHEAP_SUMS else tile.level
        scores = {key: part.score(replace(tile, level=level)) for key, part in self.parts.items()}
        strength = self._strengths(scores, level) if level else np.zeros(tile.shape)
        return Scores(strength, partial(self._values, tile, scores), self._terms(scores))

    def _strengths(self, scores: Mapping[Contrasts, Scores], level: float) -> Floats:
        """A pair of which no part reaches the level has a strength of 0."""
        units = {key: part.unit for key, part in self.parts.items()}
        reach = [scores[key].strength >= normal_score(level) * units[key] for key in scores]
        passing = np.flatnonzero(np.any(reach, axis=0))
        z = {key: scores[key].strength.take(passing) / units[key] for key in scores}
        best = BestOf(self._weights).best({key: 2 * normal_tail(z[key]) for key in z})
        strength = np.zeros(scores[TRENDS].strength.shape)
        strength.put(passing, scores_of(best.p) * self.unit)
        return strength

    @property
    def _weights(self) -> Mapping[Contrasts, float]:
        return QUADRATIC_TERMS if coefficient(self.name).is_quadratic else XI_TERMS

    def _terms(self, scores: Mapping[Contrasts, Scores]) -> Floats:
        """Return the weighted sum of each z² less 1, whose mean is 0."""
        scale = self.unit / sqrt(2 * sum(weight**2 for weight in self._weights.values()))
        total = np.full(scores[TRENDS].strength.shape, -scale * sum(self._weights.values()))
        for key, each in scores.items():
            assert each.term is not None
            weight = scale * self._weights[key]
            squares = np.square(each.term)
            squares *= weight / self.parts[key].unit ** 2
            total += squares
            if each.is_undefined is not None:  # Its z² counts at its mean.
                total[each.is_undefined] += weight
        return total

    def _values(self, tile: Tile, scores: Mapping[Contrasts, Scores], wanted: Mask) -> Floats:
        """Groups have the coefficient itself, unless they are too small for it."""
        kind = coefficient(self.name)
        correlations = {key: each.value(wanted) for key, each in scores.items()}
        total = correlations.pop(TRENDS) ** 2
        for key, correlation in correlations.items():
            total += self._weights[key] * np.nan_to_num(correlation) ** 2
        if not kind.is_quadratic:
            return total * (6 / pi**2)
        total *= kind.limit_scale / pi**4
        if self.is_fitted:
            return total
        published = quadratic_values(tile, self.name, wanted)
        return np.where(np.isnan(published), total, published)

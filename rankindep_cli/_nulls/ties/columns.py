"""Columns whose pairs each have their own null law, given both columns' ties.

A pair's term in a sum is its z-score. Its strength is the normal score of its own p-value. Both
are put on the scale of the coefficient without ties, by its standard deviation there.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import comb, exp, lgamma, sqrt
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._laws.distributions import NormalTail
from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._laws.ties.patterns import Rounding, column_keys
from rankindep_cli._pairs import coefficients
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.compute import Planes, pair_cost
from rankindep_cli._pairs.kernels.reduce import standardise
from rankindep_cli._pairs.kernels.tied.margins import Margins, margins
from rankindep_cli._pairs.kernels.tied_kendall import tied_kendall_cost
from rankindep_cli._pairs.pair_sets import PairSet, Rectangle, Tile, tile_width
from rankindep_cli._pairs.scanning import STRENGTH, UNDEFINED, Aggregates
from rankindep_cli._pairs.ties import Numerators, TiedColumns
from rankindep_cli._runtime.arrays import Floats, Ints

_STEPS = (0.0, 0.06, 0.15, 0.3, 0.5)  # Ever coarser roundings of the patterns.
_MOST_LAWS = 1200
_VARIANTS_BY_GAPS = 30  # Other columns' gaps cut each pattern down in many ways.
_COUNTING = 5e7  # Steps of exact counting, shared among the laws.
_EFFORTS = (30_000, 200_000, 1_000_000, 8_000_000)
_SAMPLED_CELLS = 1 << 21
_MARGIN = 0.93  # The share of the level's normal score from which a pair is looked up.
_NUMERATORS = "{} numerators"


@dataclass(frozen=True, eq=False)
class OwnLawColumns(TiedColumns):
    """Columns with a plane of strengths, which are exact for the p-values up to `level`."""

    level: float

    @cached_property
    def floor(self) -> float:
        """The normal score of the level."""
        return -NormalDist().inv_cdf(min(self.level, 1) / 2)

    def has_own_laws(self, names: Collection[str]) -> bool:
        return any(coefficient(name).own_law for name in names)

    def down_to(self, level: float) -> Self:
        return replace(self, level=max(level, self.level))

    def largest(self, name: str) -> float:
        if not coefficient(name).own_law:
            return super().largest(name)
        log_orders = sum(lgamma(size + 1) for size in np.diff(self.bounds).tolist())
        return -NormalDist().inv_cdf(exp(-min(log_orders, 40))) * sqrt(null_variance(name, self.n))


@dataclass(frozen=True, eq=False)
class CorrelationColumns(OwnLawColumns):
    """Tau and rho. A pair too weak to reach the level is not looked up, and keeps its z.

    `levels`, `common` and `gaps` describe typical columns, for the cost of a pair: their numbers
    of levels, the share of rows at their commonest value, and their number of gaps. `laws`
    has rho's under True, and tau's under False. Only the first `testable` can reach the level.
    """

    laws: dict[bool, OwnLaws]
    levels: Ints
    common: float
    gaps: float
    testable: float = field(default=np.inf, kw_only=True)

    @classmethod
    def of(cls, columns: TiedColumns, pairs: PairSet) -> Self:
        """Choose how finely to tell patterns apart, so that the laws needed stay affordable."""
        bounds, n = columns.bounds, columns.n
        sides = np.split(np.arange(pairs.p), [pairs.first] if isinstance(pairs, Rectangle) else [])
        chosen = (side[:: max(1, len(side) * n // _SAMPLED_CELLS)] for side in sides)
        samples = [columns.codes[0, each] for each in chosen]
        tallied = [margins(sample[None], bounds, False) for sample in samples]
        gaps = max(float((sample < 0).sum(axis=1).mean()) for sample in samples)
        for step in _STEPS[1:] if gaps else _STEPS[:-1]:
            rounding = Rounding.of(n, step)
            kinds = [_kinds(*each, bounds, rounding) for each in zip(tallied, sides, strict=True)]
            laws = kinds[0] * kinds[1] if len(kinds) > 1 else comb(kinds[0] + 1, 2)
            laws *= _VARIANTS_BY_GAPS if gaps else 1
            if laws <= _MOST_LAWS:
                break
        effort = max(e for e in _EFFORTS if e == _EFFORTS[0] or e * laws <= _COUNTING)
        # Few pairs' own p-values can matter, unless dependence among them leaves few real tests.
        level = (3 if pairs.are_independent else 100) / pairs.count
        sample = samples[0][:: max(1, len(samples[0]) // 64)]
        return cls(
            *(columns.ranks, columns.codes, bounds),
            laws={is_rho: OwnLaws(is_rho, bounds, step, effort) for is_rho in (False, True)},
            level=level,
            levels=sample.max(axis=1) + 1,
            common=float(np.mean([np.bincount(row + 1).max() for row in sample]) / n),
            gaps=gaps,
        )

    def in_place_of_untied(self, table: Aggregates) -> Aggregates:
        table = dict(table)
        for name, kind in coefficients.COEFFICIENTS.items():
            column = coefficients.aggregate_name("max", name)
            if kind.own_law == name and column in table:
                deviation, laws = sqrt(null_variance(name, self.n)), self.laws[kind.is_linear]
                table[column] = laws.untied_scores(table[column] / deviation) * deviation
        return table

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        bases = {name: coefficient(name).own_law for name in names}
        others = [name for name in names if not bases[name]]
        planes = Columns.planes(self, tile, others) if others else {}
        for base in sorted({base for base in bases.values() if base}):
            is_rho = coefficient(base).is_linear
            found = planes[_NUMERATORS.format(base)] = self.numerators(tile, is_rho)
            for name in (name for name in names if bases[name] == base):
                deviation = sqrt(null_variance(name, self.n))
                z = planes[name] = np.empty(found.sums.shape)
                scores, is_whole = self.own_scores(found, tile, is_rho, deviation, z)
                planes[STRENGTH.format(name)] = scores
                if not is_whole:
                    planes[UNDEFINED.format(name)] = np.where(found.variances > 0, 0, deviation)
        return planes

    def own_scores(
        self, found: Numerators, tile: Tile, is_rho: bool, scale: float, z: Floats | None = None
    ) -> tuple[Floats, bool]:
        """Return `scale` times the normal scores, and whether every pair has one. Fill in any z."""
        # A law is lighter than the normal one as z nears the end of its support, whose square
        # is at least this share of either column's norm.
        share = 3.0 if is_rho else 2 / int(np.diff(self.bounds).max())
        share = share if tile.x < self.testable else 1e6  # Only a z that would mislead is replaced.
        scores, rule = np.empty(found.sums.shape), (_MARGIN * self.floor, share, scale)
        places, is_whole = standardise(
            found[:4], tile.widths, rule, scores if z is None else z, scores
        )
        self.laws[is_rho].rescore(found, scores, places, scale)
        return scores, is_whole

    def terms(self, tile: Tile, name: str) -> Floats:
        if not (base := coefficient(name).own_law):
            return super().terms(tile, name)
        found = self.numerators(tile, coefficient(base).is_linear)
        variances = np.where(found.variances > 0, found.variances, np.nan)
        return found.sums * np.sqrt(null_variance(name, self.n) / variances)

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        if found := planes.get(_NUMERATORS.format(name)):
            return found.coefficients()
        return super().values(tile, planes, name)

    def pair_cost(self, names: Collection[str], p: int) -> float:
        kinds = {
            coefficient(base).is_linear for name in names if (base := coefficient(name).own_law)
        }
        others = [name for name in names if not coefficient(name).own_law]
        n, side, groups = self.n, min(p - 1, tile_width(self.n, True)), len(self.bounds) - 1
        # The constant is mostly Python's work, which a second thread does not halve.
        each = 30 + 0.1 * groups + (6 * n + 40 * groups) / side
        if self.gaps:
            each += 25 * groups + 1.5 * float(self.levels.mean()) + 3 * self.gaps
        cost = len(kinds) * each
        if False in kinds:
            cost += tied_kendall_cost(n, self.levels, side, 1 - self.common, groups)
        if True in kinds:
            cost += n if self.gaps else 2 * pair_cost(["rho"], n, side, side)
        return cost * (1 + side / p) + (Columns.pair_cost(self, others, p) if others else 0)


def _kinds(sample: Margins, every: NDArray, bounds: Ints, rounding: Rounding) -> int:
    """Estimate how many patterns there are. If most of the sample differ, so do the rest."""
    kinds, seen = len(np.unique(column_keys(sample, bounds, rounding))), sample.codes.shape[1]
    return kinds * len(every) // seen if 2 * kinds > seen else kinds


@cache
def score_tail(name: str, n: int) -> NormalTail:
    """Return the null law of a strength that is a normal score."""
    return NormalTail.of(sqrt(null_variance(name, n)))

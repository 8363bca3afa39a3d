"""Tau and rho with ties, gaps and groups kept. Each pair is judged by its own null law."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import comb
from typing import NamedTuple

import numpy as np

from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._laws.ties.patterns import Rounding, column_keys
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.kernels.reduce import standardise
from rankindep_cli._pairs.kernels.tied.margins import Margins, bend_codes
from rankindep_cli._pairs.pair_sets import PairSet, Rectangle
from rankindep_cli._pairs.ties import Numerators, numerators, side_margins, tied_values
from rankindep_cli._runtime.arrays import Floats, Ints
from .bends import TRENDS, Contrast, Contrasts
from .measure import Measure, Scores, normal_score

_MARGIN = 0.93  # The share of the level's normal score from which a pair's law is looked up.
_STEPS = (0.0, 0.06, 0.15, 0.3, 0.5)  # Ever coarser roundings of a column's pattern of ties.
_MOST_LAWS = 1200  # More would take longer to find than the pairs take to measure.
_VARIANTS_BY_GAPS = 30  # Other columns' gaps cut each pattern down in about so many ways.
_COUNTING = 5e7  # The steps of exact counting that all the laws share.
_EFFORTS = (30_000, 200_000, 1_000_000, 8_000_000)  # The steps that one law may get.
_SAMPLED_CELLS = 1 << 21


@dataclass(frozen=True, eq=False)
class TieMeasure(Measure):
    """A pair's term is its z-score. A pair too weak to reach the level keeps that as its strength.

    Attributes:
        laws: Those of the numerator of tau, or of rho.
        contrasts: Whether each side counts by its trend or by its bend.
    """

    laws: OwnLaws
    contrasts: Contrasts = TRENDS

    def score(self, tile: Tile) -> Scores:
        xs = _by_contrast(tile.xs, self.contrasts.x)
        ys = _by_contrast(tile.ys, self.contrasts.y)
        found = numerators(replace(tile, xs=xs, ys=ys), is_rho=self._is_rho)

        term = np.empty(tile.shape)
        strength = np.empty(tile.shape)
        planes = found.sums, found.variances, found.x_norms, found.y_norms
        scales = self.unit, self.unit if tile.level else 0.0
        rule = _MARGIN * normal_score(tile.level), self._least_share(xs.bounds), *scales
        near_level, are_defined = standardise(planes, tile.widths, rule, term, strength)
        if tile.level:
            self.laws.rescore(found.xs, found.ys, strength, near_level, self.unit)
        return Scores(
            strength,
            lambda _: self._values(tile, found),
            term=term,
            is_undefined=None if are_defined else ~(found.variances > 0),
        )

    def of_untied(self, strengths: Floats) -> Floats:
        return self.laws.untied_scores(strengths / self.unit) * self.unit

    @property
    def _is_rho(self) -> bool:
        return coefficient(self.name).own_law != "tau"

    def _least_share(self, bounds: Ints) -> float:
        """Return the least that the square of the largest z can be, over either column's norm.

        A law is lighter than the normal one as z nears that end of its support.
        """
        return 3.0 if self._is_rho else 2 / int(np.diff(bounds).max())

    def _values(self, tile: Tile, found: Numerators) -> Floats:
        if self.name == "rho-hat":  # It is judged by rho's law, but shows its own value.
            return tied_values(tile, self.name)
        return found.coefficients()


class Precision(NamedTuple):
    """How finely columns' patterns of ties are told apart, and how much work each law gets."""

    step: float
    effort: int


def affordable_precision(
    columns: Columns, pairs: PairSet, as_measured: Callable[[Columns], Columns] = lambda same: same
) -> Precision:
    """Return the finest precision at which the laws of all these pairs are soon found."""
    tables = [np.arange(pairs.p)]
    if isinstance(pairs, Rectangle):
        tables = np.split(tables[0], [pairs.first])
    some = [as_measured(_sampled(columns, table)) for table in tables]
    samples = [side_margins(each, False) for each in some]
    has_gaps = any(sample.has_gaps for sample in samples)

    for step in _STEPS[1:] if has_gaps else _STEPS[:-1]:
        rounding = Rounding.of(columns.n, step)
        patterns = [
            _count_patterns(sample, len(table), some[0].bounds, rounding)
            for sample, table in zip(samples, tables, strict=True)
        ]
        laws = patterns[0] * patterns[1] if len(tables) == 2 else comb(patterns[0] + 1, 2)
        if has_gaps:
            laws *= _VARIANTS_BY_GAPS
        if laws <= _MOST_LAWS:
            break
    affordable = [effort for effort in _EFFORTS if effort * laws <= _COUNTING]
    return Precision(step, max(affordable, default=_EFFORTS[0]))


def _sampled(columns: Columns, table: Ints) -> Columns:
    stride = max(1, len(table) * columns.n // _SAMPLED_CELLS)
    return columns.some(table[::stride]).some(slice(None))  # A slice makes lazy columns real.


def _count_patterns(sample: Margins, p: int, bounds: Ints, rounding: Rounding) -> int:
    """Estimate how many patterns p columns have. If most of the sample differ, so do the rest."""
    patterns = len(np.unique(column_keys(sample, bounds, rounding)))
    sampled = sample.codes.shape[1]
    return patterns * p // sampled if 2 * patterns > sampled else patterns


def _by_contrast(side: Columns, contrast: Contrast) -> Columns:
    return side.prepared(_bent) if contrast is Contrast.BEND else side


def _bent(side: Columns) -> Columns:
    codes = bend_codes(side.prepared(side_margins, True), side.bounds)
    return replace(side, ranks=codes, codes=codes)

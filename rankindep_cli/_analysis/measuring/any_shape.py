"""The measures of xi, D, R and tau*, which find a dependence of any shape."""

from functools import cached_property

import numpy as np

from rankindep_cli._data.ranking import rank
from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._measures.adjusted import (
    QUADRATIC_TERMS,
    AdjustedMeasure,
    LeadingTerms,
    ResidualRanks,
    pooled,
)
from rankindep_cli._measures.bends import NoMeasure
from rankindep_cli._measures.by_kind import ByKind
from rankindep_cli._measures.fine import FineMeasure
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.neighbours import NeighbourMeasure
from rankindep_cli._measures.quadratic import QuadraticMeasure
from rankindep_cli._measures.ranks import RankMeasure
from rankindep_cli._measures.ties import Precision, affordable_precision
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, coefficient, without_bends
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.quadratic import merged
from rankindep_cli._runtime.arrays import Mask
from ..plan import Treatment
from ..planning.rules import SLIGHT_GAPS
from ..survey import Survey
from .products import Products


class AnyShape:
    """Makes those of one survey."""

    def __init__(
        self, survey: Survey, treatment: Treatment, columns: Columns, products: Products
    ) -> None:
        self._survey = survey
        self._is_large = treatment.is_large
        self._columns = columns
        self._products = products
        self._n = survey.sample.n
        self._fitting = survey.fitting
        self._is_coarse = survey.is_coarse
        self._has_covariates = bool(survey.sample.covariates)
        self._has_groups = survey.facts.has_groups

    def of_all_pairs(self, name: str) -> Measure:
        if self._has_covariates:
            return ByKind(name, self._n, self._is_coarse, self._leading(name), self.of_fine(name))
        measure = self._within_groups(name) if self._is_pooled(name) else self._of_ranks(name)
        if self._fitting is None:
            return measure
        return ByKind(name, self._n, self._fitting.has_past, self._leading(name), measure)

    def of_fine(self, name: str) -> Measure:
        """Return a coefficient, or what stands beside a bend, for the pairs of fine variables."""
        if self._is_coarse.all():
            return NoMeasure(name, self._n)
        tied = self._with_ties_kept(coefficient(name).on_fine or CHEAP_SUMS.get(name, name))
        if self._fitting and self._has_covariates:
            measure = FineMeasure.of(name, tied, is_tied=np.zeros_like(self._is_coarse))
            lost = int(self._fitting.model.fit.terms.sum(axis=1).min())
            return AdjustedMeasure(name, self._n, measure, self._residual_ranks.columns, lost)
        measure = FineMeasure.of(name, tied, self.is_tied)
        return self._pooled(measure) if self._is_pooled(tied.name) else measure

    @cached_property
    def is_tied(self) -> Mask:
        """The variables whose pairs keep their ties and gaps, even if both are fine."""
        ranked = self._survey.ranked
        if self._is_large and self._survey.needs.on_fine:
            return ranked.gap_shares >= SLIGHT_GAPS
        return (ranked.noise > 0) | self._has_groups

    def _is_pooled(self, name: str) -> bool:
        """Xi needs no pooling, since its kernels take groups."""
        return self._has_groups and coefficient(name).is_quadratic

    def _within_groups(self, name: str) -> Measure:
        """One fine variable is enough for the groups' ranks to be pooled. A sum needs none."""
        leading = self._leading(name)
        if name in CHEAP_SUMS:
            return leading
        by_ranks = self._pooled(self._of_ranks(name))
        return ByKind(name, self._n, ~self._is_coarse, by_ranks, leading, only_strengths=True)

    def _of_ranks(self, name: str) -> Measure:
        tied = self._with_ties_kept(name)
        if name in CHEAP_SUMS:
            quick: Measure = RankMeasure(name, self._n)
        else:
            quick = FineMeasure.of(name, tied, self.is_tied)
        return ByKind(name, self._n, self._needs_ties_throughout(name), tied, quick)

    def _needs_ties_throughout(self, name: str) -> Mask:
        """Where the pairs are many, quick kernels tell which of the fine ones could matter.

        They cannot for xi, if broken ties or groups make most of its variance.
        """
        if not self._is_large:
            return self._is_coarse | self.is_tied
        if coefficient(name).symmetric:
            return self._is_coarse
        is_noisy = self._survey.ranked.has_many_repeats | self._has_groups
        return self._is_coarse | (self.is_tied & is_noisy)

    def _with_ties_kept(self, name: str) -> Measure:
        """Between two coarse variables xi has no simple law, and is judged as tau*."""
        if coefficient(name).is_quadratic:
            return self._quadratic(name, CHEAP_SUMS.get(name, name))
        as_tau_star = self._leading(name) if self._has_groups else self._quadratic(name, "tau-star")
        xi = NeighbourMeasure(name, self._n)
        return ByKind(
            name, self._n, self._is_coarse, as_tau_star, xi, needs_both=True, only_strengths=True
        )

    def _quadratic(self, name: str, law: str) -> Measure:
        laws = OwnLaws(law, np.array([0, self._n]), *self._precision)
        return QuadraticMeasure(name, self._n, laws)

    def _leading(self, name: str) -> Measure:
        parts = {contrasts: self._products.of("rho", contrasts) for contrasts in QUADRATIC_TERMS}
        return LeadingTerms(name, self._n, parts, is_fitted=self._fitting is not None)

    def _pooled(self, measure: Measure) -> Measure:
        groups = len(self._columns.bounds) - 1
        return AdjustedMeasure(measure.name, self._n, measure, pooled, lost=groups - 1)

    @cached_property
    def _precision(self) -> Precision:
        if self._has_covariates:  # No pair then goes by its table.
            return Precision(step=0, effort=0)
        as_measured = (lambda side: merged(pooled(side))) if self._has_groups else merged
        return affordable_precision(self._columns, self._survey.facts.pairs, as_measured)

    @cached_property
    def _residual_ranks(self) -> ResidualRanks:
        """Xi takes a screen's x as it stands, since residuals would mix up a rhythm's times."""
        assert self._fitting is not None
        sample = self._survey.sample
        values = sample.values
        if sample.x:
            is_of_xi = "xi" in without_bends(self._survey.needs.coefficients)
            x = sample.x.values if is_of_xi else self._fitting.model.adjusted(slice(-1, None))
            values = np.vstack([values, x])
        return ResidualRanks(rank(values, 0).ranks, self._is_coarse)

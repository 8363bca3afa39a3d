"""The measure of each coefficient, given the plan's treatment and the kinds of the variables.

| Coefficient    | Both variables fine       | Either is coarse         | With a fit         |
|----------------|---------------------------|--------------------------|--------------------|
| tau, rho       | Their own law             | The same                 | Residual trends    |
| d, r, tau*, xi | The untied law, or theirs | Their own law            | Leading terms      |
| bend           | Xi                        | A trend with a bend      | The same, residual |
| spread         | D                         | Two bends                | The same, residual |
| omnibus        | The best of rho, bend, xi | The same, with a tied xi | The same, residual |
| kruskal        | Rank sums by group        | The same                 | Each group's trend |

Every other coefficient, and these too unless the plan has own laws, is measured on plain ranks.
"""

from collections.abc import Callable, Collection
from functools import cached_property, partial

import numpy as np

from rankindep_cli._data.ranking import rank
from rankindep_cli._data.sparse import Lazy
from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._measures import bends
from rankindep_cli._measures.adjusted import (
    QUADRATIC_TERMS,
    AdjustedMeasure,
    LeadingTerms,
    ResidualRanks,
    pooled,
)
from rankindep_cli._measures.bends import BendMeasure, Contrast, Contrasts
from rankindep_cli._measures.best_of import OmnibusMeasure
from rankindep_cli._measures.by_kind import ByKind
from rankindep_cli._measures.fine import FineMeasure
from rankindep_cli._measures.groups import GroupMeasure, ResidualGroupMeasure, group_contrasts
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.neighbours import NeighbourMeasure
from rankindep_cli._measures.quadratic import QuadraticMeasure
from rankindep_cli._measures.ranks import RankMeasure
from rankindep_cli._measures.residuals import ResidualMeasure
from rankindep_cli._measures.ties import Precision, TieMeasure, affordable_precision
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, coefficient, without_bends
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.quadratic import merged
from rankindep_cli._runtime.arrays import Indices, Mask, Ranks
from rankindep_cli._runtime.resources import Resources
from .plan import Treatment
from .planning.rules import SLIGHT_GAPS
from .survey import Survey


def columns_for(survey: Survey, treatment: Treatment) -> Columns:
    """Return the survey's columns, with no more arrays than the measures will read."""
    ranked = survey.ranked
    bounds = survey.sample.bounds
    ranks = ranked.ranks[None]
    codes = ranks if ranked.codes is None else ranked.codes[None]
    if not treatment.by_own_laws:
        return Columns.of(ranks, codes, bounds)
    if not (survey.needs.plain or survey.needs.finds_curves):
        ranks = codes
    if survey.fitting is None:
        return Columns.of(ranks, codes, bounds)

    model = survey.fitting.model
    variables = np.arange(len(ranked.ranks))
    if survey.fitting.fitted.pool is None:
        return Columns(ranks, codes, bounds, variables, model.cells(variables)[None])
    rows = model.fit.levels.shape[1]
    cells = Lazy(partial(_places_in_fit, rows), (len(variables), rows))[None]
    return Columns(cells, cells, model.fit.bounds, variables, cells)


def _places_in_fit(rows: int, variables: Indices) -> Ranks:
    return (rows * variables[:, None] + np.arange(rows)).astype(np.int32)


def measures_for(
    survey: Survey, treatment: Treatment, columns: Columns, resources: Resources
) -> dict[str, Measure]:
    """Return a measure for each coefficient that the analysis needs."""
    needs = survey.needs
    names: Collection[str] = needs.with_bends if treatment.has_bends else needs.coefficients
    maker = _Maker(survey, treatment, columns, resources)
    measures = {}
    for name in sorted(names):
        own_law = coefficient(name).own_law
        if own_law and treatment.by_own_laws:
            measures[name] = _BY_OWN_LAW[own_law](maker, name)
        else:
            measures[name] = maker.plain(name)
    return measures


class _Maker:
    """Makes the measures of one survey. They share what takes time to find."""

    def __init__(
        self, survey: Survey, treatment: Treatment, columns: Columns, resources: Resources
    ) -> None:
        self._survey = survey
        self._treatment = treatment
        self._columns = columns
        self._resources = resources
        self._n = survey.sample.n
        self._fitting = survey.fitting
        self._is_coarse = survey.is_coarse
        self._has_covariates = bool(survey.sample.covariates)
        self._has_groups = survey.facts.has_groups
        self._laws: dict[str, OwnLaws] = {}

    def plain(self, name: str) -> Measure:
        """A listed pair shows its coefficient with ties kept, if there are codes for that."""
        has_codes = self._survey.ranked.codes is not None
        is_shown = has_codes and coefficient(name).own_law
        return RankMeasure(name, self._n, self._is_tied if is_shown else None)

    def trend(self, name: str) -> Measure:
        measure = self._product(name, bends.TRENDS)
        if self._fitting is None or self._has_covariates:
            return measure
        return self._by_kind(self._fitting.has_past, measure, self._tied(name, bends.TRENDS))

    def any_shape(self, name: str) -> Measure:
        if self._has_covariates:
            return self._by_kind(self._is_coarse, self._leading(name), self._fine(name))
        is_pooled = self._has_groups and coefficient(name).is_quadratic
        measure = self._within_groups(name) if is_pooled else self._unadjusted(name)
        if self._fitting is None:
            return measure
        return self._by_kind(self._fitting.has_past, self._leading(name), measure)

    def bend(self, name: str) -> Measure:
        forward = self._product(name, bends.Y_BENDS_ALONG_X)
        backward = self._product(name, bends.X_BENDS_ALONG_Y)
        coarse = BendMeasure(name, self._n, forward, backward)
        return self._by_kind(self._is_coarse, coarse, self._fine(name))

    def spread(self, name: str) -> Measure:
        return self._by_kind(self._is_coarse, self._product(name, bends.SPREAD), self._fine(name))

    def omnibus(self, name: str) -> Measure:
        """A coarse y has a xi too, if x is fine and nothing is fitted."""
        has_tied_xi = not (self._is_coarse[-1] or self._fitting)
        if has_tied_xi:
            xi = self._unadjusted("xi")
        else:
            xi = self._by_kind(self._is_coarse, bends.NoMeasure("xi", self._n), self._fine("xi"))
        parts = {
            "rho": self._product("rho", bends.TRENDS),
            "bend": self._product("bend", bends.Y_BENDS_ALONG_X),
            "xi": xi,
        }
        return OmnibusMeasure(name, self._n, parts, lacks_xi=self._is_coarse & (not has_tied_xi))

    def groups(self, name: str) -> Measure:
        if self._fitting is None:
            return GroupMeasure.of(name, self._columns, self._survey.summed, self._resources)
        model = self._fitting.model
        scores = model.by_row(model.fit.scores[Contrast.TREND], len(model.fit.levels))
        contrasts = group_contrasts(scores[len(self._survey.sample.names) :].astype(float))
        trend = ResidualMeasure("rho", self._n, self._fitting.fitted)
        return ResidualGroupMeasure(name, self._n, trend, contrasts)

    def _by_kind(self, is_special: Mask, special: Measure, usual: Measure) -> Measure:
        return ByKind(special.name, self._n, is_special, special, usual)

    # Products of two scores.

    def _product(self, name: str, contrasts: Contrasts) -> Measure:
        if self._fitting is None:
            return self._tied(name, contrasts)
        return ResidualMeasure(name, self._n, self._fitting.fitted, contrasts)

    def _tied(self, name: str, contrasts: Contrasts) -> Measure:
        law = "tau" if coefficient(name).own_law == "tau" else "rho"
        if law not in self._laws:
            self._laws[law] = OwnLaws(law, self._columns.bounds, *self._precision)
        return TieMeasure(name, self._n, self._laws[law], contrasts)

    @cached_property
    def _precision(self) -> Precision:
        return affordable_precision(self._columns, self._survey.facts.pairs)

    # Xi, D, R and tau*.

    def _within_groups(self, name: str) -> Measure:
        """One fine variable is enough for the groups' ranks to be pooled. A sum needs none."""
        if name in CHEAP_SUMS:
            return self._leading(name)
        by_ranks = self._pooled(self._unadjusted(name))
        leading = self._leading(name)
        return ByKind(name, self._n, ~self._is_coarse, by_ranks, leading, only_strengths=True)

    def _unadjusted(self, name: str) -> Measure:
        """Where the pairs are many, quick kernels tell which of the fine ones could matter.

        They cannot for xi, if broken ties or groups make most of its variance.
        """
        is_special = self._is_coarse
        if not self._treatment.is_large:
            is_special = is_special | self._is_tied
        elif not coefficient(name).symmetric:
            is_noisy = self._survey.ranked.has_many_repeats | self._has_groups
            is_special = is_special | (self._is_tied & is_noisy)
        tied = self._with_ties_kept(name)
        if name in CHEAP_SUMS:
            return self._by_kind(is_special, tied, RankMeasure(name, self._n))
        return self._by_kind(is_special, tied, FineMeasure.of(name, tied, self._is_tied))

    def _fine(self, name: str) -> Measure:
        """Return a coefficient, or what stands beside a bend, for the pairs of fine variables."""
        if self._is_coarse.all():
            return bends.NoMeasure(name, self._n)
        tied = self._with_ties_kept(coefficient(name).on_fine or CHEAP_SUMS.get(name, name))
        if self._fitting and self._has_covariates:
            measure = FineMeasure.of(name, tied, np.zeros_like(self._is_coarse))
            lost = int(self._fitting.model.fit.terms.sum(axis=1).min())
            return AdjustedMeasure(name, self._n, measure, self._residual_ranks.columns, lost)
        measure = FineMeasure.of(name, tied, self._is_tied)
        is_pooled = self._has_groups and coefficient(tied.name).is_quadratic
        return self._pooled(measure) if is_pooled else measure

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
        laws = OwnLaws(law, np.array([0, self._n]), *self._merged_precision)
        return QuadraticMeasure(name, self._n, laws)

    def _leading(self, name: str) -> Measure:
        parts = {contrasts: self._product("rho", contrasts) for contrasts in QUADRATIC_TERMS}
        return LeadingTerms(name, self._n, parts, is_fitted=self._fitting is not None)

    def _pooled(self, measure: Measure) -> Measure:
        groups = len(self._columns.bounds) - 1
        return AdjustedMeasure(measure.name, self._n, measure, pooled, lost=groups - 1)

    @cached_property
    def _is_tied(self) -> Mask:
        """The variables whose pairs keep their ties and gaps, even if both are fine."""
        ranked = self._survey.ranked
        if self._treatment.is_large and self._survey.needs.on_fine:
            return ranked.gap_shares >= SLIGHT_GAPS
        return (ranked.noise > 0) | self._has_groups

    @cached_property
    def _merged_precision(self) -> Precision:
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


_BY_OWN_LAW: dict[str, Callable[[_Maker, str], Measure]] = {
    "tau": _Maker.trend,
    "rho": _Maker.trend,
    "d": _Maker.any_shape,
    "r": _Maker.any_shape,
    "tau-star": _Maker.any_shape,
    "xi": _Maker.any_shape,
    "bend": _Maker.bend,
    "spread": _Maker.spread,
    "omnibus": _Maker.omnibus,
    "kruskal": _Maker.groups,
}

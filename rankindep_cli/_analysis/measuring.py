"""The measure of each coefficient, given the plan's treatment and the kinds of the variables.

| Coefficient | Both variables fine          | Either is coarse          | With a fit          |
|-------------|------------------------------|---------------------------|---------------------|
| tau, rho    | Their own law                | The same                  | Residual trends     |
| bend        | Xi                           | A trend with a bend       | The same, residual  |
| spread      | D                            | Two bends                 | The same, residual  |
| omnibus     | The best of rho, bend and xi | The same, with a tied xi  | The same, residual  |
| kruskal     | Rank sums by group           | The same                  | Each group's trend  |

Every other coefficient, and these too unless the plan has own laws, is measured on plain ranks.
"""

from collections.abc import Callable, Collection
from functools import partial
from math import sqrt

import numpy as np

from rankindep_cli._data.ranking import rank
from rankindep_cli._data.sparse import Lazy
from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._measures import bends
from rankindep_cli._measures.bends import BendMeasure, Contrast, Contrasts, FineMeasure
from rankindep_cli._measures.best_of import OmnibusMeasure
from rankindep_cli._measures.by_kind import ByKind
from rankindep_cli._measures.groups import GroupMeasure, ResidualGroupMeasure, group_contrasts
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.ranks import RankMeasure, TiedXi
from rankindep_cli._measures.residuals import ResidualMeasure, ResidualRankMeasure, ResidualRanks
from rankindep_cli._measures.ties import Precision, TieMeasure, affordable_precision
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._runtime.arrays import Indices, Ranks
from rankindep_cli._runtime.resources import Resources
from .plan import Treatment
from .survey import Survey


def columns_for(survey: Survey, treatment: Treatment) -> Columns:
    """Return the survey's columns, with no more arrays than the measures will read."""
    ranked = survey.ranked
    bounds = survey.sample.bounds
    ranks = ranked.ranks[None]
    codes = ranks if ranked.codes is None else ranked.codes[None]
    if not treatment.by_own_laws:
        return Columns.of(ranks, codes, bounds)
    if survey.needs.are_all_own and not survey.needs.on_fine:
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
    maker = _Maker(survey, columns, resources)
    measures = {}
    for name in sorted(names):
        own_law = coefficient(name).own_law
        if own_law and treatment.by_own_laws:
            measures[name] = _BY_OWN_LAW[own_law](maker, name)
        elif name == "xi" and treatment.keeps_ties and not treatment.by_own_laws:
            measures[name] = TiedXi(name, columns.n)
        else:
            shows_ties = bool(own_law) and survey.ranked.codes is not None
            measures[name] = RankMeasure(name, columns.n, shows_ties)
    return measures


class _Maker:
    """Makes the measures with own laws of one survey. They share what takes time to find."""

    def __init__(self, survey: Survey, columns: Columns, resources: Resources) -> None:
        self._survey = survey
        self._columns = columns
        self._resources = resources
        self._n = survey.sample.n
        self._fitting = survey.fitting
        self._has_covariates = bool(survey.sample.covariates)
        self._precision: Precision | None = None
        self._laws: dict[bool, OwnLaws] = {}
        self._residual_ranks: ResidualRanks | None = None

    def trend(self, name: str) -> Measure:
        if self._fitting is None or self._has_covariates:
            return self._product(name, bends.TRENDS)
        # Among series, only a pair with a coarse one goes by the fit. Sums stay the innovations'.
        by_fit = self._product(name, bends.TRENDS)
        by_ranks = self._tied(name, bends.TRENDS)
        return ByKind(name, self._n, self._fitting.has_past, by_fit, by_ranks, sums_usual=True)

    def bend(self, name: str) -> Measure:
        forward = self._product(name, bends.Y_BENDS_ALONG_X)
        backward = self._product(name, bends.X_BENDS_ALONG_Y)
        return self._if_coarse(BendMeasure(name, self._n, forward, backward))

    def spread(self, name: str) -> Measure:
        return self._if_coarse(self._product(name, bends.SPREAD))

    def omnibus(self, name: str) -> Measure:
        """A coarse y has a xi too, if x is fine and nothing is adjusted."""
        is_coarse = self._survey.is_coarse
        has_tied_xi = not (is_coarse[-1] or self._fitting or self._survey.facts.has_groups)
        on_coarse = bends.NeighbourMeasure if has_tied_xi else bends.NoMeasure
        parts = {
            "rho": self._product("rho", bends.TRENDS),
            "bend": self._product("bend", bends.Y_BENDS_ALONG_X),
            "xi": self._if_coarse(on_coarse(name, self._n)),
        }
        return OmnibusMeasure(name, self._n, parts, lacks_xi=is_coarse & (not has_tied_xi))

    def groups(self, name: str) -> Measure:
        if self._fitting is None:
            return GroupMeasure.of(name, self._columns, self._survey.summed, self._resources)
        model = self._fitting.model
        scores = model.by_row(model.fit.scores[Contrast.TREND], len(model.fit.levels))
        contrasts = group_contrasts(scores[len(self._survey.sample.names) :].astype(float))
        trend = ResidualMeasure("rho", self._n, self._fitting.fitted)
        return ResidualGroupMeasure(name, self._n, trend, contrasts)

    def _product(self, name: str, contrasts: Contrasts) -> Measure:
        if self._fitting is None:
            return self._tied(name, contrasts)
        return ResidualMeasure(name, self._n, self._fitting.fitted, contrasts)

    def _tied(self, name: str, contrasts: Contrasts) -> Measure:
        if self._precision is None:
            self._precision = affordable_precision(self._columns, self._survey.facts.pairs)
        is_rho = coefficient(name).own_law != "tau"
        if is_rho not in self._laws:
            self._laws[is_rho] = OwnLaws(is_rho, self._columns.bounds, *self._precision)
        return TieMeasure(name, self._n, self._laws[is_rho], contrasts)

    def _if_coarse(self, measure: Measure) -> Measure:
        """Use this measure for the pairs with a coarse variable, and xi or D for the others."""
        is_coarse = self._survey.is_coarse
        if is_coarse.all():
            return measure
        return ByKind(measure.name, self._n, is_coarse, measure, self._fine(measure.name))

    def _fine(self, name: str) -> Measure:
        plain = coefficient(name).on_fine
        assert plain is not None
        if self._fitting is None or not self._has_covariates:
            return FineMeasure.of(name, RankMeasure(plain, self._n))
        if self._residual_ranks is None:
            sample = self._survey.sample
            values = np.vstack([sample.values, sample.x.values]) if sample.x else sample.values
            self._residual_ranks = ResidualRanks(rank(values, 0).ranks, self._survey.is_coarse)
        # Ranks of residuals are as alike as if there were fewer rows.
        lost = int(self._fitting.model.fit.terms.sum(axis=1).min())
        on_residuals = ResidualRankMeasure(plain, self._n, self._residual_ranks)
        return FineMeasure.of(name, on_residuals, shrinkage=sqrt(1 - lost / self._n))


_BY_OWN_LAW: dict[str, Callable[[_Maker, str], Measure]] = {
    "tau": _Maker.trend,
    "rho": _Maker.trend,
    "bend": _Maker.bend,
    "spread": _Maker.spread,
    "omnibus": _Maker.omnibus,
    "kruskal": _Maker.groups,
}

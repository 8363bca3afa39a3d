"""The table that picks each coefficient's measure, and the measures that combine others."""

from collections.abc import Callable

from rankindep_cli._laws.widening import Widening
from rankindep_cli._measures import bends
from rankindep_cli._measures.bends import BendMeasure, Contrast, NoMeasure
from rankindep_cli._measures.best_of import OmnibusMeasure
from rankindep_cli._measures.by_kind import ByKind
from rankindep_cli._measures.groups import GroupMeasure, ResidualGroupMeasure, group_contrasts
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.ranks import RankMeasure
from rankindep_cli._measures.residuals import ResidualMeasure
from rankindep_cli._measures.widened import WidenedMeasure
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._runtime.resources import Resources
from ..plan import Treatment
from ..survey import Survey
from .any_shape import AnyShape
from .products import Products


def measures_for(
    survey: Survey, treatment: Treatment, columns: Columns, resources: Resources
) -> dict[str, Measure]:
    """Return a measure for each coefficient that the analysis needs."""
    needs = survey.needs
    names = needs.with_bends if treatment.has_bends else needs.coefficients
    maker = _Maker(survey, treatment, columns, resources)
    measures = {}
    for name in sorted(names):
        own_law = coefficient(name).own_law
        if own_law and treatment.by_own_laws:
            measures[name] = maker.by_own_law[own_law](name)
        else:
            measures[name] = maker.plain(name)
    widening = Widening.of(survey.sample)
    if widening is None:
        return measures
    n = survey.sample.n
    return {name: WidenedMeasure(name, n, each, widening) for name, each in measures.items()}


class _Maker:
    """Makes the measures of one survey."""

    def __init__(
        self, survey: Survey, treatment: Treatment, columns: Columns, resources: Resources
    ) -> None:
        self._survey = survey
        self._columns = columns
        self._resources = resources
        self._n = survey.sample.n
        self._products = Products(survey, columns)
        self._any_shape = AnyShape(survey, treatment, columns, self._products)

    @property
    def by_own_law(self) -> dict[str, Callable[[str], Measure]]:
        """For each `own_law` of a coefficient, what makes its measure from its name."""
        return {
            "tau": self._products.trend,
            "rho": self._products.trend,
            "d": self._any_shape.of_all_pairs,
            "r": self._any_shape.of_all_pairs,
            "tau-star": self._any_shape.of_all_pairs,
            "xi": self._any_shape.of_all_pairs,
            "bend": self._bend,
            "spread": self._spread,
            "omnibus": self._omnibus,
            "kruskal": self._groups,
        }

    def plain(self, name: str) -> Measure:
        """A listed pair shows its coefficient with ties kept, if there are codes for that."""
        is_shown = self._survey.ranked.codes is not None and coefficient(name).own_law
        return RankMeasure(name, self._n, self._any_shape.is_tied if is_shown else None)

    def _bend(self, name: str) -> Measure:
        forward = self._products.of(name, bends.Y_BENDS_ALONG_X)
        backward = self._products.of(name, bends.X_BENDS_ALONG_Y)
        return self._if_coarse(BendMeasure(name, self._n, forward, backward))

    def _spread(self, name: str) -> Measure:
        return self._if_coarse(self._products.of(name, bends.SPREAD))

    def _omnibus(self, name: str) -> Measure:
        """A coarse y has a xi too, if x is fine and nothing is fitted."""
        is_coarse = self._survey.is_coarse
        has_tied_xi = not (is_coarse[-1] or self._survey.fitting)
        if has_tied_xi:
            xi = self._any_shape.of_all_pairs("xi")
        else:
            xi = self._if_coarse(NoMeasure("xi", self._n))
        parts = {
            "rho": self._products.of("rho", bends.TRENDS),
            "bend": self._products.of("bend", bends.Y_BENDS_ALONG_X),
            "xi": xi,
        }
        return OmnibusMeasure(name, self._n, parts, lacks_xi=is_coarse & (not has_tied_xi))

    def _groups(self, name: str) -> Measure:
        fitting = self._survey.fitting
        if fitting is None:
            return GroupMeasure.of(name, self._columns, self._survey.summed, self._resources)
        model = fitting.model
        scores = model.by_row(model.fit.scores[Contrast.TREND], len(model.fit.levels))
        contrasts = group_contrasts(scores[len(self._survey.sample.names) :].astype(float))
        trend = ResidualMeasure("rho", self._n, fitting.fitted)
        return ResidualGroupMeasure(name, self._n, trend, contrasts)

    def _if_coarse(self, measure: Measure) -> Measure:
        """Use this measure for the pairs with a coarse variable, and xi or D for the others."""
        fine = self._any_shape.of_fine(measure.name)
        return ByKind(measure.name, self._n, self._survey.is_coarse, measure, fine)

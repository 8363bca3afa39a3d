"""The measures that add up products of two scores: trends and bends."""

from functools import cached_property

from rankindep_cli._laws.ties.lookup import OwnLaws
from rankindep_cli._measures.bends import TRENDS, Contrasts
from rankindep_cli._measures.by_kind import ByKind
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.residuals import ResidualMeasure
from rankindep_cli._measures.ties import Precision, TieMeasure, affordable_precision
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns
from ..survey import Survey


class Products:
    """Makes those of one survey. They share their null laws, which take time to find."""

    def __init__(self, survey: Survey, columns: Columns) -> None:
        self._survey = survey
        self._columns = columns
        self._n = survey.sample.n
        self._laws: dict[str, OwnLaws] = {}

    def of(self, name: str, contrasts: Contrasts) -> Measure:
        """Return the measure of these contrasts: by the fit if there is one, or by the ranks."""
        fitting = self._survey.fitting
        if fitting is None:
            return self._of_ranks(name, contrasts)
        return ResidualMeasure(name, self._n, fitting.fitted, contrasts)

    def trend(self, name: str) -> Measure:
        """Return tau or rho. A pair goes by the fit only if one of its variables needs that."""
        measure = self.of(name, TRENDS)
        fitting = self._survey.fitting
        if fitting is None or fitting.is_fitted.all():
            return measure
        return ByKind(name, self._n, fitting.is_fitted, measure, self._of_ranks(name, TRENDS))

    def _of_ranks(self, name: str, contrasts: Contrasts) -> Measure:
        law = "tau" if coefficient(name).own_law == "tau" else "rho"
        if law not in self._laws:
            self._laws[law] = OwnLaws(law, self._columns.bounds, *self._precision)
        return TieMeasure(name, self._n, self._laws[law], contrasts)

    @cached_property
    def _precision(self) -> Precision:
        return affordable_precision(self._columns, self._survey.facts.pairs)

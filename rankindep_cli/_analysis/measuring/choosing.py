"""The table that picks each coefficient's measure, and the measures that combine others."""

from collections.abc import Callable

import numpy as np

from rankindep_cli._laws.widening import Widening
from rankindep_cli._measures import bends
from rankindep_cli._measures.bends import BendMeasure, NoMeasure
from rankindep_cli._measures.by_kind import ByKind
from rankindep_cli._measures.groups import GroupMeasure
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.ranks import RankMeasure
from rankindep_cli._measures.widened import WidenedMeasure
from rankindep_cli._pairs.coefficients import CATEGORY, coefficient
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.resources import Resources
from ..level_fitting import LevelFitting, levels_of_x
from ..plan import Treatment
from ..survey import Survey
from .any_shape import AnyShape
from .categories import by_levels, with_categories
from .products import Products


def measures_for(
    survey: Survey, treatment: Treatment, columns: Columns, resources: Resources
) -> dict[str, Measure]:
    """Return a measure for each coefficient that the analysis needs."""
    needs = survey.needs
    names = needs.with_bends if treatment.has_bends else needs.coefficients
    maker = _Maker(survey, treatment, columns, resources)
    measures: dict[str, Measure] = {}
    for name in sorted(names):
        own_law = coefficient(name).own_law
        if own_law == "omnibus":
            measures |= maker.of_omnibus()
        elif own_law and treatment.by_own_laws:
            measures[name] = maker.by_own_law[own_law](name)
        else:
            measures[name] = maker.plain(name)
    widening = Widening.of(survey.sample)
    if widening:
        n = survey.sample.n
        measures = {name: WidenedMeasure(name, n, m, widening) for name, m in measures.items()}
    return with_categories(measures, survey) if survey.facts.has_categories else measures


def lacks_xi(is_coarse: Mask, *, has_fit: bool) -> Mask:
    """Tell which of a screen's variables have no xi with x, which is the last of `is_coarse`.

    Xi needs one fine variable in a pair, or after a fit two.
    """
    variables, x = is_coarse[:-1], is_coarse[-1]
    return np.asarray(variables | x if has_fit else variables & x)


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
            "kruskal": self._groups,
            CATEGORY: lambda name: NoMeasure(name, self._n),  # This is for its pairs of numbers.
        }

    def plain(self, name: str) -> Measure:
        """A listed pair shows its coefficient with ties kept, if there are codes for that."""
        is_shown = self._survey.ranked.codes is not None and coefficient(name).own_law
        return RankMeasure(name, self._n, self._any_shape.is_tied if is_shown else None)

    def of_omnibus(self) -> dict[str, Measure]:
        """Return the measures of a screen's omnibus, by their coefficients."""
        survey = self._survey
        measures = {
            "rho": self._products.of("rho", bends.TRENDS),
            "bend": self._either_bend("bend"),
            "spread": self._products.of("spread", bends.SPREAD),
        }
        if survey.needs.has_replicates:
            return measures | {"kruskal": self._groups("kruskal")}
        lacks = np.append(lacks_xi(survey.is_coarse, has_fit=survey.facts.has_fit), False)
        xi = self._any_shape.of_fine if survey.facts.has_fit else self._any_shape.of_all_pairs
        return measures | {"xi": ByKind("xi", self._n, lacks, NoMeasure("xi", self._n), xi("xi"))}

    def _bend(self, name: str) -> Measure:
        return self._if_coarse(self._either_bend(name))

    def _either_bend(self, name: str) -> Measure:
        forward = self._products.of(name, bends.Y_BENDS_ALONG_X)
        backward = self._products.of(name, bends.X_BENDS_ALONG_Y)
        return BendMeasure(name, self._n, forward, backward)

    def _spread(self, name: str) -> Measure:
        return self._if_coarse(self._products.of(name, bends.SPREAD))

    def _groups(self, name: str) -> Measure:
        fitting = self._survey.fitting
        if fitting is None:
            return GroupMeasure.of(name, self._columns, self._survey.summed, self._resources)
        x = len(self._survey.sample.names)
        return by_levels(name, LevelFitting(fitting, {x: levels_of_x(fitting, self._survey.needs)}))

    def _if_coarse(self, measure: Measure) -> Measure:
        """Use this measure for the pairs with a coarse variable, and xi or D for the others."""
        fine = self._any_shape.of_fine(measure.name)
        return ByKind(measure.name, self._n, self._survey.is_coarse, measure, fine)

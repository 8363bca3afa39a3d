"""The measure of the pairs that have a category, and its place beside those of numbers."""

from collections.abc import Mapping

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._laws.widening import Widening
from rankindep_cli._measures.bends import NoMeasure
from rankindep_cli._measures.by_kind import ByKind
from rankindep_cli._measures.categories import CategoryMeasure, FittedCategoryMeasure
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.residuals import ResidualMeasure
from rankindep_cli._measures.widened import WidenedMeasure
from rankindep_cli._pairs.coefficients import CATEGORY
from ..level_fitting import LevelFitting
from ..survey import Survey


def with_categories(of_numbers: Mapping[str, Measure], survey: Survey) -> dict[str, Measure]:
    """Give such pairs to the coefficient `CATEGORY`, and take them from every other."""
    n = survey.sample.n
    measures: dict[str, Measure] = {}
    for name, measure in of_numbers.items():
        special = _measure(name, survey) if name == CATEGORY else NoMeasure(name, n)
        measures[name] = ByKind(name, n, survey.is_unordered, special, measure)
    return measures


def is_x_a_label(x: Predictor, compares_groups: bool) -> bool:
    """Tell whether a screen's x meets a category as another one, and not as a number."""
    return compares_groups or len(x.levels) == 2


def _measure(name: str, survey: Survey) -> Measure:
    sample = survey.sample
    if survey.level_fitting:
        widening = Widening.of(survey.level_fitting.fitting.sample)
        return by_levels(name, survey.level_fitting, widening)
    is_label = sample.is_category
    if sample.x is not None:
        is_label = np.append(is_label, is_x_a_label(sample.x, survey.needs.compares_groups))
    return CategoryMeasure(name, sample.n, survey.is_unordered, is_label)


def by_levels(name: str, fitted: LevelFitting, widening: Widening | None = None) -> Measure:
    fitting, levels = fitted
    n = fitting.sample.n
    has_cell = fitting.model.fit.levels >= 0
    trend: Measure = ResidualMeasure("rho", n, fitting.fitted)
    if widening:
        trend = WidenedMeasure("rho", n, trend, widening.repeating_last(len(has_cell)))
    return FittedCategoryMeasure(name, n, trend, has_cell, levels)

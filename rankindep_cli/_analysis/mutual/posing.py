"""From a study and the options to the problem that a test solves, and the methods for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._design import Design
from rankindep_cli._laws.store import Store
from rankindep_cli._laws.strength import LEAST_ROWS
from rankindep_cli._measures.ranks import LinearRankMeasure
from rankindep_cli._measures.strength import StrengthMeasure
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.pair_sets import PairSet
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError
from ..estimating import columns_of, estimator_of
from ..methods import Method
from ..notes import residual_tau_notes
from ..planning.mutual import needs_of, plan_test
from ..planning.mutual_methods import choose_methods, without_slow_sums
from ..planning.own_p import plan_strength, strength_needs
from ..planning.rules import choose_treatment
from ..preparing import prepare
from ..problem import FEW_PAIRS, Problem, pair_set, pairs_with_categories
from ..survey import Survey, take_survey
from .options import MutualOptions, ScoreFunction

_LEAST_THINNING = 8  # Less would save little time.
_LEAST_THINNED_ROWS = 2000
# The rows to keep in which neither variable of a pair has its commonest value, or a gap.
_UNCOMMON_IN_BOTH = 50


class Posed(NamedTuple):
    """A problem, and the methods as they are to be run on it.

    Attributes:
        thinned: The same problem in far fewer rows, if a pair's z has the same null law in those.
    """

    problem: Problem
    methods: list[Method]
    thinned: Problem | None = None


def pose(
    design: Design, study: Study, options: MutualOptions, store: Store, resources: Resources
) -> Posed:
    keep_columns = options.band is not None or bool(options.scores)
    sample = prepare(design, study, options, keep_columns=keep_columns)
    return pose_sample(design, sample, options, store, resources)


def pose_sample(
    design: Design, sample: Sample, options: MutualOptions, store: Store, resources: Resources
) -> Posed:
    """Do the same for a sample to which the design has been applied."""
    check_rows(sample, 2, "A test")
    pairs = pair_set(sample, options.band)
    shape = Shape(sample.n, pairs, with_categories=pairs_with_categories(sample))
    methods, notes = choose_methods(sample, shape, options)
    sample = sample.with_notes(*notes)
    if options.stronger_than is not None:
        return Posed(_of_strength(design, sample, pairs, options, resources), methods)

    survey = take_survey(design, sample, pairs, needs_of(methods, options), options, resources)
    if choose_treatment(survey.facts, survey.needs, options).has_bends:
        methods, survey = _affordable(methods, survey, options)
    built = tables.built_draws(sample.n, pairs.p, options.seed, store)
    plan = plan_test(survey.facts, options, methods, built)
    if options.scores:
        measure = _linear_measure(options.scores, sample.n)
        columns = Columns.of(survey.ranked.ranks[None], bounds=sample.bounds)
        return Posed(Problem.measured_by(survey, plan, columns, {measure.name: measure}), methods)
    if plan._treatment.has_bends:
        methods = [method.with_bends() for method in methods]
    problem = Problem.of(survey, plan, resources)

    # Only the formula of a sum with ties kept takes a pilot of shuffles.
    has_sums = pairs.are_independent and any(method.sums for method in methods)
    step = _thinning(survey)
    if step < _LEAST_THINNING or not (has_sums and plan._treatment.by_own_laws):
        return Posed(problem, methods)
    some_rows = sample.take_rows(np.arange(0, sample.n, step))
    thinned = take_survey(design, some_rows, pairs, survey.needs, options, resources)
    return Posed(problem, methods, Problem.of(thinned, plan, resources))


def _thinning(survey: Survey) -> int:
    """Return the step between rows that still leaves every pair's z as good as normal."""
    if survey.fitting or survey.level_fitting or survey.facts.has_groups:
        return 1
    ranked = survey.ranked
    # The commonest value has at most the cube root of the share that the ties hide.
    uncommon = max((1 - ranked.gap_shares - np.cbrt(ranked.tie_shares)).min(), 0)
    return int(survey.sample.n * min(uncommon**2 / _UNCOMMON_IN_BOTH, 1 / _LEAST_THINNED_ROWS))


def _affordable(
    methods: list[Method], survey: Survey, options: MutualOptions
) -> tuple[list[Method], Survey]:
    prices = replace(survey.facts.prices, by_own_laws=True)
    methods, notes = without_slow_sums(methods, prices, survey.facts.pairs)
    sample = survey.sample.with_notes(*notes)
    return methods, replace(survey, sample=sample, needs=needs_of(methods, options))


def _of_strength(
    design: Design, sample: Sample, pairs: PairSet, options: MutualOptions, resources: Resources
) -> Problem:
    assert options.stronger_than is not None
    check_rows(sample, LEAST_ROWS, option("stronger_than"))
    survey = take_survey(design, sample, pairs, strength_needs(options), options, resources)
    plan = plan_strength([survey.facts], options)
    estimator = estimator_of(survey.sample, survey.fitting)
    measures = {"tau": StrengthMeasure("tau", sample.n, estimator, options.stronger_than)}
    columns = columns_of(estimator, survey.fitting)
    problem = Problem.measured_by(survey, plan, columns, measures, FEW_PAIRS)
    return problem.with_notes(*residual_tau_notes(survey.sample))


def _linear_measure(functions: tuple[ScoreFunction, ...], n: int) -> LinearRankMeasure:
    f, g = functions
    return LinearRankMeasure("linear", n, _unit_scores(f, "f", n), _unit_scores(g, "g", n))


def _unit_scores(function: ScoreFunction, name: str, n: int) -> Floats:
    """Standardise a user's scores, so that Han, Chen and Liu's statistic is their correlation."""
    if not callable(function):
        raise RankindepError(f"{name} must be a function on (0, 1), such as scipy.stats.norm.ppf.")
    points = np.arange(1, n + 1) / (n + 1)
    try:
        scores = np.asarray(function(points.copy()), float)
    except (TypeError, ValueError):  # A function of one number at a time.
        scores = np.array([function(point) for point in points.tolist()], float)
    if scores.shape != points.shape or not np.isfinite(scores).all() or np.ptp(scores) == 0:
        raise RankindepError(
            f"{name} must give one finite score for each rank / (n + 1), and not all the same."
        )
    centred = scores - scores.mean()
    return centred / np.linalg.norm(centred)

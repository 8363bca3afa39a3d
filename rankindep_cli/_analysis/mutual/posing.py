"""From a study and the options to the problem that a test solves, and the methods for it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._data.sparse import is_mostly_zero
from rankindep_cli._design import Design
from rankindep_cli._laws.strength import LEAST_ROWS, Estimator
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.pair_sets import Band, PairSet, Rectangle, Triangle
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, Note, RankindepError, counted, listed
from ..methods import Method
from ..pipeline import Problem, set_up
from ..plan import Plan, Question, Scoring, allows_own_laws
from ..preparing import prepare
from .options import MutualOptions, choose_methods

Posed = tuple[Problem, Plan, list[Method]]
STRENGTH = Question("strength", "hcl-tau", frozenset(["tau"]))
_MANY = 1 << 22  # Cells up to which zeros are cheap to put in a random order.


def pose(design: Design, study: Study, options: MutualOptions, resources: Resources) -> Posed:
    sample = prepare(design, study, options)
    check_rows(sample, 2, "A test")
    pairs = pair_set(sample, options.band)
    notes: list[Note] = []
    methods = choose_methods(options, Shape(sample.n, pairs), notes)
    for method in methods:
        check_rows(sample, method.least_n, method.name)
    if sample.covariates:
        methods = _resting_on_maxima(methods, notes)
    elif allows_own_laws(options) and sample.values.size > _MANY and is_mostly_zero(sample.values):
        methods = [_without_noisy_sums(method, notes) for method in methods]
    sample = sample.with_notes(*notes)

    if options.stronger_than is not None:
        from rankindep_cli._nulls.strength_columns import StrengthColumns

        check_rows(sample, LEAST_ROWS, "--stronger-than")
        problem, plan = set_up(design, sample, pairs, [STRENGTH], options, resources)
        estimators = (Estimator(problem.sample.values, sample.bounds),)
        columns = StrengthColumns.of(estimators, pairs, options.stronger_than)
        return replace(problem, columns=columns), plan, methods

    scores = [unit_scores(f, name, sample.n) for f, name in zip(options.scores, "fg", strict=False)]

    def question(method: Method) -> Question:
        # A sum's law needs independence.
        has_formula = method.has_formula and (pairs.are_independent or bool(method.maxima))
        return Question("test", method.name, method.coefficients, has_formula, scores or None)

    questions = list(map(question, methods))
    problem, plan = set_up(design, sample, pairs, questions, options, resources)
    if plan._scoring in (Scoring.BENDS, Scoring.RESIDUALS):
        methods = [m.with_bends(q.with_bends) for m, q in zip(methods, questions, strict=True)]
    return problem, plan, methods


def _resting_on_maxima(methods: list[Method], notes: list[Note]) -> list[Method]:
    """A sum adds up the small misfit of the covariates' model over all the pairs."""
    if sums := [method.name for method in methods if not method.maxima]:
        notes.append(
            Caution(
                f"With an adjustment, a sum such as {sums[0]} often rejects for small flaws in the "
                "adjustment alone. Trust the default method, or a max test.",
                voids=False,
            )
        )
    if combined := [method.name for method in methods if method.maxima and not method.is_maximum]:
        notes.append(f"{listed(combined)} left out its sums, which an adjustment would mislead.")
    return [_sums_to_trend(method) if method.name in combined else method for method in methods]


def _sums_to_trend(method: Method) -> Method:
    """Give the sums' share of the level to the first maximum, which is tau's."""
    first, *others = method.maxima.values()
    weight = sum(part.weight for part in method.parts if part not in others)
    return replace(method, parts=(replace(first, weight=weight), *others))


def _without_noisy_sums(method: Method, notes: list[Note]) -> Method:
    """Beside maxima, leave out any sum that would put all the zeros in a random order."""
    sums = [part for part in method.parts if part not in method.maxima.values()]
    noisy = [part for part in sums if not coefficient(part.statistic.coefficient).own_law]
    if not (noisy and method.maxima):
        return method
    notes.append(f"{method.name} left out {noisy[0].name}, which so many zeros make slow and weak.")
    return replace(method, parts=tuple(part for part in method.parts if part not in noisy))


def pair_set(sample: Sample, band: int | None = None) -> PairSet:
    p, first, places = len(sample.names), sample.first, sample.places
    left_out = "".join(f"{note} " for note in sample.notes)
    if sample.split is not None:
        if not 0 < first < p:
            which = "second" if first else "first"
            raise RankindepError(
                f"The {which} table has no usable variable. {left_out}Check its columns."
            )
        return Rectangle(first, p - first)
    if p < 2:
        found = f"only {sample.names[0]!r} is" if p else "none is"
        raise RankindepError(
            f"A test needs at least 2 variables, and {found} usable. {left_out}"
            "Check the file, --columns and --sep; if the variables are in rows, use --transpose."
        )
    if band is None:
        return Triangle(p)
    # A constant variable that was left out still stands between its neighbours.
    if band >= places[-1] - places[0]:
        raise RankindepError(
            f"--band {band} leaves no pair to test: no two variables are more than "
            f"{counted(int(places[-1] - places[0]), 'column')} apart. Use a smaller --band."
        )
    return Band(places, band)


def unit_scores(function: Callable[[Any], Any], name: str, n: int) -> Floats:
    """Standardise a user's scores, so that Han, Chen and Liu's statistic is their correlation."""
    points = np.arange(1, n + 1) / (n + 1)
    if not callable(function):
        raise RankindepError(f"{name} must be a function on (0, 1), such as scipy.stats.norm.ppf.")
    try:
        scores = np.asarray(function(points.copy()), float)
    except (TypeError, ValueError):  # A function of one number at a time.
        scores = np.array([function(point) for point in points.tolist()], float)
    if scores.shape != points.shape or not np.isfinite(scores).all() or np.ptp(scores) == 0:
        raise RankindepError(
            f"{name} must give one finite score for each rank / (n + 1), and not all the same."
        )
    scores = scores - scores.mean()
    return scores / np.linalg.norm(scores)

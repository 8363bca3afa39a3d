"""The marginal methods: each variable's own strength, then an allowance for their number.

That allowance is by a formula, or by the strongest variable in each of many shuffles of x.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankindep_cli._laws.tails.steps import ROUNDING
from rankindep_cli._measures.groups import GroupMeasure
from rankindep_cli._measures.scan import Scan
from rankindep_cli._nulls.records import shuffled_maxima
from rankindep_cli._pairs.coefficients import CATEGORY, coefficient, strength
from rankindep_cli._pairs.pair_sets import Rectangle, Span
from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.resources import Resources
from ..measuring import lacks_xi
from ..problem import Problem
from .looks import OMNIBUS, Look, join, looks_of
from .options import ScreenOptions
from .selection import Observed, Selection, select_by_maxima, select_by_tail, select_in_part
from .unequal import Evidence


class _WithX(NamedTuple):
    """Some ys' scores with x by one measure, and where those are of x as a function of y."""

    strengths: Floats
    values: Floats
    is_turned: Mask


def select_marginally(
    problem: Problem, evidence: Evidence | None, options: ScreenOptions, resources: Resources
) -> Selection:
    name = options.shuffled_coefficient
    observed = _observe(problem, evidence, options, resources)
    tail = problem.tail(name)
    draws = problem.plan.draws
    has_several_looks = observed.first_weights is not None
    # The least chance that the shuffles can show must leave some of the level to the other looks.
    if not draws or (has_several_looks and 1 / (1 + draws) > options.alpha / 2):
        return select_by_tail(observed, tail, problem.testable, options)
    scan = problem.scan.only([name])
    maxima = shuffled_maxima(scan, observed.order, draws, options.seed, resources)
    if has_several_looks:
        return select_in_part(observed, maxima, tail, problem.testable, options)
    selection = select_by_maxima(observed, maxima, options, rounding=ROUNDING)
    return replace(selection, p_unadjusted=tail.p(observed.strengths))


def _observe(
    problem: Problem, evidence: Evidence | None, options: ScreenOptions, resources: Resources
) -> Observed:
    name = options.shuffled_coefficient
    scan = problem.scan.down_to(1)
    unit = scan.measures[name].unit
    looks = looks_of(options.coefficient, has_categories=problem.facts.has_categories)
    strengths, values = _by_look(looks, problem, _with_x(scan, resources))
    if evidence:
        _put_in(evidence, strengths, values, unit, options)

    variables = np.arange(len(problem.sample.names))
    by_own_laws = scan.has_own_laws([name])
    observed = Observed(variables, values[0], strengths[0], _largest(problem, options), by_own_laws)
    if len(looks) > 1:
        scores, best, first_weights = join(looks, strengths / unit, options.alpha)
        observed = observed._replace(
            values=values[best, variables],
            strengths=scores * unit,
            found_by=[looks[each] for each in best],
            first_weights=first_weights,
        )
    if by_own_laws:  # Equal p-values, however rounded, go by their coefficients.
        observed = observed._replace(strengths=observed.strengths.round(12))
    return observed.take(np.lexsort((-np.abs(observed.values), -observed.strengths)))


def _by_look(looks: list[Look], problem: Problem, found: dict[str, _WithX]) -> Floats:
    """Return `[strength or value, look, variable]`, with NaN where a look does not apply.

    All the strengths are in the first look's unit.
    """
    sample = problem.sample
    first_unit = problem.scan.measures[looks[0].name].unit
    result = np.full((2, len(looks), len(sample.names)), np.nan)
    for k, look in enumerate(looks):
        if look.name not in found:
            continue
        strengths, values, is_turned = found[look.name]
        strengths = strengths * (first_unit / problem.scan.measures[look.name].unit)
        applies = sample.is_unordered == (look.name == CATEGORY)
        if look.name == "xi" and len(looks) > 1:
            applies &= ~lacks_xi(problem.is_coarse, has_fit=problem.facts.has_fit)
        # An asymmetric coefficient has only the stronger of its two directions.
        this_way = np.where(is_turned == look.is_turned, strengths, 0)
        result[:, k] = np.where(applies, this_way, np.nan), values
    return result


def _put_in(
    evidence: Evidence, strengths: Floats, values: Floats, unit: float, options: ScreenOptions
) -> None:
    """Replace some variables' looks by those of the evidence. Only omnibus keeps them apart."""
    scores = evidence.scores
    if options.method != "omnibus" and len(scores) > 1:
        scores = join(list(OMNIBUS)[: len(scores)], scores, options.alpha).scores[None]
    ways = slice(len(scores))
    strengths[:, evidence.applies] = np.nan
    strengths[ways, evidence.applies] = scores[:, evidence.applies] * unit
    if evidence.values is not None:
        values[ways, evidence.applies] = evidence.values[:, evidence.applies]


def _largest(problem: Problem, options: ScreenOptions) -> float:
    """Return the most that a strength can be. No variable can follow x better than x."""
    name = options.shuffled_coefficient
    scan = problem.scan.only([name]).down_to(1)
    if not (scan.has_own_laws([name]) and coefficient(options.coefficient).is_monotone):
        return problem.largest(name)
    twice = scan.columns.some(np.full(2, scan.columns.p - 1))
    itself = replace(scan, columns=twice, pairs=Rectangle(1, 1))
    return float(_in_span(itself, next(itself.spans()))[name].strengths[0])


def _with_x(scan: Scan, resources: Resources) -> dict[str, _WithX]:
    if all(isinstance(measure, GroupMeasure) for measure in scan.measures.values()):
        # It knows its observed values already, and needs neither the cells nor a cluster.
        scan = replace(scan, columns=scan.columns.blank())
        resources = replace(resources, scheduler=None)
    pieces = [found for _, found in scan.map(_in_span, resources, "Screening")]
    return {
        name: _WithX(*map(np.concatenate, zip(*(piece[name] for piece in pieces), strict=True)))
        for name in scan.measures
    }


def _in_span(scan: Scan, span: Span) -> dict[str, _WithX]:
    wanted = scan.tile(span).counted()
    row = 0, 0, slice(span.widths[0])
    found = {}
    for name, scores in scan.score(span).items():
        is_turned = np.zeros(span.widths[0], bool)
        if scores.is_forward and not (scan.pairs.one_way or coefficient(name).symmetric):
            is_turned = ~scores.is_forward()[row]
        strengths = strength(name, scores.strength[row])
        found[name] = _WithX(strengths, scores.value(wanted)[row], is_turned)
    return found

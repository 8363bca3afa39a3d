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
from rankindep_cli._pairs.coefficients import coefficient, strength
from rankindep_cli._pairs.pair_sets import Rectangle, Span
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.resources import Resources
from ..problem import Problem
from .options import ScreenOptions
from .selection import Observed, Selection, select_by_maxima, select_by_tail
from .unequal import Evidence


class _WithX(NamedTuple):
    """Some ys' scores with x. `parts` are 0, unless the measure is the best of several."""

    strengths: Floats
    values: Floats
    parts: Indices


def select_marginally(
    problem: Problem, evidence: Evidence | None, options: ScreenOptions, resources: Resources
) -> Selection:
    name = options.coefficient
    observed = _observe(problem, evidence, name, resources)
    draws = problem.plan.draws
    if not draws:
        return select_by_tail(observed, problem.tail(name), problem.testable, options)
    maxima = shuffled_maxima(problem.scan, observed.order, draws, options.seed, resources)
    selection = select_by_maxima(observed, maxima, options, rounding=ROUNDING)
    return replace(selection, p_unadjusted=problem.tail(name).p(observed.strengths))


def _observe(
    problem: Problem, evidence: Evidence | None, name: str, resources: Resources
) -> Observed:
    kind = coefficient(name)
    scan = problem.scan.down_to(1)
    if isinstance(scan.measures[name], GroupMeasure):
        # It knows its observed values already, and needs neither the cells nor a cluster.
        scan = replace(scan, columns=scan.columns.blank())
        resources = replace(resources, scheduler=None)
    strengths, values, parts = _with_x(scan, resources)
    if evidence:
        where = evidence.applies
        strengths[where] = evidence.scores[where] * scan.measures[name].unit
        parts[where] = evidence.parts[where]
        if evidence.values is not None:
            values[where] = evidence.values[where]
    by_own_laws = scan.has_own_laws([name])
    if by_own_laws:  # Equal p-values, however rounded, go by their coefficients.
        strengths = strengths.round(12)
    order = np.lexsort((-np.abs(values), -strengths))

    largest = problem.largest(name)
    if by_own_laws and kind.is_monotone:  # No variable can follow x better than x.
        twice = scan.columns.some(np.full(2, scan.columns.p - 1))
        itself = replace(scan, columns=twice, pairs=Rectangle(1, 1))
        largest = _in_span(itself, next(itself.spans())).strengths[0]
    found_by = parts[order] if kind.on_fine else None
    return Observed(order, values[order], strengths[order], largest, by_own_laws, found_by)


def _with_x(scan: Scan, resources: Resources) -> _WithX:
    pieces = [found for _, found in scan.map(_in_span, resources, "Screening")]
    return _WithX(*map(np.concatenate, zip(*pieces, strict=True)))


def _in_span(scan: Scan, span: Span) -> _WithX:
    [(name, scores)] = scan.score(span).items()
    values = scores.value(scan.tile(span).counted())
    row = 0, 0, slice(span.widths[0])
    parts = np.zeros(span.widths[0], np.intp) if scores.part is None else scores.part[row]
    return _WithX(strength(name, scores.strength[row]), values[row], parts)

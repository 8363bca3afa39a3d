"""The marginal methods: each variable's own p-value, then an allowance for their number."""

from dataclasses import replace
from math import isfinite

import numpy as np

from rankindep_cli._analysis import corrections
from rankindep_cli._analysis.pipeline import Problem
from rankindep_cli._analysis.plan import Plan, Scoring
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.permutation import select_by_permutation
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.pair_sets import PairSet, Rectangle
from rankindep_cli._pairs.scanning import Hits, Scan, Sieve
from rankindep_cli._runtime.resources import Resources


def select_marginally(
    problem: Problem, plan: Plan, options: ScreenOptions, resources: Resources
) -> Selection:
    name, columns = options.coefficient, problem.columns.down_to(1)
    by_own_laws = columns.has_own_laws([name])
    strengths, values = _with_x(columns, problem.pairs, name, resources)
    if by_own_laws:  # Equal p-values, however rounded, go by their coefficients.
        strengths = strengths.round(12)
    order, largest = np.lexsort((-np.abs(values), -strengths)), columns.largest(name)
    if by_own_laws and coefficient(name).is_monotone:  # No variable can follow x better than x.
        itself = columns.moved(lambda cells: cells[:, [-1, -1]])
        largest = _with_x(itself, Rectangle(1, 1), name, resources)[0][0]

    observed = order, strengths[order], values[order], largest
    if plan.draws:
        selection = select_by_permutation(problem, *observed, plan.draws, options, resources)
        if plan._scoring is not Scoring.TIED_RESPONSES:
            own = problem.tail(name, resources).p(strengths[order])
            selection = replace(selection, p_unadjusted=own)
    else:
        selection = _select_by_tail(problem.tail(name, resources), *observed, options)
    if name != options.method:
        cause = "--control fdr" if options.control == "fdr" else "--ties keep"
        note = f"{options.method} cannot serve {cause}, so this ran as with --method {name}."
        selection = replace(selection, notes=(note, *selection.notes))
    return replace(selection, by_own_laws=by_own_laws)


def _with_x(
    columns: Columns, pairs: PairSet, name: str, resources: Resources
) -> tuple[Floats, Floats]:
    """Return each y's strength and its coefficient."""
    found: list[Hits] = []
    scan = Scan(columns, pairs, frozenset([name]), [Sieve({name: -np.inf}, columns=columns)])
    scan.run(resources, [found.append], "Screening")
    strengths, values = np.hstack([(hits.strengths[0], hits.values[0]) for hits in found])
    return strengths, values


def _select_by_tail(
    tail: Tail,
    order: np.ndarray,
    strengths: Floats,
    values: Floats,
    largest: float,
    options: ScreenOptions,
) -> Selection:
    p_values, is_bound = tail.p(strengths), tail.is_bound(strengths)
    if options.control == "fdr":
        corrected = corrections.benjamini_hochberg(p_values, options.alpha)
    elif options.stepdown:
        corrected = corrections.holm(p_values, options.alpha)
        # Holm carries a bound forward to any weaker variable whose own p-value would be lower.
        is_bound = corrected.p_adjusted <= corrected.p_adjusted[is_bound].max(initial=-1)
    else:
        corrected = corrections.bonferroni(p_values, options.alpha)

    def cutoff(level: float) -> float | None:
        least = tail.critical(level)
        return least if isfinite(least) else None

    return Selection(
        method=options.coefficient,
        coefficient=options.coefficient,
        order=order,
        values=values,
        strengths=strengths,
        p_adjusted=corrected.p_adjusted,
        p_unadjusted=p_values,
        p_is_bound=is_bound & (corrected.p_adjusted < 1),
        steps=corrected.steps,
        statistic=float(strengths[0]),
        critical_value=cutoff(corrected.first_level),
        first_cutoff=cutoff(corrected.first_level),
        last_cutoff=cutoff(corrected.last_level),
        can_reject=len(order) * float(tail.p([largest])[0]) <= options.alpha,
        p_source="pair-tail",
        notes=(),
    )

"""The marginal methods: each variable's own p-value, then an allowance for their number.

That is by a formula, or by the strongest variable in each of many shuffles of x (Westfall and
Young), which leave each y's ties, and the ys' dependence on each other, as they are.
"""

from dataclasses import replace
from math import isfinite

import numpy as np

from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._nulls.designs import Experiment, join
from rankindep_cli._pairs.coefficients import FOUND_BY, coefficient, strength
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.pair_sets import PairSet, Rectangle, Tile
from rankindep_cli._pairs.scanning import Aggregates, Scan, over_tiles, ranking_plane
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.resources import Resources
from .. import corrections
from ..pipeline import Problem
from ..plan import Plan, Scoring
from .maxima import TailMaxima, select_by_maxima
from .options import ScreenOptions
from .selection import Observed, Selection

_FEW_TESTS = 100  # A maximum of k variables is nearly never weaker than a p-value of this over k.


def select_marginally(
    problem: Problem, plan: Plan, options: ScreenOptions, resources: Resources
) -> Selection:
    name, columns = options.coefficient, problem.columns.down_to(1)
    by_own_laws = columns.has_own_laws([name])
    strengths, values, found_by = _with_x(columns, problem.pairs, name, resources)
    if by_own_laws:  # Equal p-values, however rounded, go by their coefficients.
        strengths = strengths.round(12)
    order, largest = np.lexsort((-np.abs(values), -strengths)), columns.largest(name)
    if by_own_laws and coefficient(name).is_monotone:  # No variable can follow x better than x.
        itself = columns.moved(lambda cells: cells[:, [-1, -1]])
        largest = _with_x(itself, Rectangle(1, 1), name, resources)[0][0]

    observed = Observed(order, values[order], strengths[order], largest)
    if plan.draws:
        selection = select_by_permutation(problem, observed, plan.draws, options, resources)
        if plan._scoring is not Scoring.TIED_RESPONSES:
            selection = replace(selection, p_unadjusted=problem.tail(name).p(strengths[order]))
    else:
        selection = _select_by_tail(problem.tail(name), observed, options)
    if name != options.method:
        cause = "--control fdr" if options.control == "fdr" else "--ties keep"
        note = f"{options.method} cannot serve {cause}, so this ran as with --method {name}."
        selection = replace(selection, notes=(note, *selection.notes))
    parts = found_by[order].astype(int) if coefficient(name).on_fine else None
    return replace(selection, by_own_laws=by_own_laws, found_by=parts)


def count_trends(problem: Problem, options: ScreenOptions, resources: Resources) -> int:
    """Return how many variables rho would select by the formula."""
    columns = problem.columns.down_to(options.alpha)
    strengths = np.sort(_with_x(columns, problem.pairs, "rho", resources)[0])[::-1]
    return sum(_corrected(problem.tail("rho").p(strengths), options).steps)


def _with_x(columns: Columns, pairs: PairSet, name: str, resources: Resources) -> Floats:
    """Return each y's strength, its coefficient, and which part of omnibus that is."""

    def visit(tile: Tile) -> list[Floats]:
        planes = columns.planes(tile, [name])
        found = strength(name, ranking_plane(planes, name)), columns.values(tile, planes, name)
        parts = planes.get(FOUND_BY.format(name), found[0])
        return [plane[0, 0, : tile.widths[0]] for plane in (*found, parts)]

    here = replace(resources, scheduler=None) if coefficient(name).compares_groups else resources
    tiles = over_tiles(visit, Scan(columns, pairs, frozenset([name])), here, "Screening")
    return np.hstack([found for _, found in tiles])


def _corrected(p_values: Floats, options: ScreenOptions) -> corrections.Corrected:
    if options.control == "fdr":
        return corrections.benjamini_hochberg(p_values, options.alpha)
    return corrections.bonferroni(p_values, options.alpha, stepdown=options.stepdown)


def _select_by_tail(tail: Tail, observed: Observed, options: ScreenOptions) -> Selection:
    order, _, strengths, largest = observed
    p_values, is_bound = tail.p(strengths), tail.is_bound(strengths)
    corrected = _corrected(p_values, options)
    if options.stepdown:
        # Holm carries a bound forward to any weaker variable whose own p-value would be lower.
        is_bound = corrected.p_adjusted <= corrected.p_adjusted[is_bound].max(initial=-1)

    def cutoff(level: float) -> float | None:
        least = tail.critical(level)
        return least if isfinite(least) else None

    return Selection(
        *observed[:3],
        method=options.coefficient,
        coefficient=options.coefficient,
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


class _Records(Experiment):
    """Keeps the records of `TailMaxima`. The ys must run from the weakest to the strongest."""

    def summarise(self, draws: range) -> Aggregates:
        [name], p = self.names, self.design.pairs.p - 1
        columns, pairs = self.design.draw(self.seed, draws)
        best, pieces = np.full(len(draws), -np.inf), []
        for tile in pairs.tiles(columns.n, self.cost / p):
            seen = columns.down_to(_FEW_TESTS / (tile.y + 1))
            plane = ranking_plane(seen.planes(tile, self.names), name)[0, :, : tile.widths[-1]]
            plane, rows = strength(name, plane), np.arange(len(plane)) + tile.x - p
            rising = plane.max(axis=1) > best[rows]
            rows = rows[rising]
            running = np.maximum.accumulate(np.column_stack([best[rows], plane[rising]]), axis=1)
            k, j = np.nonzero(running[:, 1:] > running[:, :-1])
            keys = (draws.start + rows[k]) * p + p - 1 - tile.y - j
            pieces.append({"keys": keys, "values": running[k, j + 1]})
            best[rows] = running[:, -1]
        return join(pieces)


def select_by_permutation(
    problem: Problem, observed: Observed, draws: int, options: ScreenOptions, resources: Resources
) -> Selection:
    order, p = observed.order, len(observed.order)
    weakest_first = problem.columns.some(np.append(order[::-1], p))
    design = replace(problem, columns=weakest_first).design("permutation")
    experiment = _Records(frozenset([options.coefficient]), design, options.seed)
    records = experiment.table(draws, resources)
    by_key = np.argsort(records["keys"])
    maxima = TailMaxima(records["keys"][by_key].astype(int), records["values"][by_key], draws, p)
    return select_by_maxima(observed, maxima, options)

"""The marginal methods: each variable's own p-value, then an allowance for their number."""

from dataclasses import replace
from math import isfinite

import numpy as np

from rankindep_cli._analysis import corrections
from rankindep_cli._analysis.problem import Problem, columns_of, rank_for, treatment_notes
from rankindep_cli._analysis.screening.options import SCREEN_DRAWS, ScreenOptions
from rankindep_cli._analysis.screening.permutation import affordable_shuffles, select_by_permutation
from rankindep_cli._analysis.screening.predictor import STREAM, rank_predictor
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._data.matrix import Floats
from rankindep_cli._data.missing import gap_notes
from rankindep_cli._data.ranking import Ranked, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.pair_sets import Rectangle
from rankindep_cli._pairs.scanning import Hits, Scan, Sieve
from rankindep_cli._pairs.ties import TiedResponses, highest_ranks
from rankindep_cli._runtime.resources import Resources


def select_marginally(sample: Sample, options: ScreenOptions, resources: Resources) -> Selection:
    name, pairs = options.coefficient, Rectangle(len(sample.names), 1, one_way=True)
    problem = Problem(sample, _columns(sample, pairs, options, resources), pairs)
    strengths, values = _with_x(problem.down_to(1), pairs, name, resources)
    if problem.judges([name]):  # Equal p-values, however rounded, go by their coefficients.
        strengths = strengths.round(12)
    order = np.lexsort((-np.abs(values), -strengths))
    tail = None if isinstance(problem.columns, TiedResponses) else problem.tail(name, resources)
    largest = problem.columns.largest(name)
    if problem.judges([name]) and name != "kruskal":  # No variable can follow x better than x.
        itself = problem.down_to(1).moved(lambda cells: cells[:, [-1, -1]])
        largest = _with_x(itself, Rectangle(1, 1), name, resources)[0][0]

    observed = order, strengths[order], values[order], largest
    wants_shuffles = options.draws or options.ties == "keep" or problem.judges([name])
    draws = (
        affordable_shuffles(problem, options) if wants_shuffles and options.control == "fwer" else 0
    )
    if draws or tail is None:
        selection = select_by_permutation(
            problem, *observed, draws or SCREEN_DRAWS, options, resources
        )
        selection = replace(selection, p_unadjusted=tail.p(strengths[order]) if tail else None)
    else:
        selection = _select_by_tail(tail, *observed, options)
    if name != options.method:
        cause = "--control fdr" if options.control == "fdr" else "--ties keep"
        note = f"{options.method} cannot serve {cause}, so this ran as with --method {name}."
        selection = replace(selection, notes=(note, *selection.notes))
    return replace(selection, is_judged=problem.judges([name]))


def _columns(
    sample: Sample, pairs: Rectangle, options: ScreenOptions, resources: Resources
) -> Columns:
    """Return the ys and then x."""
    assert sample.x is not None
    name, x = options.coefficient, sample.x.values[None]
    if not coefficient(name).judged_as:
        keeps = options.ties == "keep" and coefficient(name).keeps_ties
        keeps = keeps and options.control == "fwer" and sample.groups is None
        ys = rank(sample.values, options.seed, keep_ties=keeps, bounds=sample.bounds)
        sample.notes += gap_notes(sample, "random") + ys.tie_notes(name * keeps, "")
        ranks = ys.ranks if ys.codes is None else highest_ranks(ys.codes)
        return (TiedResponses if keeps else Columns)(
            np.vstack([ranks, rank_predictor(sample, options)])[None]
        )

    ys = rank_for([name], sample.values, sample, options)
    if name == "kruskal":
        from rankindep_cli._nulls.ties.kruskal import GroupedColumns

        sample.notes += treatment_notes(ys, [name], sample, options, judged=True)
        labels = np.unique(x[0], return_inverse=True)[1].astype(np.int32)
        ys = replace(ys, ranks=_codes(ys))  # Frees the ranks before the copy.
        return GroupedColumns.of(np.vstack([ys.ranks, labels]), sample.bounds, resources)

    xs = rank_for([name], x, sample, options, stream=STREAM)
    if options.ties == "random":
        rank_predictor(sample, options)  # For its note.
    is_plain = ys.codes is None and xs.codes is None
    judged = not is_plain and (options.ties == "keep" or ys.needs_codes or xs.needs_codes)
    sample.notes += treatment_notes(ys, [name], sample, options, judged=judged)
    ys = replace(ys, ranks=_codes(ys)) if judged else ys  # Frees the ranks before the copy.
    codes = None if is_plain else np.vstack([_codes(ys), _codes(xs)])
    ranks = codes if judged and codes is not None else np.vstack([ys.ranks, xs.ranks])
    return columns_of(replace(ys, ranks=ranks, codes=codes), [name], sample, pairs, judged=judged)


def _codes(ranked: Ranked) -> np.ndarray:
    return ranked.ranks if ranked.codes is None else ranked.codes


def _with_x(
    columns: Columns, pairs: Rectangle, name: str, resources: Resources
) -> tuple[Floats, Floats]:
    """Return each y's strength and its coefficient."""
    found: list[Hits] = []
    scan = Scan(columns, pairs, frozenset([name]), [Sieve({name: -np.inf}, columns=columns)])
    scan.run(resources, [found.append], "Screening")
    return np.concatenate([h.strengths[0] for h in found]), np.concatenate(
        [h.values[0] for h in found]
    )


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

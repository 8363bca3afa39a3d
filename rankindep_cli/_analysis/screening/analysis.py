"""From a study with an x to the result of a screen."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.pipeline import set_up
from rankindep_cli._analysis.preparing import conditions, prepare
from rankindep_cli._analysis.screening import bootstrap
from rankindep_cli._analysis.screening.marginal import select_marginally
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.predictor import (
    broken_tie_notes,
    check_predictor,
    choose_method,
    is_grouping,
    level_names,
)
from rankindep_cli._analysis.screening.result import ScreenDetails, ScreenResult
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._data.matrix import Study
from rankindep_cli._data.ranking import check_rows, chunks, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import coefficient, least_n
from rankindep_cli._pairs.kernels.tied.margins import margins, rho_scores
from rankindep_cli._pairs.pair_sets import Rectangle
from rankindep_cli._runtime.arrow import from_numpy, from_texts
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, counted, published

_FEW_ROWS = 10


def screen_study(study: Study, options: ScreenOptions, resources: Resources) -> ScreenResult:
    """Find which variables depend on the study's x."""
    assert study.x is not None
    method, notes = choose_method(study.x, options)
    options = replace(options, method=method)
    options.check()
    # Reordering x would mix up its groups, or the times of a rhythm.
    kind = coefficient(options.coefficient)
    adjusts_x = kind.symmetric and not is_grouping(study.x)
    sample = prepare(study, options, resources, adjusts_x=adjusts_x, needs_x=kind.compares_groups)
    least = bootstrap.LEAST_N[method] if options.uses_bootstrap else least_n(options.coefficient)
    check_rows(sample, least, method)
    if not sample.names:
        raise RankindepError(
            "No variable is left to screen: besides x, one must have at least two different "
            "values (and no gap, under --missing drop-columns). Check the file and --columns."
        )
    x = check_predictor(sample, options)
    sample.notes += notes
    p = len(sample.names)
    pairs = Rectangle(p, 1, one_way=True)
    problem, plan = set_up(sample, pairs, [options.question], options, resources)
    if not kind.compares_groups and (options.ties == "random" or not kind.own_law):
        sample.notes += broken_tie_notes(x)
    if options.uses_bootstrap:
        ranks = problem.columns.ranks[0]
        selection = bootstrap.select_by_bootstrap(ranks, plan.draws, options, resources)
    else:
        selection = select_marginally(problem, plan, options, resources)

    rejected = sum(selection.steps)
    sample.notes += [*selection.notes, *_power_notes(sample.n, p, selection, options.alpha)]
    table = _with_descriptions(selection.table(sample.names), selection, sample)
    return ScreenResult(
        n=sample.n,
        p=p,
        alpha=options.alpha,
        seed=options.seed,
        method=selection.method,
        x=x.name,
        control=options.control,
        stepdown=bool(options.stepdown),
        block_size=selection.block_size,
        draws=selection.draws,
        statistic=selection.statistic,
        p_value=float(selection.p_adjusted[0]),
        p_source=selection.p_source,
        p_is_bound=bool(selection.p_is_bound[0]),
        critical_value=selection.critical_value,
        reject=rejected > 0,
        n_rejected=rejected,
        steps=selection.steps,
        variables=table.slice(0, min(rejected, options.top or p)).drop_columns("rejected"),
        plan=plan,
        _details=ScreenDetails(table, selection, x, sample.values),
        **published(sample.notes),
        **conditions(study, options),
    )


def _with_descriptions(table: pa.Table, selection: Selection, sample: Sample) -> pa.Table:
    """Add each variable's number of values if there are gaps, and its highest group if any."""
    assert sample.x is not None
    counts = np.concatenate(
        [(~np.isnan(sample.values[part])).sum(axis=1) for part in chunks(sample.values)]
    )
    if (counts < sample.n).any():
        table = table.append_column("n", from_numpy(counts[selection.order]))
    if is_grouping(sample.x) and coefficient(selection.coefficient).own_law:
        distinct, groups = np.unique(sample.x.values, return_inverse=True)
        highest = np.concatenate(
            [_highest(sample.values[part], groups, sample.bounds) for part in chunks(sample.values)]
        )
        names = from_texts(level_names(sample.x, distinct))
        table = table.append_column("highest_in", names.take(from_numpy(highest[selection.order])))
    return table


def _highest(values: np.ndarray, groups: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Return the group in which each variable's mean rank is highest."""
    ranked = rank(values, 0, keep_ties=True, keep_gaps=True, keep_groups=True, bounds=bounds)
    codes = ranked.codes_or_ranks
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    sums = np.add.reduceat(
        rho_scores(margins(codes[None], bounds, True), bounds)[0][:, order], starts, axis=1
    )
    sizes = np.add.reduceat(codes[:, order] >= 0, starts, axis=1, dtype=np.int64)
    return np.where(sizes > 0, sums / np.maximum(sizes, 1), -np.inf).argmax(axis=1)


def _power_notes(n: int, p: int, selection: Selection, alpha: float) -> Iterator[Caution]:
    if not selection.can_reject and not selection.steps:
        yield Caution(
            f"So few rows can show little: with {n:,} observations and {counted(p, 'variable')}, "
            f"even the largest possible {selection.coefficient} could not be selected on its own "
            f"at level {alpha:g}. Finding nothing here is no evidence of independence."
        )
    elif n < _FEW_ROWS:
        yield Caution(f"So few rows can show little: with {n}, only a near-perfect link is found.")

"""From a study with an x to the result of a screen."""

from collections.abc import Iterator
from dataclasses import replace

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.ranking import chunks, rank
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._design import Design, x_of
from rankindep_cli._pairs.coefficients import coefficient, least_n
from rankindep_cli._pairs.pair_sets import Rectangle
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, RankindepError, counted, published
from ..pipeline import Problem, set_up
from ..plan import Plan
from ..preparing import conditions, design_of, prepare
from . import bootstrap
from . import options as choosing
from .marginal import count_trends, select_marginally
from .options import BOOTSTRAP_METHODS, ScreenOptions
from .result import ScreenDetails, ScreenResult
from .selection import Selection, with_descriptions

_FEW_ROWS = 10
_MORE_TRENDS, _FEW_TRENDS = 1.5, 3  # A trend test must find so many times as many, and so many.


def analyse(study: Study, options: ScreenOptions, resources: Resources) -> ScreenResult:
    """Find which variables depend on the study's x."""
    design = design_of(study, options)
    is_default = options.method == "auto" and not options.block_size
    method, notes = choosing.choose_method(x_of(design, study), options)
    options = replace(options, method=method)
    options.check()
    needs_x = coefficient(options.coefficient).compares_groups
    sample = prepare(design, study, options, needs_x=needs_x)
    if is_default and method in BOOTSTRAP_METHODS and _needs_noise(sample):
        options = replace(options, method=(method := "omnibus"))
        notes.append("With ties or gaps to adjust, the default is omnibus, which adds no noise.")
    kind = coefficient(options.coefficient)
    least = bootstrap.LEAST_N[method] if options.uses_bootstrap else least_n(options.coefficient)
    check_rows(sample, least, method)
    if not sample.names:
        raise RankindepError(
            "No variable is left to screen: besides x, one must have at least two different "
            "values, not be wholly explained by --given, and have no gap under --missing "
            "drop-columns. Check the file and --columns."
        )
    x = choosing.check_predictor(sample, options)
    sample = sample.with_notes(*choosing.gap_notes(x), *notes)
    p = len(sample.names)
    pairs = Rectangle(p, 1, one_way=True)
    unadjusted = sample
    problem, plan = set_up(design, sample, pairs, [options.question], options, resources)
    sample = problem.sample
    uses_xi = kind.on_fine and not (problem.is_coarse[-1] or sample.covariates)
    if uses_xi or (not kind.compares_groups and (plan.ties == "random" or not kind.own_law)):
        sample = sample.with_notes(*choosing.broken_tie_notes(x))
    if options.uses_bootstrap:
        ranks = problem.columns.ranks[0]
        selection = bootstrap.select_by_bootstrap(ranks, plan.draws, options, resources)
    else:
        selection = select_marginally(problem, plan, options, resources)

    rejected = sum(selection.steps)
    sample = sample.with_notes(
        *selection.notes, *_power_notes(sample.n, p, selection, options.alpha)
    )
    if is_default and method in BOOTSTRAP_METHODS:
        again = replace(problem, sample=unadjusted)
        sample = sample.with_notes(
            *_trend_caution(design, again, plan, rejected, options, resources)
        )
    table = with_descriptions(selection.table(sample.names), selection, problem, resources)
    return ScreenResult(
        n=sample.n,
        p=p,
        method=selection.method,
        x=x.name,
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
        **conditions(design, options),
    )


def _needs_noise(sample: Sample) -> bool:
    """Tell whether xi could not allow for the covariates without drawing something at random."""
    return bool(sample.covariates) and any(
        (ranked := rank(sample.values[part], 0)).is_coarse.any() or ranked.gap_shares.any()
        for part in chunks(sample.values)
    )


def _trend_caution(
    design: Design,
    problem: Problem,
    plan: Plan,
    found: int,
    options: ScreenOptions,
    resources: Resources,
) -> Iterator[Caution]:
    options = replace(options, method="rho", null="formula", draws=None)
    if plan.adjustment or plan.ties != "none" or plan.missing != "none":  # Rho keeps them.
        problem = set_up(
            design, problem.sample, problem.pairs, [options.question], options, resources
        )[0]
    trends = count_trends(problem, options, resources)
    if trends >= max(_MORE_TRENDS * found, _FEW_TRENDS):
        yield Caution(
            f"A test for steady trends finds {trends:,} variables here, where this default, which "
            f"is made for rhythms and spikes, finds {found:,}. Use --method omnibus, which looks "
            "for both under one guarantee.",
            voids=False,
        )


def _power_notes(n: int, p: int, selection: Selection, alpha: float) -> Iterator[Caution]:
    if not selection.can_reject and not selection.steps:
        yield Caution(
            f"So few rows can show little: with {n:,} observations and {counted(p, 'variable')}, "
            f"even the largest possible {selection.coefficient} could not be selected on its own "
            f"at level {alpha:g}. Finding nothing here is no evidence of independence.",
            voids=False,
        )
    elif n < _FEW_ROWS:
        text = f"So few rows can show little: with {n}, only a near-perfect link is found."
        yield Caution(text, voids=False)

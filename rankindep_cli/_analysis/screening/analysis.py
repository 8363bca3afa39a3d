"""`screen`: which of many variables depend on one?"""

from rankindep_cli._data.matrix import Study
from rankindep_cli._design import x_of
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import published
from ..planning.screen import default_for_design, method_for_x, without_bootstrap
from ..preparing import conditions, design_of, prepare
from . import advice
from .bootstrap import select_by_bootstrap
from .describing import variables_table
from .marginal import select_marginally
from .options import ScreenOptions
from .posing import check_sample, pose
from .result import ScreenDetails, ScreenResult
from .unequal import evidence_of


def analyse(study: Study, options: ScreenOptions, resources: Resources) -> ScreenResult:
    """Find which variables depend on the study's x."""
    design = design_of(study, options, is_screen=True)
    is_default = options.method == "auto" and not options.block_size
    choice = method_for_x(x_of(design, study), options)
    if is_default:
        choice = default_for_design(choice, design)
    needs_x = coefficient(choice.options.coefficient).compares_groups
    sample = prepare(design, study, options, needs_x=needs_x)
    if sample.has_unequal_rows:
        choice = without_bootstrap(choice)
    options = choice.options
    x = check_sample(sample, options)
    sample = sample.with_notes(*advice.gap_notes(x), *choice.notes)

    evidence = evidence_of(sample, options.coefficient)
    if evidence and evidence.applies.any():
        sample = sample.with_notes(evidence.note)
    problem = pose(design, sample, options, resources)
    if options.uses_bootstrap:
        selection = select_by_bootstrap(problem, options, resources)
    else:
        selection = select_marginally(problem, evidence, options, resources)
    table = variables_table(selection, problem, evidence, resources)

    notes = [*problem.sample.notes, *advice.selection_notes(problem, selection, options)]
    if is_default and options.coefficient == "xi":
        notes += advice.missed_trends(design, sample, problem, selection, options, resources)
    shown = min(selection.rejected, options.top or len(table))
    return ScreenResult(
        n=sample.n,
        p=len(sample.names),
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
        reject=selection.rejected > 0,
        n_rejected=selection.rejected,
        steps=selection.steps,
        variables=table.slice(0, shown).drop_columns("rejected"),
        plan=problem.plan,
        _details=ScreenDetails(
            table, selection, x, problem.sample.values, problem.fitting is not None
        ),
        **published(notes),
        **conditions(design, options),
    )

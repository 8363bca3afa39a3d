"""`screen`: which of many variables depend on one?"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from rankindep_cli._data.matrix import Study
from rankindep_cli._design import Design, x_of
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import published
from ..doubting import Answers, OtherReadings, design_notes, explaining_errors
from ..planning.screen import method_for_x, without_bootstrap
from ..preparing import conditions, design_of, prepare, refuse_dropped
from . import advice, rhythms
from .bootstrap import select_by_bootstrap
from .describing import variables_table
from .marginal import select_marginally
from .options import ScreenOptions
from .posing import check_sample, pose
from .result import ScreenDetails, ScreenResult
from .selection import Screened
from .times import with_clock
from .unequal import evidence_of

_Screen = Callable[[Design, Study, ScreenOptions, Resources], Screened]


def analyse(study: Study, asked: ScreenOptions, resources: Resources) -> ScreenResult:
    """Find which variables depend on the study's x."""
    if asked.period:  # Its test allows for serial noise, whether that is asked for or not.
        study = with_clock(study, asked.period)
        asked = replace(asked, serial=False)
    screen = rhythms.screen if asked.period else _screen
    design = design_of(study, asked, is_screen=True)
    readings = OtherReadings(design, partial(_claims, screen, study, asked, resources))
    with explaining_errors(design):
        screened = screen(design, study, asked, resources)
        refuse_dropped(study, screened.sample, asked)
    options = screened.options
    sample = screened.sample
    selection = screened.selection.held_to(readings["variables"], options.error_rate, sample)
    doubtful = screened.selection.rejected - selection.rejected
    table = screened.describe(selection)

    notes = [
        *design_notes(design, doubtful, "variable"),
        *sample.notes,
        *advice.selection_notes(sample, screened.plan, selection, options),
    ]
    x = sample.x
    assert x is not None
    best = selection.p_adjusted.argmin()
    shown = min(selection.rejected, options.top or len(table))
    return ScreenResult(
        n=sample.n,
        p=len(sample.names),
        method=selection.method,
        x=x.name,
        period=options.period,
        stepdown=bool(options.stepdown),
        block_size=selection.block_size,
        draws=selection.draws,
        statistic=selection.statistic,
        p_value=float(selection.p_adjusted[best]),
        p_source=selection.p_source,
        p_is_bound=bool(selection.p_is_bound[best]),
        critical_value=selection.critical_value,
        reject=selection.rejected > 0,
        n_rejected=selection.rejected,
        n_doubtful=doubtful,
        steps=selection.steps,
        variables=table.slice(0, shown).drop_columns("rejected"),
        plan=screened.plan,
        _details=ScreenDetails(
            table, selection, x, sample.values, screened.are_scores, sample.named_levels()
        ),
        **published(notes),
        **conditions(design, options),
    )


def _screen(design: Design, study: Study, asked: ScreenOptions, resources: Resources) -> Screened:
    choice = method_for_x(x_of(design, study), asked)
    needs_x = coefficient(choice.options.coefficient).compares_groups
    sample = prepare(design, study, asked, needs_x=needs_x)
    if sample.has_unequal_rows:
        choice = without_bootstrap(choice)
    options = choice.options
    x = check_sample(sample, options)
    sample = sample.with_notes(*advice.gap_notes(x), *choice.notes)

    evidence = evidence_of(sample, options.coefficient, resources)
    if evidence:  # A category's codes are no amounts.
        evidence = evidence._replace(applies=evidence.applies & ~sample.is_unordered)
    if evidence and evidence.applies.any():
        sample = sample.with_notes(evidence.note)
    problem = pose(design, sample, options, resources)
    if options.uses_bootstrap:
        selection = select_by_bootstrap(problem, options, resources)
    else:
        selection = select_marginally(problem, evidence, options, resources)
    describe = partial(variables_table, problem=problem, evidence=evidence, resources=resources)
    are_scores = problem.fitting is not None
    return Screened(options, problem.sample, problem.plan, selection, describe, are_scores)


def _claims(
    screen: _Screen, study: Study, asked: ScreenOptions, resources: Resources, design: Design
) -> Answers:
    screened = screen(design, study, asked, resources)
    claims = screened.selection.claims(screened.sample)
    if design.spared:
        place, unlabelled = design.spared
        by = _claims(screen, study, asked, resources, unlabelled) if unlabelled else {}
        claims = claims.granting(np.array([place]), by.get("variables"))
    return {"variables": claims}

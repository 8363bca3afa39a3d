"""What a screen says of its x, and of what it could not have found."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Design
from rankindep_cli._measures.ranks import RankMeasure
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, Note, counted
from ..planning.rules import resolves
from ..problem import Problem
from .marginal import count_by_formula
from .options import ScreenOptions
from .posing import pose
from .selection import Selection

_FEW_ROWS = 10
# A test for trends is advised if it finds so many times as many variables, and at least so many.
_MORE_TRENDS = 1.5
_FEW_TRENDS = 3


def gap_notes(x: Predictor) -> Iterator[str]:
    gaps = int(np.isnan(x.values).sum())
    if gaps:
        yield (
            f"Gave a random rank to {counted(gaps, 'missing value')} of x, which weakens every "
            "coefficient."
        )


def selection_notes(
    problem: Problem, selection: Selection, options: ScreenOptions
) -> Iterator[Note]:
    sample = problem.sample
    assert sample.x is not None
    if problem.plan.ties == "random" and not coefficient(options.coefficient).compares_groups:
        yield from _broken_tie_notes(sample.x)
    if selection.method != options.method:
        cause = option("control", "fdr") if options.control == "fdr" else option("ties", "keep")
        yield (
            f"{options.method} cannot serve {cause}, so this ran as with "
            f"{option('method', selection.method)}."
        )
    yield from selection.notes
    if selection.draws and not resolves(selection.draws, options.alpha):
        yield (
            f"With {counted(selection.draws, 'draw')} the cut-off for level {options.alpha:g} is "
            f"rough, and the selection can change much with {option('seed')}. Raise "
            f"{option('draws')} to steady it."
        )
    if not (selection.can_reject or selection.rejected):
        yield Caution(
            f"So few rows can show little: with {sample.n:,} observations and "
            f"{counted(len(sample.names), 'variable')}, even the largest possible "
            f"{selection.coefficient} could not be selected on its own at level "
            f"{options.alpha:g}. Finding nothing here is no evidence of independence.",
        )
    elif sample.n < _FEW_ROWS:
        text = f"So few rows can show little: with {sample.n}, only a near-perfect link is found."
        yield Caution(text)


def missed_trends(
    design: Design,
    sample: Sample,
    problem: Problem,
    selection: Selection,
    options: ScreenOptions,
    resources: Resources,
) -> Iterator[Caution]:
    """Warn if rho finds far more than xi did. `sample` is the one that the problem was posed on."""
    plan = problem.plan
    if plan.adjustment or plan.ties != "none" or plan.missing != "none":  # Rho keeps them.
        by_rho = replace(options, method="rho", draws=None)
        scan = pose(design, sample, by_rho, resources).scan
    else:
        scan = replace(problem.scan, measures={"rho": RankMeasure("rho", sample.n)})
    trends = count_by_formula(scan, options.error_rate, resources)
    if trends >= max(_MORE_TRENDS * selection.rejected, _FEW_TRENDS):
        yield Caution(
            f"A test for steady trends finds {trends:,} variables here, where this default, which "
            f"is made for rhythms and spikes, finds {selection.rejected:,}. Use "
            f"{option('method', 'omnibus')}, which looks for both under one guarantee.",
        )


def _broken_tie_notes(x: Predictor) -> Iterator[str]:
    observed = x.values[~np.isnan(x.values)]
    distinct = len(np.unique(observed))
    if distinct == len(observed):
        return
    note = (
        f"x ({x.name!r}) has {distinct:,} different values in {len(observed):,} rows. Its ties "
        f"were broken at random, so results vary with {option('seed')}."
    )
    yield f"{note} The default method and ties compare them as groups." if x.is_grouping else note

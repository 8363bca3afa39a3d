"""What a screen says of its x, and of what it could not have found."""

from collections.abc import Iterator

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Caution, Note, counted
from ..plan import Plan
from ..planning.rules import resolves
from .options import ScreenOptions
from .selection import Selection

_FEW_ROWS = 10


def gap_notes(x: Predictor) -> Iterator[str]:
    gaps = int(np.isnan(x.values).sum())
    if gaps:
        yield (
            f"Gave a random rank to {counted(gaps, 'missing value')} of x, which weakens every "
            "coefficient."
        )


def selection_notes(
    sample: Sample, plan: Plan, selection: Selection, options: ScreenOptions
) -> Iterator[Note]:
    assert sample.x is not None
    if plan.ties == "random" and not coefficient(options.coefficient).compares_groups:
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

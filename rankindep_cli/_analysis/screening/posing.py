"""Whether a sample can be screened, and the problem that a screen of it solves."""

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._data.strata import varies_within
from rankindep_cli._design import Design
from rankindep_cli._nulls.bootstrap import Studentising
from rankindep_cli._pairs.coefficients import least_n
from rankindep_cli._pairs.pair_sets import Rectangle
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError
from ..planning.screen import needs_of, plan_screen
from ..problem import Problem
from ..survey import take_survey
from .options import ScreenOptions


def pose(design: Design, sample: Sample, options: ScreenOptions, resources: Resources) -> Problem:
    """A screen is a rectangle of pairs. Only omnibus also takes x as a function of a variable."""
    pairs = Rectangle(len(sample.names), 1, one_way=options.method != "omnibus")
    survey = take_survey(design, sample, pairs, needs_of(options, sample), options, resources)
    return Problem.of(survey, plan_screen(survey.facts, survey.needs, options), resources)


def check_sample(sample: Sample, options: ScreenOptions) -> Predictor:
    """Return the sample's x, or refuse a sample in which nothing could depend on it."""
    least = least_n(options.coefficient)
    if options.uses_bootstrap:
        least = Studentising(options.method).least_n
    check_rows(sample, least, options.method)
    if not sample.names:
        raise RankindepError(
            "No variable is left to screen: besides x, one must have at least two different "
            f"values, not be wholly explained by {option('given')}, and have no gap under "
            f"{option('missing', 'drop-columns')}. Check the file and {option('columns')}."
        )
    x = sample.x
    assert x is not None
    if not varies_within(x.values[None], sample.bounds)[0]:
        where = "every row analysed"
        way_out = f"Choose another {option('x')}"
        if sample.groups is not None:
            where = f"each group of {option('within')}"
            way_out += f", or leave out {option('within')}"
        raise RankindepError(
            f"x ({x.name!r}) has the same value in {where}, so nothing can depend on it there. "
            f"{way_out}."
        )
    if options.ties == "error":
        _refuse_ties(x)
    return x


def _refuse_ties(x: Predictor) -> None:
    distinct, counts = np.unique(x.values[~np.isnan(x.values)], return_counts=True)
    if counts.max() == 1:
        return
    first = int((counts > 1).argmax())
    [shown] = x.texts([distinct[first]])
    if x.levels:
        shown = repr(shown)
    elif not x.is_date:
        shown = f"the value {shown}"
    raise RankindepError(
        f"x ({x.name!r}) has ties: {shown} occurs {counts[first]:,} times. "
        f"Leave out {option('ties', 'error')}."
    )

"""`screen --period`: which variables have a cycle of a given length, and when does each peak?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.special import ndtri

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.missing import gap_notes
from rankindep_cli._data.ranking import mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Design
from rankindep_cli._design.basis import families_of
from rankindep_cli._laws.cycles import CycleModel, mean_p_values, own_p_values
from rankindep_cli._laws.distributions import NormalTail, scores_of
from rankindep_cli._nulls.testable import Testable
from rankindep_cli._pairs.coefficients import CYCLE, null_variance
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Assumption, Caution, Note
from ..arrow_tables import table_of
from ..planning.own_p import plan_of_scores
from ..preparing import prepare
from .describing import verdict_columns
from .options import ScreenOptions
from .posing import check_sample
from .selection import Observed, Screened, Selection, select_by_tail
from .times import check_times, cycles_in
from .unequal.depths import thinned_scores

_FEW_CYCLES = 1.5  # Below this, much of a cycle could be a drift.
_CELLS_AT_ONCE = 1 << 16  # Each takes room for every kind of noise,
_CELLS_WITH_GAPS = 1 << 13  # and with gaps for every term too.
# The filter steps through the rows once for each run, so beyond so many rows they get more room.
_MANY_ROWS = 500
_MOST_ROOM = 8


class _Tested(NamedTuple):
    """Arrays `[background, variable]`, and then each variable's share and peak."""

    log_likelihoods: Floats
    p_values: Floats
    shares: Floats
    peaks: Floats


def screen(design: Design, study: Study, asked: ScreenOptions, resources: Resources) -> Screened:
    """Test each variable for the cycle. The study's x must come from `with_clock`."""
    options = replace(asked, method=CYCLE)
    sample = prepare(design, study, options, needs_x=True)
    check_times(check_sample(sample, options))
    sample = _in_order_of_time(sample)
    model = _model_of(sample)
    tested = _Tested(*_in_runs(partial(_test, sample, model), sample, resources))
    p_values = mean_p_values(tested.p_values, tested.log_likelihoods, sample.n)
    shares = tested.shares

    unit = sqrt(null_variance(CYCLE, sample.n))
    strengths = scores_of(p_values).round(9) * unit
    observed = Observed(np.arange(len(shares)), shares, strengths, inf, by_own_laws=True)
    observed = observed.take(np.lexsort([-shares, -strengths]))
    selection = select_by_tail(observed, NormalTail.of(unit), Testable.every(len(shares)), options)

    def describe(selection: Selection) -> pa.Table:
        as_read = sample
        if design.subjects:  # Their rows are mean ranks, which have no units.
            as_read = _in_order_of_time(prepare(replace(design, subjects=()), study, options))
        order = selection.observed.order
        amplitudes = _amplitudes(as_read, len(study.names), resources)[sample.places[order]]
        columns = verdict_columns(selection, sample)
        return table_of({**columns, "peak": tested.peaks[order], "amplitude": amplitudes})

    plan = plan_of_scores(design, sample, CYCLE)
    sample = sample.with_notes(*gap_notes(sample, plan.missing, ""), *_notes(design, sample))
    return Screened(options, sample, plan, selection, describe)


def _notes(design: Design, sample: Sample) -> Iterator[Note]:
    assert sample.x is not None
    if any(doubt.name == "relative" for doubt in design.doubts):
        yield Assumption(
            f"The peaks are those of the values as written. {option('relative', True)} gives those "
            "of the shares."
        )
    if sample.depths:
        yield (
            "The rows' depths differ over the cycle, so variables with zeros or low counts went by "
            "what the least depth would have shown."
        )
    if cycles_in(sample.x) < _FEW_CYCLES:
        yield Caution("One cycle is hard to tell from a drift, so only clear ones can be found.")


def _in_order_of_time(sample: Sample) -> Sample:
    assert sample.x is not None
    return sample.take_rows(np.lexsort([sample.x.values, sample.group_of_rows]))


def _model_of(sample: Sample) -> CycleModel:
    assert sample.x is not None and sample.x.period
    terms = [term for family in families_of(sample) for term in family.terms[: family.least.mean]]
    return CycleModel.of(sample.x.values, sample.bounds, sample.x.period, terms)


def _in_runs(
    work: Callable[[Indices], Sequence[Floats]], sample: Sample, resources: Resources
) -> list[Floats]:
    """Work on a few variables at a time, and join the arrays along their last axis.

    Variables without gaps stay apart from the others, since they can share their work.
    """
    has_gaps = sample.gap_counts() > 0
    room = np.clip(sample.n / _MANY_ROWS, 1, _MOST_ROOM)
    runs = []
    for which, cells in ((~has_gaps, _CELLS_AT_ONCE), (has_gaps, _CELLS_WITH_GAPS)):
        variables = np.flatnonzero(which)
        size = max(int(cells * room) // sample.n, 1)
        runs += [variables[start : start + size] for start in range(0, len(variables), size)]
    found = resources.map(work, runs)
    order = np.argsort(np.concatenate(runs))
    return [np.concatenate(parts, axis=-1)[..., order] for parts in zip(*found, strict=True)]


def _test(sample: Sample, model: CycleModel, variables: Indices) -> _Tested:
    assert sample.x is not None and sample.x.period
    scores = ndtri(mid_ranks_within(sample.values[variables], sample.bounds))
    if sample.depths:
        applies, thinned = thinned_scores(sample, variables)
        scores[applies] = thinned
    fits = model.fit(scores)

    plain = model.for_describing().fit(scores)
    is_defined = plain.freedom[0] > 0
    cosine, sine = plain.slopes[0].T
    turns = np.round(np.arctan2(sine, cosine) / (2 * np.pi), 9) % 1
    return _Tested(
        log_likelihoods=fits.log_likelihood,
        p_values=own_p_values(fits),
        shares=np.where(is_defined, 1 - plain.unexplained[0], np.nan),
        peaks=np.where(is_defined, turns * sample.x.period, np.nan),
    )


def _amplitudes(sample: Sample, places: int, resources: Resources) -> Floats:
    """Return them by the variables' places in the file. An infinite value counts as a gap."""
    model = _model_of(sample).for_describing()

    def of_some(variables: Indices) -> list[Floats]:
        values = np.asarray(sample.values[variables], float)
        values[np.isinf(values)] = np.nan
        scales = np.fmax.reduce(np.abs(values), axis=1, initial=1e-300)
        fits = model.fit(values / scales[:, None])
        return [np.where(fits.freedom[0] > 0, np.hypot(*fits.slopes[0].T) * scales, np.nan)]

    amplitudes = np.full(places, np.nan)
    [amplitudes[sample.places]] = _in_runs(of_some, sample, resources)
    return amplitudes

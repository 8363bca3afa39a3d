"""`screen --period`: which variables have a cycle of a given length, and when does each peak?"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf, sqrt

import numpy as np
import pyarrow as pa
from scipy.special import ndtri

from rankindep_cli._data.clock import unit_of, usual_step
from rankindep_cli._data.matrix import Predictor, Study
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
from rankindep_cli._runtime.wording import Assumption, Caution, Note, RankindepError, quote
from ..arrow_tables import table_of
from ..planning.own_p import plan_of_scores
from ..preparing import prepare
from .describing import verdict_columns
from .options import ScreenOptions
from .posing import check_sample
from .selection import Observed, Screened, Selection, select_by_tail
from .unequal.depths import thinned_scores

_LEAST_CYCLES = 0.75  # Less of a cycle is only a bend.
_FEW_CYCLES = 1.5
_CELLS_AT_ONCE = 1 << 16  # Each takes room for every kind of noise,
_CELLS_WITH_GAPS = 1 << 13  # and with gaps for every term too.


def with_clock(study: Study, period: float) -> Study:
    """Return the study with its x as a number that has this period. Dates get a unit."""
    x = study.x
    assert x is not None
    if x.levels:
        raise RankindepError(
            f"{option('period')} needs x as numbers or dates, and {quote(x.name)} has labels such "
            f"as {quote(x.levels[0])}. Write the times as numbers, or if the samples' names hold "
            f"them, give {option('x', '@names')}."
        )
    if not (x.is_date and usual_step(x.values)):
        return replace(study, x=replace(x, period=period))
    unit = unit_of(usual_step(x.values))
    start = unit.start_before(x.values)
    times = (x.values - start.astype("datetime64[s]").astype(float)) / unit.seconds
    note = Assumption(f"x is a date, so the period and the peaks are in {unit.name}s from {start}.")
    matrix = replace(study.matrix, notes=(*study.matrix.notes, note))
    return replace(study, matrix=matrix, x=Predictor(times, x.name, period=period))


def screen(design: Design, study: Study, asked: ScreenOptions, resources: Resources) -> Screened:
    """Test each variable for the cycle. The study's x must come from `with_clock`."""
    options = replace(asked, method=CYCLE)
    sample = prepare(design, study, options, needs_x=True)
    _check_times(check_sample(sample, options))
    sample = _in_order_of_time(sample)
    model = _model_of(sample)
    runs = _runs(sample)
    found = resources.map(partial(_test, sample, model), runs)
    log_likelihoods, p_values, shares, peaks = _gathered(found, runs)
    p_values = mean_p_values(p_values, log_likelihoods, sample.n)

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
        return table_of({**columns, "peak": peaks[order], "amplitude": amplitudes})

    plan = plan_of_scores(design, sample, CYCLE)
    sample = sample.with_notes(*gap_notes(sample, plan.missing, ""), *_notes(design, sample))
    return Screened(options, sample, plan, selection, describe)


def _cycles(x: Predictor) -> float:
    """Count the cycles that x covers. Each time stands for the step around it."""
    assert x.period
    return float(np.ptp(x.values) + usual_step(x.values)) / x.period


def _check_times(x: Predictor) -> None:
    assert x.period
    period = option("period", int(x.period) if x.period % 1 == 0 else x.period)
    if not np.isfinite(x.values).all():
        raise RankindepError(
            f"{period} needs finite times, and x ({x.name!r}) has an infinite one."
        )
    if _cycles(x) < _LEAST_CYCLES:
        raise RankindepError(
            f"{period} needs about a whole cycle, but x ({x.name!r}) runs only from "
            f"{x.values.min():g} to {x.values.max():g}. Give the period in x's own units."
        )
    phases = np.unique(np.round(x.values / x.period % 1, 6) % 1)
    if len(phases) < 3:
        raise RankindepError(
            f"{period} needs rows from at least three points of the cycle, and x ({x.name!r}) has "
            f"{len(phases)}, since its usual step is {usual_step(x.values):g}. Give the period in "
            "x's own units."
        )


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
    if _cycles(sample.x) < _FEW_CYCLES:
        yield Caution("One cycle is hard to tell from a drift, so only clear ones can be found.")


def _in_order_of_time(sample: Sample) -> Sample:
    assert sample.x is not None
    return sample.take_rows(np.lexsort([sample.x.values, sample.group_of_rows]))


def _model_of(sample: Sample) -> CycleModel:
    assert sample.x is not None and sample.x.period
    terms = [term for family in families_of(sample) for term in family.terms[: family.least.mean]]
    return CycleModel.of(sample.x.values, sample.bounds, sample.x.period, terms)


def _runs(sample: Sample) -> list[Indices]:
    """Cut the variables into runs. Those without gaps stay apart, since they share their work."""
    has_gaps = sample.gap_counts() > 0
    runs = []
    for which, cells in ((~has_gaps, _CELLS_AT_ONCE), (has_gaps, _CELLS_WITH_GAPS)):
        variables = np.flatnonzero(which)
        size = max(cells // sample.n, 1)
        runs += [variables[start : start + size] for start in range(0, len(variables), size)]
    return runs


def _gathered(found: Iterator[list[Floats]], runs: list[Indices]) -> list[Floats]:
    """Join the runs' arrays along their last axis, in the order of the variables."""
    order = np.argsort(np.concatenate(runs))
    return [np.concatenate(parts, axis=-1)[..., order] for parts in zip(*found, strict=True)]


def _test(sample: Sample, model: CycleModel, variables: Indices) -> list[Floats]:
    """Return the log likelihoods and p-values `[background, variable]`, the shares and peaks."""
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
    shares, peaks = np.where(
        is_defined, [1 - plain.unexplained[0], turns * sample.x.period], np.nan
    )
    return [fits.log_likelihood, own_p_values(fits), shares, peaks]


def _amplitudes(sample: Sample, places: int, resources: Resources) -> Floats:
    """Return them by the variables' places in the file. An infinite value counts as a gap."""
    model = _model_of(sample).for_describing()

    def of_some(variables: Indices) -> list[Floats]:
        values = np.asarray(sample.values[variables], float)
        values[np.isinf(values)] = np.nan
        scales = np.fmax.reduce(np.abs(values), axis=1, initial=1e-300)
        fits = model.fit(values / scales[:, None])
        return [np.where(fits.freedom[0] > 0, np.hypot(*fits.slopes[0].T) * scales, np.nan)]

    runs = _runs(sample)
    amplitudes = np.full(places, np.nan)
    [amplitudes[sample.places]] = _gathered(resources.map(of_some, runs), runs)
    return amplitudes

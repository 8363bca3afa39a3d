"""`compare`: which pairs are related differently in two groups? Each is prepared on its own."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rankindep_cli._control.readings import Claims, verdict_under_every_reading
from rankindep_cli._data.matrix import Predictor, Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Design, apply_to_groups, x_of
from rankindep_cli._laws.strength import LEAST_ROWS
from rankindep_cli._measures.strength import DifferenceMeasure
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._nulls.laws import Law
from rankindep_cli._runtime import wording
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError, counted, quote, quote_some
from .arrow_tables import table_of
from .description.details import Findings, Structure
from .doubting import Answers, OtherReadings, design_notes, explaining_errors
from .estimating import columns_of, estimator_of
from .listing.listing import Listing, Sink, deliver, tau_listing
from .listing.sorting import Records
from .notes import residual_tau_notes, survey_notes
from .options import Options
from .planning.own_p import plan_strength, strength_needs
from .preparing import conditions, design_of, handling_of, refuse_dropped
from .problem import FEW_PAIRS, Problem, pair_set
from .results import CompareResult
from .survey import take_survey


class _Posed(NamedTuple):
    """The problem has the first group's rows. `samples` has both groups', by their names."""

    problem: Problem
    measure: DifferenceMeasure
    samples: dict[str, Sample]


def analyse(study: Study, options: Options, resources: Resources, *sinks: Sink) -> CompareResult:
    """Compare the two groups of the study's x. Each sink receives every pair that differs."""
    if study.x is None:
        raise RankindepError(
            f"compare needs {option('by')}, the name of what makes the two groups."
        )
    if options.missing == "random":
        raise RankindepError(
            f"Gaps filled at random would weaken each tau. Leave out {option('missing')}."
        )
    design = design_of(study, options)
    readings = OtherReadings(design, partial(_claims, study, options, resources))
    with explaining_errors(design):
        problem, measure, samples = _pose(design, study, options, resources)
        refuse_dropped(study, next(iter(samples.values())), options)
    top = 0 if sinks else options.kept
    listing, scan, law = tau_listing(problem, options, resources, top, readings["pairs"])
    with closing(listing):
        observed = scan.run([listing], resources, "Comparing")
        listing.settle(options.error_rate)
        tables = resources.map(partial(_table, listing, measure), listing.batches())
        pairs = deliver(tables, options.kept, sinks)
        strongest = next(listing.batches())

    first, second = samples.values()
    plain = _p_value(law, observed)
    p_value, is_bound = verdict_under_every_reading(*plain, readings["verdict"])
    ends = np.column_stack([strongest["a"], strongest["b"]])
    are_scores = problem.fitting is not None
    counts, partners, _ = listing.partners
    return CompareResult(
        n=first.n + second.n,
        p=first.first,
        p_against=first.second,
        by=study.x.name,
        levels=tuple(samples),
        sizes=(first.n, second.n),
        p_value=p_value,
        p_is_bound=is_bound,
        reject=p_value <= options.alpha,
        n_rejected=listing.count,
        n_doubtful=listing.doubtful,
        pairs=pairs[: options.top or None],
        plan=problem.plan,
        _structures={
            "compare": Structure(
                first.names, first.places, first.first, counts, partners, (), counts
            )
        },
        _pairs_tested=scan.pairs.count,
        _findings=(Findings(pairs[: len(ends)], ends, [first.values, second.values], are_scores),),
        **wording.published([*design_notes(design, listing.doubtful, "pair"), *_notes(samples)]),
        **conditions(design, options),
    )


def _claims(study: Study, options: Options, resources: Resources, design: Design) -> Answers:
    problem = _pose(design, study, options, resources).problem
    listing, scan, law = tau_listing(problem, options, resources, top=0, readings=[])
    with closing(listing):
        observed = scan.run([listing], resources, "Comparing")
        return {"verdict": Claims.of_verdict(*_p_value(law, observed)), "pairs": listing.claims()}


def _p_value(law: Law, observed: Aggregates) -> tuple[float, bool]:
    """Return the p-value of the largest difference, and whether it is a bound."""
    [part] = law.method.parts
    is_bound = law.is_bound(part.statistic, observed[part.statistic.column])
    return float(law.p_value(observed)[0]), bool(is_bound[0])


def _pose(design: Design, study: Study, options: Options, resources: Resources) -> _Posed:
    groups = _groups(design, study, options)
    pairs = pair_set(next(iter(groups.values())))
    needs = strength_needs(options)
    surveys = [take_survey(design, s, pairs, needs, options, resources) for s in groups.values()]
    plan = plan_strength([survey.facts for survey in surveys], options)
    samples = {}
    for level, survey in zip(groups, surveys, strict=True):
        notes = *survey_notes(survey, plan), *residual_tau_notes(survey.sample)
        samples[level] = survey.sample.with_notes(*notes)

    first, second = (estimator_of(survey.sample, survey.fitting) for survey in surveys)
    n = surveys[0].sample.n
    measure = DifferenceMeasure("tau", n, first, second, columns_of(second, surveys[1].fitting))
    columns = columns_of(first, surveys[0].fitting)
    problem = Problem.measured_by(surveys[0], plan, columns, {"tau": measure}, FEW_PAIRS)
    return _Posed(problem, measure, samples)


def _groups(design: Design, study: Study, options: Options) -> dict[str, Sample]:
    """Return each level's sample, with only the variables that both can use."""
    by = x_of(design, study)
    if by.name in [each.name for each in (*study.within, *study.given)]:
        raise RankindepError(
            f"Leave {quote(by.name)} out of {option('within')} and {option('given')}: it is "
            f"{option('by')}."
        )
    values = np.unique(by.values[~np.isnan(by.values)])
    levels = by.texts(values)
    _check_levels(by, levels)
    samples = apply_to_groups(design, study, handling_of(options), (values[0], values[1]))
    for level, sample in zip(levels, samples, strict=True):
        if sample.n < LEAST_ROWS:
            raise RankindepError(
                f"compare needs at least {LEAST_ROWS} observations in each group, and "
                f"{quote(level)} has {sample.n} that can be used. Choose larger groups."
            )
    return dict(zip(levels, samples, strict=True))


def _check_levels(by: Predictor, levels: Sequence[str]) -> None:
    if not levels:
        raise RankindepError(f"The group ({by.name!r}) has no values. Choose another.")
    if len(levels) == 2:
        return
    way_out = f"Choose another {option('by')}."
    if len(levels) > 2:
        example = option("where", f"{by.name}={wording.as_list(levels[:2])}")
        way_out = f"Pick two, as in {example}."
    raise RankindepError(
        f"compare needs two groups, and {quote(by.name)} has {counted(len(levels), 'level')} "
        f"({quote_some(levels, 8)}). {way_out}"
    )


def _table(listing: Listing, measure: DifferenceMeasure, records: Records) -> pa.Table:
    first = measure.first(records["a"], records["b"]).value
    second = measure.second(records["a"], records["b"]).value
    taus = {"tau_1": first, "tau_2": second, "difference": first - second}
    return table_of({**listing.names(records), **taus, **listing.p_values(records)})


def _notes(samples: Mapping[str, Sample]) -> Iterator[Note]:
    """Yield what holds for both groups, and then each group's own notes."""
    first, second = samples.values()
    shared = [note for note in first.notes if note in second.notes]
    yield from shared
    for level, sample in samples.items():
        for note in sample.notes:
            if note not in shared:
                yield wording.reworded(note, f"In {quote(level)}: {note}")

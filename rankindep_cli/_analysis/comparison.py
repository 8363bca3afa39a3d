"""From a study with two groups to the result of `compare`. Each group is prepared on its own."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Design, x_of
from rankindep_cli._laws.strength import LEAST_ROWS, Estimator
from rankindep_cli._nulls.strength_columns import StrengthColumns
from rankindep_cli._pairs.scanning import Scan
from rankindep_cli._runtime import wording
from rankindep_cli._runtime.arrow import as_table
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError, counted, quote, quote_some
from .description.details import Findings, Structure
from .mutual.listing import Sink, deliver, tau_listing
from .mutual.posing import STRENGTH, pair_set
from .mutual.sorting import Records
from .options import Options
from .pipeline import Problem, set_up
from .preparing import conditions, design_of, prepare
from .results import CompareResult


def analyse(study: Study, options: Options, resources: Resources, *sinks: Sink) -> CompareResult:
    if study.x is None:
        raise RankindepError("compare needs --by, the name of what makes the two groups.")
    if options.missing == "random":
        raise RankindepError("Gaps filled at random would weaken each tau. Leave out --missing.")
    design = design_of(study, options)
    samples = _groups(design, study, options)
    pairs = pair_set(next(iter(samples.values())))
    plans = []
    for level, sample in samples.items():
        problem, plan = set_up(design, sample, pairs, [STRENGTH], options, resources)
        samples[level] = problem.sample
        plans.append(plan)
    first, second = samples.values()
    estimators = tuple(Estimator(each.values, each.bounds) for each in (first, second))
    problem = Problem(first, StrengthColumns.of(estimators, pairs), pairs, np.zeros(pairs.p, bool))
    listing, law = tau_listing(problem, options, resources, 0 if sinks else options.kept)

    def table(records: Records) -> pa.Table:
        one, other = (each(records["a"], records["b"]).value for each in estimators)
        taus = {"tau_1": one, "tau_2": other, "difference": one - other}
        return as_table(listing.names(records) | taus | listing.p_values(records))

    with closing(listing):
        scan = Scan(listing.columns, pairs, STRENGTH.coefficients, [listing.sieve])
        observed = scan.run(resources, [listing.add], "Comparing")
        found = deliver(resources.map(table, listing.batches()), options.kept, sinks)
        records = next(listing.batches())
    ends, values = np.column_stack([records["a"], records["b"]]), [first.values, second.values]
    p_value, [part], partners = float(law.p_value(observed)[0]), law.method.parts, listing.partners
    structure = Structure(first.names, first.first, *partners[:2], (), partners.counts)
    ties, missing = min(plan.ties for plan in plans), max(plan.missing for plan in plans)
    return CompareResult(
        n=first.n + second.n,
        p=first.first,
        n_rejected=listing.count,
        pairs=found[: options.top or None],
        plan=replace(plans[0], ties=ties, missing=missing),  # Either group's, rather than "none".
        by=study.x.name,
        levels=tuple(samples),
        sizes=(first.n, second.n),
        p_against=first.second,
        p_value=p_value,
        p_is_bound=bool(law.is_bound(part.statistic, observed[part.statistic.column])[0]),
        reject=p_value <= options.alpha,
        _structures={"compare": structure},
        _pairs_tested=pairs.count,
        _findings=(Findings(found[: len(ends)], ends, values),),
        **wording.published(list(_notes(samples))),
        **conditions(design, options),
    )


def _groups(design: Design, study: Study, options: Options) -> dict[str, Sample]:
    """Return each level's sample, with only the variables that both can use."""
    by = x_of(design, study)
    if by.name in [each.name for each in (*study.within, *study.given)]:
        raise RankindepError(f"Leave {quote(by.name)} out of --within and --given: it is --by.")
    values = np.unique(by.values[~np.isnan(by.values)])
    if not len(values):
        raise RankindepError(f"the group ({by.name!r}) has no values. Choose another.")
    levels = by.texts(values)
    if len(levels) != 2:
        example = wording.as_flag("--where", f"{by.name}={wording.as_list(levels[:2])}")
        raise RankindepError(
            f"compare needs two groups, and {quote(by.name)} has {counted(len(levels), 'level')} "
            f"({quote_some(levels, 8)}). "
            + (f"Pick two, as in {example}." if levels[1:] else "Choose another --by.")
        )
    samples = {by.texts([v])[0]: prepare(design, study, options, level=v) for v in values}
    shared = np.intersect1d(samples[levels[0]].places, samples[levels[1]].places)
    for level, sample in samples.items():
        if sample.n < LEAST_ROWS:
            raise RankindepError(
                f"compare needs at least {LEAST_ROWS} observations in each group, and "
                f"{quote(level)} has {sample.n} that can be used. Choose larger groups."
            )
        is_own = ~np.isin(sample.places, shared)
        samples[level] = sample.leave_out(is_own, "that the other group cannot use")
    return samples


def _notes(samples: dict[str, Sample]) -> Iterator[Note]:
    first, second = samples.values()
    yield from (note for note in first.notes if note in second.notes)
    for level, sample in samples.items():
        own = (note for note in sample.notes if note not in first.notes or note not in second.notes)
        yield from (wording.reworded(note, f"In {quote(level)}: {note}") for note in own)

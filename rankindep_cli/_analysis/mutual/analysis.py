"""`test`: are the variables independent, and which pairs are not?

The null laws come first. They fix the strength at which a pair is rejected, so one pass over the
pairs then yields every method's aggregates and its rejected pairs.
"""

from collections.abc import Hashable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rankindep_cli._control.readings import Claims, pair_keys
from rankindep_cli._data.matrix import Study
from rankindep_cli._design import Design
from rankindep_cli._laws.store import Store, cache_folder
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._nulls.laws import Law
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import published
from ..description.grouping import score_table
from ..doubting import NO_OTHER_READINGS, Answers, OtherReadings, design_notes, explaining_errors
from ..listing.listing import Listing, Sink, deliver, listings_for
from ..notes import score_notes
from ..preparing import conditions, design_of, refuse_dropped
from . import advice
from .describing import describers_of, findable, pictures
from .mean_tau import MeanTau
from .nulls import Nulls
from .options import MutualOptions
from .posing import Posed, pose
from .result import TestResult
from .verdict import held_to, judge, verdict


class _Scanned(NamedTuple):
    nulls: Nulls
    listings: dict[Law, Listing]
    observed: Aggregates
    mean_tau: float | None


def analyse(study: Study, options: MutualOptions, resources: Resources, *sinks: Sink) -> TestResult:
    """Test the study. Each sink receives every rejected pair, a table at a time."""
    design = design_of(study, options)
    store = Store(cache_folder(resources.cache_dir), notes=[])
    readings = OtherReadings(design, partial(_claims, study, options, store, resources))
    with explaining_errors(design):
        posed = pose(design, study, options, store, resources)
        refuse_dropped(study, posed.problem.sample, options)
    problem = posed.problem

    results = []
    findings = []
    top = 0 if sinks else options.kept
    with _scanned(posed, options, store, resources, top, readings) as scanned:
        nulls, listings, observed, mean_tau = scanned
        describers = describers_of(listings, problem, options, resources)
        for laws in nulls.laws:
            describer = describers[laws.of_pairs]
            listing = listings[laws.of_pairs]
            named_sinks = [partial(_send_with_method, sink, laws.method.name) for sink in sinks]
            pairs = deliver(describer.tables(), options.kept, named_sinks)
            details = replace(
                describer.details, pictures=pictures(laws.deciding, observed, problem, options)
            )
            if not (listing.count or design.doubts):
                needed = findable(laws.of_pairs, nulls.tail, problem, options)
                details = replace(details, findable=needed)
            shown = pairs[: options.top or None]
            answer = verdict(laws, observed, options.alpha, listing, shown, details, mean_tau)
            results.append(held_to(readings[answer.method, "verdict"], answer, options.alpha))
            if options.has_page or options.has_plot:
                findings.append(describer.findings(pairs))

    structure = results[0]._details.structure
    sample = problem.sample.with_notes(
        *store.notes,
        *advice.null_notes(posed, nulls.laws, options),
        *score_notes(problem.sample, structure.groups),
        *advice.list_notes(results, nulls.laws, problem, options),
    )
    return TestResult(
        n=sample.n,
        p=sample.first,
        p_against=sample.second,
        band=options.band,
        lags=None,
        stronger_than=options.stronger_than,
        results=tuple(results),
        plan=problem.plan,
        _scores=score_table(structure, sample),
        _findings=tuple(findings),
        **published([*design_notes(design, results[0].n_doubtful, "pair"), *sample.notes]),
        **conditions(design, options),
    )


@contextmanager
def _scanned(
    posed: Posed,
    options: MutualOptions,
    store: Store,
    resources: Resources,
    top: int,
    readings: OtherReadings,
) -> Iterator[_Scanned]:
    """Find the null laws, and pass over the pairs. The listings last as long as the context."""
    advice.check_sums(posed, options)
    nulls = Nulls(posed, options, store, resources)
    pair_laws = {laws.of_pairs: readings[laws.method.name, "pairs"] for laws in nulls.laws}
    listings, scan = listings_for(pair_laws, nulls.tail, posed.problem, options, resources, top)
    with ExitStack() as stack:
        collectors = [stack.enter_context(closing(listing)) for listing in listings.values()]
        taus = MeanTau(posed.problem)
        observed = scan.run([*collectors, taus], resources, "Testing")
        for listing in collectors:
            listing.settle(options.error_rate)
        yield _Scanned(nulls, listings, observed, taus.mean)


def _claims(
    study: Study, options: MutualOptions, store: Store, resources: Resources, design: Design
) -> Answers:
    """Return what each method finds under this design, without describing any of it."""
    posed = pose(design, study, options, store, resources)
    claims: dict[Hashable, Claims] = {}
    with _scanned(posed, options, store, resources, 0, NO_OTHER_READINGS) as scanned:
        nulls, listings, observed, _ = scanned
        for laws in nulls.laws:
            best = judge(laws, observed, options.alpha).best
            name = laws.method.name
            claims[name, "verdict"] = Claims.of_verdict(best.p_adjusted, best.p_is_bound)
            claims[name, "pairs"] = listings[laws.of_pairs].claims()

    if design.spared:
        place, unlabelled = design.spared
        its_pairs = pair_keys(np.array([place]), np.arange(len(study.names)))
        by = _claims(study, options, store, resources, unlabelled) if unlabelled else {}
        for name in (laws.method.name for laws in nulls.laws):
            of_pairs, of_all = (name, "pairs"), (name, "verdict")
            claims[of_pairs] = claims[of_pairs].granting(its_pairs, by.get(of_pairs))
            claims[of_all] = by.get(of_all, Claims.of_verdict(0, is_bound=False))
    return claims


def _send_with_method(sink: Sink, method: str, table: pa.Table) -> None:
    sink(table.append_column("method", pa.repeat(method, len(table))))

"""`test`: are the variables independent, and which pairs are not?

The null laws come first. They fix the strength at which a pair is rejected, so one pass over the
pairs then yields every method's aggregates and its rejected pairs.
"""

from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import pyarrow as pa

from rankindep_cli._data.matrix import Study
from rankindep_cli._laws.store import Store, cache_folder
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import published
from ..description.grouping import score_table
from ..listing.listing import Sink, deliver, listings_for
from ..notes import score_notes
from ..preparing import conditions, design_of
from . import advice
from .describing import describers_of, findable, pictures
from .nulls import Nulls
from .options import MutualOptions
from .posing import pose
from .result import TestResult
from .verdict import verdict


def analyse(study: Study, options: MutualOptions, resources: Resources, *sinks: Sink) -> TestResult:
    """Test the study. Each sink receives every rejected pair, a table at a time."""
    design = design_of(study, options)
    store = Store(cache_folder(resources.cache_dir), notes=[])
    posed = pose(design, study, options, store, resources)
    problem = posed.problem
    advice.check_sums(posed, options)
    nulls = Nulls(posed, options, store, resources)

    pair_laws = list(dict.fromkeys(laws.of_pairs for laws in nulls.laws))
    top = 0 if sinks else options.kept
    listings, scan = listings_for(pair_laws, nulls.tail, problem, options, resources, top)
    results = []
    findings = []
    with ExitStack() as stack:
        collectors = [stack.enter_context(closing(listing)) for listing in listings.values()]
        observed = scan.run(collectors, resources, "Testing")
        describers = describers_of(listings, problem, options, resources)
        for laws in nulls.laws:
            describer = describers[laws.of_pairs]
            count = listings[laws.of_pairs].count
            named_sinks = [partial(_send_with_method, sink, laws.method.name) for sink in sinks]
            pairs = deliver(describer.tables(), options.kept, named_sinks)
            details = replace(
                describer.details,
                pictures=pictures(laws.deciding, observed, problem, options),
                findable=None if count else findable(laws.of_pairs, nulls.tail, problem, options),
            )
            shown = pairs[: options.top or None]
            results.append(verdict(laws, observed, options.alpha, count, shown, details))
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
        stronger_than=options.stronger_than,
        results=tuple(results),
        plan=problem.plan,
        _scores=score_table(structure, sample),
        _findings=tuple(findings),
        **published(sample.notes),
        **conditions(design, options),
    )


def _send_with_method(sink: Sink, method: str, table: pa.Table) -> None:
    sink(table.append_column("method", pa.repeat(method, len(table))))

"""From a study to the result of a test.

The null laws come first. They fix the strength at which a pair is rejected, so one pass over the
pairs then yields every method's aggregates and its rejected pairs.
"""

from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from rankindep_cli._data.matrix import Study
from rankindep_cli._laws.strength import Estimator
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._nulls.laws import Law
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.scanning import Aggregates, Scan
from rankindep_cli._runtime.arrow import from_texts
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, Note, counted, listed, published
from ..description.bins import Bins
from ..description.details import NullPicture
from ..description.grouping import score_table
from ..description.pictures import findable_tau, picture
from ..notes import score_notes
from ..pipeline import Problem
from ..preparing import conditions, design_of
from .describing import Describer
from .listing import Sink, deliver, listings_for
from .nulls import Laws, Nulls, verdict
from .options import MutualOptions
from .posing import pose
from .result import MethodResult, TestResult


def analyse(study: Study, options: MutualOptions, resources: Resources, *sinks: Sink) -> TestResult:
    """Test the study. Each sink receives every rejected pair, a table at a time."""
    design = design_of(study, options)
    problem, plan, _ = posed = pose(design, study, options, resources)
    sample, nulls = problem.sample, Nulls(posed, options, resources)
    bins, taus = Bins(sample.values, sample.bounds), Estimator(sample.values, sample.bounds)
    of_pairs = list(dict.fromkeys(each.of_pairs for each in nulls.laws))
    top = 0 if sinks else options.kept
    listings = listings_for(of_pairs, nulls.tail, problem, options, resources, top)
    with ExitStack() as stack:
        for listing in listings.values():
            stack.enter_context(closing(listing))
        names = frozenset().union(*(laws.method.coefficients for laws in nulls.laws))
        sieves = [listing.sieve for listing in listings.values()]
        scan = Scan(next(iter(listings.values())).columns, problem.pairs, names, sieves)
        observed = scan.run(resources, [listing.add for listing in listings.values()], "Testing")
        describers = {k: Describer(v, bins, taus, options) for k, v in listings.items()}
        results, details = [], {law: each.details(resources) for law, each in describers.items()}
        findings = []
        for laws in nulls.laws:
            law, count = laws.of_pairs, listings[laws.of_pairs].count
            named = [partial(_with_method, sink, laws.method.name) for sink in sinks]
            found = deliver(describers[law].tables(resources), options.kept, named)
            findings += [describers[law].findings(found)] if options.html or options.plot else []
            findable = None if count else _findable(law, nulls, problem, options)
            pictures = _pictures(laws.deciding, observed, problem, options)
            own = replace(details[law], pictures=pictures, findable=findable)
            results.append(
                verdict(laws, observed, options.alpha, count, found[: options.top or None], own)
            )
    scores = score_table(results[0]._details.structure, sample)
    notes = [*nulls.notes, *score_notes(sample, results[0]._details.structure.groups)]
    return TestResult(
        n=sample.n,
        p=sample.first,
        band=options.band,
        results=tuple(results),
        plan=plan,
        **published([*notes, *_closing_notes(results, nulls.laws, problem, options)]),
        **conditions(design, options),
        p_against=sample.second,
        stronger_than=options.stronger_than,
        _scores=scores,
        _findings=tuple(findings),
    )


def _with_method(sink: Sink, method: str, table: pa.Table) -> None:
    place = table.column_names.index("n")  # Released columns keep their places.
    sink(table.add_column(place, "method", pa.repeat(from_texts([method])[0], len(table))))


def _pictures(
    law: Law, observed: Aggregates, problem: Problem, options: MutualOptions
) -> tuple[NullPicture, ...]:
    return tuple(
        picture(
            law,
            part,
            observed[part.statistic.column],
            options.alpha,
            by_own_laws=problem.columns.has_own_laws([part.statistic.coefficient]),
            with_bars=bool(options.plot),
        )
        for part in law.method.parts
    )


def _findable(law: Law, nulls: Nulls, problem: Problem, options: MutualOptions) -> float | None:
    """Go by the method's first maximum, which is tau's if it has several."""
    name, part = next(iter(law.method.maxima.items()))
    threshold = law.threshold(part, options.alpha) if options.stronger_than is None else np.inf
    if not threshold < problem.columns.largest(name) + 1e-12 or not coefficient(name).has_tail:
        return None
    level = float(nulls.tail(name).p([threshold])[0])
    return findable_tau(name, level, pair_tail("tau", problem.sample.n), problem.sample.bounds)


def _closing_notes(
    results: list[MethodResult], every: list[Laws], problem: Problem, options: MutualOptions
) -> list[Note]:
    notes: list[Note] = []
    if sums := [result for result in results if result.pairs_from != result.method]:
        which = f"{sums[0].pairs_from}, " if len(sums) == 1 else ""
        notes.append(
            f"A sum over all the pairs names none itself. The pairs are those of {which}the max "
            "test of the same coefficient."
        )

    def can_name_a_pair(law: Law) -> bool:
        return any(
            law.adjusted_p(part, np.array([problem.columns.largest(name)])) <= options.alpha
            for name, part in law.method.maxima.items()
        )

    blind = [
        laws.method.name
        for laws, result in zip(every, results, strict=True)
        if not (result.n_rejected or can_name_a_pair(laws.of_pairs))
    ]
    if blind and options.control == "fwer":
        shape = problem.shape
        which = "" if len(blind) == len(every) else f" by {listed(blind)}"
        notes.append(
            Caution(
                f"With {shape.n:,} rows and {counted(shape.pairs, 'pair')}, even a perfect "
                f"relation could not be singled out{which} at level {options.alpha:g}. That no "
                "pair is listed says nothing about the pairs.",
                voids=False,
            )
        )
    return notes

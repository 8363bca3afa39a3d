"""From a study to the result of a test.

The null laws come first. They fix the strength at which a pair is rejected, so one pass over the
pairs then yields every method's aggregates and its rejected pairs.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.description.bins import Bins
from rankindep_cli._analysis.description.details import PAIRS_TO_PLOT, Details, NullPicture
from rankindep_cli._analysis.description.grouping import find_structure
from rankindep_cli._analysis.description.pictures import picture
from rankindep_cli._analysis.description.power import findable_tau
from rankindep_cli._analysis.mutual.listing import FalseDiscovery, FamilyWise, Listing
from rankindep_cli._analysis.mutual.nulls import Laws, Nulls
from rankindep_cli._analysis.mutual.options import MutualOptions
from rankindep_cli._analysis.mutual.posing import pose
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._analysis.mutual.verdict import verdict
from rankindep_cli._analysis.pipeline import Problem
from rankindep_cli._analysis.preparing import conditions
from rankindep_cli._data.matrix import Study
from rankindep_cli._nulls.laws import Law
from rankindep_cli._nulls.tails.lookup import pair_tail
from rankindep_cli._pairs.aggregates import Aggregates
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.scanning import Scan
from rankindep_cli._runtime.arrow import from_texts
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, Note, counted, listed, published

Sink = Callable[[pa.Table], None]


def test_study(
    study: Study, options: MutualOptions, resources: Resources, sinks: Sequence[Sink] = ()
) -> TestResult:
    """Test the study. Each sink receives every rejected pair, a table at a time."""
    problem, plan, methods = pose(study, options, resources)
    sample, nulls = problem.sample, Nulls(methods, problem, plan, options, resources)
    bins = Bins(sample.values, sample.bounds)
    listings = _listings(nulls, problem, options, resources, bins, 0 if sinks else options.top)
    with ExitStack() as stack:
        for listing in listings.values():
            stack.enter_context(closing(listing))
        names = frozenset().union(*(laws.method.coefficients for laws in nulls.laws))
        sieves = [listing.sieve for listing in listings.values()]
        scan = Scan(sieves[0].columns or problem.columns, problem.pairs, names, sieves)
        observed = scan.run(resources, [listing.add for listing in listings.values()], "Testing")
        structures = {k: find_structure(v.partners, bins, sample) for k, v in listings.items()}
        plotted = PAIRS_TO_PLOT if options.plot else 0
        sketches = {k: v.sketches(options.top, plotted) for k, v in listings.items()}
        results = []
        for laws in nulls.laws:
            listing = listings[laws.of_pairs]
            found = _deliver(laws.method.name, listing.tables(resources), options.top, sinks)
            details = Details(
                pairs_tested=problem.pairs.count,
                pictures=_pictures(laws.deciding, observed, problem, options),
                sketches=sketches[laws.of_pairs],
                structure=structures[laws.of_pairs],
                findable=None
                if listing.count
                else _findable(laws.of_pairs, nulls, problem, options.alpha, resources),
            )
            results.append(verdict(laws, observed, options, listing.count, found, details))

    return TestResult(
        n=sample.n,
        p=sample.first,
        alpha=options.alpha,
        seed=options.seed,
        control=options.control,
        band=options.band,
        results=tuple(results),
        plan=plan,
        **published([*sample.notes, *_closing_notes(results, nulls.laws, problem, options)]),
        **conditions(study, options),
        p_against=None if sample.split is None else len(sample.names) - sample.first,
    )


def _listings(
    nulls: Nulls,
    problem: Problem,
    options: MutualOptions,
    resources: Resources,
    bins: Bins,
    top: int,
) -> dict[Law, Listing]:
    laws = dict.fromkeys(each.of_pairs for each in nulls.laws)
    if options.control == "fwer":
        rules = {law: FamilyWise(law, options.alpha) for law in laws}
        return {
            law: Listing(rule, problem, problem.columns, nulls.tail, bins, top)
            for law, rule in rules.items()
        }
    columns = problem.columns.down_to(options.alpha)
    shares = {law: FalseDiscovery(law, options.alpha, nulls.tail) for law in laws}
    tallies = [rule.tally for rule in shares.values()]
    names = frozenset(name for tally in tallies for name in tally.tails)
    counters = [rule.count for rule in shares.values()]
    Scan(columns, problem.pairs, names, tallies).run(resources, counters, "Ranking")
    return {
        law: Listing(rule, problem, columns, nulls.tail, bins, top) for law, rule in shares.items()
    }


def _deliver(method: str, tables: Iterable[pa.Table], top: int, sinks: Sequence[Sink]) -> pa.Table:
    """Send every pair to the sinks, and return the `top` strongest."""
    label = from_texts([method])[0]
    kept, count = [], 0
    for table in tables:
        place = table.column_names.index("n")  # Released columns keep their places.
        for sink in sinks:
            sink(table.add_column(place, "method", pa.repeat(label, len(table))))
        if not top or count < top:
            kept.append(table.slice(0, top - count if top else None))
        count += len(table)
    return pa.concat_tables(kept)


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


def _findable(
    law: Law, nulls: Nulls, problem: Problem, alpha: float, resources: Resources
) -> float | None:
    """Go by the method's first maximum, which is tau's if it has several."""
    name, part = next(iter(law.method.maxima.items()))
    threshold = law.threshold(part, alpha)
    if threshold > problem.columns.largest(name) or not coefficient(name).has_tail:
        return None
    kendall = pair_tail("tau", problem.sample.n, resources, [])
    level = float(nulls.tail(name).p([threshold])[0])
    return findable_tau(name, level, kendall, problem.sample.bounds)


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

"""From a study to the result of a test.

The null laws come first. They fix the strength at which a pair is rejected, so one pass over the
pairs then yields every method's aggregates and its rejected pairs.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.mutual.listing import FalseDiscovery, FamilyWise, Listing
from rankindep_cli._analysis.mutual.options import MutualOptions
from rankindep_cli._analysis.mutual.planning import Laws, Plan
from rankindep_cli._analysis.mutual.posing import pose
from rankindep_cli._analysis.mutual.result import PAIRS_TO_PLOT, MethodResult, TestResult
from rankindep_cli._analysis.mutual.verdict import verdict
from rankindep_cli._analysis.problem import Problem
from rankindep_cli._data.matrix import Floats, Study
from rankindep_cli._data.preparing import covariates, groupings
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.laws import Law
from rankindep_cli._pairs.scanning import Scan
from rankindep_cli._runtime.arrow import from_texts
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, counted, listed

Sink = Callable[[pa.Table], None]


def test_study(
    study: Study, options: MutualOptions, resources: Resources, sinks: Sequence[Sink] = ()
) -> TestResult:
    """Test the study. Each sink receives every rejected pair, a table at a time."""
    problem, methods = pose(study, options, resources)
    sample, plan = problem.sample, Plan(methods, problem, options, resources)
    listings = _listings(plan, problem, options, resources, 0 if sinks else options.top)
    with ExitStack() as stack:
        for listing in listings.values():
            stack.enter_context(closing(listing))
        names = frozenset().union(*(laws.method.coefficients for laws in plan.laws))
        sieves = [listing.sieve for listing in listings.values()]
        scan = Scan(sieves[0].columns or problem.columns, problem.pairs, names, sieves)
        observed = scan.run(resources, [listing.add for listing in listings.values()], "Testing")
        results = []
        for laws in plan.laws:
            listing = listings[laws.of_pairs]
            found = _deliver(laws.method.name, listing, options.top, sinks)
            results.append(verdict(laws, observed, options, listing.count, found))

    return TestResult(
        n=sample.n,
        p=sample.first,
        alpha=options.alpha,
        seed=options.seed,
        control=options.control,
        band=options.band,
        notes=(*sample.notes, *_closing_notes(results, plan.laws, problem, options)),
        results=tuple(results),
        within=tuple(each.name for each in groupings(study)),
        given=tuple(each.name for each in covariates(study)),
        serial=bool(options.serial),
        p_against=None if sample.split is None else len(sample.names) - sample.first,
        _listed_values=_listed_values(results, sample) if options.plot else {},
    )


def _listings(
    plan: Plan, problem: Problem, options: MutualOptions, resources: Resources, top: int
) -> dict[Law, Listing]:
    laws = dict.fromkeys(each.of_pairs for each in plan.laws)
    if options.control == "fwer":
        rules = {law: FamilyWise(law, options.alpha) for law in laws}
        return {
            law: Listing(rule, problem, problem.columns, plan.tail, top)
            for law, rule in rules.items()
        }
    columns = problem.down_to(options.alpha)
    shares = {law: FalseDiscovery(law, options.alpha, plan.tail) for law in laws}
    tallies = [rule.tally for rule in shares.values()]
    names = frozenset(name for tally in tallies for name in tally.tails)
    counters = [rule.count for rule in shares.values()]
    Scan(columns, problem.pairs, names, tallies).run(resources, counters, "Ranking")
    return {law: Listing(rule, problem, columns, plan.tail, top) for law, rule in shares.items()}


def _deliver(method: str, listing: Listing, top: int, sinks: Sequence[Sink]) -> pa.Table:
    """Send every pair to the sinks, and return the `top` strongest."""
    label = from_texts([method])[0]
    kept, count = [], 0
    for table in listing.tables():
        place = table.column_names.index("n")  # Released columns keep their places.
        for sink in sinks:
            sink(table.add_column(place, "method", pa.repeat(label, len(table))))
        if not top or count < top:
            kept.append(table.slice(0, top - count if top else None))
        count += len(table)
    return pa.concat_tables(kept)


def _closing_notes(
    results: list[MethodResult], every: list[Laws], problem: Problem, options: MutualOptions
) -> list[str]:
    notes = []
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

    blind = [laws.method.name for laws in every if not can_name_a_pair(laws.of_pairs)]
    if blind and options.control == "fwer":
        shape = problem.shape
        which = "" if len(blind) == len(every) else f" by {listed(blind)}"
        notes.append(
            Caution(
                f"With {shape.n:,} rows and {counted(shape.pairs, 'pair')}, even a perfect "
                f"relation could not be singled out{which} at level {options.alpha:g}. That no "
                "pair is listed says nothing about the pairs."
            )
        )
    return notes


def _listed_values(results: list[MethodResult], sample: Sample) -> dict[tuple[str, str], Floats]:
    """Return the strongest pairs' data, by their end, "a" or "b", and their name."""
    values = {}
    for end, start in (("a", 0), ("b", 0 if sample.split is None else sample.first)):
        for result in results:
            for name in result.pairs[end][:PAIRS_TO_PLOT].to_pylist():
                values[end, name] = sample.values[sample.names.index(name, start)].astype(float)
    return values

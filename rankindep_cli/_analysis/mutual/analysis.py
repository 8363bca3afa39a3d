"""From a matrix to the result of a test.

The null laws come first. They fix the strength at which a pair is rejected, so one pass over the
pairs then yields every method's aggregates and its rejected pairs.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from math import perm
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._analysis.methods import Method
from rankindep_cli._analysis.mutual.listing import FalseDiscovery, FamilyWise, Listing, OwnP
from rankindep_cli._analysis.mutual.options import MutualOptions, choose_methods
from rankindep_cli._analysis.mutual.planning import Plan
from rankindep_cli._analysis.mutual.result import PAIRS_TO_PLOT, MethodResult, TestResult
from rankindep_cli._analysis.mutual.scores import unit_scores
from rankindep_cli._analysis.mutual.verdict import verdict
from rankindep_cli._data.autocorrelation import serial_dependence_note
from rankindep_cli._data.matrix import Floats, Matrix
from rankindep_cli._data.ranking import Ranked, check_rows, rank_matrix
from rankindep_cli._nulls.designs import Design, FreeRanks, ShuffledColumns
from rankindep_cli._nulls.distributions import NormalTail
from rankindep_cli._nulls.laws import Law
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._pairs.columns import Columns, ScoredColumns
from rankindep_cli._pairs.pair_sets import Band, PairSet, Triangle
from rankindep_cli._pairs.scanning import Scan
from rankindep_cli._pairs.ties import TiedColumns, observed_columns
from rankindep_cli._runtime.arrow import from_texts
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted, listed

Sink = Callable[[pa.Table], None]


def test_matrix(
    matrix: Matrix, options: MutualOptions, resources: Resources, sinks: Sequence[Sink] = ()
) -> TestResult:
    """Test the matrix. Each sink receives every rejected pair, a table at a time."""
    ranked = rank_matrix(matrix, ties=options.ties, missing=options.missing, seed=options.seed)
    notes = list(ranked.notes)
    pairs = _pair_set(matrix, ranked, options.band)
    p, n = ranked.ranks.shape
    shape = Shape(n, pairs)
    methods = choose_methods(options, shape, notes)
    for method in methods:
        check_rows(ranked, matrix.values.shape[1], method.least_n, method.name)
    if warning := serial_dependence_note(ranked.ranks):
        notes.append(warning)

    columns, design = _design(ranked, pairs, options)
    plan = Plan(methods, design, shape, options, resources, notes)
    laws = {method: plan.pair_law(method) for method in methods}
    listings = _listings(set(laws.values()), plan, columns, pairs, options, resources, sinks)
    with ExitStack() as stack:
        for listing in listings.values():
            stack.enter_context(closing(listing))
        names = frozenset().union(*(method.coefficients for method in methods))
        scan = Scan(columns, pairs, names, [listing.sieve for listing in listings.values()])
        observed = scan.run(resources, [listing.add for listing in listings.values()], "Testing")

        variables = from_texts(ranked.names)
        own_p: OwnP = partial(_own_p, plan, columns)
        results = []
        for method in methods:
            listing = listings[laws[method]]
            found = _deliver(method, listing, variables, own_p, options.top, sinks)
            results.append(
                verdict(method, plan.law(method), observed, options, listing.count, found)
            )

    return TestResult(
        n=n,
        p=p,
        alpha=options.alpha,
        seed=options.seed,
        control=options.control,
        band=options.band,
        notes=(*notes, *_closing_notes(results, laws, options)),
        results=tuple(results),
        _listed_values=_listed_values(results, ranked) if options.plot else {},
    )


def _design(
    ranked: Ranked, pairs: PairSet, options: MutualOptions
) -> tuple[Columns, Design | None]:
    p, n = ranked.ranks.shape
    columns = observed_columns(ranked.ranks, ranked.mirrored)
    if options.scores:
        scores = [unit_scores(f, name, n) for f, name in zip(options.scores, "fg", strict=True)]
        columns = ScoredColumns(columns.ranks, np.array(scores))
        return columns, FreeRanks(n, [p], like=columns)
    if options.band is not None:  # No draw has the dependence inside the band.
        return columns, None
    is_free = ranked.mirrored is None
    return columns, FreeRanks(n, [p]) if is_free else ShuffledColumns(columns, pairs)


def _pair_set(matrix: Matrix, ranked: Ranked, band: int | None) -> PairSet:
    check_rows(ranked, matrix.values.shape[1], 2, "A test")
    if len(ranked.names) < 2:
        found = f"only {ranked.names[0]!r} is" if ranked.names else "none is"
        raise RankindepError(
            f"A test needs at least 2 variables, and {found} usable. "
            + "".join(f"{note} " for note in ranked.notes if not note.startswith("Ties"))
            + "Check the file, --columns and --sep; if the variables are in rows, use --transpose."
        )
    if band is None:
        return Triangle(len(ranked.names))
    # A constant variable that was left out still stands between its neighbours.
    kept = set(ranked.names)
    places = np.flatnonzero([name in kept for name in matrix.names])
    if band >= places[-1] - places[0]:
        raise RankindepError(
            f"--band {band} leaves no pair to test: no two variables are more than "
            f"{counted(int(places[-1] - places[0]), 'column')} apart. Use a smaller --band."
        )
    return Band(places, band)


def _listings(
    laws: set[Law],
    plan: Plan,
    columns: Columns,
    pairs: PairSet,
    options: MutualOptions,
    resources: Resources,
    sinks: Sequence[Sink],
) -> dict[Law, Listing]:
    top = 0 if sinks else options.top
    if options.control == "fwer":
        return {law: Listing(FamilyWise(law, options.alpha), top) for law in laws}
    rules = {law: FalseDiscovery(law, options.alpha, plan.tail) for law in laws}
    tallies = [rule.tally for rule in rules.values()]
    names = frozenset(name for tally in tallies for name in tally.tails)
    counters = [rule.count for rule in rules.values()]
    Scan(columns, pairs, names, tallies).run(resources, counters, "Ranking")
    return {law: Listing(rule, top) for law, rule in rules.items()}


def _own_p(
    plan: Plan, columns: Columns, name: str, a: NDArray[Any], b: NDArray[Any], strengths: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    if not isinstance(columns, TiedColumns):
        return plan.tail(name).p(strengths), plan.tail(name).is_bound(strengths)
    # Over all shuffles, rho's variance does not depend on the ties, and tau-b's is Daniels's.
    n, normal = columns.n, NormalTail.of(1)
    variance: Any = null_variance(name, n)
    if name == "tau" and n > 2:
        shared = (n + 1) / 3 * columns.untied("rho")[0] / columns.untied("tau")[0] - 1
        variance = 4 * shared[a] * shared[b] / perm(n, 3) + 2 / perm(n, 2)
    return normal.p(strengths / variance**0.5), normal.is_bound(strengths / variance**0.5)


def _deliver(
    method: Method,
    listing: Listing,
    variables: pa.Array,
    own_p: OwnP,
    top: int,
    sinks: Sequence[Sink],
) -> pa.Table:
    """Send every pair to the sinks, and return the `top` strongest."""
    label = from_texts([method.name])[0]
    kept, count = [], 0
    for table in listing.tables(variables, own_p):
        for sink in sinks:
            sink(table.append_column("method", pa.repeat(label, len(table))))
        if not top or count < top:
            kept.append(table.slice(0, top - count if top else None))
        count += len(table)
    return pa.concat_tables(kept)


def _closing_notes(
    results: list[MethodResult], laws: dict[Method, Law], options: MutualOptions
) -> list[str]:
    notes = []
    if sums := [result for result in results if result.pairs_from != result.method]:
        which = f"{sums[0].pairs_from}, " if len(sums) == 1 else ""
        notes.append(
            f"A sum over all the pairs names none itself. The pairs are those of {which}the max "
            "test of the same coefficient."
        )
    blind = [
        method.name for method, law in laws.items() if not _can_name_a_pair(law, options.alpha)
    ]
    if blind and options.control == "fwer":
        shape = next(iter(laws.values())).shape
        which = "" if len(blind) == len(laws) else f" by {listed(blind)}"
        notes.append(
            f"With {shape.n:,} rows and {counted(shape.pairs, 'pair')}, even a perfect relation "
            f"could not be singled out{which} at level {options.alpha:g}. That no pair is listed "
            "says nothing about the pairs."
        )
    return notes


def _can_name_a_pair(law: Law, alpha: float) -> bool:
    return any(
        law.adjusted_p(part, np.array([coefficient(name).largest(law.shape.n)])) <= alpha
        for name, part in law.method.maxima.items()
    )


def _listed_values(results: list[MethodResult], ranked: Ranked) -> dict[str, Floats]:
    strongest = [result.pairs.slice(0, PAIRS_TO_PLOT) for result in results]
    wanted = {name for pairs in strongest for end in "ab" for name in pairs[end].to_pylist()}
    return {name: ranked.values[j].copy() for j, name in enumerate(ranked.names) if name in wanted}

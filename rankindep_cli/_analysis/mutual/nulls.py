"""The null laws that the plan chose for a test's methods, with any draws that they need."""

from dataclasses import dataclass, replace
from functools import cache, partial

from rankindep_cli._laws.store import Store
from rankindep_cli._laws.tails.limits import limit_tail
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.draws import Experiment, FreeRanks, shuffles_of
from rankindep_cli._nulls.laws import Asymptotic, FromOnePair, Law, Simulated
from rankindep_cli._nulls.moments import ShuffledMoments
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, aggregate_name, coefficient
from rankindep_cli._runtime.remembering import remembered
from rankindep_cli._runtime.resources import Resources
from ..methods import Method
from ..plan import Null, Source
from ..problem import Problem
from .options import MutualOptions
from .posing import Posed


@dataclass(frozen=True)
class Laws:
    """One method's laws.

    Attributes:
        method: As it is run. Between two tables, a formula leaves out its sums.
        deciding: Gives the verdict.
        of_pairs: Adjusts the pairs' p-values.
        limit: The papers' limit law, where it applies.
        formula: Where draws decide, a law that can go on below their smallest p-value.
        formula_takes_over: Whether it then gives the p-value, or only stands beside it.
    """

    method: Method
    deciding: Law
    of_pairs: Law
    limit: Asymptotic | None
    formula: FromOnePair | None = None
    formula_takes_over: bool = False


class Nulls:
    """Makes the draws that the plan asks for.

    Each law is made once, so methods that share a law share its list of pairs.

    Attributes:
        laws: Those of each method, in order.
    """

    def __init__(
        self, posed: Posed, options: MutualOptions, store: Store, resources: Resources
    ) -> None:
        self._scan = posed.problem.scan
        self._shape = posed.problem.shape
        self._options = options
        self._store = store
        self._resources = resources
        self._nulls = dict(zip(posed.methods, posed.problem.plan._nulls, strict=True))
        thinned = posed.thinned.of_numbers() if posed.thinned else None
        self._moments = ShuffledMoments(posed.problem.of_numbers(), thinned)
        self.tail = cache(partial(_tail, posed.problem, options))
        self.laws = [self._laws(method, null) for method, null in self._nulls.items()]

    def _laws(self, method: Method, null: Null) -> Laws:
        # Between pairs that depend on each other, only shuffles can judge a sum.
        for_formula = method
        if not self._scan.pairs.are_independent:
            for_formula = replace(method, parts=tuple(method.maxima.values()))
        if not null.draws:
            return Laws(
                method=for_formula,
                deciding=self._formula(for_formula),
                of_pairs=self._formula(for_formula.pairs_from),
                limit=self._limit(for_formula),
            )
        formula = self._formula(for_formula) if for_formula.parts else None
        is_unasked = self._options.null == "auto" and self._options.draws is None
        return Laws(
            method=method,
            deciding=self._simulated(method, null.source, null.draws),
            of_pairs=self._simulated(method.pairs_from, null.source, null.draws),
            limit=self._limit(method),
            formula=formula if isinstance(formula, FromOnePair) else None,
            formula_takes_over=is_unasked and null.draws < tables.DEFAULT_DRAWS,
        )

    def _limit(self, method: Method) -> Asymptotic | None:
        if self._scan.has_own_laws(method.coefficients):
            return None
        if method.sums and not self._scan.pairs.are_independent:
            return None
        return Asymptotic(method, self._shape)

    @remembered
    def _formula(self, method: Method) -> Law:
        if method.has_formula and self._scan.has_own_laws(method.coefficients):
            return FromOnePair(method, self._shape, self.tail, self._moments)
        if method.has_formula and self._options.null != "asymptotic":
            return FromOnePair(method, self._shape, self.tail)
        return Asymptotic(method, self._shape)

    @remembered
    def _simulated(self, method: Method, source: Source, draws: int) -> Simulated:
        table = {column: values[:draws] for column, values in self._table(source).items()}
        return Simulated(method, self._shape, table, are_shuffles=source is Source.PERMUTATION)

    @remembered
    def _table(self, source: Source) -> Aggregates:
        """Make the draws of all the methods that share a source."""
        wanted: dict[str, int] = {}
        for method, null in self._nulls.items():
            if null.source is source:
                for name in method.coefficients:
                    wanted[name] = max(null.draws, wanted.get(name, 0))
        if source is Source.SIMULATED and not self._options.scores:
            return self._from_store(wanted)
        scan = self._scan.only(wanted)
        draws = FreeRanks(scan) if source is Source.SIMULATED else shuffles_of(scan)
        return Experiment(draws, self._options.seed).table(max(wanted.values()), self._resources)

    def _from_store(self, wanted: dict[str, int]) -> Aggregates:
        """Return draws of untied ranks, with their maxima on the scale of this scan's strengths."""
        untied = {name: coefficient(name).on_fine or name for name in wanted}
        counts: dict[str, int] = {}
        for name, draws in wanted.items():
            counts[untied[name]] = max(draws, counts.get(untied[name], 0))
        size = self._shape.n, self._shape.p
        table = tables.complete(counts, *size, self._options.seed, self._store, self._resources)
        rescaled = {}
        for name in wanted:
            if self._scan.has_own_laws([name]) and name not in CHEAP_SUMS:
                maxima = table[aggregate_name("max", untied[name])]
                rescaled[aggregate_name("max", name)] = self._scan.measures[name].of_untied(maxima)
        return table | rescaled


def _tail(problem: Problem, options: MutualOptions, name: str) -> Tail:
    is_plain = coefficient(name).has_tail and not problem.scan.has_own_laws([name])
    if is_plain and options.null == "asymptotic":
        return limit_tail(name, problem.shape.n)
    return problem.tail(name)

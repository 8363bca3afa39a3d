"""Which null law each method gets, and the draws behind them.

The choice follows from the data's size, the options and what is stored, never from the clock or
the machine, and a method's choice does not depend on which others run beside it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from rankindep_cli._analysis.methods import Method
from rankindep_cli._analysis.mutual.budget import (
    DRAWS_BEYOND_ALPHA,
    affordable_draws,
    resolves,
)
from rankindep_cli._analysis.mutual.options import MutualOptions
from rankindep_cli._analysis.problem import Problem
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.designs import Design
from rankindep_cli._nulls.laws import Asymptotic, FromOnePair, Law, Simulated
from rankindep_cli._nulls.moments import ShuffledMoments
from rankindep_cli._nulls.simulation import Experiment
from rankindep_cli._nulls.store import Store, cache_folder
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.aggregates import Aggregates
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.ties import TiedColumns
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, duration, listed


@dataclass(frozen=True)
class Laws:
    """One method's laws, and the method as it is run, which may have lost its sums.

    Attributes:
        deciding: Gives the verdict.
        of_pairs: Adjusts the pairs' p-values.
        simulated: The draws, whether or not they decide.
        formula: Where draws decide, a law that can go on below their smallest p-value.
        formula_takes_over: Whether it then gives the p-value, or only stands beside it.
        limit: The papers' limit law, where it applies.
    """

    method: Method
    deciding: Law
    of_pairs: Law
    simulated: Simulated | None
    formula: FromOnePair | None
    formula_takes_over: bool
    limit: Asymptotic | None


class Plan:
    """Makes the draws that the methods need, and then holds each one's `laws`."""

    def __init__(
        self,
        methods: Sequence[Method],
        problem: Problem,
        options: MutualOptions,
        resources: Resources,
    ) -> None:
        self._problem, self._options, self._resources = problem, options, resources
        self._notes, self._shape = problem.sample.notes, problem.shape
        self._store = Store(cache_folder(resources.cache_dir), self._notes)
        self.tail = cache(self._find_tail)
        # Methods that share a law share its list of pairs.
        self._formula, self._by_draws = cache(self._make_formula), cache(self._make_simulated)
        self._stored = cache(
            lambda: self._store.load(tables.identity(self._shape.n, self._shape.p, options.seed))
        )
        columns = problem.columns
        self._moments = ShuffledMoments(columns) if isinstance(columns, TiedColumns) else None

        self._designs = {method: problem.design(method.coefficients) for method in methods}
        self._draws = {method: self._choose_draws(method) for method in methods}
        self._tables: dict[bool, Aggregates] = {}
        for is_stored in (True, False):
            self._draw([m for m, d in self._designs.items() if d and d.is_stored == is_stored])
        self.laws = [self._laws(method) for method in methods]
        self._explain()

    def _has_formula(self, method: Method) -> bool:
        """A sum's null law is known only if its pairs are independent."""
        return method.has_formula and (self._shape.pair_set.are_independent or bool(method.maxima))

    def _choose_draws(self, method: Method) -> int:
        design, options = self._designs[method], self._options
        if design and options.null == "simulated":
            return options.draws or tables.DEFAULT_DRAWS
        draws = 0
        if design and options.null == "auto":
            held = tables.draws_held(self._stored(), method.coefficients) if design.is_stored else 0
            draws = affordable_draws(method, design, held, options, self._has_formula(method))
        if design and not (draws or method.maxima or design.pairs.are_independent):
            fewest = options.draws or tables.FEWER_DRAWS
            wait = duration(fewest * design.cost(method.coefficients) / 2)
            raise RankindepError(
                f"{method.name} adds up pairs that depend on each other within each table, so only "
                f"shuffles can judge it. Use --null simulated --draws {fewest} (about {wait} on "
                f"two cores), or --method {method.pairs_from.name}."
            )
        return draws

    def _draw(self, methods: list[Method]) -> None:
        """Make the draws of methods that share a design."""
        wanted: dict[str, int] = {}
        for method in methods:
            for name in method.coefficients if self._draws[method] else ():
                wanted[name] = max(self._draws[method], wanted.get(name, 0))
        if not wanted:
            return
        design, seed = self._design(methods[0]), self._options.seed
        if not design.is_stored:
            table = Experiment(frozenset(wanted), design, seed).table(
                max(wanted.values()), self._resources
            )
        elif all(tables.draws_held(self._stored(), [k]) >= draws for k, draws in wanted.items()):
            table = self._stored()
        else:
            n, p = self._shape.n, self._shape.p
            [table] = tables.complete(wanted, n, [p], seed, self._store, self._resources)
        self._tables[design.is_stored] = table

    def _design(self, method: Method) -> Design:
        design = self._designs[method]
        assert design is not None
        return design

    def _laws(self, asked: Method) -> Laws:
        draws, options = self._draws[asked], self._options
        is_automatic = options.null == "auto" and not options.draws and self._has_formula(asked)
        are_independent = self._shape.pair_set.are_independent
        by_formula = asked if are_independent or not asked.maxima else asked.without_sums
        is_judged = self._problem.judges(asked.coefficients)
        limit = (
            None
            if is_judged or not (are_independent or asked.is_maximum)
            else Asymptotic(asked, self._shape)
        )
        simulated: Simulated | None = None
        if draws:
            kind = draws, self._design(asked).is_stored, self._design(asked).source
            simulated = self._by_draws(asked, *kind)
            if not is_automatic or resolves(draws, options.alpha):
                formula = self._formula(by_formula) if self._has_formula(asked) else None
                formula = formula if isinstance(formula, FromOnePair) else None
                takes_over = is_automatic and draws < tables.DEFAULT_DRAWS
                namer = self._by_draws(asked.pairs_from, *kind)
                return Laws(asked, simulated, namer, simulated, formula, takes_over, limit)
        deciding = self._formula(by_formula)
        of_pairs = self._formula(by_formula.pairs_from)
        limit = limit if is_judged else Asymptotic(by_formula, self._shape)
        return Laws(by_formula, deciding, of_pairs, simulated, None, False, limit)

    def _make_simulated(
        self, method: Method, draws: int, is_stored: bool, source: str
    ) -> Simulated:
        table = {column: values[:draws] for column, values in self._tables[is_stored].items()}
        return Simulated(method, self._shape, table, source)

    def _make_formula(self, method: Method) -> Law:
        is_judged = self._problem.judges(method.coefficients)
        if not method.has_formula or (self._options.null == "asymptotic" and not is_judged):
            return Asymptotic(method, self._shape)
        return FromOnePair(method, self._shape, self.tail, self._moments if is_judged else None)

    def _find_tail(self, name: str) -> Tail:
        is_plain = coefficient(name).has_tail and not self._problem.judges([name])
        if self._options.null == "asymptotic" and is_plain:
            from rankindep_cli._nulls.tails.limits import limit_tail

            return limit_tail(name, self._shape.n)
        return self._problem.tail(name, self._resources)

    def _explain(self) -> None:
        """Note draws too few for the level, and the methods that a formula decides."""
        options, alpha = self._options, self._options.alpha
        by_draws = [
            laws.simulated.draws
            for laws in self.laws
            if laws.deciding is laws.simulated and laws.simulated
        ]
        if by_draws and not resolves(fewest := min(by_draws), alpha):
            effect = "can never reject" if (fewest + 1) * alpha < 1 else "are rough"
            enough = round(DRAWS_BEYOND_ALPHA / alpha) - 1
            self._notes.append(
                Caution(
                    f"{fewest:,} draws {effect} at level {alpha:g}. Use --draws {enough} or more."
                )
            )
        asked = dict(zip(self._designs, self.laws, strict=True))
        if cut := [method.name for method, laws in asked.items() if laws.method != method]:
            self._notes.append(
                f"{listed(cut)} left out the sums over all pairs, which only shuffles can judge "
                "between two tables. --null simulated has them."
            )
        without = [
            m
            for m, laws in asked.items()
            if self._designs[m] and laws.deciding is not laws.simulated
        ]
        if options.null == "asymptotic":
            if any(laws.deciding.source != "asymptotic" for laws in self.laws):
                self._notes.append(
                    "No limit law holds with ties kept, so each pair's own law decides."
                )
        elif without:
            self._notes.append(self._formula_note(without))
            if rough := [method.name for method in without if not method.has_formula]:
                self._notes.append(
                    Caution(f"The p-value of {listed(rough)} is a limit law's, and can be far off.")
                )

    def _formula_note(self, methods: list[Method]) -> str:
        options, design = self._options, self._design(methods[0])
        which = (
            "" if len(methods) == len(self._draws) else f" for {listed([m.name for m in methods])}"
        )
        draws = options.draws or tables.DEFAULT_DRAWS
        opening = f"A formula decides{which}, since {draws:,} draws"
        if not options.draws and not resolves(draws, options.alpha):
            return f"{opening} are too few for level {options.alpha:g}."
        work = draws * design.cost(frozenset().union(*(method.coefficients for method in methods)))
        opening += f" would take about {duration(work / 2)} on two cores."
        if not design.is_stored:
            return f"{opening} --null simulated waits for them."
        flags = f"--n {self._shape.n} --p {self._shape.p}"
        flags += "".join(f" --method {method.name}" for method in methods if len(methods) < 4)
        flags += f" --draws {draws}" if options.draws else ""
        flags += f" --seed {options.seed}" if options.seed else ""
        return f"{opening} To store them: rankindep build-table {flags}"

"""Which null law each method gets, and the tables and tails behind them.

The choice follows from n, p, the options and what is stored, never from the clock or the machine,
and a method's choice does not depend on which others run beside it.
"""

from collections.abc import Sequence
from functools import cache

from rankindep_cli._analysis.methods import Method
from rankindep_cli._analysis.mutual.options import WORK_LIMIT, MutualOptions
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.designs import Design, FreeRanks
from rankindep_cli._nulls.distributions import NormalTail
from rankindep_cli._nulls.laws import Asymptotic, FromOnePair, Law, Simulated
from rankindep_cli._nulls.simulation import Experiment
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.store import Store, cache_folder
from rankindep_cli._nulls.tails.lookup import pair_tail
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.aggregates import Aggregates
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import duration, listed

# With fewer expected, a critical value is rough, and the lightest part of omnibus cannot reject.
_DRAWS_BEYOND_ALPHA = 20


class Plan:
    """Simulates what the methods need when it is made, then hands out their laws.

    Without a design no draw fits the null, and a formula decides.
    """

    def __init__(
        self,
        methods: Sequence[Method],
        design: Design | None,
        shape: Shape,
        options: MutualOptions,
        resources: Resources,
        notes: list[str],
    ) -> None:
        self._shape, self._options, self._resources, self._notes = shape, options, resources, notes
        self._design = design or FreeRanks(shape.n, [shape.p])
        self._shuffles = self._design.source == "permutation"
        self._store = Store(cache_folder(resources.cache_dir), notes)
        self.tail = cache(self._find_tail)
        self._law = cache(self._make_law)  # Methods that share a law share its list of pairs.

        self._draws = dict.fromkeys(methods, 0)
        stored: Aggregates = {}
        if options.null != "asymptotic" and design:
            identity = tables.identity(shape.n, shape.p, options.seed)
            stored = self._store.load(identity) if design.is_stored else {}
            self._draws = {method: self._choose_draws(method, stored) for method in methods}
            self._explain()
        wanted: dict[str, int] = {}
        for method, draws in self._draws.items():
            for name in method.coefficients if draws else ():
                wanted[name] = max(draws, wanted.get(name, 0))
        is_held = all(tables.draws_held(stored, [name]) >= draws for name, draws in wanted.items())
        self._table = stored if is_held else self._simulate(wanted)

    def law(self, method: Method) -> Law:
        return self._law(method, self._draws[method])

    def pair_law(self, method: Method) -> Law:
        """Return the law that adjusts the p-values of this method's pairs."""
        return self._law(method.pairs_from, self._draws[method])

    def _make_law(self, method: Method, draws: int) -> Law:
        if draws:
            table = {column: values[:draws] for column, values in self._table.items()}
            return Simulated(method, self._shape, table, self._design.source)
        if self._options.null == "asymptotic" or not method.has_formula:
            return Asymptotic(method, self._shape)
        return FromOnePair(method, self._shape, self.tail)

    def _find_tail(self, name: str) -> Tail:
        if not coefficient(name).has_tail:
            return NormalTail.of(null_variance(name, self._shape.n) ** 0.5)
        if self._options.null == "asymptotic":
            from rankindep_cli._nulls.tails.limits import limit_tail

            return limit_tail(name, self._shape.n)
        return pair_tail(name, self._shape.n, self._resources, self._notes)

    def _choose_draws(self, method: Method, stored: Aggregates) -> int:
        """Return how many draws decide this method, or 0 if a formula does."""
        options = self._options
        if options.null == "simulated":
            return options.draws or tables.DEFAULT_DRAWS
        cost = self._design.cost(method.coefficients)
        held = tables.draws_held(stored, method.coefficients)
        for draws in (
            [options.draws] if options.draws else [tables.DEFAULT_DRAWS, tables.FEWER_DRAWS]
        ):
            must_draw = options.draws or self._shuffles or not method.has_formula
            if (must_draw or _resolves(draws, options.alpha)) and (
                held >= draws or draws * cost <= WORK_LIMIT
            ):
                return draws
        if self._shuffles:
            draws = options.draws or tables.FEWER_DRAWS
            raise RankindepError(
                f"--ties keep must shuffle the data, and {draws:,} draws would take about "
                f"{duration(draws * cost / 2)} on two cores. Add --null simulated --draws {draws} "
                "to wait for them, or use --ties random, which needs none."
            )
        return 0

    def _explain(self) -> None:
        """Note the methods that get no table, and a table too small for the level."""
        options, (n, p) = self._options, (self._shape.n, self._shape.p)
        fewest = min(filter(None, self._draws.values()), default=0)
        if fewest:
            self._notes.extend(_few_draws_notes(fewest, options.alpha))
        without = [method for method, draws in self._draws.items() if not draws]
        if not without:
            return
        draws = options.draws or tables.DEFAULT_DRAWS
        names = frozenset().union(*(method.coefficients for method in without))
        work = draws * self._design.cost(names)
        which = (
            "" if len(without) == len(self._draws) else f" for {listed([m.name for m in without])}"
        )
        affordable = draws if work <= WORK_LIMIT else tables.FEWER_DRAWS
        opening = f"A formula stands in for the simulated table{which}, since"
        if not self._design.is_stored:
            self._notes.append(f"{opening} it would take minutes. --null simulated waits for it.")
        elif options.draws or _resolves(affordable, options.alpha):
            flags = "".join(f" --method {method.name}" for method in without if len(without) < 4)
            flags += f" --draws {draws}" if options.draws else ""
            flags += f" --seed {options.seed}" if options.seed else ""
            self._notes.append(
                f"{opening} it would take about {duration(work / 2)} on two cores. To build it "
                f"all the same, run: rankindep build-table --n {n} --p {p}{flags}"
            )
        else:
            self._notes.append(f"{opening} its draws are too few for level {options.alpha:g}.")
        if rough := [method.name for method in without if not method.has_formula]:
            self._notes.append(f"The p-value of {listed(rough)} is a limit law's, and may be off.")

    def _simulate(self, wanted: dict[str, int]) -> Aggregates:
        if self._design.is_stored:
            n, p, seed = self._shape.n, self._shape.p, self._options.seed
            return tables.complete(wanted, n, [p], seed, self._store, self._resources)[0]
        experiment = Experiment(frozenset(wanted), self._design, self._options.seed)
        return experiment.table(max(wanted.values()), self._resources)


def _few_draws_notes(draws: int, alpha: float) -> list[str]:
    """Return a warning if so few draws cannot settle a test at this level."""
    if _resolves(draws, alpha):
        return []
    effect = "can never reject" if (draws + 1) * alpha < 1 else "are rough"
    enough = round(_DRAWS_BEYOND_ALPHA / alpha) - 1
    return [f"{draws:,} draws {effect} at level {alpha:g}. Use --draws {enough} or more."]


def _resolves(draws: int, alpha: float) -> bool:
    return (draws + 1) * alpha >= _DRAWS_BEYOND_ALPHA

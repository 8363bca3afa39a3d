"""The null laws that the plan chose for a test's methods, and each method's verdict under them."""

from dataclasses import dataclass, replace
from functools import cache

import pyarrow as pa

from rankindep_cli._laws.store import Store, cache_folder
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.designs import Experiment
from rankindep_cli._nulls.laws import Asymptotic, FromOnePair, Law, Simulated
from rankindep_cli._nulls.moments import ShuffledMoments
from rankindep_cli._nulls.statistics import Maximum, Part
from rankindep_cli._pairs.coefficients import coefficient, without_bends
from rankindep_cli._pairs.scanning import Aggregates
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, RankindepError, duration, listed
from ..description.details import Details
from ..methods import Method
from ..plan import DRAWS_BEYOND_ALPHA, Null, resolves
from .options import MutualOptions
from .posing import Posed
from .result import Component, MethodResult, groups_of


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


class Nulls:
    """Makes the draws that the plan asks for, and holds the `laws` and all `notes` so far."""

    def __init__(self, posed: Posed, options: MutualOptions, resources: Resources) -> None:
        problem, plan, methods = posed
        self._problem, self._options, self._resources = problem, options, resources
        self.notes, self._shape = list(problem.sample.notes), problem.shape
        self._nulls = dict(zip(methods, plan._nulls, strict=True))
        self._moments = ShuffledMoments(problem.columns)
        self.tail, self._table = cache(self._find_tail), cache(self._draw)
        # Methods that share a law share its list of pairs.
        self._formula, self._by_draws = cache(self._make_formula), cache(self._make_simulated)
        for method, null in self._nulls.items():
            if not (null.source == null.design or method.maxima or problem.pairs.are_independent):
                draws = options.draws or 999
                raise RankindepError(
                    f"{method.name} adds up pairs that depend on each other within each table, so "
                    f"only shuffles can judge it. Use --null simulated --draws {draws} "
                    f"({self._wait([method], draws)}), or --method {method.pairs_from.name}."
                )
        self.laws = [self._laws(*each) for each in self._nulls.items()]
        self._explain()

    def _draw(self, source: str) -> Aggregates:
        """Make the draws of all the methods that share a design."""
        wanted: dict[str, int] = {}
        for method, null in self._nulls.items():
            names = _drawn(method, source) if null.draws and null.design == source else ()
            for name in names:
                wanted[name] = max(null.draws, wanted.get(name, 0))
        design, seed = self._problem.design(source), self._options.seed
        columns = self._problem.columns
        if not design.is_stored:
            experiment = Experiment(frozenset(wanted), design, seed)
            return experiment.table(max(wanted.values()), self._resources)
        store = Store(cache_folder(self._resources.cache_dir), self.notes)
        table = tables.complete(wanted, columns.n, self._shape.p, seed, store, self._resources)
        return columns.in_place_of_untied(table)

    def _laws(self, asked: Method, null: Null) -> Laws:
        options, are_independent = self._options, self._problem.pairs.are_independent
        maxima = tuple(asked.maxima.values())
        by_formula = asked if are_independent or not maxima else replace(asked, parts=maxima)
        run = asked if null.source == null.design else by_formula
        simulated = self._by_draws(run, null.draws, null.design) if null.draws else None
        if simulated is None or null.source != null.design:
            deciding, of_pairs = self._formula(by_formula), self._formula(by_formula.pairs_from)
            limit = self._limit(by_formula)
            return Laws(by_formula, deciding, of_pairs, simulated, None, False, limit)
        formula = self._formula(by_formula) if are_independent or asked.maxima else None
        return Laws(
            method=asked,
            deciding=simulated,
            of_pairs=self._by_draws(asked.pairs_from, null.draws, null.design),
            simulated=simulated,
            formula=formula if isinstance(formula, FromOnePair) else None,
            formula_takes_over=(options.null, options.draws) == ("auto", None)
            and null.draws < tables.DEFAULT_DRAWS,
            limit=self._limit(asked),
        )

    def _limit(self, method: Method) -> Asymptotic | None:
        holds = self._problem.pairs.are_independent or method.is_maximum
        holds = holds and not self._problem.columns.has_own_laws(method.coefficients)
        return Asymptotic(method, self._shape) if holds else None

    def _make_simulated(self, method: Method, draws: int, source: str) -> Simulated:
        table = {column: values[:draws] for column, values in self._table(source).items()}
        return Simulated(method, self._shape, table, source)

    def _make_formula(self, method: Method) -> Law:
        by_own_laws = self._problem.columns.has_own_laws(method.coefficients)
        if not method.has_formula or (self._options.null == "asymptotic" and not by_own_laws):
            return Asymptotic(method, self._shape)
        return FromOnePair(method, self._shape, self.tail, self._moments if by_own_laws else None)

    def _find_tail(self, name: str) -> Tail:
        is_plain = coefficient(name).has_tail and not self._problem.columns.has_own_laws([name])
        if self._options.null == "asymptotic" and is_plain:
            from rankindep_cli._laws.tails.limits import limit_tail

            return limit_tail(name, self._shape.n)
        return self._problem.tail(name)

    def _explain(self) -> None:
        """Note draws too few for the level, and the methods that a formula decides."""
        options, alpha, nulls = self._options, self._options.alpha, self._nulls
        by_draws = [null.draws for null in nulls.values() if null.source == null.design]
        if by_draws and not resolves(fewest := min(by_draws), alpha):
            effect = "can never reject" if (fewest + 1) * alpha < 1 else "are rough"
            advice = f"Use --draws {round(DRAWS_BEYOND_ALPHA / alpha) - 1} or more."
            text = f"{fewest:,} draws {effect} at level {alpha:g}. {advice}"
            self.notes.append(Caution(text, voids=False))
        if cut := [m.name for m, laws in zip(nulls, self.laws, strict=True) if laws.method != m]:
            self.notes.append(
                f"{listed(cut)} left out the sums over all pairs, which only shuffles can judge "
                "between two tables. --null simulated has them."
            )
        without = [m for m, null in nulls.items() if null.design not in (None, null.source)]
        if options.null == "asymptotic":
            if any(null.source != "asymptotic" for null in nulls.values()):
                self.notes.append("No limit law holds here, so each pair's own law decides.")
            return
        is_chosen = self._problem.sample.covariates and not options.draws
        if without and options.null == "auto" and not is_chosen:
            self.notes.append(self._formula_note(without))
        if rough := [method.name for method in without if not method.has_formula]:
            text = f"The p-value of {listed(rough)} is a limit law's, and can be far off."
            self.notes.append(Caution(text, voids=False))

    def _wait(self, methods: list[Method], draws: int) -> str:
        source = self._nulls[methods[0]].design or ""
        names = frozenset().union(*(_drawn(method, source) for method in methods))
        cost = self._problem.design(source).cost(names)
        return f"about {duration(draws * cost / 2)} on two cores"

    def _formula_note(self, methods: list[Method]) -> str:
        options, names = self._options, [method.name for method in methods]
        which = "" if len(methods) == len(self._nulls) else f" for {listed(names)}"
        draws = options.draws or tables.DEFAULT_DRAWS
        opening = f"A formula decides{which}, since {draws:,} draws"
        if not options.draws and not resolves(draws, options.alpha):
            return f"{opening} are too few for level {options.alpha:g}."
        opening += f" would take {self._wait(methods, draws)}."
        if not self._problem.design(self._nulls[methods[0]].design or "").is_stored:
            return f"{opening} --null simulated waits for them."
        flags = f"--n {self._shape.n} --p {self._shape.p}"
        flags += "".join(f" --method {name}" for name in names if len(names) < 4)
        flags += f" --draws {draws}" if options.draws else ""
        flags += f" --seed {options.seed}" if options.seed else ""
        return f"{opening} To store them: rankindep build-table {flags}"


def _drawn(method: Method, source: str) -> frozenset[str]:
    """A table of untied ranks has xi and D, where shuffles of the data have their bends."""
    return without_bends(method.coefficients) if source == "simulated" else method.coefficients


def verdict(
    laws: Laws, observed: Aggregates, alpha: float, count: int, pairs: pa.Table, details: Details
) -> MethodResult:
    method, law = laws.method, laws.deciding
    raws = {part: observed[part.statistic.column] for part in method.parts}
    components = {part: _component(law, part, raw, alpha) for part, raw in raws.items()}
    deciding = min(raws, key=lambda p: (components[p].p_adjusted, law.score(p, raws[p])[0]))
    best, source = components[deciding], law.source

    sharper = _beyond_the_draws(laws.formula, components, raws, alpha) if best.p_is_bound else {}
    sharpest = min(sharper.values(), key=lambda each: each.p_adjusted, default=None)
    if sharpest and laws.formula and laws.formula_takes_over:
        components |= sharper
        best, source, sharpest = sharpest, laws.formula.source, None

    return MethodResult(
        method=method.name,
        statistic=float(law.score(deciding, raws[deciding])[0]),
        p_value=best.p_adjusted,
        p_source=source,
        p_is_bound=best.p_is_bound,
        p_asymptotic=float(laws.limit.p_value(observed)[0]) if laws.limit else None,
        p_simulated=float(laws.simulated.p_value(observed)[0]) if laws.simulated else None,
        draws=laws.simulated.draws if laws.simulated else None,
        critical_value=law.critical_value(deciding, alpha),
        reject=best.reject,
        n_rejected=count,
        pairs_from=method.pairs_from.name,
        components=tuple(components.values()) if method.is_combined else (),
        pairs=pairs,
        groups=groups_of(details.structure),
        _by_formula=(sharpest.p_adjusted, sharpest.p_is_bound) if sharpest else None,
        _details=details,
    )


def _beyond_the_draws(
    formula: FromOnePair | None,
    components: dict[Part, Component],
    raws: dict[Part, Floats],
    alpha: float,
) -> dict[Part, Component]:
    """Return the parts that lie beyond every draw and have a smaller p-value by the formula."""
    if formula is None:
        return {}
    beyond = [part for part in formula.method.parts if components[part].p_is_bound]
    maxima = [part for part in beyond if isinstance(part.statistic, Maximum)]
    sharper = {}
    for part in maxima or beyond:  # A sum's law takes longer to find.
        p_adjusted = float(formula.bound(part, raws[part])[0])
        if p_adjusted < components[part].p_adjusted:
            sharper[part] = replace(
                components[part],
                p_value=float(formula.own_p(part.statistic, raws[part])[0]),
                p_adjusted=p_adjusted,
                p_is_bound=bool(formula.is_bound(part.statistic, raws[part])[0]),
                reject=p_adjusted <= alpha,
            )
    return sharper


def _component(law: Law, part: Part, raw: Floats, alpha: float) -> Component:
    p_adjusted = float(law.adjusted_p(part, raw)[0])
    return Component(
        name=part.name,
        finds=part.finds,
        statistic=float(part.statistic.statistic(raw, law.shape)[0]),
        p_value=float(law.own_p(part.statistic, raw)[0]),
        p_adjusted=p_adjusted,
        p_is_bound=bool(law.is_bound(part.statistic, raw)[0]) and p_adjusted < 1,
        reject=p_adjusted <= alpha,
    )

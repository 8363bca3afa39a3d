"""What a test says of its null laws, and of what it could not have found."""

from collections.abc import Iterator, Sequence

import numpy as np

from rankindep_cli._nulls.laws import Law
from rankindep_cli._nulls.tables import DEFAULT_DRAWS
from rankindep_cli._runtime.option_names import as_flag, option
from rankindep_cli._runtime.wording import (
    Assumption,
    Caution,
    Note,
    RankindepError,
    counted,
    duration,
    listed,
)
from ..methods import Method
from ..plan import Null, Source
from ..planning.mutual import price_of_draw
from ..planning.rules import DRAWS_BEYOND_ALPHA, resolves
from ..problem import Problem
from .nulls import Laws
from .options import MutualOptions
from .posing import Posed
from .result import MethodResult

_FEW_DRAWS = 999
_FEW_METHODS = 3  # For more, the advice is to build the table of all the methods.


def check_sums(posed: Posed, options: MutualOptions) -> None:
    """Refuse a sum over pairs that depend on each other, if the plan has no shuffles for it."""
    problem = posed.problem
    if problem.scan.pairs.are_independent:
        return
    for method, null in _nulls(posed).items():
        if not (null.draws or method.maxima):
            draws = options.draws or _FEW_DRAWS
            raise RankindepError(
                f"{method.name} adds up pairs that depend on each other within each table, so "
                f"only shuffles can judge it. Use {option('null', 'simulated')} with "
                f"{option('draws', draws)} "
                f"({_wait(problem, [method], Source.PERMUTATION, draws)}), "
                f"or {option('method', method.pairs_from.name)}."
            )


def null_notes(posed: Posed, every: Sequence[Laws], options: MutualOptions) -> Iterator[Note]:
    """Note draws too few for the level, and the methods that a formula decides."""
    nulls = _nulls(posed)
    counts = [null.draws for null in nulls.values() if null.draws]
    if counts and not resolves(min(counts), options.alpha):
        yield _few_draws_caution(min(counts), options.alpha)
    cut = [asked.name for asked, laws in zip(nulls, every, strict=True) if laws.method != asked]
    if cut:
        yield (
            f"{listed(cut)} left out the sums over all pairs, which only shuffles can judge "
            f"between two tables. {option('null', 'simulated')} has them."
        )
    if options.null == "asymptotic":
        if any(null.source is not Source.ASYMPTOTIC for null in nulls.values()):
            yield "No limit law holds here, so each pair's own law decides."
        return
    if any(null.forgone for null in nulls.values()):
        yield _formula_note(posed, options)
    rough = [method.name for method, null in nulls.items() if null.source is Source.ASYMPTOTIC]
    if rough:
        text = f"The p-value of {listed(rough)} is a limit law's, and can be far off."
        yield Assumption(text)


def list_notes(
    results: Sequence[MethodResult], every: Sequence[Laws], problem: Problem, options: MutualOptions
) -> Iterator[Note]:
    """Say whose pairs a sum lists, and warn of an empty list that means nothing."""
    sums = [result for result in results if result.pairs_from != result.method]
    if sums:
        which = f"{sums[0].pairs_from}, " if len(sums) == 1 else ""
        yield (
            f"A sum over all the pairs names none itself. The pairs are those of {which}the max "
            "test of the same coefficient."
        )
    blind = [
        result.method
        for laws, result in zip(every, results, strict=True)
        if not (result.n_rejected or _can_name_a_pair(laws.of_pairs, problem, options.alpha))
    ]
    if blind and options.control == "fwer":
        shape = problem.shape
        which = "" if len(blind) == len(every) else f" by {listed(blind)}"
        yield Caution(
            f"With {shape.n:,} rows and {counted(shape.pairs, 'pair')}, even a perfect "
            f"relation could not be singled out{which} at level {options.alpha:g}. That no "
            "pair is listed says nothing about the pairs.",
        )


def _nulls(posed: Posed) -> dict[Method, Null]:
    return dict(zip(posed.methods, posed.problem.plan._nulls, strict=True))


def _few_draws_caution(draws: int, alpha: float) -> Caution:
    effect = "can never reject" if (draws + 1) * alpha < 1 else "are rough"
    enough = option("draws", round(DRAWS_BEYOND_ALPHA / alpha) - 1)
    text = f"{draws:,} draws {effect} at level {alpha:g}. Use {enough} or more."
    return Caution(text)


def _formula_note(posed: Posed, options: MutualOptions) -> str:
    forgone = {method: null.forgone for method, null in _nulls(posed).items() if null.forgone}
    names = [method.name for method in forgone]
    which = "" if len(forgone) == len(posed.methods) else f" for {listed(names)}"
    draws = options.draws or DEFAULT_DRAWS
    opening = f"A formula decides{which}, since {draws:,} draws"
    if not options.draws and not resolves(draws, options.alpha):
        return f"{opening} are too few for level {options.alpha:g}."
    source = next(iter(forgone.values()))
    opening += f" would take {_wait(posed.problem, list(forgone), source, draws)}."
    if source is Source.PERMUTATION or options.scores:
        return f"{opening} {option('null', 'simulated')} waits for them."
    return f"{opening} To store them: {_build_command(posed.problem, names, options)}"


def _build_command(problem: Problem, methods: Sequence[str], options: MutualOptions) -> str:
    words = ["rankindep build-table", as_flag("n", problem.shape.n), as_flag("p", problem.shape.p)]
    if len(methods) <= _FEW_METHODS:
        words += [as_flag("method", name) for name in methods]
    if options.draws:
        words.append(as_flag("draws", options.draws))
    if options.seed:
        words.append(as_flag("seed", options.seed))
    return " ".join(words)


def _wait(problem: Problem, methods: Sequence[Method], source: Source, draws: int) -> str:
    price = price_of_draw(problem.facts, problem.plan._treatment, methods, source)
    return f"about {duration(draws * price / 2)} on two cores"


def _can_name_a_pair(law: Law, problem: Problem, alpha: float) -> bool:
    return any(
        law.adjusted_p(part, np.array([problem.largest(name)])) <= alpha
        for name, part in law.method.maxima.items()
    )

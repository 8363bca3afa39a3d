"""What a test was asked to do, and which methods that means for this matrix."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import comb
from typing import Any

from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.tables import DEFAULT_DRAWS
from rankindep_cli._pairs.coefficients import DEGREE
from rankindep_cli._pairs.columns import no_columns
from rankindep_cli._runtime import wording
from rankindep_cli._runtime.wording import Caution, Note, RankindepError, listed
from ..methods import LINEAR, METHODS, Method
from ..options import Options
from ..plan import WORK_LIMIT

_ENUMERATED = ("w-tau-star", "w-d")
_MOST_SUBSETS = 4_000_000  # Each takes 64 bytes on every thread.


@dataclass(frozen=True)
class MutualOptions(Options):
    """`scores` has the two score functions of `linear_rank_test`, or nothing."""

    method: tuple[str, ...]
    band: int | None
    stronger_than: float | None
    against: Any
    against_columns: Any
    scores: tuple[Callable[[Any], Any], ...]

    @property
    def makes_no_draws(self) -> bool:
        return self.null in ("formula", "asymptotic")

    def check(self) -> None:
        check_method_names(self.method)
        is_plain = (
            not self.draws and self.null in ("auto", "formula") and set(self.method) <= {"hcl-tau"}
        )
        for clash, message in (
            (
                self.stronger_than is not None
                and (not is_plain or "random" in (self.ties, self.missing)),
                "--stronger-than has its own formula, for Kendall's tau with ties and gaps kept. "
                "Leave out --method, --null, --draws, --ties random and --missing random.",
            ),
            (
                self.makes_no_draws and self.draws is not None,
                f"--null {self.null} makes no draws. Leave out --draws, or use --null simulated.",
            ),
            (
                self.band is not None and (self.against is not None or bool(self.against_columns)),
                "--band is about the order of one table's columns, so it cannot go with a second "
                "table. Leave out one of the two.",
            ),
            (
                self.band is not None and self.null == "simulated",
                "A simulated table has no dependence inside the band, so it does not fit --band. "
                "Leave out --null simulated: the default is right at any sample size.",
            ),
            (
                self.band is not None and self.draws is not None,
                "--band makes no draws. Leave out --draws.",
            ),
        ):
            if clash:
                raise RankindepError(message)
        for name in self.method:
            if name != "all" and (objection := self._band_objection(METHODS[name])):
                raise RankindepError(objection)

    def suits(self, method: Method) -> bool:
        """Tell whether a method that was not named should run."""
        return not self._band_objection(method) and (self.ties != "keep" or method.keeps_ties)

    def _band_objection(self, method: Method) -> str | None:
        if self.band is not None and not method.is_maximum:
            maxima = [name for name, other in METHODS.items() if other.is_maximum]
            return (
                f"--band works with the max methods, not {method.name}. Use {listed(maxima, 'or')}."
            )
        return None


def check_method_names(names: Iterable[str]) -> None:
    for name in names:
        if name != "all" and name not in METHODS:
            raise RankindepError(
                f"There is no method {name!r}.{wording.did_you_mean(name, [*METHODS, 'all'])} "
                "`rankindep methods` lists them."
            )


def choose_methods(options: MutualOptions, shape: Shape, notes: list[Note]) -> list[Method]:
    """Return the methods to run, in the order asked. The caller checks their least n."""
    if options.scores:
        return [LINEAR]
    names = list(options.method) if options.stronger_than is None else ["hcl-tau"]
    if not names:
        names = ["omnibus"]
        if not options.suits(METHODS["omnibus"]):
            keeps = options.band is None
            names = ["adaptive-tau" if keeps else "hcl-tau"]
            notes.append(f"With {'--ties keep' if keeps else '--band'} the default is {names[0]}.")
    if "all" in names:
        place = names.index("all")
        names[place:] = [*_all(options, shape, notes), *names[place:]]
    methods = [METHODS[name] for name in dict.fromkeys(names) if name != "all"]
    for method in methods:
        check_work(method, shape)
    if len(methods) > 1:
        notes.append(
            Caution(
                "Picking the smallest of several methods' p-values is not a valid test. Choose the "
                "method before looking, or use omnibus, which accounts for its own search."
            )
        )
    return methods


def check_work(method: Method, shape: Shape) -> None:
    """Refuse a method that enumerates subsets when there are too many."""
    for name in method.coefficients.intersection(_ENUMERATED):
        coefficient = name.removeprefix("w-")
        work = shape.pairs * no_columns(shape.n).pair_cost([name], shape.p)
        if work > WORK_LIMIT or _is_too_large(name, shape.n):
            need = (
                "too much memory" if work <= WORK_LIMIT else f"about {wording.duration(work / 2)}"
            )
            raise RankindepError(
                f"{method.name} visits every {DEGREE[coefficient]} of the {shape.n:,} rows for "
                f"each pair, which would take {need}, past its work limit. Use "
                f"--method ld-z-{coefficient} or ld-s-{coefficient}, which are fast at any size."
            )


def _is_too_large(name: str, n: int) -> bool:
    return name in _ENUMERATED and comb(n, DEGREE[name.removeprefix("w-")] - 1) > _MOST_SUBSETS


def _all(options: MutualOptions, shape: Shape, notes: list[Note]) -> list[str]:
    """Return the methods that fit the options and the size, and note those that do not."""
    fitting = [method for method in METHODS.values() if options.suits(method)]
    short = [method.name for method in fitting if shape.n < method.least_n]
    if len(short) == len(fitting):
        return [min(fitting, key=lambda method: method.least_n).name]
    passes = 1 if options.makes_no_draws else 1 + (options.draws or DEFAULT_DRAWS)
    slow = [
        method.name
        for method in fitting
        for name in method.coefficients.intersection(["w-rho-hat", *_ENUMERATED])
        if passes * shape.pairs * no_columns(shape.n).pair_cost([name], shape.p) > WORK_LIMIT / 4
        or _is_too_large(name, shape.n)
    ]
    if not shape.pair_set.are_independent and options.null != "simulated":
        cost = shape.pairs * no_columns(shape.n).pair_cost(["tau-star"], shape.p)
        if options.makes_no_draws or passes * cost > WORK_LIMIT / 4:  # A sum needs shuffles.
            slow = [method.name for method in fitting if not method.maxima]
    if short:
        notes.append(f"Left out of --method all for too few rows: {listed(short)}.")
    if slow:
        notes.append(f"Left out of --method all as too slow at this size: {listed(slow)}.")
    return [method.name for method in fitting if method.name not in short + slow]

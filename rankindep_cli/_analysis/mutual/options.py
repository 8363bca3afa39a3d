"""What a test was asked to do, and the refusal of options that clash or work that has no end."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import comb

from numpy.typing import ArrayLike

from rankindep_cli._measures.prices import Prices
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.coefficients import DEGREE
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, did_you_mean, duration, listed
from ..methods import METHODS, Method
from ..options import Options
from ..planning.own_p import TAU_METHOD
from ..planning.rules import WORK_LIMIT

ScoreFunction = Callable[..., ArrayLike]

# The unbiased squares that are found by visiting every subset of the rows, and what they square.
ENUMERATED = {"w-tau-star": "tau-star", "w-d": "d"}
_MOST_SUBSETS = 4_000_000  # Each takes 64 bytes on every thread.


@dataclass(frozen=True, kw_only=True)
class MutualOptions(Options):
    """`scores` has the two score functions of `linear_rank_test`, or nothing."""

    method: tuple[str, ...] = ()
    band: int | None = None
    stronger_than: float | None = None
    has_second_table: bool = False
    scores: tuple[ScoreFunction, ...] = ()

    @property
    def makes_no_draws(self) -> bool:
        return self.null in ("formula", "asymptotic")

    def suits(self, method: Method) -> bool:
        """Tell whether a method that was not named should run."""
        if self.band is not None and not method.is_maximum:
            return False
        return self.ties != "keep" or method.keeps_ties

    def check(self) -> None:
        super().check()
        check_method_names(self.method)
        if self.stronger_than is not None:
            self._check_strength()
        if self.makes_no_draws and self.draws is not None:
            raise RankindepError(
                f"{option('null', self.null)} makes no draws. Leave out {option('draws')}, or use "
                f"{option('null', 'simulated')}."
            )
        if self.band is not None:
            self._check_band()
        if self.lags:
            self._check_lags()

    def _check_lags(self) -> None:
        lags = option("lags")
        if self.draws or self.null not in ("auto", "formula") or self.band is not None:
            clashing = [option(name) for name in ("null", "draws", "band")]
            raise RankindepError(
                f"{lags} tests every pair by its own formula. Leave out {listed(clashing)}."
            )
        fitting = [name for name, method in METHODS.items() if method.is_maximum]
        if len(self.method) > 1 or not set(self.method) <= {"omnibus", *fitting}:
            raise RankindepError(
                f"{lags} takes one method that names pairs: omnibus, {listed(fitting, 'or')}."
            )

    def _check_strength(self) -> None:
        is_by_formula = not self.draws and self.null in ("auto", "formula")
        is_by_tau = set(self.method) <= {TAU_METHOD}
        if is_by_formula and is_by_tau and "random" not in (self.ties, self.missing):
            return
        clashing = [option(name) for name in ("method", "null", "draws")]
        clashing += [option("ties", "random"), option("missing", "random")]
        raise RankindepError(
            f"{option('stronger_than')} has its own formula, for Kendall's tau with ties and gaps "
            f"kept. Leave out {listed(clashing)}."
        )

    def _check_band(self) -> None:
        band = option("band")
        if self.has_second_table:
            raise RankindepError(
                f"{band} is about the order of one table's columns, so it cannot go with a second "
                "table. Leave out one of the two."
            )
        if self.null == "simulated":
            raise RankindepError(
                f"A simulated table has no dependence inside the band, so it does not fit {band}. "
                f"Leave out {option('null', 'simulated')}: the default is right at any sample size."
            )
        if self.draws is not None:
            raise RankindepError(f"{band} makes no draws. Leave out {option('draws')}.")
        maxima = [name for name, method in METHODS.items() if method.is_maximum]
        for name in self.method:
            if name not in ("all", *maxima):
                raise RankindepError(
                    f"{band} works with the max methods, not {name}. Use {listed(maxima, 'or')}."
                )


def check_method_names(names: Iterable[str]) -> None:
    for name in names:
        if name != "all" and name not in METHODS:
            raise RankindepError(
                f"There is no method {name!r}.{did_you_mean(name, [*METHODS, 'all'])} "
                "`rankindep methods` lists them."
            )


def check_work(method: Method, shape: Shape) -> None:
    """Refuse a method that enumerates subsets when there are too many."""
    for name in method.coefficients.intersection(ENUMERATED):
        work = shape.pairs * Prices(shape.n).pair([name], shape.p)
        if work > WORK_LIMIT:
            need = f"about {duration(work / 2)}"
        elif has_too_many_subsets(name, shape.n):
            need = "too much memory"
        else:
            continue
        squared = ENUMERATED[name]
        raise RankindepError(
            f"{method.name} visits every {DEGREE[squared]} of the {shape.n:,} rows for each pair, "
            f"which would take {need}, past its work limit. Use "
            f"{option('method', f'ld-z-{squared}')} or ld-s-{squared}, which are fast at any size."
        )


def has_too_many_subsets(name: str, n: int) -> bool:
    return name in ENUMERATED and comb(n, DEGREE[ENUMERATED[name]] - 1) > _MOST_SUBSETS

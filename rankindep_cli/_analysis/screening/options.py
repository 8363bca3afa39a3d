"""What a screen was asked to do, and the refusal of options that clash."""

from dataclasses import dataclass
from math import ceil

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, did_you_mean, listed
from ..options import Options

BOOTSTRAP_METHODS = ("bmb0", "bmb1", "bmb2")
SCREEN_DRAWS = 9_999
MOST_DRAWS = 1_000_000

_OOW = "Olivares, Olma and Wilhelm (2026)"
DESCRIPTIONS = {  # What each is good at, and whose it is.
    "auto": ("omnibus, or a test for groups; the default", "rankindep"),
    "omnibus": ("a trend, a U or any shape, either way round", "rankindep"),
    "bmb0": ("as bmb1, but finds less", _OOW),
    "bmb1": ("waves and any other shape", _OOW),
    "bmb2": ("as bmb1; too many false finds at small n", _OOW),
    "tau": ("rising or falling trends", "Kendall (1938)"),
    "rho": ("rising or falling trends; two groups", "Spearman (1904)"),
    "kruskal": ("any difference between groups", "Kruskal and Wallis (1952)"),
    "d": ("smooth curves, such as a single peak", "Hoeffding (1948)"),
    "r": ("smooth curves, such as a single peak", "Blum, Kiefer and Rosenblatt (1961)"),
    "tau-star": ("smooth curves, such as a single peak", "Bergsma and Dassios (2014)"),
    "xi": ("as bmb1, with each variable's own p-value", "Chatterjee (2021)"),
}


@dataclass(frozen=True, kw_only=True)
class ScreenOptions(Options):
    method: str = "auto"
    stepdown: bool = False
    block_size: int | None = None
    period: float | None = None

    @property
    def error_rate(self) -> ErrorRate:
        return ErrorRate(self.alpha, is_fdr=self.control == "fdr", stepdown=self.stepdown)

    @property
    def is_default(self) -> bool:
        return self.method == "auto" and not (self.block_size or self.period)

    @property
    def coefficient(self) -> str:
        return "xi" if self.method in BOOTSTRAP_METHODS else self.method

    @property
    def shuffled_coefficient(self) -> str:
        """Omnibus shuffles only for its trends, which related variables share most."""
        return "rho" if self.method == "omnibus" else self.coefficient

    @property
    def uses_bootstrap(self) -> bool:
        """It gives the law of a maximum without ties, which says nothing of false discoveries."""
        return self.method in BOOTSTRAP_METHODS and self.control == "fwer" and self.ties != "keep"

    def check(self) -> None:
        super().check()
        if self.method not in DESCRIPTIONS:
            raise RankindepError(
                f"screen has no method {self.method!r}.{did_you_mean(self.method, DESCRIPTIONS)} "
                f"Its methods are {', '.join(DESCRIPTIONS)}."
            )
        if self.stepdown and self.control == "fdr":
            raise RankindepError(
                f"{option('stepdown', True)} controls the family-wise error, so it cannot go with "
                f"{option('control', 'fdr')}. Leave out one of the two."
            )
        if self.period:
            self._check_period()
        if self.method == "auto":  # The rest is checked once x has decided.
            return
        has_no_table = self.ties != "random" or not coefficient(self.coefficient).has_tail
        makes_draws = self.uses_bootstrap or (has_no_table and self.control == "fwer")
        if self.draws is not None and not makes_draws:
            raise self._has_no_use("draws")
        if self.block_size is not None and not self.uses_bootstrap:
            raise self._has_no_use("block_size")
        if self.draws or self.uses_bootstrap:
            self._check_draws()

    def _check_period(self) -> None:
        is_given = {
            option("method"): self.method != "auto",
            option("draws"): self.draws,
            option("block_size"): self.block_size,
            option("season"): self.season,
            option("ties", "random"): self.ties == "random",
            option("missing", "random"): self.missing == "random",
        }
        clashing = [name for name, value in is_given.items() if value]
        if clashing:
            raise RankindepError(
                f"{option('period')} has its own test, by a formula that keeps ties and gaps. "
                f"Leave out {listed(clashing)}."
            )

    def _has_no_use(self, name: str) -> RankindepError:
        causes = [option("method", self.method)]
        if self.control == "fdr":
            causes.append(option("control", "fdr"))
        if self.ties != "auto":
            causes.append(option("ties", self.ties))
        return RankindepError(f"{option(name)} has no use with {listed(causes)}. Leave it out.")

    def _check_draws(self) -> None:
        draws = self.draws or SCREEN_DRAWS
        way_out = f"{option('method', self.coefficient)} without {option('draws')}"
        if draws > MOST_DRAWS:
            raise RankindepError(
                f"{option('draws')} can be at most {MOST_DRAWS:,}. For smaller p-values use "
                f"{way_out}."
            )
        if 1 / (draws + 1) <= self.alpha:
            return
        enough = ceil(1 / self.alpha) - 1
        if enough <= MOST_DRAWS:
            way_out = f"{option('draws', enough)} or more, or {way_out}"
        raise RankindepError(
            f"With {option('draws', draws)} no p-value can be below 1/{draws + 1:,}, so nothing "
            f"could be rejected at {option('alpha', self.alpha)}. Use {way_out}."
        )

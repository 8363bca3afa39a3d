"""The options of a screen, and the combinations that make no sense."""

from dataclasses import dataclass
from math import ceil

from rankindep_cli._analysis.options import Options
from rankindep_cli._analysis.plan import SCREEN_DRAWS, Question, keepable
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.errors import RankindepError, did_you_mean
from rankindep_cli._runtime.wording import listed

BOOTSTRAP_METHODS = ("bmb0", "bmb1", "bmb2")
_OOW = "Olivares, Olma and Wilhelm (2026)"
DESCRIPTIONS = {  # What each is good at, and whose it is.
    "auto": ("bmb1, or a test for groups; the default", "rankindep"),
    "omnibus": ("a trend, a U or any shape; for a measured trait", "rankindep"),
    "bmb0": ("as bmb1, but finds less", _OOW),
    "bmb1": ("rhythms and any other shape", _OOW),
    "bmb2": ("as bmb1; too many false finds at small n", _OOW),
    "tau": ("rising or falling trends", "Kendall (1938)"),
    "rho": ("rising or falling trends; two groups", "Spearman (1904)"),
    "kruskal": ("any difference between groups", "Kruskal and Wallis (1952)"),
    "d": ("smooth curves, such as a single peak", "Hoeffding (1948)"),
    "r": ("smooth curves, such as a single peak", "Blum, Kiefer and Rosenblatt (1961)"),
    "tau-star": ("smooth curves, such as a single peak", "Bergsma and Dassios (2014)"),
    "xi": ("as bmb1, with each variable's own p-value", "Chatterjee (2021)"),
}
MOST_DRAWS = 1_000_000


@dataclass(frozen=True)
class ScreenOptions(Options):
    method: str
    stepdown: bool
    block_size: int | None

    @property
    def uses_bootstrap(self) -> bool:
        """It gives the law of a maximum without ties, which says nothing of false discoveries."""
        return self.method in BOOTSTRAP_METHODS and self.control == "fwer" and self.ties != "keep"

    @property
    def coefficient(self) -> str:
        return "xi" if self.method in BOOTSTRAP_METHODS else self.method

    @property
    def question(self) -> Question:
        kind = "bootstrap" if self.uses_bootstrap else "screen"
        return Question(kind, self.method, frozenset([self.coefficient]))

    def check(self) -> None:
        if self.method not in DESCRIPTIONS:
            raise RankindepError(
                f"screen has no method {self.method!r}.{did_you_mean(self.method, DESCRIPTIONS)} "
                f"Its methods are {', '.join(DESCRIPTIONS)}."
            )
        if self.stepdown and self.control == "fdr":
            raise RankindepError(
                "--stepdown controls the family-wise error, so it cannot go with --control fdr. "
                "Leave out one of the two."
            )
        if self.method == "auto":  # The rest is checked once x has decided.
            return
        kind, keeps_ties = coefficient(self.coefficient), keepable([self.question], self)[0]
        may_shuffle = (keeps_ties or not kind.has_tail) and self.control == "fwer"
        makes_draws = self.uses_bootstrap or may_shuffle
        for flag, value, is_used in (
            ("--draws", self.draws, makes_draws),
            ("--block-size", self.block_size, self.uses_bootstrap),
        ):
            if value is not None and not is_used:
                causes = [f"--method {self.method}"]
                causes += ["--control fdr"] * (self.control == "fdr")
                causes += [f"--ties {self.ties}"] * (self.ties != "auto")
                raise RankindepError(f"{flag} has no use with {listed(causes)}. Leave it out.")
        if self.draws or (makes_draws and not kind.own_law):
            self._check_draws()

    def _check_draws(self) -> None:
        draws = self.draws or SCREEN_DRAWS
        exact = f"--method {self.coefficient} without --draws"
        if draws > MOST_DRAWS:
            raise RankindepError(
                f"--draws can be at most {MOST_DRAWS:,}. For smaller p-values use {exact}."
            )
        if 1 / (draws + 1) > self.alpha:
            reachable = self.alpha >= 1 / (MOST_DRAWS + 1)
            more = f"--draws {ceil(1 / self.alpha) - 1} or more, or " if reachable else ""
            raise RankindepError(
                f"With --draws {draws} no p-value can be below 1/{draws + 1:,}, so nothing could "
                f"be rejected at --alpha {self.alpha:g}. Use {more}{exact}."
            )

"""The options of a screen, and the combinations that make no sense."""

from dataclasses import dataclass
from math import ceil

from rankindep_cli._analysis.options import Options, check_ties
from rankindep_cli._runtime.errors import RankindepError, did_you_mean

BOOTSTRAP_METHODS = ("bmb0", "bmb1", "bmb2")
_OOW = "Olivares, Olma and Wilhelm (2026)"
DESCRIPTIONS = {  # What each is good at, and whose it is.
    "bmb0": ("as bmb1, but finds less", _OOW),
    "bmb1": ("rhythms and any other shape; the default", _OOW),
    "bmb2": ("as bmb1; too many false finds at small n", _OOW),
    "tau": ("rising or falling trends", "Kendall (1938)"),
    "rho": ("rising or falling trends; two groups", "Spearman (1904)"),
    "d": ("smooth curves, such as a single peak", "Hoeffding (1948)"),
    "r": ("smooth curves, such as a single peak", "Blum, Kiefer and Rosenblatt (1961)"),
    "tau-star": ("smooth curves, such as a single peak", "Bergsma and Dassios (2014)"),
    "xi": ("as bmb1, with each variable's own p-value", "Chatterjee (2021)"),
}
SCREEN_DRAWS = 9_999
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

    def check(self) -> None:
        if self.method not in DESCRIPTIONS:
            raise RankindepError(
                f"screen has no method {self.method!r}.{did_you_mean(self.method, DESCRIPTIONS)} "
                f"Its methods are {', '.join(DESCRIPTIONS)}."
            )
        check_ties(self.coefficient, self.ties, "--method")
        if self.ties == "keep" and self.control == "fdr":
            raise RankindepError(
                "--control fdr needs each variable's exact null law, which is known only when "
                "ties are broken. Use --ties random."
            )
        if self.stepdown and self.control == "fdr":
            raise RankindepError(
                "--stepdown controls the family-wise error, so it cannot go with --control fdr. "
                "Leave out one of the two."
            )
        makes_draws = self.uses_bootstrap or self.ties == "keep"
        for flag, value, is_used in (
            ("--draws", self.draws, makes_draws),
            ("--block-size", self.block_size, self.uses_bootstrap),
        ):
            if value is not None and not is_used:
                cause = "--ties keep" if self.ties == "keep" else f"--control {self.control}"
                cause = cause if self.method in BOOTSTRAP_METHODS else f"--method {self.method}"
                raise RankindepError(
                    f"{flag} sets the bootstrap, which {cause} does not use. Leave it out."
                )
        if makes_draws:
            self._check_draws()

    def _check_draws(self) -> None:
        draws = self.draws or SCREEN_DRAWS
        exact = f"--method {self.coefficient} with ties broken, which needs no draws"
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

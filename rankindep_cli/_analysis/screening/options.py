"""What a screen was asked to do, which test suits its x, and whether that x can be used."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import varies_within
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.wording import RankindepError, counted, did_you_mean, listed
from ..options import Options
from ..plan import SCREEN_DRAWS, Question, keepable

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


def choose_method(x: Predictor, options: ScreenOptions) -> tuple[str, list[str]]:
    """Return the method to run, and a note if that was chosen from x."""
    levels = len(np.unique(x.values[~np.isnan(x.values)]))
    is_unordered = bool(x.levels) and levels > 2 and not x.is_ordered
    if is_unordered and (options.method not in ("auto", "kruskal") or options.block_size):
        asked = "--block-size" if options.method == "auto" else f"--method {options.method}"
        raise RankindepError(
            f"{asked} needs x in order, and the {levels:,} labels of {x.name!r} have none. Leave "
            "it out to compare them as groups, or code the labels as numbers."
        )
    if options.method == "kruskal" and not x.is_grouping:
        raise RankindepError(
            f"kruskal compares groups, and most rows have a value of x ({x.name!r}) to themselves. "
            "Leave out --method."
        )
    if options.method != "auto":
        return options.method, []
    wants_bootstrap = options.block_size or (options.ties == "random" and not is_unordered)
    if wants_bootstrap or not x.is_grouping:
        return "bmb1", []
    if levels <= 2:
        return "rho", []
    if x.is_ordered:
        return "rho", [
            "x is in order, so the test is for a trend. --method kruskal finds any difference."
        ]
    hint = "For a steady rise or fall along x, --method rho finds more."
    return "kruskal", [
        f"x has replicates at {levels:,} values, which were compared as groups. {hint}"
    ] * (not x.levels)


def check_predictor(sample: Sample, options: ScreenOptions) -> Predictor:
    x = sample.x
    assert x is not None
    if not varies_within(x.values[None], sample.bounds)[0]:
        where = "every row analysed" if sample.groups is None else "each --within group"
        raise RankindepError(
            f"x ({x.name!r}) has the same value in {where}, so nothing can depend on it there. "
            f"Choose another --x{'' if sample.groups is None else ', or leave out --within'}."
        )
    distinct, counts = np.unique(x.values[~np.isnan(x.values)], return_counts=True)
    if options.ties == "error" and counts.max() > 1:
        first = int((counts > 1).argmax())
        shown = x.texts(distinct)[first]
        shown = repr(shown) if x.levels else shown if x.is_date else f"the value {shown}"
        raise RankindepError(
            f"x ({x.name!r}) has ties: {shown} occurs {counts[first]:,} times. "
            "Leave out --ties error."
        )
    return x


def gap_notes(x: Predictor) -> list[str]:
    gaps = int(np.isnan(x.values).sum())
    if not gaps:
        return []
    return [
        f"Gave a random rank to {counted(gaps, 'missing value')} of x, which weakens every "
        "coefficient."
    ]


def broken_tie_notes(x: Predictor) -> list[str]:
    observed = x.values[~np.isnan(x.values)]
    note = (
        f"x ({x.name!r}) has {(distinct := len(np.unique(observed))):,} different values in "
        f"{len(observed):,} rows. Its ties were broken at random, so results vary with --seed."
    )
    note += " The default method and ties compare them as groups." * x.is_grouping
    return [note] * (distinct < len(observed))

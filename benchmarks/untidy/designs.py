"""Totals, subjects and seasons: as they are, with no flag, and with the right one."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy import models, studies
from benchmarks.untidy.models import Rng
from benchmarks.untidy.studies import Study, seasonal, sequenced, series, trial, visits
from benchmarks.untidy.trials import found_and_false, mean_of


class Case(NamedTuple):
    """`remedy` is the flag that is right for it."""

    study: Study
    n: int
    p: int
    remedy: dict[str, Any]


def analysed(study: Study, rng: Rng, n: int, p: int, link: float = 0) -> Any:
    """Return a function that analyses one generated data set, with any further options."""
    data, options = study(rng, models.latent(rng, n, p, link, pairs=1))
    if x := options.pop("x", None):
        return partial(_screen, x, data, options)
    return partial(_test, data, options)


def _screen(x: str, data: Any, options: dict, **remedy: Any) -> ri.ScreenResult:
    return ri.screen(x, data, draws=199, **options | remedy)


def _test(data: Any, options: dict, **remedy: Any) -> ri.TestResult:
    return ri.test(data, null="formula", **options | remedy)


def outcome(case: Case, options: dict[str, Any], rng: Rng, seed: int) -> tuple[bool, float]:
    """Tell whether anything false is listed, and whether the planted pair is."""
    result = analysed(case.study, rng, case.n, case.p, 0.7)(**options)
    if isinstance(result, ri.ScreenResult):
        return result.reject, np.nan
    found, false, _ = found_and_false(result, 1)
    return false, found


def _cases(remedy: dict[str, Any], cases: dict[str, tuple[Study, int, int]]) -> dict[str, Case]:
    return {name: Case(*each, remedy) for name, each in cases.items()}


RELATIVE = _cases(
    {"relative": True},
    {
        "Counts": (sequenced("counts"), 60, 20),
        "Counts, nearly equal depths": (sequenced("counts", depths=0.15), 60, 200),
        "Counts, half in three": (sequenced("counts", 0.5), 60, 200),
        "Counts, a quarter in three": (sequenced("counts", 0.25), 40, 2000),
        "Low counts": (sequenced("counts", 0.25, reads=3), 150, 50),
        "Sparse counts": (sequenced("counts", reads=1, noise=1), 300, 50),
        "Rarefied, half in three": (sequenced("counts", 0.5, 0, 50), 100, 50),
        "Shares with zeros, half in three": (sequenced("shares", 0.5, reads=20), 100, 100),
        "Shares, half in three": (sequenced("amounts", 0.5), 100, 20),
        "Shares, many rows": (sequenced("amounts", 0.25), 500, 20),
    },
)
AVERAGE = _cases(
    {"average": "subject"},
    {
        "2 rows each": (visits(2, 2, 0.7), 60, 30),
        "2 to 30 rows": (visits(2, 30, 0.5), 60, 30),
        "2 to 30 rows, subjects barely differ": (visits(2, 30, 0.15), 150, 20),
        "2 to 30 rows of counts": (visits(2, 30, 0.5, as_counts=True), 100, 20),
        "30 rows each": (visits(30, 30, 0.3), 30, 20),
        "Screen of the arm, 2 rows each": (trial(2, 2, 0.7), 40, 200),
        "Screen of the arm, 2 to 30 rows": (trial(2, 30, 0.2), 40, 200),
        "Screen of age, 2 to 30 rows": (trial(2, 30, 0.5, "age"), 40, 200),
        "Screen of an arm that came more often": (trial(2, 30, 0.1, "often"), 80, 200),
    },
)
SERIAL = _cases(
    {"serial": True},
    {
        "Random walks, dated": (series(1, dated=True), 40, 10),
        "AR(1), 0.7": (series(0.7), 100, 5),
        "AR(1), 0.4": (series(0.4), 100, 50),
        "Random walks": (series(1), 60, 10),
    },
)
SEASON = {
    f"Period {period}, {name}": Case(seasonal(period, *sizes), n, 10, {"season": period})
    for period, n in ((4, 80), (7, 140), (12, 180), (24, 336))
    for name, sizes in (("slight", (0.6, 0)), ("strong, in spread too", (2, 0.6)))
}
HARMLESS: dict[str, tuple[Study, int, int]] = {
    "Normal": (studies.plain(lambda z: z), 60, 50),
    "Normal, few rows": (studies.plain(lambda z: z), 16, 200),
    "Related": (studies.plain(lambda z: z, 0.5), 100, 20),
    "Log-normal": (studies.plain(np.exp), 60, 50),
    "Counts of equal depth": (studies.plain(models.counts), 200, 60),
    "A questionnaire's scale": (studies.plain(lambda z: (z + 3).round().clip(1, 5), 0.4), 200, 25),
    "Sorted by a related variable": (studies.sorted_rows, 100, 20),
    "Noisy curves along a sorted x": (studies.curves, 200, 5),
    "Subjects that do not differ": (visits(2, 30, 0), 40, 30),
    "Series without a season": (seasonal(12, 0), 180, 10),
    "Walks without a season": (seasonal(7, 0, memory=1), 140, 50),
}


def table(flag: str, cases: dict[str, Case], runs: int) -> None:
    columns = "Any false, `--as-is`", "No flag", "The flag", "Found, no flag", "The flag"
    header(f"`{flag}`, {runs} runs", "Data", "n x p", *columns)
    for name, case in cases.items():
        count = runs if case.p < 1000 else runs // 4
        as_is, _ = mean_of(count // 4, partial(outcome, case, {"as_is": True}))
        bare = mean_of(count, partial(outcome, case, {}), seed=1)
        flagged = mean_of(count, partial(outcome, case, case.remedy), seed=1)
        false = f"{as_is:.2f}", f"{bare[0]:.3f}", f"{flagged[0]:.3f}"
        found = (f"{each[1]:.2f}".replace("nan", "") for each in (bare, flagged))
        cells(name, f"{case.n:,} x {case.p:,}", *false, *found)


def false_alarm(study: Study, n: int, p: int, rng: Rng, seed: int) -> bool:
    analyse = analysed(study, rng, n, p)
    plan = analyse(method="hcl-rho").plan
    return bool(plan.doubts or set(plan.adjustment) - set(analyse.args[-1]))


def harmless(runs: int) -> None:
    header(f"Harmless data, {runs} runs", "Data", "n x p", "Something is detected")
    for name, (study, n, p) in HARMLESS.items():
        cells(name, f"{n} x {p}", f"{mean_of(runs, partial(false_alarm, study, n, p)):.3f}")


SECTIONS = {
    "relative": partial(table, "--relative", RELATIVE),
    "average": partial(table, "--average", AVERAGE),
    "season": partial(table, "--season", SEASON),
    "drift": partial(table, "--serial", SERIAL),
    "harmless": harmless,
}

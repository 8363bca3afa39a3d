"""Measure how much power `omnibus` gives up against the best single test, on generated data.

    python -m benchmarks.omnibus [--runs 10000] [--seed 0] [--only kinds|papers]

Every test uses the simulated null at level 0.05, on the same data sets.
"""

import argparse
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.papers import drton, han, leung, markdown, models, shi
from benchmarks.papers.comparison import standard_error
from benchmarks.papers.trials import Setting, Trial
from rankindep_cli._analysis.methods import METHODS, Method
from rankindep_cli._nulls.statistics import Maximum, Part
from rankindep_cli._nulls.tables import ONE_PASS

OMNIBUS = METHODS["omnibus"]
# Every other method but the three slow unbiased sums, and the maximum of xi on its own.
RIVALS = (
    *(m for m in METHODS.values() if m is not OMNIBUS and m.coefficients <= ONE_PASS),
    Method((Part(Maximum("xi")),), name="max-xi", good_at="", source=""),
)

KINDS = tuple(
    Setting(name, model, 100, 50)
    for name, model in {
        "Four pairs, Drton et al.'s 5.3(b)": models.four_pairs_sine_of_root,
        "All pairs, correlation 0.04": partial(models.equicorrelated, correlation=0.04),
        "One pair, y = x + 1.1e": partial(models.one_curve, curve=np.positive, noise=1.1),
        "One pair, y = x² + 0.25e": partial(models.one_curve, curve=np.square, noise=0.25),
        "One pair, y = cos 8πx + 0.4e": partial(models.one_curve, curve=models.cosine, noise=0.4),
        "25 pairs, y = 0.35z² + e": models.many_parabolas,
        "All pairs, correlation ±0.04": partial(models.mixed_signs, correlation=0.04),
        "One pair, y = cos 8πx + 0.6e": partial(models.one_curve, curve=models.cosine, noise=0.6),
    }.items()
)
PAPERS = {
    "Drton et al.": [row.setting for table in drton.POWERS for row in table.rows],
    "Leung and Drton": [row.setting for table in leung.POWERS for row in table.rows],
    "Shi et al.": [row.setting for table in shi.POWERS for row in table.rows],
    "Han et al.": list(han.SPARSE),
}
_HEADER = ["`omnibus`", "Best single test", "Loss"]


@dataclass(frozen=True)
class Powers:
    setting: Setting
    omnibus: float
    rivals: dict[str, float]

    @property
    def best(self) -> str:
        return max(self.rivals, key=self.rivals.__getitem__)

    @property
    def loss(self) -> float:
        return self.rivals[self.best] - self.omnibus

    def cells(self) -> list[str]:
        best = f"{self.rivals[self.best]:.3f} `{self.best}`"
        return [f"{self.omnibus:.3f}", best, f"{self.loss:.3f}"]


def measure(setting: Setting, runs: int, seed: int) -> Powers:
    trial = Trial(setting, [OMNIBUS, *RIVALS], runs, seed)
    rivals = {method.name: trial.simulated(method) for method in RIVALS}
    return Powers(setting, trial.simulated(OMNIBUS), rivals)


def kinds_table(runs: int, seed: int) -> str:
    rows = [[setting.name, *measure(setting, runs, seed).cells()] for setting in KINDS]
    return markdown.table(["Dependence", *_HEADER], rows)


def papers_table(runs: int, seed: int) -> str:
    """Return each paper's setting with the largest loss."""
    rows = []
    for paper, settings in PAPERS.items():
        powers = [measure(setting, runs, seed) for setting in settings]
        worst = max(powers, key=lambda each: each.loss)
        where = f"{worst.setting.name}; {worst.setting.n}, {worst.setting.p}"
        rows.append([paper, str(len(powers)), where, *worst.cells()])
    return markdown.table(["Paper", "Settings", "Worst model; n, p", *_HEADER], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=10_000, help="a fifth for the papers' models")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=["kinds", "papers"])
    arguments = parser.parse_args()
    if arguments.runs < 5 or arguments.seed < 0:
        parser.error("--runs must be at least 5, and --seed at least 0")
    for name, table, runs in (
        ("kinds", kinds_table, arguments.runs),
        ("papers", papers_table, arguments.runs // 5),
    ):
        if arguments.only in (None, name):
            print(f"{runs:,} runs, standard error at most {standard_error(0.5, runs):.3f}\n")
            print(table(runs, arguments.seed), end="\n\n", flush=True)


if __name__ == "__main__":
    main()

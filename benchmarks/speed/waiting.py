"""Where people wait: first runs, tall tables and the defaults, each beside its peer."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import rankindep_cli
from benchmarks.speed.sparse import counts
from benchmarks.speed.timing import best, cells, command, generate, header, measured

ROOT = Path(__file__).parents[2]
RELEASE_1_2 = "3b4440d"
_PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1]).corr('kendall')"

Timed = Callable[[], float]


def survey() -> pd.DataFrame:
    """2,800 people answer 25 questions on five traits, from 1 to 6, and skip a few."""
    rng = np.random.default_rng(1)
    leaning = generate(2800, 25) + rng.normal(size=(2800, 5)).repeat(5, axis=1)
    answers = np.clip(np.round(leaning + rng.uniform(2.5, 4.5, 25)), 1, 6)
    return pd.DataFrame(answers).mask(rng.random(answers.shape) < 0.007).add_prefix("q")


def tall(n: int = 300_000, p: int = 14) -> pd.DataFrame:
    """Related columns with 12 to 4,000 values each, a third of them with gaps. Half have cents."""
    rng = np.random.default_rng(1)
    values = generate(n, p) + rng.normal(size=(n, 3))[:, np.arange(p) % 3]
    values = np.round(values * np.geomspace(1, 400, p)) / np.where(np.arange(p) % 2, 100, 1)
    values[:, ::3][rng.random((n, len(range(0, p, 3)))) < 0.03] = np.nan
    return pd.DataFrame(values).add_prefix("v")


def bulk_counts() -> pd.DataFrame:
    """32,000 genes, many of them faint, in 21 samples of unequal depth from three tissues."""
    rng = np.random.default_rng(1)
    by_tissue = rng.normal(0, 0.4, (3, 32_000))[np.arange(21) % 3]
    means = np.exp(rng.normal(2, 2.8, 32_000) + rng.normal(0, 0.4, (21, 1)) + by_tissue)
    return pd.DataFrame(rng.poisson(means * rng.gamma(8, 1 / 8, means.shape))).add_prefix("g")


@contextmanager
def _table(title: str, peer: str) -> Iterator[Path]:
    header(title, "Work", "Seconds", peer, "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _saved(frame: pd.DataFrame, path: Path) -> Path:
    frame.to_csv(path, index=False, float_format="%.7g")
    return path


def _show(label: str, ours: float, theirs: float) -> None:
    cells(label, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}")


def _in_turns(label: str, ours: Timed, theirs: Timed, turns: int = 3) -> None:
    _show(label, *np.min([[ours(), theirs()] for _ in range(turns)], axis=0))


def _timed(*arguments: object, source: Path = ROOT, is_first_run: bool = False) -> Timed:
    """Time the command of the package in this `source`, with no table in its cache."""

    def run() -> float:
        with tempfile.TemporaryDirectory() as cache, chdir(source):
            environment = {"RANKINDEP_CACHE_DIR": cache}
            if is_first_run:
                environment["NUMBA_CACHE_DIR"] = cache
            return command(*arguments, environment=environment)[0]

    return run


def against_release() -> None:
    with _table("Against release 1.2", "Release 1.2") as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE_1_2], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        counts(1100, 200, 0.11).write_h5ad(folder / "cells.h5ad")
        first_runs = {
            "`dhs-tau-star` on the example": [ROOT / "examples/data.csv", "--method=dhs-tau-star"],
            "a survey, 2,800 x 25": [_saved(survey(), folder / "survey.csv")],
            "sparse counts, 1,100 x 200": [folder / "cells.h5ad"],
        }
        for label, arguments in first_runs.items():
            test = partial(_timed, "test", *arguments, is_first_run=True)
            _in_turns(f"First run: {label}", test(), test(source=folder), turns=2)

        test = partial(_timed, "test", _saved(bulk_counts(), folder / "counts.csv"))
        _in_turns("Warm: bulk counts, 21 x 32,000", test(), test(source=folder), turns=2)


def against_pandas() -> None:
    with _table("300,000 x 14, with ties and gaps", "pandas") as folder:
        frame = tall()
        path = _saved(frame, folder / "tall.csv")
        by_pandas = sys.executable, "-c", _PANDAS, path
        label = "The default `test` from CSV, against reading it and its Kendall matrix"
        _in_turns(label, _timed("test", path), lambda: measured(*by_pandas)[0])
        for ours, theirs in ("tau", "kendall"), ("rho", "spearman"):
            times = best(partial(rankindep_cli.corr, frame, coef=ours), partial(frame.corr, theirs))
            _show(f"`corr` by {ours}, in memory", *times)


def against_simpler_work() -> None:
    with _table("Against simpler work", "The simpler work") as folder:
        for p in 5000, 45_101:
            path = _saved(pd.DataFrame(generate(48, p)).add_prefix("g"), folder / "genes.csv")
            screen = partial(_timed, "screen", path, "--x", "@order", "--stepdown")
            label = f"The default `screen --stepdown` against `bmb1`, 48 x {p:,}"
            _in_turns(label, screen(), screen("--method", "bmb1"))

        frame = pd.DataFrame(generate(10_000, 40)).add_prefix("g")
        test = partial(rankindep_cli.test, frame, columns=list(frame)[:20], threads=1)
        times = best(partial(test, given=list(frame)[20:]), partial(test, given="g20"))
        _show("`--given` with 20 covariates against one, 10,000 x 20, in memory", *times)

        values = counts(10_000, 1000, 0.2).X
        dense = values.toarray()
        rho = partial(rankindep_cli.test, values, method="hcl-rho", top=20, as_is=True)
        times = best(rho, lambda: dense.T @ dense)
        _show("`hcl-rho` of sparse counts against a float32 product, 10,000 x 1,000", *times)

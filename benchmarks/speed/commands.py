"""Whole commands, as a user waits for them."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.speed.timing import cells, command, generate, header

EXAMPLE = Path(__file__).parents[2] / "examples" / "data.csv"


def run() -> None:
    header("Whole commands", "Command", "Seconds", "Peak memory")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        own = {
            "RANKINDEP_CACHE_DIR": str(folder / "cache"),
            "NUMBA_CACHE_DIR": str(folder / "numba"),
        }

        def show(label: str, *arguments: object, tries: int = 1) -> None:
            elapsed, megabytes = min(command(*arguments, environment=own) for _ in range(tries))
            cells(label, f"{elapsed:.2f}", f"{megabytes:,.0f} MB")

        def save(data: np.ndarray) -> Path:
            header = ",".join(f"g{j}" for j in range(data.shape[1]))
            np.savetxt(folder / "data.csv", data, "%.7g", ",", header=header, comments="")
            return folder / "data.csv"

        show("`--help`", "--help", tries=10)
        show("`test` of the example, first run, compiling", "test", EXAMPLE)
        show("`test` of the example, warm", "test", EXAMPLE, tries=10)
        tau_star = ("--method", "dhs-tau-star")
        show(
            "`dhs-tau-star`, 38 x 7,129, first tail included",
            "test",
            save(generate(38, 7129)),
            *tau_star,
        )
        show("`dhs-tau-star`, 200 x 20,000", "test", save(generate(200, 20_000)), *tau_star)
        show("`omnibus`, 48 x 45,101, first tails included", "test", save(generate(48, 45_101)))
        dependent = save(generate(50, 5000) + 2 * np.random.default_rng(1).normal(size=(50, 1)))
        out = ("--method", "dhs-d", "--control", "fdr", "--out", folder / "pairs.tsv")
        show("`dhs-d`, 50 x 5,000, 12 million pairs to `--out`", "test", dependent, *out)

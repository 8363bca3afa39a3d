"""Time `screen --stepdown` on generated data the size of a mouse liver time course.

    python -m benchmarks.screening [--only analysis|command|size] [--scale 1 10]

The method is bmb1, but for one last run.
The analysis is timed on data in memory, as the best of three. The whole command is timed in a
child process, with its peak memory, from CSV and Parquet in both orientations.
`--only size` instead measures how often each bootstrap rejects on null data, in a few minutes.
"""

import argparse
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.speed.timing import command

N, P = 48, 45_101
FILES = {
    "genes_in_columns.csv": [],
    "genes_in_rows.csv": ["--transpose"],
    "genes_in_columns.parquet": [],
    "genes_in_rows.parquet": ["--transpose"],
}
# n, p, the correlation between any two ys, and the number of runs.
NULL_SETTINGS = [
    (48, 45_101, 0, 200),
    (23, 4_381, 0, 600),
    (200, 200, 0, 1_500),
    (500, 500, 0, 500),
    (48, 200, 0.9, 2_000),
    (20, 1, 0, 2_000),
    (6, 1, 0, 2_000),
]


def generate(p: int) -> tuple[Any, Any, tuple[str, ...]]:
    """Return hours, p genes of which a tenth have a daily rhythm, and their names."""
    import numpy as np

    rng = np.random.default_rng(0)
    hours = np.arange(18.0, 18 + N)
    genes = rng.normal(size=(p, N))
    amplitude, phase = rng.uniform(0.5, 4, (p // 10, 1)), rng.uniform(0, 24, (p // 10, 1))
    genes[: p // 10] += amplitude * np.cos(2 * np.pi * (hours - phase) / 24)
    return hours, (1000 + 100 * genes).round(1), tuple(f"gene{j}" for j in range(p))


def time_analysis(p: int) -> None:
    from benchmarks.screens import screen_in_memory
    from rankindep_cli._data.matrix import Matrix, Predictor

    hours, genes, names = generate(p)
    x, ys = Predictor(hours, "time"), Matrix(genes, names)
    for draws in (1_000, 9_999):
        seconds = []
        for _ in range(3):
            start = time.perf_counter()
            result = screen_in_memory(x, ys, method="bmb1", stepdown=True, draws=draws)
            seconds.append(time.perf_counter() - start)
        report(f"analysis, {draws:,} draws", min(seconds), None, result.n_rejected)


def measure_size() -> None:
    import numpy as np

    from benchmarks.screens import screen_in_memory
    from rankindep_cli._data.matrix import Matrix, Predictor

    rng = np.random.default_rng(1)
    print("| n | p | Correlation of the ys | Runs | `bmb0` | `bmb1` | `bmb2` |")
    print("|---" * 7 + "|")
    for n, p, correlation, runs in NULL_SETTINGS:
        x, names = Predictor(np.arange(n, dtype=float), "x"), tuple(map(str, range(p)))
        rejections = dict.fromkeys(["bmb0", "bmb1", "bmb2"], 0)
        for seed in range(runs):
            own, shared = rng.normal(size=(p, n)), rng.normal(size=n)
            ys = Matrix((1 - correlation) ** 0.5 * own + correlation**0.5 * shared, names)
            for method in rejections:
                result = screen_in_memory(x, ys, method=method, draws=319, seed=seed, threads=1)
                rejections[method] += result.reject
        sizes = " | ".join(f"{count / runs:.3f}" for count in rejections.values())
        print(f"| {n} | {p:,} | {correlation} | {runs:,} | {sizes} |", flush=True)


def write_files(p: int, folder: Path) -> None:
    import pyarrow as pa
    from pyarrow import csv, parquet

    hours, genes, names = generate(p)
    tables = {
        "genes_in_columns": pa.table([hours, *genes], names=["time", *names]),
        "genes_in_rows": pa.table([names, *genes.T], names=["time", *(f"{h:g}" for h in hours)]),
    }
    for stem, table in tables.items():
        csv.write_csv(table, folder / f"{stem}.csv")
        parquet.write_table(table, folder / f"{stem}.parquet")


def time_command(p: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_child(write_files, p, folder)
        screen = "screen", "--x", "time", "--stepdown", "--quiet", "--ys"
        runs = {file: [folder / file, *flags, "--method", "bmb1"] for file, flags in FILES.items()}
        runs["the default method"] = [folder / "genes_in_rows.csv", "--transpose"]
        for label in "genes_in_rows.csv", "the default method":
            command(*screen, *runs[label], "--draws", 99)  # Compiles.
        for label, arguments in runs.items():
            seconds, megabytes = command(*screen, *arguments)
            print(f"  {f'command, {label}':<36}{seconds:7.2f} s{megabytes:>7,.0f} MB", flush=True)


def in_child(function: Callable[..., None], *arguments: Any) -> None:
    """Keep this process small, since a child's peak memory starts from its parent's."""
    child = multiprocessing.get_context("spawn").Process(target=function, args=arguments)
    child.start()
    child.join()
    if child.exitcode:
        sys.exit(f"{function.__name__} failed with exit code {child.exitcode}.")


def report(label: str, seconds: float, megabytes: float | None, selected: int) -> None:
    memory = "" if megabytes is None else f"{megabytes:,.0f} MB"
    print(f"  {label:<36}{seconds:7.2f} s{memory:>10}{selected:>9,} selected", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=["analysis", "command", "size"])
    parser.add_argument("--scale", type=int, nargs="+", default=[1, 10], help="multiples of p")
    arguments = parser.parse_args()
    if arguments.only == "size":
        measure_size()
        return
    for scale in arguments.scale:
        print(f"n = {N}, p = {scale * P:,}", flush=True)
        if arguments.only != "command":
            in_child(time_analysis, scale * P)
        if arguments.only != "analysis":
            time_command(scale * P)


if __name__ == "__main__":
    main()

"""Time and peak memory of reading generated expression data, in each format and orientation.

    python benchmarks/reading.py [--genes 45101 451010] [--samples 48]

Each file is read in a fresh process. The time includes importing pyarrow, and the memory is that
of the whole process.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from rankindep_cli._reading import ReadOptions, read_screening

FILES = ("genes-in-rows.csv", "genes-in-columns.csv")
FILES += tuple(name.replace(".csv", ".parquet") for name in FILES)


def generate(samples: int, genes: int) -> np.ndarray:
    return np.random.default_rng(0).lognormal(5, 1, (genes, samples)).round(2)


def write(path: Path, samples: int, genes: int) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    values, hours = generate(samples, genes), np.arange(samples)
    names = [f"g{j}" for j in range(genes)]
    if "rows" in path.name:
        across, down = hours.astype(str).tolist(), names
    else:
        across, down, values = names, hours.tolist(), values.T
    if path.suffix == ".parquet":
        parquet.write_table(pa.table([down, *values.T], names=["time", *across]), path)
        return
    with path.open("w") as file:
        print("time", *across, sep=",", file=file)
        for name, row in zip(down, values, strict=True):
            print(name, ",".join(map(str, row.tolist())), sep=",", file=file)


def measure(path: Path, samples: int, genes: int) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    start = time.perf_counter()
    _, ys = read_screening(path, "time", None, ReadOptions(transpose="rows" in path.name))
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    np.testing.assert_array_equal(ys.values, generate(samples, genes))
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description="Time and peak memory of reading.")
    parser.add_argument("--genes", type=int, nargs="+", default=[45_101, 451_010])
    parser.add_argument("--samples", type=int, default=48)
    arguments = parser.parse_args()
    print("| file | n x p | size, MB | seconds | peak memory, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for genes in arguments.genes:
            for name in FILES:
                path, samples = Path(folder, name), arguments.samples
                in_fresh_process(write, path, samples, genes)
                seconds, peak = in_fresh_process(measure, path, samples, genes)
                print(
                    f"| {name} | {samples} x {genes:,} | {path.stat().st_size / 1e6:,.0f} "
                    f"| {seconds:.2f} | {peak:,.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()

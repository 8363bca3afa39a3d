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

from rankindep_cli._reading import ReadOptions, read_study

FILES = ("genes-in-rows.csv", "genes-in-columns.csv")
FILES += tuple(name.replace(".csv", ".parquet") for name in FILES)
SPARSE_SHAPE = (10_000, 20_000)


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
    ys = read_study(path, ReadOptions(transpose="rows" in path.name), x="time").matrix
    seconds = time.perf_counter() - start
    peak = peak_megabytes()
    np.testing.assert_array_equal(ys.values, generate(samples, genes))
    return seconds, peak


def write_sparse(path: Path, cells: int, genes: int) -> None:
    """Counts of which 95% are zero."""
    from scipy import io, sparse

    rng = np.random.default_rng(0)
    counts = sparse.random_array((cells, genes), density=0.05, random_state=rng)
    counts.data = rng.geometric(0.5, counts.nnz)
    io.mmwrite(path, counts)


def measure_sparse(path: Path) -> tuple[float, float]:
    start = time.perf_counter()
    read_study(path, ReadOptions())
    return time.perf_counter() - start, peak_megabytes()


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def print_row(path: Path, n: int, p: int, seconds: float, peak: float) -> None:
    size = path.stat().st_size / 1e6
    print(
        f"| {path.name} | {n:,} x {p:,} | {size:,.0f} | {seconds:.2f} | {peak:,.0f} |", flush=True
    )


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
                print_row(path, samples, genes, *in_fresh_process(measure, path, samples, genes))
        path = Path(folder, "sparse.mtx")
        in_fresh_process(write_sparse, path, *SPARSE_SHAPE)
        print_row(path, *SPARSE_SHAPE, *in_fresh_process(measure_sparse, path))


if __name__ == "__main__":
    main()

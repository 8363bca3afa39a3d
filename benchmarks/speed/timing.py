"""Clocks, generated data, and the Markdown that the results are printed in."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Collection, Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._data.ranking import random_ranks
from rankindep_cli._measures.scan import Scan
from rankindep_cli._runtime.resources import Resources

OMNIBUS, TAU_STAR = METHODS["omnibus"].coefficients, METHODS["dhs-tau-star"].coefficients

# A process's peak memory starts from its parent's, so a small parent does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def generate(n: int, p: int) -> NDArray[np.float64]:
    return np.random.default_rng(0).normal(size=(n, p))


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    work()
    return clock() - start


def best(
    *works: Callable[[], object],
    budget: float = 1.5,
    clock: Callable[[], float] = time.perf_counter,
) -> list[float]:
    """Return each one's least time, taking turns so that a busy spell falls on all alike."""
    rounds = [[seconds(work, clock) for work in works] for _ in range(2)]
    while np.sum(rounds[1:]) < budget * len(works) and len(rounds) < 200:
        rounds.append([seconds(work, clock) for work in works])
    return np.min(rounds, axis=0).tolist()


best_cpu = partial(best, clock=time.process_time)  # For one thread, where it is the steadier.


def one_pass(data: NDArray[np.float64], names: Collection[str], threads: int = 1) -> Callable:
    """Return the work that `test` does on data in memory: rank, then aggregate every pair."""

    def work() -> None:
        ranks = random_ranks(np.ascontiguousarray(data.T), np.random.default_rng(0))
        Scan.of_ranks(ranks[None], names).run([], Resources(threads), "")

    return work


def command(*arguments: object, environment: Mapping[str, str] = {}) -> tuple[float, float]:
    """Run rankindep, and return its seconds and peak megabytes."""
    return measured(sys.executable, "-m", "rankindep_cli", *arguments, environment=environment)


def measured(*words: object, environment: Mapping[str, str] = {}) -> tuple[float, float]:
    measure = [sys.executable, "-S", "-c", _MEASURE, *map(str, words)]
    elapsed, peak = subprocess.check_output(measure, env=os.environ | dict(environment)).split()
    return float(elapsed), int(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def header(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    cells(*columns)
    print("|---" * len(columns) + "|")


def cells(*values: object) -> None:
    print("| " + " | ".join(map(str, values)) + " |", flush=True)


def time_text(duration: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if duration >= size:
            return f"{duration / size:.3g} {unit}"
    return f"{duration / 1e-9:.3g} ns"

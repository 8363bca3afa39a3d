"""The plan's list of prices against the clock. They need only agree within a few times."""

from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.speed.timing import best_cpu, cells, header
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._nulls.draws import Experiment, FreeRanks

SIZES = [
    (20, 2000),
    (50, 400),
    (200, 50),
    (200, 800),
    (500, 20),
    (1000, 200),
    (3000, 300),
    (5000, 20),
    (100_000, 8),
]
SMALL_SIZES = {"ld-t-rho-hat": (100, 50), "ld-t-tau-star": (40, 20), "ld-t-d": (24, 20)}


def _ratio(method: str, n: int, p: int) -> str:
    experiment = Experiment(FreeRanks.of(n, p, METHODS[method].coefficients), 0)
    draws = max(1, int(5e7 / experiment.null.price))
    with threadpool_limits(1):
        [elapsed] = best_cpu(partial(experiment.draw, range(draws)), budget=0.2)
    return f"{elapsed * 1e9 / (draws * experiment.null.price):.2f}"


def run() -> None:
    header("Measured time over the price", "Method", *(f"{n:,} x {p:,}" for n, p in SIZES))
    for method in ("omnibus", "dhs-d", "dhs-tau-star", "hcl-tau", "hcl-rho"):
        cells(f"`{method}`", *(_ratio(method, n, p) for n, p in SIZES))
    print()
    for method, (n, p) in SMALL_SIZES.items():
        print(f"`{method}` at {n} x {p}: {_ratio(method, n, p)}")

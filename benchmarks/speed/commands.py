"""Whole commands, as a user waits for them."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import comb
from pathlib import Path

import numpy as np

from benchmarks.speed.timing import cells, command, generate, header, measured

EXAMPLE = Path(__file__).parents[2] / "examples" / "data.csv"


class _Bench:
    """Runs commands with compiled code of its own, and no table or tail in the cache."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def save(self, data: np.ndarray, name: str = "data.csv") -> Path:
        names = ",".join(f"g{j}" for j in range(data.shape[1]))
        np.savetxt(self.folder / name, data, "%.7g", ",", header=names, comments="")
        return self.folder / name

    def measure(self, *arguments: object) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as cache:
            own = {"RANKINDEP_CACHE_DIR": cache, "NUMBA_CACHE_DIR": str(self.folder / "numba")}
            return command(*arguments, environment=own)

    def show(self, label: str, *arguments: object, tries: int = 2) -> float:
        """Print the best of the tries, of which only the first can have had to compile."""
        elapsed, megabytes = min(self.measure(*arguments) for _ in range(tries))
        cells(label, f"{elapsed:.2f}", f"{megabytes:,.0f} MB")
        return elapsed


@contextmanager
def _table(title: str) -> Iterator[_Bench]:
    header(title, "Command", "Seconds", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        yield _Bench(Path(folder))


def run() -> None:
    with _table("Whole commands") as bench:
        bench.show("`--help`", "--help", tries=10)
        bench.show("`test` of the example, first run, compiling", "test", EXAMPLE, tries=1)
        bench.show("`test` of the example, warm", "test", EXAMPLE, tries=10)
        for n, p in ((38, 7129), (200, 20_000)):
            path = bench.save(generate(n, p))
            bench.show(f"`dhs-tau-star`, {n} x {p:,}", "test", path, "--method", "dhs-tau-star")
        path = bench.save(generate(50, 5000) + 2 * np.random.default_rng(1).normal(size=(50, 1)))
        out = ("--method", "dhs-d", "--control", "fdr", "--out", bench.folder / "pairs.tsv")
        bench.show("`dhs-d`, 50 x 5,000, 12 million pairs to `--out`", "test", path, *out, tries=1)


def first_runs() -> None:
    rng = np.random.default_rng(0)

    def with_gaps(data: np.ndarray, share: float) -> np.ndarray:
        return np.where(rng.random(data.shape) < share, np.nan, data)

    counts = rng.poisson(np.geomspace(0.01, 1, 2000) * rng.gamma(1, size=(3000, 2000)) * 1.5)
    files = {
        "23 x 4,381": generate(23, 4381),
        "120 x 60": generate(120, 60),
        "500 x 300": generate(500, 300),
        "2,800 x 25, five levels, 1% gaps": with_gaps(rng.integers(5, size=(2800, 25)), 0.01),
        "7,000 x 20, 40% gaps": with_gaps(generate(7000, 20), 0.4),
        f"3,000 x 2,000 counts, {np.mean(counts == 0):.0%} zeros": counts,
    }
    with _table("A first `test`, with the default options") as bench:
        for label, data in files.items():
            path = bench.save(data)
            bench.show(label, "test", path)
        for method in "hcl-tau", "dhs-tau-star":
            bench.show(f"The same counts, `{method}`", "test", path, "--method", method)


def overheads() -> None:
    """Each command takes turns with the floor that it is held against."""

    def compare(
        label: str, ours: Callable[[], float], floor: Callable[[], float], turns: int
    ) -> None:
        mine, least = np.median([[ours(), floor()] for _ in range(turns)], axis=0)
        cells(label, f"{mine:.2f}", f"{least:.2f}", f"{mine / least:.2f}")

    header("Overheads", "Command", "Seconds", "Floor", "Ratio")
    imports = sys.executable, "-c", "import numba, pyarrow"
    label = "A warm `test` of the example, over `import numba, pyarrow`"
    compare(label, lambda: command("test", EXAMPLE)[0], lambda: measured(*imports)[0], 21)
    rng = np.random.default_rng(1)
    data = (generate(258, 3600) + rng.normal(size=(258, 6))[:, np.arange(3600) % 6]).round(3)
    with tempfile.TemporaryDirectory() as folder:
        bench, broken = _Bench(Path(folder)), ("--ties", "random", "--missing", "random")
        path = bench.save(np.where(rng.random(data.shape) < 0.01, np.nan, data))
        runs = (lambda: command("test", path)[0], lambda: command("test", path, *broken)[0])
        compare("258 x 3,600 with 1% gaps and some ties, over both broken", *runs, 3)


def wide() -> None:
    """The second size has ten times the pairs of the first."""
    ps, times = (45_101, 142_621), []
    with _table("`omnibus` on many columns") as bench:
        for p in ps:
            path, tries = bench.save(generate(48, p)), 1 if times else 2
            times.append(bench.show(f"48 x {p:,}", "test", path, tries=tries))
    pairs = comb(ps[1], 2) / comb(ps[0], 2)
    print(f"\n{pairs:.1f} times the pairs take {times[1] / times[0]:.1f} times as long.")


def two_tables() -> None:
    with _table("`test --against`, 200 rows") as bench:
        other = bench.save(np.random.default_rng(1).normal(size=(200, 500)), "other.csv")
        for p in (20_000, 40_000, 80_000):
            path, tries = bench.save(generate(200, p)), 2 if p == 20_000 else 1
            bench.show(f"{p:,} against 500", "test", path, "--against", other, tries=tries)


def links() -> None:
    """Every variable follows one of 30 factors, so that a few pairs in a hundred are related."""
    rng = np.random.default_rng(1)

    def modules(n: int, p: int) -> np.ndarray:
        return generate(n, p) + rng.normal(size=(n, 30))[:, np.arange(p) % 30]

    with _table("Strengths and direct links") as bench:
        data = modules(260, 3600)
        data[:, 0] = np.arange(260) % 2
        path, by_formula = bench.save(data), ("--method", "hcl-tau", "--null", "formula")
        bench.show(
            "`hcl-tau` by formula, 130 x 3,600", "test", path, "--where", "g0=1", *by_formula
        )
        bench.show("`--stronger-than 0.2`", "test", path, "--where", "g0=1", "--stronger-than", 0.2)
        bench.show("`network`", "network", path, "--where", "g0=1")
        bench.show("`compare`, with 130 more rows", "compare", path, "--by", "g0")
        bench.show("`network`, 200 x 20,000", "network", bench.save(modules(200, 20_000)), tries=1)


def in_time() -> None:
    """The series are like a table of monthly economic figures: they drift, and share factors."""
    shocks = (
        generate(730, 128) + np.random.default_rng(1).normal(size=(730, 8))[:, np.arange(128) % 8]
    )
    with _table("Lags and cycles") as bench:
        path = bench.save(shocks.cumsum(axis=0))
        bench.show("`--serial`, 730 x 128", "test", path, "--serial")
        bench.show("`--lags 12`", "test", path, "--lags", 12)
        screen = "screen", bench.save(generate(48, 45_101)), "--x", "@order"
        bench.show("The default `screen`, 48 x 45,101", *screen, tries=3)
        bench.show("`--period 24`", *screen, "--period", 24, tries=3)


def unlike_rows() -> None:
    """The shipped tables serve none of these sizes, so every run makes its own draws."""
    options = {"Plain": (), "`--within`": ("--within", "g0"), "`--given`": ("--given", "g0")}
    options["`--serial`"] = ("--serial",)
    with _table("Rows that are not alike") as bench:
        for n, p in ((120, 60), (200, 5000)):
            data = generate(n, p)
            data[:, 0] = np.arange(n) % (n // 10)
            path = bench.save(data)
            for label, flags in options.items():
                flags = flags if "g0" in flags else (*flags, "--exclude", "g0")
                bench.show(f"{label}, {n} x {p:,}", "test", path, *flags)

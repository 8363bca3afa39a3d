"""What the intervals add to a run that writes every related pair."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.speed.timing import cells, generate, header, measured

# The same command, but no listed pair's tau is estimated, and its three columns are not written.
_WITHOUT = """
from types import SimpleNamespace
from rankindep_cli._cli import main
from rankindep_cli._analysis.mutual import describing
table, estimates = describing.Describer._table, SimpleNamespace(value=None, interval=lambda _: "ab")

def bare(self, records):
    self._estimator = lambda a, b: estimates
    return table(self, records)

as_table = describing.as_table
describing.as_table = lambda columns: as_table({k: v for k, v in columns.items() if "tau" not in k})
describing.Describer._table = bare
main()
"""
_WITH = _WITHOUT.partition("table, ")[0] + "main()"


def compared(*arguments: object) -> tuple[float, float]:
    """Return the best seconds with intervals and without, taking turns."""
    words = "test", *arguments, "--null", "formula", "--format", "json"
    runs = [
        [measured(sys.executable, "-c", c, *words)[0] for c in (_WITH, _WITHOUT)] for _ in range(5)
    ]
    return tuple(np.min(runs, axis=0))


def run() -> None:
    header("`test --out`, nearly every pair related", "Data", "Seconds", "Without", "Ratio")
    for n, p, decimals, kind in (
        (134, 1500, 9, ""),
        (500, 1000, 9, ""),
        (2000, 400, 9, ""),
        (260, 2000, 3, ", a few ties"),
        (2000, 600, 0, ", ten levels"),
        (500, 1000, 1, ", 75 levels"),
    ):
        data = generate(n, p) + np.random.default_rng(1).normal(size=(n, 1))
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(path := Path(folder, "data.csv"), data, f"%.{decimals}f", ",")
            whole, bare = compared(path, "--out", Path(folder, "pairs.tsv"))
        cells(f"{n:,} x {p:,}{kind}", f"{whole:.2f}", f"{bare:.2f}", f"{whole / bare:.2f}")

"""What the intervals add to a run that writes every related pair."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.speed.timing import cells, generate, header, measured

# The same command, but no listed pair's tau is estimated, and its three columns are not written.
_WITHOUT = """
from types import SimpleNamespace

from rankindep_cli._analysis.mutual import describing
from rankindep_cli._cli import main

describe = describing.Describer._table
table_of = describing.table_of
no_estimates = SimpleNamespace(value=None, interval=lambda alpha: (None, None))


def describe_without_taus(describer, records):
    describer._taus = lambda a, b: no_estimates
    return describe(describer, records)


def table_without_taus(columns):
    return table_of({name: column for name, column in columns.items() if column is not None})


describing.Describer._table = describe_without_taus
describing.table_of = table_without_taus
main()
"""
_WITH = "from rankindep_cli._cli import main; main()"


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

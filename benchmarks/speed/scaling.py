"""What threads gain, what a table costs beyond its kernel, and time against n and p."""

import tempfile
from functools import partial
from math import comb
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal
from threadpoolctl import threadpool_limits

import rankindep_cli
from benchmarks.speed.timing import (
    OMNIBUS,
    TAU_STAR,
    best,
    best_cpu,
    cells,
    generate,
    header,
    one_pass,
    time_text,
)
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.kernels.shuffles import null_ranks

PICTURE = Path(__file__).parents[2] / "docs" / "reference" / "speed.png"
_WORKS = {
    "omnibus": OMNIBUS,
    "tau*": TAU_STAR,
    "Kendall": ("tau",),
    "Spearman": ("rho",),
    "Xi": ("xi",),
}


def build(p: int, method: str, draws: int, threads: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rankindep_cli.build_table(
            200, p, method=method, draws=draws, seed=1, out=folder, threads=threads
        )


def threads() -> None:
    header("Two threads against one", "Work, n = 200", "One", "Two", "Ratio")
    data = generate(200, 3000)
    for label, work in (
        ("`omnibus`, p = 3,000", lambda count: one_pass(data, OMNIBUS, count)),
        (
            "`build-table`, tau*, p = 800",
            lambda count: partial(build, 800, "dhs-tau-star", 32, count),
        ),
        (
            "`build-table`, tau*, p = 50",
            lambda count: partial(build, 50, "dhs-tau-star", 4999, count),
        ),
        (
            "`build-table`, Kendall, p = 800",
            lambda count: partial(build, 800, "hcl-tau", 256, count),
        ),
    ):
        one, two = best(work(1), work(2), budget=5)
        cells(label, time_text(one), time_text(two), f"{one / two:.2f}x")


def tables() -> None:
    """The bare kernel has its best case: one full tile of ranks that are already in memory."""
    header("A table against its bare kernel", "Kernel, n = 200", "p", "Bare", "In a table", "Ratio")
    ranks = null_ranks(0, 200, 512, range(1))
    for label, name, method in (
        ("tau*", "tau-star", "dhs-tau-star"),
        ("Kendall", "tau", "hcl-tau"),
    ):
        for p, draws in ((50, 4999), (800, 16 if label == "tau*" else 200)):
            repeats = 40 if label == "tau*" else 500

            def kernel(name: str = name, repeats: int = repeats) -> None:
                with threadpool_limits(1):
                    for _ in range(repeats):
                        compute(ranks[:, :256], ranks[:, 256:], [name])

            bare, table = best_cpu(kernel, partial(build, p, method, draws, 1), budget=4)
            bare, table = bare / (repeats * 256**2), table / (draws * comb(p, 2))
            cells(label, p, time_text(bare), time_text(table), f"{table / bare:.2f}x")


def plot() -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    by_n, by_p = figure.subplots(1, 2)
    ns = [10, 25, 50, 100, 256, 257, 500, 1000, 3000, 10_000, 100_000, 1_000_000]
    ps = [30, 100, 300, 1000, 3000, 10_000]
    widths = [min(1000, max(6, int(20_000 / n**0.6))) for n in ns]
    for label, names in _WORKS.items():
        times = [
            best_cpu(one_pass(generate(n, p), names), budget=0.2)[0] / comb(p, 2)
            for n, p in zip(ns, widths, strict=True)
        ]
        by_n.loglog(ns, times, ".-", label=label)
        by_p.loglog(
            ps, [best_cpu(one_pass(generate(200, p), names), budget=0.2)[0] for p in ps], ".-"
        )
    by_n.set(
        xlabel="n (p falls from 1,000 to 6)",
        ylabel="seconds a pair",
        title="One thread, ranking included",
    )
    by_p.set(xlabel="p", ylabel="seconds for all pairs", title="n = 200")
    for axes in (by_n, by_p):
        axes.grid(alpha=0.3)
    by_n.legend(frameon=False)
    figure.savefig(PICTURE, dpi=100)
    print(f"\nDrew docs/reference/{PICTURE.name}.")


def _study(n: int, p: int, *, categories: bool = False, drifts: bool = False) -> pd.DataFrame:
    """Every fifth variable follows one factor. With `categories`, another fifth are such."""
    values = generate(n, p)
    values[:, ::5] += np.random.default_rng(1).normal(size=(n, 1))
    if drifts:
        values = signal.lfilter([1], [1, -0.7], values, axis=0)
    frame = pd.DataFrame(values).add_prefix("g")
    for name in frame.columns[1::5] if categories else ():
        frame[name] = pd.qcut(frame[name], 5, labels=list("ceabd")).astype(str)
    return frame


def growth() -> None:
    """Ten times the columns are a hundred times the pairs, but for a screen."""
    test = partial(rankindep_cli.test, top=20, null="formula")
    screen = partial(rankindep_cli.screen, "g0")
    compare = partial(rankindep_cli.compare, top=20)
    analyses = {
        "`test`": (test, _study),
        "`test` with categories": (test, partial(_study, categories=True)),
        "`test` with a design in doubt": (test, partial(_study, drifts=True)),
        "`test --lags 4`": (partial(rankindep_cli.test, top=20, lags=4), _study),
        "`screen`": (screen, _study),
        "`screen --period 24`": (partial(rankindep_cli.screen, "@order", period=24), _study),
        "`corr`": (rankindep_cli.corr, _study),
        "`network`": (partial(rankindep_cli.network, top=20), _study),
        "`compare`": (lambda frame: compare(frame, by=frame.index.to_numpy() % 2), _study),
    }
    header("Growth from 2,000 x 50, in memory", "Work", "Time", "10 x the rows", "10 x the columns")
    for label, (analyse, study) in analyses.items():
        frames = study(2000, 50), study(20_000, 50), study(2000, 500)
        base, tall, wide = best(*(partial(analyse, frame) for frame in frames))
        cells(label, time_text(base), f"{tall / base:.1f}x", f"{wide / base:.1f}x")

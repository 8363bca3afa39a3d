"""Generated single-cell counts, beside illico and a dense matrix product.

Set ILLICO_PYTHON to a Python that has illico and statsmodels, if this one has not.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
from scipy import optimize, sparse

import rankindep_cli
from benchmarks.speed.timing import best, cells, command, header, measured, seconds

PEER = os.environ.get("ILLICO_PYTHON", sys.executable)
_ILLICO = """
import sys, time, anndata, illico, numpy
data, times = anndata.read_h5ad(sys.argv[1]), []
for _ in range(int(sys.argv[2])):
    start = time.perf_counter()
    found = illico.asymptotic_wilcoxon(data, False, "type", n_threads=2)
    times.append(time.perf_counter() - start)
numpy.save(sys.argv[3], [min(times), *found.loc["t0"]["statistic"]])
"""


def counts(n: int, p: int, density: float) -> anndata.AnnData:
    """Ten types of cell, of unequal depth, each with one gene in a hundred three times as high."""
    rng = np.random.default_rng(0)
    base, depths = np.exp(rng.normal(0, 1.6, p)), np.exp(rng.normal(0, 0.35, (n, 1)))
    types, folds = rng.integers(10, size=n), np.where(rng.random((10, p)) < 0.01, 3, 1)

    def seen(means: np.ndarray) -> np.ndarray:
        return 1 - (1 + means / 2) ** -2

    base *= optimize.brentq(lambda scale: seen(scale * base).mean() - density, 1e-6, 1e3)
    parts = []
    for rows in np.array_split(np.arange(n), max(n // 2000, 1)):
        means = depths[rows] * folds[types[rows]] * base
        places = np.nonzero(rng.random(means.shape, np.float32) < seen(means))
        more = np.maximum(means[places] / seen(means[places]) - 1, 0)
        values = 1 + rng.poisson(more * rng.gamma(2, 0.5, len(more)))
        parts.append(sparse.csr_matrix((values.astype(np.float32), places), means.shape))
    obs = pd.DataFrame({"type": pd.Categorical([f"t{k}" for k in types])}).rename("c{}".format)
    var = pd.DataFrame(index=[f"g{j}" for j in range(p)])
    return anndata.AnnData(sparse.vstack(parts, "csr"), obs, var)


def _illico(data: anndata.AnnData, path: Path, ours: pd.Series) -> list[str]:
    words = [PEER, "-c", _ILLICO, path, "3", answer := path.with_suffix(".npy")]
    if subprocess.run([PEER, "-c", "import illico"], capture_output=True).returncode:
        return ["not installed"] * 3
    subprocess.run(words, capture_output=True, check=True)
    in_memory, *wins = np.load(answer)
    size = (data.obs["type"] == "t0").sum()
    theirs = pd.Series(wins, data.var_names) / (size * (len(data) - size))
    np.testing.assert_allclose(ours, theirs[ours.index], atol=1e-6, err_msg="illico disagrees")
    elapsed, megabytes = measured(PEER, "-c", _ILLICO, path, 1, answer)
    return [f"{in_memory:.1f} s", f"{elapsed:.1f} s", f"{megabytes:,.0f} MB"]


def run() -> None:
    measures = "In memory", "Command", "Peak memory"
    header(
        "A screen of ten groups, 6% non-zero", "Cells x genes", *measures, "illico", *measures[1:]
    )
    for n, p in ((10_000, 20_000), (100_000, 20_000), (100_000, 2000), (1_000_000, 2000)):
        with tempfile.TemporaryDirectory() as folder:
            data, path, out = counts(n, p, 0.06), Path(folder, "c.h5ad"), Path(folder, "c.csv")
            data.write_h5ad(path)
            [in_memory] = best(partial(rankindep_cli.screen, "type", data, as_is=True))
            words = "screen", "--x", "type", "--ys", path, "--as-is", "--out", out
            elapsed, megabytes = command(*words)
            ours = pd.read_csv(out, index_col="name")["auc_t0"]
            theirs = _illico(data, path, ours) if p > 2000 else [""] * 3
        mine = f"{in_memory:.1f} s", f"{elapsed:.1f} s", f"{megabytes:,.0f} MB"
        cells(f"{n:,} x {p:,}", *mine, *theirs)

    header("The default `test`, 100,000 x 2,000", "Non-zero", "Flag", "Command", "Peak memory")
    for density, *flags in ((0.06, "--as-is"), (0.06, "--relative"), (0.2, "--relative")):
        with tempfile.TemporaryDirectory() as folder:
            counts(100_000, 2000, density).write_h5ad(path := Path(folder, "c.h5ad"))
            elapsed, megabytes = command("test", path, *flags)
        cells(f"{density:.0%}", "".join(flags), f"{elapsed:.0f} s", f"{megabytes:,.0f} MB")

    header("20,000 x 2,000, 20% non-zero", "Method", "Seconds", "Over a float32 product")
    values = counts(20_000, 2000, 0.2).X
    dense = values.toarray()
    [product] = best(lambda: dense.T @ dense)
    for method in ("hcl-rho", "hcl-tau"):
        test = partial(rankindep_cli.test, method=method, top=20, as_is=True)
        test(values[:, :300], null="formula")
        elapsed = seconds(partial(test, values))
        cells(f"`{method}`", f"{elapsed:.1f}", f"{elapsed / product:.0f}x")

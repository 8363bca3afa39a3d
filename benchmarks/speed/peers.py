"""Our time a pair beside each installed peer's, on one thread, with the answers compared."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import combinations
from math import comb
from pathlib import Path

import numpy as np
from llvmlite import binding
from numpy.typing import NDArray
from scipy import stats
from threadpoolctl import threadpool_limits

import rankindep_cli
from benchmarks.speed.timing import (
    OMNIBUS,
    TAU_STAR,
    best_cpu,
    cells,
    generate,
    header,
    one_pass,
    time_text,
)

Floats = NDArray[np.float64]

_R = """
a <- commandArgs(TRUE)
if (!requireNamespace("{package}", quietly = TRUE)) quit(status = 3)
x <- matrix(readBin(a[1], "double", file.size(a[1]) / 8), as.integer(a[2]))
times <- replicate(3, system.time(m <<- {call})[["user.self"]])
writeBin(c(min(times), m), a[1])
"""


def in_r(package: str, call: str, data: Floats) -> tuple[float, Floats] | None:
    """Return a peer's best seconds and its matrix, or None if it is not installed."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        exchange, script = Path(folder, "numbers"), Path(folder, "peer.R")
        data.T.tofile(exchange)
        script.write_text(_R.format(package=package, call=call))
        done = subprocess.run(["Rscript", script, exchange, str(len(data))])
        if done.returncode == 3:
            return None
        done.check_returncode()
        numbers = np.fromfile(exchange)
    return numbers[0], numbers[1:].reshape(data.shape[1], -1)


def in_python(function: Callable[[Floats], Floats], data: Floats) -> tuple[float, Floats]:
    with threadpool_limits(1):
        return best_cpu(partial(function, data), budget=0.5)[0], np.asarray(function(data))


def scipy_kendall(data: Floats) -> Floats:
    matrix = np.eye(data.shape[1])
    for a, b in combinations(range(len(matrix)), 2):
        matrix[a, b] = matrix[b, a] = stats.kendalltau(data[:, a], data[:, b]).statistic
    return matrix


def sign_product(data: Floats) -> Floats:
    """Return Kendall's matrix as SᵀS, where S holds the float32 signs of all row differences."""
    ranks = data.argsort(axis=0).argsort(axis=0).astype(np.float32)
    signs, filled = np.empty((comb(len(ranks), 2), ranks.shape[1]), np.float32), 0
    for i in range(1, len(ranks)):
        np.clip(ranks[i] - ranks[:i], -1, 1, out=signs[filled : filled + i])
        filled += i
    return (signs.T @ signs).astype(np.float64) / len(signs)


def in_pandas(method: str, data: Floats) -> tuple[float, Floats] | None:
    if not find_spec("pandas"):
        return None
    import pandas as pd

    return in_python(lambda values: pd.DataFrame(values).corr(method), data)


PCAPP = partial(in_r, "pcaPP", "pcaPP::cor.fk(x)")
NUMPY = partial(in_python, sign_product)
HMISC = partial(in_r, "Hmisc", "Hmisc::hoeffd(x)$D")
KENDALL, SPEARMAN, HOEFFDING = ("Kendall", ["tau"]), ("Spearman", ["rho"]), ("D", ["d"])
TESTS = [("`omnibus`", OMNIBUS), ("`dhs-tau-star`", TAU_STAR)]
# The peer, its coefficient, n, p, the columns the peer gets (the slow ones get fewer), our works.
CONTESTS = [
    ("NumPy sign product", NUMPY, "tau", 200, 800, 800, [KENDALL]),
    ("pcaPP `cor.fk`", PCAPP, "tau", 200, 800, 300, [KENDALL, *TESTS]),
    ("pcaPP `cor.fk`", PCAPP, "tau", 500, 800, 200, [KENDALL, *TESTS]),
    ("pcaPP `cor.fk`", PCAPP, "tau", 2000, 800, 100, [KENDALL, *TESTS]),
    ("pcaPP `cor.fk`", PCAPP, "tau", 8000, 100, 50, [KENDALL, TESTS[0]]),
    ("pcaPP `cor.fk`", PCAPP, "tau", 100_000, 20, 20, [TESTS[0]]),
    ("Hmisc `hoeffd`", HMISC, "d", 200, 800, 60, [HOEFFDING]),
    ("SciPy `kendalltau`", partial(in_python, scipy_kendall), "tau", 200, 800, 60, [KENDALL]),
    ("pandas `corr`", partial(in_pandas, "kendall"), "tau", 200, 800, 60, [KENDALL]),
    ("pandas `corr`", partial(in_pandas, "spearman"), "rho", 200, 800, 800, [SPEARMAN]),
]


def with_avx2() -> None:
    """Run the contests again, with numba, NumPy and OpenBLAS all kept to AVX2."""
    if not binding.get_host_cpu_features().get("avx2"):
        print("\nThis processor cannot run AVX2.")
        return
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    limits = {
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "+avx2,+avx,+fma,+bmi,+bmi2,+popcnt",
        "NPY_DISABLE_CPU_FEATURES": " ".join(k for k in found if "512" in k or k == "X86_V4"),
        "OPENBLAS_CORETYPE": "Haswell",
    }
    print("\nWith AVX2 only:", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | limits | {"NUMBA_CACHE_DIR": folder}
        subprocess.run(
            [sys.executable, "-m", "benchmarks.speed", "peers"], env=environment, check=True
        )


def run() -> None:
    header("Against the peers", "Our work", "n", "p", "A pair", "Peer", "Its pair", "Ratio")
    for name, peer, coefficient, n, p, peer_p, works in CONTESTS:
        data = generate(n, p)
        answer = peer(data[:, :peer_p])
        if answer is not None:
            ours = rankindep_cli.corr(data[:, :peer_p], coef=coefficient).values
            np.testing.assert_allclose(ours, answer[1], atol=1e-9, err_msg=f"{name} disagrees")
        for label, names in works:
            pair = best_cpu(one_pass(data, names), budget=1)[0] / comb(p, 2)
            outcome = ["not installed", ""]
            if answer is not None:
                its_pair = answer[0] / comb(peer_p, 2)
                outcome = [time_text(its_pair), f"{its_pair / pair:,.0f}x"]
            cells(label, f"{n:,}", p, time_text(pair), name, *outcome)

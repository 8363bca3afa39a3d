"""Our time a pair beside each installed peer's, on one thread, with the answers compared."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import combinations
from math import comb
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from threadpoolctl import threadpool_limits

import rankindep_cli
from benchmarks.speed.timing import JOINT, best, cells, generate, header, one_pass, time_text

Floats = NDArray[np.float64]

_R = """
a <- commandArgs(TRUE)
if (!requireNamespace("{package}", quietly = TRUE)) quit(status = 3)
x <- matrix(readBin(a[1], "double", file.size(a[1]) / 8), as.integer(a[2]))
times <- replicate(3, system.time(m <<- {call})[["elapsed"]])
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
        return best(partial(function, data), budget=0.5)[0], np.asarray(function(data))


def scipy_kendall(data: Floats) -> Floats:
    matrix = np.eye(data.shape[1])
    for a, b in combinations(range(len(matrix)), 2):
        matrix[a, b] = matrix[b, a] = stats.kendalltau(data[:, a], data[:, b]).statistic
    return matrix


def in_pandas(method: str, data: Floats) -> tuple[float, Floats] | None:
    if not find_spec("pandas"):
        return None
    import pandas as pd

    return in_python(lambda values: pd.DataFrame(values).corr(method), data)


PCAPP = partial(in_r, "pcaPP", "pcaPP::cor.fk(x)")
KENDALL, SPEARMAN = ("Kendall", ("tau",)), ("Spearman", ("rho",))
JOINT_PASS = ("Joint tau, D, R, tau*", JOINT)
# The peer, its coefficient, n, p, the columns the peer gets (the slow ones get fewer), our works.
CONTESTS = [
    ("pcaPP `cor.fk`", PCAPP, "tau", 200, 800, 800, [KENDALL, JOINT_PASS]),
    ("pcaPP `cor.fk`", PCAPP, "tau", 2000, 200, 200, [KENDALL, JOINT_PASS]),
    ("pcaPP `cor.fk`", PCAPP, "tau", 100_000, 20, 20, [JOINT_PASS]),
    (
        "Hmisc `hoeffd`",
        partial(in_r, "Hmisc", "Hmisc::hoeffd(x)$D"),
        "d",
        200,
        800,
        100,
        [JOINT_PASS],
    ),
    ("SciPy `kendalltau`", partial(in_python, scipy_kendall), "tau", 200, 800, 60, [KENDALL]),
    ("pandas `corr`", partial(in_pandas, "kendall"), "tau", 200, 800, 60, [KENDALL]),
    ("pandas `corr`", partial(in_pandas, "spearman"), "rho", 200, 800, 800, [SPEARMAN]),
]


def run() -> None:
    header("Against the peers", "Our work", "n", "p", "A pair", "Peer", "Its pair", "Ratio")
    for name, peer, coefficient, n, p, peer_p, works in CONTESTS:
        data = generate(n, p)
        answer = peer(data[:, :peer_p])
        if answer is not None:
            ours = rankindep_cli.corr(data[:, :peer_p], coef=coefficient).values
            np.testing.assert_allclose(ours, answer[1], atol=1e-9, err_msg=f"{name} disagrees")
        for label, names in works:
            pair = best(one_pass(data, names))[0] / comb(p, 2)
            outcome = ["not installed", ""]
            if answer is not None:
                its_pair = answer[0] / comb(peer_p, 2)
                outcome = [time_text(its_pair), f"{its_pair / pair:,.0f}x"]
            cells(label, f"{n:,}", p, time_text(pair), name, *outcome)

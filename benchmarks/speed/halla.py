"""Two tables beside HAllA, which is run by the Python that HALLA_PYTHON names."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import rankindep_cli
from benchmarks.speed.timing import best_cpu, cells, generate, header, time_text

_N, _FIRST, _SECOND = 200, 200, 100
# HAllA loads two R packages on import, which Spearman's correlation never calls.
_SCRIPT = """
import sys, time
from unittest import mock
import numpy as np, pandas as pd
with mock.patch("rpy2.robjects.packages.importr"):
    from halla import HAllA
folder, first = sys.argv[1], int(sys.argv[2])
peer = HAllA(
    pdist_metric="spearman", out_dir=f"{folder}/out", num_threads=1, verbose=False, no_progress=True
)
data = pd.DataFrame(np.load(f"{folder}/data.npy").T)
peer.X, peer.Y = data[:first], data[first:]
start = time.process_time()
peer._compute_pairwise_similarities()
np.savez(f"{folder}/found", seconds=time.process_time() - start, rho=peer.similarity_table)
"""


def run() -> None:
    data = generate(_N, _FIRST + _SECOND)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "data.npy"), data)
        python = os.environ.get("HALLA_PYTHON", sys.executable)
        done = subprocess.run([python, "-c", _SCRIPT, folder, str(_FIRST)], capture_output=True)
        if done.returncode:
            print("\nHAllA did not run:", done.stderr.decode().splitlines()[-1])
            return
        peer = dict(np.load(Path(folder, "found.npz")))
    first, second = data[:, :_FIRST], data[:, _FIRST:]
    ours = rankindep_cli.corr(first, against=second, coef="rho")
    np.testing.assert_allclose(ours.values, peer["rho"], atol=1e-6)

    def test() -> None:
        options = {"method": "hcl-rho", "control": "fdr", "threads": 1, "draws": 999}
        rankindep_cli.test(first, against=second, **options)

    header(f"{_N} rows, {_FIRST} against {_SECOND}", "Work", "CPU time")
    cells("HAllA's Spearman p-values and false discovery rates", time_text(float(peer["seconds"])))
    cells("`hcl-rho --control fdr`, with 999 shuffles for the verdict", time_text(*best_cpu(test)))

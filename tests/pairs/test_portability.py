"""The kernels give the same bits on a processor without the widest vectors."""

import os
import platform
import subprocess
import sys

import pytest
from llvmlite import binding

SCRIPT = """
import hashlib
import numpy as np
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._nulls.draws import Experiment, FreeRanks
from rankindep_cli._nulls.tables import ONE_PASS, STORABLE
from rankindep_cli._pairs.kernels.tied_kendall import tied_kendall
omnibus = METHODS["omnibus"].coefficients
sizes = [(STORABLE, 11, 10), (ONE_PASS, 257, 9), (["tau"], 300, 70), (omnibus, 200, 300)]
sizes += [(["r", "tau-star"], 300, 300), (omnibus, 1100, 200)]
for names, n, p in sizes:
    table = Experiment(FreeRanks.of(n, p, names), 0).draw(range(1 + (p < 100)))
    print(hashlib.sha256(b"".join(table[column].tobytes() for column in sorted(table))).hexdigest())
for n, levels in (60, 30), (900, 5), (3000, 900):
    codes = np.random.RandomState(0).randint(-1, levels, (1, 20, n)).astype(np.int32)
    out = np.empty((1, 20, 64))
    tied_kendall(codes, codes, np.array([0, n]), np.full(20, 20), out)
    print(hashlib.sha256(out[..., :20].tobytes()).hexdigest())
"""
PROCESSORS = {"generic": "", "haswell": "+avx2,+avx,+fma,+bmi,+bmi2,+popcnt"}


@pytest.mark.parametrize("name", PROCESSORS)
@pytest.mark.slow
def test_another_processor_draws_the_same_tables(name, tmp_path):
    if name == "haswell" and not (
        platform.machine() == "x86_64" and binding.get_host_cpu_features()["avx2"]
    ):
        pytest.skip("this processor cannot run AVX2")
    target = {
        "NUMBA_CPU_NAME": name,
        "NUMBA_CPU_FEATURES": PROCESSORS[name],
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    here, there = (
        subprocess.check_output([sys.executable, "-c", SCRIPT], env=os.environ | changes, text=True)
        for changes in ({}, target)
    )
    assert here == there and len(set(here.split())) == 9

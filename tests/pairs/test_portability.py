"""The kernels give the same bits on a processor without the widest vectors."""

import os
import platform
import subprocess
import sys

import pytest
from llvmlite import binding

SCRIPT = """
import hashlib
from rankindep_cli._nulls.simulation import Experiment
from rankindep_cli._nulls.tables import ONE_PASS, STORABLE
sizes = [(STORABLE, 11, 10), (ONE_PASS, 256, 70), (ONE_PASS, 257, 9), (["tau"], 300, 70)]
for names, n, p in sizes:
    [table] = Experiment(frozenset(names), FreeRanks(n, (p,)), 0).draw(range(2))
    print(hashlib.sha256(b"".join(table[column].tobytes() for column in sorted(table))).hexdigest())
"""
PROCESSORS = {"generic": "", "haswell": "+avx2,+avx,+fma,+bmi,+bmi2,+popcnt"}


@pytest.mark.parametrize("name", PROCESSORS)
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
    assert here == there and len(set(here.split())) == 4

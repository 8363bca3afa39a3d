"""The memory and the cores that a container or a batch job allows, on mock files."""

import sys

import joblib
import pytest

from rankindep_cli._runtime import cgroups
from rankindep_cli._runtime.memory import available_memory
from rankindep_cli._runtime.resources import Resources

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Return a function that puts this process in a group, and writes the group's files."""
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)

    def enter(membership, folder, files):
        cgroups.MEMBERSHIP.write_text(membership)
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (tmp_path / folder / name).write_text(f"{content}\n")

    return enter


@pytest.mark.parametrize(
    ("most", "high", "left"),
    [(4000, "max", 3800), (4000, 3000, 2800), ("max", 3000, 2800), (4000, 100, 0)],
)
def test_page_cache_is_free_and_the_lower_cap_holds(container, most, high, left):
    counts = (
        "anon 150\nshmem 50\nfile 3800\nactive_file 3700\ninactive_file 50\nslab_reclaimable 30"
    )
    files = {"memory.max": most, "memory.high": high, "memory.current": 3980, "memory.stat": counts}
    container("0::/job/step", "job", files)
    assert available_memory() == left


def test_memory_in_version_1(container):
    files = {
        "memory.limit_in_bytes": 4000,
        "memory.usage_in_bytes": 3980,
        "memory.stat": "active_file 7\ntotal_active_file 3700\ntotal_inactive_file 80",
    }
    container("5:cpu:/other\n4:memory:/docker/unseen\n0::/", "memory", files)
    assert available_memory() == 3800


@pytest.mark.parametrize(
    ("openmp", "slurm", "threads"),
    [
        ("4", "", 4),
        ("", "8", 8),
        ("16", "8", 8),
        ("4,2", "8", 4),
        ("0", "many", 64),
        ("99", "", 64),
    ],
)
def test_threads_follow_the_environment(monkeypatch, openmp, slurm, threads):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 64)
    monkeypatch.setenv("OMP_NUM_THREADS", openmp)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm)
    assert Resources().threads == threads

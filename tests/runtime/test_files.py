"""Replacing a file keeps who may read it, and what another writer has just put in it."""

import os
import struct
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._laws import store
from rankindep_cli._runtime import files
from tests.support import noise

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's permissions")
as_root = pytest.mark.skipif(sys.platform != "linux" or os.geteuid() != 0, reason="needs root")
TABLE = {"kind": "table", "n": 9, "p": 3, "seed": 0}


@pytest.fixture
def umask():
    earlier = os.umask(0o022)
    yield os.umask
    os.umask(earlier)


def mode(path):
    return path.stat().st_mode & 0o777


def replace(path):
    with files.replacing(path) as stream:
        stream.write(b"new")


@pytest.mark.parametrize("earlier", [0o600, 0o664, 0o444, None])
def test_out_keeps_its_permissions_and_a_new_one_follows_the_umask(earlier, umask, tmp_path):
    out = tmp_path / "matrix.csv"
    if earlier:
        out.touch()
        out.chmod(earlier)
    ri.corr(noise(9, 3), coef="rho", out=out)
    assert out.stat().st_size and mode(out) == (earlier or 0o644)


def test_a_private_file_is_private_while_it_is_written(umask, tmp_path):
    (tmp_path / "out").touch(0o600)
    with files.replacing(tmp_path / "out"):
        assert [mode(path) for path in tmp_path.iterdir()] == [0o600, 0o600]


@as_root
def test_the_owner_and_the_group_stay(tmp_path):
    path = tmp_path / "out"
    path.touch()
    os.chown(path, 1234, 5678)
    replace(path)
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


@as_root
def test_a_group_that_cannot_be_kept_passes_no_rights_on(umask, tmp_path, monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    path = tmp_path / "out"
    path.touch(0o640)
    os.chown(path, -1, 5678)
    monkeypatch.setattr(os, "fchown", refuse)
    replace(path)
    assert mode(path) == 0o600


def test_an_access_list_stays(tmp_path):
    # The owner may write and user 1234 may read. The mode then shows 640, though the group may not.
    entries = [(1, 6, -1), (2, 4, 1234), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
    rights = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    path = tmp_path / "out"
    path.touch()
    try:
        os.setxattr(path, "system.posix_acl_access", rights)
    except OSError:
        pytest.skip("this file system has no access lists")
    replace(path)
    assert os.getxattr(path, "system.posix_acl_access") == rights


@pytest.mark.parametrize(("folder", "table"), [(0o2775, 0o644), (0o755, 0o600)])
def test_a_strict_umask_locks_nobody_out_of_a_shared_cache(folder, table, umask, tmp_path):
    tmp_path.chmod(folder)
    umask(0o077)
    cache = store.Store(tmp_path, [])
    cache.save(TABLE, {"max_d": np.ones(3)})
    assert mode(cache.path(TABLE)) == table


def test_two_builds_of_one_table_keep_each_others_columns(tmp_path, monkeypatch):
    both_have_read = threading.Barrier(2)
    write = store.write

    def write_together(*arguments):
        with suppress(threading.BrokenBarrierError):  # The other one is rightly kept waiting.
            both_have_read.wait(0.5)
        write(*arguments)

    monkeypatch.setattr(store, "write", write_together)
    cache = store.Store(tmp_path, [])
    names = ["max_d", "max_r"]
    with ThreadPoolExecutor(2) as pool:
        assert all(pool.map(lambda name: cache.save(TABLE, {name: np.ones(3)}), names))
    assert sorted(cache.load(TABLE)) == names
    assert list(tmp_path.iterdir()) == [cache.path(TABLE)]


def test_a_lock_that_is_never_released_costs_only_the_saving(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "SECONDS_TO_WAIT_FOR_A_LOCK", 0.05)
    notes = []
    cache = store.Store(tmp_path, notes)
    with files.locked(cache.path(TABLE)), ThreadPoolExecutor(1) as other:
        assert not other.submit(cache.save, TABLE, {"max_d": np.ones(3)}).result()
    assert "Could not write to the cache" in notes[0]
    assert cache.save(TABLE, {"max_d": np.ones(3)})


def test_the_lock_of_a_killed_process_is_taken_over(tmp_path):
    script = """
import os, pathlib, signal, sys
from rankindep_cli._runtime.files import locked
with locked(pathlib.Path(sys.argv[1])):
    os.kill(os.getpid(), signal.SIGKILL)
"""
    cache = store.Store(tmp_path, [])
    subprocess.run([sys.executable, "-c", script, cache.path(TABLE)], check=False)
    assert len(list(tmp_path.iterdir())) == 1
    assert cache.save(TABLE, {"max_d": np.ones(3)})
    assert list(tmp_path.iterdir()) == [cache.path(TABLE)]

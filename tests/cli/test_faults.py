"""Real processes, killed, crowded and starved. None may give a wrong answer or a traceback."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._laws import store
from tests.support import (
    EXAMPLE,
    REFERENCE,
    ROOT,
    factor_data,
    noise,
    run,
    run_json,
    start,
    wait_until,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")
BUILD = ("build-table", "--n", 60, "--p", 150, "--method", "dhs-d", "--threads", 1)
TABLE = "table-n60-p150-seed0.parquet"


def draws_in(path):
    return len(store.read(path)[1]["max_d"]) if path.exists() else 0


@pytest.mark.parametrize(
    ("stop", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 143)]
)
@pytest.mark.slow
def test_a_stopped_build_resumes_to_the_same_table(stop, code, tmp_path):
    builder = start(*BUILD, "--draws", 10**6, "--out", tmp_path)
    wait_until(lambda: draws_in(tmp_path / TABLE))
    builder.send_signal(stop)
    _, errors = builder.communicate(timeout=60)
    assert builder.returncode == code and "Traceback" not in errors

    held = draws_in(tmp_path / TABLE)
    resumed = run_json(*BUILD, "--draws", held + 50, "--out", tmp_path)
    assert resumed["new_draws"] == 50
    fresh = ri.build_table(60, 150, method="dhs-d", draws=held + 50, out=tmp_path / "fresh")
    assert (tmp_path / TABLE).read_bytes() == fresh.path.read_bytes()


@pytest.mark.parametrize(
    "moment", ["pyarrow.parquet.write_table", "os.fsync", "pathlib.Path.replace"]
)
@pytest.mark.slow
def test_a_kill_while_saving_leaves_the_earlier_table_whole(moment, tmp_path):
    ri.build_table(60, 150, method="dhs-d", draws=20, out=tmp_path)
    script = f"""
import os, pathlib, pyarrow.parquet, rankindep_cli
{moment} = lambda *arguments, **options: os.kill(os.getpid(), 9)
rankindep_cli.build_table(60, 150, method="dhs-d", draws=40, out={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -9
    assert draws_in(tmp_path / TABLE) == 20
    assert [path.name for path in tmp_path.glob("*.parquet")] == [TABLE]
    run("tables", "prune", "--all", "--cache-dir", tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_two_builders_at_once(tmp_path):
    builders = [start(*BUILD, "--draws", 2000, "--out", tmp_path, "--quiet") for _ in range(2)]
    assert [(builder.communicate()[1], builder.returncode) for builder in builders] == [("", 0)] * 2
    assert [path.name for path in tmp_path.iterdir()] == [TABLE]
    fresh = ri.build_table(60, 150, method="dhs-d", draws=2000, out=tmp_path / "fresh")
    assert (tmp_path / TABLE).read_bytes() == fresh.path.read_bytes()


def test_ctrl_c_ends_a_long_kernel_and_leaves_no_output(tmp_path):
    np.save(tmp_path / "data.npy", noise(60_000, 2))  # One call of an O(n²) kernel.
    ri.test(noise(9, 2), method="ld-t-rho-hat", null="asymptotic")
    arguments = (
        "--method",
        "ld-t-rho-hat",
        "--null",
        "asymptotic",
        "--out",
        tmp_path / "pairs.csv",
    )
    process = start("test", tmp_path / "data.npy", *arguments)
    wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
    time.sleep(1.5)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, output, errors.splitlines()[-1]) == (130, "", "Interrupted.")
    assert [path.name for path in tmp_path.iterdir()] == ["data.npy"]


@pytest.mark.parametrize("format", ["text", "json", "tsv"])
@pytest.mark.slow
def test_a_closed_pipe_is_silent_and_out_is_still_written(format, tmp_path):
    np.save(tmp_path / "data.npy", factor_data(50, 200))
    arguments = ("--method", "hcl-tau", "--top", 0, "--quiet", "--out", tmp_path / "pairs.csv")
    with start("test", tmp_path / "data.npy", "--format", format, *arguments) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)
    expected = ri.test(tmp_path / "data.npy", method="hcl-tau").n_rejected
    assert len((tmp_path / "pairs.csv").read_text().splitlines()) == expected + 1 > 1000


def full_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


@pytest.mark.slow
def test_a_full_disk(tmp_path):
    cache = tmp_path / "cache"
    out = tmp_path / "out" / "matrix.csv"
    out.parent.mkdir()
    out.write_text("earlier")
    environment = os.environ | {
        "NUMBA_CACHE_DIR": str(tmp_path / "numba"),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    starved = {"preexec_fn": full_disk, "env": environment}

    test = ("test", REFERENCE / "small.csv", "--method", "hcl-rho")
    result = json.loads(run(*test, "--format", "json", "--cache-dir", cache, **starved).stdout)
    assert result["results"] == run_json(*test)["results"]
    assert "Could not write to the cache" in result["notes"][0]
    build = ("build-table", "--n", 9, "--p", 3, "--method", "hcl-rho", "--out", cache)
    corr = ("corr", EXAMPLE, "--coef", "rho", "--out", out)
    for command in (build, corr):
        done = run(*command, "--quiet", **starved)
        assert done.returncode == 2 and done.stderr.startswith("Error: Could not write")
    assert not list(cache.iterdir())
    assert [path.read_text() for path in out.parent.iterdir()] == ["earlier"]

    with Path("/dev/full").open("w") as full:
        done = run(*test, "--quiet", capture_output=False, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert done.stderr == "Error: Could not write the output (no space left on device).\n"


def test_an_install_with_nowhere_to_write(tmp_path):
    """A file stands where each folder would go, which stops even root."""
    package = tmp_path / "rankindep_cli"
    shutil.copytree(ROOT / "rankindep_cli", package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "tables").symlink_to(ROOT / "tables")
    (package / "_pairs" / "kernels" / "__pycache__").touch()
    environment = {"HOME": os.devnull, "PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    test = ("test", REFERENCE / "small.csv", "--method", "hcl-rho")
    result = json.loads(run(*test, "--format", "json", env=environment, cwd=tmp_path).stdout)
    assert result["results"] == run_json(*test)["results"]
    assert "Could not write to the cache" in result["notes"][0]
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_the_first_run_says_it_compiles_and_a_damaged_kernel_cache_heals(tmp_path):
    test = ("test", EXAMPLE, "--method", "hcl-rho")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first = run(*test, env=environment)
    assert first.stderr.count("Compiling") == 1
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:50])
    assert run(*test, env=environment).stdout == first.stdout
    assert run(*test, env=environment).stderr == ""


@pytest.mark.parametrize(("megabytes", "message"), [(3000, "more memory, and"), (300, "ulimit -v")])
def test_a_memory_cap_gives_a_quick_refusal(megabytes, message):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    done = run("build-table", "--n", 100_000, "--p", 10_000, preexec_fn=cap)
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("stream", [1, 2])
def test_a_closed_stream_is_no_fault(stream):
    done = run("test", EXAMPLE, "--method", "dhs-d,hcl-tau", preexec_fn=lambda: os.close(stream))
    assert done.returncode == 0
    assert "not a valid test" in (done.stderr if stream == 1 else done.stdout)


def test_a_forked_worker_after_the_parent_has_used_threads():
    script = """
import multiprocessing, sys
import rankindep_cli as ri

def work(seed):
    return ri.test(sys.argv[1], method="hcl-tau", draws=99, seed=seed, threads=2)

first = work(1)
with multiprocessing.get_context("fork").Pool(2) as pool:
    again, other = pool.map(work, [1, 2])
print(again.pairs.equals(first.pairs), again.p_value, other.n_rejected)
"""
    output = subprocess.check_output(
        [sys.executable, "-c", script, EXAMPLE], text=True, timeout=120
    )
    assert output == "True 0.01 1\n"

"""A real Dask cluster: a scheduler and worker processes of our own, on loopback."""

import inspect
import logging
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from unittest import mock

import numpy as np
import pytest
from distributed import Client, LocalCluster

import rankindep_cli as ri
from rankindep_cli._nulls.draws import Experiment
from rankindep_cli._runtime.resources import Resources
from tests.support import factor_data, run, start, wait_until


def local_cluster(workers, **options):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=60,
        **options,
    )


@contextmanager
def hosted_cluster(workers=1, arguments="", **options):
    """Yield the process of a scheduler, and its address. Its workers end with it."""
    script = f"""
import time
from distributed import LocalCluster, Security
{inspect.getsource(local_cluster)}
cluster = local_cluster({workers}, {arguments})
print(cluster.scheduler_address, flush=True)
time.sleep(300)
"""
    options |= {"stdout": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", script], **options) as host:
        try:
            yield host, host.stdout.readline().strip()
        finally:
            os.killpg(host.pid, signal.SIGKILL)


@pytest.fixture(scope="module")
def cluster():
    # Dask sets OMP_NUM_THREADS in this process too, which would leave later tests one thread.
    with mock.patch.dict(os.environ), local_cluster(2) as running:
        yield running


@pytest.mark.parametrize(
    "options",
    [
        {"draws": 99},
        {"control": "fdr", "alpha": 0.001},
        {"ties": "keep", "draws": 39},
        {"against_columns": "v1*", "within": np.arange(50) % 2, "method": "hcl-tau", "draws": 39},
    ],
)
@pytest.mark.slow
def test_a_wide_test_is_identical_to_the_local_one(cluster, options, tmp_path, monkeypatch):
    data = np.round(factor_data(50, 600), 1)
    local = ri.test(data, cache_dir=tmp_path / "here", **options)

    def only_ranks_and_description(self, function, items):
        """No scan or draw may fall back on this process."""
        assert function.__qualname__.startswith(("_rank_one_group.", "Describer.", "Bins.make"))
        return map(function, items)

    monkeypatch.setattr(Resources, "map", only_ranks_and_description)
    spread = ri.test(
        data, cache_dir=tmp_path / "there", scheduler=cluster.scheduler_address, **options
    )
    assert spread.results[0].components == local.results[0].components
    assert spread.pairs.equals(local.pairs) and local.n_rejected > 100
    assert spread.groups == local.groups


@pytest.mark.parametrize(
    "analyse",
    [ri.network, partial(ri.compare, by=np.arange(120) < 50), partial(ri.test, stronger_than=0.3)],
)
@pytest.mark.slow
def test_networks_changes_and_strong_pairs_are_the_local_ones(cluster, analyse):
    data = np.round(factor_data(120, 300), 1)
    data[:50, 1::10] += 3 * data[:50, ::10]
    data[:, 2::10] += 2 * data[:, 3::10]
    local = analyse(data)
    spread = analyse(data, scheduler=cluster.scheduler_address)
    assert spread.pairs.equals(local.pairs) and local.n_rejected > 0


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"draws": 199}, {"control": "fdr"}])
def test_a_screen_of_sparse_counts_is_the_local_one(cluster, options):
    counts = np.maximum(np.round(factor_data(90, 300)) - 1, 0)
    groups = np.arange(90) % 3
    counts[groups == 0, :5] += 1
    local = ri.screen(groups, counts, **options)
    spread = ri.screen(groups, counts, **options, scheduler=cluster.scheduler_address)
    assert spread.variables.equals(local.variables) and local.n_rejected >= 5


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"given": np.arange(90.0)}, {"relative": True}])
def test_an_adjusted_screen_of_groups_is_the_local_one(cluster, options):
    groups = np.arange(90) % 3
    counts = np.random.default_rng(0).poisson(2, (90, 300))
    counts[groups == 0, :5] += 6
    local = ri.screen(groups, counts, **options)
    spread = ri.screen(groups, counts, **options, scheduler=cluster.scheduler_address)
    assert spread.variables.equals(local.variables) and local.n_rejected >= 5


@pytest.mark.slow
def test_a_worker_killed_mid_run_changes_nothing(cluster, tmp_path, monkeypatch):
    options = {"n": 60, "p": 200, "draws": 3000, "method": "dhs-d"}
    local = ri.build_table(**options, out=tmp_path / "here")
    arrived = []
    run_draws = Experiment.run

    def watched(self, draws, resources):
        for result in run_draws(self, draws, resources):
            arrived.append(result)
            yield result

    monkeypatch.setattr(Experiment, "run", watched)
    with Client(cluster, set_as_default=False) as client, ThreadPoolExecutor() as pool:
        victim = next(iter(cluster.workers.values())).process.process
        build = pool.submit(
            ri.build_table, **options, out=tmp_path, scheduler=client.scheduler.address
        )
        wait_until(lambda: len(arrived) > 2)
        victim._process.kill()
        seen = len(arrived)
        assert build.result(timeout=200).path.read_bytes() == local.path.read_bytes()
    assert seen < len(arrived) / 2


@pytest.mark.slow
def test_a_scheduler_that_cannot_be_reached(tmp_path):
    with socket.socket() as ours:  # Bound but not listening, so nothing else can be there.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = run("build-table", "--n", 9, "--p", 3, "--scheduler", address, "--out", tmp_path)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and f"No Dask scheduler answers at {address!r}" in line


@pytest.mark.slow
def test_a_scheduler_that_dies_leaves_a_table_to_resume(tmp_path):
    with hosted_cluster() as (_, address):
        flags = ("--scheduler", address, "--out", tmp_path, "--quiet")
        builder = start("build-table", "--n", 60, "--p", 200, "--draws", 100_000, *flags)
        wait_until(lambda: list(tmp_path.glob("*.parquet")))
    [line] = builder.communicate(timeout=120)[1].splitlines()
    assert builder.returncode == 2 and line.startswith("Error: The cluster at")
    assert ri.build_table(60, 200, draws=1, out=tmp_path).new_draws == 0


@pytest.mark.slow
def test_a_frozen_scheduler_is_given_up(monkeypatch):
    monkeypatch.setattr("rankindep_cli._runtime.cluster.SECONDS_TO_ANSWER", 2)
    with hosted_cluster(0) as (host, address):

        def items():
            yield 1
            host.send_signal(signal.SIGSTOP)

        with pytest.raises(ri.RankindepError, match="has not answered for 2 seconds"):
            list(Resources(scheduler=address).spread(max, 0, items()))


def test_a_worker_without_rankindep_is_named_and_lives_on(tmp_path):
    (tmp_path / "rankindep_cli.py").write_text("raise ModuleNotFoundError('No rankindep_cli')")
    missing = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    with hosted_cluster(**missing) as (_, address), Client(address, set_as_default=False) as client:
        processes = client.run(os.getpid)
        with pytest.raises(ri.RankindepError, match=r"No rankindep_cli.*Install that version"):
            ri.build_table(9, 3, scheduler=address, out=tmp_path)
        assert client.run(os.getpid) == processes


@pytest.mark.skipif(not shutil.which("openssl"), reason="makes a certificate with openssl")
@pytest.mark.slow
def test_tls_works_with_the_variables_that_its_error_names(tmp_path):
    key = str(tmp_path / "key.pem")
    certificate = str(tmp_path / "certificate.pem")
    making = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=rankindep"
    subprocess.run([*making.split(), "-keyout", key, "-out", certificate], capture_output=True)
    files = {"tls_ca_file": certificate}
    for role in ("scheduler", "worker", "client"):
        files |= {f"tls_{role}_cert": certificate, f"tls_{role}_key": key}

    security = f"security=Security(require_encryption=True, **{files})"
    with hosted_cluster(1, security) as (_, address):
        build = ("build-table", "--n", 9, "--p", 3, "--method", "hcl-rho", "--out", tmp_path)
        refused = run(*build, "--scheduler", address, "--quiet")
        [line] = refused.stderr.splitlines()
        assert refused.returncode == 2 and address.startswith("tls://127.0.0.1")
        named = dict(
            zip(re.findall(r"DASK_\w+", line), (certificate, certificate, key), strict=True)
        )
        done = run(*build, "--scheduler", address, "--quiet", env=os.environ | named)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_scheduler_without_workers(tmp_path, monkeypatch):
    monkeypatch.setattr("rankindep_cli._runtime.cluster.SECONDS_WITHOUT_WORKERS", 0)
    with local_cluster(0) as empty, pytest.raises(ri.RankindepError, match="dask worker"):
        ri.build_table(9, 3, scheduler=empty.scheduler_address, out=tmp_path)


def test_workers_of_another_version_are_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(ri, "__version__", "0.0.0")
    with pytest.raises(ri.RankindepError, match="same version"):
        ri.build_table(9, 3, scheduler=cluster.scheduler_address, out=tmp_path)


def test_without_the_extra(cluster, tmp_path, monkeypatch):
    address = cluster.scheduler_address
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ri.RankindepError, match="dask extra"):
        ri.build_table(9, 3, scheduler=address, out=tmp_path)


def test_only_importable_functions_are_sent(cluster):
    def local(shared, item):
        return item

    resources = Resources(scheduler=cluster.scheduler_address)
    assert list(resources.spread(max, 2, [1, 3])) == [2, 3]
    for function, shared, item in [(local, 0, 0), (max, [local], 0), (max, 0, lambda: 0)]:
        with pytest.raises(TypeError, match="Only importable functions"):
            list(resources.spread(function, shared, [item]))


def test_overlapping_calls_leave_dasks_logging_as_it_was(cluster):
    log = logging.getLogger("distributed")
    before = log.level
    resources = Resources(scheduler=cluster.scheduler_address)
    first = resources.spread(max, 0, [1, 2])
    second = resources.spread(max, 0, [3, 4])
    assert (next(first), next(second)) == (1, 3)
    assert log.level == logging.CRITICAL != before
    assert (list(first), list(second)) == ([2], [4])
    assert log.level == before

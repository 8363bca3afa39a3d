"""What a local Dask cluster of two worker processes costs beyond two threads."""

import tempfile
from functools import partial

import rankindep_cli
from benchmarks.speed.timing import best, cells, generate, header, time_text
from rankindep_cli._runtime.resources import Resources


def _build(draws: int, scheduler: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        options = {"method": "dhs-tau-star", "draws": draws, "seed": 1, "out": folder, "threads": 2}
        rankindep_cli.build_table(200, 800, scheduler=scheduler, **options)


def _empty_jobs(scheduler: str | None) -> None:
    list(Resources(2, scheduler).spread(max, 0, range(1000)))


def run() -> None:
    from distributed import LocalCluster

    header("A cluster of two workers", "Work, n = 200", "Two threads", "Cluster")
    data = generate(200, 8000)

    def test(scheduler: str | None) -> None:
        rankindep_cli.test(data, method="dhs-tau-star", threads=2, scheduler=scheduler)

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        for label, work in (
            ("`build-table`, p = 800, 256 draws", partial(_build, 256)),
            ("`test`, p = 8,000", test),
            ("1,000 empty jobs", _empty_jobs),
        ):
            times = best(partial(work, None), partial(work, cluster.scheduler_address), budget=0)
            cells(label, *map(time_text, times))

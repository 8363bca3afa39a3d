"""Jobs on a dask.distributed cluster. Nothing else in the package imports Dask."""

import logging
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any

import rankindep_cli
from rankindep_cli._runtime.errors import RankindepError

SECONDS_TO_CONNECT = 3
SECONDS_WITHOUT_WORKERS = 30
_JOBS_A_THREAD = 4


def map_on_cluster(
    address: str, function: Callable[[Any, Any], Any], shared: Any, items: Iterable[Any]
) -> Iterator[Any]:
    """Yield `function(shared, item)` for each item, in order, with few jobs under way at once."""
    with _client(address) as client:
        # A task, unlike scattered data, can be run again if the worker that holds it dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            held = client.submit(_arrive, _Parcel(shared), rankindep_cli.__version__, pure=False)
        waiting, pending = iter(items), deque[Any]()
        threads, counted = _threads(client), time.monotonic()
        while True:
            if time.monotonic() - counted > 2:  # Workers may have joined.
                threads, counted = _threads(client), time.monotonic()
            for item in islice(waiting, max(0, _JOBS_A_THREAD * max(threads, 1) - len(pending))):
                job = client.submit(_run, function, held, _Parcel(item), pure=False)
                pending.append(job)
            if not pending:
                return
            yield _result(client, pending.popleft(), address)


class _Parcel:
    """Keeps Dask from searching an argument for tasks, and rebuilding its tuples as it goes."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _arrive(shared: _Parcel, version: str) -> tuple[Any, str]:
    return shared.content, version


def _run(function: Callable[[Any, Any], Any], held: tuple[Any, str], item: _Parcel) -> Any:
    shared, version = held
    if version != rankindep_cli.__version__:
        raise RankindepError(
            f"A worker has rankindep {rankindep_cli.__version__}, and this is {version}. "
            "Install the same version everywhere."
        )
    return function(shared, item.content)


def _threads(client: Any) -> int:
    return sum(client.nthreads().values())


def _result(client: Any, job: Any, address: str) -> Any:
    last_seen = time.monotonic()
    while True:
        try:
            return job.result(timeout=1)
        except TimeoutError:
            if _threads(client):
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > SECONDS_WITHOUT_WORKERS:
                raise RankindepError(
                    f"The scheduler at {address!r} has had no workers for "
                    f"{SECONDS_WITHOUT_WORKERS} seconds. Start some with: "
                    f"dask worker {address} --nworkers auto"
                ) from None


@contextmanager
def _client(address: str) -> Iterator[Any]:
    """Connect, and turn each way in which a cluster fails into one message."""
    try:
        import distributed
    except ImportError:
        raise RankindepError(
            "--scheduler needs Dask. Install rankindep with its dask extra, or run: "
            "pip install distributed"
        ) from None
    with _quiet():
        try:
            client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise RankindepError(
                f"No Dask scheduler answers at {address!r}. Check the address (such as "
                "tcp://host:8786) and that `dask scheduler` is running, or leave out --scheduler."
            ) from error
        failures = (OSError, CancelledError, RuntimeError, ImportError, distributed.KilledWorker)
        try:
            yield client
        except failures as error:
            raise RankindepError(
                f"The cluster at {address!r} failed ({type(error).__name__}). Check that the "
                "scheduler and its workers are running and have rankindep installed. The same "
                "command then resumes any table where it stopped."
            ) from error
        finally:
            client.close()


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask from logging the tracebacks of failures that get a message of ours."""
    levels = {
        log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    try:
        for log in levels:
            log.setLevel(logging.CRITICAL)
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)

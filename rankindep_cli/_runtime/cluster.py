"""Jobs on a dask.distributed cluster. Nothing else in the package imports Dask.

A Dask worker that cannot unpickle a task dies, and its nanny with it. So a task holds only bytes
and functions of the standard library, and imports rankindep as it runs. If that fails, the task
alone fails. The scheduler needs no rankindep at all.
"""

import logging
import operator
import pickle
import pkgutil
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache, partial, reduce
from itertools import islice
from typing import Any

from .wording import RankindepError, first_line

SECONDS_TO_CONNECT = 3
SECONDS_TO_ANSWER = 30
SECONDS_WITHOUT_WORKERS = 30
_JOBS_A_THREAD = 4
_RESUMING = "The same command then resumes any table where it stopped."


def map_on_cluster(
    address: str, function: Callable[[Any, Any], Any], shared: Any, items: Iterable[Any]
) -> Iterator[Any]:
    """Yield `function(shared, item)` for each item, in order, with few jobs under way at once."""
    with _client(address) as client:
        from distributed.protocol.pickle import dumps

        # A task, unlike scattered data, can be run again if the worker that holds it dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            held = client.submit(tuple, [_version(), dumps(partial(function, shared))], pure=False)
        waiting, pending = iter(items), deque[Any]()
        threads, counted = _threads(client, address), time.monotonic()
        while True:
            if time.monotonic() - counted > 2:  # Workers may have joined.
                threads, counted = _threads(client, address), time.monotonic()
            for item in islice(waiting, max(0, _JOBS_A_THREAD * max(threads, 1) - len(pending))):
                pending.append(_submit(client, held, dumps(item)))
            if not pending:
                return
            yield _result(client, pending.popleft(), address)


def _submit(client: Any, held: Any, item: bytes) -> Any:
    """Have a worker compute `resolve_name("this module:_unpack")(held)(item)`."""
    arguments = [f"{__name__}:{_unpack.__name__}", held, item]
    return client.submit(reduce, operator.call, arguments, pkgutil.resolve_name, pure=False)


@lru_cache(maxsize=1)  # A worker's jobs share one copy.
def _unpack(held: tuple[str, bytes]) -> Callable[[bytes], Any]:
    """On a worker, return the function that does the job for a pickled item."""
    version, pickled = held
    if version != _version():
        raise RankindepError(
            f"A worker has rankindep {_version()}, and this is {version}. "
            "Install the same version everywhere, and restart the workers."
        )
    function = pickle.loads(pickled)
    return lambda item: function(pickle.loads(item))


def _version() -> str:
    """Return the version that this process runs, which its install's metadata may not give."""
    return str(pkgutil.resolve_name(f"{__name__.partition('.')[0]}:__version__"))


def _threads(client: Any, address: str) -> int:
    try:
        return sum(client.nthreads(callback_timeout=SECONDS_TO_ANSWER).values())
    except TimeoutError:
        raise RankindepError(
            f"The scheduler at {address!r} has not answered for {SECONDS_TO_ANSWER} seconds. "
            f"Check the network, or restart the scheduler. {_RESUMING}"
        ) from None


def _result(client: Any, job: Any, address: str) -> Any:
    last_seen, seconds = time.monotonic(), 1
    while True:
        try:
            return job.result(timeout=seconds)
        except (ImportError, AttributeError) as error:
            raise RankindepError(
                f"A worker of {address!r} cannot run rankindep {_version()} "
                f"({first_line(error)}). Install that version for every worker, and restart them."
            ) from error
        except TimeoutError:
            if job.done():  # Fetching the result starts again, and needs longer.
                seconds *= 2
            if _threads(client, address):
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
        except Exception as error:  # Each of Dask's transports has errors of its own.
            raise RankindepError(_not_connected(address, error)) from error
        try:
            yield client
        except (OSError, CancelledError, RuntimeError, distributed.KilledWorker) as error:
            raise RankindepError(
                f"The cluster at {address!r} failed ({type(error).__name__}). Check that the "
                f"scheduler and its workers are running. {_RESUMING}"
            ) from error
        finally:
            with suppress(TimeoutError):
                client.close()


def _not_connected(address: str, error: Exception) -> str:
    if address.startswith(("tls://", "wss://")):
        return (
            f"Could not connect securely to {address!r} ({first_line(error)}). Check that the "
            "scheduler is running, and name your certificates in "
            "DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
            "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
        )
    return (
        f"No Dask scheduler answers at {address!r} ({first_line(error)}). Check the address (such "
        "as tcp://host:8786, or tls://host:8786 if it uses certificates) and that "
        "`dask scheduler` is running, or leave out --scheduler."
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask from logging the tracebacks of failures that get a message of ours."""
    logs = map(logging.getLogger, ("distributed", "distributed.client"))
    levels = {log: log.level for log in logs}
    try:
        for log in levels:
            log.setLevel(logging.CRITICAL)
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)

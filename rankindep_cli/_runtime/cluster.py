"""Jobs on a dask.distributed cluster. Nothing else in the package imports Dask.

A Dask worker that cannot unpickle a task dies, and its nanny with it. So a task holds only bytes
and functions of the standard library, and imports rankindep as it runs. If that fails, the task
alone fails. The scheduler needs no rankindep at all.

The bytes are made by the standard `pickle`, which sends a function by its name and refuses one that
cannot be imported. Dask's own would send its bytecode, which crashes another version of Python.
"""

import gc
import logging
import operator
import pickle
import pkgutil
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache, partial, reduce
from itertools import islice
from typing import TYPE_CHECKING, TypeVar, cast

from .option_names import option
from .shared_setting import SharedSetting
from .silence import ignoring_warnings
from .wording import RankindepError, first_line

if TYPE_CHECKING:
    from distributed import Client, Future

Item = TypeVar("Item")
Result = TypeVar("Result")
Shared = TypeVar("Shared")

SECONDS_TO_CONNECT = 3
SECONDS_TO_ANSWER = 30
SECONDS_WITHOUT_WORKERS = 30
_SECONDS_BETWEEN_COUNTS = 2  # Of the workers, since more may join.
_JOBS_A_THREAD = 4  # Enough to keep a worker busy while results travel.
_RESUMING = "The same command then resumes any table where it stopped."


def map_on_cluster(
    address: str, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
) -> Iterator[Result]:
    """Yield `function(shared, item)` for each item, in order, with few jobs under way at once."""
    work = _pickled(partial(function, shared))
    with _client(address) as client:
        held = _hold(client, work)
        waiting = iter(items)
        pending: deque[Future] = deque()
        threads = _count_threads(client, address)
        counted_at = time.monotonic()
        while True:
            if time.monotonic() - counted_at > _SECONDS_BETWEEN_COUNTS:
                threads = _count_threads(client, address)
                counted_at = time.monotonic()
            room = _JOBS_A_THREAD * max(threads, 1) - len(pending)
            for item in islice(waiting, max(room, 0)):
                pending.append(_submit(client, held, _pickled(item)))
            if not pending:
                return
            yield cast(Result, _result(client, pending.popleft(), address))


def _pickled(value: object) -> bytes:
    try:
        return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError) as error:
        raise TypeError(f"Only importable functions may be sent to a cluster. {error}") from error


def _hold(client: "Client", work: bytes) -> "Future":
    """Put what all jobs share on the cluster, with the version that it is for.

    It is a task, which, unlike scattered data, can be run again if the worker that holds it dies.
    """
    with ignoring_warnings("Sending large graph"):
        return client.submit(tuple, [_version(), work], pure=False)


def _submit(client: "Client", held: "Future", item: bytes) -> "Future":
    """Have a worker compute `resolve_name("this module:_unpack")(held)(item)`."""
    arguments = [f"{__name__}:{_unpack.__name__}", held, item]
    return client.submit(reduce, operator.call, arguments, pkgutil.resolve_name, pure=False)


@lru_cache(maxsize=1)  # A worker's jobs share one copy.
def _unpack(held: tuple[str, bytes]) -> Callable[[bytes], object]:
    """On a worker, return the function that does the job for a pickled item."""
    version, work = held
    if version != _version():
        raise RankindepError(
            f"A worker has rankindep {_version()}, and this is {version}. "
            "Install the same version everywhere, and restart the workers."
        )
    return partial(_do_job, pickle.loads(work))


def _do_job(function: Callable[[Item], Result], item: bytes) -> Result:
    return function(pickle.loads(item))


def _version() -> str:
    """Return the version that this process runs, which its install's metadata may not give."""
    return str(pkgutil.resolve_name("rankindep_cli:__version__"))


def _count_threads(client: "Client", address: str) -> int:
    try:
        return sum(client.nthreads(callback_timeout=SECONDS_TO_ANSWER).values())
    except TimeoutError:
        raise RankindepError(
            f"The scheduler at {address!r} has not answered for {SECONDS_TO_ANSWER} seconds. "
            f"Check the network, or restart the scheduler. {_RESUMING}"
        ) from None


def _result(client: "Client", job: "Future", address: str) -> object:
    """Wait for a job, for as long as the scheduler answers and has workers."""
    worker_seen_at = time.monotonic()
    seconds_to_wait = 1
    while True:
        try:
            return job.result(timeout=seconds_to_wait)
        except (ImportError, AttributeError) as error:
            raise RankindepError(
                f"A worker of {address!r} cannot run rankindep {_version()} "
                f"({first_line(error)}). Install that version for every worker, and restart them."
            ) from error
        except TimeoutError:
            if job.done():  # Fetching the result starts again, and needs longer.
                seconds_to_wait *= 2
            if _count_threads(client, address):
                worker_seen_at = time.monotonic()
            elif time.monotonic() - worker_seen_at > SECONDS_WITHOUT_WORKERS:
                raise RankindepError(
                    f"The scheduler at {address!r} has had no workers for "
                    f"{SECONDS_WITHOUT_WORKERS} seconds. Start some with: "
                    f"dask worker {address} --nworkers auto"
                ) from None


@contextmanager
def _client(address: str) -> Iterator["Client"]:
    """Connect, and turn each way in which a cluster fails into one message."""
    try:
        import distributed
    except ImportError:
        raise RankindepError(
            f"{option('scheduler')} needs Dask. Install rankindep with its dask extra, or run: "
            "pip install distributed"
        ) from None
    with _QUIET:
        client = _connect(address)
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


def _connect(address: str) -> "Client":
    from distributed import Client

    try:
        return Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # Each of Dask's transports has errors of its own.
        message = _not_connected(address, error)
    # The half-made client closes when it is freed. Left until Python exits, it would hang there.
    gc.collect()
    raise RankindepError(message)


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
        f"`dask scheduler` is running, or leave out {option('scheduler')}."
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask from logging the tracebacks of failures that get a message of ours."""
    logs = [logging.getLogger("distributed"), logging.getLogger("distributed.client")]
    levels = {log: log.level for log in logs}
    try:
        for log in levels:
            log.setLevel(logging.CRITICAL)
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


_QUIET = SharedSetting(_quiet)

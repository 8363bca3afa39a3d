"""How many threads may run, and jobs shared out among them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from .option_names import option
from .shared_setting import SharedSetting
from .wording import RankindepError

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK")
_JOBS_A_THREAD = 2  # One runs and one waits, so that no thread is idle and little is held.


def usable_cores() -> int:
    """Return the least number that the machine, a container or the environment allows."""
    import joblib  # It loads NumPy, which the help does without.

    limits = [joblib.cpu_count()]
    for name in _THREAD_VARIABLES:
        outermost = os.environ.get(name, "").split(",")[0].strip()  # OpenMP takes a list.
        if outermost.isdecimal() and int(outermost) > 0:
            limits.append(int(outermost))
    return min(limits)


def map_on_threads(
    threads: int, function: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[Result]:
    """Yield `function(item)` for each item, in order. Each job sees the caller's context variables.

    Only a few items are under way at once, so memory does not grow with their number. The pool
    lives for one call, which keeps a forked child safe. The calling thread only waits, so Ctrl-C
    reaches it at once.
    """
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    try:
        with _ONE_BLAS_THREAD:
            for item in items:
                pending.append(_submit(pool, function, item))
                if len(pending) > _JOBS_A_THREAD * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        pool.shutdown()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _submit(
    pool: ThreadPoolExecutor, function: Callable[[Item], Result], item: Item
) -> Future[Result]:
    try:
        return pool.submit(copy_context().run, function, item)
    except RuntimeError as error:
        raise RankindepError(
            "The system would not start another thread. "
            f"Lower {option('threads')}, or raise the system's limits."
        ) from error


@cache
def _blas() -> "ThreadpoolController":
    import numpy  # noqa: F401 (the controller finds only the libraries already loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


# While any pool runs, BLAS has one thread. Else each of our threads would start its own.
_ONE_BLAS_THREAD = SharedSetting(lambda: _blas().limit(limits=1))

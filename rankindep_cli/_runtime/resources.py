"""Where work runs, where its results are cached, and who hears of its progress."""

import math
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from . import cgroups
from .wording import RankindepError

Item = TypeVar("Item")
Result = TypeVar("Result")
Shared = TypeVar("Shared")

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK")
_WORTH_A_LINE = 4e9
_NO_THREAD = "The system would not start another thread. Use fewer --threads, or raise its limits."
_awaiting_compiler: list["Progress"] = []


def announce_compiling() -> None:
    """Tell whoever is waiting, once, why the first run is slow. Any thread may call it."""
    with suppress(IndexError):
        _awaiting_compiler.pop().say("Compiling for this processor: a few seconds, on first use.")


@dataclass(frozen=True)
class Progress:
    """Silent unless `visible`. Bars are drawn only on a terminal."""

    visible: bool = False

    def say(self, message: str) -> None:
        if self.visible:
            with suppress(OSError):  # Nobody is reading.
                print(message, file=sys.stderr, flush=True)

    @contextmanager
    def announcing_compilation(self) -> Iterator[None]:
        """Say so, once, if a kernel has to be compiled within the block."""
        _awaiting_compiler.append(self)
        try:
            yield
        finally:
            _awaiting_compiler.clear()

    @contextmanager
    def bar(
        self, description: str, total: float, cost: float = 0
    ) -> Iterator[Callable[[float], None]]:
        """Yield a function that moves the bar on by its argument.

        Off a terminal, work that is expected to `cost` many nanoseconds gets one plain line.
        """
        if not (self.visible and sys.stderr.isatty()):
            if cost > _WORTH_A_LINE:
                self.say(f"{description}...")
            yield lambda amount: None
            return

        from rich import progress
        from rich.console import Console

        with progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=None),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        ) as display:
            task = display.add_task(description, total=total)
            yield lambda amount: display.advance(task, amount)


def usable_cores() -> int:
    """Return the least number that the machine, a container or the environment allows."""
    allowed = [math.ceil(quota) for quota in cgroups.core_quotas()]
    if hasattr(os, "sched_getaffinity"):
        allowed.append(len(os.sched_getaffinity(0)))
    else:
        allowed.append(os.cpu_count() or 1)
    for name in _THREAD_VARIABLES:
        with suppress(ValueError):  # OpenMP takes a list, with the outermost level first.
            allowed.append(int(os.environ.get(name, "").partition(",")[0]))
    return min(count for count in allowed if count > 0)


@dataclass(frozen=True)
class Resources:
    """The settings that change how fast an answer comes, and never the answer."""

    threads: int = field(default_factory=usable_cores)
    scheduler: str | None = None
    cache_dir: Path | None = None
    progress: Progress = field(default_factory=Progress)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Yield `function(item)` for each item, in order, computed on threads.

        Only a few items are under way at once, so memory does not grow with their number. The
        pool lives for one call, which keeps a forked child safe, and the calling thread only
        waits, so Ctrl-C reaches it at once.
        """
        pool = ThreadPoolExecutor(self.threads)
        pending: deque[Future[Result]] = deque()
        try:
            with _blas().limit(limits=1):  # Else each of our threads would start its own.
                for item in items:
                    try:
                        pending.append(pool.submit(function, item))
                    except RuntimeError as error:
                        raise RankindepError(_NO_THREAD) from error
                    if len(pending) > 2 * self.threads:
                        yield pending.popleft().result()
                while pending:
                    yield pending.popleft().result()
            pool.shutdown()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def spread(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        """Yield `function(shared, item)` as `map` does, but on the cluster if there is one."""
        if self.scheduler is None:
            return self.map(partial(function, shared), items)
        from .cluster import map_on_cluster

        return map_on_cluster(self.scheduler, function, shared, items)

    def job_size(self, count: int, cost: float) -> int:
        """Return how many of `count` items, of `cost` nanoseconds each, make a good job."""
        if self.scheduler:  # It spends milliseconds on every job, so it gets few and long ones.
            nanoseconds, least_jobs = min(max(5e8, count * cost / 4000), 3e10), 64
        else:
            nanoseconds, least_jobs = 5e7, 8 * self.threads
        return max(1, min(int(nanoseconds / cost), max(count // least_jobs, int(2e6 / cost))))


@cache
def _blas() -> Any:
    import numpy  # noqa: F401 (the controller finds only the libraries already loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")

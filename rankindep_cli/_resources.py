"""Where work runs, where its results are cached, and who hears of its progress."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from rankindep_cli._progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) > 2 * self.threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(wait=not pending, cancel_futures=True)

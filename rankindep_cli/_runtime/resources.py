"""Where work runs, where its results are cached, and who hears of its progress."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeVar

from .cluster import map_on_cluster
from .progress import Progress
from .threads import map_on_threads, usable_cores

__all__ = ["Progress", "Resources", "usable_cores"]

Item = TypeVar("Item")
Result = TypeVar("Result")
Shared = TypeVar("Shared")

# The lengths of jobs, in nanoseconds.
_SHORTEST_JOB = 2e6  # Work is not cut finer than this just to have more jobs.
_THREAD_JOB = 5e7  # Short enough for a smooth bar and a prompt Ctrl-C.
_SHORTEST_CLUSTER_JOB = 5e8  # A scheduler spends milliseconds on every job.
_LONGEST_CLUSTER_JOB = 3e10  # So much is lost when a worker dies.
# The numbers of jobs that let all threads or workers finish at about the same time.
_LEAST_JOBS_A_THREAD = 8
_LEAST_CLUSTER_JOBS = 64
_AMPLE_CLUSTER_JOBS = 4000


@dataclass(frozen=True)
class Resources:
    """The settings that change how fast an answer comes, and never the answer."""

    threads: int = field(default_factory=usable_cores)
    scheduler: str | None = None
    cache_dir: Path | None = None
    progress: Progress = field(default_factory=Progress)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Yield `function(item)` for each item, in order, computed on this process's threads."""
        return map_on_threads(self.threads, function, items)

    def spread(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        """Yield `function(shared, item)` as `map` does, but on the cluster if there is one.

        A worker must be able to import `function`, and any function that `shared` or an item
        holds. So none may be a lambda, or be defined inside another function.
        """
        if self.scheduler is None:
            return self.map(partial(function, shared), items)
        return map_on_cluster(self.scheduler, function, shared, items)

    def job_size(self, count: int, cost: float) -> int:
        """Return how many of `count` items, of `cost` nanoseconds each, make a good job."""
        if self.scheduler:
            length = max(count * cost / _AMPLE_CLUSTER_JOBS, _SHORTEST_CLUSTER_JOB)
            length = min(length, _LONGEST_CLUSTER_JOB)
            least_jobs = _LEAST_CLUSTER_JOBS
        else:
            length = _THREAD_JOB
            least_jobs = _LEAST_JOBS_A_THREAD * self.threads
        by_length = int(length / cost)
        by_balance = max(count // least_jobs, int(_SHORTEST_JOB / cost))
        return max(1, min(by_length, by_balance))

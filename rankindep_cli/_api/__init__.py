"""The public functions. Each checks its options, reads, analyses, and writes what was asked.

`--help` reads their signatures, so they import the analyses only when called.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

from rankindep_cli._reading.options import Reading, ReadOptions
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.progress import Progress
from rankindep_cli._runtime.resources import Resources, usable_cores

FilePath = str | PathLike[str]
Names = str | Iterable[str]


def read_options(reading: Mapping[str, Any]) -> ReadOptions:
    for name in reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    return ReadOptions(**reading)


@contextmanager
def working(values: Mapping[str, Any]) -> Iterator[Resources]:
    """Say when the compiler runs, and turn running out of memory into the library's own error."""
    resources = Resources(
        threads=values["threads"] or usable_cores(),
        scheduler=values.get("scheduler"),
        cache_dir=values.get("cache_dir"),
        progress=Progress(visible=values["progress"]),
    )
    try:
        with resources.progress.announcing_compilation():
            yield resources
    except MemoryError:
        raise RankindepError(
            "There is not enough memory for this analysis. Use fewer variables or fewer --threads, "
            "or run with more memory."
        ) from None

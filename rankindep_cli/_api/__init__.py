"""The public functions. Each checks its options, reads, analyses, and writes what was asked."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

from rankindep_cli._reading import ReadOptions
from rankindep_cli._reading.options import Reading
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources

FilePath = str | PathLike[str]
Names = str | Iterable[str]


def read_options(reading: Mapping[str, Any]) -> ReadOptions:
    for name in reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    return ReadOptions(**reading)


@contextmanager
def working(resources: Resources) -> Iterator[None]:
    """Say when the compiler runs, and turn running out of memory into the library's own error."""
    try:
        with resources.progress.announcing_compilation():
            yield
    except MemoryError:
        raise RankindepError(
            "There is not enough memory for this analysis. Use fewer variables or fewer --threads, "
            "or run with more memory."
        ) from None

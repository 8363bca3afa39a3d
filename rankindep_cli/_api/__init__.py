"""The public functions. Each checks its options, reads, analyses, and writes what was asked.

`--help` reads their signatures, so they import the analyses only when called.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import TYPE_CHECKING, Any

from rankindep_cli._reading import read_study
from rankindep_cli._reading.options import Reading, ReadOptions
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.progress import Progress
from rankindep_cli._runtime.resources import Resources, usable_cores

if TYPE_CHECKING:
    from rankindep_cli._data.matrix import Study

FilePath = str | PathLike[str]
Names = str | Iterable[str]


def read(data: Any, values: Mapping[str, Any]) -> "Study":
    """Read the data, and whatever else a call's arguments name, with one row for a subject."""
    for name in values["reading"].keys() - Reading.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    named = ("x", "within", "given", "average", "samples", "against", "against_columns")
    study = read_study(
        data,
        ReadOptions(**values["reading"], keeps_empty=values["missing"] == "lowest"),
        **{k: values.get(k) for k in named},
    )
    if study.average:
        from rankindep_cli._data.averaging import averaged

        study = averaged(study, values["missing"])
    return study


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

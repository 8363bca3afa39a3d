"""The public functions. Each checks its options, reads, analyses, and writes what was asked.

`--help` reads their signatures, so they import the analyses only when called.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike, fspath, path
from typing import TYPE_CHECKING, Any

from rankindep_cli._reading import read_study
from rankindep_cli._reading.options import Reading, ReadOptions
from rankindep_cli._runtime.resources import Progress, Resources, usable_cores
from rankindep_cli._runtime.wording import RankindepError

if TYPE_CHECKING:
    from rankindep_cli._data.matrix import Study

FilePath = str | PathLike[str]
Names = str | Iterable[str]
_ANNOTATIONS = ("x", "within", "given", "average", "by")
_BESIDE_DATA = (*_ANNOTATIONS, "samples", "against", "against_columns", "out_scores")
_CULPRITS = {"In the sample sheet": "samples", "In the second table": "against"}


def read_options(reading: Mapping[str, Any], *, keeps_empty: bool = False) -> ReadOptions:
    for name in reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    return ReadOptions(**reading, keeps_empty=keeps_empty)


def read(data: Any, values: Mapping[str, Any]) -> "Study":
    """Read the data, and whatever else a call's arguments name."""
    options = read_options(values["reading"], keeps_empty=values["missing"] == "lowest")
    try:
        study = read_study(data, options, **{k: values.get(k) for k in _BESIDE_DATA})
    except RankindepError as error:
        file = values.get(_CULPRITS.get(str(error).partition(":")[0], ""), data)
        if not isinstance(file, str | PathLike) or not path.exists(file):  # noqa: PTH110 (never raises)
            raise
        pointer = f"To see how the file is read, run: rankindep inspect {shlex.quote(fspath(file))}"
        raise RankindepError(f"{error} {pointer}") from None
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

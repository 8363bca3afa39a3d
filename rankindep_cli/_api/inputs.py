"""What a call reads."""

import os
import shlex
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rankindep_cli._reading import (
    Categories,
    Reading,
    ReadOptions,
    SourceError,
    files_read,
    read_study,
)
from rankindep_cli._report.destinations import status_of
from rankindep_cli._runtime.wording import RankindepError
from .aliases import Annotation, Data, FilePath, Names
from .calls import current_command

if TYPE_CHECKING:
    from rankindep_cli._data.matrix import Study

_STANDARD_INPUT = 0  # Its file descriptor.


def read_options(
    reading: Reading, categories: Categories, *, keeps_empty: bool = False
) -> ReadOptions:
    """Return the options in a function's `**reading`, where a misspelt keyword also ends up."""
    for name in reading:
        if name not in Reading.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")
    return ReadOptions(**reading, categories=categories, keeps_empty=keeps_empty)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Inputs:
    """The data, and whatever else a call names.

    The fields are the public functions' arguments, and the `categories` that the analysis can use.
    """

    data: Data
    reading: Reading
    missing: str
    categories: Categories = Categories.NAMED
    samples: Data = None
    against: Data = None
    against_columns: Names | None = None
    x: Annotation = None
    by: Annotation = None
    within: Annotation = None
    given: Annotation = None
    average: Annotation = None

    def files(self) -> list[os.stat_result]:
        """Return the status of each file that is read, which tells it by any of its names."""
        statuses = []
        for source in (self.data, self.samples, self.against):
            if isinstance(source, str) and source == "-":
                statuses.append(status_of(_STANDARD_INPUT))
            statuses.extend(status_of(path) for path in files_read(source))
        return [status for status in statuses if status is not None]

    def read(self, *, with_ids: bool = False) -> "Study":
        """Read it all, with the observations' names if an output needs them."""
        options = read_options(self.reading, self.categories, keeps_empty=self.missing == "lowest")
        try:
            return read_study(
                self.data,
                options,
                samples=self.samples,
                against=self.against,
                against_columns=self.against_columns,
                x=self.x,
                by=self.by,
                within=self.within,
                given=self.given,
                average=self.average,
                out_scores=with_ids,
            )
        except RankindepError as error:
            culprit = error.source if isinstance(error, SourceError) else self.data
            if isinstance(culprit, str | os.PathLike) and os.path.exists(culprit):  # noqa: PTH110
                raise RankindepError(f"{error} {_pointer_to_inspect(culprit)}") from None
            raise


def _pointer_to_inspect(file: FilePath) -> str:
    name = os.fspath(file)
    if current_command():
        return f"To see how the file is read, run: rankindep inspect {shlex.quote(name)}"
    return f"To see how the file is read, call: rankindep_cli.inspect({name!r})"

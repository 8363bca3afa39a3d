"""Where an output may go. Every output is checked here, and given its place, before any work."""

import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol, runtime_checkable

from rankindep_cli._runtime.files import check_writable
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.staging import Staging, reporting_failure
from rankindep_cli._runtime.wording import RankindepError, listed

SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
PARQUET = (".parquet", ".pq")
GRAPHML = ".graphml"

_STORED_TABLES = ("table-n*.parquet", "tail-*.parquet")


@runtime_checkable
class Stream(Protocol):
    """Whatever takes bytes, such as an open binary file."""

    def write(self, data: bytes | memoryview, /) -> object: ...


@dataclass(frozen=True)
class Drawing:
    """A kind of output that an optional package makes, and that needs a file.

    Attributes:
        endings: The endings of the formats that it can have.
        package: The package that makes it.
        extra: The extra of rankindep that installs that package.
    """

    endings: tuple[str, ...]
    package: str
    extra: str


PICTURE = Drawing((".png", ".svg", ".pdf"), package="matplotlib", extra="plot")
PAGE = Drawing((".html", ".htm"), package="jinja2", extra="html")


@dataclass(frozen=True)
class Destination:
    """Where a table is written.

    Attributes:
        place: A staged file, or a stream, which stays open.
        name: What the user calls it.
        ending: The ending that gives its format. A stream has none.
    """

    place: Path | Stream
    name: str = "the stream"
    ending: str = ""

    @contextmanager
    def open(self) -> Iterator[Stream]:
        with reporting_failure(self.name):
            if isinstance(self.place, Path):
                with self.place.open("wb") as stream:
                    yield stream
            else:
                yield self.place


@dataclass(frozen=True)
class StagedFile:
    """The temporary `path` at which to write the file that the user calls `name`."""

    path: Path
    name: str


class Destinations:
    """Gives each output of a run its place, and refuses one that would destroy anything.

    Args:
        staging: What moves the files into place once the run has succeeded.
        inputs: The status of each file that the run reads, which tells it by any of its names.
        stores: The folders whose null tables the run may read or write.
        printed_to: The status of standard output, if the run is a command.
    """

    def __init__(
        self,
        staging: Staging,
        inputs: Sequence[os.stat_result],
        stores: Sequence[Path],
        printed_to: os.stat_result | None,
    ) -> None:
        self._staging = staging
        self._inputs = inputs
        self._stores = stores
        self._printed_to = printed_to
        self._keyword_of: dict[Path, str] = {}

    def table(self, keyword: str, target: object, *, of_pairs: bool = False) -> Destination:
        """Return the place for a table, which may also go to a stream.

        Args:
            keyword: The option that asks for it.
            target: That option's value.
            of_pairs: Whether its rows are pairs, so that it can be a graph too.
        """
        if isinstance(target, Stream):
            return Destination(target)
        path = _as_path(keyword, target)
        endings = [*SEPARATORS, *PARQUET]
        if of_pairs:
            endings.append(GRAPHML)
        return Destination(self._stage(keyword, path, endings), str(path), path.suffix.lower())

    def drawing(self, keyword: str, target: object, kind: Drawing) -> StagedFile:
        """Return the place for the picture or the page that the option `keyword` asks for."""
        path = _as_path(keyword, target)
        if not find_spec(kind.package):
            raise RankindepError(
                f"{option(keyword)} needs {kind.package}. Install rankindep with its {kind.extra} "
                f"extra, or run: pip install {kind.package}"
            )
        return StagedFile(self._stage(keyword, path, kind.endings), str(path))

    def _stage(self, keyword: str, path: Path, endings: Sequence[str]) -> Path:
        real = Path(os.path.realpath(path))  # A link stays, and what it points to is replaced.
        status = status_of(path)
        if status and any(os.path.samestat(status, read) for read in self._inputs):
            raise _refusal(keyword, path, "is the input, which would be lost")
        if self._is_stored_table(real):
            raise _refusal(keyword, path, "is the place of a stored null table")
        _check_ending(keyword, path, endings)
        if status and not stat.S_ISREG(status.st_mode):
            raise _refusal(keyword, path, "is not an ordinary file")
        if status and self._printed_to and os.path.samestat(status, self._printed_to):
            raise _refusal(keyword, path, "is also where standard output goes")
        self._claim(keyword, real)
        check_writable(real, option(keyword))
        return self._staging.add(real, path.suffix)

    def _is_stored_table(self, path: Path) -> bool:
        is_named_so = any(path.match(pattern) for pattern in _STORED_TABLES)
        return is_named_so and any(_is_same(path.parent, store) for store in self._stores)

    def _claim(self, keyword: str, path: Path) -> None:
        for claimed, other in self._keyword_of.items():
            if _is_same(path, claimed):
                raise RankindepError(
                    f"{option(other)} and {option(keyword)} name the same file. Give each its own."
                )
        self._keyword_of[path] = keyword


def status_of(file: Path | int) -> os.stat_result | None:
    """Return the status of a path or a file descriptor, or None if it has none to give."""
    try:
        return os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return None


def _is_same(one: Path, other: Path) -> bool:
    """Tell whether two paths name one file, which need not exist yet."""
    try:
        return one.samefile(other)
    except OSError:
        return one == other


def _as_path(keyword: str, target: object) -> Path:
    if not isinstance(target, str | os.PathLike):
        raise RankindepError(f"{option(keyword)} must be a file's path, not {target!r}.")
    return Path(os.path.expanduser(target))  # noqa: PTH111 (Path's raises for an unknown user)


def _check_ending(keyword: str, path: Path, endings: Sequence[str]) -> None:
    if path.suffix.lower() not in endings:
        raise RankindepError(
            f"{option(keyword)} takes its format from the file's ending, and {str(path)!r} has "
            f"none that it knows. End the name with {listed(endings, 'or')}."
        )


def _refusal(keyword: str, path: Path, objection: str) -> RankindepError:
    return RankindepError(f"{option(keyword, str(path))} {objection}. Choose another name.")

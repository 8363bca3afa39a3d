"""Writing all the files of a run, or none of them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .files import Replacement, reason, temporary_path
from .wording import RankindepError


class Staging:
    """A block whose files are written under temporary names, and moved into place if it succeeds.

    Examples:
        >>> with Staging() as staging:  # doctest: +SKIP
        ...     staging.add(Path("pairs.csv"), ".csv").write_text("a,b")
    """

    def __init__(self) -> None:
        self._files: list[Replacement] = []

    def add(self, target: Path, ending: str) -> Path:
        """Return an empty file with this ending, to be written in place of `target`."""
        file = Replacement(target, ending)
        self._files.append(file)
        with reporting_failure(str(target)):
            file.create()
        return file.path

    def __enter__(self) -> "Staging":
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        try:
            if failure is None and self._files:
                self._move_all()
        finally:
            for file in self._files:
                file.discard()

    def _move_all(self) -> None:
        for file in self._files:
            with reporting_failure(str(file.target)):
                file.finish()
        # A move can still fail, as on Windows if a spreadsheet has the file open. Those before it
        # are then undone. Nothing follows the last, so it is one atomic step.
        *others, last = self._files
        with ExitStack() as undo:
            for file in others:
                with reporting_failure(str(file.target)):
                    undo.enter_context(_moved_unless_failure(file))
            with reporting_failure(str(last.target)):
                last.move_into_place()


@contextmanager
def _moved_unless_failure(file: Replacement) -> Iterator[None]:
    """Move the file into place, and put back what was there if the block fails."""
    earlier = temporary_path(file.target.parent)
    was_there = file.target.is_file()
    if was_there:
        file.target.replace(earlier)
    try:
        file.move_into_place()
        yield
    except BaseException:
        if was_there:
            earlier.replace(file.target)
        elif file.target.is_file():
            file.target.unlink()
        raise
    with suppress(OSError):
        earlier.unlink()


@contextmanager
def reporting_failure(name: str) -> Iterator[None]:
    """Turn the system's refusal to write the output of this name into the library's own error."""
    try:
        yield
    except OSError as error:
        raise RankindepError(
            f"Could not write {name!r} ({reason(error)}), so no file was changed. "
            "Make room, or choose another place."
        ) from error

"""Writing a file whole or not at all, and one writer at a time."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .permissions import copy_permissions, share_in
from .wording import RankindepError

TEMPORARY_SUFFIX = ".rankindep-tmp"
# A save takes well under a second, so whoever holds a lock for this long is suspended.
SECONDS_TO_WAIT_FOR_A_LOCK = 10

_PRIVATE = 0o600
_BY_UMASK = 0o666


class Replacement:
    """A temporary file that is to take the place of `target`, in whose folder it lies.

    Args:
        target: The file to replace or create.
        ending: What the temporary name ends with, for a writer that takes its format from that.
    """

    def __init__(self, target: Path, ending: str = "") -> None:
        self.target = target
        self.path = temporary_path(target.parent, ending)

    def create(self) -> None:
        """Make it, empty. The target may be private, so it is too until it is finished."""
        mode = _PRIVATE if self.target.exists() else _BY_UMASK
        self.path.touch(mode, exist_ok=False)

    def finish(self, *, shared: bool = False) -> None:
        """Give it the target's permissions, and wait until its content is on the disk."""
        with self.path.open("r+b") as file:
            with suppress(FileNotFoundError):
                copy_permissions(self.target, file.fileno())
            if shared:
                share_in(self.target.parent, file.fileno())
            os.fsync(file.fileno())

    def move_into_place(self) -> None:
        self.path.replace(self.target)

    def discard(self) -> None:
        """Remove it, unless it was moved into place or never made."""
        with suppress(OSError):
            self.path.unlink()


def temporary_path(folder: Path, ending: str = "") -> Path:
    """Return a hidden name that no file of the folder has."""
    return folder / f".{os.urandom(8).hex()}{TEMPORARY_SUFFIX}{ending}"


@contextmanager
def replacing(path: Path, *, shared: bool = False) -> Iterator[BinaryIO]:
    """Yield a temporary file, which takes the place and permissions of `path` if all goes well.

    Args:
        path: The file to replace or create.
        shared: Whether it holds nothing private, so that all who write its folder may read it.
    """
    replacement = Replacement(path)
    try:
        replacement.create()
        with replacement.path.open("wb") as stream:
            yield stream
        replacement.finish(shared=shared)
        replacement.move_into_place()
    finally:
        replacement.discard()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Take turns with the other threads, processes and machines that update `path`.

    The lock is a file's existence, since `flock` does not hold on every network disk. The lock of
    a dead process on this machine is taken over. It is named like a temporary file, so that
    `rankindep tables prune` removes one that another machine left behind.

    Raises:
        OSError: If the lock cannot be made, or its holder does not release it.
    """
    from filelock import SoftFileLock

    digest = hashlib.sha256(os.fsencode(path.name)).hexdigest()
    lock_file = path.with_name(f".{digest[:16]}{TEMPORARY_SUFFIX}")
    with SoftFileLock(lock_file, timeout=SECONDS_TO_WAIT_FOR_A_LOCK):
        yield


def check_writable(path: Path, chosen_by: str, *, make_folder: bool = False) -> None:
    """Refuse now, rather than after the work, a file that could not be written.

    Args:
        path: The file that is to be written.
        chosen_by: The option that chose its place, as the message should name it.
        make_folder: Whether to make its folder if there is none.
    """
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        # On Windows, `tempfile` answers a refusal by trying two billion other names.
        trial = temporary_path(path.parent)
        trial.touch(exist_ok=False)
        trial.unlink(missing_ok=True)
    except OSError as error:
        raise RankindepError(
            f"Cannot write in the folder {str(path.parent)!r} ({reason(error)}). "
            f"Give {chosen_by} a place that exists and can be written."
        ) from error


def reason(error: OSError) -> str:
    """Return the system's words for what went wrong, to go inside a sentence."""
    if error.errno:
        return os.strerror(error.errno).lower()
    text = str(error).removesuffix(".")
    return text[:1].lower() + text[1:]

"""Writing a file whole or not at all, with its permissions kept, and one writer at a time."""

import hashlib
import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from .wording import RankindepError

TEMPORARY_SUFFIX = ".rankindep-tmp"
SECONDS_TO_HOLD_A_LOCK = 10
_ACCESS_LIST = "system.posix_acl_access"


@contextmanager
def replacing(path: Path, *, shared: bool = False) -> Iterator[BinaryIO]:
    """Yield a temporary file beside `path`, which takes its place if the block succeeds.

    It has the permissions of the file that it replaces. A `shared` file holds nothing private, so
    in a folder that several users can write, they can all read it, whatever the umask.
    """
    temporary = _temporary(path.parent)
    try:
        earlier = path.stat()
    except FileNotFoundError:
        earlier = None
    opener = partial(os.open, mode=0o600 if earlier else 0o666)
    try:
        with open(temporary, "xb", opener=opener) as stream:
            if earlier:
                _copy_permissions(path, earlier, stream.fileno())
            if shared:
                _share(path.parent, stream.fileno())
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def _temporary(folder: Path) -> Path:
    return folder / f".{os.urandom(8).hex()}{TEMPORARY_SUFFIX}"


def _copy_permissions(path: Path, earlier: os.stat_result, file: int) -> None:
    """Copy as much as this user and this file system allow."""
    if sys.platform == "win32":  # There a file takes its folder's access list.
        return
    for owner, group in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
        with suppress(OSError):
            os.fchown(file, owner, group)
    if sys.platform == "linux":
        with suppress(OSError):
            os.removexattr(file, _ACCESS_LIST)  # The folder's default.
        with suppress(OSError):
            os.setxattr(file, _ACCESS_LIST, os.getxattr(path, _ACCESS_LIST))
    mode = earlier.st_mode & 0o777
    if os.fstat(file).st_gid != earlier.st_gid:  # Another group gets only what everyone had.
        mode = mode & ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    with suppress(OSError):
        os.fchmod(file, mode)


def _share(folder: Path, file: int) -> None:
    if sys.platform != "win32" and folder.stat().st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        with suppress(OSError):
            os.fchmod(file, os.fstat(file).st_mode | stat.S_IRGRP | stat.S_IROTH)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Take turns with the other threads, processes and machines that update `path`.

    The lock is a file, since `flock` does not hold on every network disk. One that stays for long
    was left by a process that is dead or suspended, and is taken over.
    """
    digest = hashlib.sha256(os.fsencode(path.name)).hexdigest()
    lock = path.with_name(f".{digest[:16]}{TEMPORARY_SUFFIX}")
    holder, since = None, time.monotonic()
    while True:
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            break
        with suppress(FileNotFoundError):
            if (made := lock.lstat().st_mtime_ns) != holder:
                holder, since = made, time.monotonic()
        if time.monotonic() - since > SECONDS_TO_HOLD_A_LOCK:
            with suppress(OSError):
                os.utime(lock)  # The others who wait now start again.
            break
        time.sleep(0.01)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()


def check_writable(path: Path, flag: str, *, make_folder: bool = False) -> None:
    """Refuse now, rather than after the work, a file that could not be written."""
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        # On Windows, `tempfile` answers a refusal by trying two billion other names.
        trial = _temporary(path.parent)
        trial.touch(exist_ok=False)
        trial.unlink(missing_ok=True)
    except OSError as error:
        raise RankindepError(
            f"Cannot write in the folder {str(path.parent)!r} ({reason(error)}). "
            f"Give {flag} a place that exists and can be written."
        ) from error


def reason(error: OSError) -> str:
    """Return the system's words for what went wrong, to go inside a sentence."""
    return (os.strerror(error.errno) if error.errno else str(error)).lower()

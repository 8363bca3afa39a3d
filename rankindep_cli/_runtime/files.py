"""Writing a file whole or not at all."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from rankindep_cli._runtime.errors import RankindepError

TEMPORARY_SUFFIX = ".rankindep-tmp"


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a temporary file beside `path`, which takes its place if the block succeeds."""
    temporary = path.with_name(f".{secrets.token_hex(8)}{TEMPORARY_SUFFIX}")
    try:
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def check_writable(path: Path, flag: str, *, make_folder: bool = False) -> None:
    """Refuse now, rather than after the work, a file that could not be written."""
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise RankindepError(
            f"Cannot write in the folder {str(path.parent)!r} ({reason(error)}). "
            f"Give {flag} a place that exists and can be written."
        ) from error


def reason(error: OSError) -> str:
    """Return the system's words for what went wrong, to go inside a sentence."""
    return (os.strerror(error.errno) if error.errno else str(error)).lower()

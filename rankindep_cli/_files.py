"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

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


def reason(error: OSError) -> str:
    """Return the system's words for what went wrong, to go inside a sentence."""
    return (os.strerror(error.errno) if error.errno else str(error)).lower()

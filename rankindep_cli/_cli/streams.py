"""Standard output for results, and standard error for everything else."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from rankindep_cli._runtime.files import reason
from rankindep_cli._runtime.wording import HasNotes, routine_notes, visible


class Output:
    """Standard output as a binary stream. If its reader leaves, the run still writes its files."""

    def write(self, data: bytes | memoryview) -> None:
        try:
            unwritten = memoryview(data)
            while unwritten:  # Under `python -u` a write may take only a part.
                written = sys.stdout.buffer.write(unwritten)
                unwritten = unwritten[written:]
            sys.stdout.buffer.flush()
        except OSError as error:
            _silence(sys.stdout)
            if not _is_closed_pipe(error):
                sys.exit(f"Error: Could not write the output ({reason(error)}).")


def show(text: str) -> None:
    """Write a result to standard output."""
    encoding = sys.stdout.encoding or "utf-8"
    Output().write(text.encode(encoding, "backslashreplace"))


def tell(message: str) -> None:
    """Write a line to standard error, if anybody reads it."""
    with suppress(OSError):
        print(visible(message), file=sys.stderr, flush=True)


def tell_notes(result: HasNotes) -> None:
    """Write the notes to standard error, starting with those that stand beside a verdict."""
    for caution in result.cautions:
        tell(f"Caution: {caution}")
    for note in (*result.assumptions, *routine_notes(result)):
        tell(f"Note: {note}")


def streams_are_joined() -> bool:
    """Tell whether standard output and standard error go to one place, such as a terminal."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        return False


def replace_closed_streams() -> None:
    """Python has None for a stream that the caller closed. Let what is written to it vanish."""
    if sys.stdout is None:
        sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115
    if sys.stderr is None:
        sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115


def flush_standard_error() -> None:
    """Flush it before Python does at its exit, where a failure would change the exit code."""
    try:
        sys.stderr.flush()
    except OSError:
        _silence(sys.stderr)


def _silence(stream: TextIO) -> None:
    """Send whatever is still buffered, or comes later, nowhere."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_closed_pipe(error: OSError) -> bool:
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return True
    return isinstance(error, BrokenPipeError)

"""Standard output for results, and standard error for everything else."""

import errno
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from rankindep_cli._runtime.files import reason
from rankindep_cli._runtime.wording import visible


class Output:
    """Standard output as a binary stream. If its reader leaves, the run still writes its files."""

    def write(self, data: bytes | memoryview) -> None:
        try:
            unwritten = memoryview(data)
            while unwritten:
                unwritten = unwritten[sys.stdout.buffer.write(unwritten) :]
            sys.stdout.buffer.flush()
        except OSError as error:
            # Whatever is still buffered, or comes later, must go nowhere.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            is_closed = sys.platform == "win32" and error.errno == errno.EINVAL
            if not (is_closed or isinstance(error, BrokenPipeError)):
                raise SystemExit(f"Error: Could not write the output ({reason(error)}).") from None


def show(text: str) -> None:
    Output().write(text.encode(sys.stdout.encoding or "utf-8", "backslashreplace"))


def tell(message: str) -> None:
    with suppress(OSError):
        print(visible(message), file=sys.stderr, flush=True)


def tell_notes(
    notes: Sequence[str], cautions: Sequence[str] = (), *, quiet: bool, in_report: bool = False
) -> None:
    """Send notes to standard error, unless they would land beside a report that has them."""
    with suppress(OSError, ValueError):
        quiet = quiet or (
            in_report and os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
        )
    for note in () if quiet else sorted(notes, key=lambda note: note not in cautions):
        tell(f"{'Caution' if note in cautions else 'Note'}: {note}")

"""The `rankindep` command: parse, call the library, render. `app.py` lists the commands."""

import os
import signal
import sys
from types import FrameType
from typing import NoReturn

from rankindep_cli._runtime.memory import fit_address_space
from rankindep_cli._runtime.option_names import on_command_line
from rankindep_cli._runtime.wording import RankindepError
from .streams import flush_standard_error, replace_closed_streams, tell

# The exit codes. A shell reports death by a signal as 128 plus the signal's number.
_REFUSED = 2
_INTERRUPTED = 128 + signal.SIGINT
_TERMINATED = 128 + signal.SIGTERM


def main() -> None:
    """Run the command line, and turn every expected ending into a message and an exit code."""
    replace_closed_streams()
    signal.signal(signal.SIGTERM, _terminate)
    # Our own threads share out the work. Idle BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        _run()
    except RankindepError as error:
        tell(f"Error: {error}")
        sys.exit(_REFUSED)
    except MemoryError:
        tell("Error: There is not enough memory. Use less data, or run with more memory.")
        sys.exit(_REFUSED)
    except KeyboardInterrupt:
        _stop_at_once(_INTERRUPTED)
    except SystemExit as ending:
        if ending.code in (_INTERRUPTED, _TERMINATED):  # Typer turns Ctrl-C into an exit.
            _stop_at_once(int(ending.code))
        raise
    finally:
        flush_standard_error()


def _run() -> None:
    with on_command_line():
        fit_address_space()  # Before the imports, which fail obscurely under a tight limit.
        from .app import app

        app(_arguments(), prog_name="rankindep")


def _arguments() -> list[str]:
    """Return the words of the command.

    Left to find them itself on Windows, Typer would match `--columns gene*` against files.
    """
    if sys.platform == "win32":  # Its shells leave a ~ to the program.
        return [os.path.expanduser(argument) for argument in sys.argv[1:]]  # noqa: PTH111
    return sys.argv[1:]


def _terminate(number: int, frame: FrameType | None) -> NoReturn:
    """Unwind on SIGTERM as on Ctrl-C, so that unfinished files are removed."""
    sys.exit(_TERMINATED)


def _stop_at_once(code: int) -> NoReturn:
    """End after an interruption. `sys.exit` would wait for the kernels that run on threads."""
    tell("Interrupted.")
    os._exit(code)

"""The `rankindep` command: parse, call the library, render. `app.py` lists the commands."""

import atexit
import gc
import os
import shlex
import signal
import sys
from contextlib import suppress

from rankindep_cli._runtime.memory import fit_address_space
from rankindep_cli._runtime.option_names import on_command_line
from rankindep_cli._runtime.wording import RankindepError


def main() -> None:
    """Run the command line, and turn every expected ending into a message and an exit code."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The caller closed it.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: PTH123, SIM115
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Our own threads share out the work. Idle BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000)  # Imports make many objects and no garbage: this saves 0.1 s.
    try:
        fit_address_space()
        from rankindep_cli._api.calls import COMMAND
        from .app import run

        COMMAND.set(shlex.join(["rankindep", *sys.argv[1:]]))
        # Python maps memory anew for each call that crosses the end of a block of frames, which
        # can add a third to the start. A huge frame gets a block with room for all that follow.
        run.__code__ = run.__code__.replace(co_stacksize=1 << 15)
        with on_command_line():
            run(_arguments())
    except RankindepError as error:
        _stop(2, f"Error: {error}")
    except MemoryError:
        _stop(2, "Error: There is not enough memory. Use less data, or run with more memory.")
    except KeyboardInterrupt:
        _stop(130, "Interrupted.")
    except SystemExit as ending:
        if ending.code in (130, 128 + signal.SIGTERM):
            _stop(int(ending.code), "Interrupted.")
        try:
            sys.stderr.flush()
        except OSError:  # Nobody reads it, and Python's own last try would set the exit code.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
        if not ending.code:
            _finish()
        raise


def _arguments() -> list[str]:
    """Left to find them itself on Windows, Typer would match `--columns gene*` against files."""
    if sys.platform == "win32":  # Its shells leave a ~ to the program.
        return [os.path.expanduser(argument) for argument in sys.argv[1:]]  # noqa: PTH111
    return sys.argv[1:]


def _finish() -> None:
    """Do what Python does at its exit, but for freeing numba's objects and LLVM's one by one."""
    atexit._run_exitfuncs()
    with suppress(OSError):  # Python's own exit then reports it.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


def _stop(code: int, message: str) -> None:
    """End at once: a kernel may still be running on a thread, and Python would wait for it."""
    from .streams import tell

    tell(message)
    with suppress(OSError, ValueError):
        sys.stdout.flush()
    os._exit(code)

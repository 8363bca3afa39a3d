"""The decorator that compiles a kernel, and a cache of compiled code that never stops a run."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from rankindep_cli._runtime.progress import announce_compiling

# numba notices a change only in the file that defines a kernel. These files are compiled into
# the kernels of other files, so a change in them must outdate every cached kernel.
_SHARED_SOURCES = ("jit.py", "vectors.py", "sums.py")


class _ForgivingCache(FunctionCache):
    """Treats an unreadable entry as absent, and a full or read-only disk as no cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        shared = [Path(__file__).with_name(name) for name in _SHARED_SOURCES]
        stamps = [path.stat().st_mtime for path in shared if path.exists()]
        self._cache_file._source_stamp = (self._cache_file._source_stamp, *stamps)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba's own method first imports all that it can compile, SciPy's BLAS included,
            # which takes 0.4 s. Code that is compiled already needs only the runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _Announcer(event.Listener):
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].__module__.startswith(__package__):
            announce_compiling()

    def on_end(self, ended: Any) -> None:
        """Say nothing: the answer follows."""


event.register("numba:compile", _Announcer())


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on its first call, to run without the GIL.

    There is no `fastmath`: with floating-point operations kept as written, a result is the same
    on every processor.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError, OSError):  # No writable folder: compile in every process.
        compiled._cache = _ForgivingCache(function)
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """Compile `function` into the kernels that call it. Python cannot call it."""
    return numba.njit(
        error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True
    )(function)

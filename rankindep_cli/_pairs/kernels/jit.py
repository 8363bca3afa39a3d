"""The decorators that compile a kernel and its helpers.

A kernel's machine code is cached, and is compiled again when its module changes, or any module of
this package that it imports from, however indirectly.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import numba
from numba.core import event

from rankindep_cli._runtime.resources import announce_compiling
from rankindep_cli._runtime.sources import source_digest
from rankindep_cli._runtime.wording import RankindepError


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
    if numba.config.DISABLE_JIT:
        return _refuse
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._compilation_chain_init_hook = lambda: None  # It searches every package for plugins.
    with suppress(Exception):  # With no sources, or a numba too new, compile in every process.
        from rankindep_cli._runtime.machine_code import CodeCache

        compiled._cache = CodeCache(function, Path(__file__).with_name("__pycache__"))
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """Compile `function` into the kernels that call it. Python cannot call it.

    It counts no references, which can triple a loop's time. So it must make or return no array.
    """
    with suppress(Exception):  # Those kernels may be imported later, after an upgrade.
        source_digest(function.__module__)
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", forceinline=True, _nrt=False, **wrappers)(function)


def _refuse(*arguments: Any, **options: Any) -> NoReturn:
    raise RankindepError(
        "numba's compiler is switched off, and rankindep cannot run without it. "
        "Unset NUMBA_DISABLE_JIT and start again."
    )

"""The decorators that compile a kernel and its helpers.

Nothing here uses `fastmath`. With floating-point operations kept as written, a result is the same
on every processor.
"""

from collections.abc import Callable
from functools import wraps
from typing import NoReturn, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from rankindep_cli._runtime.progress import announce_compiling
from rankindep_cli._runtime.wording import RankindepError
from .caching import keep_on_disk

Result = TypeVar("Result")

# Marks an index as never negative, which spares numba the test for counting from the end.
unsigned = cast(Callable[[int], int], np.uintp)
# One type for whole numbers, since a helper is compiled anew for each type that it is passed.
as_int64 = cast(Callable[[int], int], np.int64)

_STEPS_IN_PYTHON = 50_000  # They take about as long as loading machine code from the disk does.


def kernel(function: Callable[..., Result]) -> Callable[..., Result]:
    """Compile `function` on its first call, to run without the GIL, and cache its machine code."""
    if numba.config.DISABLE_JIT:
        return _refuse
    compiler = numba.njit(nogil=True, error_model="numpy", pipeline_class=_AnnouncingCompiler)
    compiled = compiler(function)
    keep_on_disk(compiled)
    return compiled


class Allowance:
    """Some work that a process may do in a slower way, which spares it a compilation."""

    def __init__(self, amount: float) -> None:
        self.left = amount

    def covers(self, work: float) -> bool:
        """Spend this much, and tell whether it was there. Once it was not, it never is again."""
        self.left -= work
        return self.left >= 0


def kernel_once_hot(
    steps: Callable[..., int],
) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Make a `kernel` that Python runs itself until it has had much work, to spare a compilation.

    It must use no vectors, and give the same result either way.

    Args:
        steps: From a call's arguments, about how many times it will run its innermost loop.
    """

    def decorate(function: Callable[..., Result]) -> Callable[..., Result]:
        compiled = kernel(function)
        in_python = Allowance(_STEPS_IN_PYTHON)

        @wraps(function)
        def run(*arguments: object) -> Result:
            if not in_python.covers(steps(*arguments)):
                return compiled(*arguments)
            with np.errstate(all="ignore"):
                return function(*arguments)

        return run

    return decorate


def helper(function: Callable[..., Result]) -> Callable[..., Result]:
    """Compile `function` into each kernel that calls it. It must not make or return an array.

    That is because it counts no references to arrays, which could double the time of a loop.
    `_nrt` is the option that the documentation of `register_jitable` gives for this.
    """
    return register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function)


class _AnnouncingCompiler(Compiler):
    """numba's usual compiler. It runs only for code that is not cached, and says so.

    numba's manual gives `pipeline_class` as the hook that touches only the decorated function. Its
    other hook, a listener, would hear every compilation in the user's process.
    """

    def define_pipelines(self) -> object:
        announce_compiling()
        return super().define_pipelines()


def _refuse(*arguments: object, **keywords: object) -> NoReturn:
    raise RankindepError(
        "numba's compiler is switched off, and rankindep cannot run without it. "
        "Unset NUMBA_DISABLE_JIT and start again."
    )

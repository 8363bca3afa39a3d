"""How much memory is left, and the refusal of work that would not fit."""

import os
import sys

from . import cgroups
from .wording import RankindepError, TooLargeError, size_text

_NOT_WORTH_ASKING = 4_000_000  # Bytes that are quicker to take than to ask the system about.
_LEAST_ADDRESS_SPACE = 650_000_000  # Bytes that NumPy, Arrow and LLVM map as they load.


def require_memory(needed: int, what: str, way_out: str) -> None:
    """Refuse work that would not fit.

    Args:
        needed: The bytes that it takes beyond those in use.
        what: The work, as the subject of a sentence.
        way_out: A sentence on what the user can do instead.
    """
    if needed <= _NOT_WORTH_ASKING:
        return
    available = available_memory()
    if needed > available:
        raise TooLargeError(
            f"{what} needs at least {size_text(needed)} more memory, and "
            f"{size_text(available)} is available. {way_out}"
        )


def available_memory() -> int:
    """Return the bytes this process can still take: the least that the machine or a cap allows."""
    import psutil

    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        taken_by_limit = {resource.RLIMIT_AS: used.vms, resource.RLIMIT_DATA: used.data}
        for limit, taken in taken_by_limit.items():
            cap, _ = resource.getrlimit(limit)
            if cap != resource.RLIM_INFINITY:
                room.append(cap - taken)
        room.extend(cgroups.memory_left())
    return int(min(room))


def fit_address_space() -> None:
    """Prepare for `ulimit -v`, before the libraries load: they fail obscurely if it is tight.

    It may set an environment variable, so only the command line calls it.
    """
    if sys.platform != "linux":
        return
    import resource

    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    if cap == resource.RLIM_INFINITY:
        return
    if cap < _LEAST_ADDRESS_SPACE:
        raise RankindepError(
            f"rankindep needs {size_text(_LEAST_ADDRESS_SPACE)} of address space to start, and "
            f"the limit is {size_text(cap)}. Raise `ulimit -v`."
        )
    # Arrow's own allocator would reserve a gigabyte.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")

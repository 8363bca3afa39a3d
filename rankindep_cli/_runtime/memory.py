"""How much memory is left, and the refusal of work that would not fit."""

import os
import sys

from . import cgroups
from .wording import RankindepError, TooLargeError, size_text

_NOT_WORTH_ASKING = 4_000_000
_LEAST_ADDRESS_SPACE = 650_000_000


def require_memory(needed: int, what: str, way_out: str) -> None:
    if needed > _NOT_WORTH_ASKING and needed > (available := available_memory()):
        raise TooLargeError(
            f"{what} needs at least {size_text(needed)} more memory, and "
            f"{size_text(available)} is available. {way_out}"
        )


def available_memory() -> int:
    """The bytes this process can still take: the least that the machine or any cap allows."""
    import psutil

    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            cap = resource.getrlimit(kind)[0]
            if cap != resource.RLIM_INFINITY:
                room.append(cap - taken)
        room.extend(cgroups.memory_left())
    return int(min(room))


def fit_address_space() -> None:
    """Prepare for `ulimit -v`, before the libraries load: they fail obscurely if it is tight."""
    if sys.platform != "linux":
        return
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    if cap == resource.RLIM_INFINITY:
        return
    if cap < _LEAST_ADDRESS_SPACE:
        raise RankindepError(
            f"rankindep needs {size_text(_LEAST_ADDRESS_SPACE)} of address space to start, and "
            f"the limit is {size_text(cap)}. Raise `ulimit -v`."
        )
    # Arrow's own allocator would reserve a gigabyte.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")

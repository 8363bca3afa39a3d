"""How large an input may be, and whether it fits in the memory that is left."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rankindep_cli._errors import RankindepError
from rankindep_cli._reading.wording import count, size_text

MAX_ROWS = 100_000_000
MAX_COLUMNS = 10_000_000
MAX_CELLS = 2_000_000_000
MAX_BYTES = 32_000_000_000

_WAY_OUT = "Cut the file down to the rows and columns you need, or run with more memory."

# A cell takes 13 bytes as read, 8 in the result, and a few in masks. A column also has its name.
_BYTES_A_CELL = 26
_BYTES_A_ROW = 40
_BYTES_A_COLUMN = 300
_NOT_WORTH_ASKING = 4_000_000

# The folder, limit, usage and droppable file cache of a control group, in versions 2 and 1.
_CGROUP_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


@contextmanager
def memory_guard() -> Iterator[None]:
    """Surround a reading, and the first import of pyarrow.

    Running out of memory, where the estimates below were too hopeful, becomes a plain message.
    """
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            # Arrow's own allocator reserves a gigabyte of addresses, which `ulimit -v` counts.
            os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    import pyarrow as pa

    try:
        yield
    except MemoryError:
        raise RankindepError(f"There is not enough memory to read the input. {_WAY_OUT}") from None
    pa.default_memory_pool().release_unused()


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table that is past a limit or would not fit in memory."""
    for size, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise RankindepError(
                f"The input has {size:,} {unit}, and the limit is {limit:,}. "
                "Cut it down to the rows and columns you need."
            )
    needed = rows * columns * _BYTES_A_CELL + rows * _BYTES_A_ROW + columns * _BYTES_A_COLUMN
    check_memory(needed, f"a table of {count(rows, 'row')} by {count(columns, 'column')}")


def check_bytes(size: int, *, copies: float = 1) -> None:
    """Refuse `size` bytes of content, of which `copies` times as much is yet to be allocated."""
    if size > MAX_BYTES:
        raise RankindepError(
            f"The input holds more than {size_text(MAX_BYTES)} uncompressed, which is the limit. "
            "Cut it down to the rows and columns you need."
        )
    check_memory(int(size * copies), "the input")


def check_memory(needed: int, what: str) -> None:
    if needed > _NOT_WORTH_ASKING and needed > (available := available_memory()):
        raise RankindepError(
            f"Reading {what} needs at least {size_text(needed)} more memory, and "
            f"{size_text(available)} is available. {_WAY_OUT}"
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
        room.extend(cgroup_room(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")))
    return int(min(room))


def cgroup_room(membership: Path, root: Path) -> Iterator[int]:
    """Yield the bytes left under the cap of this process's control group and of each above it."""
    try:
        entries = [line.split(":", 2) for line in membership.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, path in entries:
        group = Path(path.lstrip("/"))
        for controller, limit, usage, cache in _CGROUP_FILES:
            if controller not in controllers.split(","):
                continue
            for level in (group, *group.parents):
                folder = root / controller / level
                try:
                    room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                    stats = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                except (OSError, ValueError):  # No such level, or its limit is "max".
                    continue
                yield room + int(stats.get(cache, 0))

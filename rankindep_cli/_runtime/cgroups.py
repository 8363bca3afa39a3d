"""The memory that Linux's control groups leave a container or a batch job, in versions 2 and 1."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

MEMBERSHIP = Path("/proc/self/cgroup")
ROOT = Path("/sys/fs/cgroup")


class _Cap(NamedTuple):
    """The files of one cap. In memory.stat, the counts that include subgroups have the `prefix`."""

    limit: str
    usage: str
    prefix: str = ""


_CAPS = (
    _Cap("memory.max", "memory.current"),
    _Cap("memory.high", "memory.current"),  # Above it a process lives, but slows almost to a stop.
    _Cap("memory.limit_in_bytes", "memory.usage_in_bytes", prefix="total_"),
)
# What counts as used, but is given back on demand. Shared memory and tmpfs are not among these.
_RECLAIMABLE = ("active_file", "inactive_file", "slab_reclaimable")


def memory_left() -> Iterator[int]:
    """Yield the bytes left under each cap."""
    for folder in _folders():
        for cap in _CAPS:
            with suppress(OSError, ValueError):  # There is no such file, or the cap is "max".
                yield _left_under(cap, folder)


def _left_under(cap: _Cap, folder: Path) -> int:
    allowed = int((folder / cap.limit).read_text())
    used = int((folder / cap.usage).read_text())
    lines = (folder / "memory.stat").read_text().splitlines()
    counts = dict(line.split() for line in lines)
    reclaimable = sum(int(counts.get(cap.prefix + name, 0)) for name in _RECLAIMABLE)
    return max(0, allowed - used + reclaimable)


def _folders() -> Iterator[Path]:
    """Yield the folder of this process's group and of each above it. Some may not exist."""
    try:
        lines = MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers:  # Version 2 has one tree for all of them.
            mount = ROOT
        elif "memory" in controllers.split(","):
            mount = ROOT / "memory"
        else:
            continue
        group = Path(path.lstrip("/"))
        for level in (group, *group.parents):
            yield mount / level

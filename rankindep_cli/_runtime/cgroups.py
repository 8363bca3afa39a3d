"""The caps that Linux's control groups put on a container or a batch job, in versions 2 and 1."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIP = Path("/proc/self/cgroup")
ROOT = Path("/sys/fs/cgroup")

# A cap's file, the usage's file, and the prefix in memory.stat of counts that include subgroups.
# Above memory.high a process is not killed, but is slowed almost to a stop.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
# What counts as used, but is given back on demand. Shared memory and tmpfs are not among these.
_RECLAIMABLE = ("active_file", "inactive_file", "slab_reclaimable")
_QUOTA_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))


def memory_left() -> Iterator[int]:
    """Yield the bytes left under each cap."""
    for folder in _folders("memory"):
        for cap, usage, prefix in _MEMORY_FILES:
            with suppress(OSError, ValueError):  # No such file, or the cap is "max".
                allowed, used = _numbers(folder, cap, usage)
                counts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                used -= sum(int(counts.get(prefix + name, 0)) for name in _RECLAIMABLE)
                yield max(0, allowed - used)


def core_quotas() -> Iterator[float]:
    """Yield each quota of processor time, as a number of cores."""
    for folder in _folders("cpu"):
        for names in _QUOTA_FILES:
            with suppress(OSError, ValueError):
                quota, period = _numbers(folder, *names)
                if quota > 0:
                    yield quota / period


def _folders(controller: str) -> Iterator[Path]:
    """Yield the folder of this process's group and of each above it. Some may not exist."""
    try:
        entries = [line.split(":", 2) for line in MEMBERSHIP.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, path in entries:
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            mount = ROOT / controller if controllers else ROOT
            yield from (mount / level for level in (group, *group.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    return [int(word) for name in names for word in (folder / name).read_text().split()]

"""Who may read a file that takes the place of another."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

_ACCESS_LIST = "system.posix_acl_access"
_UNCHANGED = -1  # To `fchown`, for the owner or the group.


def copy_permissions(earlier: Path, descriptor: int) -> None:
    """Give an open file the owner, group and rights of `earlier`, as far as this user may."""
    if sys.platform == "win32":  # There a file takes its folder's access list.
        return
    wanted = earlier.stat()
    with suppress(OSError):
        os.fchown(descriptor, _UNCHANGED, wanted.st_gid)
    with suppress(OSError):
        os.fchown(descriptor, wanted.st_uid, _UNCHANGED)
    if sys.platform == "linux":
        with suppress(OSError):
            os.removexattr(descriptor, _ACCESS_LIST)  # It came from the folder's default.
        with suppress(OSError):
            os.setxattr(descriptor, _ACCESS_LIST, os.getxattr(earlier, _ACCESS_LIST))

    mode = wanted.st_mode & (stat.S_IRWXU | stat.S_IRWXG | stat.S_IRWXO)
    if os.fstat(descriptor).st_gid != wanted.st_gid:
        # The group could not be kept, and another one gets only what everyone had.
        everyones_rights = mode & stat.S_IRWXO
        mode = (mode & ~stat.S_IRWXG) | (everyones_rights << 3)
    with suppress(OSError):
        os.fchmod(descriptor, mode)


def share_in(folder: Path, descriptor: int) -> None:
    """If several users can write the folder, let them all read the file, whatever the umask."""
    if sys.platform == "win32":
        return
    if folder.stat().st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        with suppress(OSError):
            os.fchmod(descriptor, os.fstat(descriptor).st_mode | stat.S_IRGRP | stat.S_IROTH)

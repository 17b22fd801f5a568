"""Makes sure that no other user can have written what is loaded from the cache."""

import os
import stat
from pathlib import Path

from .errors import BuildError

VARIABLE = "PSEUDOVERLET_CACHE"
WRITABLE_BY_OTHERS = stat.S_IWGRP | stat.S_IWOTH


def refusal(path: Path, fault: str, remedy: str) -> BuildError:
    return BuildError(
        f"the cache of kernels is not private: {path} {fault}. "
        f"{remedy}, or set {VARIABLE} to a folder that only you can write to."
    )


def check_own(path: Path) -> None:
    """Refuses a file or folder that is a link, belongs to another user, or can be written by one."""
    status = path.lstat()
    if stat.S_ISLNK(status.st_mode):
        raise refusal(path, "is a symbolic link", "Delete it")
    if status.st_uid != os.geteuid():
        raise refusal(path, "belongs to another user", "Delete it")
    if status.st_mode & WRITABLE_BY_OTHERS:
        raise refusal(path, "can be written by other users", "Delete it")


def is_personal_group(group: int) -> bool:
    """Many systems give each user a group of the same name, and let it write to all that the user makes."""
    import grp
    import pwd

    try:
        user = pwd.getpwuid(os.geteuid())
        found = grp.getgrgid(group)
    except KeyError:
        return False
    return group == user.pw_gid and found.gr_name == user.pw_name and set(found.gr_mem) <= {user.pw_name}


def check_above(folder: Path) -> None:
    """Refuses a folder that another user could swap for their own. Its path must have no links."""
    home = Path(os.path.realpath(os.path.expanduser("~")))
    # In a container, what belongs to root may seem to be another user's.
    trusted = {0, os.geteuid(), os.stat("/").st_uid}
    for parent in folder.parents:
        # Whoever can write to a home can already run code as its user.
        if parent == home:
            return
        status = parent.stat()
        if status.st_uid not in trusted:
            raise refusal(parent, "belongs to another user", "Move the cache")
        is_open_to_group = status.st_mode & stat.S_IWGRP and not is_personal_group(status.st_gid)
        if (status.st_mode & stat.S_IWOTH or is_open_to_group) and not status.st_mode & stat.S_ISVTX:
            raise refusal(parent, "can be written by other users", "Change that with `chmod go-w`")


def make_private(folder: Path) -> None:
    """Makes a folder and its missing parents for this user alone, and refuses one that is not this user's."""
    if not folder.parent.exists():
        make_private(folder.parent)
    if not os.path.lexists(folder):
        folder.mkdir(mode=0o700, exist_ok=True)
    check_own(folder)

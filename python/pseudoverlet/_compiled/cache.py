"""The folder where built kernels are kept.

    libraries/KERNEL-TOOLCHAIN-CONTENTS.so   named by three digests; it appears whole, and never changes
    runtimes/DIGEST/                         cargo's work for one version of pvl and of Rust
    lock                                     held by whoever builds or deletes; loading needs no lock
"""

import hashlib
import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .privacy import VARIABLE, check_above, check_own, make_private

MOST_LIBRARY_BYTES = 256 * 2**20
MOST_RUNTIMES = 3

DIGEST = "[0-9a-f]{32}"


def digest(parts: Iterable[bytes | str]) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        data = part.encode() if isinstance(part, str) else part
        hasher.update(len(data).to_bytes(8, "little"))
        hasher.update(data)
    return hasher.hexdigest()[:32]


def location() -> Path:
    chosen = os.environ.get(VARIABLE)
    if not chosen:
        caches = os.environ.get("XDG_CACHE_HOME", "")
        chosen = os.path.join(caches if os.path.isabs(caches) else "~/.cache", "pseudoverlet")
    return Path(os.path.realpath(os.path.expanduser(chosen)))


def newest_first(folder: Path, pattern: str) -> list[Path]:
    """What the folder has under such a name, by last use."""
    used = {}
    for name in filter(re.compile(pattern).fullmatch, os.listdir(folder)):
        with suppress(FileNotFoundError):
            used[folder / name] = (folder / name).lstat().st_mtime_ns
    return sorted(used, key=used.__getitem__, reverse=True)


def mark_as_used(path: Path) -> None:
    # The cache may be read-only here, as on the nodes of some clusters.
    with suppress(OSError):
        os.utime(path)


class Cache:
    """A cache whose folders exist and have just been found private."""

    def __init__(self, root: Path) -> None:
        self.libraries = root / "libraries"
        self.runtimes = root / "runtimes"
        self.lock = root / "lock"
        make_private(root)
        check_above(root)
        make_private(self.libraries)
        make_private(self.runtimes)

    def find(self, kernel: str, toolchain: str | None) -> Path | None:
        """An undamaged library of this kernel. Without a toolchain, that of any will do."""
        for path in newest_first(self.libraries, rf"{kernel}-{toolchain or DIGEST}-{DIGEST}\.so"):
            with suppress(FileNotFoundError):
                check_own(path)
                if path.stem.endswith(digest([path.read_bytes()])):
                    mark_as_used(path)
                    return path
        return None

    def store(self, kernel: str, toolchain: str, contents: bytes) -> Path:
        """Needs the lock."""
        path = self.libraries / f"{kernel}-{toolchain}-{digest([contents])}.so"
        staged = self.libraries / "staged"
        staged.unlink(missing_ok=True)
        with open(os.open(staged, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o700), "wb") as file:
            file.write(contents)
        staged.replace(path)
        total = 0
        for other in newest_first(self.libraries, rf"{DIGEST}-{DIGEST}-{DIGEST}\.so"):
            total += other.lstat().st_size
            if total > MOST_LIBRARY_BYTES and other != path:
                other.unlink()
        return path

    def runtime(self, key: str) -> Path:
        """The folder for cargo's work. Needs the lock."""
        folder = self.runtimes / key
        make_private(folder)
        mark_as_used(folder)
        others = [other for other in newest_first(self.runtimes, DIGEST) if other != folder]
        for other in others[MOST_RUNTIMES - 1 :]:
            shutil.rmtree(other, ignore_errors=True)
        return folder

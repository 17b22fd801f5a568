"""Gets the library of a source: from this process, from the cache, or from cargo."""

import functools
import os
import platform
import sys
from contextlib import suppress

from .cache import Cache, digest, location
from .cargo import CRATE_PREFIX, RECIPE, Build
from .errors import BuildError
from .library import Library
from .lock import locked
from .privacy import VARIABLE
from .progress import Progress
from .sources import own_sources
from .toolchain import find_toolchain

_loaded: dict[str, Library] = {}


@functools.cache
def runtime_key() -> str:
    """All that affects a build, but for the kernel and the toolchain. Unlike machines may share a home."""
    c_library = ""
    with suppress(ValueError, OSError):
        c_library = os.confstr("CS_GNU_LIBC_VERSION") or ""
    return digest([own_sources().digest, *RECIPE, sys.platform, platform.machine(), c_library])


@functools.cache
def toolchain_key() -> str | None:
    """None on a machine that cannot build."""
    try:
        return digest([find_toolchain().version])
    except BuildError:
        return None


def library_of(source: str, title: str) -> Library:
    if os.name != "posix":
        raise BuildError("custom kernels need Linux or macOS; on Windows, use WSL")
    key = digest([runtime_key(), source])
    if key not in _loaded:
        root = location()
        try:
            cache = Cache(root)
            library = cached(cache, key, toolchain_key()) or built(cache, key, source, title)
        except OSError as error:
            advice = f"Set {VARIABLE} to a folder of yours, on a disk that has room and allows programs and locks."
            raise BuildError(f"cannot use the cache of kernels in {root}: {error}. {advice}") from None
        _loaded.setdefault(key, library)
    return _loaded[key]


def cached(cache: Cache, key: str, toolchain: str | None) -> Library | None:
    path = cache.find(key, toolchain)
    try:
        return Library(path, CRATE_PREFIX + key) if path else None
    except OSError:
        # Another process may just have made room.
        if path and path.exists():
            raise
        return None


def built(cache: Cache, key: str, source: str, title: str) -> Library:
    # Rust may have been installed or updated since this process last looked.
    toolchain = find_toolchain()
    version = digest([toolchain.version])
    progress = Progress(title)
    outcome = "stopped"
    try:
        with locked(cache.lock, lambda: progress.show("waiting for another build")) as lock:
            library = cached(cache, key, version)
            if library is None:
                folder = cache.runtime(digest([runtime_key(), version]))
                build = Build(folder, own_sources(), toolchain, CRATE_PREFIX + key, lock, progress)
                library = Library(cache.store(key, version, build.run(source)), build.crate)
        outcome = "ready"
        return library
    finally:
        progress.finish(outcome)

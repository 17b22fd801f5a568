"""A lock among processes and threads. The system releases it when its holders end, however they do."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

SECONDS_BETWEEN_TRIES = 0.05

_descriptors: set[int] = set()


def _close_inherited() -> None:
    """A forked child would otherwise keep the lock of a parent that is killed."""
    while _descriptors:
        os.close(_descriptors.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_inherited)


@contextmanager
def locked(path: Path, while_waiting: Callable[[], None]) -> Iterator[int]:
    """Holds the lock of `path`, and gives its file descriptor. A program that inherits that holds the lock too."""
    import fcntl

    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    _descriptors.add(descriptor)
    try:
        while True:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                while_waiting()
                time.sleep(SECONDS_BETWEEN_TRIES)
        try:
            yield descriptor
        finally:
            fcntl.flock(descriptor, fcntl.LOCK_UN)
    finally:
        _descriptors.discard(descriptor)
        os.close(descriptor)

"""Lends what a search keeps to one call at a time, without a lock.

A call that finds nothing idle makes its own. So threads never wait for each other, a signal handler may search
too, and the child of a fork never sees what was in use.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

Kept = TypeVar("Kept")


class Loan(Generic[Kept]):
    """Takes one of the `idle` objects, or makes one, and puts it among them afterwards."""

    __slots__ = ("_idle", "_kept", "_make")

    def __init__(self, idle: list[Kept], make: Callable[[], Kept]) -> None:
        self._idle = idle
        self._make = make

    def __enter__(self) -> Kept:
        try:
            self._kept = self._idle.pop()
            return self._kept
        except IndexError:
            pass
        self._kept = self._make()
        return self._kept

    def __exit__(self, *_: object) -> None:
        self._idle.append(self._kept)

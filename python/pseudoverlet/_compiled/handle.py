"""A library's own search, which keeps the lists, and follows the settings of a Python `Search`."""

import ctypes
import os
import struct
import weakref
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .library import Library

if TYPE_CHECKING:
    from .._links import Links
    from .._search import Search

# The runtime works on fewer with one thread, so a pool would be woken for nothing.
FEWEST_PARTICLES_FOR_THREADS = 2048
# The instruction sets are the library's last constants, and this is the first of them.
FIRST_ISA = "SCALAR"
UNKNOWN = object()


class Statistics(NamedTuple):
    sorts: int
    list_builds: int
    lanes: int


def integer(value: int) -> bytes:
    return struct.pack("i", value)


def free(library: Library, address: int, owner: int) -> None:
    # A forked child may have a copy from the middle of another thread's call.
    if os.getpid() == owner:
        library.free(address)


class Handle:
    """One thread uses it at a time. A setting is `UNKNOWN` while it changes, since Ctrl-C may come in between."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self.address: int = library.new(0)
        # At exit, another thread may still be in a call.
        weakref.finalize(self, free, library, self.address, os.getpid()).atexit = False
        self.edges: object = None
        self.threads: object = 1
        self.isa: object = UNKNOWN
        self.links: object = None

    def set(self, setting: str, *arguments: bytes) -> None:
        self.library.search.call(self.address, f"search_set_{setting}", *arguments)

    def follow(self, search: "Search", links: "Links | None", count: int) -> None:
        """Brings the settings up to date, for a call on `count` particles."""
        edges = search._edges
        if edges is not self.edges:
            self.edges = UNKNOWN
            rows = np.zeros((3, 3)) if edges is None else np.asarray(edges, np.float64)
            self.set("triclinic_box", integer(len(rows)), rows.reshape(len(rows) ** 2).tobytes())
            self.edges = edges
        threads = search.threads if count >= FEWEST_PARTICLES_FOR_THREADS else 1
        if threads != self.threads:
            self.threads = UNKNOWN
            self.set("threads", integer(min(threads, 2**31 - 1)))
            self.threads = threads
        isa = search.isa
        if isa != self.isa:
            self.isa = UNKNOWN
            constants = self.library.search.constants
            self.set("isa", integer(constants.index(isa.upper()) - constants.index(FIRST_ISA)))
            self.isa = isa
        if links is not self.links:
            self.links = UNKNOWN
            numbers = np.asarray([] if links is None else links.numbers, np.uint32)
            pairs = np.asarray([] if links is None else links.pairs, np.int64).reshape(numbers.size, 2)
            self.set("links", struct.pack("N", numbers.size), pairs.tobytes(), numbers.tobytes())
            self.links = links

    def statistics(self) -> Statistics:
        counters = (ctypes.c_uint64 * len(Statistics._fields))()
        status = self.library.statistics(self.address, counters)
        if status != 0:
            raise self.library.failure(status)
        return Statistics(*counters)

"""A built kernel, which runs on named arrays."""

import functools
import operator
from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .._arrays import Array
from .columns import Loan
from .handle import Handle, Statistics
from .library import Interface, Library
from .outputs import OutputsRecord, Request
from .parameters import ParametersRecord
from .particles import ParticlesRecord

if TYPE_CHECKING:
    from .._links import Links
    from .._search import Search

NOTHING: Mapping[str, Any] = MappingProxyType({})


class Entry:
    def __init__(self, library: Library, name: str) -> None:
        self.name = name
        self.library = library
        self.new_handle = functools.partial(Handle, library)
        self.interface = Interface(library, f"kernel_{name}")
        targets, sources, parameters, outputs = self.interface.arguments[f"{name}_between"]
        self.targets = ParticlesRecord(targets)
        self.sources = ParticlesRecord(sources)
        self.parameters = ParametersRecord(parameters)
        self.outputs = OutputsRecord(outputs)

    def run(
        self,
        search: "Search",
        particles: Mapping[str, object],
        *,
        parameters: Mapping[str, object] = NOTHING,
        sources: Mapping[str, object] | None = None,
        links: "Links | None" = None,
        active: object = None,
        ghosts: int = 0,
        outputs: Collection[str] | None = None,
        bins: int | None = None,
        out: Mapping[str, Array] | None = None,
    ) -> dict[str, Array]:
        """Runs the kernel, and returns the `outputs` that are named, or all.

        The last `ghosts` particles have no outputs. Those that are not `active` get zeros, or keep what they have in
        an array of `out`. Each histogram has this many `bins`. A vector or a matrix is one axis of an array.
        """
        loan = Loan()
        ghosts = operator.index(ghosts)
        targets, count = self.targets.pack(particles, loan, active, ghosts)
        request = Request(count - ghosts, active is not None, outputs, bins, out or NOTHING)
        if sources is None:
            if self.name not in self.interface.operations:
                raise TypeError("the kernel's `i` and `j` have different types, so it needs two sets of particles")
            operation = self.name
            sets = [targets]
        else:
            if links is not None:
                raise ValueError("links join the particles of one set, so two sets can have none")
            packed_sources, source_count = self.sources.pack(sources, loan)
            operation = f"{self.name}_between"
            sets = [targets, packed_sources]
            count = max(count, source_count)
        packed_parameters = self.parameters.pack(parameters, loan)
        packed_outputs, results = self.outputs.pack(request, loan)
        with search._borrow(self.library, self.new_handle) as handle:
            handle.follow(search, links, count)
            self.interface.call(handle.address, operation, *sets, packed_parameters, packed_outputs)
        return results

    def statistics(self, search: "Search") -> Statistics:
        """What `search` has done for the kernels of this library."""
        with search._borrow(self.library, self.new_handle) as handle:
            return handle.statistics()

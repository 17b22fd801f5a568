"""Refuses a list that cannot fit in memory. Rust would end the process, or the system would."""

import contextlib
import math
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._arrays import Array

# The list by particle, and the indices.
_BYTES_PER_PAIR = 32
_FURTHER_BYTES = {"S": 12, "d": 8, "D": 24, "P": 16}
# An estimate takes the first of these shares of the points that has enough pairs.
_SAMPLED_SHARES = 1 / 4096, 1 / 64
_FEWEST_SAMPLED_POINTS = 16
_ENOUGH_SAMPLED_PAIRS = 1000
_MOST_SAMPLED_SYSTEMS = 64


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return math.inf


_MEMORY = _physical_memory()


class System(NamedTuple):
    """The sources are the targets again if there is one set."""

    targets: Array
    sources: Array
    edges: Array | None

    def possible_pairs(self, cutoff: float) -> float:
        pairs = float(len(self.targets) * len(self.sources))
        if self.edges is not None:
            for edge in self.edges.tolist():
                pairs *= 1 + 2 * cutoff / (math.hypot(*edge) or math.inf)
        return pairs

    def estimated_pairs(self, cutoff: float) -> float:
        if not len(self.targets) or not len(self.sources):
            return 0
        random = np.random.default_rng(0)
        caller = _native.Search(), _native.Settings(self.edges, 1, _native.ISAS[-1])
        for share in _SAMPLED_SHARES:
            first, second = (
                points[random.integers(len(points), size=max(int(len(points) * share), _FEWEST_SAMPLED_POINTS))]
                for points in (self.targets, self.sources)
            )
            (counts,) = _native.pair_counts(caller, (first, second), None, np.array([0, cutoff]), False)
            if counts[0] >= _ENOUGH_SAMPLED_PAIRS:
                break
        return int(counts[0]) * len(self.targets) * len(self.sources) / (len(first) * len(second))


def check_list(systems: Sequence[System], request: dict[str, Any], quantities: str) -> None:
    """Counts the pairs of a sample, if the whole might not fit."""
    cutoff = request["cutoff"]
    if request["radii"]:
        radii, other_radii = request["radii"]
        cutoff = sum(float(side.min()) for side in (radii, radii if other_radii is None else other_radii) if len(side))
    if not _MEMORY < sum([system.possible_pairs(cutoff) for system in systems]) * _BYTES_PER_PAIR < math.inf:
        return
    sampled = systems[:: math.ceil(len(systems) / _MOST_SAMPLED_SYSTEMS)]
    # If the input is bad the list refuses it too, and names the right particle.
    with contextlib.suppress(ValueError):
        pairs = sum(system.estimated_pairs(cutoff) for system in sampled)
        # Scaled by points, one large system in the sample does not stand for many.
        pairs *= sum(len(system.targets) for system in systems) / (sum(len(system.targets) for system in sampled) or 1)
        check_pairs(pairs if request["full"] else pairs / 2, quantities)


def check_pairs(pairs: float, quantities: str) -> None:
    """Refuses this many pairs, if they cannot fit."""
    size = pairs * (_BYTES_PER_PAIR + sum(_FURTHER_BYTES.get(letter, 0) for letter in set(quantities)))
    if size > _MEMORY:
        raise MemoryError(
            f"the list would have about {pairs:.2g} pairs and take {size / 1e9:.3g} GB, and this machine has "
            f"{_MEMORY / 1e9:.3g} GB; check the units, or use pair_counts or a kernel, which store no pairs"
        )

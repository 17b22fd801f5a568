"""The struct of a set of particles."""

from collections.abc import Mapping

import numpy as np

from .._arrays import Array
from .._particles import field
from .columns import Loan, numbers, rows
from .members import Description, layout_of, members_of

# `count`, `ghost_count`, `active_count` and `active` come before the fields.
ROLES = 4
INDEX = np.dtype(np.int32)
MOST_PARTICLES = 2**31 - 1


def active_indices(active: object, owned: int) -> Array:
    """From indices, or from a mask."""
    if np.asarray(active).dtype == bool:
        mask = numbers(active, np.dtype(bool), "active")
        if mask.shape != (owned,):
            raise ValueError(f"as a mask, active must have the shape ({owned},), but has {mask.shape}")
        active = np.flatnonzero(mask)
    indices = numbers(active, INDEX, "active")
    if indices.ndim != 1:
        raise ValueError(f"active must be a list of indices or a mask, but has the shape {indices.shape}")
    return np.require(indices, requirements=["C", "A"])


class ParticlesRecord:
    def __init__(self, argument: Description) -> None:
        members = members_of(argument)
        self.layout = layout_of(members)
        self.fields = members[ROLES:]

    def pack(
        self, particles: Mapping[str, object], loan: Loan, active: object = None, ghosts: int = 0
    ) -> tuple[bytes, int]:
        """The struct, and the number of particles."""
        count = -1
        fields = []
        for member in self.fields:
            array = rows(field(particles, member.name), member)
            if count < 0:
                count = len(array)
            fields += loan.fields(array, member, count)
        if count > MOST_PARTICLES:
            raise ValueError(f"there are {count} particles, and the most is {MOST_PARTICLES}")
        if not 0 <= ghosts <= count:
            raise ValueError(f"ghosts is {ghosts}, but must be from 0 to the number of particles, {count}")
        if active is None:
            return self.layout.pack(count, ghosts, 0, 0, *fields), count
        indices = active_indices(active, count - ghosts)
        return self.layout.pack(count, ghosts, len(indices), loan.pointer(indices, len(indices)), *fields), count

"""Many small systems in one call."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _capacity, _listing, _native
from ._arrays import Array
from ._box import OPEN, Periodic, box_of
from ._particles import Particles, is_atoms, positions_of
from ._search import Search


def neighbours_batch(
    systems: Sequence[Particles] | Array,
    boxes: Sequence[ArrayLike | None] | Array | None,
    cutoff: ArrayLike,
    *,
    full: bool = True,
    quantities: str = "ij",
    periodic: Periodic | Sequence[Periodic] = None,
    threads: int | None = None,
    isa: str | None = None,
) -> tuple[Array, ...]:
    """Lists the pairs of many systems in one call, as `Search.neighbours` does. Indices count through all systems.

    Args:
        systems: The positions of each, or ASE Atoms.
        boxes: The box of each. None leaves all open, and Atoms in their own.
        cutoff: A number, or a radius for each point of all systems.
        periodic: Which axes repeat in every box, or a row of such flags for each.
    """
    systems = _listed(systems, "systems")
    boxes = [None] * len(systems) if boxes is None else _listed(boxes, "boxes", len(systems))
    flags: list[Any] = [periodic] * len(systems)
    if isinstance(periodic, list | tuple | np.ndarray) and any(np.ndim(row) for row in np.atleast_1d(periodic)):
        flags = _listed(periodic, "periodic", len(systems))
    if periodic is not None and all(box is None for box in boxes) and systems:
        box_of(None, np.any(flags).item())

    positions: list[Array] = []
    edges: list[Array | None] = []
    for index, (system, given, axes) in enumerate(zip(systems, boxes, flags, strict=True)):
        try:
            box = OPEN if given is None else box_of(given, axes)
            points = _arrays.points(positions_of(system), "points", positions[0].shape[1] if positions else None)
            if positions and points.shape[1] != positions[0].shape[1]:
                raise ValueError(f"the points have {points.shape[1]} coordinates, unlike those of system 0")
            edges.append((box.for_atoms(system) if is_atoms(system) else box.for_points(points.shape[1])).edges)
        except (TypeError, ValueError) as error:
            raise type(error)(f"in system {index}, {error}") from None
        positions.append(points)

    request = _listing.request_for(cutoff, (sum(map(len, positions)), None), full, quantities)
    _capacity.check_list(list(map(_capacity.System, positions, positions, edges)), request, quantities)
    columns = Search(threads=threads, isa=isa)._call(_native.neighbours_batch, positions, edges, request)
    return _listing.chosen(columns, quantities, positions[0].shape[1] if positions else 3)


def _listed(values: Any, name: str, count: int | None = None) -> list[Any]:
    try:
        listed = list(values)
    except TypeError:
        raise TypeError(f"{name} must have an entry for each system, not be a {type(values).__name__}") from None
    if count not in (None, len(listed)):
        raise ValueError(f"{name} has {len(listed)} entries for {count} systems")
    return listed

"""The ways to give a box."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from . import _arrays
from ._arrays import Array
from ._particles import Atoms

Periodic: TypeAlias = bool | Sequence[bool] | Array | None


class Box(NamedTuple):
    """A box whose shape is sound. The compiled code checks that its edges are independent."""

    rows: Array | None = None
    periodic: tuple[bool, ...] = ()
    # The rows, with zeros for the axes that do not repeat. None if none does.
    edges: Array | None = None
    # One length is a cube for points in space, and a square for points in a plane.
    plane: "Box | None" = None

    def for_points(self, dimensions: int) -> "Box":
        """The box for points that have this many coordinates."""
        if self.rows is None or len(self.rows) == dimensions:
            return self
        if self.plane is None:
            raise ValueError(f"the points have {dimensions} coordinates, and the box has {len(self.rows)} dimensions")
        return self.plane

    def changed_to(self, new: "Box") -> "Box":
        """The `new` box. If this one serves points in a plane too, so does that, unless it has left the plane."""
        if self.plane is None or new.rows is None or len(new.rows) != 3 or new.rows[:2, 2].any():
            return new
        return new._replace(plane=_of_rows(new.rows[:2, :2].copy(), new.periodic[:2]))

    def for_atoms(self, atoms: Atoms) -> "Box":
        """The Atoms's own box, which any other must agree with."""
        own = box_of(atoms.cell.array, atoms.pbc)
        if self.rows is not None and not np.array_equal(self.edges, own.edges):  # type: ignore[arg-type]
            raise ValueError("an Atoms brings its own box, and another was given; give none, or pass atoms.positions")
        return own


OPEN = Box()


def box_of(box: object, periodic: Periodic) -> Box:
    """Reads None, one length, a length for each axis, or a row for each edge."""
    flags = _flags(periodic)
    if box is None:
        if periodic is not None and np.any(flags):
            raise ValueError("periodic axes need a box")
        return OPEN
    given = np.array(_arrays.floats(box, "box"), np.float64)
    if given.shape not in ((), (2,), (3,), (2, 2), (3, 3)):
        raise ValueError(f"box has the shape {given.shape}; give one length, one for each axis, or the edges as rows")
    if given.ndim == 2:
        return _of_rows(given, flags)
    if given.min() < 0:
        raise ValueError(f"box is {given.tolist()}; a length cannot be negative")
    if given.ndim == 1:
        return _of_rows(np.diag(given), flags)
    if isinstance(flags, bool):
        return _of_rows(np.diag([given] * 3), flags)._replace(plane=_of_rows(np.diag([given] * 2), flags))
    return _of_rows(np.diag([given] * len(flags)), flags)


def _flags(periodic: Periodic) -> bool | tuple[bool, ...]:
    if periodic is None or isinstance(periodic, bool):
        return periodic is not False
    flags = np.asarray(periodic)
    if flags.dtype != np.bool_:
        if flags.dtype.kind not in "iu":
            raise TypeError(f"periodic must be True, False or one of those for each axis, not {periodic!r}")
        flags = _arrays.integers(flags, "periodic", most=1).astype(np.bool_)
    if flags.shape not in ((), (2,), (3,)):
        raise ValueError(f"periodic has the shape {flags.shape}; give one flag, or one for each axis")
    return tuple(flags.tolist()) if flags.ndim else bool(flags)


def _of_rows(rows: Array, flags: bool | tuple[bool, ...]) -> Box:
    periodic = (flags,) * len(rows) if isinstance(flags, bool) else flags
    if len(periodic) != len(rows):
        raise ValueError(f"periodic has {len(periodic)} flags, and the box has {len(rows)} dimensions")
    for axis, edge in enumerate(rows.tolist()):
        if periodic[axis] and not any(edge):
            raise ValueError(f"the box is periodic along axis {axis}, where its length is zero")
    _arrays.frozen(rows)
    if all(periodic):
        return Box(rows, periodic, rows)
    edges = _arrays.frozen(np.where(np.array(periodic)[:, None], rows, 0.0)) if any(periodic) else None
    return Box(rows, periodic, edges)

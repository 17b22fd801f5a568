"""Frictional contact, and what its pairs remember."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .. import _arrays, _native
from .._arrays import Array, Precision
from .._particles import Fields
from .._search import Search
from .kernel import Reader, ReadyMade


class PairMemory:
    """The tangential spring of each contact, which `FrictionalHertz` carries from step to step.

    A new one is empty. For a restart, give it the `rows()` of an old one.
    """

    def __init__(self, pairs: ArrayLike = (), values: ArrayLike = ()) -> None:
        pairs = _arrays.integers(pairs, "pairs", (None, 2))
        self._is_single = False
        self._compiled = _native.springs(False, pairs, _arrays.finite(values, "values", (len(pairs), 3)))

    def rows(self) -> tuple[Array, Array]:
        """The ids of each pair as (M, 2), and its spring as (M, 3)."""
        pairs, values = _native.spring_rows(self._compiled)
        return pairs.reshape(-1, 2), values.reshape(-1, 3)

    def _in_precision(self, is_single: bool) -> _native.Memory:
        if is_single != self._is_single:
            self._compiled = _native.springs(is_single, *self.rows())
            self._is_single = is_single
        return self._compiled

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.rows()


@dataclass(frozen=True, eq=False)
class ContactForces:
    """The force and the torque on each grain, as (N, 3)."""

    forces: Array
    torques: Array


@dataclass(frozen=True, eq=False)
class FrictionalHertz(ReadyMade):
    """Spheres with friction, as LAMMPS's `gran/hertz/history` has them.

    `stiffness` and `damping` are each (normal, tangential). It reads the fields `velocity`, `spin`, `radius` and
    `mass`. Contacts are known by the field `id`, or else by the index. Each run takes `memory=`, a `PairMemory` that
    it updates, and `time_step=`, the time since the last run.
    """

    stiffness: Sequence[float]
    damping: Sequence[float]
    friction: float

    def _check(self) -> None:
        for name in "stiffness", "damping":
            self._replace(name, tuple(_arrays.floats(getattr(self, name), name, (2,)).tolist()))

    def _make(self, is_single: bool) -> _native.Kernel:
        return _native.frictional_hertz(is_single, self.stiffness, self.damping, self.friction)

    def _run(
        self,
        search: Search,
        fields: Fields,
        *,
        memory: PairMemory | None = None,
        time_step: float | None = None,
        precision: Precision = "f64",
        **unknown: object,
    ) -> ContactForces:
        self._refuse(unknown)
        if not isinstance(memory, PairMemory):
            raise TypeError(f"FrictionalHertz needs memory=, a PairMemory, not {type(memory).__name__}")
        time_step = _arrays.number(time_step, "time_step")
        _arrays.finite(time_step, "time_step", sign="zero or more")
        reader = Reader(search, fields, precision)
        if reader.dimensions != 3:
            raise ValueError("FrictionalHertz needs positions in three dimensions")
        columns = [
            reader.vectors("velocity"),
            reader.vectors("spin"),
            reader.reals("radius", "zero or more"),
            reader.reals("mass", "positive"),
            reader.labels("id", _arrays.LARGEST_INTEGER),
        ]
        results = self._call(reader, columns, numbers=[time_step], memory=memory._in_precision(reader.is_single))
        forces, torques = map(reader.shaped, results)
        return ContactForces(reader.check("force", forces), torques)

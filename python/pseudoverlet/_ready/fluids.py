"""Dissipative particle dynamics, and smoothed particle hydrodynamics."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _arrays, _native
from .._arrays import Array, Precision
from .._particles import Fields
from .._search import Search
from .kernel import Reader, ReadyMade


@dataclass(frozen=True, eq=False)
class DpdForces:
    """The force on each bead, and the total energy of the conservative part."""

    forces: Array
    energy: float


@dataclass(frozen=True, eq=False)
class Dpd(ReadyMade):
    """F = (a w − γ w² (e·v) + √(2γkT/Δt) w θ) e, with w = 1 − r/R, for the `repulsion` a and the `friction` γ.

    It reads the field `velocity`. Each run takes `step=`: the noise θ is a hash of that and of the two beads' field
    `id`, or else their indices. In a box that is being sheared, `edge_velocities=` has a row for each edge.
    """

    repulsion: float
    friction: float
    temperature: float
    time_step: float
    cutoff: float

    def _make(self, is_single: bool) -> _native.Kernel:
        return _native.dpd(is_single, self)

    def _run(
        self,
        search: Search,
        fields: Fields,
        *,
        step: int | None = None,
        edge_velocities: ArrayLike | None = None,
        precision: Precision = "f64",
        **unknown: object,
    ) -> DpdForces:
        self._refuse(unknown)
        numbers: list[float] = [_arrays.whole(step, "step", 0, 2**32 - 1)]
        reader = Reader(search, fields, precision)
        if edge_velocities is not None:
            rows = _arrays.floats(edge_velocities, "edge_velocities", (reader.dimensions,) * 2)
            numbers += np.pad(_arrays.finite(rows, "edge_velocities"), (0, 3 - reader.dimensions)).ravel().tolist()
        forces, energy = self._call(reader, [reader.vectors("velocity"), reader.labels("id")], numbers=numbers)
        return DpdForces(reader.check("force", reader.shaped(forces)), float(energy[0]))


@dataclass(frozen=True, eq=False)
class SphRates:
    """The state of each particle of a gas, and how it changes."""

    acceleration: Array
    rot_v: Array
    """The curl of the velocity, as (N, 3). In a plane only its z is not zero."""
    rho: Array
    div_v: Array
    signal_speed: Array
    """The speed that limits the time step."""
    support_dt: Array
    entropy_dt: Array


@dataclass(frozen=True, eq=False)
class Sph(ReadyMade):
    """The density and force loops of Gadget-2's scheme, for an ideal gas with the pressure P = A ρ^Γ.

    It reads the fields `velocity`, `mass`, `entropy` (A) and `support`, which `Search.density` solves.
    """

    kernel: str = "cubic"
    adiabatic_index: float = 5 / 3

    def _check(self) -> None:
        if not isinstance(self.kernel, str):
            raise TypeError(f"kernel must be the name of a smoothing kernel, not {type(self.kernel).__name__}")
        if not 1 <= self.adiabatic_index < math.inf:
            raise ValueError(f"adiabatic_index is {self.adiabatic_index}; it must be finite, and one or more")

    def _make(self, is_single: bool) -> _native.Kernel:
        return _native.sph(is_single, self.kernel, self.adiabatic_index)

    def _run(self, search: Search, fields: Fields, *, precision: Precision = "f64", **unknown: object) -> SphRates:
        self._refuse(unknown)
        reader = Reader(search, fields, precision)
        columns = [
            reader.vectors("velocity"),
            reader.reals("mass", "positive"),
            reader.reals("support", "positive"),
            reader.reals("entropy", "zero or more"),
        ]
        acceleration, rot_v, *numbers = self._call(reader, columns)
        acceleration = reader.check("acceleration", acceleration.reshape(-1, reader.dimensions))
        return SphRates(acceleration, rot_v.reshape(-1, 3), *numbers)

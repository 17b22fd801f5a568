"""The forms that particles come in: a mapping of arrays, a structured array, bare positions or an ASE Atoms."""

import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from typing import TypeGuard


class Atoms(Protocol):
    """What is read of an `ase.Atoms`."""

    @property
    def arrays(self) -> dict[str, Any]: ...
    @property
    def cell(self) -> Any: ...
    @property
    def pbc(self) -> Any: ...


Points: TypeAlias = ArrayLike | Atoms
Fields: TypeAlias = Mapping[str, Any]
Particles: TypeAlias = Fields | Points


def is_atoms(value: object) -> "TypeGuard[Atoms]":
    """Whoever has an Atoms has imported ASE, so this need not."""
    module = sys.modules.get("ase.atoms")
    return module is not None and isinstance(value, module.Atoms)


class _FieldsOfAtoms(Fields):
    """An Atoms's own arrays, and what ASE has defaults for. Each is made only if a kernel reads it."""

    _GETTERS = {
        "position": "get_positions",
        "number": "get_atomic_numbers",
        "mass": "get_masses",
        "charge": "get_initial_charges",
        "velocity": "get_velocities",
        "tag": "get_tags",
    }

    def __init__(self, atoms: Atoms) -> None:
        self._atoms = atoms
        self._arrays = {**atoms.arrays, "position": atoms.arrays["positions"]}

    def __getitem__(self, name: str) -> Any:
        return self._arrays[name] if name in self._arrays else getattr(self._atoms, self._GETTERS[name])()

    def __contains__(self, name: object) -> bool:
        return name in self._GETTERS or name in self._arrays

    def __iter__(self) -> Iterator[str]:
        return iter(self._GETTERS | self._arrays)

    def __len__(self) -> int:
        return len(self._GETTERS | self._arrays)


def fields_of(particles: object) -> Fields:
    """The particles' arrays by name, unconverted."""
    if isinstance(particles, Mapping):
        return particles
    if is_atoms(particles):
        return _FieldsOfAtoms(particles)
    if isinstance(particles, np.ndarray) and particles.dtype.names is not None:
        return {name: particles[name] for name in particles.dtype.names}
    if isinstance(particles, list | tuple) or hasattr(particles, "__array__"):
        return {"position": particles}
    raise TypeError(
        "particles must be a dict of arrays, a structured array, an array of positions or an ASE Atoms, "
        f"not {type(particles).__name__}"
    )


def field(fields: Fields, name: str) -> Any:
    """One field, which must be there."""
    if name not in fields:
        present = ", ".join(map(repr, fields)) or "none"
        raise ValueError(f"the particles lack the field {name!r}; they have {present}")
    return fields[name]


def positions_of(particles: object) -> object:
    """The positions of particles in any form, unconverted."""
    if type(particles) is np.ndarray and particles.dtype.names is None:
        return particles
    has_fields = isinstance(particles, Mapping | np.ndarray) or is_atoms(particles)
    return field(fields_of(particles), "position") if has_fields else particles

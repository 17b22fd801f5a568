"""An ASE calculator for any potential. Only this module needs ASE."""

from collections import ChainMap
from collections.abc import Sequence
from typing import Any

import numpy as np
from ase import Atoms
from ase.calculators import calculator
from ase.data import atomic_numbers, chemical_symbols

from ._arrays import Array
from ._particles import fields_of
from ._results import Forces
from ._search import Runnable, Search

__all__ = ["Calculator"]

_VOIGT = [0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]


class Calculator(calculator.Calculator):
    """Gives ASE the energy, forces and stress of a potential, whose units must be eV and Å.

    The potential can read the fields `number`, `mass`, `charge`, `velocity` and `tag`, and any of `atoms.arrays`.

    Args:
        potential: A ready-made one, or a function with `@pair_potential`.
        species: Chemical symbols. Each atom's place among them becomes its field `kind`.
        threads: As for `Search`.
        parameters: What `Search.run` is to pass on, such as `links` and the potential's parameters. `set` changes them.
    """

    implemented_properties = ["energy", "free_energy", "energies", "forces", "stress"]

    def __init__(
        self,
        potential: Runnable[Forces],
        /,
        *,
        species: Sequence[str] | None = None,
        threads: int | None = None,
        **parameters: Any,
    ) -> None:
        if isinstance(potential, type) or not hasattr(potential, "_run"):
            raise TypeError(f"{potential!r} is not a potential; decorate a function with @pair_potential")
        self._potential = potential
        self._search = Search(threads=threads)
        self._kinds = None if species is None else _kinds_by_number(species)
        # ASE writes its own `parameters` to trajectories as JSON, which links cannot be.
        self._parameters = parameters
        super().__init__()  # type: ignore[no-untyped-call]

    def set(self, **parameters: Any) -> dict[str, Any]:
        """Changes some parameters, and drops the results."""
        self._parameters = {**self._parameters, **parameters}
        self.reset()  # type: ignore[no-untyped-call]
        return parameters

    def check_state(self, atoms: Atoms, tol: float = 1e-15) -> list[str]:
        """What has changed since the last results. A potential may read any array, so all of them count."""
        changes: list[str] = super().check_state(atoms, tol)  # type: ignore[no-untyped-call]
        if changes or self.atoms is None:
            return changes
        old, new = self.atoms.arrays, atoms.arrays
        return [name for name in old | new if self._has_changed(name, old.get(name), new.get(name))]

    def _has_changed(self, name: str, old: Any, new: Any) -> bool:
        # Integrators ask for the forces again after each kick, so momenta count only if they were read.
        return (name != "momenta" or self._reads_momenta) and not np.array_equal(old, new)

    def calculate(
        self,
        atoms: Atoms | None = None,
        properties: Sequence[str] = ("energy",),
        system_changes: Sequence[str] = calculator.all_changes,
    ) -> None:
        """Finds all properties at once. There is no stress without a cell that has a volume."""
        super().calculate(atoms, properties, system_changes)  # type: ignore[no-untyped-call]
        if self.atoms is None:
            raise ValueError("the calculator has no atoms")
        fields = _Watched({}, fields_of(self.atoms))  # type: ignore[arg-type]
        if self._kinds is not None:
            fields["kind"] = _kinds_of(self.atoms, self._kinds)
        result = self._potential._run(self._search._for(self.atoms, 3), fields, **self._parameters)
        self._reads_momenta = fields.has_given_momenta
        if not isinstance(result, Forces):
            raise TypeError(f"{self._potential!r} gives no energy, forces and virial; use @pair_potential")
        found = {name: getattr(result, name) for name in ("energy", "energies", "forces")}
        found["free_energy"] = result.energy
        if result.virial is not None and self.atoms.cell.volume > 0:
            found["stress"] = -0.5 * (result.virial + result.virial.T)[_VOIGT] / self.atoms.cell.volume
        # What `outputs=` leaves out is None.
        self.results = {name: np.asarray(value, np.float64)[()] for name, value in found.items() if value is not None}


class _Watched(ChainMap[str, Any]):
    """Fields that note whether the momenta were read."""

    has_given_momenta = False

    def __getitem__(self, name: str) -> Any:
        self.has_given_momenta |= name in ("velocity", "momenta")
        return super().__getitem__(name)


def _kinds_by_number(species: Sequence[str]) -> Array:
    if isinstance(species, str):
        raise TypeError(f"species must be a list of chemical symbols, not the string {species!r}")
    kinds = np.full(len(chemical_symbols), -1)
    for kind, symbol in enumerate(species):
        if symbol not in atomic_numbers:
            raise ValueError(f"species has {symbol!r}, which is no chemical symbol")
        if kinds[atomic_numbers[symbol]] >= 0:
            raise ValueError(f"species has {symbol!r} twice")
        kinds[atomic_numbers[symbol]] = kind
    return kinds


def _kinds_of(atoms: Atoms, kinds_by_number: Array) -> Array:
    kinds: Array = kinds_by_number[atoms.numbers]
    if (kinds < 0).any():
        atom = int(kinds.argmin())
        raise ValueError(f"atom {atom} is {atoms.symbols[atom]}, which is not among the species")
    return kinds

"""Potentials between neutral particles."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arrays, _native
from .._arrays import Array
from .kernel import Potential, Reader


@dataclass(frozen=True, eq=False)
class LennardJones(Potential):
    """U = 4ε ((σ/r)¹² − (σ/r)⁶) below the cut-off, truncated and not shifted.

    For a mixture, any parameter can be a symmetric (K, K) table. The particles then need the field `kind`, from
    0 to K − 1.
    """

    epsilon: ArrayLike
    sigma: ArrayLike
    cutoff: ArrayLike

    def _check(self) -> None:
        kinds = None
        for name in "epsilon", "sigma", "cutoff":
            table = _arrays.finite(getattr(self, name), name, sign="positive" if name == "sigma" else "zero or more")
            if table.ndim:
                kinds = kinds or max(len(table), 1)
                _arrays.floats(table, name, (kinds, kinds))
                if not np.allclose(table, table.T, rtol=1e-14, atol=0):
                    raise ValueError(f"the table of {name} is not symmetric")
            self._replace(name, _arrays.frozen(table.astype(np.float64)) if table.ndim else float(table))

    def _parameters(self) -> tuple[Any, Any, Any]:
        return self.epsilon, self.sigma, self.cutoff

    def _kinds(self) -> int | None:
        return next((len(table) for table in self._parameters() if not isinstance(table, float)), None)

    def _make(self, is_single: bool) -> _native.Kernel:
        kinds = self._kinds()
        if kinds is None:
            return _native.lennard_jones(is_single, *self._parameters())
        table = np.stack(np.broadcast_arrays(*self._parameters()), axis=-1)
        return _native.lennard_jones_mixture(is_single, kinds, table.reshape(-1, 3))

    def _columns(self, reader: Reader) -> list[Array]:
        kinds = self._kinds()
        return [] if kinds is None else [reader.integers("kind", kinds - 1)]


@dataclass(frozen=True, eq=False)
class Tabulated(Potential):
    """Cubic pieces through `energies` and `forces` (−dU/dr), at even steps from `shortest` to `cutoff` inclusive.

    The force is the exact derivative of that curve. Below `shortest`, the first piece is continued.
    """

    shortest: float
    cutoff: float
    energies: ArrayLike
    forces: ArrayLike

    def _check(self) -> None:
        energies = _arrays.finite(self.energies, "energies", (None,))
        forces = _arrays.finite(_arrays.floats(self.forces, "forces", energies.shape), "forces")
        self._replace("energies", _arrays.frozen(energies.copy()))
        self._replace("forces", _arrays.frozen(forces.copy()))

    def _make(self, is_single: bool) -> _native.Kernel:
        samples = np.stack([self.energies, self.forces], axis=1).astype(np.float64)
        return _native.tabulated(is_single, self.shortest, self.cutoff, samples)


@dataclass(frozen=True, eq=False)
class Hertz(Potential):
    """Elastic spheres, with the field `radius`: F = (4/3) E √R δ^(3/2), for the overlap δ and the reduced radius R.

    `modulus` is the effective one, E: Young's modulus over 2 (1 − ν²), for spheres of one material.
    """

    modulus: float

    def _make(self, is_single: bool) -> _native.Kernel:
        return _native.hertz(is_single, self.modulus)

    def _columns(self, reader: Reader) -> list[Array]:
        return [reader.reals("radius", "zero or more")]

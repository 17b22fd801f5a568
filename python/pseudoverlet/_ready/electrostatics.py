"""The short-range part of electrostatics, alone and in force fields. Self-energies are the caller's."""

from collections.abc import Sequence
from dataclasses import dataclass

from .. import _arrays, _native
from .._arrays import Array, Precision
from .._links import Links
from .._particles import Fields
from .._results import Forces
from .._search import Search
from .kernel import Potential, Reader


@dataclass(frozen=True, eq=False)
class ReactionField(Potential):
    """U = f qᵢqⱼ (1/r + k r² − c) for a medium beyond the cut-off, where c makes U zero.

    It reads the field `charge`. Particles with the same `molecule`, if they have that field, do not interact.
    A `permittivity` of None gives the plain Coulomb potential, truncated and not shifted.
    """

    coulomb_constant: float
    permittivity: float | None
    cutoff: float

    def _check(self) -> None:
        if self.permittivity is not None:
            self._replace("permittivity", _arrays.number(self.permittivity, "permittivity"))

    def _make(self, is_single: bool) -> _native.Kernel:
        return _native.reaction_field(is_single, self)

    def _columns(self, reader: Reader) -> list[Array]:
        return [reader.reals("charge"), reader.labels("molecule")]


@dataclass(frozen=True, eq=False)
class Ewald(Potential):
    """The real-space sum U = f qᵢqⱼ erfc(αr) / r, where α is `splitting`.

    It reads the field `charge`. Particles with the same `molecule`, if they have that field, do not interact.
    """

    coulomb_constant: float
    splitting: float
    cutoff: float

    def _make(self, is_single: bool) -> _native.Kernel:
        return _native.ewald(is_single, self)

    def _columns(self, reader: Reader) -> list[Array]:
        return [reader.reals("charge"), reader.labels("molecule")]


def _sites(reader: Reader) -> list[Array]:
    return [reader.reals("charge"), reader.reals("epsilon", "zero or more"), reader.reals("sigma", "zero or more")]


@dataclass(frozen=True, eq=False)
class LennardJonesEwald(Potential):
    """`Ewald` and Lennard-Jones in one pass, with σ = (σᵢ + σⱼ)/2 and ε = √(εᵢεⱼ) from `sigma` and `epsilon`."""

    coulomb_constant: float
    splitting: float
    cutoff: float

    def _make(self, is_single: bool) -> _native.Kernel:
        return _native.lennard_jones_ewald(is_single, self)

    def _columns(self, reader: Reader) -> list[Array]:
        return [*_sites(reader), reader.labels("molecule")]


@dataclass(frozen=True, eq=False)
class Biomolecular(Potential):
    """Lennard-Jones and electrostatics, scaled between atoms that `links=` put one, two and three bonds apart.

    It reads the fields `charge`, `epsilon` and `sigma`, with σ = (σᵢ + σⱼ)/2 and ε = √(εᵢεⱼ). The factors are those
    of LAMMPS's `special_bonds`. The smooth part of the `electrostatics` is never scaled, and its cut-off ends both.
    """

    electrostatics: ReactionField | Ewald
    lennard_jones_scaling: Sequence[float] = (0.0, 0.0, 0.0)
    coulomb_scaling: Sequence[float] = (0.0, 0.0, 0.0)

    def _check(self) -> None:
        if not isinstance(self.electrostatics, ReactionField | Ewald):
            raise TypeError(f"electrostatics must be a ReactionField or an Ewald, not {self.electrostatics!r}")
        for name in "lennard_jones_scaling", "coulomb_scaling":
            self._replace(name, tuple(_arrays.floats(getattr(self, name), name, (3,)).tolist()))

    def _make(self, is_single: bool) -> _native.Kernel:
        factors = self.lennard_jones_scaling, self.coulomb_scaling
        if isinstance(self.electrostatics, Ewald):
            return _native.biomolecular_ewald(is_single, self.electrostatics, factors)
        return _native.biomolecular(is_single, self.electrostatics, factors)

    def _columns(self, reader: Reader) -> list[Array]:
        return _sites(reader)

    def _run(
        self,
        search: Search,
        fields: Fields,
        *,
        links: object = None,
        precision: Precision = "f64",
        **unknown: object,
    ) -> Forces:
        self._refuse(unknown)
        if not isinstance(links, Links | None):
            raise TypeError(f"links must be Links, not {type(links).__name__}; see Links.from_bonds")
        return self._forces(Reader(search, fields, precision), links)

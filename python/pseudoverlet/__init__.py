"""SIMD neighbour searches for NumPy, with pair kernels written as Python functions.

Start with `Search`. The manual is docs/python.md in the pvl repository.
"""

from . import _native
from ._batch import neighbours_batch
from ._links import Links
from ._ready.electrostatics import Biomolecular, Ewald, LennardJonesEwald, ReactionField
from ._ready.fluids import Dpd, DpdForces, Sph, SphRates
from ._ready.grains import ContactForces, FrictionalHertz, PairMemory
from ._ready.potentials import Hertz, LennardJones, Tabulated
from ._results import Forces
from ._search import Search

__version__: str = _native.VERSION

ISAS: tuple[str, ...] = tuple(_native.ISAS)
"""The instruction sets that this CPU can run, narrowest first."""

__all__ = [
    "ISAS",
    "Biomolecular",
    "ContactForces",
    "Dpd",
    "DpdForces",
    "Ewald",
    "Forces",
    "FrictionalHertz",
    "Hertz",
    "LennardJones",
    "LennardJonesEwald",
    "Links",
    "PairMemory",
    "ReactionField",
    "Search",
    "Sph",
    "SphRates",
    "Tabulated",
    "neighbours_batch",
]

"""SIMD neighbour searches for NumPy, with pair kernels written as Python functions.

Start with `Search`. The manual is docs/python.md in the pvl repository.
"""

from . import _native
from ._batch import neighbours_batch
from ._decorators import lanewise, pair_kernel, pair_potential
from ._kernel import Kernel
from ._links import Links
from ._outputs import ArgMax, ArgMin, Bin, Each, Equal, Max, Min, Opposite, Total, WeightedBin
from ._pair import Pair
from ._ready.electrostatics import Biomolecular, Ewald, LennardJonesEwald, ReactionField
from ._ready.fluids import Dpd, DpdForces, Sph, SphRates
from ._ready.grains import ContactForces, FrictionalHertz, PairMemory
from ._ready.potentials import Hertz, LennardJones, Tabulated
from ._results import Forces
from ._search import Search
from ._shaping import ForcesAndDerivatives
from ._translate.errors import TranslationError
from ._verify import Report, verify

__version__: str = _native.VERSION

ISAS: tuple[str, ...] = tuple(_native.ISAS)
"""The instruction sets that this CPU can run, narrowest first."""

__all__ = [
    "ISAS",
    "ArgMax",
    "ArgMin",
    "Bin",
    "Biomolecular",
    "ContactForces",
    "Dpd",
    "DpdForces",
    "Each",
    "Equal",
    "Ewald",
    "Forces",
    "ForcesAndDerivatives",
    "FrictionalHertz",
    "Hertz",
    "Kernel",
    "LennardJones",
    "LennardJonesEwald",
    "Links",
    "Max",
    "Min",
    "Opposite",
    "Pair",
    "PairMemory",
    "ReactionField",
    "Report",
    "Search",
    "Sph",
    "SphRates",
    "Tabulated",
    "Total",
    "TranslationError",
    "WeightedBin",
    "lanewise",
    "neighbours_batch",
    "pair_kernel",
    "pair_potential",
    "verify",
]

"""What a potential returns."""

from dataclasses import dataclass

from ._arrays import Array


@dataclass(frozen=True, eq=False)
class Forces:
    """The results of a potential on N particles in D dimensions."""

    forces: Array
    """The force on each particle, as (N, D)."""
    energies: Array
    """Each particle's half of its pairs' energy."""
    energy: float
    """The total."""
    virial: Array
    """Σ d ⊗ f over the pairs, as (D, D). Its trace is positive for repulsion, and the stress is `-virial / volume`."""

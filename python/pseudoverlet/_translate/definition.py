"""All that a decorator knows of a kernel."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .cutoff import Cutoff
from .parse import Function

POTENTIAL_OUTPUTS = ("forces", "energies", "energy", "virial")


@dataclass(frozen=True)
class Setting:
    """A number, or a function that gives one from some of a call's parameters."""

    value: Callable[..., Any] | float
    parameters: tuple[inspect.Parameter, ...] = ()

    def __call__(self, parameters: Mapping[str, Any], *particles: object) -> Any:
        if not callable(self.value):
            return self.value
        return self.value(*particles, **{each.name: parameters[each.name] for each in self.parameters})


@dataclass(frozen=True)
class Definition:
    function: Function
    is_potential: bool
    is_symmetric: bool
    cutoff: Setting
    #: Present if the cut-off takes the particles.
    rule: Cutoff | None
    bins: Setting | None
    reciprocal_estimate: bool


class Options(NamedTuple):
    """What a call chooses, beside its values."""

    precision: str
    dimensions: int
    has_two_sets: bool
    #: Of a potential.
    outputs: tuple[str, ...] = POTENTIAL_OUTPUTS
    derivative_by: tuple[str, ...] = ()
    checks_all: bool = False

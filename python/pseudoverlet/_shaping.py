"""Turns a library's named arrays into what a call returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array
from ._results import Forces
from ._translate.definition import Definition, Options
from ._translate.results import EXTREMES, HISTOGRAMS, Layout, Output

_NARROW, _WIDE = np.iinfo(np.int32), np.iinfo(np.int64)


@dataclass(frozen=True, eq=False)
class ForcesAndDerivatives(Forces):
    """The results of a potential with `derivative_by`."""

    derivatives: dict[str, Any]
    """Those of the total energy: by each particle's value of a field, or by a parameter."""


def _numbers(array: Array, output: Output) -> Array:
    if array.dtype.kind == "f":
        return array
    wide = array.astype(np.int64, copy=False)
    if output.kind in EXTREMES and array.dtype == np.int32:
        # These stand for no neighbour, whatever width the kernel has used.
        wide[array == _NARROW.max] = _WIDE.max
        wide[array == _NARROW.min] = _WIDE.min
    return wide


def plain(layout: Layout, arrays: dict[str, Array]) -> Any:
    if not isinstance(layout, Output):
        return tuple(plain(part, arrays) for part in layout)
    if not layout.name:
        return None
    if layout.kind.startswith("Arg"):
        return tuple(_numbers(arrays[f"{layout.name}_{part}"], layout) for part in ("value", "index"))
    array = _numbers(arrays[layout.name], layout)
    if layout.kind == "Total":
        return array.reshape(layout.shape) if layout.shape else array.item()
    return array if layout.kind in HISTOGRAMS else array.reshape(len(array), *layout.shape)


def shaped(layout: Layout, arrays: dict[str, Array], options: Options, definition: Definition) -> Any:
    results = plain(layout, arrays)
    if not definition.is_potential:
        return results
    if not options.derivative_by:
        return Forces(*results)
    forces, energies, energy, virial, derivatives = results
    by_name = dict(zip(options.derivative_by, derivatives, strict=True))
    return ForcesAndDerivatives(forces, energies, energy, virial, by_name)

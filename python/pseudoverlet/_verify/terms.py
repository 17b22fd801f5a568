"""What the Python function gives for a pair, as one row of numbers.

For each output, a row has whether the pair contributes, the least size at which to judge it, and its numbers.
"""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._arrays import Array
from .._outputs import Each, Equal, Opposite
from .._pair import Pair
from .._translate.inputs import Key
from .._translate.results import Layout, Output, outputs_of
from .pairs import Found, Inputs

Row = list[float]
#: What the function may raise a little way from a pair.
_UNDEFINED = (ArithmeticError, AssertionError, LookupError, TypeError, ValueError)
#: That of a finite difference, as a share of the variable's size.
_STEP = 1e-5
_SCHEMES = {
    "central": {1: 0.5, -1: -0.5},
    "forward": {0: -1.5, 1: 2.0, 2: -0.5},
    "backward": {0: 1.5, -1: -2.0, -2: 0.5},
}


def width_of(output: Output) -> int:
    return 2 + (2 if output.kind in ("ArgMin", "ArgMax", "Bin", "WeightedBin") else math.prod(output.shape))


def _inside(found: Found, d: Array) -> Array:
    """The function need not be defined at the cut-off, or beyond it."""
    length = math.sqrt(d @ d)
    return d if length < found.cutoff else d * (found.cutoff * (1 - 1e-15) / length)


def _along(found: Found) -> list[Array]:
    return [found.d * (1 + sign * found.band / (found.r or 1)) for sign in (1, -1)]


class Terms:
    """Of a kernel."""

    def __init__(self, function: Callable[..., Any], layout: Layout, exact: Inputs, rounded: Inputs) -> None:
        self.function = function
        self.layout = layout
        self.inputs = exact
        #: With floats as the kernel's precision has them.
        self.rounded = rounded

    def exact(self, found: Found) -> Row:
        return self._row(found, _inside(found, found.d), self.inputs)

    def nearby(self, found: Found) -> Iterator[Row | None]:
        """What rounding could make of the pair's row. Every pair has as many."""
        for attempt in self._attempts(found):
            try:
                yield attempt()
            except _UNDEFINED:
                yield None

    def _attempts(self, found: Found) -> Iterator[Callable[[], Row]]:
        steps = found.band * np.eye(len(found.d))
        for d in (*_along(found), *(found.d + steps), *(found.d - steps)):
            yield functools.partial(self._row, found, _inside(found, d), self.inputs)
        yield functools.partial(self._row, found, _inside(found, found.d), self.rounded)

    def _call(self, found: Found, d: Array, target: SimpleNamespace, source: SimpleNamespace, parameters: Any) -> Any:
        pair = Pair(d, i=found.i, j=found.j, link=found.link)
        return self.function(pair, target, source, **parameters)

    def _row(self, found: Found, d: Array, inputs: Inputs) -> Row:
        result = self._call(found, d, inputs.targets[found.i], inputs.sources[found.j], inputs.parameters)
        return _flattened(result, self.layout)


def _flattened(result: Any, layout: Layout) -> Row:
    if result is None:
        return [0.0] * sum(map(width_of, outputs_of(layout)))
    if not isinstance(layout, Output):
        return [number for each in zip(result, layout, strict=True) for number in _flattened(*each)]
    if isinstance(result, Equal | Opposite | Each):
        # What `j` gets is found as the pair comes from the other side.
        result = result.i if isinstance(result, Each) else result.value
    numbers = list(vars(result).values()) if dataclasses.is_dataclass(result) else [result]
    if layout.shape:
        numbers = np.broadcast_to(numbers[0], layout.shape).ravel().tolist()
    return [1.0, 0.0, *numbers, *([1.0] if layout.kind == "Bin" else [])]


def _slope(energy_at: Callable[[float], float], step: float, scheme: str) -> float:
    """By another scheme, if the function is not defined on one side."""
    for each in (scheme, *_SCHEMES):
        try:
            slope = sum(weight * energy_at(steps * step) for steps, weight in _SCHEMES[each].items()) / step
        except _UNDEFINED:
            continue
        if math.isfinite(slope):
            return slope
    return math.nan


def _gradient(energy_of: Callable[[Any], float], value: Any, size: float, scheme: str) -> Row:
    if not isinstance(value, np.ndarray):
        return [_slope(lambda step: energy_of(value + step), _STEP * size, scheme)]

    def slope(direction: Array) -> float:
        return _slope(lambda step: energy_of(value + step * direction), _STEP * size, scheme)

    return list(map(slope, np.eye(value.size).reshape(value.size, *value.shape)))


def _size_of(value: Any) -> float:
    return float(np.max(np.abs(value))) or 1.0


class PotentialTerms(Terms):
    """Of a potential, whose derivatives are finite differences."""

    chosen: list[Key]

    def _attempts(self, found: Found) -> Iterator[Callable[[], Row]]:
        # A kink has a slope on each side.
        for scheme in ("forward", "backward"):
            yield functools.partial(self._row, found, _inside(found, found.d), self.inputs, scheme)
        for d in _along(found):
            yield functools.partial(self._row, found, _inside(found, d), self.inputs)
        yield functools.partial(self._row, found, _inside(found, found.d), self.rounded)

    def _row(self, found: Found, d: Array, inputs: Inputs, scheme: str = "central") -> Row:
        target, source = inputs.targets[found.i], inputs.sources[found.j]

        def energy_of(d: Array = d, target: SimpleNamespace = target, parameters: Any = inputs.parameters) -> float:
            return float(self._call(found, d, target, source, parameters) or 0.0)

        def with_moved(key: Key, value: Any) -> float:
            if key.set is None:
                return energy_of(parameters=inputs.parameters | {key.name: value})
            return energy_of(target=SimpleNamespace(**vars(target) | {key.name: value}))

        energy = energy_of()
        length = found.r or found.cutoff
        force = [-slope for slope in _gradient(energy_of, d, length, scheme)]
        share = 0.5 if inputs.sources is inputs.targets else 1.0
        row = [1.0, abs(energy) / length, *force, 1.0, 0.0, share * energy, 1.0, 0.0, energy]
        row += [1.0, abs(energy), *np.outer(d, force).ravel().tolist()]
        for key in self.chosen:
            value = inputs.parameters[key.name] if key.set is None else getattr(target, key.name)
            size = _size_of(value)
            row += [1.0, abs(energy) / size, *_gradient(functools.partial(with_moved, key), value, size, scheme)]
        return row

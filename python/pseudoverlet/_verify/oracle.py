"""Judges a kernel's results by its function's terms."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arrays import Array
from .._kernel import Call, Kernel
from .._shaping import plain
from .._translate.assemble import key_of
from .._translate.definition import POTENTIAL_OUTPUTS
from .._translate.results import EXTREMES, HISTOGRAMS, Layout, Output, outputs_of
from .._translate.translation import Translation
from . import bounds
from .pairs import Inputs, as_given, find_pairs, particles_of
from .terms import PotentialTerms, Row, Terms, width_of

#: The band around the cut-off in which a pair may fall on either side, as a share of it.
_BANDS = {"f32": 2e-6, "f64": 1e-13}
#: As a share of the terms' sizes.
_TOLERANCES = {"f32": 1e-5, "f64": 1e-12}
_TOLERANCES_OF_DERIVATIVES = {"f32": 1e-4, "f64": 1e-6}


def _labels(layout: Layout, label: str = "result") -> list[str]:
    if isinstance(layout, Output):
        return [label]
    return [each for at, part in enumerate(layout) for each in _labels(part, f"{label}[{at}]")]


def _inputs(call: Call, translation: Translation, floats: type) -> Inputs:
    arguments = call.arguments
    given = zip((arguments.targets, arguments.other or {}), translation.fields, strict=False)
    sets = [particles_of(fields, list(names.values()), floats) for fields, names in given]
    return Inputs(sets[0], sets[-1], {name: as_given(value, floats) for name, value in arguments.parameters.items()})


class Oracle:
    def __init__(self, kernel: Kernel, call: Call, translation: Translation, edges: Array | None) -> None:
        definition, options = kernel._definition, call.options
        inputs = _inputs(call, translation, np.float64)
        rounded = _inputs(call, translation, np.float32) if options.precision == "f32" else inputs
        self.pairs = list(find_pairs(definition, inputs, edges, call.arguments.links, _BANDS[options.precision]))
        self.count = len(inputs.targets)
        self.weight = 0.5 if definition.is_symmetric and not options.has_two_sets else 1.0
        self.outputs = outputs_of(translation.layout)
        own = [each.name for each in kernel._own_parameters]
        given = (
            dataclasses.replace(each, parameters={n: each.parameters[n] for n in own}) for each in (inputs, rounded)
        )
        self.terms = (PotentialTerms if definition.is_potential else Terms)(kernel, translation.layout, *given)
        self.labels = _labels(translation.layout)
        self.tolerances = [_TOLERANCES[options.precision]] * len(self.outputs)
        if isinstance(self.terms, PotentialTerms):
            self.terms.chosen = [key_of(name, definition) for name in options.derivative_by]
            self.labels = [*POTENTIAL_OUTPUTS, *(f"derivatives[{name!r}]" for name in options.derivative_by)]
            for at, label in enumerate(self.labels):
                if not label.startswith("energ"):
                    self.tolerances[at] = _TOLERANCES_OF_DERIVATIVES[options.precision]
        self.targets = np.array([found.i for found in self.pairs], dtype=int)
        self.width = sum(map(width_of, self.outputs))
        self.rows = [self.terms.exact(found) for found in self.pairs]
        self._take([[self._if_in_range(at)] for at in range(len(self.pairs))])

    def _if_in_range(self, at: int) -> Row:
        return self.rows[at] if self.pairs[at].r < self.pairs[at].cutoff else [0.0] * self.width

    def _take(self, rows: list[list[Row]]) -> None:
        # These floats hold 64-bit integers too, on most machines.
        table = np.array(rows, dtype=np.longdouble).reshape(len(rows), -1 if rows else 1, self.width)
        parts = np.split(table, np.cumsum(list(map(width_of, self.outputs)))[:-1], axis=2)
        each = zip(parts, self.outputs, self.tolerances, strict=True)
        self.samples = [bounds.samples_of(part, self.targets, output, tolerance) for part, output, tolerance in each]

    def widen(self) -> None:
        """Allows for rounding, which takes several more calls for each pair."""
        rows = []
        for at, (found, exact) in enumerate(zip(self.pairs, self.rows, strict=True)):
            may_be_missed = found.r >= found.cutoff - found.band
            nearby = [row or exact for row in self.terms.nearby(found)]
            rows.append([self._if_in_range(at), exact, [0.0] * self.width if may_be_missed else exact, *nearby])
        self._take(rows)

    def _bounds(self, output: Output, samples: bounds.Samples, result: Any) -> Iterator[tuple[Array, bounds.Bounds]]:
        if output.kind in EXTREMES:
            value, *index = result if isinstance(result, tuple) else [result]
            yield value, bounds.extremes(samples, output, self.count)
            yield from ((each, bounds.indices(samples, value, each)) for each in index)
        elif output.kind == "Total":
            yield result, bounds.total(samples, self.weight)
        elif output.kind in HISTOGRAMS:
            yield result, bounds.histogram(samples, self.weight, len(result))
        else:
            yield result, bounds.sums(samples, self.count)

    def faults(self, arrays: dict[str, Array]) -> Iterator[str]:
        for output, samples, label in zip(self.outputs, self.samples, self.labels, strict=True):
            for result, allowed in self._bounds(output, samples, plain(output, arrays)) if output.name else ():
                found = np.reshape(result, allowed.exact.shape)
                is_wrong = ~allowed.allow(found)
                if is_wrong.any():
                    row, column = np.argwhere(is_wrong)[0]
                    owner = "bin" if output.kind in HISTOGRAMS else "particle"
                    place = "" if output.kind == "Total" else f" for {owner} {row}"
                    yield (
                        f"{label} is {found[row, column]:.17g}{place}, and the function gives "
                        f"{allowed.exact[row, column]:.17g}; {is_wrong.sum()} of its {found.size} numbers differ"
                    )

    def vacuous(self) -> Iterator[str]:
        """What agrees without having been checked."""
        if not self.pairs:
            yield "NO PAIRS are in range, so nothing was checked"
        for output, samples, label in zip(self.outputs, self.samples, self.labels, strict=True):
            is_present = samples.is_present[:, 0, 0]
            spoilt = np.isnan(samples.values[:, 0]).any(axis=1) & is_present
            if output.kind in ("Sum", "Total"):
                places = self.targets if output.kind == "Sum" else np.zeros_like(self.targets)
                spoilt = np.isin(places, places[spoilt])
            if output.name and is_present.any() and spoilt[is_present].all():
                yield f"{label} is NaN wherever there is a pair"

"""Brute force: every target against every image of every source."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from .._arrays import Array
from .._links import Links
from .._particles import Fields
from .._translate.cutoff import evaluator
from .._translate.definition import Definition
from .._translate.forms import is_static


@dataclass(frozen=True)
class Inputs:
    """A call's values as the function gets them: Python's numbers, and arrays that cannot be changed."""

    targets: list[SimpleNamespace]
    sources: list[SimpleNamespace]
    parameters: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Found:
    i: int
    j: int
    d: Array
    link: int
    cutoff: float
    #: How far rounding can move it.
    band: float

    @property
    def r(self) -> float:
        return float(np.sqrt(self.d @ self.d))


def as_given(value: Any, floats: type = np.float64) -> Any:
    """With its floats rounded to that type."""
    if is_static(value) or type(value) is int:
        return value
    array = np.asarray(value)
    kind = array.dtype.kind
    array = array.astype(floats).astype(np.float64) if kind == "f" else array.astype(bool if kind == "b" else np.int64)
    array.flags.writeable = False
    return array if array.ndim else array.item()


def particles_of(fields: Fields, names: list[str], floats: type) -> list[SimpleNamespace]:
    columns = [as_given(fields[name], np.float64 if name == "position" else floats) for name in names]
    rows = zip(*(column.tolist() if column.ndim == 1 else column for column in columns), strict=True)
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in rows]


def _longest_cutoff(definition: Definition, inputs: Inputs) -> float:
    """An upper bound."""
    setting, rule = definition.cutoff, definition.rule
    if rule is None:
        return float(setting(inputs.parameters))

    def cutoff(i: SimpleNamespace, j: SimpleNamespace) -> float:
        return float(setting(inputs.parameters, i, j))

    targets, sources = inputs.targets, inputs.sources
    if rule.split.table:
        table = evaluator(rule.function, rule.split.table)(inputs.parameters)
        return float(np.max(table))
    # No part is negative, so this holds for the sum of two and for the larger.
    return max(cutoff(i, sources[0]) for i in targets) + max(cutoff(targets[0], j) for j in sources)


def find_pairs(
    definition: Definition, inputs: Inputs, edges: Array | None, links: Links | None, rounding: float
) -> Iterator[Found]:
    """Those in range, and those that `rounding` of the cut-off could bring in."""
    if not inputs.targets or not inputs.sources:
        return
    points = np.array([source.position for source in inputs.sources])
    lattice = np.zeros((0, points.shape[1])) if edges is None else edges[edges.any(axis=1)]
    to_fractions = np.linalg.pinv(lattice) if len(lattice) else lattice.T
    longest = _longest_cutoff(definition, inputs)
    # Wrapping rounds at the size of the box and of the coordinates.
    wrapping = np.finfo(float).eps * (np.abs(lattice).sum() + 6 * np.abs(points).max()) if len(lattice) else 0.0
    radius = longest * (1 + rounding) + wrapping
    farthest = (radius * np.linalg.norm(to_fractions, axis=0) + 0.5 + 1e-9).astype(int)
    steps = np.array(list(itertools.product(*(range(-most, most + 1) for most in farthest))), dtype=float)
    for i, target in enumerate(inputs.targets):
        direct = target.position - points
        images = np.round(direct @ to_fractions)[:, None] + steps
        separations = direct[:, None] - images @ lattice
        distances = np.linalg.norm(separations, axis=2)
        if inputs.sources is inputs.targets:
            distances[i, ~images[i].any(axis=1)] = np.inf
        for j, image in np.argwhere(distances < radius).tolist():
            cutoff = longest
            if definition.rule:
                cutoff = float(definition.cutoff(inputs.parameters, target, inputs.sources[j]))
            band = rounding * (longest if definition.rule and definition.rule.split.table else cutoff)
            if 0 < cutoff and distances[j, image] < cutoff + band + wrapping:
                link = links.between(i, j) if links else 0
                if link and distances[j, image] > distances[j].min() * (1 + 1e-12):
                    link = 0
                yield Found(i, j, separations[j, image].copy(), link, cutoff, band + wrapping)

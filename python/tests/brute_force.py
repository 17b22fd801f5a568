"""Every pair and image, in f64."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pseudoverlet as pv
from numpy.typing import ArrayLike

TILTED = np.array([[6.0, 0.0, 0.0], [2.0, 5.0, 0.0], [-1.0, 1.5, 7.0]])


class Pairs(NamedTuple):
    i: np.ndarray
    j: np.ndarray
    shifts: np.ndarray
    distances: np.ndarray
    vectors: np.ndarray

    def ordered(self) -> "Pairs":
        order = np.lexsort((*self.shifts.T, self.j, self.i))
        return Pairs(*(column[order] for column in self))

    def with_mirrors(self) -> "Pairs":
        mirrors = self.j, self.i, -self.shifts, self.distances, -self.vectors
        return Pairs(*map(np.concatenate, zip(self, mirrors, strict=True)))

    def sum_by_i(self, values: np.ndarray, count: int) -> np.ndarray:
        sums = np.zeros((count, *values.shape[1:]))
        np.add.at(sums, self.i, values)
        return sums


def pairs_within(
    points: np.ndarray, cutoff: ArrayLike, edges: np.ndarray | None = None, other: np.ndarray | None = None
) -> Pairs:
    """A full list. `cutoff` broadcasts to (targets, sources), and an edge of zeros does not repeat."""
    points = np.asarray(points, float)
    sources = points if other is None else np.asarray(other, float)
    edges = np.zeros((points.shape[1],) * 2) if edges is None else edges
    duals = np.linalg.pinv(edges)
    apart = sources[None] - points[:, None]
    nearest = -np.round(apart @ duals)
    apart += nearest @ edges
    spans = np.floor(np.max(cutoff, initial=0) * np.linalg.norm(duals, axis=0) + 0.5).astype(int)
    found = []
    for image in itertools.product(*(range(-span, span + 1) for span in spans)):
        vectors = apart + image @ edges
        distances = np.sqrt(np.einsum("ijk,ijk->ij", vectors, vectors))
        is_near = distances < cutoff
        if other is None and not any(image):
            np.fill_diagonal(is_near, False)
        found.append(
            (*np.nonzero(is_near), (nearest[is_near] + image).astype(int), distances[is_near], vectors[is_near])
        )
    return Pairs(*map(np.concatenate, zip(*found, strict=True)))


def assert_same_pairs(found: tuple[np.ndarray, ...], expected: tuple[np.ndarray, ...]) -> None:
    ours, theirs = Pairs(*found).ordered(), Pairs(*expected).ordered()
    for column in range(3):
        np.testing.assert_array_equal(ours[column], theirs[column])
    for column in 3, 4:
        np.testing.assert_allclose(ours[column], theirs[column], rtol=0, atol=1e-12)


def forces_of(pairs: Pairs, energy: Callable[[np.ndarray], np.ndarray], count: int) -> pv.Forces:
    """The results of a potential of the distance, whose slope comes from a complex step."""
    complex_energy = energy(pairs.distances + 1e-30j)
    forces = pairs.vectors * (complex_energy.imag / 1e-30 / pairs.distances)[:, None]
    energies = pairs.sum_by_i(0.5 * complex_energy.real, count)
    return pv.Forces(pairs.sum_by_i(forces, count), energies, energies.sum(), -0.5 * pairs.vectors.T @ forces)


def assert_close(found: ArrayLike, expected: ArrayLike, precision: str = "f64") -> None:
    """Sums cancel, so the error is measured against the largest of them."""
    scale = np.max(np.abs(expected), initial=0)
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=scale * {"f64": 1e-11, "f32": 1e-4}[precision])


def assert_same_forces(found: pv.Forces, expected: pv.Forces, precision: str = "f64") -> None:
    for name in "forces", "energies", "energy", "virial":
        assert_close(getattr(found, name), getattr(expected, name), precision)


def lennard_jones(r: np.ndarray, epsilon: ArrayLike = 1.0, sigma: ArrayLike = 1.0) -> np.ndarray:
    return 4 * np.asarray(epsilon) * ((sigma / r) ** 12 - (sigma / r) ** 6)


def liquid(random: np.random.Generator, side: int, dimensions: int = 3) -> np.ndarray:
    """A shaken lattice of unit spacing."""
    sites = np.indices((side,) * dimensions).reshape(dimensions, -1).T
    return sites + random.uniform(-0.1, 0.1, sites.shape)

"""Pair counts agree with SciPy, and densities with brute force."""

import numpy as np
import pseudoverlet as pv
import pytest
from brute_force import TILTED, assert_close, pairs_within
from scipy.integrate import quad
from scipy.spatial import KDTree

EDGES = np.array([0.1, 0.2, 0.5, 0.55, 1.3])


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("box", [None, 10.0])
def test_counts_are_those_of_scipy(random, box, dimensions):
    points, other = random.uniform(0, 10, (2500, dimensions)), random.uniform(0, 10, (400, dimensions))
    weights, other_weights = random.uniform(-1, 2, 2500), random.uniform(0, 1, 400)
    search, tree, other_tree = pv.Search(box), KDTree(points, boxsize=box), KDTree(other, boxsize=box)

    def scipy_counts(second, both=None):
        return tree.count_neighbors(second, EDGES, weights=both, cumulative=False)[1:]

    counts = search.pair_counts(points, EDGES)
    assert counts.dtype == np.int64
    np.testing.assert_array_equal(2 * counts, scipy_counts(tree))
    np.testing.assert_array_equal(search.pair_counts(points, EDGES, other=other), scipy_counts(other_tree))
    assert_close(2 * search.pair_counts(points, EDGES, weights=weights), scipy_counts(tree, weights))
    for both in (weights, other_weights), (None, other_weights):
        assert_close(search.pair_counts(points, EDGES, other=other, weights=both), scipy_counts(other_tree, both))


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_a_bin_holds_its_lower_edge(precision):
    row = [[0, 0, 0], [1, 0, 0], [3, 0, 0]]
    assert pv.Search().pair_counts(row, [0, 1, 2, 3], precision=precision).tolist() == [0, 1, 1]
    assert pv.Search().pair_counts(row, [0, 1, 2, 3], weights=[2, 3, 5], precision=precision).tolist() == [0, 6, 15]


PROFILES = {
    "cubic": lambda q: (1 - q) ** 3 - 4 * np.maximum(0.5 - q, 0) ** 3,
    "quartic": lambda q: (1 - q) ** 4 - 5 * np.maximum(0.6 - q, 0) ** 4 + 10 * np.maximum(0.2 - q, 0) ** 4,
    "quintic": lambda q: (1 - q) ** 5 - 6 * np.maximum(2 / 3 - q, 0) ** 5 + 15 * np.maximum(1 / 3 - q, 0) ** 5,
    "wendland-c2": lambda q: (1 - q) ** 4 * (1 + 4 * q),
    "wendland-c4": lambda q: (1 - q) ** 6 * (1 + 6 * q + 35 / 3 * q**2),
    "wendland-c6": lambda q: (1 - q) ** 8 * (1 + 8 * q + 25 * q**2 + 32 * q**3),
}


@pytest.mark.parametrize(("dimensions", "precision"), [(2, "f64"), (3, "f64"), (3, "f32")])
@pytest.mark.parametrize("kernel", PROFILES)
def test_supports_and_densities_are_those_of_brute_force(random, kernel, dimensions, precision):
    box = TILTED[:dimensions, :dimensions]
    points, masses = random.normal(0, 2, (250, dimensions)), random.uniform(1, 2, 250)
    support, rho = pv.Search(box).density(points, neighbours=70, masses=masses, kernel=kernel, precision=precision)

    profile = PROFILES[kernel]
    ball = np.pi if dimensions == 2 else 4 / 3 * np.pi
    shells = quad(lambda q: profile(q) * q ** (dimensions - 1), 0, 1, points=[0.2, 1 / 3, 0.5, 0.6, 2 / 3])[0]
    volumes = ball * dimensions * shells * support**dimensions
    pairs = pairs_within(points, support[:, None], box)
    weights = profile(pairs.distances / support[pairs.i])
    assert_close(rho, (pairs.sum_by_i(weights * masses[pairs.j], 250) + profile(0) * masses) / volumes, precision)
    neighbours = ball * support**dimensions * (pairs.sum_by_i(weights, 250) + profile(0)) / volumes
    np.testing.assert_allclose(neighbours, 70, rtol=1e-4)


def test_a_guess_leads_to_the_same_supports(random):
    points, search = random.uniform(0, 5, (300, 3)), pv.Search(5.0)
    support, rho = search.density(points)
    again, heavier = search.density(points, masses=2.0, guess=1.3 * support)
    np.testing.assert_allclose(again, support, rtol=3e-5)
    np.testing.assert_allclose(heavier, 2 * rho, rtol=1e-4)

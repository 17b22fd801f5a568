"""Whatever a search has been through, its answers are those of brute force."""

import copy
import pickle

import ase
import numpy as np
import pseudoverlet as pv
import pytest
from brute_force import assert_close, assert_same_forces, assert_same_pairs, forces_of, pairs_within


class Scene:
    """A search, and what it should know."""

    def __init__(self, random):
        self.random = random
        self.search = pv.Search()
        self.start_over()

    def start_over(self):
        dimensions = self.random.choice([2, 3])
        self.box = self.random.uniform(4, 7) * np.eye(dimensions) + np.tril(self.random.uniform(-1, 1, dimensions), -1)
        self.periodic = self.random.random(dimensions) < 0.7
        self.points = self.random.random((self.random.integers(60, 130), dimensions)) @ self.box
        self.search.box = None
        self.search.box = self.box
        self.search.periodic = self.periodic

    def pairs(self, cutoff, other=None):
        return pairs_within(self.points, cutoff, self.box * self.periodic[:, None], other)

    def creep(self):
        self.points += self.random.normal(0, 0.01, self.points.shape)

    def jump(self):
        self.points[self.random.integers(len(self.points))] += self.random.normal(0, 5, len(self.box))

    def shuffle_and_drop(self):
        self.points = self.random.permutation(self.points)[self.random.integers(2) :]

    def squeeze(self):
        scale = self.random.uniform(0.99, 1.01)
        self.points *= scale
        self.box *= scale
        self.search.box = self.box

    def change_settings(self):
        self.search.isa = str(self.random.choice(pv.ISAS))
        self.search.threads = self.random.integers(1, 4)

    def copy(self):
        self.search = copy.copy(self.search) if self.random.integers(2) else pickle.loads(pickle.dumps(self.search))

    def fail(self):
        with pytest.raises(ValueError, match="particle 3"):
            self.search.run(SPRING, np.where(np.arange(len(self.points))[:, None] == 3, np.nan, self.points))

    def check_forces(self):
        precision = self.random.choice(["f32", "f64"])
        found = self.search.run(SPRING, self.points, precision=precision)
        assert_same_forces(found, forces_of(self.pairs(1.5), lambda r: (1.5 - r) ** 2, len(self.points)), precision)

    def check_atoms(self):
        if len(self.box) == 3:
            atoms = ase.Atoms(positions=self.points, cell=self.box, pbc=self.periodic)
            assert_same_pairs(self.search.neighbours(atoms, 1.5, quantities="ijSdD"), self.pairs(1.5))

    def check_list(self):
        radii = self.random.uniform(0, 1.2, len(self.points))
        found = self.search.neighbours(self.points, radii, quantities="ijSdD")
        assert_same_pairs(found, self.pairs(np.add.outer(radii, radii)))

    def check_counts(self):
        other, edges = self.points[:30] + 0.1 if self.random.integers(2) else None, [0, 0.5, 1, 1.5]
        counts = self.search.pair_counts(self.points, edges, other=other) * (2 if other is None else 1)
        np.testing.assert_array_equal(counts, np.histogram(self.pairs(1.5, other).distances, edges)[0])

    def check_nearest(self):
        _, distances = self.search.nearest(self.points, 3)
        pairs = self.pairs(distances[:, -1:] * (1 + 1e-9))
        expected = [np.sort(pairs.distances[pairs.i == row])[:3] for row in range(len(self.points))]
        assert_close(distances, expected)


SPRING = pv.Tabulated(0, 1.5, energies=[2.25, 0], forces=[3, 0])
WEIGHTS = {
    Scene.start_over: 1,
    Scene.creep: 16,
    Scene.jump: 2,
    Scene.shuffle_and_drop: 1,
    Scene.squeeze: 3,
    Scene.change_settings: 1,
    Scene.copy: 1,
    Scene.fail: 1,
    Scene.check_forces: 16,
    Scene.check_atoms: 1,
    Scene.check_list: 2,
    Scene.check_counts: 3,
    Scene.check_nearest: 1,
}


@pytest.mark.parametrize("seed", range(6))
def test_a_random_sequence_of_calls(seed):
    scene = Scene(np.random.default_rng(seed))
    for step in scene.random.choice(list(WEIGHTS), 150, p=np.array([*WEIGHTS.values()]) / sum(WEIGHTS.values())):
        step(scene)


def test_lists_last_from_step_to_step_also_for_atoms(random):
    atoms, search = ase.Atoms(positions=random.uniform(0, 9, (700, 3)), cell=[9, 9, 9], pbc=True), pv.Search()
    for _ in range(20):
        atoms.positions += random.normal(0, 1e-3, (700, 3))
        search.run(SPRING, atoms)
    (kept,) = search._idle[None]
    sorts, list_builds = kept.statistics()
    assert sorts <= 3 and 1 <= list_builds <= 3

"""Lists agree with brute force, ASE, vesin and SciPy."""

import ase
import ase.neighborlist
import numpy as np
import pseudoverlet as pv
import pytest
import vesin
from brute_force import TILTED, Pairs, assert_same_pairs, pairs_within
from scipy.spatial import KDTree

BOXES = {
    "open": (None, None),
    "cube": (6.0, None),
    "tilted": (TILTED, None),
    "slab": (TILTED, (True, True, False)),
    "wire": ([0, 5, 0], (False, True, False)),
    "smaller than the cut-off": (TILTED / 4, None),
}


@pytest.mark.parametrize("isa", pv.ISAS)
@pytest.mark.parametrize("name", BOXES)
def test_full_and_half_lists_are_those_of_brute_force(random, name, isa):
    box, periodic = BOXES[name]
    search = pv.Search(box, periodic=periodic, isa=isa)
    points = random.uniform(-4, 9, (60, 3))
    expected = pairs_within(points, 2.5, search._edges)
    full = search.neighbours(points, 2.5, quantities="ijSdD")
    assert len(expected.i) > 50
    assert_same_pairs(full, expected)
    assert (np.diff(full[0]) >= 0).all()
    assert_same_pairs(Pairs(*search.neighbours(points, 2.5, full=False, quantities="ijSdD")).with_mirrors(), expected)


@pytest.mark.parametrize("name", BOXES)
def test_lists_are_those_of_ase_and_vesin(random, name):
    box, periodic = BOXES[name]
    search = pv.Search(box, periodic=periodic)
    atoms = ase.Atoms("Ar50", random.uniform(-4, 9, (50, 3)), cell=search.box, pbc=search.periodic or False)
    ours = search.neighbours(atoms.positions, 3.0, quantities="ijSdD")
    assert_same_pairs(ours, ase.neighborlist.neighbor_list("ijSdD", atoms, 3.0))
    assert_same_pairs(pv.Search().neighbours(atoms, 3.0, quantities="ijSdD"), ours)
    theirs = vesin.NeighborList(cutoff=3.0, full_list=True)
    assert_same_pairs(ours, theirs.compute(atoms.positions, atoms.cell.complete().array, atoms.pbc, "ijSdD"))


def test_radii_add_up_as_in_ase(random):
    atoms = ase.Atoms("C80", random.uniform(0, 6, (80, 3)), cell=TILTED, pbc=True)
    radii = random.uniform(0.2, 1.5, 80)
    expected = ase.neighborlist.neighbor_list("ijSdD", atoms, radii)
    assert_same_pairs(pv.Search().neighbours(atoms, radii, quantities="ijSdD"), expected)
    half = pv.Search().neighbours(atoms, radii.tolist(), full=False, quantities="ijSdD")
    assert_same_pairs(Pairs(*half).with_mirrors(), expected)


def test_two_sets(random):
    search = pv.Search(TILTED)
    points, other = random.uniform(0, 6, (40, 3)), random.uniform(0, 6, (70, 3))
    assert_same_pairs(
        search.neighbours(points, 2.0, other=other, quantities="ijSdD"), pairs_within(points, 2.0, TILTED, other)
    )
    radii = random.uniform(0, 1, 40), random.uniform(0, 2, 70)
    expected = pairs_within(points, np.add.outer(*radii), TILTED, other)
    assert_same_pairs(search.neighbours(points, radii, other=other, quantities="ijSdD"), expected)


@pytest.mark.parametrize("box", [2.0, [2.0, 2.0], [[2.0, 0.0], [0.0, 2.0]]])
def test_a_plane_has_no_images_along_z(random, box):
    points = random.uniform(0, 2, (20, 2))
    found = pv.Search(box).neighbours(points, 2.5, quantities="ijSdD")
    assert_same_pairs(found, pairs_within(points, 2.5, 2 * np.eye(2)))


def test_one_length_stays_a_square_under_a_barostat(random):
    points, search = random.uniform(0, 2, (20, 2)), pv.Search(2.0)
    search.box = search.box @ [[1.5, 0, 0], [0.25, 1, 0], [0, 0, 1]]
    for periodic in (True, True, True), (False, True, True), (True, False):
        search.periodic = periodic
        expected = pairs_within(points, 2.5, np.array([[3, 0], [0.5, 2]]) * np.array(periodic)[:2, None])
        assert_same_pairs(search.neighbours(points, 2.5, quantities="ijSdD"), expected)


def test_quantities_come_in_the_order_asked_for():
    vectors, pairs, j = pv.Search(10).neighbours([[0.5, 0, 0], [9.5, 0, 0]], 2, quantities="DPj")
    assert (vectors.tolist(), pairs.tolist(), j.tolist()) == ([[-1, 0, 0], [1, 0, 0]], [[0, 1], [1, 0]], [1, 0])
    assert (pairs.dtype, j.dtype) == (np.int64, np.int64)


@pytest.mark.parametrize("points", [[], np.empty((0, 3)), [[1.0, 2.0, 3.0]]])
def test_no_pairs(points):
    search = pv.Search(9.0)
    shapes = [column.shape for column in search.neighbours(points, 1.0, quantities="ijSdDP")]
    assert shapes == [(0,), (0,), (0, 3), (0,), (0, 3), (0, 2)]
    assert search.pair_counts(points, [0, 1]).tolist() == [0]
    assert search.nearest(points, 0)[0].shape == (len(points), 0)
    assert search.run(pv.LennardJones(1, 1, 2), points).forces.tolist() == [[0, 0, 0]] * len(points)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_counts_through_its_systems(random, threads):
    searches = [pv.Search(box, periodic=periodic) for box, periodic in BOXES.values()] * 20
    systems = [random.uniform(0, 8, (count, 3)) for count in [0, *random.integers(1, 45, len(searches) - 1)]]
    firsts = np.cumsum([0, *map(len, systems)])
    assert firsts[-1] > 2048
    radii = random.uniform(0.3, 0.8, firsts[-1])
    lists = []
    for search, points, first in zip(searches, systems, firsts, strict=False):
        own = radii[first : first + len(points)]
        pairs = pairs_within(points, np.add.outer(own, own), search._edges)
        lists.append(pairs._replace(i=pairs.i + first, j=pairs.j + first))
    expected = tuple(map(np.concatenate, zip(*lists, strict=True)))

    boxes = [search.box for search in searches]
    flags = [search.periodic or (False,) * 3 for search in searches]
    found = pv.neighbours_batch(systems, boxes, radii, periodic=flags, quantities="ijSdD", threads=threads)
    assert_same_pairs(found, expected)
    frames = [ase.Atoms(positions=x, cell=box, pbc=pbc) for x, box, pbc in zip(systems, boxes, flags, strict=True)]
    half = pv.neighbours_batch(frames, None, radii, full=False, quantities="ijSdD", threads=threads)
    assert_same_pairs(Pairs(*half).with_mirrors(), expected)


def test_a_batch_takes_stacked_arrays_and_one_row_of_flags():
    i, j = pv.neighbours_batch(np.zeros((3, 1, 3)), np.array([np.eye(3)] * 3), 1.1, periodic=(True, True, False))
    assert i.tolist() == j.tolist() == [0] * 4 + [1] * 4 + [2] * 4
    assert [len(column) for column in pv.neighbours_batch([], [], 1.0)] == [0, 0]


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("box", [None, 10.0])
def test_the_nearest_are_those_of_scipy(random, box, dimensions):
    points, probes = random.uniform(0, 10, (3000, dimensions)), random.uniform(0, 10, (50, dimensions))
    tree, search = KDTree(points, boxsize=box), pv.Search(box)
    for found, (distances, indices) in [
        (search.nearest(points, 12), tree.query(points, range(2, 14))),
        (search.nearest(probes, 5, other=points), tree.query(probes, 5)),
    ]:
        np.testing.assert_array_equal(found[0], indices)
        np.testing.assert_allclose(found[1], distances, rtol=0, atol=1e-13)

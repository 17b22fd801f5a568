"""Bad input raises an error that names the cause, and the search goes on."""

import ase
import numpy as np
import pseudoverlet as pv
import pytest

ROW = np.array([[0.0, 0, 0], [1, 0, 0], [2, 0, 0]])
LOST = np.array([[0.0, 0, 0], [1, np.nan, 0]])
ARGON = pv.LennardJones(1, 1, 2.5)
MIXTURE = pv.LennardJones(np.ones((2, 2)), 1, 2.5)
FIELD = pv.ReactionField(1, 1, 2)
SITES = {"position": ROW, "charge": 1, "epsilon": 1, "sigma": 1}
CONTACT = pv.FrictionalHertz((1, 1), (1, 1), 1)
GRAINS = {"position": ROW, "velocity": 0, "spin": 0, "radius": 0.6, "mass": 1}

BAD_VALUES = [
    (lambda s: pv.Search(-1), "cannot be negative"),
    (lambda s: pv.Search([1, 0, 1]), "axis 1, where its length is zero"),
    (lambda s: pv.Search(np.nan), "not finite"),
    (lambda s: pv.Search(np.ones((3, 3))), "singular"),
    (lambda s: pv.Search([9, 9, 9, 90, 90, 90]), r"box has the shape \(6,\)"),
    (lambda s: pv.Search(periodic=True), "need a box"),
    (lambda s: pv.Search([1, 1, 1], periodic=(True, False)), "2 flags"),
    (lambda s: pv.Search(threads=0), "threads is 0"),
    (lambda s: pv.Search(isa="sse"), "not an instruction set"),
    (lambda s: pv.Search(isa="avx" if "neon" in pv.ISAS else "neon"), "this CPU lacks"),
    (lambda s: setattr(s, "box", np.ones((3, 3))), "singular"),
    (lambda s: s.neighbours(LOST, 1), r"particle 1 is at \[1.0, NaN"),
    (lambda s: s.neighbours(np.zeros((3, 4)), 1), r"points has the shape \(3, 4\)"),
    (lambda s: s.neighbours([[0, 0, 0], [1, 1]], 1), "not a rectangular array"),
    (lambda s: s.neighbours(np.ma.masked_equal(ROW, 1), 1), "masked"),
    (lambda s: s.neighbours(ROW[:, :2], 1), "2 coordinates, and the box has 3"),
    (lambda s: s.neighbours(ROW, -1), "cut-off is -1"),
    (lambda s: s.neighbours(ROW, np.nan), "cut-off is NaN"),
    (lambda s: s.neighbours(ROW, np.inf), "cut-off is inf"),
    (lambda s: s.neighbours(ROW, 1e9), "periodic images"),
    (lambda s: s.neighbours(ROW, [1, 1]), r"cutoff has the shape \(2,\); it must be \(3,\)"),
    (lambda s: s.neighbours(ROW, [1, -1, 1]), r"cutoff\[1\] is -1"),
    (lambda s: s.neighbours(ROW, 1, quantities="ix"), "quantities is 'ix'"),
    (lambda s: s.neighbours(ROW, 1, other=ROW, full=False), "full=False"),
    (lambda s: s.neighbours(ROW, 1, other=LOST), r"other\[1, 1\] is nan"),
    (lambda s: pv.LennardJones(np.ones((0, 0)), 1, 2.5), r"epsilon has the shape \(0, 0\)"),
    (lambda s: s.neighbours(ROW, 1, other=ROW[:, :2]), "other has the shape"),
    (lambda s: s.neighbours(ase.Atoms("H", cell=[3, 3, 3], pbc=True), 1), "brings its own box"),
    (lambda s: pv.Search().neighbours(ase.Atoms("H", pbc=True), 1), "length is zero"),
    (lambda s: pv.Search().nearest(ROW, 3), "3 particles are too few"),
    (lambda s: s.nearest(ROW, -1), "count is -1"),
    (lambda s: s.pair_counts(ROW, [1]), "number of bins"),
    (lambda s: s.pair_counts(ROW, [0, 2, 1]), "above the edge before"),
    (lambda s: s.pair_counts(ROW, [0, 2], weights=[1, np.inf, 1]), r"weights\[1\] is inf"),
    (lambda s: s.pair_counts(ROW, [0, 2], weights=1e200), "out of the range of f64"),
    (lambda s: s.pair_counts(ROW, [0, 2], precision="half"), "precision is 'half'"),
    (lambda s: s.density(ROW, kernel="gauss"), "choose from cubic"),
    (lambda s: s.density(ROW, neighbours=-3), "neighbours"),
    (lambda s: s.density(ROW, masses=[1, 1, -1]), r"masses\[2\] is -1"),
    (lambda s: s.density(ROW, masses=1e-60, precision="f32"), "range of f32"),
    (lambda s: s.density(np.zeros((100, 3))), "share the position"),
    (lambda s: pv.neighbours_batch([ROW, LOST], None, 1), "in system 1, particle 1"),
    (lambda s: pv.neighbours_batch([ROW, ROW], [1, np.ones((3, 3))], 1), "in system 1, the box"),
    (lambda s: pv.neighbours_batch([ROW, ROW[:, :2]], None, 1), "in system 1, the points have 2"),
    (lambda s: pv.neighbours_batch([ROW, ROW], [5], 1), "1 entries for 2 systems"),
    (lambda s: pv.neighbours_batch([ROW], None, 1, periodic=True), "need a box"),
    (lambda s: pv.Links([[1, 1]]), "linked to itself"),
    (lambda s: pv.Links([[0, 1], [1, 0]], [1, 2]), "both 1 and 2"),
    (lambda s: pv.Links([[0, 1]], 2**32), "numbers is 4294967296"),
    (lambda s: pv.Links([[0, -1]]), r"pairs\[0, 1\] is -1"),
    (lambda s: pv.Links.from_bonds([[0, 1.5]]), "a whole number"),
    (lambda s: pv.Links.from_bonds([[1, 2], [2, 3]], 3), r"bonds\[1, 1\] is 3; it must be from 0 to 2"),
    (lambda s: pv.LennardJones(1, 0, 2.5), "sigma is 0"),
    (lambda s: pv.LennardJones([[1, 2], [3, 1]], 1, 2.5), "not symmetric"),
    (lambda s: pv.LennardJones(np.ones((2, 2)), np.ones((3, 3)), 2.5), "sigma has the shape"),
    (lambda s: pv.Tabulated(0, 1, [1, 2, 3], [1, 2]), "forces has the shape"),
    (lambda s: pv.ReactionField(1, 0.5, 1), "permittivity"),
    (lambda s: pv.Sph("gauss"), "choose from cubic"),
    (lambda s: s.run(ARGON, {"positions": ROW}), "lack the field 'position'; they have 'positions'"),
    (lambda s: s.run(ARGON, ROW * 1e-30), "force of particle 0 is not finite"),
    (lambda s: s.run(MIXTURE, ROW), "lack the field 'kind'"),
    (lambda s: s.run(MIXTURE, {"position": ROW, "kind": [0, 2, 1]}), r"kind\[1\] is 2; it must be from 0 to 1"),
    (lambda s: s.run(FIELD, {"position": ROW, "charge": [1, 2]}), "charge has the shape"),
    (lambda s: s.run(pv.Biomolecular(FIELD), SITES, links=pv.Links([[0, 3]])), "no particle has the id 3"),
    (lambda s: s.run(CONTACT, {**GRAINS, "id": [1, 2, 1]}, memory=pv.PairMemory(), time_step=1), "both have the id 1"),
]

BAD_TYPES = [
    (lambda s: pv.Search("ten"), "box must be real numbers"),
    (lambda s: pv.Search(1, periodic="xy"), "periodic must be"),
    (lambda s: pv.Search(threads=1.5), "threads must be an integer"),
    (lambda s: pv.Search(isa=2), "isa must be a name"),
    (lambda s: s.neighbours(None, 1), "points must be real numbers, not NoneType"),
    (lambda s: s.neighbours(ROW.astype(complex), 1), "not complex128"),
    (lambda s: s.neighbours(ROW, "1"), "cutoff must be a number"),
    (lambda s: s.neighbours(ROW, {("H", "H"): 1}), "cutoff must be a number"),
    (lambda s: s.neighbours(ROW, 1, full="no"), "full must be True or False"),
    (lambda s: s.neighbours(ROW, ROW[:, 0], other=ROW), "a number or a tuple"),
    (lambda s: s.nearest(ROW, 1.0), "count must be an integer"),
    (lambda s: s.pair_counts(ROW, [0, 1], other=ROW, weights=ROW[:, 0]), "weights must be a tuple"),
    (lambda s: pv.neighbours_batch([ROW], 5.0, 1), "boxes must have an entry for each system"),
    (lambda s: s.run(len, ROW), "is not a kernel"),
    (lambda s: s.run(pv.LennardJones, ROW), "is not a kernel"),
    (lambda s: s.run(ARGON, 3), "particles must be"),
    (lambda s: s.run(ARGON, ROW, epsilon=2), "takes no epsilon"),
    (lambda s: s.run(ARGON, ROW, links=pv.Links([[0, 1]])), "takes no links"),
    (lambda s: s.run(pv.Biomolecular(FIELD), SITES, links=[[0, 1]]), "links must be Links"),
    (lambda s: s.run(CONTACT, GRAINS, time_step=1), "needs memory="),
    (lambda s: s.run(pv.Dpd(1, 1, 1, 1, 1), GRAINS), "step must be an integer"),
    (lambda s: pv.Hertz("stiff"), "modulus must be a number"),
]


@pytest.mark.parametrize(
    ("error", "call", "cause"),
    [pytest.param(ValueError, *case, id=case[1]) for case in BAD_VALUES]
    + [pytest.param(TypeError, *case, id=case[1]) for case in BAD_TYPES],
)
def test_the_error_names_the_cause(error, call, cause):
    search = pv.Search([4, 4, 4])
    with pytest.raises(error, match=cause):
        call(search)
    assert search.pair_counts(ROW, [0, 1.5, 2.5]).tolist() == [2, 2]


def test_a_list_that_no_machine_can_hold_is_refused(random):
    points = random.uniform(0, 1, (1_000_000, 3))
    with pytest.raises(MemoryError, match="about 1e\\+12 pairs"):
        pv.Search().neighbours(points[:10_000], 2.0, other=np.broadcast_to(points[0], (10**8, 3)))
    with pytest.raises(MemoryError, match="about 1e\\+12 pairs"):
        pv.Search().nearest(points, 1_000_000)
    with pytest.raises(MemoryError, match="about 1e\\+12 pairs"):
        pv.neighbours_batch([points[:10_000]] * 10_000, None, 2.0)


def test_a_list_that_only_might_be_too_large_is_made(random):
    points = random.uniform(0, 1, (200_000, 3))
    i, _ = pv.Search().neighbours(points, 0.004)
    assert len(i) == 2 * pv.Search().pair_counts(points, [0, 0.004])[0] > 0

"""The ready-made forces agree with brute force and with LAMMPS."""

import pickle

import ase.io
import numpy as np
import pseudoverlet as pv
import pytest
from brute_force import assert_close, assert_same_forces, forces_of, lennard_jones, liquid, pairs_within
from scipy.special import erf, erfc

SIDE = 6
CUTOFF = 2.3
# f32 may put a pair on either side of the cut-off within this share of it.
BAND = 2e-6

in_each_precision = pytest.mark.parametrize("precision", ["f64", "f32"])
in_each_dimension = pytest.mark.parametrize("dimensions", [2, 3])


@in_each_precision
@in_each_dimension
def test_potentials_are_those_of_brute_force(random, dimensions, precision):
    points = liquid(random, SIDE, dimensions)
    count = len(points)
    charge, epsilon, sigma = random.uniform(-1, 1, count), random.uniform(0, 2, count), random.uniform(0.7, 1, count)
    kind, molecule, radius = random.integers(2, size=count), np.arange(count) // 3, random.uniform(0.4, 0.7, count)
    fields = {"charge": charge, "epsilon": epsilon, "sigma": sigma, "kind": kind, "radius": radius}
    search = pv.Search(SIDE)
    pairs = pairs_within(points, CUTOFF * (1 + BAND), SIDE * np.eye(dimensions))
    assert pairs.distances.max() < CUTOFF * (1 - BAND)
    i, j = pairs.i, pairs.j

    def check(potential, energy, further=None, **keywords):
        particles = {"position": points, **fields, **(further or {})}
        found = search.run(pickle.loads(pickle.dumps(potential)), particles, precision=precision, **keywords)
        assert found.forces.dtype == {"f32": np.float32, "f64": np.float64}[precision]
        assert_same_forces(found, forces_of(pairs, energy, count), precision)

    check(pv.LennardJones(1.5, 0.9, CUTOFF), lambda r: lennard_jones(r, 1.5, 0.9))
    depths, cutoffs = np.array([[1, 1.5], [1.5, 0.5]]), np.array([[CUTOFF, 1.25], [1.25, 1.25]])
    kinds = kind[i], kind[j]
    check(
        pv.LennardJones(depths, 0.9, cutoffs),
        lambda r: lennard_jones(r, depths[kinds], 0.9) * (r.real < cutoffs[kinds]),
    )
    grid = np.linspace(0.5, CUTOFF, 7)
    check(pv.Tabulated(0.5, CUTOFF, (3 - grid) ** 3, 3 * (3 - grid) ** 2), lambda r: (3 - r) ** 3)
    reach = radius[i] + radius[j]
    stiffness = 8 / 15 * 3.0 * np.sqrt(radius[i] * radius[j] / reach)
    check(pv.Hertz(3.0), lambda r: np.where(r.real < reach, stiffness * (reach - r) ** 2.5, 0))

    charges, apart, molecules = 2.0 * charge[i] * charge[j], molecule[i] != molecule[j], {"molecule": molecule}
    curvature = (5 - 1) / ((2 * 5 + 1) * CUTOFF**3)

    def medium(r):
        return curvature * (r * r - CUTOFF**2) - 1 / CUTOFF

    def wells(r):
        return lennard_jones(r, np.sqrt(epsilon[i] * epsilon[j]), (sigma[i] + sigma[j]) / 2)

    field, ewald = pv.ReactionField(2.0, 5, CUTOFF), pv.Ewald(2.0, 0.8, CUTOFF)
    check(field, lambda r: charges * (1 / r + medium(r)))
    check(pv.ReactionField(2.0, None, CUTOFF), lambda r: apart * charges / r, molecules)
    check(ewald, lambda r: apart * charges * erfc(0.8 * r) / r, molecules)
    check(pv.LennardJonesEwald(2.0, 0.8, CUTOFF), lambda r: apart * (wells(r) + charges * erfc(0.8 * r) / r), molecules)

    links = pv.Links.from_bonds(np.stack([np.arange(count - 1), np.arange(1, count)], axis=1), count)
    bonds = np.minimum(abs(i - j), 4) - 1
    a, b = np.array([0, 0.1, 0.5, 1])[bonds], np.array([0, 0.2, 0.8, 1])[bonds]
    for electrostatics, smooth in (field, medium), (ewald, lambda r: -erf(0.8 * r) / r):
        potential = pv.Biomolecular(electrostatics, (0, 0.1, 0.5), (0, 0.2, 0.8))
        check(potential, lambda r, smooth=smooth: a * wells(r) + charges * (b / r + smooth(r)), links=links)


@in_each_precision
@in_each_dimension
def test_dpd_is_that_of_brute_force(random, dimensions, precision):
    points = liquid(random, SIDE, dimensions)
    beads = {"position": points, "velocity": random.normal(size=points.shape)}
    search, pairs = pv.Search(SIDE), pairs_within(points, 1.6, SIDE * np.eye(dimensions))
    towards, w = pairs.vectors / pairs.distances[:, None], 1 - pairs.distances / 1.6
    cold = pv.Dpd(repulsion=25, friction=4.5, temperature=0, time_step=0.01, cutoff=1.6)
    for edge_velocities in None, 3 * np.eye(dimensions, k=-1):
        found = search.run(cold, beads, step=1, edge_velocities=edge_velocities, precision=precision)
        relative = beads["velocity"][pairs.j] - beads["velocity"][pairs.i]
        relative += 0 if edge_velocities is None else pairs.shifts @ edge_velocities
        push = 25 * w - 4.5 * w * w * (towards * relative).sum(axis=1)
        assert_close(found.forces, pairs.sum_by_i(-push[:, None] * towards, len(points)), precision)
        assert_close(found.energy, (25 * 1.6 * w * w).sum() / 4, precision)


def test_the_noise_of_dpd_follows_the_ids_and_the_step(random):
    points, order = liquid(random, SIDE), random.permutation(SIDE**3)
    search, warm = pv.Search(SIDE), pv.Dpd(0, 4.5, 1.0, 0.01, 1.6)
    beads = {"position": points, "velocity": 0}
    forces = search.run(warm, beads, step=7).forces
    assert_close(search.run(warm, {**beads, "position": points[order], "id": order}, step=7).forces, forces[order])
    assert not np.allclose(search.run(warm, beads, step=8).forces, forces)
    w = 1 - pairs_within(points, 1.6, search._edges).distances / 1.6
    assert (forces**2).sum() == pytest.approx(2 * 4.5 / 0.01 * (w * w).sum(), rel=0.25)


@in_each_precision
@in_each_dimension
def test_sph_is_that_of_brute_force(random, dimensions, precision):
    points = liquid(random, SIDE, dimensions)
    count = len(points)
    velocity, mass = random.normal(size=points.shape), random.uniform(1, 2, count)
    support, entropy = random.uniform(1.6, 2.4, count), random.uniform(1, 2, count)
    gas = {"position": points, "velocity": velocity, "mass": mass, "support": support, "entropy": entropy}
    found = pv.Search(SIDE).run(pv.Sph("wendland-c2", 1.4), gas, precision=precision)

    pairs = pairs_within(points, np.maximum.outer(support, support), SIDE * np.eye(dimensions))
    i, j, r, d = pairs.i, pairs.j, pairs.distances, -pairs.vectors
    norm = {2: 7 / np.pi, 3: 10.5 / np.pi}[dimensions] / support**dimensions
    h = support / {2: 1.897367, 3: 1.936492}[dimensions]

    def total(values):
        return pairs.sum_by_i(values, count)

    def slope(side):
        q = np.minimum(r / support[side], 1)
        return -20 * q * (1 - q) ** 3 * norm[side] / support[side]

    q, v = np.minimum(r / support[i], 1), velocity[i] - velocity[j]
    approach = (v * d).sum(axis=1)
    rho = norm * (mass + total(mass[j] * (1 - q) ** 4 * (1 + 4 * q)))
    div_v = total(-mass[j] * slope(i) * approach / r) / rho
    in_space = (0, 0), (0, 3 - dimensions)
    rot_v = total(np.cross(np.pad(v, in_space), np.pad(d, in_space)) * (mass[j] * slope(i) / r)[:, None]) / rho[:, None]
    sound = np.sqrt(1.4 * entropy * rho**0.4)
    balsara = 0.8 * abs(div_v) / (abs(div_v) + np.linalg.norm(rot_v, axis=1) + 1e-4 * sound / h)
    thermal = entropy * rho ** (1.4 - 2) * dimensions * rho / total(-mass[j] * r * slope(i))
    mu = np.minimum(approach, 0) / r
    speeds = sound[i] + sound[j] - 3 * mu
    viscous = -speeds * mu * (balsara[i] + balsara[j]) * (slope(i) + slope(j)) / (4 * (rho[i] + rho[j]))
    push = mass[j] * (viscous + thermal[i] * slope(i) + thermal[j] * slope(j)) / r
    signal_speed = 2 * sound
    np.maximum.at(signal_speed, i, speeds)
    expected = pv.SphRates(
        acceleration=total(-push[:, None] * d),
        rot_v=rot_v,
        rho=rho,
        div_v=div_v,
        signal_speed=signal_speed,
        support_dt=total(-mass[j] * approach * slope(i) / (r * rho[j])) * support / dimensions,
        entropy_dt=total(mass[j] * viscous * approach / r) * 0.2 * rho**-0.4,
    )
    for name, value in vars(expected).items():
        assert_close(getattr(found, name), value, precision)


def read_csv(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


@pytest.mark.parametrize("case", ["lj", "ka", "tri"])
def test_lennard_jones_is_that_of_lammps(reference_data, case):
    dump = reference_data / "lammps" / f"{case}.dump"
    table = np.loadtxt(dump, skiprows=9)
    words = dump.with_suffix(".thermo").read_text().split()
    thermo = dict(zip(words[::2], map(float, words[1::2]), strict=True))
    mixture = [[1, 1.5], [1.5, 0.5]], [[1, 0.8], [0.8, 0.88]], [[2.5, 2], [2, 2.2]]
    potential = pv.LennardJones(*mixture) if case == "ka" else pv.LennardJones(1, 1, 2.5)
    search = pv.Search(ase.io.read(dump, format="lammps-dump-text").cell)
    found = search.run(potential, {"position": table[:, 2:5], "kind": table[:, 1] - 1})
    virial = [[thermo["W" + "".join(sorted(a + b))] for a in "xyz"] for b in "xyz"]
    assert_same_forces(found, pv.Forces(table[:, 5:8], table[:, 8], thermo["U"], np.array(virial)))


def test_chains_are_those_of_lammps(reference_data):
    atoms = read_csv(reference_data / "lammps/chains_atoms.csv")
    links = pv.Links.from_bonds(read_csv(reference_data / "lammps/chains_bonds.csv"), len(atoms))
    potential = pv.Biomolecular(pv.ReactionField(1, None, 3), (0, 0, 0.5), (0, 0, 0.8))
    particles = {"position": atoms[:, :3], "charge": atoms[:, 3], "epsilon": 1, "sigma": 1}
    found = pv.Search(11).run(potential, particles, links=links)
    assert_close(found.forces, atoms[:, 4:])
    assert_close(found.energy, -3317.68012100135)


CONTACT = pv.FrictionalHertz(stiffness=(2e5, 2e5 * 2 / 7), damping=(50, 25), friction=0.5)


def test_grains_move_as_in_lammps_across_a_restart(reference_data):
    start, end = (read_csv(reference_data / f"lammps/grains_{name}.csv") for name in ("start", "end"))
    position, velocity, spin, radius = start[:, :3], start[:, 3:6], np.zeros((500, 3)), start[:, 6] / 2
    mass = 4 / 3 * np.pi * radius**3
    grains = {"position": position, "velocity": velocity, "spin": spin, "radius": radius, "mass": mass}
    search, memory = pv.Search(7.6), pv.PairMemory()

    def kick(contacts):
        velocity[:] += 0.5e-4 * contacts.forces / mass[:, None]
        spin[:] += 0.5e-4 * contacts.torques / (0.4 * mass * radius**2)[:, None]

    contacts = search.run(CONTACT, grains, memory=memory, time_step=0)
    for step in range(400):
        kick(contacts)
        position += 1e-4 * velocity
        if step == 200:
            search, memory = pickle.loads(pickle.dumps((search, memory)))
        contacts = search.run(CONTACT, grains, memory=memory, time_step=1e-4)
        kick(contacts)
    np.testing.assert_allclose(np.hstack([position, velocity, spin]), end, rtol=0, atol=1e-9)


def test_a_spring_follows_the_ids_through_a_change_of_order_and_precision():
    position, velocity, ids = np.array([[0, 0, 0], [0.99, 0, 0]]), np.array([[0, 0, 0], [0, 1, 0]]), np.array([4, 9])
    search, memory = pv.Search(), pv.PairMemory()
    for order, precision in ([0, 1], "f64"), ([1, 0], "f32"), ([0, 1], "f64"):
        grains = {"position": position[order], "velocity": velocity[order], "id": ids[order]}
        grains |= {"spin": 0, "radius": 0.5, "mass": 1}
        search.run(CONTACT, grains, memory=memory, time_step=1e-4, precision=precision)
    pairs, springs = memory.rows()
    assert pairs.tolist() == [[4, 9]]
    assert_close(springs, [[0, -3e-4, 0]], "f32")


def test_links_give_back_their_pairs():
    ring = pv.Links.from_bonds([[k, (k + 1) % 8] for k in range(8)], 8)
    assert [ring.between(0, k) for k in range(8)] == [0, 1, 2, 3, 0, 3, 2, 1]
    assert len(pv.Links.from_bonds(ring.pairs[ring.numbers == 1], most_bonds=2)) == 16
    links = pickle.loads(pickle.dumps(pv.Links([[5, 2], [0, 1], [2, 5], [3, 4]], [7, 9, 7, 0])))
    assert (links.pairs.tolist(), links.numbers.tolist()) == ([[0, 1], [2, 5]], [9, 7])
    assert not links.pairs.flags.writeable
    assert pv.Links.from_bonds([], 0).pairs.shape == (0, 2)

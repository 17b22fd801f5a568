"""The calculator agrees with ASE's own, and with differences of its energy."""

import ase.io
import ase.units
import numpy as np
import pseudoverlet as pv
import pytest
from ase.build import bulk
from ase.calculators.calculator import PropertyNotImplementedError
from ase.calculators.fd import calculate_numerical_forces, calculate_numerical_stress
from ase.calculators.lj import LennardJones
from ase.md.verlet import VelocityVerlet
from brute_force import assert_close
from pseudoverlet.ase import Calculator

ARGON = pv.LennardJones(epsilon=0.0104, sigma=3.4, cutoff=8.0)
FIELD = pv.ReactionField(14.4, 1.0, 6.0)


@pytest.fixture
def crystal(random):
    atoms = bulk("Ar", "fcc", 5.3) * (2, 2, 3)
    atoms.set_cell(atoms.cell + random.uniform(-0.2, 0.2, (3, 3)), scale_atoms=True)
    atoms.rattle(0.1, seed=1)
    return atoms


@pytest.mark.parametrize("pbc", [True, (True, False, True), False])
def test_lennard_jones_is_that_of_ase(crystal, pbc):
    crystal.pbc = pbc
    ours, theirs = Calculator(ARGON), LennardJones(epsilon=0.0104, sigma=3.4, rc=8.0)
    assert_close(ours.get_forces(crystal), theirs.get_forces(crystal))
    assert_close(ours.get_stress(crystal), theirs.get_stress(crystal))
    # ASE shifts each pair's energy to zero at the cut-off.
    shifts = np.bincount(*pv.Search().neighbours(crystal, 8.0, quantities="i")) * 2 * 0.0104 * (0.425**12 - 0.425**6)
    assert_close(ours.get_potential_energies(crystal) - shifts, theirs.get_potential_energies(crystal))
    assert_close(ours.get_potential_energy(crystal) - shifts.sum(), theirs.get_potential_energy(crystal))


def test_forces_and_stress_are_slopes_of_the_energy(crystal):
    crystal.set_initial_charges([1, -1] * 6)
    crystal.calc = Calculator(FIELD)
    np.testing.assert_allclose(crystal.get_forces(), calculate_numerical_forces(crystal, 1e-5), atol=1e-7)
    np.testing.assert_allclose(crystal.get_stress(), calculate_numerical_stress(crystal, 1e-6), atol=1e-8)


def test_species_become_kinds(crystal):
    crystal.symbols[::3] = "Kr"
    mixture = pv.LennardJones([[0.014, 0.012], [0.012, 0.010]], 3.4, 8.0)
    crystal.calc = Calculator(mixture, species=["Kr", "Ar"])
    expected = pv.Search(crystal.cell).run(mixture, {"position": crystal.positions, "kind": crystal.numbers == 18})
    assert_close(crystal.get_forces(), expected.forces)
    crystal.symbols[4] = "Xe"
    with pytest.raises(ValueError, match="atom 4 is Xe"):
        crystal.get_forces()


def test_a_change_of_any_array_or_parameter_is_seen(crystal, tmp_path):
    for name, value in ("charge", 0.0), ("epsilon", 0.01), ("sigma", 3.4):
        crystal.new_array(name, np.full(12, value))
    crystal.calc = Calculator(pv.Biomolecular(FIELD))
    energy = crystal.get_potential_energy()
    crystal.arrays["epsilon"] *= 2
    assert_close(crystal.get_potential_energy(), 2 * energy)
    crystal.calc.set(links=pv.Links.from_bonds([[0, 1]]))
    assert crystal.get_potential_energy() != pytest.approx(2 * energy)
    ase.io.write(tmp_path / "linked.traj", crystal)
    assert ase.io.read(tmp_path / "linked.traj").get_potential_energy() == crystal.get_potential_energy()


def test_dynamics_takes_one_run_a_step_and_conserves_energy(crystal, monkeypatch):
    crystal.set_initial_charges([0.1, -0.1] * 6)
    crystal.calc = Calculator(FIELD)
    energy, runs, calculate = crystal.get_total_energy(), [], crystal.calc.calculate
    monkeypatch.setattr(crystal.calc, "calculate", lambda *arguments: runs.append(calculate(*arguments)))
    VelocityVerlet(crystal, 2 * ase.units.fs).run(20)
    assert abs(crystal.get_total_energy() - energy) < 0.01 * crystal.get_kinetic_energy()
    assert len(runs) == 20


def test_a_molecule_has_no_stress():
    dimer = ase.Atoms("Ar2", [[0, 0, 0], [3.4, 0, 0]], calculator=Calculator(ARGON))
    assert_close(dimer.get_forces()[1, 0], 24 * 0.0104 / 3.4)
    with pytest.raises(PropertyNotImplementedError):
        dimer.get_stress()

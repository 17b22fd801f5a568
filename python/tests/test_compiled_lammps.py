"""Forces that are derived from potentials in Python, against those of LAMMPS."""

import numpy as np
import pseudoverlet as pv
import pytest


@pytest.fixture
def folder(reference_data):
    return reference_data / "lammps"


@pv.pair_potential(cutoff=2.5)
def mixture(pair, i, j, epsilon, sigma, reach):
    both = 2 * i.kind + j.kind
    if pair.r >= reach[both]:
        return 0.0
    s6 = (sigma[both] / pair.r) ** 6
    return 4 * epsilon[both] * (s6**2 - s6)


@pv.pair_potential(cutoff=3.0)
def chains(pair, i, j):
    if pair.link == 1 or pair.link == 2:
        return 0.0
    dispersion = 4 * (pair.r2**-6 - pair.r2**-3)
    coulomb = i.q * j.q / pair.r
    if pair.link == 3:
        return 0.5 * dispersion + 0.8 * coulomb
    return dispersion + coulomb


# Kob and Andersen's. The first kind alone is the plain liquid.
MIXTURE = {
    "epsilon": np.array([1.0, 1.5, 1.5, 0.5]),
    "sigma": np.array([1.0, 0.8, 0.8, 0.88]),
    "reach": np.array([2.5, 2.0, 2.0, 2.2]),
}


def box_of(data):
    """The rows a, b and c from the header of a data file."""
    lines = [line.split() for line in data.read_text().splitlines()[:20]]
    box = np.diag([float(words[1]) - float(words[0]) for words in lines if words[-1:] in (["xhi"], ["yhi"], ["zhi"])])
    for words in lines:
        if words[-1:] == ["yz"]:
            box[[1, 2, 2], [0, 0, 1]] = [float(word) for word in words[:3]]
    return box


@pytest.mark.parametrize("case", ["lj", "ka", "tri"])
def test_liquids(folder, case):
    dump = np.loadtxt(folder / f"{case}.dump", skiprows=9)
    words = (folder / f"{case}.thermo").read_text().split()
    thermo = dict(zip(words[::2], map(float, words[1::2]), strict=True))
    virial = [[thermo["W" + "".join(sorted(row + column))] for column in "xyz"] for row in "xyz"]

    atoms = {"position": dump[:, 2:5], "kind": dump[:, 1].astype(int) - 1}
    result = pv.Search(box=box_of(folder / f"{case}.data")).run(mixture, atoms, **MIXTURE)
    np.testing.assert_allclose(result.forces, dump[:, 5:8], rtol=0, atol=1e-10)
    np.testing.assert_allclose(result.virial, virial, rtol=0, atol=1e-8)
    assert result.energy == pytest.approx(thermo["U"], rel=1e-12)


def test_chains_with_links(folder):
    table = np.loadtxt(folder / "chains_atoms.csv", delimiter=",", skiprows=1)
    bonds = np.loadtxt(folder / "chains_bonds.csv", delimiter=",", skiprows=1, dtype=int)
    links = pv.Links.from_bonds(bonds, len(table))
    result = pv.Search(box=11.0).run(chains, {"position": table[:, :3], "q": table[:, 3]}, links=links)
    np.testing.assert_allclose(result.forces, table[:, 4:], rtol=1e-12, atol=1e-10)
    assert result.energy == pytest.approx(-3317.68012100135, rel=1e-12)

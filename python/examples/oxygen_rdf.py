"""Plots the oxygen-oxygen radial distribution function g(r) of a trajectory that ASE can read."""

import argparse
from collections.abc import Iterable

import ase
import ase.io
import numpy as np
import pseudoverlet as pv
from matplotlib.figure import Figure
from numpy.typing import NDArray


def radial_distribution(frames: Iterable[ase.Atoms], edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """The pairs in each shell, over those of an ideal gas. The box may change from frame to frame."""
    search = pv.Search()
    counts = np.zeros(len(edges) - 1)
    pairs_per_volume = 0.0
    for frame in frames:
        if not frame.pbc.all():
            raise ValueError("a frame has no periodic box, so its density is unknown")
        oxygens = frame.positions[frame.numbers == 8]
        search.box = frame.cell.array
        counts += search.pair_counts(oxygens, edges)
        pairs_per_volume += len(oxygens) * (len(oxygens) - 1) / 2 / frame.cell.volume
    if pairs_per_volume == 0:
        raise ValueError("no frame has two oxygen atoms")
    return counts / (pairs_per_volume * 4 / 3 * np.pi * np.diff(edges**3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trajectory", help="such as water.xyz, water.pdb or water.traj")
    parser.add_argument("--plot", default="oxygen_rdf.png", help="where to save it (default: %(default)s)")
    parser.add_argument("--farthest", type=float, default=9.0, help="in Å (default: %(default)s)")
    arguments = parser.parse_args()

    edges = np.linspace(0, arguments.farthest, 181)
    r = (edges[:-1] + edges[1:]) / 2
    try:
        g = radial_distribution(ase.io.iread(arguments.trajectory), edges)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print(f"the highest peak is g = {g.max():.2f} at r = {r[g.argmax()]:.2f} Å")

    figure = Figure(figsize=(5, 3), layout="constrained")
    axes = figure.add_subplot(xlabel="r / Å", ylabel="oxygen-oxygen g(r)", xlim=(0, arguments.farthest))
    axes.axhline(1, color="0.8", linewidth=0.8)
    axes.plot(r, g)
    figure.savefig(arguments.plot)


if __name__ == "__main__":
    main()

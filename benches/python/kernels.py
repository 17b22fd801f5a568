"""Times kernels that are written in Python: against the same in Rust, against OpenMM, and their builds and loads.

Usage, with the package installed: python benches/python/kernels.py [rust] [openmm] [builds] [calls]

Contestants take turns on one thread, and each keeps its best time. `openmm` needs what `benches/compare` installs.
"""

import ctypes
import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pseudoverlet as pv
from numpy.typing import NDArray
from pseudoverlet._compiled.supply import library_of

ROUNDS = 7
ROUNDS_WITH_OPENMM = 5
STEPS = 40
PARTICLES = 30_000
DENSITY = 0.8442
ARGON_SIGMA = 0.3405
ARGON_EPSILON = 0.996

Positions = NDArray[np.float64]


@pv.pair_kernel(cutoff=lambda i, j: i.radius)
def density(pair: Any, i: Any, j: Any, scale: float) -> Any:
    q = pair.r / i.radius
    if q < 0.5:
        return scale * j.mass * (1 - 6 * q * q * (1 - q))
    return scale * j.mass * 2 * (1 - q) ** 3


@pv.pair_potential(cutoff=lambda i, j, sigma: 2.5 * sigma, precision="f32")
def lennard_jones(pair: Any, i: Any, j: Any, sigma: float, epsilon: float) -> Any:
    s6 = (sigma * sigma / pair.r2) ** 3
    return 4 * epsilon * (s6 * s6 - s6)


@pv.pair_potential(cutoff=2.5)
def screened(pair: Any, i: Any, j: Any, length: float) -> Any:
    return i.mass * j.mass * math.exp(-pair.r / length) / pair.r


# In the order of `step` in in_rust.rs. Each returns what that does.
IN_PYTHON: dict[str, Callable[[pv.Search, Any], float]] = {
    "density, f64": lambda search, atoms: search.run(density, atoms, scale=1.0)[0],
    "Lennard-Jones, f32": lambda search, atoms: search.run(lennard_jones, atoms, sigma=1.0, epsilon=1.0).energy,
    "screened Coulomb, f64": lambda search, atoms: search.run(screened, atoms, length=2.0).energy,
}


def liquid(count: int) -> tuple[float, list[Positions]]:
    """The side of a cube, and the steps of particles that fly from near the sites of a lattice."""
    random = np.random.default_rng(1)
    side = (count / DENSITY) ** (1 / 3)
    cells = math.ceil(count ** (1 / 3))
    sites = random.permutation(np.indices([cells] * 3).reshape(3, -1).T)[:count]
    start = (sites + random.uniform(-0.1, 0.1, (count, 3))) * (side / cells)
    step = random.normal(0, 0.003, (count, 3))
    return side, [start + number * step for number in range(STEPS)]


def replay(frames: Any, positions: Positions, step: Callable[[], float]) -> tuple[float, float]:
    """Nanoseconds per particle and step, and the last result. Moving the particles is not timed."""
    seconds = 0.0
    for frame in frames:
        positions[:] = frame
        start = time.perf_counter()
        result = step()
        seconds += time.perf_counter() - start
    return seconds * 1e9 / (len(frames) * len(positions)), result


def against_rust() -> None:
    rust = library_of(Path(__file__).with_name("in_rust.rs").read_text(), "the kernels in Rust").file
    rust.restart.argtypes = [ctypes.c_double]
    rust.step.argtypes = [ctypes.c_int32, ctypes.c_void_p, ctypes.c_size_t]
    rust.step.restype = ctypes.c_double
    side, frames = liquid(PARTICLES)
    random = np.random.default_rng(2)
    columns = {
        "position": frames[0].copy(),
        "mass": random.uniform(1, 2, PARTICLES),
        "radius": random.uniform(2.2, 2.6, PARTICLES),
    }
    atoms = np.column_stack(list(columns.values()))
    particles = [atoms, frames[0].copy(), atoms]

    def in_python(name: str) -> tuple[float, float]:
        search = pv.Search(box=side, threads=1)
        return replay(frames, columns["position"], lambda: IN_PYTHON[name](search, columns))

    def in_rust(number: int) -> tuple[float, float]:
        rust.restart(side)
        structs = particles[number]
        return replay(frames, structs[:, :3], lambda: rust.step(number, structs.ctypes.data, PARTICLES))

    print(f"{f'{PARTICLES} particles, ns per step':36}{'Python':>9}{'Rust':>9}{'ratio':>8}")
    for number, name in enumerate(IN_PYTHON):
        rounds = [(in_python(name), in_rust(number)) for _ in range(ROUNDS)]
        (ours, result), (theirs, expected) = map(min, zip(*rounds, strict=True))
        assert math.isclose(result, expected, rel_tol=1e-5), (result, expected)
        print(f"{name:36}{ours:9.1f}{theirs:9.1f}{ours / theirs:8.3f}")


def against_openmm() -> None:
    python = Path(os.environ.get("PVL_PEERS", Path.home() / ".cache/pvl-peers"), "venv/bin/python")
    timer = Path(os.environ.get("PVL_PEER_SCRIPTS", Path(__file__).parents[3] / "shared/peers"), "peers.py")
    if not python.exists() or not timer.exists():
        print("NOT RUN: OpenMM; run benches/compare once, and set PVL_PEER_SCRIPTS")
        return

    def peer(*arguments: str) -> str:
        return subprocess.check_output([python, timer, *arguments], text=True).strip()

    folder = Path(peer("folder", "argon"))
    shape = json.loads((folder / "work.json").read_text())
    frames = np.fromfile(folder / "frames.f32", "<f4").reshape(shape["frames"], shape["atoms"], 3)
    atoms = {"position": np.empty((shape["atoms"], 3))}

    def in_python(outputs: tuple[str, ...]) -> float:
        search = pv.Search(box=shape["box"], threads=1)
        keywords: dict[str, Any] = {"sigma": ARGON_SIGMA, "epsilon": ARGON_EPSILON, "outputs": outputs}
        return replay(frames, atoms["position"], lambda: search.run(lennard_jones, atoms, **keywords).forces[0, 0])[0]

    choices = [("forces", "energy", "virial"), ("forces", "energy"), ("forces",)]
    rounds = [(float(peer("openmm", "argon")), *map(in_python, choices)) for _ in range(ROUNDS_WITH_OPENMM)]
    theirs, *best = map(min, zip(*rounds, strict=True))
    print(f"{'argon, ns per atom and step':36}{'Python':>9}{'OpenMM':>9}{'ratio':>8}   (OpenMM: forces)")
    for outputs, ours in zip(choices, best, strict=True):
        print(f"{', '.join(outputs):36}{ours:9.1f}{theirs:9.1f}{theirs / ours:7.1f}x")


def first_call(depth: float) -> float:
    """The seconds from a function to its first result. Each depth is a constant of another kernel."""
    start = time.perf_counter()

    @pv.pair_potential(cutoff=2.5)
    def morse(pair: Any, i: Any, j: Any, width: float) -> Any:
        return depth * i.mass * j.mass * ((1 - math.exp((1 - pair.r) / width)) ** 2 - 1)

    pv.Search().run(morse, {"position": np.eye(3), "mass": np.ones(3)}, width=0.5)
    return time.perf_counter() - start


def builds_and_loads() -> None:
    def in_new_process(depth: float, is_new: bool) -> float:
        command = [sys.executable, "-c", f"import kernels; print(kernels.first_call({depth}))"]
        process = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
        assert process.returncode == 0 and ("building" in process.stderr) == is_new, process.stderr
        return float(process.stdout)

    first_call(1.0)
    depths = np.random.default_rng().uniform(2, 3, 3).tolist()
    rounds = [(in_new_process(depth, True), in_new_process(depth, False)) for depth in depths]
    build, load = map(min, zip(*rounds, strict=True))
    print(f"first call in a process: {build:.2f} s for a new potential, {load:.3f} s for a cached one")


def small_calls() -> None:
    search = pv.Search(threads=1)
    atoms = {"position": np.eye(3), "mass": np.ones(3), "radius": np.full(3, 2.0)}
    for name, call in IN_PYTHON.items():
        seconds = []
        for _ in range(5000):
            start = time.perf_counter()
            call(search, atoms)
            seconds.append(time.perf_counter() - start)
        print(f"a call on 3 particles, {name}: {1e6 * np.median(seconds):.1f} us")


def main() -> None:
    parts = {"rust": against_rust, "openmm": against_openmm, "builds": builds_and_loads, "calls": small_calls}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()

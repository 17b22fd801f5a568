"""Generated kernels and potentials agree with their functions on every instruction set.

PSEUDOVERLET_RANDOM_KERNELS chooses the seeds: a count, or `start:stop`.
"""

import os

import numpy as np
import pseudoverlet as pv
import pytest
from kernel_cases import gas, module_of
from random_kernels import Generator

CHOSEN = os.environ.get("PSEUDOVERLET_RANDOM_KERNELS")
# Otherwise a kernel and a potential that are quick to build.
SEEDS = range(*map(int, CHOSEN.split(":"))) if CHOSEN else [104, 115]


def arguments(generator, seed):
    random = np.random.default_rng(seed)
    particles = gas(random, 40 if generator.dimensions == 3 else 24, generator.dimensions)
    links = pv.Links.from_bonds([(k, k + 1) for k in range(20)])
    return particles, {"links": links, "scale": 0.7, "count": 4, "table": random.normal(size=(3, 3))}


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_its_function(seed, tmp_path):
    generator = Generator(seed)
    source = generator.source()
    particles, keywords = arguments(generator, seed)
    report = pv.verify(module_of(source, tmp_path / "generated.py").kernel, particles, box=3.0, **keywords)
    assert report.passed, f"{report}\n{source}"


def test_many_more_translate(tmp_path):
    for seed in range(30):
        generator = Generator(seed)
        particles, keywords = arguments(generator, seed)
        kernel = module_of(generator.source(), tmp_path / f"generated_{seed}.py").kernel
        assert "fn kernel" in kernel.rust(particles, **keywords)

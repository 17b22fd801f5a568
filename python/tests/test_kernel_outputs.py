"""Outputs, cut-offs, potentials and `verify`."""

import dataclasses
import math

import numpy as np
import pseudoverlet as pv
import pytest
from kernel_cases import gas
from pseudoverlet import _built

TILTED = [[3.0, 0, 0], [1.0, 3.0, 0], [0.5, -1.0, 1.5]]


def assert_verified(kernel, particles, **keywords):
    report = pv.verify(kernel, particles, **keywords)
    assert report.passed and report.pairs > 100 and report.variants == pv.ISAS, report


@pv.pair_kernel(cutoff=lambda i, j, skin=0.1: (i.h + j.h) / 2 + skin, symmetric=True, bins=lambda bins: bins)
def everything(pair, i, j, bins, bias=0.0):
    if pair.link == 1:
        return None
    nearest = pv.Each(i=pv.ArgMin(pair.r, pair.j), j=pv.ArgMin(pair.r, pair.i))
    return (
        pv.Opposite(pair.d * i.q * j.q),
        pv.Each(j.q + bias * i.h, i.q),
        pv.Equal(True),
        (nearest, pv.Equal(pv.Max(i.n + j.n)) if i.flag and j.flag else None),
        pv.Total(np.outer(pair.d, pair.d)),
        pv.Total(pair.link),
        pv.Bin(math.floor(8 * pair.r) - 2),
        pv.WeightedBin(i.kind + j.kind, pair.inv_r),
        pv.Equal([1, i.n * j.n]),
    )


def test_every_output(random):
    particles = gas(random)
    links = pv.Links.from_bonds([(k, k + 1) for k in range(59)])
    assert_verified(everything, particles, box=TILTED, periodic=(True, False, True), links=links, bins=4)
    results = pv.Search(3.0).run(everything, particles, bins=4)
    forces, _, counts, ((gaps, nearest), most), outer, linked, histogram, weights, both = results
    assert (forces.shape, outer.shape, both.shape, histogram.shape) == ((60, 3), (3, 3), (60, 2), (4,))
    assert counts.dtype == histogram.dtype == nearest.dtype == np.int64 and type(linked) is int
    assert (most[~particles["flag"]] == np.iinfo(np.int64).min).all()
    index, distance = pv.Search(3.0).nearest(particles, 1)
    is_near = distance[:, 0] < 0.6
    assert (nearest[is_near] == index[is_near, 0]).all() and np.allclose(gaps[is_near], distance[is_near, 0])

    some = pv.Search(3.0).run(everything, particles, bins=4, active=[3, 5])[2]
    assert some[[3, 5]].tolist() == counts[[3, 5]].tolist() and np.count_nonzero(some) == 2


def test_verify_finds_a_kernel_that_is_not_symmetric(random):
    report = pv.verify(everything, gas(random), box=3.0, bins=4, bias=1e-6)
    assert not report and "result[1] is" in str(report) and "swapping" in str(report)


@pytest.mark.parametrize(
    "name", [*(f"output{k}" for k in (0, 1, 2, 4, 5, 6, 7, 8, 9)), "output3_value", "output3_index"]
)
def test_verify_finds_one_wrong_number_in_any_output(name, random, monkeypatch):
    run = _built.Built.run

    def spoilt(self, search, *arguments):
        arrays = run(self, search, *arguments)
        if search.isa == pv.ISAS[-1]:
            arrays[name].flat[0] += 1e-8 if arrays[name].dtype.kind == "f" else 1
        return arrays

    monkeypatch.setattr(_built.Built, "run", spoilt)
    report = pv.verify(everything, gas(random, 30), box=2.0, bins=4)
    assert not report.passed and all(failure.startswith(f"on {pv.ISAS[-1]},") for failure in report.failures)


def test_verify_fails_with_nothing_to_compare(random):
    particles = gas(random)
    report = pv.verify(everything, particles | {"position": 100 * particles["position"]}, bins=4)
    assert not report.passed and report.pairs == 0 and "NO PAIRS" in str(report)


def test_verify_fails_if_all_is_nan(random, monkeypatch):
    # This spares the build that looks for an exception.
    monkeypatch.setattr(_built.Built, "are_sums_finite", lambda *_: True)
    report = pv.verify(everything, gas(random) | {"q": np.full(60, math.nan)}, box=3.0, bins=4)
    assert report.failures == tuple(f"result[{k}] is NaN wherever there is a pair" for k in (0, 1))


@pv.pair_potential(cutoff=lambda i, j, ranges: ranges[i.kind, j.kind], derivative_by=("q", "v", "length", "depths"))
def dipoles(pair, i, j, length, depths):
    if pair.link == 2:
        return None
    well = depths[i.kind + j.kind] * max(0.6 - pair.r, 0) ** 2
    return well + i.q * j.q * math.exp(-pair.r / length) + (i.v @ pair.d) * (j.v @ pair.d)


def test_a_potential_in_a_plane_in_f32(random):
    particles = gas(random, 50, 2)
    keywords = {"length": 2, "depths": [1, 2, 3, 4, 5], "precision": "f32", "links": pv.Links([[0, 1], [2, 7]], 2)}
    keywords["ranges"] = [[0.7, 1.0, 0.0], [1.0, 1.6, 0.5], [0.0, 0.5, 0.9]]
    assert_verified(dipoles, particles, box=3.0, **keywords)
    result = pv.Search(3.0).run(dipoles, particles, **keywords)
    assert isinstance(result, pv.Forces) and result.forces.dtype == np.float32 and type(result.energy) is float
    shapes = {name: np.shape(value) for name, value in result.derivatives.items()}
    assert shapes == {"q": (50,), "v": (50, 2), "length": (), "depths": (5,)}


@pv.pair_potential(cutoff=lambda i, j: 1.5 * max(i.h, j.h))
def impl(pair, i, j, self, σ=1, fn=2.0, active_count=3):
    """Rust's keywords, and the names that its macros use."""
    simd = loop = σ * coupling(i, j)
    Some, __x, match = simd + self, loop * fn, active_count
    return (Some + __x + match) * pair.r**-2


@pv.lanewise
def coupling(target, active):
    return target.count * active.count + target.質量 * active.質量 + target.int + active.int


def test_any_names_and_two_sets(random):
    def named(particles):
        return particles | {"count": particles["n"], "質量": particles["q"], "int": particles["q"] ** 2}

    probes, field = named(gas(random, 20)), named(gas(random, 40))
    keywords = {"other": field, "self": 0.5, "outputs": ("forces", "energies")}
    assert_verified(impl, probes, box=3.0, **keywords)
    result = pv.Search(3.0).run(impl, probes, **keywords)
    assert [value is None for value in dataclasses.astuple(result)] == [False, False, True, True]

"""Calls of built kernels, against brute force."""

import gc
import itertools
import os
import signal
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pseudoverlet as pv
import pytest
from pseudoverlet import _compiled

SOURCE = Path(__file__).with_name("compiled_kernels.rs").read_text()
FACTORS = np.array([1.0, -2.0, 0.5])
BINS = 5


@pytest.fixture(scope="module")
def tally():
    return _compiled.load(SOURCE, "tally")


@pytest.fixture(scope="module")
def flat():
    return _compiled.load(SOURCE, "flat")


def atoms(random, count, side=6.0):
    return {
        "position": random.uniform(0, side, (count, 3)),
        "weight": random.uniform(1, 2, count),
        "kind": random.integers(0, 3, count, np.int32),
    }


def run(tally, search, particles, cutoff=1.0, factors=FACTORS, **keywords):
    parameters = {"cutoff": cutoff, "bins": BINS, "factors": factors}
    return tally.run(search, particles, parameters=parameters, bins=BINS, **keywords)


def pairs_within(cutoff, targets, sources, edges):
    """`i`, `j` and the vector from `j` to `i`. No cut-off here reaches past the neighbouring boxes."""
    dimensions = targets.shape[1]
    periods = np.zeros((0, dimensions)) if edges is None else edges[edges.any(axis=1)]
    is_one_set = sources is None
    apart = targets[:, None] - (targets if is_one_set else sources)[None]
    apart -= np.round(apart @ np.linalg.pinv(periods)) @ periods
    found = []
    for shift in itertools.product((-1, 0, 1), repeat=len(periods)):
        vectors = apart + np.array(shift) @ periods
        i, j = np.nonzero(np.einsum("ijk,ijk->ij", vectors, vectors) < cutoff**2)
        is_pair = (i != j) | any(shift) | (not is_one_set)
        found.append((i[is_pair], j[is_pair], vectors[i[is_pair], j[is_pair]]))
    return [np.concatenate(column) for column in zip(*found, strict=True)]


def expected_tally(search, particles, cutoff=1.0, factors=FACTORS, sources=None, links=None):
    others = particles if sources is None else sources
    i, j, d = pairs_within(cutoff, particles["position"], sources and sources["position"], search._edges)
    count = len(particles["position"])
    numbers = np.zeros((count, len(others["position"])))
    if links is not None:
        numbers[tuple(links.pairs.T)] = numbers[tuple(links.pairs.T[::-1])] = links.numbers
    pull = np.zeros((count, 3))
    np.add.at(pull, i, d)
    sides = 2 if sources is None else 1
    bins = (BINS * np.linalg.norm(d, axis=1) / cutoff).astype(int)
    return {
        "weights": np.bincount(i, others["weight"][j] * factors[others["kind"][j]] + numbers[i, j], count),
        "pull": pull,
        "pairs": np.array(len(i) / sides),
        "spread": (d.T @ d).ravel() / sides,
        "distances": np.bincount(bins, minlength=BINS) / sides,
    }


def assert_agree(found, expected):
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        assert found[name].shape == values.shape, name
        np.testing.assert_allclose(found[name], values, rtol=1e-12, atol=1e-11, err_msg=name)


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], values, err_msg=name)


def random_search(random):
    tilted = np.diag(random.uniform(5, 7, 3)) + np.tril(random.uniform(-1.5, 1.5, (3, 3)), -1)
    box = [None, 6.0, random.uniform(5, 7, 3), tilted][random.integers(4)]
    return pv.Search() if box is None else pv.Search(box=box, periodic=tuple(random.random(3) < 0.8))


@pytest.mark.parametrize("seed", range(4))
def test_a_random_sequence_of_calls_on_one_search(tally, seed):
    random = np.random.default_rng(seed)
    search = pv.Search(box=6.0)
    particles = atoms(random, 150)
    cutoff = 1.2
    links = None
    for _ in range(60):
        count = len(particles["weight"])
        particles["position"] += random.normal(0, 0.003, (count, 3))
        match random.integers(16):
            case 0:
                particles = atoms(random, random.choice([0, 1, 2, 90, 200]))
                links = None
            case 1:
                other = random_search(random)
                search.box = other.box
                if other.box is not None:
                    search.periodic = other.periodic
            case 2:
                cutoff = random.uniform(0.5, 1.6)
            case 3 if count > 2:
                chain = random.permutation(count)[: count // 2 + 1]
                links = pv.Links.from_bonds(np.column_stack([chain[:-1], chain[1:]]), count)
            case 4:
                links = None
            case 5:
                search.isa = ["scalar", pv.Search().isa][random.integers(2)]
            case 6 if count > 0:
                particles["position"][random.integers(count)] = random.uniform(-9, 9, 3)
            case 7 if count > 0:
                with pytest.raises(ValueError, match="finite|NaN"):
                    run(tally, search, particles | {"position": particles["position"] * np.nan})
            case 8:
                with pytest.raises(IndexError):
                    run(tally, search, atoms(random, 200), factors=FACTORS[:1])
        count = len(particles["weight"])
        factors = random.normal(size=3)
        role = random.integers(8)
        if role == 0:
            sources = atoms(random, random.choice([0, 70]))
            found = run(tally, search, particles, cutoff, factors, sources=sources)
            assert_agree(found, expected_tally(search, particles, cutoff, factors, sources=sources))
            continue
        expected = expected_tally(search, particles, cutoff, factors, links=links)
        sums = {name: expected[name] for name in ("weights", "pull")}
        if role == 1:
            mask = random.random(count) < 0.3
            active = mask if random.integers(2) else random.permutation(np.flatnonzero(mask))
            found = run(tally, search, particles, cutoff, factors, links=links, active=active, outputs=sums)
            assert_agree(found, {name: (values.T * mask).T for name, values in sums.items()})
        elif role == 2:
            ghosts = random.integers(count + 1)
            found = run(tally, search, particles, cutoff, factors, links=links, ghosts=ghosts, outputs=sums)
            assert_agree(found, {name: values[: count - ghosts] for name, values in sums.items()})
        else:
            assert_agree(run(tally, search, particles, cutoff, factors, links=links), expected)


def test_the_totals_of_complementary_subsets_add_up(tally):
    random = np.random.default_rng(0)
    search = pv.Search(box=6.0)
    particles = atoms(random, 300)
    mask = random.random(300) < 0.4
    first, second = (run(tally, search, particles, active=active) for active in (mask, ~mask))
    assert_agree({name: first[name] + second[name] for name in first}, expected_tally(search, particles))


def test_lists_last_from_call_to_call(tally):
    random = np.random.default_rng(1)
    search = pv.Search(box=10.0)
    particles = atoms(random, 2000, 10.0)
    for _ in range(20):
        particles["position"] += random.normal(0, 1e-4, (2000, 3))
        run(tally, search, particles, 1.5, random.normal(size=3))
    statistics = tally.statistics(search)
    assert 1 <= statistics.list_builds <= 3
    assert statistics.sorts <= 3


def test_the_instruction_set_of_the_search_is_used(tally):
    particles = atoms(np.random.default_rng(2), 3, 0.5)
    scalar, widest = pv.Search(isa="scalar"), pv.Search()
    if widest.isa == "scalar":
        pytest.skip("this CPU has no vector instructions")
    assert_agree(run(tally, scalar, particles), run(tally, widest, particles))
    assert tally.statistics(scalar).lanes < tally.statistics(widest).lanes


def discs(random, count):
    return {
        "position": random.integers(0, 64 * 8, (count, 2)) / 64,
        "count": random.integers(0, 2, count),
        "is_on": random.random(count) < 0.5,
        "strain": random.integers(-9, 9, (count, 2, 2)).transpose(0, 2, 1).astype(np.float32),
    }


FLAT = {"cutoffs": [[0.51, 0.91], [0.91, 1.31]], "lines": [[1, 2], [3, 4]], "shift": (0.25, 0.5), "by": 1}


@pytest.mark.parametrize("box", [None, [[8.0, 0.0], [2.0, 8.0]]])
def test_tables_matrices_and_flags_in_two_dimensions(flat, box):
    particles = discs(np.random.default_rng(3), 200)
    search = pv.Search(box=box)
    i, j, d = pairs_within(1.31, particles["position"], None, search._edges)
    kind = particles["count"]
    in_range = np.linalg.norm(d, axis=1) < np.array(FLAT["cutoffs"])[kind[i], kind[j]]
    terms = particles["is_on"][j] * (particles["strain"][j, 0, 1] + 0.5) + np.array([2, 4])[kind[j]] + kind[i]
    found = flat.run(search, particles, parameters=FLAT)
    assert found["value"].dtype == np.float32
    assert_same(found, {"value": np.bincount(i, terms * in_range, 200)})


def in_structs(array, packed):
    structs = np.zeros(len(array), np.dtype([("tag", "u1"), ("value", array.dtype, array.shape[1:])], align=not packed))
    structs["value"] = array
    return structs["value"]


IN_PLACE = {
    "columns": np.asfortranarray,
    "backwards": lambda array: np.flip(np.flip(array).copy()),
    "every other": lambda array: np.repeat(array, 2, axis=0)[::2],
    "structs": lambda array: in_structs(array, packed=False),
    "read-only": lambda array: np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape),
}
COPIED = {
    "packed structs": lambda array: in_structs(array, packed=True),
    "other byte order": lambda array: array.astype(array.dtype.newbyteorder()),
    "wider": lambda array: array.astype(np.longdouble if array.dtype.kind == "f" else np.uint64),
    "floats": lambda array: array.astype(np.float64),
    "lists": np.ndarray.tolist,
}


@pytest.mark.parametrize("layout", IN_PLACE | COPIED)
def test_any_layout_gives_the_same_results(tally, layout):
    particles = atoms(np.random.default_rng(4), 100)
    arrange = (IN_PLACE | COPIED)[layout]
    arranged = {name: arrange(array) for name, array in particles.items()}
    assert_same(run(tally, pv.Search(), arranged, factors=arrange(FACTORS)), run(tally, pv.Search(), particles))
    if layout in IN_PLACE:
        loan = _compiled.columns.Loan()
        tally.targets.pack(arranged, loan)
        assert all(np.shares_memory(*both) for both in zip(loan.arrays, arranged.values(), strict=True))


def test_a_broadcast_array_is_read_as_a_full_one(tally):
    particles = atoms(np.random.default_rng(5), 100)
    found = run(tally, pv.Search(), particles | {"weight": np.broadcast_to(2.0, 100)})
    assert_same(found, run(tally, pv.Search(), particles | {"weight": np.full(100, 2.0)}))
    diagonal = np.broadcast_to(particles["position"][:, :1], (100, 3))
    found = run(tally, pv.Search(), particles | {"position": diagonal})
    assert_same(found, run(tally, pv.Search(), particles | {"position": diagonal.copy()}))


def test_outputs_go_into_given_arrays(tally):
    particles = atoms(np.random.default_rng(6), 100)
    expected = expected_tally(pv.Search(), particles)
    table = np.full((100, 4), 7.0)
    out = {"pull": table[:, :3], "weights": table[:, 3]}
    found = run(tally, pv.Search(), particles, active=range(40), outputs=out, out=out)
    assert found["pull"] is out["pull"]
    assert_agree({name: values[:40] for name, values in out.items()}, {name: expected[name][:40] for name in out})
    assert (table[40:] == 7.0).all()


class Boastful(np.ndarray):
    """It claims more rows than it has."""

    shape = (10,)

    def __len__(self):
        return 10


SQUARE = np.zeros((10, 3))


@pytest.mark.parametrize(
    ("fields", "keywords", "error", "words"),
    [
        ({"weight": np.ones(9)}, {}, ValueError, "weight has 9 rows"),
        ({"weight": np.ones(11)}, {}, ValueError, "weight has 11 rows"),
        ({"weight": np.ones(2).view(Boastful)}, {}, ValueError, "weight has 2 rows"),
        ({"weight": 1.0}, {}, ValueError, r"weight must have the shape \(N,\)"),
        ({"position": np.ones((10, 2))}, {}, ValueError, r"position must have the shape \(N, 3\)"),
        ({"position": np.ones(30)}, {}, ValueError, r"position must have the shape \(N, 3\)"),
        ({"position": [[1, 2, 3], [4]]}, {}, ValueError, "position is not a rect"),
        ({"weight": np.ones(10, complex)}, {}, TypeError, "weight must be real numbers"),
        ({"weight": ["1"] * 10}, {}, TypeError, "weight must be real numbers"),
        ({"weight": np.ma.masked_less(np.arange(10.0), 1)}, {}, ValueError, "weight has masked"),
        ({"kind": np.full(10, 0.5)}, {}, ValueError, "0.5; it must be a whole number"),
        ({"kind": np.full(10, 2**32)}, {}, ValueError, "kind has 4294967296"),
        ({}, {"sources": {"position": SQUARE}}, ValueError, "lack the field 'weight'"),
        ({}, {"cutoff": -1.0}, ValueError, "cut-off"),
        ({}, {"cutoff": [1.0]}, ValueError, "cutoff must be one number"),
        ({}, {"cutoff": None}, TypeError, "cutoff must be real numbers"),
        ({}, {"factors": np.ones((3, 2))}, ValueError, "factors must have the shape"),
        ({}, {"active": [10]}, ValueError, "active index 10"),
        ({}, {"active": [-1]}, ValueError, "active index -1"),
        ({}, {"active": [2**32]}, ValueError, "active has 4294967296"),
        ({}, {"active": [True] * 9}, ValueError, "as a mask"),
        ({}, {"active": [[0]]}, ValueError, "list of indices"),
        ({}, {"ghosts": 11}, ValueError, "ghosts is 11"),
        ({}, {"ghosts": -1}, ValueError, "ghosts is -1"),
        ({}, {"outputs": ["force"]}, ValueError, "no output force"),
        ({}, {"out": {"weights": np.zeros(9)}}, ValueError, r"must have the shape \(10,\)"),
        ({}, {"out": {"weights": np.zeros(2).view(Boastful)}}, ValueError, r"must have the shape \(10,\)"),
        ({}, {"out": {"spread": np.zeros(8)}}, ValueError, r"must have the shape \(9,\)"),
        ({}, {"out": {"spread": np.zeros(18)[::2]}}, ValueError, "in place"),
        ({}, {"out": {"weights": np.zeros(10, np.float32)}}, TypeError, "array of float64"),
        ({}, {"out": {"weights": np.frombuffer(bytes(80))}}, ValueError, "read-only"),
        ({}, {"out": {"weights": SQUARE[:, 0], "pull": SQUARE}}, ValueError, "overlap"),
    ],
)
def test_bad_input_is_refused_by_name(tally, fields, keywords, error, words):
    with pytest.raises(error, match=words):
        run(tally, pv.Search(), atoms(np.random.default_rng(7), 10) | fields, **keywords)


def test_parameters_and_roles_must_be_the_kernels(tally, flat):
    random = np.random.default_rng(8)
    search = pv.Search()
    particles = atoms(random, 10)
    with pytest.raises(TypeError, match="needs the parameter bins"):
        tally.run(search, particles, parameters={"cutoff": 1.0}, bins=BINS)
    with pytest.raises(TypeError, match="no parameter radius"):
        tally.run(search, particles, parameters={"radius": 1.0}, bins=BINS)
    with pytest.raises(ValueError, match="the kernel has 6 bins"):
        tally.run(search, particles, parameters={"cutoff": 1.0, "bins": 6, "factors": FACTORS}, bins=BINS)
    with pytest.raises(ValueError, match="two sets"):
        run(tally, search, particles, sources=particles, links=pv.Links.from_bonds([[0, 1]], 10))
    with pytest.raises(ValueError, match="two sets"):
        run(tally, search, particles, sources=particles, active=[0])
    with pytest.raises(ValueError, match="shift is out of the range of float32"):
        flat.run(search, discs(random, 10), parameters=FLAT | {"shift": [0, 1e300]})
    with pytest.raises(ValueError, match="by is 1000000000000000000000000, but must be from -2147483648"):
        flat.run(search, discs(random, 10), parameters=FLAT | {"by": 10**24})
    with pytest.raises(ValueError, match="is_on has 2"):
        flat.run(search, discs(random, 10) | {"is_on": [2] * 10}, parameters=FLAT)
    with pytest.raises(ValueError, match="square matrix"):
        flat.run(search, discs(random, 10), parameters=FLAT | {"cutoffs": [[1.0, 1.0]]})
    with pytest.raises(ValueError, match="shift must have 2 numbers"):
        flat.run(search, discs(random, 10), parameters=FLAT | {"shift": [1.0]})
    with pytest.raises(ValueError, match=r"exports \['flat', 'tally'\]"):
        _compiled.load(SOURCE)


def test_a_converted_array_lives_until_the_call_returns(tally, monkeypatch):
    lent = []

    class Fleeting(dict):
        def __getitem__(self, name):
            array = super().__getitem__(name).copy()
            lent.append(weakref.ref(array))
            return array

    def enter(*arguments, enter=tally.interface.enter):
        gc.collect()
        assert [array() is not None for array in lent] == [True] * 3
        return enter(*arguments)

    monkeypatch.setattr(tally.interface, "enter", enter)
    run(tally, pv.Search(), Fleeting(atoms(np.random.default_rng(9), 10)))
    assert [array() for array in lent] == [None] * 3


def test_a_search_frees_its_handle(tally, monkeypatch):
    freed = []
    free = tally.library.free
    gc.collect()
    monkeypatch.setattr(tally.library, "free", lambda address: freed.append(free(address)))
    search = pv.Search()
    run(tally, search, atoms(np.random.default_rng(10), 10))
    assert not freed
    del search
    gc.collect()
    assert len(freed) == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_a_panic_is_an_exception_and_prints_nothing(tally, flat, threads, capfd):
    random = np.random.default_rng(11)
    particles = atoms(random, 5000, 15.0)
    search = pv.Search(threads=threads)
    with pytest.raises(IndexError, match="the len is 2 but the index is 2"):
        run(tally, search, particles, factors=FACTORS[:2])
    with pytest.raises(ZeroDivisionError):
        flat.run(search, discs(random, 100), parameters=FLAT | {"by": 0})
    assert_agree(run(tally, search, particles), run(tally, pv.Search(threads=1), particles))
    assert capfd.readouterr().err == ""


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="threads are counted in /proc")
def test_the_threads_of_the_search_are_used_and_change_no_bit(tally):
    particles = atoms(np.random.default_rng(12), 5000, 15.0)
    before = set(os.listdir("/proc/self/task"))
    expected = run(tally, pv.Search(threads=1), particles)
    assert set(os.listdir("/proc/self/task")) <= before
    search = pv.Search(threads=3)
    assert_same(run(tally, search, particles), expected)
    assert len(set(os.listdir("/proc/self/task")) - before) == 3


def test_python_threads_share_a_search(tally):
    search = pv.Search(box=6.0)
    systems = [atoms(np.random.default_rng(seed), 100 + seed) for seed in range(4)]
    expected = [expected_tally(search, particles) for particles in systems]
    with ThreadPoolExecutor(4) as pool:
        for at, found in enumerate(pool.map(lambda particles: run(tally, search, particles), systems * 50)):
            assert_agree(found, expected[at % 4])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_goes_on_with_the_search(tally):
    particles = atoms(np.random.default_rng(13), 5000, 15.0)
    search = pv.Search(threads=2)
    expected = run(tally, search, particles)
    child = os.fork()
    if child == 0:
        status = 1
        try:
            signal.alarm(60)
            assert_agree(run(tally, search, particles), expected)
            del search
            gc.collect()
            status = 0
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
    assert_agree(run(tally, search, particles), expected)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_from_another_python_thread_stops_a_call(tally, threads, monkeypatch):
    """That thread runs only if the GIL is released. Left alone, the call has 2e10 pairs."""
    random = np.random.default_rng(14)
    search = pv.Search(box=40.0, threads=threads)
    weights = np.full(1_000_000, 7.0)
    has_entered = threading.Event()

    def enter(*arguments, enter=tally.interface.enter):
        has_entered.set()
        return enter(*arguments)

    def interrupt():
        has_entered.wait()
        time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(tally.interface, "enter", enter)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        run(tally, search, atoms(random, len(weights), 40.0), 8.5, out={"weights": weights})
    assert (weights == 7.0).all()
    particles = atoms(random, 100)
    assert_agree(run(tally, search, particles), expected_tally(search, particles))

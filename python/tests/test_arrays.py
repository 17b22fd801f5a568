"""Arrays of any layout and type give the same answers, and are read in place where they can be."""

import tracemalloc

import numpy as np
import pseudoverlet as pv
import pytest
from brute_force import assert_close, assert_same_forces, assert_same_pairs, forces_of, pairs_within


def in_packed_records(array):
    records = np.zeros(len(array), [("flag", "u1"), ("value", array.dtype, array.shape[1:])])
    records["value"] = array
    return records["value"]


def read_only(array):
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


LAYOUTS = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "reversed": lambda array: np.flip(np.flip(array).copy()),
    "every other": lambda array: np.repeat(array, 2, axis=0)[::2],
    "unaligned": in_packed_records,
    "read-only": read_only,
}
TYPES = ["<f8", ">f8", "<f4", ">f4", "f2", np.longdouble, "<i8", ">i8", "i4", "i1", "u8", ">u2"]


@pytest.mark.parametrize("layout", [*LAYOUTS.values(), np.ndarray.tolist], ids=[*LAYOUTS, "lists"])
def test_any_layout_and_type(random, layout):
    points = random.permutation(np.indices((6, 6, 6)).reshape(3, -1).T)[:50]
    numbers, box = random.integers(1, 3, 50), np.array([[6, 0, 0], [1, 6, 0], [0, 2, 6]])
    pairs = pairs_within(points, 2.5, box.astype(float))
    products = numbers[pairs.i] * numbers[pairs.j]
    for dtype in TYPES:
        given, weights, edges = (layout(array.astype(dtype)) for array in (points, numbers, box))
        search = pv.Search(edges)
        assert_same_pairs(search.neighbours(given, 2.5, quantities="ijSdD"), pairs)
        assert_close(search.pair_counts(given, [0, 2.5], weights=weights), [products.sum() / 2])
        found = search.run(pv.ReactionField(1, None, 2.5), {"position": given, "charge": weights})
        assert_same_forces(found, forces_of(pairs, lambda r: products / r, 50))


@pytest.mark.parametrize("dtype", ["f8", "f4", "i8"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_numpy_copies_nothing(random, layout, dtype):
    points, weights = (LAYOUTS[layout](random.uniform(0, 1e6, shape).astype(dtype)) for shape in [(50_000, 3), 50_000])
    search = pv.Search(threads=1)
    tracemalloc.start()
    try:
        search.pair_counts(points, [0, 1], weights=weights)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < weights.nbytes / 2


def test_a_structured_array_is_a_set_of_particles():
    spheres = np.array(
        [([0, 0, 0], 2, "a"), ([3.5, 0, 0], 2, "b")], [("position", ">f4", 3), ("radius", "i2"), ("name", "U1")]
    )
    assert_close(pv.Search().run(pv.Hertz(3), spheres).forces[1], [np.sqrt(2), 0, 0])
    assert pv.Search().nearest(spheres, 1)[1].tolist() == [[3.5], [3.5]]


def test_results_and_boxes_are_not_shared(random):
    box, points = 5 * np.eye(3), random.uniform(0, 5, (40, 3))
    search = pv.Search(box)
    box *= 2
    (first,) = search.neighbours(points, 2, quantities="D")
    kept = first.copy()
    search.neighbours(points[::-1], 2, quantities="D")
    np.testing.assert_array_equal(first, kept)
    assert first.flags.writeable and first.flags.c_contiguous
    assert search.box[0, 0] == 5 and not search.box.flags.writeable

"""Times the neighbour list of 20 atoms from Python, against vesin's.

Usage: pip install . vesin && python benches/python/small_lists.py

Each call gets new positions and a new box, as in a data loader, and returns `ijSdD` of a full list. Both keep their
object. pvl has its default threads, and vesin the better of its default and one. They take turns, so that they meet
the same load.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy
import pseudoverlet
import vesin  # type: ignore[import-untyped]
from numpy.typing import NDArray

Array = NDArray[Any]
Lister = Callable[[Array, Array], Any]

ATOMS = 20
SYSTEMS = 200
ROUNDS = 25


def listers(cutoff: float, is_periodic: bool) -> list[Lister]:
    search = pseudoverlet.Search()

    def ours(points: Array, box: Array) -> Any:
        if is_periodic:
            search.box = box
        return search.neighbours(points, cutoff, quantities="ijSdD")

    def theirs(**options: int) -> Lister:
        peer = vesin.NeighborList(cutoff=cutoff, full_list=True, **options)
        return lambda points, box: peer.compute(points, box, is_periodic, "ijSdD")

    return [ours, theirs(), theirs(n_threads=1)]


def microseconds(lister: Lister, systems: list[tuple[Array, Array]]) -> float:
    start = time.perf_counter()
    for points, box in systems:
        lister(points, box)
    return (time.perf_counter() - start) * 1e6 / len(systems)


def main() -> None:
    random = numpy.random.default_rng(1)
    print(f"{'system':24}{'pairs':>7}{'pvl, us':>10}{'vesin, us':>11}{'ratio':>8}   (vesin {vesin.__version__})")
    for name, side, cutoff, is_periodic in [
        ("molecule", 6.0, 5.0, False),
        ("crystal", 7.0, 5.0, True),
        ("crystal, short cut-off", 7.0, 2.5, True),
    ]:
        boxes = side * numpy.eye(3) + random.uniform(-0.5, 0.5, (SYSTEMS, 3, 3))
        systems = [(random.random((ATOMS, 3)) @ box, box) for box in boxes]
        contestants = listers(cutoff, is_periodic)
        our_pairs, *their_pairs = ([len(lister(*system)[0]) for system in systems] for lister in contestants)
        assert their_pairs == [our_pairs] * 2
        rounds = [[microseconds(lister, systems) for lister in contestants] for _ in range(ROUNDS)]
        ours, *of_vesin = map(min, zip(*rounds, strict=True))
        theirs = min(of_vesin)
        print(f"{name:24}{numpy.mean(our_pairs):7.0f}{ours:10.1f}{theirs:11.1f}{theirs / ours:8.2f}")


if __name__ == "__main__":
    main()

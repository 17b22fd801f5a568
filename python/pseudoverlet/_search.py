"""`Search`, and its ready-made calls."""

import math
from collections.abc import Callable, Hashable, Sized
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _capacity, _listing, _native
from ._arrays import Array, Precision
from ._box import Box, Periodic, box_of
from ._lending import Kept, Loan
from ._particles import Particles, fields_of, is_atoms, positions_of

Result = TypeVar("Result", covariant=True)
Sets = tuple[Array, Array | None]

# More are a mistake, and would exhaust the machine before that was reported.
_MOST_THREADS = 4096
_MOST_NEAREST = 1_000_000


class Runnable(Protocol[Result]):
    """A kernel or a potential, ready-made or the user's."""

    @property
    def _run(self) -> Callable[..., Result]: ...


class Search:
    """Finds and works on the pairs of particles that are in range, in two or three dimensions.

    Keep one for the life of a simulation, and give it the current particles at every call. It reuses its sort and
    its lists for as long as no pair can be missed. Every setting is also an attribute that can be assigned.

    Args:
        box: None for open space, one length, a length for each axis, or the edges as rows. It has no origin, and
            positions may lie outside it. An ASE Atoms brings its own.
        periodic: Which of the box's axes repeat. The default is all.
        threads: The default is one for each core. Results do not depend on it.
        isa: An instruction set from `pseudoverlet.ISAS`. The default is the widest.
    """

    __slots__ = ("__weakref__", "_box", "_idle", "_isa", "_settings", "_threads")

    def __init__(
        self,
        box: ArrayLike | None = None,
        *,
        periodic: Periodic = None,
        threads: int | None = None,
        isa: str | None = None,
    ) -> None:
        self._idle: dict[Hashable, list[Any]] = {}
        self._set(box_of(box, periodic), threads, isa)

    def _set(self, box: Box, threads: int | None, isa: str | None) -> None:
        """Changes all the settings, or after an error none."""
        threads = _native.CORES if threads is None else _arrays.whole(threads, "threads", 1, _MOST_THREADS)
        if not isinstance(isa, str | None):
            raise TypeError(f"isa must be a name, not {type(isa).__name__}")
        isa = _native.ISAS[-1] if isa is None else isa.lower()
        self._settings = _native.Settings(box.edges, threads, isa)
        self._box, self._threads, self._isa = box, threads, isa

    @property
    def box(self) -> Array | None:
        """The edges as rows, or None. Assign a new box as a barostat does; the same axes stay periodic."""
        return self._box.rows

    @box.setter
    def box(self, box: ArrayLike | None) -> None:
        flags = self._box.periodic
        periodic = None if box is None or all(flags) else flags if any(flags) else False
        self._set(self._box.changed_to(box_of(box, periodic)), self._threads, self._isa)

    @property
    def periodic(self) -> tuple[bool, ...]:
        """Whether each of the box's axes repeats."""
        return self._box.periodic

    @periodic.setter
    def periodic(self, periodic: Periodic) -> None:
        old = self._box
        is_planar = old.plane is not None and np.shape(periodic) == (2,)  # type: ignore[arg-type]
        new = box_of(old.for_points(2).rows if is_planar else old.rows, periodic)
        self._set(old.changed_to(new), self._threads, self._isa)

    @property
    def _edges(self) -> Array | None:
        """The box, with zeros for the axes that do not repeat. None if none does."""
        return self._box.edges

    @property
    def threads(self) -> int:
        """How many threads a large call takes."""
        return self._threads

    @threads.setter
    def threads(self, threads: int | None) -> None:
        self._set(self._box, threads, self._isa)

    @property
    def isa(self) -> str:
        """The instruction set that calls run on."""
        return self._isa

    @isa.setter
    def isa(self, isa: str | None) -> None:
        self._set(self._box, self._threads, isa)

    def __repr__(self) -> str:
        box = "" if self.box is None else f"box={self.box.tolist()}, periodic={self.periodic}, "
        return f"Search({box}threads={self.threads}, isa={self.isa!r})"

    def __getstate__(self) -> tuple[Box, int | None, str | None]:
        # A default stays one on another machine.
        threads = None if self._threads == _native.CORES else self._threads
        return self._box, threads, None if self._isa == _native.ISAS[-1] else self._isa

    def __setstate__(self, state: tuple[Box, int | None, str | None]) -> None:
        self._idle = {}
        self._set(*state)
        for array in self.box, self._edges:
            if array is not None:
                _arrays.frozen(array)

    def _borrow(self, key: Hashable, make: Callable[[], Kept]) -> Loan[Kept]:
        """Lends what is kept under `key` for one call."""
        return Loan(self._idle.setdefault(key, []), make)

    def _call(self, function: Callable[..., list[Array]], *arguments: object) -> list[Array]:
        with self._borrow(None, _native.Search) as search:
            return function((search, self._settings), *arguments)

    def _for(self, particles: object, dimensions: int) -> "Search":
        """This search, or for particles that need another box a twin that shares what it keeps."""
        box = self._box.for_atoms(particles) if is_atoms(particles) else self._box.for_points(dimensions)
        if box is self._box:
            return self
        twin = object.__new__(Search)
        twin._idle = self._idle
        twin._set(box, self._threads, self._isa)
        return twin

    def _read(self, points: object, other: object = None) -> tuple["Search", Sets]:
        """The positions of one or two sets, and the search in their box."""
        targets = _arrays.points(positions_of(points), "points", len(self._box.periodic))
        dimensions = targets.shape[1]
        search = self._for(points, dimensions)
        if other is None:
            return search, (targets, None)
        sources = _arrays.floats(positions_of(other), "other", (None, dimensions))
        # The search would not say which set a bad position is in.
        _arrays.finite(sources, "other")
        return search._for(other, dimensions), (targets, sources)

    def neighbours(
        self,
        points: Particles,
        cutoff: ArrayLike | tuple[ArrayLike, ArrayLike],
        *,
        full: bool = True,
        quantities: str = "ij",
        other: Particles | None = None,
    ) -> tuple[Array, ...]:
        """Lists the pairs that are closer than `cutoff`, by rising `i`.

        Args:
            cutoff: A number, or a radius for each point, as in ASE: a pair's cut-off is then the sum of its two.
                With `other`, radii are a tuple of both sets'.
            full: Whether a pair comes from both sides, or once from either.
            quantities: A letter for each array to return. `i` and `j` are indices, and `P` has both as two
                columns. `S` counts the box's edges to the image of `j`, `D = points[j] - points[i] + S @ box`, and
                `d` is the length of `D`.
            other: A second set, which `j` counts through.
        """
        search, sets = self._read(points, other)
        targets, sources = sets
        counts = len(targets), None if sources is None else len(sources)
        request = _listing.request_for(cutoff, counts, full, quantities)
        if sources is not None and not full:
            raise ValueError("a list between two sets has each pair once already; leave out full=False")
        system = _capacity.System(targets, targets if sources is None else sources, search._edges)
        _capacity.check_list([system], request, quantities)
        return _listing.chosen(search._call(_native.neighbours, sets, request), quantities, targets.shape[1])

    def nearest(self, points: Particles, count: int, *, other: Particles | None = None) -> tuple[Array, Array]:
        """The indices and distances of each point's `count` nearest, as (N, count), nearest first.

        A point is not its own neighbour, though its periodic images can be. With `other`, they are from that set.
        """
        search, sets = self._read(points, other)
        shape = len(sets[0]), _arrays.whole(count, "count", 0, _MOST_NEAREST)
        _capacity.check_pairs(math.prod(shape), "d")
        _, index, _, distance, _ = search._call(_native.nearest, sets, shape[1])
        return index.reshape(shape), distance.reshape(shape)

    def pair_counts(
        self,
        points: Particles,
        edges: ArrayLike,
        *,
        other: Particles | None = None,
        weights: ArrayLike | tuple[ArrayLike | None, ArrayLike | None] | None = None,
        precision: Precision = "f64",
    ) -> Array:
        """Counts each pair once, in the bins `edges[k] <= r < edges[k + 1]`.

        Args:
            other: A second set. Every pair of a point and one of these counts.
            weights: One for each point. A bin then sums the products of its pairs' weights. With `other` it is a
                tuple of both sets', in which None stands for ones.
        """
        search, sets = self._read(points, other)
        is_single = _arrays.is_single(precision)
        edges = _arrays.floats(edges, "edges", (None,))
        both = None if weights is None else _weights(weights, sets, is_single)
        (counts,) = search._call(_native.pair_counts, sets, both, edges, is_single)
        if both is not None and not np.isfinite(counts).all():
            raise ValueError(f"the products of the weights are out of the range of {precision}; use other units")
        return counts

    def density(
        self,
        points: Particles,
        neighbours: float = 48,
        *,
        masses: ArrayLike | None = None,
        kernel: str = "cubic",
        guess: ArrayLike | None = None,
        precision: Precision = "f64",
    ) -> tuple[Array, Array]:
        """Each point's support radius and SPH density, with its own mass included.

        Args:
            neighbours: The volume within the support, times the smoothed number density. The radius is solved for
                it to about 1e-5.
            masses: One for all, or one for each. The default is one.
            kernel: cubic, quartic, quintic, wendland-c2, wendland-c4 or wendland-c6.
            guess: Radii to start from, such as the last step's.
        """
        search, (positions, _) = self._read(points)
        is_single = _arrays.is_single(precision)
        if not isinstance(kernel, str):
            raise TypeError(f"kernel must be the name of a smoothing kernel, not {type(kernel).__name__}")
        shape = (len(positions),)
        request = {
            "points": positions,
            "masses": _arrays.finite(1.0 if masses is None else masses, "masses", shape, "zero or more", is_single),
            "guesses": _arrays.finite(0.0 if guess is None else guess, "guess", shape, "zero or more"),
            "neighbours": _arrays.number(neighbours, "neighbours"),
        }
        support, rho = search._call(_native.density, request, kernel, is_single)
        if not np.isfinite(rho).all():
            raise ValueError(f"the densities are out of the range of {precision}; use other units")
        return support, rho

    def run(self, kernel: Runnable[Result], particles: Particles, /, **keywords: Any) -> Result:
        """Runs a kernel or a potential over every pair in range.

        Args:
            particles: A dict of arrays or a structured array with the field `position`, bare positions, or an
                ASE Atoms.
            keywords: The kernel's parameters, and such options as `links` and `precision`.
        """
        if isinstance(kernel, type) or not hasattr(kernel, "_run"):
            raise TypeError(
                f"{kernel!r} is not a kernel; decorate a function with @pair_kernel or @pair_potential, or make a "
                "ready-made one, such as LennardJones(epsilon=1, sigma=1, cutoff=2.5)"
            )
        fields = fields_of(particles)
        search = self._for(particles, _width(fields.get("position")) or len(self._box.periodic))
        if is_atoms(keywords.get("other")):
            search = search._for(keywords["other"], 3)
        return kernel._run(search, fields, **keywords)


def _width(positions: object) -> int | None:
    """How many coordinates positions have. If they are bad, the kernel says why."""
    shape: tuple[int, ...] = getattr(positions, "shape", ())
    if isinstance(positions, list | tuple) and positions and isinstance(positions[0], Sized):
        shape = len(positions), len(positions[0])
    return shape[1] if len(shape) == 2 and shape[1] in (2, 3) else None


def _weights(weights: object, sets: Sets, is_single: bool) -> Sets:
    def read(given: object, name: str, points: Array) -> Array:
        return _arrays.finite(1.0 if given is None else given, name, (len(points),), is_single=is_single)

    targets, sources = sets
    if sources is None:
        return read(weights, "weights", targets), None
    if not isinstance(weights, tuple) or len(weights) != 2:
        raise TypeError("with other, weights must be a tuple: (those of the points, those of the other set)")
    return read(weights[0], "weights[0]", targets), read(weights[1], "weights[1]", sources)

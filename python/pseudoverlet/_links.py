"""Pairs of particles that carry a number."""

from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Array

_LARGEST_NUMBER = 2**32 - 1


class Links:
    """Gives some pairs a number, which a kernel reads as `pair.link`. That is zero for all other pairs.

    Particles are named by their indices. A link is the same from both sides, and joins the nearest images only.
    Make the links once, and pass them at every step as `links=`.

    Args:
        pairs: (M, 2). A pair may repeat, in either order.
        numbers: One for all, or one for each. Zero is no link.
    """

    __slots__ = ("__weakref__", "_compiled", "_numbers", "_pairs")

    def __init__(self, pairs: ArrayLike, numbers: ArrayLike = 1) -> None:
        pairs = _arrays.integers(pairs, "pairs", (None, 2))
        numbers = _arrays.integers(numbers, "numbers", most=_LARGEST_NUMBER)
        self._take(_native.Links(pairs, _arrays.finite(numbers, "numbers", (len(pairs),))))

    @classmethod
    def from_bonds(cls, bonds: ArrayLike, count: int | None = None, *, most_bonds: int = 3) -> "Links":
        """Links the particles that are up to `most_bonds` apart, with the length of their shortest path.

        Args:
            bonds: (M, 2).
            count: The number of particles, which every index is checked against.
        """
        most = _arrays.LARGEST_INTEGER if count is None else _arrays.whole(count, "count") - 1
        bonds = _arrays.integers(bonds, "bonds", (None, 2), most)
        links = object.__new__(cls)
        links._take(_native.Links.from_bonds(bonds, _arrays.whole(most_bonds, "most_bonds", 0, _LARGEST_NUMBER)))
        return links

    def _take(self, compiled: _native.Links) -> None:
        pairs, numbers = compiled.columns()
        self._compiled = compiled
        self._pairs = _arrays.frozen(pairs).reshape(-1, 2)
        self._numbers = _arrays.frozen(numbers)

    @property
    def pairs(self) -> Array:
        """Each linked pair once, as (M, 2), by rising indices."""
        return self._pairs

    @property
    def numbers(self) -> Array:
        """The number of each of the `pairs`."""
        return self._numbers

    def between(self, a: int, b: int) -> int:
        """The link between two particles, or zero."""
        return self._compiled.between(_arrays.whole(a, "a"), _arrays.whole(b, "b"))

    def __len__(self) -> int:
        return len(self._numbers)

    def __repr__(self) -> str:
        return f"<Links of {len(self)} pairs>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._pairs, self._numbers)

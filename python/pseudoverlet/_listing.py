"""What a neighbour list is asked for, and the columns that it returns."""

import numpy as np

from . import _arrays
from ._arrays import Array

_QUANTITIES = "ijSdDP"
_LETTERS = frozenset(_QUANTITIES)


def request_for(cutoff: object, counts: tuple[int, int | None], full: object, quantities: str) -> dict[str, object]:
    """What the compiled code takes. `counts` are those of the points, and of the other set if there is one."""
    if not isinstance(quantities, str):
        raise TypeError(f"quantities must be a string, not {type(quantities).__name__}")
    if not quantities or not _LETTERS.issuperset(quantities):
        raise ValueError(f"quantities is {quantities!r}; choose letters from {_QUANTITIES!r}")
    radii = None
    if isinstance(cutoff, list | tuple) or getattr(cutoff, "ndim", 0) > 0:
        radii = _radii(cutoff, *counts)
    return {
        "cutoff": 0.0 if radii else _arrays.number(cutoff, "cutoff"),
        "radii": radii,
        "full": _arrays.flag(full, "full"),
        "shifts": "S" in quantities,
        "distances": "d" in quantities,
        "vectors": "D" in quantities,
    }


def _radii(cutoff: object, count: int, other_count: int | None) -> tuple[Array, Array | None]:
    if other_count is None:
        return _arrays.finite(cutoff, "cutoff", (count,), "zero or more"), None
    if not isinstance(cutoff, tuple) or len(cutoff) != 2:
        raise TypeError("with other, cutoff must be a number or a tuple: (radii of the points, radii of the other set)")
    return (
        _arrays.finite(cutoff[0], "cutoff[0]", (count,), "zero or more"),
        _arrays.finite(cutoff[1], "cutoff[1]", (other_count,), "zero or more"),
    )


def chosen(columns: list[Array], quantities: str, dimensions: int) -> tuple[Array, ...]:
    """The `quantities`, from the flat columns `ijSdD`."""

    def column(letter: str) -> Array:
        if letter == "P":
            return np.stack(columns[:2], axis=1)
        flat = columns[_QUANTITIES.index(letter)]
        if letter not in "SD":
            return flat
        return flat.reshape(-1, 3) if dimensions == 3 else flat.reshape(-1, 3)[:, :2].copy()

    return tuple([column(letter) for letter in quantities])

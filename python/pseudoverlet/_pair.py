"""The first argument of a kernel."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array


class Pair:
    """The geometry of a pair. Make one to call a kernel by hand.

    Attributes:
        d: The position of `i` minus that of `j`'s periodic image.
        r: The distance, and `r2` its square.
        inv_r: `1 / r`, and zero for two particles at one point.
        i: The index of the target, and `j` that of the source.
        link: The number that the call's `Links` give to the pair, or zero.
    """

    __slots__ = ("d", "i", "inv_r", "j", "link", "r", "r2")

    def __init__(self, d: ArrayLike, *, i: int = 0, j: int = 1, link: int = 0) -> None:
        self.d: Array = np.array(d, dtype=np.float64)
        if self.d.shape not in ((2,), (3,)):
            raise ValueError(f"d has the shape {self.d.shape}; it must be a vector of two or three numbers")
        self.r2: float = sum(component * component for component in self.d.tolist())
        self.r = math.sqrt(self.r2)
        self.inv_r = 1 / self.r if self.r else 0.0
        self.i = i
        self.j = j
        self.link = link

    def __repr__(self) -> str:
        return f"Pair({self.d.tolist()}, i={self.i}, j={self.j}, link={self.link})"

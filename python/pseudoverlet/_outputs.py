"""What a kernel wraps its results in, to say how they combine."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Equal:
    """In a symmetric kernel, both particles get `value`."""

    value: Any


@dataclass(frozen=True)
class Opposite:
    """In a symmetric kernel, `i` gets `value` and `j` gets its negative."""

    value: Any


@dataclass(frozen=True)
class Each:
    """In a symmetric kernel, what each particle gets."""

    i: Any
    j: Any


@dataclass(frozen=True)
class Total:
    """One sum over all pairs, of a number, a vector or a matrix."""

    value: Any


@dataclass(frozen=True)
class Min:
    """The smallest value of each particle. With no neighbour it is infinity, or the largest int64."""

    value: float


@dataclass(frozen=True)
class Max:
    """The largest value of each particle. With no neighbour it is minus infinity, or the smallest int64."""

    value: float


@dataclass(frozen=True)
class ArgMin:
    """The smallest value of each particle, and the index that came with it. Of equal values the lowest index wins."""

    value: float
    index: int


@dataclass(frozen=True)
class ArgMax:
    """The largest value of each particle, and the index that came with it. Of equal values the lowest index wins."""

    value: float
    index: int


@dataclass(frozen=True)
class Bin:
    """A histogram of counts. An index outside the kernel's `bins` is ignored."""

    index: int


@dataclass(frozen=True)
class WeightedBin:
    """A histogram of weights."""

    bin: int
    weight: float


WRAPPERS = (Equal, Opposite, Each, Total, Min, Max, ArgMin, ArgMax, Bin, WeightedBin)

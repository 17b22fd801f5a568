"""Turns arrays into addresses. No other module does.

Each address is that of a view which only the call has, so no other thread can change its shape or type after the
checks. The call holds its views until it returns, so no array is freed or resized meanwhile.
"""

import itertools
import math
import operator
from typing import Any

import numpy as np

from .._arrays import Array, _numeric, refuse_fractions
from .members import Member, limits_of


def check_whole(array: Array, dtype: np.dtype[Any], name: str) -> None:
    refuse_fractions(array, name)
    least, most = limits_of(dtype)
    for extreme in (int(array.min()), int(array.max())):
        if not least <= extreme <= most:
            raise ValueError(f"{name} has {extreme}, but must be from {least} to {most}")


def numbers(value: object, dtype: np.dtype[Any], name: str) -> Array:
    """A view of `value`, or a copy if its numbers have another type."""
    array = _numeric(value, name).view()
    if array.dtype == dtype:
        return array
    if dtype.kind != "f" and array.size and not np.can_cast(array.dtype, dtype):
        check_whole(array, dtype, name)
    try:
        with np.errstate(over="raise", under="ignore"):
            return array.astype(dtype)
    except FloatingPointError:
        raise ValueError(f"{name} is out of the range of {dtype}; use other units") from None


def has_rows_of(array: Array, member: Member) -> bool:
    if not member.shape:
        return array.ndim == 1
    return array.ndim > 1 and math.prod(array.shape[1:]) == member.size


def is_usable_in_place(array: Array) -> bool:
    return array.flags.aligned and (abs(array.strides[0]) >= array.itemsize or len(array) < 2)


def rows(value: object, member: Member) -> Array:
    """An array with one value of `member` in each row, which the library can read."""
    array = numbers(value, member.dtype, member.name)
    if not has_rows_of(array, member):
        if array.shape == (0,):
            return array.reshape(0, *member.shape)
        expected = f"(N, {member.size})" if member.shape else "(N,)"
        raise ValueError(f"{member.name} must have the shape {expected}, but has {array.shape}")
    return array if is_usable_in_place(array) else array.copy()


class Loan:
    """The arrays that one call lends to the library."""

    __slots__ = ("arrays",)

    def __init__(self) -> None:
        self.arrays: list[Array] = []

    def pointer(self, array: Array, size: int) -> int:
        """The address of `size` consecutive numbers."""
        if array.size != size or not array.flags.c_contiguous:
            raise ValueError(f"an array of shape {array.shape} is not {size} consecutive numbers")
        self.arrays.append(array)
        return array.ctypes.data

    def fields(self, array: Array, member: Member, count: int) -> list[int]:
        """The address and the stride of each number of `member`, in an array that `rows` could have given."""
        if len(array) != count:
            raise ValueError(f"{member.name} has {len(array)} rows, but the others have {count}")
        self.arrays.append(array)
        first = array.ctypes.data
        strides = array.strides
        stride = strides[0]
        if len(strides) == 1:
            return [first, stride]
        fields = [stride] * (2 * member.size)
        if len(strides) == 2 and strides[1]:
            fields[::2] = range(first, first + member.size * strides[1], strides[1])
        else:
            places = itertools.product(*map(range, array.shape[1:]))
            fields[::2] = [first + sum(map(operator.mul, place, strides[1:])) for place in places]
        return fields

"""Turns arguments into arrays and numbers that the compiled code reads, or says what is wrong with them.

An array of native float64, float32 or int64 is passed on as it is, whatever its strides and alignment.
"""

import operator
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Precision: TypeAlias = Literal["f32", "f64"]
# None stands for any length.
Shape: TypeAlias = tuple[int | None, ...]

_FLOAT32, _FLOAT64, _INT64 = np.dtype(np.float32), np.dtype(np.float64), np.dtype(np.int64)
_SINGLE_RANGE = float(np.finfo(np.float32).tiny), float(np.finfo(np.float32).max)
LARGEST_INTEGER = 2**63 - 1


def _numeric(value: object, name: str) -> Array:
    if type(value) is np.ndarray:
        array = value
    else:
        if isinstance(value, np.ndarray) and np.ma.is_masked(value):
            raise ValueError(f"{name} has masked entries; fill or remove them")
        try:
            array = np.asarray(value)
        except ValueError as error:
            raise ValueError(f"{name} is not a rectangular array of numbers") from error
    if array.dtype.kind not in "fiub":
        found = array.dtype if isinstance(value, np.ndarray | list | tuple) else type(value).__name__
        raise TypeError(f"{name} must be real numbers, not {found}")
    return array


def _shaped(array: Array, name: str, shape: Shape | None) -> Array:
    if shape is None or array.shape == shape:
        return array
    if array.shape == (0,) and shape and not shape[0]:
        return array.reshape([length or 0 for length in shape])
    if array.ndim == len(shape) and all(a in (None, b) for a, b in zip(shape, array.shape, strict=True)):
        return array
    raise ValueError(f"{name} has the shape {array.shape}; it must be {str(shape).replace('None', 'N')}")


def _refuse(array: Array, is_bad: Array, name: str, rule: str) -> None:
    if is_bad.any():
        index = tuple(np.argwhere(is_bad)[0].tolist())
        raise ValueError(f"{name}{list(index) if index else ''} is {array[index]}; it must be {rule}")


def floats(value: object, name: str, shape: Shape | None = None) -> Array:
    """Real numbers, as float64 unless they can be read in place."""
    array = _shaped(_numeric(value, name), name, shape)
    return array if array.dtype in (_FLOAT64, _FLOAT32, _INT64) else array.astype(_FLOAT64)


def refuse_fractions(array: Array, name: str) -> None:
    """Floats pass for integers if they are whole, as those of a text file are."""
    if array.dtype.kind == "f":
        _refuse(array, ~np.isfinite(array) | (array != np.floor(array)), name, "a whole number")


def integers(value: object, name: str, shape: Shape | None = None, most: int = LARGEST_INTEGER) -> Array:
    """Whole numbers from zero to `most`, as int64."""
    array = _shaped(_numeric(value, name), name, shape)
    refuse_fractions(array, name)
    if array.size and not 0 <= int(array.min()) <= int(array.max()) <= most:
        exact = array.astype(object)
        _refuse(array, np.asarray((exact < 0) | (exact > most)), name, f"from 0 to {most}")
    return array.astype(_INT64, copy=False)


def points(value: object, name: str, dimensions: int | None = None) -> Array:
    """Positions in two or three dimensions. The search checks their values."""
    array = floats(value, name)
    if array.shape == (0,):
        return array.reshape(0, dimensions or 3)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise ValueError(f"{name} has the shape {array.shape}; it must be (N, 3) or (N, 2)")
    return array


def finite(
    value: object,
    name: str,
    shape: Shape | None = None,
    sign: Literal["any", "zero or more", "positive"] = "any",
    is_single: bool = False,
) -> Array:
    """Real numbers that the precision can hold. One number stands for all of a `shape` that is known."""
    array = floats(value, name)
    is_shared = array.ndim == 0 and shape is not None and None not in shape
    if not is_shared:
        array = _shaped(array, name, shape)
    if array.size:
        least, most = float(array.min()), float(array.max())
        if not -np.inf < least <= most < np.inf:
            _refuse(array, ~np.isfinite(array), name, "finite")
        if sign != "any" and least <= 0:
            _refuse(array, array <= 0 if sign == "positive" else array < 0, name, sign)
        largest = max(-least, most)
        if is_single and largest and not _SINGLE_RANGE[0] <= largest <= _SINGLE_RANGE[1]:
            raise ValueError(f"{name} reaches {largest:g}, which is out of the range of f32; use f64 or other units")
    return np.broadcast_to(array, [length or 0 for length in shape or ()]) if is_shared else array


def number(value: object, name: str) -> float:
    """One real number."""
    if isinstance(value, float | Real) or (isinstance(value, np.ndarray) and _numeric(value, name).ndim == 0):
        try:
            return float(value)
        except OverflowError:
            raise ValueError(f"{name} is too large for a float") from None
    raise TypeError(f"{name} must be a number, not {type(value).__name__}")


def whole(value: Any, name: str, least: int = 0, most: int = LARGEST_INTEGER) -> int:
    """One integer in a range."""
    try:
        integer = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not least <= integer <= most:
        raise ValueError(f"{name} is {integer}; it must be from {least} to {most}")
    return integer


def flag(value: object, name: str) -> bool:
    """True or False."""
    if isinstance(value, bool | np.bool_ | int) and value in (0, 1):
        return bool(value)
    raise TypeError(f"{name} must be True or False, not {value!r}")


def is_single(precision: object) -> bool:
    """Whether a precision is f32."""
    if not isinstance(precision, str) or precision not in ("f32", "f64"):
        raise ValueError(f'precision is {precision!r}; it must be "f32" or "f64"')
    return precision == "f32"


def frozen(array: Array) -> Array:
    """An array of our own, which nobody can then change by mistake."""
    array.flags.writeable = False
    return array

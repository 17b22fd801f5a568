"""The form of a call's value, which is all that a translation depends on."""

import math
from types import MethodType
from typing import Any, NamedTuple

import numpy as np

from .tables import LARGEST_TABLE
from .types import BOOL, FLOAT, I64, LARGEST_ARRAY, MIXED, Int, Type

# The sum of four fits in 32 bits. A parameter has no closer class, so that its usual values share one build.
_MEDIUM = Int(-(2**29) + 1, 2**29 - 1)
_PARAMETER_CLASSES = (_MEDIUM, I64)
# The product of two small ones fits in 32 bits.
_FIELD_CLASSES = (Int(0, 2**15 - 1), Int(-(2**15) + 1, 2**15 - 1), _MEDIUM, I64)
_SEQUENCES = (list, tuple, set, frozenset)


class Form(NamedTuple):
    number: Type
    #: None stands for any length that is too long for a vector.
    shape: tuple[int | None, ...] = ()


def _class_of(low: int, high: int, classes: tuple[Int, ...]) -> Int | None:
    for each in classes:
        if each.low <= low and high <= each.high:
            return each
    return None


def _number_of(array: Any, name: str, classes: tuple[Int, ...]) -> Type:
    kind = array.dtype.kind
    if kind == "f":
        return FLOAT
    if kind == "b":
        return BOOL
    if kind not in "iu":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    found = _class_of(int(array.min()), int(array.max()), classes) if array.size else classes[0]
    if found is None:
        raise ValueError(f"{name} has an integer whose size is 2**63 or more; use floats, or smaller integers")
    return found


def _as_array(value: object, name: str) -> Any:
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} is not a rectangular array of numbers") from None


def field_form(value: object, name: str) -> Form:
    """That of one particle's part."""
    array = _as_array(value, name)
    if array.ndim == 0:
        raise ValueError(f"{name} must have a value for each particle; pass a shared one as a parameter")
    return Form(_number_of(array, name, _FIELD_CLASSES), array.shape[1:])


def parameter_form(value: object, name: str) -> Form:
    if type(value) is float:
        return Form(FLOAT)
    if type(value) is int:
        return Form(_class_of(value, value, _PARAMETER_CLASSES) or MIXED)
    array = _as_array(value, name)
    if array.dtype.kind == "O" and array.ndim == 0:
        raise TypeError(f"{name} must be a number, an array, a string, a helper or None, not {type(value).__name__}")
    if array.size > LARGEST_TABLE:
        raise ValueError(f"{name} has {array.size} numbers, and a table can have {LARGEST_TABLE}")
    shape = tuple(length if length <= LARGEST_ARRAY else None for length in array.shape)
    return Form(_number_of(array, name, _PARAMETER_CLASSES), shape)


def is_static(parameter: object) -> bool:
    """Whether the parameter's value chooses the code."""
    return parameter is None or isinstance(parameter, str) or callable(parameter)


def _size(value: Any) -> float:
    if type(value) in _SEQUENCES:
        return math.inf if len(value) > LARGEST_ARRAY else sum(map(_size, value))
    return 1


def is_table(constant: object) -> bool:
    """Whether a constant goes to the kernel with each call, and not into its code."""
    if isinstance(constant, np.ndarray):
        return constant.ndim > 0
    return type(constant) in (list, tuple) and _size(constant) > LARGEST_ARRAY


def items_of(constant: Any) -> list[Any] | None:
    return list(constant) if type(constant) in _SEQUENCES and len(constant) <= LARGEST_ARRAY else None


class _Identity:
    """Keeps its object alive, so that no other can take its address."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.value is self.value


def snapshot(constant: Any) -> object:
    """Equal for constants that give the same code."""
    if is_table(constant):
        return parameter_form(constant, "a constant")
    if (items := items_of(constant)) is not None:
        return type(constant), *map(snapshot, items)
    if isinstance(constant, int | float | str | np.generic | np.ndarray):
        return type(constant), repr(constant)
    if isinstance(constant, MethodType):
        return _Identity(constant.__self__), _Identity(constant.__func__)
    return _Identity(constant)

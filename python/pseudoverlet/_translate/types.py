"""The types of values, and the one that can hold either of two."""

import math
from dataclasses import dataclass

from .errors import Refusal

# The lowest integer of each width is left out, so that negating and dividing never overflow.
LARGEST_I64 = 2**63 - 1
# The highest is what an extreme holds when it has met no pair.
LARGEST_I32 = 2**31 - 2
#: The most numbers in a vector or a matrix.
LARGEST_ARRAY = 64


@dataclass(frozen=True)
class Type:
    pass


@dataclass(frozen=True)
class Bool(Type):
    def __str__(self) -> str:
        return "a bool"


@dataclass(frozen=True)
class Int(Type):
    """Its bounds choose its width, and say which operations cannot overflow."""

    low: int
    high: int

    @property
    def size(self) -> int:
        return max(-self.low, self.high)

    @property
    def bits(self) -> int:
        return 32 if self.size <= LARGEST_I32 else 64

    def __str__(self) -> str:
        return "an int"


@dataclass(frozen=True)
class Float(Type):
    #: Whether Python has an int here on some paths.
    is_mixed: bool = False

    def __str__(self) -> str:
        return "a float on some paths" if self.is_mixed else "a float"


@dataclass(frozen=True)
class Array(Type):
    """A NumPy array of a few numbers. A matrix is an array of its rows."""

    element: Type
    length: int

    def __str__(self) -> str:
        return f"an array of shape {shape_of(self)}"


@dataclass(frozen=True)
class Tuple(Type):
    parts: tuple[Type, ...]
    #: `tuple`, `list`, `set`, or the name of an output's wrapper.
    kind: str = "tuple"

    @property
    def is_sequence(self) -> bool:
        return self.kind in ("tuple", "list")

    def __str__(self) -> str:
        if self.kind == "set":
            return "a set (which is only for `in` and `==`)"
        return f"a {self.kind} of {len(self.parts)}" if self.is_sequence else f"`pv.{self.kind}`"


@dataclass(frozen=True)
class Nothing(Type):
    def __str__(self) -> str:
        return "`None`"


@dataclass(frozen=True)
class Maybe(Type):
    inner: Type

    def __str__(self) -> str:
        return f"{self.inner} or `None`"


@dataclass(frozen=True)
class Opaque(Type):
    """Something that exists only while translating, such as a module or a particle."""

    description: str

    def __str__(self) -> str:
        return self.description


@dataclass(frozen=True)
class Native(Type):
    """A type that Python lacks, by its name in Rust and its arguments."""

    name: str
    arguments: tuple[Type, ...] = ()


BOOL = Bool()
FLOAT = Float()
MIXED = Float(is_mixed=True)
NOTHING = Nothing()
I32 = Int(-LARGEST_I32, LARGEST_I32)
I64 = Int(-LARGEST_I64, LARGEST_I64)
BIT = Int(0, 1)
USIZE = Native("usize")


def is_number(type: Type) -> bool:
    return isinstance(type, Bool | Int | Float)


def is_sequence(type: Type) -> bool:
    return isinstance(type, Array) or isinstance(type, Tuple) and type.is_sequence


def shape_of(type: Type) -> tuple[int, ...]:
    return (type.length, *shape_of(type.element)) if isinstance(type, Array) else ()


def number_of(type: Type) -> Type:
    return number_of(type.element) if isinstance(type, Array) else type


def array_of(number: Type, shape: tuple[int, ...]) -> Type:
    if not 0 < math.prod(shape) <= LARGEST_ARRAY:
        raise Refusal(f"a vector or a matrix has 1 to {LARGEST_ARRAY} numbers; use a table and a loop for more")
    return Array(array_of(number, shape[1:]), shape[0]) if shape else number


def is_mutable(type: Type) -> bool:
    """Whether Python could change a value of the type, or a part of it, in place."""
    match type:
        case Tuple():
            return type.kind == "list" or any(map(is_mutable, type.parts))
        case Maybe():
            return is_mutable(type.inner)
    return isinstance(type, Array)


def is_set(type: Type) -> bool:
    return isinstance(type, Tuple) and type.kind == "set"


def _refuse_opaque(*types: Type) -> None:
    for type in types:
        if isinstance(type, Opaque):
            raise Refusal(f"{type} cannot be chosen as the kernel runs; use it in each branch instead")
        if isinstance(type, Tuple):
            _refuse_opaque(*type.parts)


def join(a: Type, b: Type) -> Type:
    _refuse_opaque(a, b)
    match a, b:
        case _ if a == b:
            return a
        case (Nothing(), other) | (other, Nothing()):
            return other if isinstance(other, Maybe) else Maybe(other)
        case (Maybe(inner), Maybe(other)) | (Maybe(inner), other) | (other, Maybe(inner)):
            return Maybe(join(inner, other))
        case Int(), Int():
            return Int(min(a.low, b.low), max(a.high, b.high))
        case (Int() as other, Bool()) | (Bool(), Int() as other):
            return join(other, BIT)
        case _ if is_number(a) and is_number(b):
            return MIXED
        case Array(), Array() if a.length == b.length:
            return Array(join(a.element, b.element), a.length)
        case Tuple(), Tuple() if len(a.parts) == len(b.parts):
            if a.kind == b.kind or a.is_sequence and b.is_sequence:
                return Tuple(tuple(map(join, a.parts, b.parts)), a.kind)
    raise Refusal(f"this is {a} on one path and {b} on another; give it one form on all of them")

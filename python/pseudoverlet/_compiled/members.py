"""The members of a C struct, as an entry describes them."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

Description = dict[str, Any]

# These letters mean the same to `struct` and to NumPy.
LETTERS = {
    "f32": "f",
    "f64": "d",
    "i8": "b",
    "i16": "h",
    "i32": "i",
    "i64": "q",
    "u8": "B",
    "u16": "H",
    "u32": "I",
    "u64": "Q",
    "bool": "?",
}


def limits_of(dtype: np.dtype[Any]) -> tuple[float, float]:
    if dtype.kind == "f":
        largest = float(np.finfo(dtype).max)
        return -largest, largest
    return (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)


@dataclass(frozen=True, slots=True)
class Member:
    name: str
    form: str
    """`number`, `pointer`, `field`, or one of the last two after `const_`."""
    number: str
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    """That of one value: () for a number, and (n,) for a vector, a matrix or an array."""
    size: int
    limits: tuple[float, float]
    """The least and the greatest of its numbers."""

    @staticmethod
    def of(described: Description) -> "Member":
        number = described["number"]
        length = described["len"] or described.get("each")
        dtype = np.dtype(np.uintp if number == "size" else LETTERS[number])
        return Member(
            name=described["name"],
            form=described["form"],
            number=number,
            dtype=dtype,
            shape=(length,) if length else (),
            size=length or 1,
            limits=limits_of(dtype),
        )

    @property
    def letters(self) -> str:
        if self.form == "number":
            return LETTERS.get(self.number, "N") * self.size
        # A field is an address and a stride.
        return "Pn" * self.size if self.form.endswith("field") else "P"


def members_of(argument: Description) -> list[Member]:
    return [Member.of(member) for member in argument["members"]]


def layout_of(members: Iterable[Member]) -> struct.Struct:
    return struct.Struct("@" + "".join(member.letters for member in members))

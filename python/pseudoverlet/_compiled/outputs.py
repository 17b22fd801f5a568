"""The struct of a kernel's outputs."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .columns import Loan, has_rows_of, is_usable_in_place
from .errors import BuildError
from .members import Description, Member, layout_of, members_of


@dataclass(slots=True)
class Request:
    """What a call wants."""

    count: int
    """How many particles have outputs."""
    is_subset: bool
    names: Collection[str] | None
    bins: int | None
    out: Mapping[str, Array]


def writable(array: object, member: Member, shape: tuple[int, ...]) -> Array:
    """A view of an array that the caller has given for an output."""
    name = f"out[{member.name!r}]"
    if not isinstance(array, np.ndarray) or array.dtype != member.dtype:
        raise TypeError(f"{name} must be a NumPy array of {member.dtype}")
    view = np.asarray(array).view()
    if member.form == "field":
        fits = has_rows_of(view, member) and len(view) == shape[0]
        is_in_place = fits and is_usable_in_place(view)
    else:
        fits = view.size == math.prod(shape)
        is_in_place = view.flags.c_contiguous and view.flags.aligned
    if not fits or view.dtype != member.dtype:
        raise ValueError(f"{name} must have the shape {shape}, but has {view.shape}")
    if not view.flags.writeable or not is_in_place:
        raise ValueError(f"{name} is read-only, or is laid out so that it cannot be written in place")
    return view


class OutputsRecord:
    def __init__(self, argument: Description) -> None:
        members = members_of(argument)
        self.layout = layout_of(members)
        # The first member is `add`. A histogram has its length before it.
        self.outputs = [
            (member, before.number == "size" and before.form == "number")
            for before, member in zip(members, members[1:], strict=False)
            if member.form != "number"
        ]
        if any(member.form == "number" and member.number != "size" for member in members[1:]):
            raise BuildError("a kernel that Python calls cannot have pair memory, or results for each pair")
        self.names = {member.name for member, _ in self.outputs}

    def pack(self, request: Request, loan: Loan) -> tuple[bytes, dict[str, Array]]:
        """The struct, and the arrays that it points to."""
        wanted = self.names if request.names is None else request.names
        for name in (*(request.names or ()), *request.out):
            if name not in self.names or name not in wanted:
                raise ValueError(f"the call has no output {name}")
        packed = [0]
        results = {}
        for member, is_histogram in self.outputs:
            if member.name not in wanted:
                packed += [0] * (is_histogram + len(member.letters))
                continue
            shape = self.shape_of(member, is_histogram, request)
            if member.name in request.out:
                results[member.name] = request.out[member.name]
                array = writable(results[member.name], member, shape)
            else:
                allocate = np.zeros if request.is_subset else np.empty
                array = results[member.name] = allocate(shape, member.dtype)
            if member.form == "field":
                packed += loan.fields(array, member, request.count)
            else:
                packed += [*shape[:is_histogram], loan.pointer(array, math.prod(shape))]
        return self.layout.pack(*packed), results

    @staticmethod
    def shape_of(member: Member, is_histogram: bool, request: Request) -> tuple[int, ...]:
        if member.form == "field":
            return (request.count, *member.shape)
        if not is_histogram:
            return member.shape
        if request.bins is None or request.bins < 0:
            raise ValueError(f"the histogram {member.name} needs a number of bins, but that is {request.bins}")
        return (request.bins, *member.shape)

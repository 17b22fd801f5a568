"""The struct of a kernel's parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .columns import Loan, numbers, rows
from .members import Description, Member, layout_of, members_of


def given(values: Mapping[str, object], member: Member) -> object:
    try:
        return values[member.name]
    except KeyError:
        raise TypeError(f"the kernel needs the parameter {member.name}") from None


@dataclass
class Parameter:
    """A value; or a length, and then the columns of a slice or of a `CutoffTable`."""

    first: Member
    columns: list[Member] = field(default_factory=list)

    def pack(self, values: Mapping[str, object], loan: Loan) -> list[object]:
        if not self.columns:
            return self.pack_value(given(values, self.first))
        if self.first.number == "size":
            tables = [rows(given(values, column), column) for column in self.columns]
            length = count = len(tables[0])
        else:
            [column] = self.columns
            matrix = numbers(given(values, column), column.dtype, column.name)
            if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
                raise ValueError(f"{column.name} must be a square matrix, but has the shape {matrix.shape}")
            tables = [matrix.flatten()]
            length = len(matrix)
            count = matrix.size
        packed: list[object] = [length]
        for table, column in zip(tables, self.columns, strict=True):
            packed += loan.fields(table, column, count)
        return packed

    def pack_value(self, value: object) -> list[object]:
        member = self.first
        least, most = member.limits
        # A plain number needs no array.
        if isinstance(value, (int, type(most))) and not member.shape:
            if least <= value <= most:
                return [value]
            if isinstance(value, int):
                raise ValueError(f"{member.name} is {value}, but must be from {least} to {most}")
        array = numbers(value, member.dtype, member.name)
        if array.size != member.size or (array.ndim > 0) != bool(member.shape):
            expected = f"have {member.size} numbers" if member.shape else "be one number"
            raise ValueError(f"{member.name} must {expected}, but has the shape {array.shape}")
        return list(array.ravel().tolist())


class ParametersRecord:
    def __init__(self, argument: Description) -> None:
        members = members_of(argument)
        self.layout = layout_of(members)
        self.parameters: list[Parameter] = []
        for member in members:
            if member.form == "number":
                self.parameters.append(Parameter(member))
            else:
                self.parameters[-1].columns.append(member)
        self.names = {member.name for each in self.parameters for member in each.columns or [each.first]}

    def pack(self, values: Mapping[str, object], loan: Loan) -> bytes:
        if not self.names.issuperset(values):
            raise TypeError(f"the kernel has no parameter {min(set(values) - self.names)}")
        packed = []
        for parameter in self.parameters:
            packed += parameter.pack(values, loan)
        return self.layout.pack(*packed)

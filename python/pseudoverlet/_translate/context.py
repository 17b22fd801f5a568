"""What all of the typer shares: the block that it is filling, and the names and checks so far."""

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import Check, Location
from .names import Names
from .tree import Assert, Block, Constant, Expr, Group, Let, Part, Statement, Variable, varies
from .types import Int, Opaque


def _is_at_hand(value: Expr, *, must_last: bool) -> bool:
    match value:
        case Variable():
            return not (must_last and value.is_mutable)
        case Part():
            return _is_at_hand(value.whole, must_last=must_last)
    return isinstance(value, Constant) or isinstance(value.type, Opaque)


class Context:
    def __init__(self, location: Location, *, is_f32: bool, checks_all: bool) -> None:
        self.location = location
        self.is_f32 = is_f32
        #: If not, floats give infinity or NaN where Python raises, and a look-up may fail without saying where.
        self.checks_all = checks_all
        self.names = Names()
        self.block = Block()
        self.checks: dict[Check, int] = {}

    def add(self, statement: Statement) -> None:
        statement.location = self.location
        self.block.statements.append(statement)

    @contextmanager
    def inside(self, block: Block) -> Iterator[Block]:
        outer = self.block
        self.block = block
        try:
            yield block
        finally:
            self.block = outer

    def let(self, name: str, value: Expr, *, is_mutable: bool = False) -> Variable:
        variable = Variable(value.type, self.names.fresh(name), is_mutable or varies(value), is_mutable)
        self.add(Let(value, variables=[variable]))
        return variable

    def named(self, name: str, value: Expr, *, must_last: bool = True) -> Expr:
        """The value in a form that is free to repeat. If it `must_last`, later assignments do not change it."""
        if isinstance(value, Group):
            parts = [self.named(f"{name}_{at}", part, must_last=must_last) for at, part in enumerate(value.parts)]
            return Group(value.type, parts)
        return value if _is_at_hand(value, must_last=must_last) else self.let(name, value)

    def repeatable(self, value: Expr, name: str = "value") -> Expr:
        return self.named(name, value, must_last=False)

    def check(self, exception: type[Exception], message: str) -> Constant:
        """The number that an assertion reports, for this error at the current line."""
        number = self.checks.setdefault(Check(exception, message, self.location), len(self.checks))
        return Constant(Int(number, number), number)

    def require(self, condition: Expr | None, exception: type[Exception], message: str) -> None:
        if not (isinstance(condition, Constant) and condition.value):
            number = self.check(exception, message).value
            assert isinstance(number, int)
            self.add(Assert(condition, number))

"""The typed tree, which the typer makes and `emit` writes as Rust.

A value of an array, tuple or optional type is a `Group`, a `Wrap`, a constant, or a variable or a part of one. So its
parts can be read without computing anything twice.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields

from .errors import Location
from .types import Type


@dataclass(eq=False)
class Node:
    def children(self) -> Iterator["Node"]:
        for each in fields(self):
            if not each.kw_only:
                value = getattr(self, each.name)
                yield from (
                    child for child in (value if isinstance(value, list) else [value]) if isinstance(child, Node)
                )

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children():
            yield from child.walk()


@dataclass(eq=False)
class Expr(Node):
    type: Type
    #: Of an integer: the same as a float, computed with no integer that could overflow.
    as_float: "Expr | None" = field(default=None, kw_only=True)
    #: Of an integer whose overflow is checked: its low 64 bits.
    wrapped: "Expr | None" = field(default=None, kw_only=True)


@dataclass(eq=False)
class Statement(Node):
    location: Location | None = field(default=None, kw_only=True)


@dataclass(eq=False)
class Block(Node):
    statements: list[Statement] = field(default_factory=list)
    value: Expr | None = None


@dataclass(eq=False)
class Constant(Expr):
    value: bool | int | float | None


@dataclass(eq=False)
class Variable(Expr):
    name: str
    #: False only if all of a target's pairs are sure to have one value.
    varies: bool
    is_mutable: bool = False


@dataclass(eq=False)
class Group(Expr):
    """An array or a tuple, by its parts."""

    parts: list[Expr]


@dataclass(eq=False)
class Part(Expr):
    whole: Expr
    number: int


@dataclass(eq=False)
class Element(Expr):
    whole: Expr
    index: Expr


@dataclass(eq=False)
class Slice(Expr):
    whole: Expr
    start: Expr
    length: Expr


@dataclass(eq=False)
class Rows(Expr):
    """A flat table as one of arrays."""

    whole: Expr
    length: int


@dataclass(eq=False)
class Wrap(Expr):
    """`Some`, or an output's wrapper. Its parts have `labels` if it is a struct with named fields."""

    name: str
    parts: list[Expr]
    labels: tuple[str, ...] = ()


@dataclass(eq=False)
class Unary(Expr):
    operator: str
    operand: Expr


@dataclass(eq=False)
class Binary(Expr):
    operator: str
    left: Expr
    right: Expr


@dataclass(eq=False)
class Cast(Expr):
    operand: Expr


@dataclass(eq=False)
class Method(Expr):
    name: str
    receiver: Expr
    arguments: list[Expr] = field(default_factory=list)


@dataclass(eq=False)
class Call(Expr):
    """Of a function of `support`, or of pvl's prelude."""

    name: str
    arguments: list[Expr]


@dataclass(eq=False)
class Choice(Expr):
    condition: Expr
    then: Block
    otherwise: Block


@dataclass(eq=False)
class Labelled(Expr):
    """The body of a helper, which `Return` can leave."""

    label: str
    body: Block


@dataclass(eq=False)
class Let(Statement):
    """Several variables take the parts of a tuple."""

    variables: list[Variable] = field(kw_only=True)
    value: Expr


@dataclass(eq=False)
class Assign(Statement):
    place: Expr
    value: Expr


@dataclass(eq=False)
class If(Statement):
    condition: Expr
    then: Block
    otherwise: Block


@dataclass(eq=False)
class For(Statement):
    counter: Variable
    start: Expr
    stop: Expr
    body: Block


@dataclass(eq=False)
class Loop(Statement):
    condition: Expr | None
    body: Block


@dataclass(eq=False)
class Jump(Statement):
    keyword: str


@dataclass(eq=False)
class Return(Statement):
    value: Expr
    #: That of the helper, or none for the function itself.
    label: str | None = None


@dataclass(eq=False)
class Assert(Statement):
    """With no condition, it always fails."""

    condition: Expr | None
    check: int


def varies(value: Expr) -> bool:
    return any(isinstance(node, Variable) and node.varies or isinstance(node, Statement) for node in value.walk())

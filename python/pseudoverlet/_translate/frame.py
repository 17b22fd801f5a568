"""The variables of one function as it is typed. A helper is written out at each call, in a frame of its own."""

import ast
from dataclasses import dataclass, field

from .errors import TranslationError
from .parse import Function
from .tree import Block, Expr, Return, Variable
from .types import Opaque, Type

PAIR = Opaque("the pair")
PARTICLE = Opaque("a particle")


@dataclass(eq=False)
class Particle(Expr):
    #: `i` or `j`.
    name: str


@dataclass(eq=False)
class Parameter(Expr):
    """Stands for one of the call's until it is read."""

    name: str


@dataclass(eq=False)
class Cell:
    """A variable that a loop changes. It is `mut` in Rust, and has one type throughout the loop."""

    initial: Expr | None
    #: Absent while no value has been seen.
    type: Type | None
    variable: Variable | None = None


class Widening(Exception):
    """A cell's type has grown, so its loop must be typed again."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell


class UnboundError(TranslationError):
    """In a loop, it may go away once the variable's type is known from a later assignment."""


@dataclass
class Repetition:
    """The loop that is being typed."""

    has_break: bool = False
    unbound: UnboundError | None = None


@dataclass
class Frame:
    function: Function
    values: dict[str, Expr]
    #: The function's own block.
    root: Block
    #: That of a helper's block.
    label: str | None = None
    cells: dict[str, Cell] = field(default_factory=dict)
    #: The variables whose array or list may have another name, so that changing it in place would show there.
    shared: set[str] = field(default_factory=set)
    #: Those that a loop is running over, which would see such a change in its items.
    iterated: set[str] = field(default_factory=set)
    returns: list[Return] = field(default_factory=list)
    returns_shared: bool = False
    loops: list[Repetition] = field(default_factory=list)
    #: For the statements that the typer writes itself.
    handed_on: dict[ast.stmt, list[str]] = field(default_factory=dict)

    def handed_on_by(self, node: ast.stmt) -> list[str]:
        """With the flags of those that may be unbound, and without those that have a cell."""
        names = self.handed_on[node] if node in self.handed_on else self.function.handed_on[node]
        flags = [bound_flag(name) for name in names if name in self.function.maybe_unbound]
        return [name for name in names + flags if name not in self.cells]

    def read_cells(self) -> None:
        """Forgets which values the cells have, as paths meet."""
        self.values.update({name: cell.variable for name, cell in self.cells.items() if cell.variable})


def bound_flag(name: str) -> str:
    """The variable that says whether another has been assigned."""
    return f"{name} is set"

"""Types statements. Each says whether control can get past it."""

import ast
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from . import tables
from .assignments import Assignments
from .constants import Static
from .errors import Refusal
from .frame import Parameter, UnboundError
from .tree import Block, Choice, Constant, Expr, If, Jump, Let, Return, Variable, varies
from .types import Type, join
from .values import NONE, blank, convert, negation, tuple_of


@dataclass(eq=False)
class _Side:
    """One side of an `if`, once it is typed."""

    block: Block
    goes_on: bool
    values: dict[str, Expr]


def _is_same(a: Expr | None, b: Expr | None) -> bool:
    if isinstance(a, Constant) and isinstance(b, Constant):
        return a.type == b.type and repr(a.value) == repr(b.value)
    return a is b or isinstance(a, Static) and isinstance(b, Static) and a.value is b.value


class Statements(Assignments):
    @abstractmethod
    def loop(self, node: ast.For | ast.While) -> bool: ...

    @abstractmethod
    def returned(self, value: Expr) -> Expr:
        """The value in the form in which the current function gives it back."""

    def statements(self, body: Sequence[ast.stmt]) -> bool:
        for node in body:
            try:
                with self.at(node):
                    if not self._statement(node):
                        return False
            except UnboundError as error:
                if not self.frame.loops:
                    raise
                loop = self.frame.loops[-1]
                loop.unbound = loop.unbound or error
        return True

    def _statement(self, node: ast.stmt) -> bool:
        match node:
            case ast.Assign():
                self.assign_all(node.targets, node.value)
            case ast.AugAssign():
                self.augment(node)
            case ast.Expr():
                self.context.named("unused", self.expression(node.value))
            case ast.Assert() if __debug__:
                self.context.require(self.condition(node.test), AssertionError, self._message(node.msg or node.test))
            case ast.If():
                return self._branch(node)
            case ast.For() | ast.While():
                return self.loop(node)
            case ast.Pass() | ast.Assert():
                pass
            case _:
                self._leave(node)
                return False
        return True

    def _leave(self, node: ast.stmt) -> None:
        match node:
            case ast.Return():
                self.give_back(self.expression(node.value) if node.value else NONE)
                self.frame.returns_shared |= bool(node.value and self._is_shared(node.value))
            case ast.Raise():
                self._raise(node)
            case ast.Break() | ast.Continue():
                self.frame.loops[-1].has_break |= isinstance(node, ast.Break)
                self.context.add(Jump(type(node).__name__.lower()))
            case _:
                raise Refusal("a kernel cannot have this kind of statement")

    def _is_shared(self, node: ast.expr) -> bool:
        """Whether what it gives may have a name once the function's own variables are gone."""
        owners = self.sharing.owners(node)
        is_one_own = isinstance(node, ast.Name) and node.id in self.frame.function.local_names
        return bool(owners & self.frame.shared if is_one_own else owners)

    def give_back(self, value: Expr) -> None:
        statement = Return(self.returned(value), self.frame.label)
        self.context.add(statement)
        self.frame.returns.append(statement)

    @staticmethod
    def _message(node: ast.expr) -> str:
        return str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node)

    def _raise(self, node: ast.Raise) -> None:
        call = node.exc if isinstance(node.exc, ast.Call) else None
        named = call.func if call else node.exc
        kind = self.expression(named) if named else None
        if not (isinstance(kind, Static) and isinstance(kind.value, type) and issubclass(kind.value, Exception)):
            raise Refusal('a kernel raises an exception by its class, as in `raise ValueError("too close")`')
        self.context.require(None, kind.value, self._message(call.args[0]) if call and call.args else "raised")

    def _branch(self, node: ast.If) -> bool:
        condition = self.condition(node.test)
        if isinstance(condition, Constant):
            return self.statements(node.body if condition.value else node.orelse)
        frame = self.frame
        before, shared_before = frame.values, frame.shared
        # These come first, so that they get the plainest names.
        names = {name: self.context.names.fresh(name) for name in frame.handed_on_by(node)}
        sides = []
        shared: set[str] = set()
        for body in (node.body, node.orelse):
            frame.values, frame.shared = dict(before), set(shared_before)
            with self.context.inside(Block()) as block:
                goes_on = self.statements(body)
            sides.append(_Side(block, goes_on, frame.values))
            shared |= frame.shared
        frame.shared = shared
        then, otherwise = sides
        if then.goes_on and otherwise.goes_on:
            self._merge(names, condition, then, otherwise)
            return True
        # What follows a side that leaves needs no `else`.
        leaving, rest = (otherwise, then) if then.goes_on else (then, otherwise)
        self.context.add(If(negation(condition) if then.goes_on else condition, leaving.block, Block()))
        self.context.block.statements += rest.block.statements
        frame.values = rest.values
        return rest.goes_on

    def held(self, value: Expr) -> Expr:
        """The value of a variable, in a form that a Rust variable can hold."""
        return tables.stored(self.context, self.inputs.parameter(value.name) if isinstance(value, Parameter) else value)

    def _merge(self, names: dict[str, str], condition: Expr, then: _Side, otherwise: _Side) -> None:
        """`names` has the Rust name of each variable that is handed on."""
        values = {name: value for name, value in then.values.items() if _is_same(value, otherwise.values.get(name))}
        variables: list[Variable] = []
        results: list[list[Expr]] = []
        for name, in_rust in names.items():
            if name not in values and (name in then.values or name in otherwise.values):
                type, given = self._merged(name, then, otherwise)
                results.append(given)
                variables.append(Variable(type, in_rust, True))
                values[name] = variables[-1]
        self.frame.values = values
        self.frame.read_cells()
        if not variables:
            self.context.add(If(condition, then.block, otherwise.block))
            return
        then.block.value, otherwise.block.value = map(tuple_of, zip(*results, strict=True))
        choice = Choice(tuple_of(variables).type, condition, then.block, otherwise.block)
        for variable in variables:
            variable.varies = varies(choice)
        self.context.add(Let(choice, variables=variables))

    def _merged(self, name: str, *sides: _Side) -> tuple[Type, list[Expr]]:
        """Its type, and its value on each side. That is a blank where it has none, and its flag then guards it."""
        found = {}
        for side in sides:
            if name in side.values:
                with self.context.inside(side.block):
                    found[side] = self.held(side.values[name])
        types = [value.type for value in found.values()]
        try:
            type = join(types[0], types[-1])
        except Refusal as refusal:
            raise Refusal(f"`{name}` is read after this `if`, but {refusal}") from None
        return type, [convert(found[side], type) if side in found else blank(type) for side in sides]

"""Types expressions, in the order in which Python evaluates them, and each under the conditions that lead to it."""

import ast
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from . import arrays, attributes, operators, sequences, tables
from .constants import Static, outer_getter
from .context import Context
from .errors import Refusal, TranslationError
from .frame import Frame, Parameter, Particle, UnboundError, bound_flag
from .inputs import Inputs
from .sequences import Sequence
from .sharing import Sharing
from .tables import Table
from .tree import Block, Choice, Constant, Expr
from .types import (
    BOOL,
    Tuple,
    is_number,
    is_sequence,
    is_set,
    join,
)
from .values import (
    both,
    constant,
    convert,
    either,
    negation,
    parts,
    present,
    tuple_of,
)

SYMBOLS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.MatMult: "@",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.LShift: "<<",
    ast.RShift: ">>",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "^",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}


class Typed(ast.expr):
    """A value in the statements that the typer writes itself."""

    _fields = ()
    value: Expr


def typed(value: Expr, at: ast.AST) -> Typed:
    node = ast.copy_location(Typed(), at)
    node.value = value
    return node


class Expressions(ABC):
    frame: Frame

    def __init__(self, context: Context, inputs: Inputs) -> None:
        self.context = context
        self.inputs = inputs
        self.sharing = Sharing()
        self._is_in_library = False

    @abstractmethod
    def call(self, node: ast.Call) -> Expr: ...

    @abstractmethod
    def comprehension(self, node: ast.ListComp | ast.GeneratorExp) -> list[Expr]: ...

    @abstractmethod
    def search(self, wanted: Expr, items: Expr, node: ast.expr) -> Expr:
        """Whether `wanted` is among the items, by a loop."""

    @contextmanager
    def at(self, node: ast.AST) -> Iterator[None]:
        """Places the checks and refusals within."""
        outer = self.context.location
        if not self._is_in_library:
            self.context.location = self.frame.function.source.locate(node)
        try:
            yield
        except Refusal as refusal:
            raise TranslationError(str(refusal), self.context.location) from None
        finally:
            self.context.location = outer

    @contextmanager
    def within_library(self) -> Iterator[None]:
        """Keeps them at the user's call."""
        outer = self._is_in_library
        self._is_in_library = True
        try:
            yield
        finally:
            self._is_in_library = outer

    def expression(self, node: ast.expr) -> Expr:
        with self.at(node):
            value = self._expression(node)
        self.sharing.note(node, value)
        return value

    def _expression(self, node: ast.expr) -> Expr:
        match node:
            case Typed():
                return node.value
            case ast.Constant(value):
                return self.inputs.lifted(value, lambda: value, "constant")
            case ast.Name():
                return self._name(node)
            case ast.Attribute():
                return attributes.attribute(self.context, self.inputs, self.expression(node.value), node.attr)
            case ast.Subscript():
                return self._subscript(self.expression(node.value), node.slice)
            case ast.Tuple() | ast.List() | ast.Set():
                return tuple_of(self.expressions(node.elts), type(node).__name__.lower())
            case ast.ListComp():
                return tuple_of(self.comprehension(node), "list")
            case ast.BinOp():
                self._warn_of_positions(node)
                return operators.binary(
                    self.context, SYMBOLS[type(node.op)], self.expression(node.left), self.expression(node.right)
                )
            case ast.UnaryOp(op=ast.Not()):
                return negation(self.condition(node.operand))
            case ast.UnaryOp():
                return operators.unary(self.context, node.op, self.expression(node.operand))
            case ast.BoolOp():
                return self._short_circuit(node, 0, as_condition=False)
            case ast.Compare():
                return self._comparisons(self.expression(node.left), node, 0)
            case ast.IfExp():
                return self._conditional(node)
            case ast.Call():
                return self.call(node)
            case ast.GeneratorExp():
                raise Refusal("a generator must go straight into `sum`, `min`, `max`, `any`, `all` or `tuple`")
        raise Refusal("a kernel cannot have this kind of expression")

    def expressions(self, nodes: list[ast.expr]) -> list[Expr]:
        values = []
        for node in nodes:
            if isinstance(node, ast.Starred):
                values += sequences.all_items(self.context, self.expression(node.value))
            else:
                values.append(self.expression(node))
        return values

    def _name(self, node: ast.Name) -> Expr:
        name = node.id
        frame = self.frame
        if name in frame.values:
            if flag := frame.values.get(bound_flag(name)):
                self.context.require(flag, UnboundLocalError, f"`{name}` has not been assigned on this path")
            value = frame.values[name]
            return self.inputs.parameter(value.name) if isinstance(value, Parameter) else value
        if name in frame.function.local_names:
            message = f"`{name}` is read before it is assigned; give it a value first"
            raise UnboundError(message, frame.function.source.locate(node))
        function = frame.function.source.function
        try:
            return self.inputs.outer((function, name), outer_getter(function, name))
        except LookupError:
            raise Refusal(f"`{name}` is not defined; make it a parameter, or define it outside the function") from None

    def _warn_of_positions(self, node: ast.BinOp) -> None:
        def particle(side: ast.expr) -> str | None:
            match side.value if isinstance(side, ast.Subscript) else side:
                case ast.Attribute(ast.Name(name), "position") if isinstance(self.frame.values.get(name), Particle):
                    return name
            return None

        sides = {particle(node.left), particle(node.right)}
        if isinstance(node.op, ast.Sub) and len(sides) == 2 and None not in sides:
            where = self.context.location
            message = "a difference of positions knows nothing of periodic images; use `pair.d`"
            warnings.warn_explicit(message, UserWarning, where.filename, where.line)

    def _subscript(self, whole: Expr, index: ast.expr) -> Expr:
        whole = present(self.context, whole)
        if isinstance(whole, Static | Particle):
            return attributes.by_key(self.inputs, whole, self.expression(index))
        if isinstance(index, ast.Tuple):
            return self._along_axes(self._with_axes(whole), index.elts)
        return self._along_axes(whole, [index])

    def _with_axes(self, whole: Expr) -> Expr:
        if isinstance(whole.type, Tuple):
            raise Refusal(f"this is {whole.type}, which takes one index at a time, as in `rows[a][b]`")
        return whole

    def _along_axes(self, whole: Expr, indices: list[ast.expr]) -> Expr:
        if not indices:
            return whole
        first, *rest = indices
        if any(
            ast.unparse(index).rpartition(".")[2] in ("None", "newaxis")
            for index in indices
            if not isinstance(index, Typed)
        ):
            raise Refusal("a kernel cannot add an axis; use `np.outer`, or a comprehension")
        if not is_sequence(whole.type) and whole.type not in (tables.TABLE, sequences.RANGE, sequences.SLICE_OF_TABLE):
            raise Refusal(f"there are too many indices, or this is not an array: {whole.type} has no items")
        if isinstance(first, ast.Slice):
            return self._slice(whole, first, rest)
        index = present(self.context, self.expression(first))
        if isinstance(index.type, Tuple) and index.type.kind == "tuple" and not rest:
            return self._along_axes(self._with_axes(whole), [typed(part, first) for part in parts(index)])
        with self.at(first):
            item = (sequences.indexed if isinstance(whole, Sequence) else tables.indexed)(self.context, whole, index)
        return self._along_axes(item, rest)

    def _slice(self, whole: Expr, node: ast.Slice, rest: list[ast.expr]) -> Expr:
        start, stop, step = (self.expression(end) if end else None for end in (node.lower, node.upper, node.step))
        if isinstance(whole, Table) and not step and not rest:
            return sequences.sliced(self.context, whole, start, stop) if start or stop else whole
        chosen = sequences.known_slice(start, stop, step)
        items = [self._along_axes(item, rest) for item in sequences.all_items(self.context, whole)[chosen]]
        if isinstance(whole.type, Tuple):
            return tuple_of(items, whole.type.kind)
        return arrays.numbers(self.context, tuple_of(items))

    def condition(self, node: ast.expr) -> Expr:
        with self.at(node):
            if isinstance(node, ast.BoolOp):
                return self._short_circuit(node, 0, as_condition=True)
            return operators.truth(self.context, self.expression(node))

    def choose(self, condition: Expr, then: Block, otherwise: Block) -> Expr:
        """The value of one of two blocks."""
        values = []
        for side in (then, otherwise):
            assert side.value
            with self.context.inside(side):
                values.append(tables.stored(self.context, side.value))
        type = join(values[0].type, values[1].type)
        then.value, otherwise.value = (convert(value, type) for value in values)
        choice = Choice(type, condition, then, otherwise)
        is_simple = is_number(type) and not then.statements and not otherwise.statements
        return choice if is_simple else self.context.let("chosen", choice)

    def _conditional(self, node: ast.IfExp) -> Expr:
        condition = self.condition(node.test)
        if isinstance(condition, Constant):
            return self.expression(node.body if condition.value else node.orelse)
        with self.context.inside(Block()) as then:
            then.value = self.expression(node.body)
        with self.context.inside(Block()) as otherwise:
            otherwise.value = self.expression(node.orelse)
        return self.choose(condition, then, otherwise)

    def _logical(self, is_and: bool, left: Expr, test: Expr, right: Block) -> Expr:
        assert right.value
        if left.type == right.value.type == BOOL and not right.statements:
            return (both if is_and else either)(left, right.value)
        kept = Block([], constant(not is_and) if left.type == BOOL else left)
        return self.choose(test, right, kept) if is_and else self.choose(test, kept, right)

    def _short_circuit(self, node: ast.BoolOp, at: int, *, as_condition: bool) -> Expr:
        left = (self.condition if as_condition else self.expression)(node.values[at])
        if at == len(node.values) - 1:
            return left
        is_and = isinstance(node.op, ast.And)
        if left.type != BOOL:
            left = self.context.repeatable(left)
        test = operators.truth(self.context, left)
        if isinstance(test, Constant):
            return self._short_circuit(node, at + 1, as_condition=as_condition) if test.value == is_and else left
        with self.context.inside(Block()) as right:
            right.value = self._short_circuit(node, at + 1, as_condition=as_condition)
        return self._logical(is_and, left, test, right)

    def _comparisons(self, left: Expr, node: ast.Compare, at: int) -> Expr:
        right = self.expression(node.comparators[at])
        if at == len(node.ops) - 1:
            return self._comparison(node.ops[at], left, right, node)
        right = self.context.repeatable(right, "middle")
        holds = operators.truth(self.context, self._comparison(node.ops[at], left, right, node))
        if isinstance(holds, Constant):
            return self._comparisons(right, node, at + 1) if holds.value else holds
        with self.context.inside(Block()) as rest:
            rest.value = self._comparisons(right, node, at + 1)
        return self._logical(True, holds, holds, rest)

    def _comparison(self, operator: ast.cmpop, left: Expr, right: Expr, node: ast.expr) -> Expr:
        match operator:
            case ast.Is() | ast.IsNot():
                holds = operators.identical(left, right)
            case ast.In() | ast.NotIn():
                holds = self._contains(right, left, node)
            case ast.Eq() | ast.NotEq() if not operators.are_numeric(left, right):
                holds = operators.equal(self.context, left, right)
            case _ if isinstance(left.type, Tuple) and isinstance(right.type, Tuple):
                raise Refusal("a kernel cannot order tuples; compare their items")
            case _:
                return operators.binary(self.context, SYMBOLS[type(operator)], left, right)
        return negation(holds) if isinstance(operator, ast.IsNot | ast.NotIn | ast.NotEq) else holds

    def _contains(self, items: Expr, wanted: Expr, node: ast.expr) -> Expr:
        wanted = self.context.named("wanted", wanted)
        if not is_sequence(items.type) and not is_set(items.type):
            return self.search(wanted, items, node)
        return operators.contains(self.context, items, wanted)

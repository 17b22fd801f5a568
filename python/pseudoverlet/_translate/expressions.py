"""Types names, operators and conditions."""

import ast
import functools
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from . import arrays, scalars, sequences, tables
from .constants import Static, outer_getter
from .context import Context
from .errors import Refusal, TranslationError
from .frame import PAIR, Frame, Parameter, Particle, UnboundError, bound_flag
from .inputs import Inputs
from .sequences import Sequence
from .sharing import Sharing
from .tables import Table
from .tree import Block, Cast, Choice, Constant, Expr, Variable
from .types import (
    BOOL,
    FLOAT,
    LARGEST_ARRAY,
    LARGEST_I32,
    NOTHING,
    USIZE,
    Array,
    Int,
    Maybe,
    Opaque,
    Tuple,
    is_number,
    is_sequence,
    join,
    number_of,
    shape_of,
)
from .values import (
    array,
    both,
    constant,
    contents,
    convert,
    either,
    is_present,
    known,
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
_VECTOR_ADVICE = {
    "x": "`v[0]`",
    "y": "`v[1]`",
    "z": "`v[2]`",
    "norm": "`np.linalg.norm(v)`",
    "norm_squared": "`v @ v`",
    "cross": "`np.cross(v, w)`",
    "outer": "`np.outer(v, w)`",
    "astype": "`1.0 * v`",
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

    def __init__(self, context: Context, inputs: Inputs, dimensions: int) -> None:
        self.context = context
        self.inputs = inputs
        self.dimensions = dimensions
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
                return self.attribute(self.expression(node.value), node.attr)
            case ast.Subscript():
                return self._subscript(self.expression(node.value), node.slice)
            case ast.Tuple() | ast.List() | ast.Set():
                return tuple_of(self.expressions(node.elts), "list" if isinstance(node, ast.List) else "tuple")
            case ast.ListComp():
                return tuple_of(self.comprehension(node), "list")
            case ast.BinOp():
                self._warn_of_positions(node)
                return self.binary(SYMBOLS[type(node.op)], self.expression(node.left), self.expression(node.right))
            case ast.UnaryOp():
                return self._unary(node)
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

    def attribute(self, whole: Expr, name: str) -> Expr:
        if isinstance(whole, Particle):
            return self.inputs.field(whole.name, name, self.dimensions)
        if whole.type == PAIR:
            return self._of_pair(name)
        if isinstance(whole, Static):
            get = whole.get
            try:
                return self.inputs.outer((whole, name), lambda: getattr(get(), name))
            except AttributeError as error:
                raise Refusal(str(error)) from None
        whole = present(self.context, whole)
        if not isinstance(whole, Table) and not isinstance(whole.type, Array):
            raise Refusal(f"this is {whole.type}, of which a kernel cannot use `.{name}`")
        lengths = whole.lengths if isinstance(whole, Table) else list(map(constant, shape_of(whole.type)))
        match name:
            case "shape":
                return tuple_of(lengths)
            case "ndim":
                return constant(len(lengths))
            case "size":
                return arrays.fold(self.context, "*", lengths)
            case "T":
                return arrays.transpose(self.context, whole)
        advice = f"; write {_VECTOR_ADVICE[name]}" if name in _VECTOR_ADVICE else ""
        raise Refusal(f"vectors are NumPy arrays, and a kernel cannot use `.{name}` of one{advice}")

    def _of_pair(self, name: str) -> Expr:
        match name:
            case "r" | "r2" | "inv_r":
                return Variable(FLOAT, f"pair.{name}", True)
            case "d":
                return array([Variable(FLOAT, f"pair.d.{axis}", True) for axis in "xyz"[: self.dimensions]])
            case "i" | "j":
                return Cast(Int(0, LARGEST_I32), Variable(USIZE, f"pair.{name}", name == "j"))
            case "link":
                return self.inputs.link()
        raise Refusal(f"a pair has no `{name}`; it has `d`, `r`, `r2`, `inv_r`, `i`, `j` and `link`")

    def _subscript(self, whole: Expr, index: ast.expr) -> Expr:
        whole = present(self.context, whole)
        if isinstance(whole, Static | Particle):
            return self._by_key(whole, self.expression(index))
        if isinstance(index, ast.Tuple):
            return self._along_axes(self._with_axes(whole), index.elts)
        return self._along_axes(whole, [index])

    def _with_axes(self, whole: Expr) -> Expr:
        if isinstance(whole.type, Tuple):
            raise Refusal(f"this is {whole.type}, which takes one index at a time, as in `rows[a][b]`")
        return whole

    def _by_key(self, whole: Static | Particle, key: Expr) -> Expr:
        name = key.value if isinstance(key, Static | Constant) else None
        if isinstance(whole, Particle):
            raise Refusal(f"a particle's fields are attributes; write `.{name if isinstance(name, str) else 'mass'}`")
        if name is None:
            raise Refusal(f"this is {whole.type}, which needs a constant key; use a NumPy array as a table")
        try:
            return self.inputs.outer((whole, "item", name), lambda: whole.get()[name])
        except (LookupError, TypeError):
            raise Refusal(f"this is {whole.type}, which has no item {name!r}") from None

    def _along_axes(self, whole: Expr, indices: list[ast.expr]) -> Expr:
        if not indices:
            return whole
        first, *rest = indices
        if not isinstance(whole, Table) and not is_sequence(whole.type):
            raise Refusal(f"there are too many indices, or this is not an array: {whole.type} has no items")
        if isinstance(first, ast.Slice):
            return self._slice(whole, first, rest)
        index = present(self.context, self.expression(first))
        if isinstance(index.type, Tuple) and index.type.kind == "tuple" and not rest:
            return self._along_axes(self._with_axes(whole), [typed(part, first) for part in parts(index)])
        with self.at(first):
            index = tables.checked_index(self.context, index, tables.length_of(whole))
        return self._along_axes(tables.item(self.context, whole, index), rest)

    def _slice(self, whole: Expr, node: ast.Slice, rest: list[ast.expr]) -> Expr:
        start, stop, step = (self.expression(end) if end else None for end in (node.lower, node.upper, node.step))
        if isinstance(whole, Table) and not step and not rest:
            return sequences.sliced(self.context, whole, start, stop) if start or stop else whole
        chosen = sequences.known_slice(start, stop, step)
        items = [self._along_axes(item, rest) for item in sequences.all_items(self.context, whole)[chosen]]
        if isinstance(whole.type, Tuple):
            return tuple_of(items, whole.type.kind)
        return arrays.numbers(self.context, tuple_of(items))

    def binary(self, symbol: str, left: Expr, right: Expr) -> Expr:
        left, right = present(self.context, left), present(self.context, right)
        if not any(isinstance(side.type, Tuple) for side in (left, right)):
            return arrays.binary(self.context, symbol, left, right)
        if any(isinstance(side, Table | Sequence) or isinstance(side.type, Array) for side in (left, right)):
            return arrays.binary(self.context, symbol, left, right)
        whole, other = (left, right) if isinstance(left.type, Tuple) else (right, left)
        assert isinstance(whole.type, Tuple)
        if whole.type.is_sequence and symbol == "+" and is_sequence(other.type):
            return tuple_of(parts(left) + parts(right), whole.type.kind)
        if whole.type.is_sequence and symbol == "*" and isinstance(count := known(other), int):
            if count * len(whole.type.parts) > LARGEST_ARRAY:
                raise Refusal(f"a tuple or a list has at most {LARGEST_ARRAY} items")
            return tuple_of(parts(self.context.repeatable(whole)) * count, whole.type.kind)
        advice = "make a vector with `np.array(..)`" if whole.type.is_sequence else "wrap the value last"
        raise Refusal(f"`{symbol}` does not work on {whole.type}; {advice}")

    def _unary(self, node: ast.UnaryOp) -> Expr:
        if isinstance(node.op, ast.Not):
            return negation(self.condition(node.operand))
        operand = present(self.context, self.expression(node.operand))
        if isinstance(operand.type, Tuple):
            raise Refusal(f"this operator does not work on {operand.type}; make a vector with `np.array(..)`")
        if isinstance(node.op, ast.USub):
            return arrays.mapped(self.context, scalars.negate, operand)
        if isinstance(node.op, ast.UAdd):
            return arrays.binary(self.context, "*", operand, constant(1))
        if number_of(operand.type) != BOOL:
            return arrays.binary(self.context, "^", operand, constant(-1))
        if isinstance(operand.type, Array):
            return arrays.mapped(self.context, negation, operand)
        raise Refusal("`~` of a bool differs between Python and NumPy; write `not`")

    def truth(self, value: Expr) -> Expr:
        match value.type:
            case Maybe():
                value = self.context.repeatable(value)
                return both(is_present(value), self.truth(contents(value)))
            case Tuple(items):
                return constant(bool(items))
            case _ if is_number(value.type):
                return scalars.truth(value)
            case _ if isinstance(value, Static | Constant) and isinstance(value.value, str | None):
                return constant(bool(value.value))
        advice = "; use `np.any(..)` or `np.all(..)`" if isinstance(value.type, Array) else ""
        raise Refusal(f"this is {value.type}, which is neither true nor false{advice}")

    def condition(self, node: ast.expr) -> Expr:
        with self.at(node):
            if isinstance(node, ast.BoolOp):
                return self._short_circuit(node, 0, as_condition=True)
            return self.truth(self.expression(node))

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
        test = self.truth(left)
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
        holds = self.truth(self._comparison(node.ops[at], left, right, node))
        if isinstance(holds, Constant):
            return self._comparisons(right, node, at + 1) if holds.value else holds
        with self.context.inside(Block()) as rest:
            rest.value = self._comparisons(right, node, at + 1)
        return self._logical(True, holds, holds, rest)

    def _comparison(self, operator: ast.cmpop, left: Expr, right: Expr, node: ast.expr) -> Expr:
        match operator:
            case ast.Is() | ast.IsNot():
                holds = self._identical(left, right)
            case ast.In() | ast.NotIn():
                holds = self._contains(right, left, node)
            case ast.Eq() | ast.NotEq() if not _are_numeric(left, right):
                holds = self._equal(left, right)
            case _ if isinstance(left.type, Tuple) and isinstance(right.type, Tuple):
                raise Refusal("a kernel cannot order tuples; compare their items")
            case _:
                return self.binary(SYMBOLS[type(operator)], left, right)
        return negation(holds) if isinstance(operator, ast.IsNot | ast.NotIn | ast.NotEq) else holds

    def _identical(self, left: Expr, right: Expr) -> Expr:
        if NOTHING in (left.type, right.type):
            return negation(is_present(left if right.type == NOTHING else right))
        if isinstance(left, Static) and isinstance(right, Static):
            return constant(left.value is right.value)
        raise Refusal("a kernel can use `is` only with `None`; write `==`, or for particles `pair.i == pair.j`")

    def _equal(self, left: Expr, right: Expr) -> Expr:
        """As one bool."""
        match left.type, right.type:
            case _ if isinstance(left, Static) and isinstance(right, Static):
                return constant(bool(left.value == right.value))
            case _ if NOTHING in (left.type, right.type):
                return self._identical(left, right)
            case Maybe(), Maybe():
                left, right = self.context.repeatable(left), self.context.repeatable(right)
                are_alike = scalars.compare("==", is_present(left), is_present(right))
                return both(are_alike, self._equal(contents(left), contents(right)))
            case Maybe(), _:
                left = self.context.repeatable(left)
                return both(is_present(left), self._equal(contents(left), right))
            case _, Maybe():
                return self._equal(right, left)
            case Tuple(a, kind), Tuple(b, other_kind):
                if (len(a), kind) != (len(b), other_kind):
                    return constant(False)
                return functools.reduce(both, [constant(True), *map(self._equal, parts(left), parts(right))])
        for side in (left, right):
            if isinstance(side.type, Opaque) and not isinstance(side, Table):
                advice = "compare `pair.i` with `pair.j`" if isinstance(side, Particle) else "use numbers"
                raise Refusal(f"a kernel cannot compare {side.type} with this; {advice}")
        return self.truth(self.binary("==", left, right))

    def _contains(self, items: Expr, wanted: Expr, node: ast.expr) -> Expr:
        wanted = self.context.named("wanted", wanted)
        if not is_sequence(items.type):
            return self.search(wanted, items, node)
        tests = [self._equal(wanted, item) for item in parts(items)]
        return functools.reduce(either, [constant(False), *tests])


def _are_numeric(*sides: Expr) -> bool:
    """Whether they are compared number by number."""
    others = [side for side in sides if not isinstance(side, Table | Sequence) and not is_number(number_of(side.type))]
    return not others or len(others) == 1 and isinstance(others[0].type, Tuple)

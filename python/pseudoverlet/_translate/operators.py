"""Python's operators on any values: tuples, `None` and constants beside numbers and arrays."""

import ast
import functools

from . import arrays, scalars
from .constants import Static
from .context import Context
from .errors import Refusal
from .frame import Particle
from .sequences import RANGE, SLICE_OF_TABLE, Sequence
from .tables import TABLE, Table
from .tree import Constant, Expr
from .types import (
    BOOL,
    LARGEST_ARRAY,
    NOTHING,
    Array,
    Maybe,
    Opaque,
    Tuple,
    is_number,
    is_sequence,
    number_of,
)
from .values import (
    both,
    constant,
    contents,
    either,
    is_present,
    known,
    negation,
    parts,
    present,
    tuple_of,
)


def _numeric(context: Context, value: Expr) -> Expr:
    """NumPy's functions convert more than Python's operators do."""
    value = present(context, value)
    if isinstance(value.type, Tuple) or value.type == RANGE:
        raise Refusal(f"arithmetic does not work on {value.type}; make a vector with `np.array(..)`")
    return value


def absolute(context: Context, x: Expr, /) -> Expr:
    return arrays.absolute(context, _numeric(context, x))


def unary(context: Context, operator: ast.unaryop, operand: Expr) -> Expr:
    operand = _numeric(context, operand)
    if isinstance(operator, ast.USub):
        return arrays.mapped(context, scalars.negate, operand)
    if isinstance(operator, ast.UAdd):
        return arrays.binary(context, "*", operand, constant(1))
    if number_of(operand.type) != BOOL:
        return arrays.binary(context, "^", operand, constant(-1))
    if isinstance(operand.type, Array):
        return arrays.mapped(context, negation, operand)
    raise Refusal("`~` of a bool differs between Python and NumPy; write `not`")


def binary(context: Context, symbol: str, left: Expr, right: Expr) -> Expr:
    left, right = present(context, left), present(context, right)
    if any(side.type in (TABLE, SLICE_OF_TABLE) or isinstance(side.type, Array) for side in (left, right)):
        return arrays.binary(context, symbol, left, right)
    if not any(isinstance(side.type, Tuple) for side in (left, right)):
        return arrays.binary(context, symbol, _numeric(context, left), _numeric(context, right))
    whole, other = (left, right) if isinstance(left.type, Tuple) else (right, left)
    assert isinstance(whole.type, Tuple)
    if whole.type.is_sequence and symbol == "+" and is_sequence(other.type):
        return tuple_of(parts(left) + parts(right), whole.type.kind)
    if whole.type.is_sequence and symbol == "*" and isinstance(count := known(other), int):
        if count * len(whole.type.parts) > LARGEST_ARRAY:
            raise Refusal(f"a tuple or a list has at most {LARGEST_ARRAY} items")
        return tuple_of(parts(context.repeatable(whole)) * count, whole.type.kind)
    advice = "make a vector with `np.array(..)`" if whole.type.is_sequence else "compute with its values first"
    raise Refusal(f"`{symbol}` does not work on {whole.type}; {advice}")


def truth(context: Context, value: Expr) -> Expr:
    match value.type:
        case Maybe():
            value = context.repeatable(value)
            return both(is_present(value), truth(context, contents(value)))
        case Tuple(items):
            return constant(bool(items))
        case _ if is_number(value.type):
            return scalars.truth(value)
        case _ if isinstance(value, Static | Constant) and isinstance(value.value, str | None):
            return constant(bool(value.value))
    advice = "; use `np.any(..)` or `np.all(..)`" if isinstance(value.type, Array) else ""
    raise Refusal(f"this is {value.type}, which is neither true nor false{advice}")


def identical(left: Expr, right: Expr) -> Expr:
    if NOTHING in (left.type, right.type):
        return negation(is_present(left if right.type == NOTHING else right))
    if isinstance(left, Static) and isinstance(right, Static):
        return constant(left.value is right.value)
    raise Refusal("a kernel can use `is` only with `None`; write `==`, or for particles `pair.i == pair.j`")


def equal(context: Context, left: Expr, right: Expr) -> Expr:
    """As one bool."""
    match left.type, right.type:
        case _ if isinstance(left, Static) and isinstance(right, Static):
            return constant(bool(left.value == right.value))
        case _ if NOTHING in (left.type, right.type):
            return identical(left, right)
        case Maybe(), Maybe():
            left, right = context.repeatable(left), context.repeatable(right)
            are_alike = scalars.compare("==", is_present(left), is_present(right))
            return both(are_alike, equal(context, contents(left), contents(right)))
        case Maybe(), _:
            left = context.repeatable(left)
            return both(is_present(left), equal(context, contents(left), right))
        case _, Maybe():
            return equal(context, right, left)
        case Tuple(kind="set"), Tuple(kind="set"):
            left, right = context.repeatable(left), context.repeatable(right)
            tests = [contains(context, a, item) for a, b in ((left, right), (right, left)) for item in parts(b)]
            return functools.reduce(both, [constant(True), *tests])
        case Tuple(a, kind), Tuple(b, other_kind):
            if (len(a), kind) != (len(b), other_kind):
                return constant(False)
            return functools.reduce(
                both, [constant(True), *map(functools.partial(equal, context), parts(left), parts(right))]
            )
    for side in (left, right):
        if isinstance(side.type, Opaque) and not isinstance(side, Table):
            advice = "compare `pair.i` with `pair.j`" if isinstance(side, Particle) else "use numbers"
            raise Refusal(f"a kernel cannot compare {side.type} with this; {advice}")
    return truth(context, binary(context, "==", left, right))


def contains(context: Context, items: Expr, wanted: Expr) -> Expr:
    return functools.reduce(either, [constant(False), *(equal(context, wanted, item) for item in parts(items))])


def are_numeric(*sides: Expr) -> bool:
    """Whether they are compared number by number."""
    others = [side for side in sides if not isinstance(side, Table | Sequence) and not is_number(number_of(side.type))]
    return not others or len(others) == 1 and isinstance(others[0].type, Tuple)

"""Makes values, takes them apart, and converts them to the type that two paths share."""

import functools
import math
from collections.abc import Sequence

from .context import Context
from .errors import Refusal
from .tree import Binary, Block, Cast, Choice, Constant, Expr, Group, Method, Part, Unary, Wrap
from .types import (
    BIT,
    BOOL,
    FLOAT,
    LARGEST_I64,
    NOTHING,
    Array,
    Bool,
    Float,
    Int,
    Maybe,
    Nothing,
    Tuple,
    Type,
    array_of,
    join,
    number_of,
    shape_of,
)

NONE = Constant(NOTHING, None)


def constant(value: bool | int | float) -> Constant:
    if isinstance(value, bool):
        return Constant(BOOL, value)
    return Constant(Int(value, value) if isinstance(value, int) else FLOAT, value)


def known(value: Expr) -> bool | int | float | None:
    return value.value if isinstance(value, Constant) else None


def known_int(value: Expr, what: str) -> int:
    number = known(value)
    if not isinstance(number, int):
        raise Refusal(f"{what} must be an integer constant; write it out, or name it outside the function")
    return int(number)


def bounds(value: Expr) -> Int:
    """Those of an int or a bool, which may be closer than its type's."""
    if isinstance(number := known(value), int):
        return Int(int(number), int(number))
    if not isinstance(value.type, Int):
        return BIT
    if isinstance(value, Cast) and isinstance(value.operand.type, Int | Bool):
        inner = bounds(value.operand)
        return Int(max(inner.low, value.type.low), min(inner.high, value.type.high))
    return value.type


def resized(value: Expr, type: Int) -> Expr:
    """An int or a bool in the width of `type`, which it must fit."""
    if isinstance(number := known(value), int):
        if abs(number) > LARGEST_I64:
            raise Refusal("this needs an integer of more than 64 bits; use a float")
        return Constant(type, int(number))
    if isinstance(value.type, Int) and value.type.bits == type.bits:
        return value
    if (
        isinstance(value, Cast)
        and isinstance(value.operand.type, Int | Bool)
        and bounds(value) == bounds(value.operand)
    ):
        return resized(value.operand, type)
    return Cast(type, value, as_float=value.as_float)


def to_float(value: Expr) -> Expr:
    if isinstance(value.type, Float):
        return value
    if (number := known(value)) is not None:
        try:
            return constant(float(number))
        except OverflowError:
            raise Refusal("this integer is too large for a float") from None
    if isinstance(value.type, Bool):
        return select(value, constant(1.0), constant(0.0))
    return value.as_float or Cast(FLOAT, value)


def to_plain_float(value: Expr) -> Expr:
    """`float(value)`, which is an int on no path."""
    value = to_float(value)
    return value if value.type == FLOAT else Binary(FLOAT, "*", value, constant(1.0))


def select(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if isinstance(condition, Constant):
        return then if condition.value else otherwise
    type = join(then.type, otherwise.type)
    return Choice(type, condition, Block([], convert(then, type)), Block([], convert(otherwise, type)))


def negation(condition: Expr) -> Expr:
    match condition:
        case Constant():
            return constant(not condition.value)
        case Unary(operator="!"):
            return condition.operand
        case Binary(operator="==" | "!="):
            return Binary(BOOL, "!=" if condition.operator == "==" else "==", condition.left, condition.right)
    return Unary(BOOL, "!", condition)


def both(left: Expr, right: Expr) -> Expr:
    if isinstance(left, Constant):
        return right if left.value else left
    return left if known(right) else Binary(BOOL, "&&", left, right)


def either(left: Expr, right: Expr) -> Expr:
    if isinstance(left, Constant):
        return left if left.value else right
    return left if known(right) is False else Binary(BOOL, "||", left, right)


def part_types(type: Type) -> Sequence[Type]:
    assert isinstance(type, Array | Tuple)
    return type.parts if isinstance(type, Tuple) else [type.element] * type.length


def parts(value: Expr) -> list[Expr]:
    if isinstance(value, Group):
        return list(value.parts)
    return [Part(type, value, number) for number, type in enumerate(part_types(value.type))]


def tuple_of(items: Sequence[Expr], kind: str = "tuple") -> Group:
    return Group(Tuple(tuple(item.type for item in items), kind), list(items))


def array(items: Sequence[Expr]) -> Group:
    """The array of numbers, or of arrays of one shape."""
    if len({shape_of(item.type) for item in items}) > 1:
        raise Refusal("the rows of an array must have one length")
    shape = (len(items), *(shape_of(items[0].type) if items else ()))
    numbers = [number_of(item.type) for item in items]
    number = FLOAT if not items or FLOAT in numbers else functools.reduce(join, numbers)
    type = array_of(number, shape)
    return Group(type, [convert(item, part_types(type)[0]) for item in items])


def flattened(value: Expr) -> list[Expr]:
    return [number for part in parts(value) for number in flattened(part)] if isinstance(value.type, Array) else [value]


def blank(type: Type) -> Expr:
    match type:
        case Bool():
            return constant(False)
        case Int():
            return Constant(type, 0)
        case Float():
            return constant(0.0)
        case Array() | Tuple():
            return Group(type, [blank(part) for part in part_types(type)])
    return Constant(type, None)


def is_present(value: Expr) -> Expr:
    if isinstance(value, Constant | Wrap) or not isinstance(value.type, Maybe):
        return constant(not (isinstance(value, Constant) and value.value is None))
    return Method(BOOL, "is_some", value)


def contents(value: Expr) -> Expr:
    """Those of an optional value, or a blank."""
    assert isinstance(value.type, Maybe)
    if isinstance(value, Wrap):
        return value.parts[0]
    inner = value.type.inner
    return blank(inner) if isinstance(value, Constant) else Method(inner, "unwrap_or", value, [blank(inner)])


def present(context: Context, value: Expr) -> Expr:
    """The value, checked not to be `None`."""
    if not isinstance(value.type, Maybe):
        return value
    value = context.repeatable(value)
    context.require(is_present(value), TypeError, "this value is `None`")
    return context.repeatable(contents(value))


def convert(value: Expr, type: Type) -> Expr:
    """To a type that `join` has made of the value's own."""
    match type:
        case Int():
            return resized(value, type)
        case Float():
            return to_float(value)
        case _ if value.type == type:
            return value
        case Array() if known(value) == 0:
            return blank(type)
        case Array() | Tuple():
            return Group(type, list(map(convert, parts(value), part_types(type))))
        case Maybe() if isinstance(value.type, Nothing):
            return blank(type)
        case Maybe() if isinstance(value.type, Maybe):
            return select(is_present(value), convert(contents(value), type), blank(type))
        case Maybe():
            return Wrap(type, "Some", [convert(value, type.inner)])
    raise AssertionError(f"{value.type} is no part of {type}")


def is_finite(value: Expr) -> Expr:
    number = known(value)
    return Method(BOOL, "is_finite", value) if number is None else constant(math.isfinite(number))

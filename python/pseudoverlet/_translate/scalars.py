"""Python's operators on numbers."""

import functools
import operator
from collections.abc import Callable
from typing import Any

from . import integers
from .context import Context
from .errors import Refusal
from .tree import Binary, Call, Constant, Expr, Method, Unary
from .types import BOOL, FLOAT, MIXED, Bool, Float, Int, is_number
from .values import both, bounds, constant, either, is_finite, known, negation, resized, select, to_float

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
}
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_OF_INTEGERS = {
    "+": integers.add,
    "-": integers.subtract,
    "*": integers.multiply,
    "//": integers.floor_divide,
    "%": integers.modulo,
    "**": integers.power,
    "<<": integers.shift_left,
    ">>": integers.shift_right,
}
#: Beyond this exponent, repeated products are less accurate than `powf`.
_LONGEST_PRODUCT = 64
#: Python would take long over a constant with a greater exponent.
_LARGEST_FOLDED_EXPONENT = 4096


def folded(function: Callable[..., Any], *operands: Expr) -> Constant | None:
    """Python's own answer, if the operands are constants and it has one."""
    numbers = [known(operand) for operand in operands]
    if any(number is None for number in numbers):
        return None
    try:
        result = function(*numbers)
    except (ArithmeticError, TypeError, ValueError):
        return None
    return constant(result) if type(result) in (bool, int, float) else None


def number(value: Expr) -> Expr:
    if not is_number(value.type):
        raise Refusal(f"this needs a number, not {value.type}")
    return value


def integer(value: Expr, what: str) -> Expr:
    if not isinstance(value.type, Int | Bool):
        advice = "; write `int(..)`, or use `//` in place of `/`" if isinstance(value.type, Float) else ""
        raise Refusal(f"{what} must be an integer, and this is {value.type}{advice}")
    return resized(value, bounds(value))


def exact(context: Context, value: Expr) -> Expr:
    """As a float, checked to have lost no digits of an int that Python may have in its place."""
    if value.type != MIXED:
        return to_float(value)
    digits = 24 if context.is_f32 else 53
    value = context.repeatable(value)
    is_rounded = both(is_finite(value), Binary(BOOL, ">=", Method(FLOAT, "abs", value), constant(2.0**digits)))
    message = f"this is held as a float, since it is one on some paths, and has lost digits beyond 2**{digits}"
    context.require(negation(is_rounded), OverflowError, message)
    return value


def raising(context: Context, function: Callable[..., Expr], *operands: Expr) -> Expr:
    """A float function that Python refuses to take from finite numbers to infinity or NaN."""
    if not context.checks_all:
        return function(*operands)
    operands = tuple(context.repeatable(operand) for operand in operands)
    result = context.repeatable(function(*operands))
    was_finite = functools.reduce(both, map(is_finite, operands))
    message = "math domain error: this gives infinity or NaN from finite numbers"
    context.require(either(is_finite(result), negation(was_finite)), ValueError, message)
    return result


def _divisor(context: Context, value: Expr) -> Expr:
    if context.checks_all:
        value = context.repeatable(value, "divisor")
        context.require(compare("!=", value, constant(0.0)), ZeroDivisionError, "division by zero")
    return value


def _float_power(base: Expr, exponent: Expr) -> Expr:
    number = known(exponent)
    if number is None:
        is_float = isinstance(exponent.type, Float)
        return Method(FLOAT, "powf", base, [exponent]) if is_float else integers.float_power(base, exponent)
    if abs(number) <= _LONGEST_PRODUCT and number == int(number):
        return integers.float_power(base, constant(int(number)))
    if abs(number) == 0.5:
        root = Method(FLOAT, "sqrt", base)
        return root if number > 0 else Binary(FLOAT, "/", constant(1.0), root)
    return Method(FLOAT, "powf", base, [to_float(exponent)])


def _of_floats(context: Context, symbol: str, a: Expr, b: Expr) -> Expr:
    type = FLOAT if FLOAT in (a.type, b.type) else MIXED
    match symbol:
        case "+" | "-" | "*":
            return Binary(type, symbol, to_float(a), to_float(b))
        case "/":
            return Binary(FLOAT, "/", to_float(a), _divisor(context, to_float(b)))
        case "//" | "%":
            name = "py_floor_divide" if symbol == "//" else "py_modulo"
            a, b = (exact(context, each) if type == MIXED else to_float(each) for each in (a, b))
            return Call(type, name, [a, _divisor(context, b)])
        case "**":
            if context.checks_all:
                a, b = context.repeatable(a, "base"), context.repeatable(to_float(b), "exponent")
                is_infinite = both(compare("==", a, constant(0)), compare("<", b, constant(0)))
                context.require(negation(is_infinite), ZeroDivisionError, integers.NEGATIVE_POWER_OF_ZERO)
            result = raising(context, _float_power, to_float(a), b)
            result.type = type
            return result
    raise Refusal(f"`{symbol}` needs integers, not floats" + ("; write `**` for a power" if symbol == "^" else ""))


def binary(context: Context, symbol: str, a: Expr, b: Expr) -> Expr:
    if symbol in COMPARISONS:
        return compare(symbol, a, b)
    if symbol in ("**", "<<") and isinstance(known(a), int) and abs(known(b) or 0) > _LARGEST_FOLDED_EXPONENT:
        raise Refusal("this needs an integer of more than 64 bits; use a float")
    if result := folded(OPERATORS[symbol], a, b):
        return result
    if symbol == "/" or isinstance(a.type, Float) or isinstance(b.type, Float):
        return _of_floats(context, symbol, a, b)
    if symbol in _OF_INTEGERS:
        return _OF_INTEGERS[symbol](context, a, b)
    return Binary(BOOL, symbol, a, b) if a.type == b.type == BOOL else integers.bitwise(symbol, a, b)


def compare(symbol: str, a: Expr, b: Expr) -> Expr:
    if result := folded(COMPARISONS[symbol], a, b):
        return result
    if isinstance(a.type, Float) or isinstance(b.type, Float):
        return Binary(BOOL, symbol, to_float(a), to_float(b))
    return integers.compare(symbol, a, b)


def negate(a: Expr) -> Expr:
    return folded(operator.neg, a) or (Unary(a.type, "-", a) if isinstance(a.type, Float) else integers.negate(a))


def absolute(a: Expr) -> Expr:
    return folded(abs, a) or (Method(a.type, "abs", a) if isinstance(a.type, Float) else integers.absolute(a))


def truth(a: Expr) -> Expr:
    return a if a.type == BOOL else compare("!=", a, constant(0))


def extreme(context: Context, beats: str, a: Expr, b: Expr) -> Expr:
    """`min` or `max`. Python keeps the first unless the second beats it, which NaN never does and never suffers."""
    if isinstance(a.type, Int) and isinstance(b.type, Int) and None in (known(a), known(b)):
        return _integer_extreme(beats, a, b)
    a, b = context.repeatable(a), context.repeatable(b)
    return select(compare(beats, b, a), b, a)


def _integer_extreme(beats: str, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    pick = min if beats == "<" else max
    result = Int(pick(x.low, y.low), pick(x.high, y.high))
    width = x if x.bits >= y.bits else y
    type = result if result.bits == width.bits else width
    return resized(Method(type, pick.__name__, resized(a, width), [resized(b, width)]), result)

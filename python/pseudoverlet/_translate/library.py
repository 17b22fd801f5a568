"""The builtins, the functions of `math` with their namesakes, and the wrappers that a kernel can call."""

import dataclasses
import functools
import math
import sys

import numpy as np

from .._outputs import WRAPPERS
from . import arrays, operators, scalars, sequences
from .constants import Static
from .context import Context
from .errors import Refusal
from .handlers import (
    HANDLERS,
    Handler,
    error_function,
    float_method,
    handles,
    of_arrays,
    of_numbers,
    of_operator,
    one_number,
    remainder,
    to_integer,
)
from .tree import Expr
from .values import (
    constant,
    flattened,
    to_plain_float,
    tuple_of,
)

# Each method of Rust's floats, and what `math` and NumPy call it.
_METHODS = """
    sqrt sqrt sqrt, cbrt cbrt cbrt, exp exp exp, exp2 exp2 exp2, exp_m1 expm1 expm1, ln - log, log2 log2 log2,
    log10 log10 log10, ln_1p log1p log1p, sin sin sin, cos cos cos, tan tan tan, asin asin arcsin, acos acos arccos,
    atan atan arctan, sinh sinh sinh, cosh cosh cosh, tanh tanh tanh, asinh asinh arcsinh, acosh acosh arccosh,
    atanh atanh arctanh, abs fabs fabs, to_degrees degrees degrees, to_degrees - rad2deg, to_radians radians radians,
    to_radians - deg2rad, is_nan isnan isnan, is_infinite isinf isinf, is_finite isfinite isfinite,
    floor - floor, ceil - ceil, trunc - trunc, round_ties_even - rint
"""
_METHODS_OF_TWO = "atan2 atan2 arctan2, copysign copysign copysign, hypot - hypot, min - fmin, max - fmax"


def _register(table: str, count: int) -> None:
    for method, in_math, in_numpy in map(str.split, table.split(",")):
        if hasattr(math, in_math):
            HANDLERS[getattr(math, in_math)] = of_numbers(float_method(method), count)
        HANDLERS[getattr(np, in_numpy)] = of_arrays(float_method(method), count)


def _wrapper(kind: type) -> Handler:
    labels = [field.name for field in dataclasses.fields(kind)]

    def call(context: Context, *given: Expr, **named: Expr) -> Expr:
        if len(given) > len(labels) or named.keys() != set(labels[len(given) :]):
            raise Refusal(f"write `pv.{kind.__name__}({', '.join(labels)})`")
        return tuple_of([*given, *(named[label] for label in labels[len(given) :])], kind.__name__)

    return call


_register(_METHODS, 1)
_register(_METHODS_OF_TWO, 2)
HANDLERS.update({kind: _wrapper(kind) for kind in WRAPPERS})
HANDLERS.update(
    {
        int: to_integer("trunc"),
        math.trunc: to_integer("trunc"),
        math.floor: to_integer("floor"),
        math.ceil: to_integer("ceil"),
        math.erf: of_numbers(error_function("erf"), 1),
        math.erfc: of_numbers(error_function("erfc"), 1),
        math.fmod: of_numbers(remainder, 2),
        pow: of_operator("**"),
        abs: operators.absolute,
        bool: lambda context, x, /: operators.truth(context, x),
        range: sequences.range_,
        enumerate: sequences.enumerate_,
        zip: sequences.zip_,
        reversed: sequences.reversed_,
    }
)


@handles(float, np.float64)
def _float(context: Context, x: Expr, /) -> Expr:
    if isinstance(x, Static) and isinstance(x.value, str):
        try:
            return constant(float(x.value))
        except ValueError as error:
            raise Refusal(str(error)) from None
    return to_plain_float(one_number(context, x))


@handles(round)
def _round(context: Context, number: Expr, ndigits: Expr | None = None) -> Expr:
    if ndigits:
        raise Refusal("a kernel rounds to whole numbers; for two decimals write `round(100 * x) / 100`")
    return to_integer("round_ties_even")(context, number)


@handles(divmod)
def _divmod(context: Context, x: Expr, y: Expr, /) -> Expr:
    x, y = context.repeatable(x), context.repeatable(y)
    return tuple_of([arrays.binary(context, symbol, x, y) for symbol in ("//", "%")])


@handles(len)
def _len(context: Context, items: Expr, /) -> Expr:
    if items.type == sequences.ITERATOR:
        raise Refusal("an iterator has no length; take that of what it runs over")
    return sequences.length_of(context, sequences.sequence(context, items))


@handles(tuple)
def _tuple(context: Context, items: Expr, /) -> Expr:
    return tuple_of(sequences.all_items(context, items))


@handles(list)
def _list(context: Context, items: Expr, /) -> Expr:
    return tuple_of(sequences.all_items(context, items), "list")


@handles(math.log)
def _log(context: Context, x: Expr, base: Expr | None = None, /) -> Expr:
    def natural(value: Expr) -> Expr:
        return scalars.folded(math.log, value) or of_numbers(float_method("ln"), 1)(context, value)

    return scalars.binary(context, "/", natural(x), natural(base)) if base else natural(x)


@handles(math.pow)
def _pow(context: Context, x: Expr, y: Expr, /) -> Expr:
    return scalars.binary(context, "**", _float(context, x), one_number(context, y))


@handles(math.hypot)
def _hypot(context: Context, first: Expr, /, *others: Expr) -> Expr:
    sides = [one_number(context, side) for side in (first, *others)]
    return functools.reduce(float_method("hypot"), sides) if others else float_method("abs")(sides[0])


@handles(math.dist)
def _dist(context: Context, p: Expr, q: Expr, /) -> Expr:
    return _hypot(context, *flattened(arrays.binary(context, "-", p, q)))


def handler_of(function: object) -> Handler | None:
    special = sys.modules.get("scipy.special")
    for name in ("erf", "erfc"):
        if special and function is getattr(special, name):
            return of_arrays(error_function(name), 1)
    return next((handler for known_function, handler in HANDLERS.items() if known_function is function), None)


def is_pure(function: object) -> bool:
    """Whether a call on constants can be made while translating."""
    return getattr(function, "__module__", None) == "math" or any(function is own for own in (int, float, round, abs))

"""The functions of Python, `math` and NumPy that a kernel can call, but for those that need a loop."""

import dataclasses
import functools
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._outputs import WRAPPERS
from . import arrays, integers, scalars, sequences
from .constants import Static
from .context import Context
from .errors import Refusal
from .tree import Binary, Call, Expr, Method
from .types import BOOL, FLOAT, LARGEST_ARRAY, NOTHING, Float, array_of, is_number, shape_of
from .values import (
    array,
    both,
    bounds,
    constant,
    either,
    flattened,
    known,
    known_int,
    negation,
    parts,
    present,
    resized,
    select,
    to_float,
    tuple_of,
)

Handler = Callable[..., Expr]
_HANDLERS: dict[Any, Handler] = {}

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
_OPERATORS = {
    np.add: "+",
    np.subtract: "-",
    np.multiply: "*",
    np.divide: "/",
    np.floor_divide: "//",
    np.mod: "%",
    np.power: "**",
    np.matmul: "@",
}
#: Those that may give back the array that they were given.
SHARING = (np.asarray, np.transpose)


def _handles(*functions: Any) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        _HANDLERS.update(dict.fromkeys(functions, handler))
        return handler

    return register


def _number(context: Context, value: Expr) -> Expr:
    if not is_number((value := present(context, value)).type):
        raise Refusal(f"this needs a number, not {value.type}; NumPy's functions take arrays")
    return value


def _method(name: str) -> Callable[..., Expr]:
    def call(first: Expr, *others: Expr) -> Expr:
        return Method(BOOL if name.startswith("is_") else FLOAT, name, to_float(first), list(map(to_float, others)))

    return call


def _of_numbers(function: Callable[..., Expr], count: int) -> Handler:
    """As `math` has it."""

    def call(context: Context, *operands: Expr) -> Expr:
        floats = [to_float(_number(context, operand)) for operand in operands]
        return function(*floats) if function(*floats).type == BOOL else scalars.raising(context, function, *floats)

    return _with_count(call, count)


def _of_arrays(function: Callable[..., Expr], count: int) -> Handler:
    """As NumPy has it."""
    return _with_count(lambda context, *operands: arrays.mapped(context, function, *operands), count)


def _with_count(handler: Handler, count: int) -> Handler:
    if count == 1:
        return lambda context, x, /: handler(context, x)
    return lambda context, x, y, /: handler(context, x, y)


def _register(table: str, count: int) -> None:
    for method, in_math, in_numpy in map(str.split, table.split(",")):
        if hasattr(math, in_math):
            _HANDLERS[getattr(math, in_math)] = _of_numbers(_method(method), count)
        _HANDLERS[getattr(np, in_numpy)] = _of_arrays(_method(method), count)


def _operator(symbol: str) -> Handler:
    return lambda context, x, y, /: arrays.binary(context, symbol, x, y)


def _error_function(name: str) -> Callable[[Expr], Expr]:
    return lambda x: Call(FLOAT, name, [to_float(x)])


def _to_integer(rounding: str) -> Handler:
    def call(context: Context, x: Expr, /) -> Expr:
        x = _number(context, x)
        if isinstance(x.type, Float):
            return integers.from_float(context, scalars.exact(context, x), rounding)
        return resized(x, bounds(x))

    return call


def _remainder(x: Expr, y: Expr) -> Expr:
    return Binary(FLOAT, "%", to_float(x), to_float(y))


def _wrapper(kind: type) -> Handler:
    labels = [field.name for field in dataclasses.fields(kind)]

    def call(context: Context, *given: Expr, **named: Expr) -> Expr:
        if len(given) > len(labels) or named.keys() != set(labels[len(given) :]):
            raise Refusal(f"write `pv.{kind.__name__}({', '.join(labels)})`")
        return tuple_of([*given, *(named[label] for label in labels[len(given) :])], kind.__name__)

    return call


_register(_METHODS, 1)
_register(_METHODS_OF_TWO, 2)
_HANDLERS.update({function: _operator(symbol) for function, symbol in _OPERATORS.items()})
_HANDLERS.update({kind: _wrapper(kind) for kind in WRAPPERS})
_HANDLERS.update(
    {
        int: _to_integer("trunc"),
        math.trunc: _to_integer("trunc"),
        math.floor: _to_integer("floor"),
        math.ceil: _to_integer("ceil"),
        math.erf: _of_numbers(_error_function("erf"), 1),
        math.erfc: _of_numbers(_error_function("erfc"), 1),
        math.fmod: _of_numbers(_remainder, 2),
        pow: _operator("**"),
        abs: _of_arrays(scalars.absolute, 1),
        range: sequences.range_,
        enumerate: sequences.enumerate_,
        zip: sequences.zip_,
        reversed: sequences.reversed_,
        np.abs: _of_arrays(scalars.absolute, 1),
        np.negative: _of_arrays(scalars.negate, 1),
        np.fmod: _of_arrays(_remainder, 2),
        np.round: _of_arrays(_method("round_ties_even"), 1),
        np.logical_not: _of_arrays(lambda x: negation(scalars.truth(x)), 1),
        np.logical_and: _of_arrays(lambda x, y: both(scalars.truth(x), scalars.truth(y)), 2),
        np.logical_or: _of_arrays(lambda x, y: either(scalars.truth(x), scalars.truth(y)), 2),
        np.dot: arrays.dot,
        np.cross: arrays.cross,
        np.outer: arrays.outer,
        np.trace: arrays.trace,
        np.transpose: arrays.transpose,
        np.linalg.norm: arrays.norm,
        np.linalg.det: arrays.determinant,
        np.linalg.inv: arrays.inverse,
    }
)


@_handles(float, np.float64)
def _float(context: Context, x: Expr, /) -> Expr:
    if isinstance(x, Static) and isinstance(x.value, str):
        try:
            return constant(float(x.value))
        except ValueError as error:
            raise Refusal(str(error)) from None
    x = to_float(_number(context, x))
    return x if x.type == FLOAT else Binary(FLOAT, "*", x, constant(1.0))


@_handles(round)
def _round(context: Context, number: Expr, ndigits: Expr | None = None) -> Expr:
    if ndigits:
        raise Refusal("a kernel rounds to whole numbers; for two decimals write `round(100 * x) / 100`")
    return _to_integer("round_ties_even")(context, number)


@_handles(divmod)
def _divmod(context: Context, x: Expr, y: Expr, /) -> Expr:
    x, y = context.repeatable(x), context.repeatable(y)
    return tuple_of([arrays.binary(context, symbol, x, y) for symbol in ("//", "%")])


@_handles(len)
def _len(context: Context, items: Expr, /) -> Expr:
    return sequences.length_of(context, sequences.sequence(context, items))


@_handles(tuple)
def _tuple(context: Context, items: Expr, /) -> Expr:
    return tuple_of(sequences.all_items(context, items))


@_handles(list)
def _list(context: Context, items: Expr, /) -> Expr:
    return tuple_of(sequences.all_items(context, items), "list")


@_handles(math.log)
def _log(context: Context, x: Expr, base: Expr | None = None, /) -> Expr:
    def natural(value: Expr) -> Expr:
        return scalars.folded(math.log, value) or _of_numbers(_method("ln"), 1)(context, value)

    return scalars.binary(context, "/", natural(x), natural(base)) if base else natural(x)


@_handles(math.pow)
def _pow(context: Context, x: Expr, y: Expr, /) -> Expr:
    return scalars.binary(context, "**", _float(context, x), _number(context, y))


@_handles(math.hypot)
def _hypot(context: Context, first: Expr, /, *others: Expr) -> Expr:
    sides = [_number(context, side) for side in (first, *others)]
    return functools.reduce(_method("hypot"), sides) if others else _method("abs")(sides[0])


@_handles(math.dist)
def _dist(context: Context, p: Expr, q: Expr, /) -> Expr:
    return _hypot(context, *flattened(arrays.binary(context, "-", p, q)))


@_handles(np.square)
def _square(context: Context, x: Expr, /) -> Expr:
    return arrays.binary(context, "**", x, constant(2))


@_handles(np.sign)
def _sign(context: Context, x: Expr, /) -> Expr:
    def sign(value: Expr) -> Expr:
        value = context.repeatable(value)
        one = 1.0 if isinstance(value.type, Float) else 1
        # Zero and NaN are their own signs.
        rest = scalars.absolute(value) if isinstance(value.type, Float) else constant(0)
        below = select(scalars.compare("<", value, constant(0)), constant(-one), rest)
        return select(scalars.compare(">", value, constant(0)), constant(one), below)

    return arrays.mapped(context, sign, x)


def _extreme(context: Context, beats: str, x: Expr, y: Expr) -> Expr:
    """NumPy's, which gives NaN if either is."""
    if not isinstance(x.type, Float) and not isinstance(y.type, Float):
        return scalars.extreme(context, beats, x, y)
    x, y = context.repeatable(to_float(x)), context.repeatable(to_float(y))
    is_nan = _method("is_nan")(y) if known(y) is None else constant(known(y) != known(y))
    return select(either(scalars.compare(beats, y, x), is_nan), y, x)


def _extremes(beats: str) -> Handler:
    return lambda context, x, y, /: arrays.mapped(context, functools.partial(_extreme, context, beats), x, y)


def _of_all(combine: Callable[[Context, list[Expr]], Expr]) -> Handler:
    return lambda context, a, /: combine(context, flattened(arrays.numbers(context, a)))


def _most(beats: str) -> Handler:
    return _of_all(lambda context, items: functools.reduce(functools.partial(_extreme, context, beats), items))


def _sum(context: Context, items: list[Expr]) -> Expr:
    return arrays.fold(context, "+", items if items[0].type != BOOL else [constant(0), *items])


_HANDLERS.update(
    {
        np.minimum: _extremes("<"),
        np.maximum: _extremes(">"),
        np.min: _most("<"),
        np.max: _most(">"),
        np.sum: _of_all(_sum),
        np.prod: _of_all(lambda context, items: arrays.fold(context, "*", items)),
        np.mean: _of_all(
            lambda context, items: arrays.binary(context, "/", _sum(context, items), constant(len(items)))
        ),
        np.any: _of_all(lambda _, items: functools.reduce(either, map(scalars.truth, items))),
        np.all: _of_all(lambda _, items: functools.reduce(both, map(scalars.truth, items))),
    }
)


@_handles(np.clip)
def _clip(context: Context, a: Expr, a_min: Expr, a_max: Expr) -> Expr:
    for beats, bound in ((">", a_min), ("<", a_max)):
        if bound.type != NOTHING:
            a = _extremes(beats)(context, a, bound)
    return a


@_handles(np.where)
def _where(context: Context, condition: Expr, x: Expr, y: Expr, /) -> Expr:
    def pick(test: Expr, then: Expr, otherwise: Expr) -> Expr:
        return select(scalars.truth(test), *parts(array([then, otherwise])))

    return arrays.mapped(context, pick, condition, x, y)


def _converted(context: Context, value: Expr, dtype: Expr | None) -> Expr:
    if dtype is None:
        return value
    if isinstance(dtype, Static) and dtype.value in (float, np.float64):
        return arrays.mapped(context, to_float, value)
    if isinstance(dtype, Static) and dtype.value in (int, np.int64):
        return arrays.mapped(context, functools.partial(_to_integer("trunc"), context), value)
    raise Refusal("an array's `dtype` can be `float` or `int`; the call's `precision` chooses the floats")


@_handles(np.array, np.asarray, np.copy)
def _array(context: Context, items: Expr, /, dtype: Expr | None = None) -> Expr:
    return _converted(context, arrays.numbers(context, items), dtype)


@_handles(np.full)
def _full(context: Context, shape: Expr, fill_value: Expr, dtype: Expr | None = None) -> Expr:
    given = [shape] if is_number(shape.type) else sequences.all_items(context, shape)
    lengths = tuple(known_int(length, "the length of an array") for length in given)
    array_of(FLOAT, lengths)
    value = context.repeatable(_converted(context, _number(context, fill_value), dtype))
    for length in reversed(lengths):
        value = array([value] * length)
    return value


def _filled(number: int) -> Handler:
    return lambda context, shape, dtype=None: _full(context, shape, constant(number if dtype else float(number)), dtype)


@_handles(np.zeros_like)
def _zeros_like(context: Context, a: Expr, /) -> Expr:
    return arrays.mapped(context, lambda x: constant(0.0 if isinstance(x.type, Float) else 0), a)


@_handles(np.eye, np.identity)
def _identity(context: Context, n: Expr, /) -> Expr:
    size = known_int(n, "the size of a matrix")
    rows = range(shape_of(array_of(FLOAT, (size, size)))[0])
    return array([array([constant(float(row == column)) for column in rows]) for row in rows])


def _spaced(function: Callable[..., Any]) -> Handler:
    def call(context: Context, first: Expr, /, *others: Expr) -> Expr:
        numbers = [known(_number(context, each)) for each in (first, *others)]
        if None in numbers:
            raise Refusal(f"a kernel can call `np.{function.__name__}` only on constants; loop over a `range`")
        try:
            items = function(*numbers)[: LARGEST_ARRAY + 1].tolist()
        except (ArithmeticError, TypeError, ValueError) as error:
            raise Refusal(str(error)) from None
        return array(list(map(constant, items)))

    return call


_HANDLERS.update({np.zeros: _filled(0), np.ones: _filled(1)})
_HANDLERS.update({function: _spaced(function) for function in (np.arange, np.linspace)})

#: The methods of arrays, by the functions that do the same.
METHODS = {name: getattr(np, name) for name in "all any clip copy dot max mean min prod sum trace transpose".split()}


def handler_of(function: object) -> Handler | None:
    special = sys.modules.get("scipy.special")
    for name in ("erf", "erfc"):
        if special and function is getattr(special, name):
            return _of_arrays(_error_function(name), 1)
    return next((handler for known_function, handler in _HANDLERS.items() if known_function is function), None)


def is_pure(function: object) -> bool:
    """Whether a call on constants can be made while translating."""
    return getattr(function, "__module__", None) == "math" or any(function is own for own in (int, float, round, abs))

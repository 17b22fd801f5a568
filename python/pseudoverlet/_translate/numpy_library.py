"""The functions of NumPy that a kernel can call, beside the namesakes of `math`'s."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from . import arrays, scalars, sequences
from .constants import Static
from .context import Context
from .errors import Refusal
from .handlers import (
    HANDLERS,
    Handler,
    float_method,
    handles,
    of_arrays,
    of_operator,
    one_number,
    remainder,
    to_integer,
)
from .tree import Expr
from .types import BOOL, FLOAT, LARGEST_ARRAY, NOTHING, Float, Int, array_of, is_number, shape_of
from .values import (
    array,
    blank,
    both,
    constant,
    either,
    flattened,
    known,
    known_int,
    negation,
    parts,
    select,
    to_float,
    to_plain_float,
)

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


HANDLERS.update({function: of_operator(symbol) for function, symbol in _OPERATORS.items()})
HANDLERS.update(
    {
        np.abs: arrays.absolute,
        np.negative: of_arrays(scalars.negate, 1),
        np.fmod: of_arrays(remainder, 2),
        np.round: of_arrays(float_method("round_ties_even"), 1),
        np.logical_not: of_arrays(lambda x: negation(scalars.truth(x)), 1),
        np.logical_and: of_arrays(lambda x, y: both(scalars.truth(x), scalars.truth(y)), 2),
        np.logical_or: of_arrays(lambda x, y: either(scalars.truth(x), scalars.truth(y)), 2),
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


@handles(np.square)
def _square(context: Context, x: Expr, /) -> Expr:
    return arrays.binary(context, "**", x, constant(2))


@handles(np.sign)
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
    is_nan = float_method("is_nan")(y) if known(y) is None else constant(known(y) != known(y))
    return select(either(scalars.compare(beats, y, x), is_nan), y, x)


def _extremes(beats: str) -> Handler:
    return lambda context, x, y, /: arrays.mapped(context, functools.partial(_extreme, context, beats), x, y)


def _of_all(combine: Callable[[Context, list[Expr]], Expr]) -> Handler:
    return lambda context, a, /: combine(context, flattened(arrays.numbers(context, a)))


def _most(beats: str) -> Handler:
    return _of_all(lambda context, items: functools.reduce(functools.partial(_extreme, context, beats), items))


def _sum(context: Context, items: list[Expr]) -> Expr:
    return arrays.fold(context, "+", items if items[0].type != BOOL else [constant(0), *items])


HANDLERS.update(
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


@handles(np.clip)
def _clip(context: Context, a: Expr, a_min: Expr, a_max: Expr) -> Expr:
    for beats, bound in ((">", a_min), ("<", a_max)):
        if bound.type != NOTHING:
            a = _extremes(beats)(context, a, bound)
    return a


@handles(np.where)
def _where(context: Context, condition: Expr, x: Expr, y: Expr, /) -> Expr:
    def pick(test: Expr, then: Expr, otherwise: Expr) -> Expr:
        return select(scalars.truth(test), *parts(array([then, otherwise])))

    return arrays.mapped(context, pick, condition, x, y)


def _converted(context: Context, value: Expr, dtype: Expr | None) -> Expr:
    if dtype is None:
        return value
    if isinstance(dtype, Static) and dtype.value in (float, np.float64):
        return arrays.mapped(context, to_plain_float, value)
    if isinstance(dtype, Static) and dtype.value in (int, np.int64):
        return arrays.mapped(context, functools.partial(to_integer("trunc"), context), value)
    raise Refusal("an array's `dtype` can be `float` or `int`; the call's `precision` chooses the floats")


@handles(np.array, np.asarray, np.copy)
def _array(context: Context, items: Expr, /, dtype: Expr | None = None) -> Expr:
    return _converted(context, arrays.numbers(context, items), dtype)


@handles(np.full)
def _full(context: Context, shape: Expr, fill_value: Expr, dtype: Expr | None = None) -> Expr:
    given = [shape] if is_number(shape.type) else sequences.all_items(context, shape)
    lengths = tuple(known_int(length, "the length of an array") for length in given)
    array_of(FLOAT, lengths)
    value = context.repeatable(_converted(context, one_number(context, fill_value), dtype))
    for length in reversed(lengths):
        value = array([value] * length)
    return value


def _filled(number: int) -> Handler:
    return lambda context, shape, dtype=None: _full(context, shape, constant(number if dtype else float(number)), dtype)


@handles(np.zeros_like)
def _zeros_like(context: Context, a: Expr, /) -> Expr:
    return arrays.mapped(context, lambda x: constant(0) if isinstance(x.type, Int) else blank(x.type), a)


@handles(np.eye, np.identity)
def _identity(context: Context, n: Expr, /) -> Expr:
    size = known_int(n, "the size of a matrix")
    rows = range(shape_of(array_of(FLOAT, (size, size)))[0])
    return array([array([constant(float(row == column)) for column in rows]) for row in rows])


@handles(np.concatenate)
def _concatenate(context: Context, pieces: Expr, /) -> Expr:
    wholes = [arrays.numbers(context, piece) for piece in sequences.all_items(context, pieces)]
    return array([item for whole in wholes for item in sequences.all_items(context, whole)])


@handles(np.diag)
def _diag(context: Context, v: Expr, /) -> Expr:
    items = sequences.all_items(context, context.repeatable(arrays.numbers(context, v)))
    if not is_number(items[0].type):
        return array([parts(row)[at] for at, row in enumerate(items) if at < len(parts(row))])
    places = range(len(items))
    return array([array([item if at == column else constant(0) for column in places]) for at, item in enumerate(items)])


@handles(np.linalg.solve)
def _solve(context: Context, a: Expr, b: Expr, /) -> Expr:
    return arrays.product(context, arrays.inverse(context, a), b)


def _spaced(function: Callable[..., Any]) -> Handler:
    def call(context: Context, first: Expr, /, *others: Expr) -> Expr:
        numbers = [known(one_number(context, each)) for each in (first, *others)]
        if None in numbers:
            raise Refusal(f"a kernel can call `np.{function.__name__}` only on constants; loop over a `range`")
        try:
            items = function(*numbers)[: LARGEST_ARRAY + 1].tolist()
        except (ArithmeticError, TypeError, ValueError) as error:
            raise Refusal(str(error)) from None
        return array(list(map(constant, items)))

    return call


HANDLERS.update({np.empty: _filled(0), np.zeros: _filled(0), np.ones: _filled(1)})
HANDLERS.update({function: _spaced(function) for function in (np.arange, np.linspace)})

#: The methods of arrays, by the functions that do the same.
METHODS = {name: getattr(np, name) for name in "all any clip copy dot max mean min prod sum trace transpose".split()}

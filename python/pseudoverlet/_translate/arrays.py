"""NumPy's arithmetic on vectors and matrices, written out for each of their numbers."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from . import scalars
from .context import Context
from .errors import Refusal
from .sequences import RANGE, SLICE_OF_TABLE, all_items
from .tables import stored
from .tree import Expr, Method
from .types import FLOAT, Array, Bool, is_number, is_sequence, number_of, shape_of
from .values import array, constant, flattened, parts, present, to_float, tuple_of


def numbers(context: Context, value: Expr) -> Expr:
    """A number or an array, as `np.asarray` makes."""
    if value.type in (RANGE, SLICE_OF_TABLE):
        value = tuple_of(all_items(context, value))
    value = stored(context, present(context, value))
    if isinstance(value.type, Array) or is_number(value.type):
        return value
    if not is_sequence(value.type):
        raise Refusal(f"this needs a number or an array, not {value.type}")
    return array([numbers(context, part) for part in parts(value)])


def mapped(context: Context, function: Callable[..., Expr], *operands: Expr) -> Expr:
    """A function of numbers, broadcast."""
    values = [numbers(context, operand) for operand in operands]
    shapes = [shape_of(value.type) for value in values]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise Refusal(f"arrays of the shapes {' and '.join(map(str, shapes))} do not go together") from None
    if not shape:
        return function(*values)

    def rows(value: Expr) -> list[Expr]:
        own = parts(value) if len(shape_of(value.type)) == len(shape) else [value]
        return own if len(own) == shape[0] else [context.repeatable(own[0], "factor")] * shape[0]

    return array([mapped(context, function, *row) for row in zip(*map(rows, values), strict=True)])


def _refuse_masks(*operands: Expr) -> None:
    has_array = any(isinstance(each.type, Array) for each in operands)
    if has_array and all(isinstance(number_of(each.type), Bool) for each in operands):
        raise Refusal("NumPy's arithmetic does not count bools; write `|`, `&` or `~`, or multiply by 1 first")


def absolute(context: Context, x: Expr, /) -> Expr:
    x = numbers(context, x)
    _refuse_masks(x)
    return mapped(context, scalars.absolute, x)


def binary(context: Context, symbol: str, a: Expr, b: Expr) -> Expr:
    if symbol == "@":
        return product(context, a, b)
    a, b = numbers(context, a), numbers(context, b)
    if symbol not in ("&", "|", "^", *scalars.COMPARISONS):
        _refuse_masks(a, b)
    return mapped(context, functools.partial(scalars.binary, context, symbol), a, b)


def fold(context: Context, symbol: str, terms: Sequence[Expr]) -> Expr:
    return functools.reduce(functools.partial(binary, context, symbol), terms)


def _shaped(context: Context, value: Expr, ranks: tuple[int, ...], what: str) -> Expr:
    value = numbers(context, value)
    if len(shape_of(value.type)) not in ranks:
        raise Refusal(f"this needs {what}, not {value.type}")
    return context.repeatable(value)


def _square(context: Context, value: Expr) -> list[list[Expr]]:
    matrix = _shaped(context, value, (2,), "a square matrix")
    if len(set(shape_of(matrix.type))) != 1:
        raise Refusal(f"this needs a square matrix, not {matrix.type}")
    return [parts(row) for row in parts(matrix)]


def transpose(context: Context, value: Expr) -> Expr:
    value = _shaped(context, value, (1, 2), "a vector or a matrix")
    if len(shape_of(value.type)) == 1:
        return value
    return array([array(column) for column in zip(*map(parts, parts(value)), strict=True)])


def product(context: Context, a: Expr, b: Expr) -> Expr:
    a, b = (_shaped(context, each, (1, 2), "vectors or matrices") for each in (a, b))
    _refuse_masks(a, b)
    left, right = shape_of(a.type), shape_of(b.type)
    if left[-1] != right[0]:
        raise Refusal(f"arrays of the shapes {left} and {right} have no product")
    if len(left) == 2:
        return array([product(context, row, b) for row in parts(a)])
    return fold(context, "+", [binary(context, "*", *factors) for factors in zip(parts(a), parts(b), strict=True)])


def dot(context: Context, a: Expr, b: Expr, /) -> Expr:
    return binary(context, "*" if is_number(a.type) or is_number(b.type) else "@", a, b)


def outer(context: Context, a: Expr, b: Expr, /) -> Expr:
    a, b = (_shaped(context, each, (1,), "vectors") for each in (a, b))
    return array([binary(context, "*", factor, b) for factor in parts(a)])


def _minor(context: Context, upper: Sequence[Expr], lower: Sequence[Expr], first: int, second: int) -> Expr:
    kept = binary(context, "*", upper[first], lower[second])
    return binary(context, "-", kept, binary(context, "*", upper[second], lower[first]))


def cross(context: Context, a: Expr, b: Expr, /) -> Expr:
    upper, lower = (parts(_shaped(context, each, (1,), "vectors")) for each in (a, b))
    if (len(upper), len(lower)) != (3, 3):
        raise Refusal("a cross product needs vectors of three; in two dimensions write `a[0] * b[1] - a[1] * b[0]`")
    return array([_minor(context, upper, lower, (axis + 1) % 3, (axis + 2) % 3) for axis in range(3)])


def norm(context: Context, a: Expr, /) -> Expr:
    components = [context.repeatable(to_float(each)) for each in flattened(numbers(context, a))]
    return Method(FLOAT, "sqrt", fold(context, "+", [binary(context, "*", each, each) for each in components]))


def trace(context: Context, a: Expr, /) -> Expr:
    return fold(context, "+", [row[at] for at, row in enumerate(_square(context, a))])


def _cofactors(context: Context, rows: list[list[Expr]]) -> list[Expr]:
    if len(rows) == 3:
        return [cross(context, array(rows[(at + 1) % 3]), array(rows[(at + 2) % 3])) for at in range(3)]
    if len(rows) != 2:
        raise Refusal("this needs a matrix of two or three rows")
    (a, b), (c, d) = rows
    return [array([d, scalars.negate(c)]), array([scalars.negate(b), a])]


def determinant(context: Context, a: Expr, /) -> Expr:
    rows = _square(context, mapped(context, to_float, a))
    return product(context, array(rows[0]), _cofactors(context, rows)[0])


def inverse(context: Context, a: Expr, /) -> Expr:
    rows = _square(context, mapped(context, to_float, a))
    cofactors = context.repeatable(array(_cofactors(context, rows)), "cofactor")
    scale = binary(context, "/", constant(1.0), product(context, array(rows[0]), parts(cofactors)[0]))
    return binary(context, "*", transpose(context, cofactors), scale)

"""The table of what a kernel can call, and the forms that its entries share."""

from collections.abc import Callable
from typing import Any

from . import arrays, integers, scalars
from .context import Context
from .errors import Refusal
from .tree import Binary, Call, Expr, Method
from .types import BOOL, FLOAT, Float, is_number
from .values import (
    bounds,
    present,
    resized,
    to_float,
)

Handler = Callable[..., Expr]
HANDLERS: dict[Any, Handler] = {}


def handles(*functions: Any) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        HANDLERS.update(dict.fromkeys(functions, handler))
        return handler

    return register


def one_number(context: Context, value: Expr) -> Expr:
    if not is_number((value := present(context, value)).type):
        raise Refusal(f"this needs a number, not {value.type}; NumPy's functions take arrays")
    return value


def float_method(name: str) -> Callable[..., Expr]:
    def call(first: Expr, *others: Expr) -> Expr:
        return Method(BOOL if name.startswith("is_") else FLOAT, name, to_float(first), list(map(to_float, others)))

    return call


def of_numbers(function: Callable[..., Expr], count: int) -> Handler:
    """As `math` has it."""

    def call(context: Context, *operands: Expr) -> Expr:
        floats = [to_float(one_number(context, operand)) for operand in operands]
        return function(*floats) if function(*floats).type == BOOL else scalars.raising(context, function, *floats)

    return _with_count(call, count)


def of_arrays(function: Callable[..., Expr], count: int) -> Handler:
    """As NumPy has it."""
    return _with_count(lambda context, *operands: arrays.mapped(context, function, *operands), count)


def _with_count(handler: Handler, count: int) -> Handler:
    if count == 1:
        return lambda context, x, /: handler(context, x)
    return lambda context, x, y, /: handler(context, x, y)


def of_operator(symbol: str) -> Handler:
    return lambda context, x, y, /: arrays.binary(context, symbol, x, y)


def error_function(name: str) -> Callable[[Expr], Expr]:
    return lambda x: Call(FLOAT, name, [to_float(x)])


def to_integer(rounding: str) -> Handler:
    def call(context: Context, x: Expr, /) -> Expr:
        x = one_number(context, x)
        if isinstance(x.type, Float):
            return integers.from_float(context, scalars.exact(context, x), rounding)
        return resized(x, bounds(x))

    return call


def remainder(x: Expr, y: Expr) -> Expr:
    return Binary(FLOAT, "%", to_float(x), to_float(y))

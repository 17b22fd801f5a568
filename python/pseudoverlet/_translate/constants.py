"""What a function reads from outside itself: its module, its closure and the builtins."""

import builtins
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType, ModuleType
from typing import Any

from .tree import Expr
from .types import Opaque

Getter = Callable[[], Any]


@dataclass(eq=False)
class Static(Expr):
    """An object that is no number, such as a module, a function or a string. None reaches the generated code."""

    value: Any
    get: Getter


def static(value: object, get: Getter) -> Static:
    if isinstance(value, ModuleType):
        return Static(Opaque("a module"), value, get)
    return Static(Opaque("a function" if callable(value) else f"a `{type(value).__name__}`"), value, get)


def outer_getter(function: FunctionType, name: str) -> Getter:
    """Reads the name as the function would now, and raises `LookupError` if it has no value."""
    free_names = function.__code__.co_freevars
    if name in free_names and function.__closure__:
        cell = function.__closure__[free_names.index(name)]

        def from_closure() -> Any:
            try:
                return cell.cell_contents
            except ValueError:
                raise LookupError(name) from None

        return from_closure
    module = function.__globals__
    return lambda: module[name] if name in module else vars(builtins)[name]

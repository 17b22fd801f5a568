"""The fields, parameters and constants that a translation reads, and what it relies on of each."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._links import Links
from .constants import Getter, static
from .errors import Refusal
from .forms import Form, field_form, is_static, is_table, items_of, parameter_form, snapshot
from .names import Names
from .tables import INDEX, TABLE, Table
from .tree import Cast, Expr, Variable
from .types import FLOAT, LARGEST_ARRAY, Array, Float, Native, Type, array_of
from .values import NONE, array, constant, parts, tuple_of

NO_COMPLEX = "a kernel has no complex numbers; use a tuple or a vector of two"


@dataclass(slots=True)
class Arguments:
    """The values of one call."""

    targets: Mapping[str, Any]
    #: Absent if the targets are the sources.
    other: Mapping[str, Any] | None
    parameters: Mapping[str, Any]
    links: Links | None


@dataclass(frozen=True)
class Key:
    """A field of one set of particles, or else a parameter."""

    name: str
    set: int | None = None


@dataclass(eq=False)
class Input(Variable):
    key: Key | None = None


@dataclass(frozen=True)
class Slot:
    """A parameter of the Rust function."""

    name: str
    type: Type
    get: Callable[[Arguments], object]


@dataclass(frozen=True)
class Field:
    name: str
    type: Type


def _fields(arguments: Arguments, set: int) -> Mapping[str, Any]:
    return arguments.other if set and arguments.other is not None else arguments.targets


def _largest_link(arguments: Arguments) -> Type:
    return field_form(arguments.links.numbers if arguments.links else np.zeros(0, int), "the links").number


def _short_shape(form: Form, what: str) -> tuple[int, ...]:
    shape = tuple(length for length in form.shape if length is not None)
    if shape != form.shape or math.prod(shape) > LARGEST_ARRAY:
        raise Refusal(f"{what} can have at most {LARGEST_ARRAY} numbers")
    return shape


class Inputs:
    def __init__(
        self,
        arguments: Arguments,
        names: Names,
        dimensions: int,
        as_floats: Collection[Key],
        differentiated: Collection[Key],
    ) -> None:
        self.arguments = arguments
        self.names = names
        self.dimensions = dimensions
        self.as_floats = {*as_floats, *differentiated}
        self.differentiated = differentiated
        self.slots: list[Slot] = []
        self.fields: dict[Key, Field] = {}
        #: Each says whether another call has what this translation relies on.
        self.conditions: dict[object, Callable[[Arguments], bool]] = {}
        self._field_names = [Names(of_fields=True), Names(of_fields=True)]
        self._known: dict[object, Expr] = {}

    def _rely_on(self, key: object, read: Callable[[Arguments], Any]) -> Any:
        found = read(self.arguments)
        self.conditions[key] = lambda arguments: bool(read(arguments) == found)
        return found

    def slot(self, wish: str, type: Type, get: Callable[[Arguments], object], key: Key | None = None) -> Input:
        slot = Slot(self.names.lasting(wish), type, get)
        self.slots.append(slot)
        return Input(type, slot.name, key in self.differentiated, key=key)

    def link(self) -> Expr:
        return Cast(self._rely_on("links", _largest_link), Variable(Native("u32"), "pair.link", True))

    def field(self, particle: str, name: str) -> Expr:
        """`particle` is `i` or `j`."""
        key = Key(name, int(particle == "j" and self.arguments.other is not None))
        if name == "position":
            whole = Variable(Array(Native("f64"), self.dimensions), f"{particle}.position", particle == "j")
            return array([Cast(FLOAT, coordinate) for coordinate in parts(whole)])
        if key not in self.fields:
            self._add_field(key)
        field = self.fields[key]
        return Input(field.type, f"{particle}.{field.name}", particle == "j" or key in self.differentiated, key=key)

    def _add_field(self, key: Key) -> None:
        set = key.set or 0
        present = _fields(self.arguments, set)
        if key.name not in present:
            whose = "the other set has" if set else "the particles have"
            raise Refusal(f"there is no field {key.name!r}; {whose} {', '.join(map(repr, present))}")
        label = f"the field {key.name!r}"
        form = self._rely_on(key, lambda arguments: field_form(_fields(arguments, set)[key.name], label))
        type = array_of(FLOAT if key in self.as_floats else form.number, _short_shape(form, "a particle's field"))
        self.fields[key] = Field(self._field_names[set].fresh(key.name), type)

    def parameter(self, name: str) -> Expr:
        key = Key(name)
        if key not in self._known:
            self._known[key] = self._new_parameter(key)
        return self._known[key]

    def _new_parameter(self, key: Key) -> Expr:
        def get(arguments: Arguments) -> Any:
            return arguments.parameters[key.name]

        def read(arguments: Arguments) -> Any:
            value = get(arguments)
            return [value] if is_static(value) else parameter_form(value, f"the parameter {key.name!r}")

        form = self._rely_on(key, read)
        if not isinstance(form, Form):
            [value] = form
            return NONE if value is None else static(value, lambda: value)
        number = FLOAT if key in self.as_floats else form.number
        if not form.shape:
            is_float = isinstance(number, Float)
            return self.slot(key.name, number, (lambda arguments: float(get(arguments))) if is_float else get, key)
        if key in self.differentiated:
            return self.slot(key.name, array_of(FLOAT, _short_shape(form, "a parameter in `derivative_by`")), get, key)
        return self._table(key.name, Form(number, form.shape), get)

    def _table(self, name: str, form: Form, get: Callable[[Arguments], Any]) -> Table:
        def length(axis: int) -> Expr:
            wish = f"{name}_len" if len(form.shape) == 1 else f"{name}_len{axis}"
            return self.slot(wish, INDEX, lambda arguments: np.shape(get(arguments))[axis])

        flat = self.slot(name, Native("slice", (form.number,)), lambda arguments: np.ravel(get(arguments)))
        return Table(TABLE, form.number, flat, None, list(map(length, range(len(form.shape)))), form.shape)

    def outer(self, path: tuple[object, ...], get: Getter) -> Expr:
        """Something that is read from outside a function. `path` tells it from all else, and ends with its name."""
        if path not in self._known:
            value = get()
            before = snapshot(value)
            can_change = isinstance(value, list | tuple | set | np.ndarray)
            self.conditions[path] = lambda _: (now := get()) is value and not can_change or snapshot(now) == before
            self._known[path] = self.lifted(value, get, str(path[-1]))
        return self._known[path]

    def lifted(self, value: Any, get: Getter, name: str) -> Expr:
        if is_table(value):
            return self._table(name, parameter_form(value, name), lambda _: get())
        if (items := items_of(value)) is not None:
            lifted = [self.lifted(item, _item_getter(get, at), name) for at, item in enumerate(items)]
            return tuple_of(lifted, type(value).__name__.removeprefix("frozen"))
        if isinstance(value, complex):
            raise Refusal(NO_COMPLEX)
        if isinstance(value, np.generic | np.ndarray) and value.dtype.kind in "biuf":
            value = float(value) if value.dtype.kind == "f" else value.item()
        # A subclass could print as anything.
        for plain in (bool, int, float):
            if isinstance(value, plain):
                return constant(plain(value))
        return NONE if value is None else static(value, get)


def _item_getter(get: Getter, index: int) -> Getter:
    return lambda: list(get())[index]

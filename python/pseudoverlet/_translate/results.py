"""What a kernel returns: which forms it can have, its Rust wrappers, and the outputs that come of them."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from . import arrays, scalars
from .context import Context
from .errors import Refusal
from .tables import as_usize
from .tree import Block, Choice, Constant, Expr, Return, Wrap
from .typer import unify
from .types import (
    FLOAT,
    I64,
    NOTHING,
    USIZE,
    Array,
    Float,
    Int,
    Maybe,
    Native,
    Tuple,
    Type,
    is_number,
    join,
    number_of,
    shape_of,
)
from .values import bounds, contents, convert, is_present, known, parts, present, resized, select, to_float, tuple_of

SIDES = ("Equal", "Opposite", "Each")
EXTREMES = ("Min", "Max", "ArgMin", "ArgMax")
HISTOGRAMS = ("Bin", "WeightedBin")
_LABELS = {
    "Each": ("i", "j"),
    "ArgMin": ("value", "index"),
    "ArgMax": ("value", "index"),
    "WeightedBin": ("bin", "weight"),
}


@dataclass(frozen=True)
class Output:
    name: str
    #: `Sum`, `Total`, or one of `EXTREMES` and `HISTOGRAMS`.
    kind: str
    shape: tuple[int, ...] = ()
    is_integer: bool = False


Layout = Output | tuple["Layout", ...]


def outputs_of(layout: Layout) -> list[Output]:
    return [layout] if isinstance(layout, Output) else [output for part in layout for output in outputs_of(part)]


def _kind(type: Type) -> str:
    return type.kind if isinstance(type, Tuple) else "Sum"


class Results:
    def __init__(self, context: Context, *, is_symmetric: bool, has_bins: bool, has_two_sets: bool) -> None:
        self.context = context
        self.is_symmetric = is_symmetric
        self.has_bins = has_bins
        self.has_two_sets = has_two_sets

    def checked(self, value: Expr) -> Expr:
        """One `return`'s value, with arrays for lists and ints for bools."""
        type = value.type
        kind = _kind(type)
        if type == NOTHING:
            return value
        if isinstance(type, Maybe):
            value = self.context.repeatable(value)
            inner = self.checked(self.context.repeatable(contents(value)))
            return self.context.repeatable(select(is_present(value), inner, Constant(NOTHING, None)))
        if kind == "tuple":
            if not parts(value):
                raise Refusal("a kernel cannot return an empty tuple; return `None`")
            return tuple_of(list(map(self.checked, parts(value))))
        if kind == "Total":
            return tuple_of([self._summand(parts(value)[0])], kind)
        if kind in HISTOGRAMS:
            return self._histogram(value, kind)
        if kind in SIDES:
            return self._sides(value, kind)
        if self.is_symmetric:
            raise Refusal(
                "a symmetric kernel must say what `j` gets; return `pv.Equal(..)`, `pv.Opposite(..)`, "
                "`pv.Each(i=.., j=..)`, or `None` for nothing"
            )
        return self._share(value)

    def _sides(self, value: Expr, kind: str) -> Expr:
        if not self.is_symmetric:
            raise Refusal(f"`pv.{kind}` needs `symmetric=True` in the decorator")
        shares = list(map(self._summand if kind == "Opposite" else self._share, parts(value)))
        type = join(shares[0].type, shares[-1].type)
        return tuple_of([convert(share, type) for share in shares], kind)

    def _histogram(self, value: Expr, kind: str) -> Expr:
        if not self.has_bins:
            raise Refusal(f"`pv.{kind}` needs the number of bins in the decorator, as in `bins=100`")
        index, *weight = (present(self.context, part) for part in parts(value))
        return tuple_of([scalars.integer(index, "a bin"), *(to_float(scalars.number(each)) for each in weight)], kind)

    def _share(self, value: Expr) -> Expr:
        """What one particle gets."""
        if _kind(value.type) not in EXTREMES:
            return self._summand(value)
        extreme, *index = (present(self.context, part) for part in parts(value))
        extreme = self._summand(scalars.number(extreme))
        return tuple_of([extreme, *(scalars.integer(each, "an index") for each in index)], _kind(value.type))

    def _summand(self, value: Expr) -> Expr:
        value = present(self.context, value)
        if not is_number(value.type) and not isinstance(value.type, Array) and _kind(value.type) != "list":
            raise Refusal(f"this is {value.type}, where a kernel must return a number or an array")
        return arrays.mapped(self.context, _counted, value)

    def unify(self, returns: list[Return]) -> Type:
        """Lets `return 0.0` stand for an array of zeros, as it does in a sum."""
        shaped = [each.value for each in returns if isinstance(each.value.type, Array)]
        for statement in returns:
            if shaped and known(statement.value) == 0:
                statement.value = convert(statement.value, shaped[0].type)
        return unify(returns)

    def native(self, value: Expr, type: Type, *, is_summed: bool = True) -> Expr:
        """The value in Rust's wrappers. `type` is that of all `return`s."""
        if isinstance(type, Maybe):
            inner = self.native(contents(value), type.inner)
            some, none = Wrap(Maybe(inner.type), "Some", [inner]), Constant(Maybe(inner.type), None)
            if isinstance(test := is_present(value), Constant):
                return some if test.value else none
            return Choice(some.type, test, Block([], some), Block([], none))
        if type == NOTHING:
            raise Refusal("a part of the kernel's result is always `None`; leave it out")
        if not isinstance(type, Tuple):
            number = number_of(type)
            # A sum of ones and zeros cannot overflow.
            if isinstance(number, Int) and is_summed and number.size > 1:
                type = _with_number(type, I64)
            return convert(value, type)
        kind = type.kind
        is_summed = kind not in ("Total", *EXTREMES, *HISTOGRAMS)
        inner_parts = [self.native(*each, is_summed=is_summed) for each in zip(parts(value), type.parts, strict=True)]
        if kind == "tuple":
            return tuple_of(inner_parts)
        if kind in SIDES and self.has_two_sets:
            return inner_parts[0]
        if kind in HISTOGRAMS:
            inner_parts[0] = as_usize(inner_parts[0])
        arguments = tuple(part.type for part in inner_parts[: 1 if kind == "Each" else None] if part.type != USIZE)
        return Wrap(Native(kind, arguments), kind, inner_parts, _LABELS.get(kind, ()))


def _counted(number: Expr) -> Expr:
    return number if isinstance(number.type, Float) else resized(number, bounds(number))


def _with_number(type: Type, number: Type) -> Type:
    return Array(_with_number(type.element, number), type.length) if isinstance(type, Array) else number


def layout_of(type: Type, numbers: Iterator[int] | None = None) -> Layout:
    numbers = numbers or itertools.count()
    kind = _kind(type)
    if isinstance(type, Maybe):
        return layout_of(type.inner, numbers)
    if isinstance(type, Tuple) and kind in ("tuple", *SIDES):
        inner = [layout_of(part, numbers) for part in type.parts[: None if kind == "tuple" else 1]]
        return tuple(inner) if kind == "tuple" else inner[0]
    value = type.parts[0] if isinstance(type, Tuple) else type
    if kind in HISTOGRAMS:
        return Output(f"output{next(numbers)}", kind, (), kind == "Bin")
    return Output(f"output{next(numbers)}", kind, shape_of(value), isinstance(number_of(value), Int))


def as_float(context: Context, value: Expr, what: str) -> Expr:
    """A potential's energy, or a part of a cut-off."""
    if value.type == NOTHING:
        return value
    if isinstance(value.type, Maybe) and is_number(value.type.inner):
        return convert(context.repeatable(value), Maybe(FLOAT))
    if not is_number(value.type):
        raise Refusal(f"this is {value.type}, but {what}")
    return to_float(value)

"""What a `for` loop can run over, as a length and an item for each index."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from . import integers, scalars, tables
from .context import Context
from .errors import Refusal
from .tables import Table
from .tree import Expr
from .types import LARGEST_ARRAY, Int, Opaque, is_sequence
from .values import bounds, constant, known, known_int, present, select, tuple_of

RANGE = Opaque("a range")
ITERATOR = Opaque("an iterator")
SLICE_OF_TABLE = Opaque("a slice of a table")


@dataclass(eq=False)
class Sequence(Expr):
    """The items at the indices from `start` up to `stop`."""

    start: Expr
    stop: Expr
    item: Callable[[Expr], Expr]
    #: Their number in this call, if it is known and small.
    count: int | None


def _from_zero(type: Opaque, length: Expr, item: Callable[[Expr], Expr], count: int | None) -> Sequence:
    return Sequence(type, constant(0), length, item, count)


def sequence(context: Context, value: Expr) -> Sequence:
    value = present(context, value)
    if isinstance(value, Sequence):
        return value
    if not isinstance(value, Table) and not is_sequence(value.type):
        raise Refusal(f"this is {value.type}, which has no items; loop over a range, a tuple, an array or a table")
    whole = context.named("items", value)
    length = tables.length_of(whole)
    count = whole.shape[0] if isinstance(whole, Table) else known_int(length, "a length")
    return _from_zero(ITERATOR, length, functools.partial(tables.item, context, whole), count)


def length_of(context: Context, items: Sequence) -> Expr:
    difference = scalars.binary(context, "-", items.stop, items.start)
    return difference if bounds(difference).low >= 0 else scalars.extreme(context, ">", difference, constant(0))


def nth(context: Context, items: Sequence, number: Expr) -> Expr:
    return items.item(scalars.binary(context, "+", items.start, number))


def indexed(context: Context, value: Expr, index: Expr) -> Expr:
    items = sequence(context, value)
    length = length_of(context, items)
    if bounds(length).bits == 64:
        raise Refusal("this may be too long to index; compute the item")
    return nth(context, items, tables.checked_index(context, index, length))


def all_items(context: Context, value: Expr) -> list[Expr]:
    if isinstance(value, Table) and len(value.shape) == 1 and value.shape[0]:
        # One look-up fetches the whole row.
        value = tables.stored(context, value)
    items = sequence(context, value)
    if items.count is None or items.count > LARGEST_ARRAY:
        raise Refusal(f"this needs a constant length of at most {LARGEST_ARRAY}; use a `for` loop, or `sum(..)`")
    return [nth(context, items, constant(number)) for number in range(items.count)]


def range_(context: Context, first: Expr, second: Expr | None = None, third: Expr | None = None, /) -> Expr:
    given = (constant(0), first, third) if second is None else (first, second, third)
    start, stop, step = (
        context.named(name, scalars.integer(present(context, value or constant(1)), "an argument of `range`"))
        for name, value in zip(("start", "stop", "step"), given, strict=True)
    )
    if known(step) == 0:
        raise Refusal("the step of a range cannot be zero")
    numbers = [number for number in map(known, (start, stop, step)) if isinstance(number, int)]
    count = len(range(*numbers)) if len(numbers) == 3 else None
    if known(step) == 1:
        return Sequence(RANGE, start, stop, lambda index: index, count)
    operate = functools.partial(scalars.binary, context)
    if bounds(step).low <= 0 <= bounds(step).high:
        context.require(scalars.truth(step), ValueError, "the step of a range cannot be zero")
    if known(step) == -1:
        steps = operate("-", start, stop)
    else:
        steps = scalars.negate(operate("//", operate("-", start, stop), step))
    length = context.named("length", scalars.extreme(context, ">", steps, constant(0)))
    ends = [bounds(start), bounds(stop)]
    # An item never gets to `stop`.
    low = ends[0].low if bounds(step).low > 0 else min(ends[0].low, ends[1].low + 1)
    span = Int(low, max(low, ends[0].high, ends[1].high - 1))

    def item(index: Expr) -> Expr:
        offset = operate("*", index, step)
        return scalars.folded(int.__add__, start, offset) or integers.operate("+", start, offset, span)

    return _from_zero(RANGE, length, item, count)


def enumerate_(context: Context, iterable: Expr, start: Expr | None = None) -> Expr:
    items = sequence(context, iterable)
    first = context.named("start", scalars.integer(start or constant(0), "the start of `enumerate`"))

    def item(index: Expr) -> Expr:
        number = scalars.binary(context, "+", scalars.binary(context, "-", index, items.start), first)
        return tuple_of([number, items.item(index)])

    return Sequence(ITERATOR, items.start, items.stop, item, items.count)


def zip_(context: Context, first: Expr, /, *others: Expr, strict: Expr | None = None) -> Expr:
    columns = [sequence(context, iterable) for iterable in (first, *others)]
    lengths = [context.named("length", length_of(context, column)) for column in columns]
    if strict and known_int(strict, "`strict`"):
        for length in lengths[1:]:
            context.require(scalars.compare("==", lengths[0], length), ValueError, "the arguments differ in length")
    shortest = context.named("length", functools.reduce(functools.partial(scalars.extreme, context, "<"), lengths))
    counts = [column.count for column in columns if column.count is not None]
    count = min(counts) if len(counts) == len(columns) else None
    return _from_zero(ITERATOR, shortest, lambda at: tuple_of([nth(context, each, at) for each in columns]), count)


def reversed_(context: Context, iterable: Expr, /) -> Expr:
    items = sequence(context, iterable)
    length = context.named("length", length_of(context, items))
    last = context.named("last", scalars.binary(context, "-", items.stop, constant(1)))
    low = bounds(items.start).low
    span = Int(low, max(low, bounds(last).high))

    def item(index: Expr) -> Expr:
        return items.item(scalars.folded(int.__sub__, last, index) or integers.operate("-", last, index, span))

    return _from_zero(ITERATOR, length, item, items.count)


def known_slice(*limits: Expr | None) -> slice:
    start, stop, step = (known_int(limit, "the bound of this slice") if limit else None for limit in limits)
    if step == 0:
        raise Refusal("the step of a slice cannot be zero")
    return slice(start, stop, step)


def sliced(context: Context, table: Table, start: Expr | None, stop: Expr | None) -> Expr:
    """`table[start:stop]`, to loop over."""
    items = sequence(context, table)

    def clipped(name: str, bound: Expr) -> Expr:
        bound = context.repeatable(scalars.integer(bound, "the bound of a slice"), name)
        if bounds(bound).low < 0:
            from_end = scalars.extreme(context, ">", scalars.binary(context, "+", bound, items.stop), constant(0))
            bound = select(scalars.compare("<", bound, constant(0)), from_end, bound)
        return context.named(name, scalars.extreme(context, "<", bound, items.stop))

    count = None
    if items.count is not None and all(bound is None or known(bound) is not None for bound in (start, stop)):
        count = len(range(items.count)[known_slice(start, stop, None)])
    first = clipped("start", start) if start else items.start
    return Sequence(SLICE_OF_TABLE, first, clipped("stop", stop) if stop else items.stop, items.item, count)

"""Indexing, with Python's negative indices: into tables, which are a call's arrays, and into arrays and tuples."""

import functools
import math
from dataclasses import dataclass

from . import integers, scalars
from .context import Context
from .errors import Refusal
from .tree import Binary, Call, Cast, Constant, Element, Expr, Group, Rows, Slice, varies
from .types import BOOL, LARGEST_ARRAY, LARGEST_I32, USIZE, Array, Int, Native, Opaque, Tuple, Type, array_of, join
from .values import array, bounds, constant, convert, known, parts, resized, select, tuple_of

#: The most numbers in a table, so that its indices fit in 32 bits.
LARGEST_TABLE = 2**30 - 1
INDEX = Int(0, LARGEST_TABLE)
TABLE = Opaque("a table")
SLICE = Native("slice")
BOOL_INDEX = "NumPy takes a bool index for a mask; write `int(..)`"


@dataclass(eq=False)
class Table(Expr):
    """A flat slice, of which the leading indices may be given already."""

    number: Type
    flat: Expr
    #: The leading indices, as one.
    row: Expr | None
    #: Those of the remaining axes.
    lengths: list[Expr]
    #: The same in this call, where they are short. Code that relies on one is built again when it changes.
    shape: tuple[int | None, ...]


def as_usize(index: Expr) -> Expr:
    """A negative index becomes a huge one."""
    if isinstance(number := known(index), int):
        return Constant(USIZE, number if 0 <= number <= LARGEST_I32 else LARGEST_I32 + 1)
    # A look-up is faster if it sees that the high bits are zero.
    return Cast(USIZE, Cast(Native("u32"), index) if bounds(index).bits == 32 and varies(index) else index)


def checked_index(context: Context, index: Expr, length: Expr) -> Expr:
    """The index from the start, within the length."""
    index = scalars.integer(index, "an index")
    span = bounds(index)
    if isinstance(count := known(length), int):
        if isinstance(number := known(index), int):
            if not -count <= number < count:
                raise Refusal(f"the index {number} is out of range for a length of {count}")
            return constant(number % count)
        if span.low >= 0 and span.high < count:
            return index
    name = f"py_index_i{span.bits}" if span.low < 0 or span.bits == 64 else "py_within"
    return Call(INDEX, name, [index, length, context.check(IndexError, "this index is out of range")])


def _times(a: Expr, b: Expr) -> Expr:
    return Binary(INDEX, "*", a, b)


def _entry(context: Context, table: Table, index: Expr) -> Expr:
    row = index if table.row is None else Binary(INDEX, "+", _times(table.row, table.lengths[0]), index)
    lengths = table.lengths[1:]
    if not lengths:
        return Element(table.number, table.flat, as_usize(row))
    row = context.named("row", row)
    if varies(row):
        return Table(TABLE, table.number, table.flat, row, lengths, table.shape[1:])
    # A row that all pairs of a target share is a shorter table, which may fit in registers.
    size = functools.reduce(_times, lengths)
    flat = context.let("row", Slice(SLICE, table.flat, as_usize(_times(row, size)), as_usize(size)))
    return Table(TABLE, table.number, flat, None, lengths, table.shape[1:])


def _whole(context: Context, table: Table) -> Expr:
    shape = tuple(length for length in table.shape if length is not None)
    if shape != table.shape or math.prod(shape) > LARGEST_ARRAY:
        raise Refusal(f"a table of more than {LARGEST_ARRAY} numbers cannot be used whole; index it, or loop over it")
    array_of(table.number, shape)
    size = math.prod(shape)
    rows = Rows(SLICE, table.flat, size)
    row = Element(Array(table.number, size), rows, as_usize(table.row or constant(0)))
    items = parts(context.let("entry", row))
    for length in reversed(shape):
        items = [array(items[start : start + length]) for start in range(0, len(items), length)]
    return items[0]


def stored(context: Context, value: Expr) -> Expr:
    """The value with each short table in it read as an array, so that a variable can hold it."""
    if isinstance(value, Table):
        return _whole(context, value)
    if isinstance(value, Group) and isinstance(value.type, Tuple):
        return tuple_of([stored(context, part) for part in value.parts], value.type.kind)
    return value


def length_of(value: Expr) -> Expr:
    return value.lengths[0] if isinstance(value, Table) else constant(len(parts(value)))


def indexed(context: Context, whole: Expr, index: Expr) -> Expr:
    """`whole[index]`"""
    if index.type == BOOL and not isinstance(whole.type, Tuple):
        raise Refusal(BOOL_INDEX)
    length = length_of(whole)
    if not isinstance(whole, Table) or whole.row or whole.lengths[1:] or not varies(index) or context.checks_all:
        return item(context, whole, checked_index(context, index, length))
    # Rust checks this one, and a second check would cost a tenth of a light kernel.
    index = scalars.integer(index, "an index")
    if bounds(index).low < 0:
        index = context.repeatable(index, "index")
        span = bounds(index)
        from_end = integers.operate("+", index, length, Int(span.low, max(span.high, LARGEST_TABLE)))
        index = select(scalars.compare("<", index, constant(0)), from_end, index)
    return Element(whole.number, whole.flat, as_usize(index))


def item(context: Context, whole: Expr, index: Expr) -> Expr:
    """That of a table, an array or a tuple, at an index that is in range."""
    index = resized(index, bounds(index))
    if isinstance(whole, Table):
        return _entry(context, whole, resized(index, INDEX))
    if isinstance(number := known(index), int):
        return parts(whole)[number]
    whole = stored(context, whole)
    if isinstance(whole.type, Tuple):
        if not whole.type.parts:
            raise Refusal("this is empty")
        type = functools.reduce(join, whole.type.parts)
        whole = Group(Array(type, len(whole.type.parts)), [convert(part, type) for part in parts(whole)])
    assert isinstance(whole.type, Array)
    items = context.let("items", whole) if isinstance(whole, Group) else whole
    element = Element(whole.type.element, items, as_usize(index))
    return context.let("item", element) if isinstance(element.type, Array | Tuple) else element

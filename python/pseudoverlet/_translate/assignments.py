"""Types assignments. Outside loops each makes a new Rust variable, which stays scalar if its value does."""

import ast

from . import arrays, integers, operators, scalars, sequences, tables
from .errors import Refusal
from .expressions import SYMBOLS, Expressions
from .frame import Cell, Widening, bound_flag
from .liveness import owner
from .tables import Table
from .tree import Assign, Constant, Element, Expr, Variable
from .types import (
    BOOL,
    FLOAT,
    I64,
    NOTHING,
    Array,
    Float,
    Int,
    Maybe,
    Tuple,
    Type,
    is_mutable,
    is_number,
    is_sequence,
    join,
    number_of,
    shape_of,
)
from .values import array, constant, convert, known, parts, select, to_plain_float, tuple_of


def _widened(type: Type) -> Type:
    """With bounds that a loop is not likely to outgrow again."""
    match type:
        case Int():
            limit = integers.NARROW_LIMIT if type.size <= integers.NARROW_LIMIT else I64.high
            return Int(0 if type.low >= 0 else -limit, limit)
        case Array():
            return Array(_widened(type.element), type.length)
        case Tuple():
            return Tuple(tuple(map(_widened, type.parts)), type.kind)
        case Maybe():
            return Maybe(_widened(type.inner))
    return type


class Assignments(Expressions):
    def assign_all(self, targets: list[ast.expr], node: ast.expr) -> None:
        value = self.expression(node)
        owners = self.sharing.owners(node)
        if isinstance(targets[0], ast.Subscript) and owners and isinstance(variable := owner(targets[0]), ast.Name):
            # An array takes a copy of its new item, and a list does not.
            owners = owners if _is_list(self.expression(variable).type) else set()
        self.frame.shared |= owners
        if len(targets) > 1 or not isinstance(targets[0], ast.Name):
            value = self._before_any_store(targets[0], value)
        for target in targets:
            self.assign(target, value, is_shared=bool(owners) or len(targets) > 1)

    def _before_any_store(self, target: ast.expr, value: Expr) -> Expr:
        """Computes it now, under the names that it will get."""
        if isinstance(target, ast.Tuple | ast.List) and isinstance(value.type, Tuple) and value.type.is_sequence:
            if len(target.elts) == len(value.type.parts):
                return tuple_of(list(map(self._before_any_store, target.elts, parts(value))), value.type.kind)
        return self.context.named(target.id if isinstance(target, ast.Name) else "value", value)

    def assign(self, target: ast.expr, value: Expr, *, is_shared: bool) -> None:
        with self.at(target):
            match target:
                case ast.Name():
                    self.set(target.id, value)
                    if is_shared:
                        self.frame.shared.add(target.id)
                    elif target.id not in self.frame.cells:
                        self.frame.shared.discard(target.id)
                case ast.Tuple() | ast.List():
                    self._unpack(target.elts, value, is_shared)
                case ast.Subscript():
                    self._store(target, value)
                    if is_shared and is_mutable(value.type) and isinstance(variable := owner(target), ast.Name):
                        self.frame.shared.add(variable.id)
                case _:
                    raise Refusal("a kernel cannot change its pair or particles; return what each particle gets")

    def set(self, name: str, value: Expr) -> None:
        frame = self.frame
        if value.type == sequences.ITERATOR:
            raise Refusal("a variable cannot hold an iterator; write it in the `for` line")
        if cell := frame.cells.get(name):
            self._set_cell(name, cell, tables.stored(self.context, value))
        else:
            frame.values[name] = self.context.named(name, value)
        if name in frame.function.maybe_unbound:
            self.set(bound_flag(name), constant(True))

    def _set_cell(self, name: str, cell: Cell, value: Expr) -> None:
        if cell.variable:
            value = integers.counted(self.context, value, cell.variable)
        # The sum that `sum` starts from takes the shape of its terms.
        is_empty_sum = "#" in name and cell.type == Int(0, 0) and isinstance(value.type, Array)
        try:
            needed = join(value.type if cell.type is None or is_empty_sum else cell.type, value.type)
        except Refusal as refusal:
            raise Refusal(f"a loop cannot change the form of `{name.partition('#')[0]}`: {refusal}") from None
        if needed != cell.type:
            cell.type = _widened(needed) if cell.type else needed
            raise Widening(cell)
        if cell.variable and needed != NOTHING:
            self.context.add(Assign(cell.variable, convert(value, needed)))
            # Until paths meet, more is known of such a value than of the cell.
            is_fixed = isinstance(value, Constant) or isinstance(value, Variable) and not value.is_mutable
            self.frame.values[name] = value if is_fixed and is_number(needed) else cell.variable

    def _unpack(self, targets: list[ast.expr], value: Expr, is_shared: bool) -> None:
        items = sequences.all_items(self.context, value)
        for at, target in enumerate(targets):
            if isinstance(target, ast.Starred) and len(items) >= len(targets) - 1:
                end = at + len(items) - len(targets) + 1
                items[at:end] = [tuple_of(items[at:end], "list")]
        if len(items) != len(targets):
            raise Refusal(f"there are {len(items)} values to unpack into {len(targets)}")
        for target, item in zip(targets, items, strict=True):
            self.assign(target.value if isinstance(target, ast.Starred) else target, item, is_shared=is_shared)

    def augment(self, node: ast.AugAssign) -> None:
        old = self.expression(node.target)
        new = operators.binary(self.context, SYMBOLS[type(node.op)], old, self.expression(node.value))
        is_in_place = isinstance(old, Table) or isinstance(old.type, Array) or _is_list(old.type)
        if is_in_place and isinstance(node.target, ast.Name):
            self._require_own(
                node.target.id, f"write `{node.target.id} = {node.target.id} {SYMBOLS[type(node.op)]} ..`"
            )
            if isinstance(old.type, Array):
                new = self._fitted(new, old.type)
        self.assign(node.target, new, is_shared=False)

    def _require_own(self, name: str, advice: str) -> None:
        if name in self.frame.shared | self.frame.iterated or name not in self.frame.function.local_names:
            raise Refusal(f"this would change an array or a list that may have another name than `{name}`; {advice}")

    def _fitted(self, value: Expr, type: Type) -> Expr:
        """As NumPy stores it in an array, or in a part of one, of this type."""
        value = arrays.numbers(self.context, value)
        number = number_of(type)
        if number == FLOAT:
            value = arrays.mapped(self.context, to_plain_float, value)
        elif isinstance(number, Float) or not isinstance(join(number, number_of(value.type)), number.__class__):
            raise Refusal(
                "NumPy would round this to the array's integers; make the array of floats, as `np.zeros` does"
            )
        if not shape_of(value.type) and isinstance(type, Array):
            value = self.context.repeatable(value)
            for length in reversed(shape_of(type)):
                value = array([value] * length)
        if shape_of(value.type) != shape_of(type):
            raise Refusal(f"this is {value.type}, which does not fit in the place of {type}")
        return value

    def _store(self, target: ast.Subscript, value: Expr) -> None:
        variable = owner(target)
        if not isinstance(variable, ast.Name):
            raise Refusal("a kernel cannot change its pair or particles; change a `.copy()`")
        whole = self.expression(variable)
        if isinstance(whole, Table):
            raise Refusal("a kernel cannot write to a table; return `pv.Bin(..)`, `pv.Total(..)` or an array")
        self._require_own(variable.id, "change a `.copy()`")
        indices: list[ast.expr] = []
        place: ast.expr = target
        while isinstance(place, ast.Subscript):
            indices[:0] = place.slice.elts if isinstance(place.slice, ast.Tuple) else [place.slice]
            place = place.value
        if any(isinstance(index, ast.Slice) for index in indices):
            raise Refusal("a kernel cannot assign to a slice; assign to each item")
        keys = [self.context.repeatable(self.expression(index), "index") for index in indices]
        if isinstance(whole.type, Array) and any(key.type == BOOL for key in keys):
            raise Refusal(tables.BOOL_INDEX)
        cell = self.frame.cells.get(variable.id)
        if cell and cell.variable and self._store_in_place(cell.variable, keys, value):
            return
        self.set(variable.id, self._replaced(whole, keys, value))

    def _store_in_place(self, place: Expr, keys: list[Expr], value: Expr) -> bool:
        """Does nothing if the variable's type would change."""
        if len(keys) > len(shape_of(place.type)):
            return False
        for key in keys:
            assert isinstance(place.type, Array)
            index = tables.checked_index(self.context, key, constant(place.type.length))
            place = Element(place.type.element, place, tables.as_usize(self.context.repeatable(index, "index")))
        value = self._fitted(value, place.type)
        fits = join(place.type, value.type) == place.type
        if fits:
            self.context.add(Assign(place, convert(value, place.type)))
        return fits

    def _replaced(self, whole: Expr, keys: list[Expr], value: Expr) -> Expr:
        if not is_sequence(whole.type) or isinstance(whole.type, Tuple) and not _is_list(whole.type):
            raise Refusal(f"this is {whole.type}, whose items cannot be assigned; use a list or an array")
        items = parts(whole)
        index = self.context.repeatable(tables.checked_index(self.context, keys[0], constant(len(items))), "index")
        if len(keys) == 1:
            value = self._fitted(value, whole.type.element) if isinstance(whole.type, Array) else value
            value = self.context.repeatable(tables.stored(self.context, value))
        for at, old in enumerate(items):
            if known(index) in (None, at):
                new = self._replaced(old, keys[1:], value) if keys[1:] else value
                items[at] = select(scalars.compare("==", index, constant(at)), new, old)
        return array(items) if isinstance(whole.type, Array) else tuple_of(items, "list")


def _is_list(type: Type) -> bool:
    return isinstance(type, Tuple) and type.kind == "list"

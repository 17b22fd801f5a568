"""Types loops. A short one is written out. Another is typed again until its variables' types hold all their values."""

import ast
from collections.abc import Callable

from . import sequences
from .frame import Cell, Repetition, Widening
from .parse import jumps_of
from .statements import Statements
from .tree import Block, Constant, Expr, For, If, Jump, Let, Loop, Statement, Variable, varies
from .types import I32, I64, NOTHING, Int, is_mutable, join
from .values import NONE, blank, bounds, constant, convert, known, negation, resized

#: The most copies of a body. That is enough for loops over the numbers of a matrix.
_MOST_COPIES = 9


class Loops(Statements):
    #: How often the current code is being written out.
    copies = 1

    def loop(self, node: ast.For | ast.While) -> bool:
        if isinstance(node, ast.While):
            repetition, loop = self._settled(node, lambda: self._while(node))
            return repetition.has_break or not isinstance(loop, Loop) or loop.condition is not None
        items = self.expression(node.iter)
        with self.at(node.iter):
            items = sequences.sequence(self.context, items)
        owners = self.sharing.owners(node.iter)
        outer = self.frame.iterated
        self.frame.iterated = outer | owners
        try:
            return self._for(node, items, owners)
        finally:
            self.frame.iterated = outer

    def _for(self, node: ast.For, items: sequences.Sequence, owners: set[str]) -> bool:
        def bind(index: Expr) -> None:
            with self.at(node.iter):
                item = self.context.named("item", items.item(index)) if is_tuple else items.item(index)
            if is_mutable(item.type):
                self.frame.shared |= owners
            self.assign(node.target, item, is_shared=True)

        is_tuple = not isinstance(node.target, ast.Name)
        start, stop = known(items.start), known(items.stop)
        if isinstance(start, int) and isinstance(stop, int):
            count = stop - start
            if count <= 0 or count * self.copies <= _MOST_COPIES and not any(jumps_of(node.body)):
                return self._written_out(node, range(start, stop), bind)
        self._settled(node, lambda: self._counted(node, items, bind))
        return True

    def _written_out(self, node: ast.For, indices: range, bind: Callable[[Expr], None]) -> bool:
        outer = self.copies
        self.copies *= len(indices)
        try:
            for index in indices:
                bind(constant(index))
                if not self.statements(node.body):
                    return False
        finally:
            self.copies = outer
        return True

    def _counted(self, node: ast.For, items: sequences.Sequence, bind: Callable[[Expr], None]) -> Statement:
        first, last = bounds(items.start), bounds(items.stop)
        width = I64 if 64 in (first.bits, last.bits) else I32
        span = Int(first.low, max(first.low, last.high - 1))
        is_range = items.type == sequences.RANGE and isinstance(node.target, ast.Name)
        name = self.context.names.fresh(ast.unparse(node.target) if is_range else "index")
        counter = Variable(span if span.bits == width.bits else width, name, varies(items.start) or varies(items.stop))
        with self.context.inside(Block()) as body:
            bind(counter)
            self.statements(node.body)
        return For(counter, resized(items.start, width), resized(items.stop, width), body)

    def _while(self, node: ast.While) -> Statement | None:
        with self.context.inside(Block()) as body:
            condition = self.condition(node.test)
            if isinstance(condition, Constant) and not condition.value:
                return None
            is_in_head = not isinstance(condition, Constant) and not body.statements
            if not isinstance(condition, Constant) and not is_in_head:
                self.context.add(If(negation(condition), Block([Jump("break")]), Block()))
                self.frame.loops[-1].has_break = True
            self.statements(node.body)
        return Loop(condition if is_in_head else None, body)

    def _settled(
        self, node: ast.For | ast.While, attempt: Callable[[], Statement | None]
    ) -> tuple[Repetition, Statement | None]:
        frame = self.frame
        cells = {name: self._cell(name) for name in frame.handed_on_by(node)}
        values, outer_cells, shared = frame.values, frame.cells, set(frame.shared)
        names, return_count = set(self.context.names.taken), len(frame.returns)
        while True:
            repetition = Repetition()
            frame.values, frame.cells, frame.shared = dict(values), outer_cells | cells, set(shared)
            frame.loops.append(repetition)
            try:
                with self.context.inside(Block()) as prelude:
                    self._declare(cells)
                frame.read_cells()
                after = dict(frame.values)
                loop = attempt()
                newly_shared = (frame.shared - shared) & frame.cells.keys()
                if not newly_shared:
                    break
                shared |= newly_shared
            except Widening as widening:
                if widening.cell not in cells.values():
                    raise
            finally:
                frame.loops.pop()
                frame.cells = outer_cells
            self.context.names.restore(names)
            del frame.returns[return_count:]
        frame.values = after
        frame.shared |= shared
        self.context.block.statements += prelude.statements
        if loop:
            self.context.add(loop)
        if repetition.unbound:
            raise repetition.unbound
        return repetition, loop

    def _cell(self, name: str) -> Cell:
        if name not in self.frame.values:
            return Cell(None, None)
        initial = self.held(self.frame.values[name])
        return Cell(initial, join(initial.type, initial.type))

    def _declare(self, cells: dict[str, Cell]) -> None:
        for name, cell in cells.items():
            if cell.type == NOTHING:
                self.frame.values[name] = NONE
            elif cell.type:
                cell.variable = Variable(cell.type, self.context.names.fresh(name), True, is_mutable=True)
                initial = convert(cell.initial, cell.type) if cell.initial else blank(cell.type)
                self.context.add(Let(initial, variables=[cell.variable]))

"""Which variables an expression shares an array or a list with.

Rust copies arrays where Python gives them another name. The two agree as long as no shared one is changed in place.
"""

import ast

from .sequences import Sequence
from .tables import Table
from .tree import Expr
from .types import Tuple, is_mutable

#: Stands for an owner that is not one of the function's variables.
OUTSIDE = "#outside"


class Sharing:
    def __init__(self) -> None:
        self._mutable: set[ast.expr] = set()
        #: The expressions that may give what they were given, or its items.
        self._passing: set[ast.expr] = set()
        self._fresh_calls: set[ast.expr] = set()

    def note(self, node: ast.expr, value: Expr) -> None:
        if is_mutable(value.type) or isinstance(value, Table | Sequence):
            self._mutable.add(node)
        if isinstance(value, Sequence) or isinstance(value.type, Tuple) and any(map(is_mutable, value.type.parts)):
            if node not in self._fresh_calls:
                self._passing.add(node)

    def owners(self, node: ast.expr) -> set[str]:
        inner: list[ast.expr] = []
        if isinstance(node, ast.Starred):
            return self.owners(node.value)
        if node not in self._mutable and not isinstance(node, ast.GeneratorExp):
            return set()
        match node:
            case ast.Name():
                return {node.id}
            case ast.Attribute() | ast.Subscript():
                return {OUTSIDE} | self.owners(node.value)
            case ast.IfExp():
                inner = [node.body, node.orelse]
            case ast.BoolOp():
                inner = node.values
            case ast.Tuple() | ast.List():
                inner = node.elts
            case ast.ListComp() | ast.GeneratorExp() if self.owners(node.elt):
                return self.owners(node.elt).union(*(self.owners(each.iter) for each in node.generators))
            case ast.BinOp() if node in self._passing:
                return {OUTSIDE} | self.owners(node.left) | self.owners(node.right)
            case ast.Call() if node in self._passing:
                given = [*node.args, *(keyword.value for keyword in node.keywords)]
                receiver = [node.func.value] if isinstance(node.func, ast.Attribute) else []
                return {OUTSIDE}.union(*map(self.owners, given + receiver))
        return set().union(*map(self.owners, inner))

    def note_call(self, node: ast.Call, *, may_share: bool) -> None:
        (self._passing if may_share else self._fresh_calls).add(node)

"""Which variables a branch or a loop hands on, and which may be read before they are assigned."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass

Names = frozenset[str]
_NONE: Names = frozenset()


def read_names(*nodes: ast.AST | None) -> Names:
    """Without the variables of comprehensions, which `parse` has given names of their own."""
    walked = [inner for node in nodes if node for inner in ast.walk(node)]
    read = frozenset(node.id for node in walked if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load))
    return read - bound_names(*(node.target for node in walked if isinstance(node, ast.comprehension)))


def bound_names(*nodes: ast.AST) -> Names:
    walked = (inner for node in nodes for inner in ast.walk(node))
    return frozenset(node.id for node in walked if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))


def owner(place: ast.expr) -> ast.expr:
    """The `a` of `a[k][l]`."""
    return owner(place.value) if isinstance(place, ast.Subscript) else place


def changed_names(node: ast.AST) -> Names:
    stores = (inner for inner in ast.walk(node) if isinstance(inner, ast.Subscript))
    owners = (owner(store) for store in stores if isinstance(store.ctx, ast.Store))
    return bound_names(node) | {name.id for name in owners if isinstance(name, ast.Name)}


@dataclass(frozen=True)
class _Jumps:
    """What is live where `break` and `continue` go."""

    after: Names = _NONE
    head: Names = _NONE


class Liveness:
    def __init__(self, body: Sequence[ast.stmt]) -> None:
        self.handed_on: dict[ast.stmt, list[str]] = {}
        self.at_entry = self._block(body, _NONE, _Jumps())

    def _block(self, body: Sequence[ast.stmt], live: Names, jumps: _Jumps) -> Names:
        for statement in reversed(body):
            live = self._statement(statement, live, jumps)
        return live

    def _statement(self, node: ast.stmt, live: Names, jumps: _Jumps) -> Names:
        match node:
            case ast.If():
                self.handed_on[node] = sorted(changed_names(node) & live)
                sides = self._block(node.body, live, jumps) | self._block(node.orelse, live, jumps)
                return read_names(node.test) | sides
            case ast.For() | ast.While():
                return self._loop(node, live)
            case ast.Break():
                return jumps.after
            case ast.Continue():
                return jumps.head
            case ast.Return() | ast.Raise():
                return read_names(node)
            case ast.AugAssign():
                return live | read_names(node) | bound_names(node.target)
        return live - bound_names(node) | read_names(node)

    def _loop(self, node: ast.For | ast.While, after: Names) -> Names:
        if isinstance(node, ast.For):
            head = after
            item = bound_names(node.target)
        else:
            is_endless = isinstance(node.test, ast.Constant) and node.test.value
            head = _NONE if is_endless else after | read_names(node.test)
            item = _NONE
        while not (inside := self._block(node.body, head, _Jumps(after, head)) - item) <= head:
            head |= inside
        self.handed_on[node] = sorted(changed_names(node) & (head | after))
        return head | read_names(node.iter) if isinstance(node, ast.For) else head

"""Refuses syntax that no kernel can have, and spells the rest in fewer kinds of statement."""

import ast
import copy
import inspect
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Any

from .liveness import Liveness, bound_names
from .source import Source, find

Comprehension = ast.ListComp | ast.GeneratorExp

_HELPER = "define it outside, with `@pv.lanewise`"
_UNSUPPORTED = {
    "AsyncFunctionDef": f"a kernel cannot define a function; {_HELPER}",
    "ClassDef": "a kernel cannot define a class; use tuples",
    "Delete": "a kernel cannot use `del`; remove it",
    "Dict": "a kernel cannot make a dict; use a tuple, or pass an array as a table",
    "DictComp": "a kernel cannot make a dict; use a tuple, or pass an array as a table",
    "FunctionDef": f"a kernel cannot define a function; {_HELPER}",
    "Global": "a kernel cannot change what is outside it; return `pv.Total(..)` to sum over all pairs",
    "Import": "a kernel cannot import; import at the top of the module",
    "ImportFrom": "a kernel cannot import; import at the top of the module",
    "JoinedStr": "a kernel cannot format text; call the function on one `pv.Pair(..)` to look at its values",
    "Lambda": f"a kernel cannot define a function; {_HELPER}",
    "NamedExpr": "a kernel cannot use `:=`; assign on a line of its own",
    "Nonlocal": "a kernel cannot change what is outside it; return `pv.Total(..)` to sum over all pairs",
    "SetComp": "a kernel cannot make a set; use a list",
    "Try": "a kernel cannot catch exceptions; test for the case with `if`",
    "TryStar": "a kernel cannot catch exceptions; test for the case with `if`",
    "With": "a kernel cannot use `with`; remove it",
    "Yield": "a kernel cannot yield; return a tuple",
    "YieldFrom": "a kernel cannot yield; return a tuple",
}


@dataclass(frozen=True)
class Function:
    source: Source
    signature: inspect.Signature
    body: list[ast.stmt]
    local_names: frozenset[str]
    #: The variables that each `if` and loop changes, and that are read afterwards.
    handed_on: dict[ast.stmt, list[str]]
    #: Those that may be read before they are assigned.
    maybe_unbound: frozenset[str]


def template(text: str, at: ast.AST, **holes: ast.expr) -> list[ast.stmt]:
    """The statements of `text`, placed at `at`, with each name of `holes` replaced."""

    class Filler(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            hole = holes.get(node.id, node)
            return ast.copy_location(ast.Name(hole.id, node.ctx), hole) if isinstance(hole, ast.Name) else hole

    module = ast.parse(text)
    for node in ast.walk(module):
        ast.copy_location(node, at)
    Filler().visit(module)
    return module.body


def jumps_of(body: Sequence[ast.AST]) -> Iterator[ast.Break | ast.Continue]:
    """Those that belong to the loop with this body."""
    for node in body:
        if isinstance(node, ast.Break | ast.Continue):
            yield node
        elif isinstance(node, ast.If):
            yield from jumps_of(node.body + node.orelse)


class _Renamer(ast.NodeTransformer):
    def __init__(self, names: dict[str, str]) -> None:
        self.names = names

    def visit_Name(self, node: ast.Name) -> ast.Name:
        node.id = self.names.get(node.id, node.id)
        return node


class _Desugarer(ast.NodeTransformer):
    """The variables that it adds have a `#` in their names."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.numbers = itertools.count()

    def visit(self, node: ast.AST) -> Any:
        if message := _UNSUPPORTED.get(type(node).__name__):
            raise self.source.error(node, message)
        return super().visit(node)

    def variable(self, name: str, at: ast.AST) -> ast.Name:
        return ast.copy_location(ast.Name(f"{name}#{next(self.numbers)}", ast.Load()), at)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return self.generic_visit(ast.copy_location(plain, node))

    def visit_Return(self, node: ast.Return) -> ast.AST:
        choice = node.value
        if not isinstance(choice, ast.IfExp):
            return self.generic_visit(node)
        then, otherwise = (ast.copy_location(ast.Return(side), side) for side in (choice.body, choice.orelse))
        return self.generic_visit(ast.copy_location(ast.If(choice.test, [then], [otherwise]), node))

    def visit_Assert(self, node: ast.Assert) -> ast.Assert:
        # The message is not translated.
        node.test = self.visit(node.test)
        return node

    def visit_Raise(self, node: ast.Raise) -> ast.Raise:
        return node

    def visit_For(self, node: ast.For | ast.While) -> list[ast.stmt]:
        self.generic_visit(node)
        otherwise = node.orelse
        node.orelse = []
        breaks = [jump for jump in jumps_of(node.body) if isinstance(jump, ast.Break)]
        if not otherwise or not breaks:
            return [node, *otherwise]
        finished = self.variable("finished", node)

        class Marker(ast.NodeTransformer):
            def visit_Break(self, jump: ast.Break) -> list[ast.stmt]:
                return [*template("flag = False", jump, flag=finished), jump] if jump in breaks else [jump]

        Marker().visit(node)
        ending = ast.copy_location(ast.If(finished, otherwise, []), node)
        return [*template("flag = True", node, flag=finished), node, ending]

    visit_While = visit_For

    def visit_ListComp(self, node: Comprehension) -> ast.AST:
        """Its variables are its own."""
        self.generic_visit(node)
        targets = bound_names(*(generator.target for generator in node.generators))
        outermost = node.generators[0].iter
        node.generators[0].iter = ast.Constant(None)
        _Renamer({name: self.variable(name, node).id for name in targets}).visit(node)
        node.generators[0].iter = outermost
        return node

    visit_GeneratorExp = visit_ListComp

    def visit_Match(self, node: ast.Match) -> list[ast.stmt]:
        subject = self.variable("subject", node.subject)
        cases: list[ast.stmt] = []
        for case in reversed(node.cases):
            test = self.test(case.pattern, subject)
            if case.guard:
                test = ast.copy_location(ast.BoolOp(ast.And(), [test, case.guard]), case.guard)
            cases = [ast.copy_location(ast.If(test, case.body, cases), case.pattern)]
        return self.statements(template("subject = value", node, subject=subject, value=node.subject) + cases)

    def test(self, pattern: ast.pattern, subject: ast.Name) -> ast.expr:
        test: ast.expr
        match pattern:
            case ast.MatchValue():
                test = ast.Compare(subject, [ast.Eq()], [pattern.value])
            case ast.MatchOr():
                test = ast.BoolOp(ast.Or(), [self.test(choice, subject) for choice in pattern.patterns])
            case ast.MatchAs(name=None):
                test = ast.Constant(True)
            case _:
                raise self.source.error(pattern, "a `case` can be constants joined by `|`, or `_`; use `if` here")
        return ast.copy_location(test, pattern)

    def statements(self, body: list[ast.stmt]) -> list[ast.stmt]:
        module = ast.Module(body, [])
        self.generic_visit(module)
        return module.body


def with_body(source: Source, body: list[ast.stmt]) -> Function:
    """The function of `source`, with statements that are desugared already."""
    signature = inspect.signature(source.function, follow_wrapped=False)
    liveness = Liveness(body)
    assigned = bound_names(*body)
    parameters = frozenset(signature.parameters)
    maybe_unbound = frozenset(name for name in (liveness.at_entry & assigned) - parameters if "#" not in name)
    return Function(source, signature, body, assigned | parameters, liveness.handed_on, maybe_unbound)


def parse(function: object) -> Function:
    if not isinstance(function, FunctionType) or inspect.iscoroutinefunction(function):
        raise TypeError(f"expected a function from `def` or `lambda`, not {function!r}")
    source = find(function)
    node = copy.deepcopy(source.node)
    if starred := node.args.vararg or node.args.kwarg:
        advice = "apply pseudoverlet's decorator first" if hasattr(function, "__wrapped__") else "name each parameter"
        raise source.error(starred, f"a kernel cannot take `*` or `**` parameters; {advice}")
    if isinstance(node, ast.Lambda):
        body: list[ast.stmt] = [ast.copy_location(ast.Return(node.body), node.body)]
    else:
        body = node.body[1:] if ast.get_docstring(node) is not None else node.body
    return with_body(source, _Desugarer(source).statements(body))

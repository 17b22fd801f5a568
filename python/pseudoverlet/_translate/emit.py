"""Writes the typed tree as Rust."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from . import tree
from .errors import Location
from .tree import Block, Constant, Expr, Statement
from .types import Array, Bool, Float, Int, Maybe, Native, Nothing, Tuple, Type

_LEVELS = ["||", "&&", "== != < <= > >=", "|", "^", "&", "<< >>", "+ -", "* / %"]
_PRECEDENCE = {operator: level for level, line in enumerate(_LEVELS, 1) for operator in line.split()}
_LOOSEST = 0
_COMPARISON = _PRECEDENCE["=="]
_SUM = _PRECEDENCE["+"]
_CAST, _PREFIX, _TIGHTEST = range(len(_LEVELS) + 1, len(_LEVELS) + 4)
#: Lanes hold no longer tuple, so the last part of a longer one is a tuple of the rest.
_LONGEST_TUPLE = 8
_LARGEST_F32 = 3.4028235e38
WIDTH = 110
_INDENT = "    "


@dataclass(frozen=True)
class Line:
    text: str
    #: The Python that it comes from.
    location: Location | None = None


def tupled(parts: Sequence[str]) -> str:
    """A tuple of one is its only part."""
    if len(parts) > _LONGEST_TUPLE:
        parts = [*parts[: _LONGEST_TUPLE - 1], tupled(parts[_LONGEST_TUPLE - 1 :])]
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def _path(number: int, length: int) -> str:
    last = _LONGEST_TUPLE - 1
    if length > _LONGEST_TUPLE and number >= last:
        return f".{last}{_path(number - last, length - last)}"
    return f".{number}" if length > 1 else ""


def indented(lines: list[Line]) -> list[Line]:
    return [Line(_INDENT + line.text, line.location) for line in lines]


def _between(before: str, lines: list[Line], after: str) -> list[Line]:
    lines = [Line(before + lines[0].text, lines[0].location), *lines[1:]]
    return [*lines[:-1], Line(lines[-1].text + after, lines[-1].location)]


class Emitter:
    def __init__(self, float: str) -> None:
        self.float = float

    def type(self, type: Type) -> str:
        match type:
            case Bool() | Nothing():
                return "bool"
            case Int():
                return f"i{type.bits}"
            case Float():
                return self.float
            case Array():
                return f"[{self.type(type.element)}; {type.length}]"
            case Tuple():
                return tupled([self.type(part) for part in type.parts])
            case Maybe():
                return f"Option<{self.type(type.inner)}>"
            case Native("slice", (number,)):
                return f"&[{self.type(number)}]"
            case Native(name, arguments):
                return f"{name}<{', '.join(map(self.type, arguments))}>" if arguments else name
        raise AssertionError(f"{type} has no form in Rust")

    def _constant(self, node: Constant, is_typed: bool) -> str:
        """It needs its type unless it `is_typed` by where it stands."""
        value = node.value
        if value is None:
            return f"None::<{self.type(node.type.inner)}>" if isinstance(node.type, Maybe) else "false"
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, float):
            if math.isnan(value):
                return f"{self.float}::NAN"
            if math.isinf(value) or self.float == "f32" and abs(value) > _LARGEST_F32:
                return f"{self.float}::{'INFINITY' if value > 0 else 'NEG_INFINITY'}"
        return repr(value) + ("" if is_typed else f"_{self.type(node.type)}")

    def expression(self, node: Expr, level: int = _LOOSEST, *, is_typed: bool = False) -> str:
        """In parentheses, if it binds less tightly than `level`."""
        if isinstance(node, Constant):
            text = self._constant(node, is_typed)
            own = _PREFIX if text.startswith("-") else _TIGHTEST
        else:
            text, own = self._operation(node)
        return f"({text})" if own < level else text

    def _list(self, nodes: Sequence[Expr], *, is_typed: bool = False) -> list[str]:
        return [self.expression(node, is_typed=is_typed) for node in nodes]

    def _operation(self, node: Expr) -> tuple[str, int]:
        match node:
            case tree.Binary():
                return self._binary(node), _PRECEDENCE[node.operator]
            case tree.Unary():
                return node.operator + self.expression(node.operand, _TIGHTEST), _PREFIX
            case tree.Cast():
                return f"{self.expression(node.operand, _CAST)} as {self.type(node.type)}", _CAST
            case tree.Slice():
                start, length = self._list([node.start, node.length], is_typed=True)
                return f"&{self.expression(node.whole)}[{start}..][..{length}]", _PREFIX
            case tree.Choice(then=Block([], Expr() as then), otherwise=Block([], Expr() as otherwise)):
                sides = self._list([then, otherwise])
                return f"if {self.expression(node.condition)} {{ {sides[0]} }} else {{ {sides[1]} }}", _LOOSEST
            case tree.Choice() | tree.Labelled():
                return " ".join(line.text.strip() for line in self.value(node)), _LOOSEST
            case tree.Group(Tuple(), [only]):
                return self.expression(only, _TIGHTEST if isinstance(only, tree.Choice) else _LOOSEST), _LOOSEST
        return self._tight(node), _TIGHTEST

    def _binary(self, node: tree.Binary) -> str:
        own = _PRECEDENCE[node.operator]
        # Rust cannot chain comparisons, and few readers know where the operators on bits stand.
        levels = (_SUM, _SUM) if _COMPARISON <= own < _SUM else (own, own + 1)
        is_shift = node.operator in ("<<", ">>")
        left = self.expression(node.left, levels[0], is_typed=not is_shift and not isinstance(node.right, Constant))
        right = self.expression(node.right, levels[1], is_typed=not is_shift)
        if node.operator.startswith("<") and " as " in left and not left.endswith(")"):
            # After a type, `<` would open its arguments.
            left = f"({left})"
        return f"{left} {node.operator} {right}"

    def _tight(self, node: Expr) -> str:
        match node:
            case tree.Variable():
                return node.name
            case tree.Group():
                parts = self._list(node.parts)
                return tupled(parts) if isinstance(node.type, Tuple) else f"[{', '.join(parts)}]"
            case tree.Part(whole=whole, number=number):
                access = _path(number, len(whole.type.parts)) if isinstance(whole.type, Tuple) else f"[{number}]"
                return self.expression(whole, _TIGHTEST) + access
            case tree.Element():
                return f"{self.expression(node.whole, _TIGHTEST)}[{self.expression(node.index, is_typed=True)}]"
            case tree.Rows():
                return f"{self.expression(node.whole, _TIGHTEST)}.as_chunks::<{node.length}>().0"
            case tree.Wrap() if node.labels:
                members = (f"{label}: {part}" for label, part in zip(node.labels, self._list(node.parts), strict=True))
                return f"{node.name} {{ {', '.join(members)} }}"
            case tree.Wrap():
                return f"{node.name}({', '.join(self._list(node.parts))})"
            case tree.Method():
                arguments = ", ".join(self._list(node.arguments, is_typed=True))
                return f"{self.expression(node.receiver, _TIGHTEST)}.{node.name}({arguments})"
            case tree.Call():
                return f"{node.name}({', '.join(self._list(node.arguments, is_typed=node.name.startswith('py_')))})"
        raise AssertionError(f"{node} has no form in Rust")

    def value(self, node: Expr) -> list[Line]:
        """An expression that may take several lines."""
        match node:
            case tree.Labelled():
                return [Line(f"'{node.label}: {{"), *self.block(node.body), Line("}")]
            case tree.Choice(then=then, otherwise=otherwise):
                sides = [self.block(then), self.block(otherwise)]
                is_long = any(len(side) > 1 or len(side[0].text) > WIDTH // 3 for side in sides)
                if is_long or then.statements or otherwise.statements:
                    return self._branch(node.condition, *sides)
            case tree.Group(Tuple(), [only]):
                return self.value(only)
            case tree.Group(type, parts) if len(self.expression(node)) > WIDTH:
                if isinstance(type, Array) or len(parts) <= _LONGEST_TUPLE:
                    brackets = "[]" if isinstance(type, Array) else "()"
                    inside = [line for part in parts for line in _between("", self.value(part), ",")]
                    return [Line(brackets[0]), *indented(inside), Line(brackets[1])]
        return [Line(self.expression(node))]

    def _branch(self, condition: Expr, then: list[Line], otherwise: list[Line]) -> list[Line]:
        ending = [Line("} else {"), *otherwise, Line("}")] if otherwise else [Line("}")]
        return [Line(f"if {self.expression(condition, _PRECEDENCE['||'])} {{"), *then, *ending]

    def block(self, block: Block) -> list[Line]:
        match block:
            case Block([*earlier, tree.Let(variables=[only]) as last], tree.Group(Tuple(), [value]) | value):
                if value is only:
                    lines = self.value(last.value)
                    tail = [Line(line.text, line.location or last.location) for line in lines]
                    return self.block(Block(earlier)) + indented(tail)
        lines = []
        for statement in block.statements:
            lines += [Line(line.text, line.location or statement.location) for line in self._statement(statement)]
        return indented(lines + (self.value(block.value) if block.value else []))

    def _statement(self, node: Statement) -> list[Line]:
        match node:
            case tree.Let():
                pattern = tupled([f"mut {each.name}" if each.is_mutable else each.name for each in node.variables])
                return _between(f"let {pattern} = ", self.value(node.value), ";")
            case tree.Assign():
                return _between(f"{self.expression(node.place)} = ", self.value(node.value), ";")
            case tree.Return():
                return _between(f"break '{node.label} " if node.label else "return ", self.value(node.value), ";")
            case tree.Jump():
                return [Line(f"{node.keyword};")]
            case tree.Assert():
                message = f'"check {node.check} failed"'
                test = node.condition and self.expression(node.condition)
                return [Line(f"assert!({test}, {message});" if test else f"panic!({message});")]
            case tree.If():
                return self._branch(node.condition, self.block(node.then), self.block(node.otherwise))
            case tree.For():
                ends = (self.expression(end, _SUM) for end in (node.start, node.stop))
                head = f"for {node.counter.name} in {'..'.join(ends)}"
            case tree.Loop():
                head = f"while {self.expression(node.condition, _PRECEDENCE['||'])}" if node.condition else "loop"
            case _:
                raise AssertionError(f"{node} has no form in Rust")
        return [Line(f"{head} {{"), *self.block(node.body), Line("}")]

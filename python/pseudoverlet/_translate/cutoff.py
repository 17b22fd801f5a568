"""Splits a cut-off into a rule and each particle's part, which is what a search prunes with."""

import ast
import copy
import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Any, Literal

import numpy as np

from .constants import outer_getter
from .liveness import read_names
from .parse import Function, with_body

Rule = Literal["fixed", "target", "source", "larger", "sum", "types"]


@dataclass(frozen=True)
class Split:
    rule: Rule
    of_target: ast.expr | None = None
    of_source: ast.expr | None = None
    #: For the rule by types, whose parts are the two indices.
    table: ast.expr | None = None


def takes_particles(cutoff: FunctionType, names_of_kernel: Sequence[str]) -> bool:
    """Whether a cut-off starts with `i, j`, and not with a parameter."""
    code = cutoff.__code__
    names = code.co_varnames[: code.co_argcount]
    if not names or names[0] in names_of_kernel[3:]:
        return False
    return len(names) > 1 or names[0] in ("i", "j", *names_of_kernel[1:3])


def evaluator(function: Function, node: ast.expr) -> Callable[[Mapping[str, Any]], Any]:
    """Has Python compute, from a call's parameters, a part of a cut-off that names no particle."""
    code = compile(ast.Expression(node), function.source.function.__code__.co_filename, "eval")
    outer = read_names(node) - function.local_names
    getters = {name: outer_getter(function.source.function, name) for name in outer}
    return lambda parameters: eval(code, {**parameters, **{name: get() for name, get in getters.items()}})


def _combined(left: ast.expr, operator: ast.operator, right: ast.expr) -> ast.expr:
    return ast.copy_location(ast.BinOp(left, operator, right), left)


def _terms(node: ast.expr) -> list[ast.expr]:
    match node:
        case ast.BinOp(op=ast.Add()):
            return _terms(node.left) + _terms(node.right)
        case ast.BinOp(op=ast.Sub()):
            return [*_terms(node.left), ast.copy_location(ast.UnaryOp(ast.USub(), node.right), node.right)]
    return [node]


def _sum(terms: list[ast.expr]) -> ast.expr:
    return functools.reduce(lambda left, right: _combined(left, ast.Add(), right), terms)


class Cutoff:
    """A cut-off that is a function of the two particles."""

    def __init__(self, function: Function, is_symmetric: bool) -> None:
        self.function = function
        source = function.source
        names = list(function.signature.parameters)
        if len(names) < 2:
            message = "a cut-off takes both particles, as in `lambda i, j: i.h`, or only parameters of the kernel"
            raise source.error(source.node, message)
        self.target, self.source = names[:2]
        body = function.body
        if len(body) != 1 or not isinstance(body[0], ast.Return) or not body[0].value:
            self.expression = self._from_branches(body)
        else:
            self.expression = body[0].value
        split = self._by_types(self.expression) or self._split(self.expression)
        if split is None:
            raise source.error(
                self.expression,
                "a cut-off of both particles must be `max(i.h, j.h)`, `i.radius + j.radius`, a multiple of either, or "
                "`table[i.kind, j.kind]`; give such a bound here, and test the rest in the kernel",
            )
        if is_symmetric and not self._is_same_both_ways(split):
            raise source.error(
                self.expression,
                "a symmetric kernel or a potential needs the same cut-off both ways: "
                "a number, `max(i.h, j.h)` or `i.radius + j.radius`",
            )
        self.split = split

    def _from_branches(self, body: list[ast.stmt]) -> ast.expr:
        """Takes back what `parse` makes of a conditional expression."""
        match body:
            case [ast.Return(value=ast.expr() as value)]:
                return value
            case [ast.If() as branch, *rest]:
                sides = (self._from_branches(side) for side in (branch.body, branch.orelse + rest))
                return ast.copy_location(ast.IfExp(branch.test, *sides), branch)
        source = self.function.source
        message = "a cut-off is one expression; put its steps in a helper with `@pv.lanewise`"
        raise source.error(body[0] if body else source.node, message)

    def part(self, expression: ast.expr) -> Function:
        return with_body(self.function.source, [ast.copy_location(ast.Return(expression), expression)])

    def _is_constant(self, node: ast.expr) -> bool:
        return not read_names(node) & {self.target, self.source}

    def _is_same_both_ways(self, split: Split) -> bool:
        if split.of_target is None or split.of_source is None:
            return split.rule == "fixed"
        swapped = copy.deepcopy(split.of_source)
        for node in ast.walk(swapped):
            if isinstance(node, ast.Name) and node.id == self.source:
                node.id = self.target
        return ast.dump(swapped) == ast.dump(split.of_target)

    def _by_types(self, node: ast.expr) -> Split | None:
        match node:
            case ast.Subscript(table, ast.Tuple([a, b])) | ast.Subscript(ast.Subscript(table, a), b):
                split = self._pair("types", [a, b])
                if split and self._is_constant(table):
                    return Split("types", split.of_target, split.of_source, table)
        return None

    def _pair(self, rule: Rule, parts: list[ast.expr]) -> Split | None:
        splits = {split.rule: split for split in map(self._split, parts) if split}
        if len(parts) != 2 or splits.keys() != {"target", "source"}:
            return None
        return Split(rule, splits["target"].of_target, splits["source"].of_source)

    def _mapped(self, node: ast.expr, apply: Callable[[ast.expr, Rule], ast.expr]) -> Split | None:
        split = self._split(node)
        if split is None or split.of_target is None or split.of_source is None:
            return None
        return Split(split.rule, apply(split.of_target, split.rule), apply(split.of_source, split.rule))

    def _split(self, node: ast.expr) -> Split | None:
        names = read_names(node)
        if self.source not in names:
            return Split("target", node) if self.target in names else Split("fixed")
        if self.target not in names:
            return Split("source", None, node)
        match node:
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._split_sum(_terms(node))
            case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right) if self._is_constant(right):
                return self._mapped(left, lambda part, _: _combined(part, operator, right))
            case ast.BinOp(left, ast.Mult(), right) if self._is_constant(left):
                return self._mapped(right, lambda part, _: _combined(left, ast.Mult(), part))
            case ast.Call(keywords=[]) if any(self._outer(node.func) is known for known in (max, np.maximum)):
                return self._split_larger(node)
        return None

    def _split_sum(self, terms: list[ast.expr]) -> Split | None:
        margins = [term for term in terms if self._is_constant(term)]
        rest = [term for term in terms if term not in margins]
        if not margins:
            of_target = [term for term in rest if self.target in read_names(term)]
            of_source = [term for term in rest if term not in of_target]
            return self._pair("sum", [_sum(of_target), _sum(of_source)]) if of_source else None

        def with_margin(part: ast.expr, rule: Rule) -> ast.expr:
            # Each part of a sum takes half, which keeps it symmetric.
            two = ast.copy_location(ast.Constant(2), part)
            return _sum([part, _combined(_sum(margins), ast.Div(), two) if rule == "sum" else _sum(margins)])

        return self._mapped(_sum(rest), with_margin)

    def _split_larger(self, call: ast.Call) -> Split | None:
        floors = [argument for argument in call.args if self._is_constant(argument)]
        split = self._pair("larger", [argument for argument in call.args if argument not in floors])
        if not floors or split is None or split.of_target is None or split.of_source is None:
            return split
        parts = (ast.Call(call.func, [part, *floors], []) for part in (split.of_target, split.of_source))
        of_target, of_source = (ast.copy_location(part, call) for part in parts)
        return Split("larger", of_target, of_source)

    def _outer(self, node: ast.expr) -> object:
        """What a name outside the function stands for, or `None`."""
        if isinstance(node, ast.Attribute):
            return getattr(self._outer(node.value), node.attr, None)
        if not isinstance(node, ast.Name) or node.id in self.function.local_names:
            return None
        try:
            return outer_getter(self.function.source.function, node.id)()
        except LookupError:
            return None

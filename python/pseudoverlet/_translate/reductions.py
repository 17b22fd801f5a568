"""Types comprehensions, and `sum`, `min` and the like, by writing the loops that they stand for."""

import ast
import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from . import scalars, sequences
from .errors import Refusal
from .expressions import typed
from .loops import Loops
from .parse import Comprehension, template
from .tree import Constant, Expr
from .types import LARGEST_ARRAY, Maybe, Nothing, is_sequence
from .values import NONE, constant, contents, is_present, parts, present, select


@dataclass(frozen=True)
class Reduction:
    start: Expr
    step: str
    beats: str | None = None


REDUCTIONS = {
    sum: Reduction(constant(0), "result = result + term"),
    math.fsum: Reduction(constant(0.0), "result = result + term"),
    math.prod: Reduction(constant(1), "result = result * term"),
    any: Reduction(constant(False), "if not result and term: result = True"),
    all: Reduction(constant(True), "if result and not term: result = False"),
    min: Reduction(NONE, "new = term\nif result is None or new < result: result = new", "<"),
    max: Reduction(NONE, "new = term\nif result is None or new > result: result = new", ">"),
}


class Reductions(Loops):
    _numbers = itertools.count()

    def _variable(self, name: str, at: ast.AST) -> ast.Name:
        return ast.copy_location(ast.Name(f"{name}#own{next(self._numbers)}", ast.Load()), at)

    def comprehension(self, node: Comprehension) -> list[Expr]:
        items = list(itertools.islice(self._items(node.elt, node.generators), LARGEST_ARRAY + 1))
        if len(items) > LARGEST_ARRAY:
            raise Refusal(f"a tuple or a list has at most {LARGEST_ARRAY} items")
        return items

    def _items(self, element: ast.expr, generators: list[ast.comprehension]) -> Iterator[Expr]:
        if not generators:
            yield self.expression(element)
            return
        first, *rest = generators
        for item in sequences.all_items(self.context, self.expression(first.iter)):
            self.assign(first.target, item, is_shared=True)
            if all(map(self._constant_test, first.ifs)):
                yield from self._items(element, rest)

    def _constant_test(self, node: ast.expr) -> bool:
        test = self.condition(node)
        if not isinstance(test, Constant):
            message = "a list's length cannot depend on this; use `a if test else 0.0`, or put it in `sum(..)`"
            raise self.frame.function.source.error(node, message)
        return bool(test.value)

    def reduce(self, reduction: Reduction, node: ast.Call) -> Expr:
        keywords = {keyword.arg: self.expression(keyword.value) for keyword in node.keywords}
        extra = "default" if reduction.beats else "start"
        if not node.args or keywords.keys() - {extra}:
            raise Refusal(f"this takes items and `{extra}`; for more, write a loop")
        if reduction.beats and (len(node.args) > 1 or isinstance(node.args[0], ast.Starred)):
            return self._extreme(reduction.beats, self.expressions(node.args))
        items, *others = node.args
        if len(others) > 1:
            raise Refusal("this takes one tuple, array, table or generator")
        start = self.expression(others[0]) if others else keywords.get("start", reduction.start)
        if isinstance(items, Comprehension):
            result = self._looped(reduction, start, items.elt, items.generators)
        else:
            value = self.expression(items)
            if reduction.beats and is_sequence(value.type) and parts(value):
                return self._extreme(reduction.beats, parts(value))
            item = self._variable("item", items)
            result = self._looped(reduction, start, item, [ast.comprehension(item, typed(value, items), [], 0)])
        return self._of_any(result, keywords.get("default")) if reduction.beats else result

    def _extreme(self, beats: str, values: list[Expr]) -> Expr:
        numbers = [present(self.context, value) for value in values]
        if not numbers or any(is_sequence(number.type) for number in numbers):
            raise Refusal("`min` and `max` compare numbers; for arrays use `np.minimum` and `np.maximum`")
        return functools.reduce(functools.partial(scalars.extreme, self.context, beats), map(scalars.number, numbers))

    def _of_any(self, result: Expr, default: Expr | None) -> Expr:
        """An extreme, which is `None` if there were no items."""
        if isinstance(result.type, Nothing):
            if default is None:
                raise Refusal("there are no items to compare")
            return default
        if not isinstance(result.type, Maybe):
            return result
        if default:
            return select(is_present(result), contents(result), default)
        self.context.require(is_present(result), ValueError, "there are no items to compare")
        return contents(result)

    def _looped(self, reduction: Reduction, start: Expr, term: ast.expr, generators: list[ast.comprehension]) -> Expr:
        result = self._variable("result", term)
        body = template(reduction.step, term, result=result, term=term, new=self._variable("term", term))
        for generator in reversed(generators):
            for test in reversed(generator.ifs):
                body = [ast.copy_location(ast.If(test, body, []), test)]
            body = [ast.copy_location(ast.For(generator.target, generator.iter, body, []), generator.iter)]
        for statement in ast.walk(body[0]):
            if isinstance(statement, ast.If | ast.For):
                self.frame.handed_on[statement] = [result.id]
        self.set(result.id, start)
        self.statements(body)
        return self.expression(result)

    def search(self, wanted: Expr, items: Expr, node: ast.expr) -> Expr:
        item = self._variable("item", node)
        is_it = ast.copy_location(ast.Compare(item, [ast.Eq()], [typed(wanted, node)]), node)
        generator = ast.comprehension(item, typed(items, node), [], 0)
        return self._looped(REDUCTIONS[any], constant(False), is_it, [generator])

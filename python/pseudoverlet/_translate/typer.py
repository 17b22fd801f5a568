"""Types functions and calls. A helper is written out at each call, so it can take anything and return anything."""

import ast
import inspect
from collections.abc import Callable
from types import FunctionType, MethodType

from . import attributes, library, numpy_library, scalars, tables
from .constants import Static
from .errors import Refusal, TranslationError
from .frame import Frame, bound_flag
from .inputs import NO_COMPLEX
from .parse import Function
from .recipes import recipe_of
from .reductions import REDUCTIONS, Reductions
from .tables import Table
from .tree import Block, Choice, Expr, If, Labelled, Return, Statement
from .types import NOTHING, Array, Tuple, Type, join
from .values import NONE, blank, constant, convert, present, tuple_of

#: The attribute in which a decorator leaves the parsed function.
PARSED = "_pseudoverlet_function"
_ADVICE = {
    "print": "a kernel cannot print; call the function on one `pv.Pair(..)`, where a debugger works too",
    "sorted": "a kernel cannot sort; use `min` and `max`",
    "isinstance": "a kernel cannot ask for types; pass a parameter that says which case it is",
    "complex": NO_COMPLEX,
}


def parsed(helper: object) -> Function | None:
    function = getattr(helper, PARSED, None)
    # `functools.wraps` copies the attribute to a function that does something else.
    is_copy = isinstance(helper, FunctionType) and function and function.source.function is not helper
    return function if isinstance(function, Function) and not is_copy else None


def _as_value(statements: list[Statement], type: Type, label: str) -> Block | None:
    """The same with no `Return`, if every one is at the end of a path through `if`s."""
    for at, statement in enumerate(statements):
        if isinstance(statement, Return):
            return Block(statements[:at], statement.value)
        if any(isinstance(node, Return) and node.label == label for node in statement.walk()):
            if not isinstance(statement, If) or statement.otherwise.statements:
                return None
            then = _as_value(statement.then.statements, type, label)
            rest = _as_value(statements[at + 1 :], type, label)
            return then and rest and Block(statements[:at], Choice(type, statement.condition, then, rest))
    return None


def with_tail(block: Block, type: Type) -> Block:
    """Gives a function's block its last `Return` as its value."""
    last = block.statements[-1]
    return (
        Block(block.statements[:-1], last.value) if isinstance(last, Return) else Block(block.statements, blank(type))
    )


class Typer(Reductions):
    #: The functions that are being typed, outermost first.
    callers: tuple[Function, ...] = ()
    #: Checks and converts what the outermost returns.
    as_result: Callable[[Expr], Expr]

    def body(self, function: Function, values: dict[str, Expr], label: str | None = None) -> Frame:
        frame = Frame(function, values, Block(), label, shared=set(values))
        frame.values.update({bound_flag(name): constant(False) for name in function.maybe_unbound})
        outer = self.callers, getattr(self, "frame", frame)
        self.callers += (function,)
        self.frame = frame
        try:
            with self.context.inside(frame.root), self.at(function.source.node):
                if self.statements(function.body):
                    self.give_back(NONE)
        finally:
            self.callers, self.frame = outer
        return frame

    def returned(self, value: Expr) -> Expr:
        frame = self.frame
        if frame.label is None:
            return self.as_result(tables.stored(self.context, value))
        is_only_return = not frame.returns and self.context.block is frame.root
        return value if is_only_return else tables.stored(self.context, value)

    def call(self, node: ast.Call) -> Expr:
        receiver = []
        if isinstance(node.func, ast.Attribute):
            whole = present(self.context, self.expression(node.func.value))
            if (isinstance(whole, Table) or isinstance(whole.type, Array)) and node.func.attr in numpy_library.METHODS:
                receiver = [whole]
            elif isinstance(whole.type, Tuple) and whole.type.kind == "list" and node.func.attr == "copy":
                return whole
            elif isinstance(whole.type, Tuple) and node.func.attr == "append":
                raise Refusal("a list cannot grow in a kernel; use a comprehension, or assign to `np.zeros(n)`")
            else:
                with self.at(node.func):
                    callee = attributes.attribute(self.context, self.inputs, whole, node.func.attr)
        else:
            callee = self.expression(node.func)
        if receiver:
            assert isinstance(node.func, ast.Attribute)
            return self._call(numpy_library.METHODS[node.func.attr], receiver, node)
        if not isinstance(callee, Static) or not callable(callee.value):
            raise Refusal(f"this is {callee.type}, which cannot be called")
        if isinstance(callee.value, MethodType) and parsed(callee.value.__func__):
            get = callee.get
            return self._call(
                callee.value.__func__, [self.inputs.outer((callee, "self"), lambda: get().__self__)], node
            )
        return self._call(callee.value, [], node)

    def _call(self, function: object, given: list[Expr], node: ast.Call) -> Expr:
        for known, reduction in REDUCTIONS.items():
            if function is known:
                return self.reduce(reduction, node)
        name = ast.unparse(node.func)
        helper = parsed(function) or recipe_of(function)
        handler = library.handler_of(function)
        if not helper and not handler and not library.is_pure(function):
            raise Refusal(self._unknown(function, name))
        unwritten = 1 + len(given)
        if any(keyword.arg is None for keyword in node.keywords):
            raise Refusal("a kernel cannot use `**` in a call; name each argument")
        if (function is tuple or function is list) and node.args and isinstance(node.args[0], ast.GeneratorExp):
            given = [tuple_of(self.comprehension(node.args[0]))]
        else:
            given = given + self.expressions(node.args)
        named = {str(keyword.arg): self.expression(keyword.value) for keyword in node.keywords}
        if helper and not parsed(function):
            with self.within_library():
                return self._helper(helper, given, named, node)
        if helper:
            return self._helper(helper, given, named, node)
        if library.is_pure(function) and callable(function) and not named:
            if result := scalars.folded(function, *given):
                return result
        if not handler:
            raise Refusal(f"a kernel can call `{name}` only on constants; pass its values as a table")
        if any(function is sharing for sharing in numpy_library.SHARING):
            self.sharing.note_call(node, may_share=True)
        signature = inspect.signature(handler)
        try:
            signature.bind(self.context, *given, **named)
        except TypeError:
            parameters = list(signature.parameters.values())[unwritten:]
            form = ", ".join(f"[{each.name}]" if each.default is None else each.name for each in parameters)
            raise Refusal(f"a kernel can call this only as `{name}({form})`") from None
        return handler(self.context, *given, **named)

    @staticmethod
    def _unknown(function: object, name: str) -> str:
        module = str(getattr(function, "__module__", None) or type(getattr(function, "__self__", None)).__module__)
        if module == "builtins" and name in _ADVICE:
            return _ADVICE[name]
        if "random" in module.split("."):
            return "a kernel cannot draw random numbers; pass them as a field, or hash the particles' ids and a seed"
        if isinstance(function, FunctionType) and module.partition(".")[0] not in ("numpy", "scipy"):
            return f"`{name}` is a plain function; put `@pv.lanewise` on it"
        return f"a kernel cannot call `{name}`; write it out, or pass its values as a table"

    def _helper(self, helper: Function, given: list[Expr], named: dict[str, Expr], node: ast.Call) -> Expr:
        name = helper.source.function.__name__
        if any(caller is helper for caller in self.callers):
            raise Refusal(f"`{name}` cannot call itself; write a loop")
        try:
            bound = helper.signature.bind(*given, **named).arguments
        except TypeError as error:
            raise Refusal(f"this call of `{name}` is wrong: {error}") from None
        values = {
            key: self.context.named(key, bound[key]) if key in bound else self._default(helper, parameter)
            for key, parameter in helper.signature.parameters.items()
        }
        label = self.context.names.fresh(f"in_{name}")
        frame = self.body(helper, values, label)
        self.sharing.note_call(node, may_share=frame.returns_shared)
        statements = frame.root.statements
        if len(frame.returns) == 1 and frame.returns[0] is statements[-1]:
            self.context.block.statements += statements[:-1]
            return frame.returns[0].value
        type = unify(frame.returns)
        block = _as_value(statements, type, label)
        if block is None or block.value is None:
            return self.context.let(name, Labelled(type, label, with_tail(frame.root, type)))
        self.context.block.statements += block.statements
        return self.context.let(name, block.value)

    def _default(self, helper: Function, parameter: inspect.Parameter) -> Expr:
        return self.inputs.outer((helper.source.function, "default", parameter.name), lambda: parameter.default)


def unify(returns: list[Return]) -> Type:
    """Converts what a function returns to the type of all of it."""
    type = returns[0].value.type if returns else NOTHING
    for statement in returns:
        try:
            type = join(type, statement.value.type)
        except Refusal as refusal:
            assert statement.location
            raise TranslationError(f"the `return`s differ: {refusal}", statement.location) from None
    for statement in returns:
        statement.value = convert(statement.value, type)
    return type

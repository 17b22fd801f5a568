"""Finds the syntax tree of a function or a lambda, and proves that it is the one that Python runs."""

import ast
import dis
import functools
import linecache
import sys
import warnings
from dataclasses import dataclass
from types import CodeType, FunctionType

from .errors import Location, TranslationError

Definition = ast.FunctionDef | ast.Lambda

# What these instructions name is the same wherever a function is compiled. How it is loaded is not.
_NAMING = frozenset([*dis.hasname, *dis.haslocal, *dis.hasfree])
_OPERATIONS = ("BINARY_", "INPLACE_", "UNARY_", "COMPARE_", "CONTAINS_", "IS_", "LOAD_SMALL_INT")


@dataclass(frozen=True)
class Source:
    function: FunctionType
    node: Definition
    lines: list[str]

    def locate(self, node: ast.AST) -> Location:
        placed = node if isinstance(node, ast.expr | ast.stmt | ast.arg | ast.pattern) else self.node
        text = self.lines[placed.lineno - 1].rstrip()
        end = placed.end_col_offset if placed.end_lineno == placed.lineno else None
        # The offsets count bytes.
        start, end = (len(text.encode()[:offset].decode(errors="ignore")) for offset in (placed.col_offset, end))
        code = self.function.__code__
        return Location(code.co_filename, code.co_name, placed.lineno, text, start, end)

    def error(self, node: ast.AST, message: str) -> TranslationError:
        return TranslationError(message, self.locate(node))


def _fingerprint(code: CodeType) -> list[object]:
    marks: list[object] = [code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]]
    for instruction in dis.get_instructions(code):
        value = instruction.argval
        if isinstance(value, CodeType):
            marks.append(_fingerprint(value))
        elif instruction.opcode in _NAMING:
            marks.extend(value if isinstance(value, tuple) else [value])
        elif instruction.opcode in dis.hasconst:
            # Before Python 3.11, a nested function's qualified name is a constant.
            if not (isinstance(value, str) and "<locals>" in value):
                marks.append(value if isinstance(value, frozenset) else repr(value))
        elif instruction.opname.startswith(_OPERATIONS):
            marks.append((instruction.opname, instruction.arg))
        elif instruction.opname.startswith("POP_JUMP"):
            marks.append(instruction.opname)
    return marks


def _compiles_to(node: Definition, code: CodeType) -> bool:
    if any(name.startswith("@py") for name in code.co_varnames):
        # pytest has rewritten its assertions.
        return True
    module = ast.parse(f"def outer({', '.join(code.co_freevars)}): pass")
    outer = module.body[0]
    assert isinstance(outer, ast.FunctionDef)
    outer.body = [node if isinstance(node, ast.stmt) else ast.copy_location(ast.Expr(node), node)]
    pending = [compile(module, code.co_filename, "exec", dont_inherit=True)]
    while pending:
        found = pending.pop()
        if found.co_name == code.co_name and _fingerprint(found) == _fingerprint(code):
            return True
        pending.extend(constant for constant in found.co_consts if isinstance(constant, CodeType))
    return False


@functools.lru_cache(maxsize=4)
def _definitions(text: str) -> dict[tuple[str, int], list[Definition]]:
    """By the name and the first line that their code has."""
    found: dict[tuple[str, int], list[Definition]] = {}
    try:
        module = ast.parse(text)
    except SyntaxError:
        return found
    for node in ast.walk(module):
        if isinstance(node, ast.Lambda):
            found.setdefault(("<lambda>", node.lineno), []).append(node)
        elif isinstance(node, ast.FunctionDef):
            first = node.decorator_list[0] if node.decorator_list else node
            found.setdefault((node.name, first.lineno), []).append(node)
    return found


def _lines(function: FunctionType) -> list[str]:
    code = function.__code__
    if code.co_filename == "<string>" and sys.argv[:1] == ["-c"]:
        return sys.orig_argv[-len(sys.argv)].splitlines(keepends=True)
    linecache.checkcache(code.co_filename)
    lines = linecache.getlines(code.co_filename, function.__globals__)
    # The prompt of Python 3.13.3 and later keeps its input by code object.
    return lines or getattr(linecache, "_getlines_from_code", lambda _: [])(code)


def find(function: FunctionType) -> Source:
    code = function.__code__
    lines = _lines(function)
    # Python has given its warnings about this text already.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for node in _definitions("".join(lines)).get((code.co_name, code.co_firstlineno), []):
            if _compiles_to(node, code):
                return Source(function, node, lines)
    if lines and code.co_filename != "<string>":
        message = "has changed since Python read it; import its module or run its cell again"
    else:
        message = (
            "cannot be found, as for code from `exec`, standard input or the plain prompt; "
            "define it in a file, in a notebook or in IPython"
        )
    location = Location(code.co_filename, code.co_name, code.co_firstlineno, "", 0, 0)
    raise TranslationError(f"the source of `{code.co_name}` {message}", location)

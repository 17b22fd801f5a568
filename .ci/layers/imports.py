"""Finds which modules of a Rust crate use which others, in `use` items and in paths within code.

Left out are `#[cfg(test)]` modules, a macro's relative paths, which depend on where it is called, and the `$crate`
paths of exported macros, which are for other crates.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# The crate root is ().
Module = tuple[str, ...]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \b[bc]?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])'""",
    re.DOTALL | re.VERBOSE,
)
TOKEN = re.compile(r"\$?\w+|::|\S")
ATTRIBUTES = r"(?:#\[[^]]*\]\s*)*(?:pub\s*(?:\([^)]*\))?\s*)?"
TEST_MODULE = re.compile(rf"#\[cfg\(test\)\]\s*{ATTRIBUTES}mod\s+(\w+)")
EXPORTED_MACRO = re.compile(rf"#\[macro_export\]\s*{ATTRIBUTES}macro_rules!\s*(\w+)")


@dataclass(frozen=True)
class Import:
    user: Module
    used: Module
    place: str
    text: str


@dataclass
class WrittenPath:
    user: Module
    segments: list[str]
    place: str


@dataclass
class Crate:
    # The names by which a path can start at the root.
    root_names: tuple[str, ...]
    modules: set[Module] = field(default_factory=lambda: {()})
    paths: list[WrittenPath] = field(default_factory=list)
    # For each module, what its `use` items name.
    aliases: dict[tuple[Module, str], list[str]] = field(default_factory=dict)
    # An exported macro can be named only at the root, but belongs to the module that defines it.
    macros: dict[str, Module] = field(default_factory=dict)

    def absolute(self, user: Module, segments: list[str]) -> Module | None:
        """The path from the root; none if it starts outside the crate."""
        first, *rest = segments
        if first in self.root_names:
            return tuple(rest)
        if first == "self":
            return (*user, *rest)
        if first == "super":
            return self.absolute(user[:-1], rest if rest[:1] == ["super"] else ["self", *rest])
        if (*user, first) in self.modules:
            return (*user, *segments)
        alias = self.aliases.get((user, first), [first])
        named = self.absolute(user, alias) if alias[0] != first else None
        return (*named, *rest) if named is not None and named in self.modules else None

    def imports(self) -> Iterator[Import]:
        for path in self.paths:
            used = self.absolute(path.user, path.segments)
            if used is None:
                continue
            if len(used) == 1 and used[0] in self.macros:
                used = self.macros[used[0]]
            while used not in self.modules:
                used = used[:-1]
            if used != path.user:
                yield Import(path.user, used, path.place, "::".join(path.segments))


class FileReader:
    """Adds one file, and the files of its modules, to a crate."""

    def __init__(self, crate: Crate, source: Path, file: Path) -> None:
        self.crate = crate
        self.source = source
        self.file = file
        code = COMMENT_OR_LITERAL.sub(lambda found: " " + "\n" * found[0].count("\n"), file.read_text())
        self.test_modules = set(TEST_MODULE.findall(code))
        self.exported_macros = set(EXPORTED_MACRO.findall(code))
        lines = enumerate(code.split("\n"), start=1)
        self.tokens: list[tuple[str, int]] = [(token, at) for at, line in lines for token in TOKEN.findall(line)]
        # Last first, so that the next one is popped.
        self.tokens.reverse()
        self.line = 1

    def take(self) -> str:
        token, self.line = self.tokens.pop()
        return token

    def peek(self) -> str:
        return self.tokens[-1][0] if self.tokens else ""

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.take())

    def skip(self) -> None:
        """Skips one token, or one pair of brackets with all that is in it."""
        if self.take() not in "([{":
            return
        while self.peek() not in ")]}":
            self.skip()
        self.take()

    def read_block(self, module: Module, macro: str | None = None) -> None:
        """Reads up to the closing brace, or the end of the file."""
        while self.tokens and (token := self.take()) != "}":
            if token == "{":
                self.read_block(module, macro)
            elif token == "pub" and self.peek() == "(":
                self.skip()
            elif token == "mod":
                self.read_module((*module, self.take()))
            elif token == "macro_rules" and self.accept("!"):
                self.read_macro(module, self.take())
            elif token == "use" and self.peek() != "<" and self.is_followed(self.peek(), macro):
                self.read_use_tree(module, [])
            elif self.peek() == "::" and re.match(r"\$?\w", token):
                segments = self.read_segments([token])
                if len(segments) > 1 and self.is_followed(token, macro):
                    self.note(module, segments)

    def is_followed(self, first_segment: str, macro: str | None) -> bool:
        if macro is None:
            return True
        return macro not in self.exported_macros and first_segment in self.crate.root_names

    def read_macro(self, module: Module, name: str) -> None:
        if name in self.exported_macros:
            self.crate.macros[name] = module
        if self.accept("{"):
            self.read_block(module, name)

    def read_module(self, module: Module) -> None:
        if module[-1] in self.test_modules:
            self.skip()
            return
        self.crate.modules.add(module)
        if self.accept("{"):
            self.read_block(module)
            return
        folder = self.source.joinpath(*module)
        for file in filter(Path.exists, [folder.with_suffix(".rs"), folder / "mod.rs"]):
            FileReader(self.crate, self.source, file).read_block(module)

    def read_segments(self, segments: list[str]) -> list[str]:
        while self.accept("::") and re.match(r"\$?\w|\*", self.peek()):
            segments = [*segments, self.take()]
        return segments

    def read_use_tree(self, module: Module, prefix: list[str]) -> None:
        self.accept("::")
        segments = prefix if self.peek() == "{" else self.read_segments([*prefix, self.take()])
        if self.accept("{"):
            while not self.accept("}"):
                self.read_use_tree(module, segments)
                self.accept(",")
            return
        if len(segments) > 1 and segments[-1] == "self":
            segments = segments[:-1]
        self.crate.aliases[module, self.take() if self.accept("as") else segments[-1]] = segments
        self.note(module, segments)

    def note(self, module: Module, segments: list[str]) -> None:
        self.crate.paths.append(WrittenPath(module, segments, f"{self.file}:{self.line}"))


def read_crate(source: Path) -> Crate:
    """Reads the library whose `lib.rs` is in `source`."""
    crate = Crate(root_names=("crate", "$crate", source.resolve().parent.name.replace("-", "_")))
    FileReader(crate, source, source / "lib.rs").read_block(())
    return crate

"""Writes seeded kernels and potentials in Python, which neither raise nor grow without bound."""

import random
from dataclasses import dataclass, field

PRELUDE = "import math\n\nimport numpy as np\n\nimport pseudoverlet as pv\n"
PARAMETERS = "scale, count, table"
SMOOTH = ["math.sin", "math.cos", "math.tanh", "math.atan", "math.erf", "math.erfc", "np.arcsinh", "abs"]
CUTOFFS = ["1.1", "lambda i, j: max(i.h, j.h)", "lambda i, j, scale: 0.5 * (i.h + j.h) + scale / 10"]
ONE_SIDED_CUTOFFS = ["lambda i, j: i.h", "lambda i, j: 1.2 * j.h"]


@dataclass
class Scope:
    floats: list[str] = field(default_factory=list)
    ints: list[str] = field(default_factory=list)
    vectors: list[str] = field(default_factory=list)
    in_loop: bool = False

    def inner(self, *, in_loop: bool = False) -> "Scope":
        return Scope(list(self.floats), list(self.ints), list(self.vectors), in_loop or self.in_loop)


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.is_potential = seed % 3 == 2
        self.dimensions = self.random.choice([2, 3, 3])
        self.precision = self.random.choice(["f64", "f64", "f32"])
        self.helpers: list[str] = []
        self.names = 0

    def pick(self, *choices):
        choice = self.random.choice(choices)
        return choice() if callable(choice) else choice

    def name(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def number(self) -> str:
        return f"{self.random.uniform(0.2, 2):.3f}"

    def loose(self, scope: Scope, depth: int) -> str:
        """A float that moves with the pair, so that no rounding alone decides which side of a step it is on."""
        return f"({self.float(scope, depth)} + {self.number()} * pair.r)"

    def float(self, scope: Scope, depth: int) -> str:
        if depth <= 0:
            own = scope.floats * 3
            return self.pick(*own, self.number, "pair.r", "pair.r2", "i.q", "j.q", "j.h", "scale", "d[0]", "j.v[-1]")

        def x() -> str:
            return self.float(scope, depth - 1)

        def n() -> str:
            return self.int(scope, depth - 1)

        def loose() -> str:
            return self.loose(scope, depth - 1)

        return self.pick(
            lambda: f"({x()} {self.pick('+', '-', '*')} {x()})",
            lambda: f"({x()} {self.pick('+', '-', '*')} {x()})",
            lambda: f"({x()} / (1 + {x()} ** 2))",
            lambda: f"{self.pick(*SMOOTH)}({x()})",
            lambda: f"({loose()} {self.pick('%', '//')} {self.pick('', '-')}{self.number()})",
            lambda: f"(1.5 + math.sin({x()})) ** {self.pick('-2', '3', '0.5', '-1.3', lambda: f'({n()} % 4 - 2)')}",
            lambda: f"{self.pick('min', 'max', 'np.minimum')}({x()}, {loose()})",
            lambda: f"({x()} if {self.test(scope, depth - 1)} else {self.pick(x, lambda: f'{n()} % 3')})",
            lambda: f"({n()} / {self.pick('7', '-9', '(count + 6)')})",
            lambda: f"table[{n()} % 6 - 3, {self.pick('i.kind', 'j.kind', '-1')}]",
            lambda: f"({self.vector(scope, depth - 1)} @ {self.vector(scope, depth - 1)})",
            lambda: f"sum(math.cos(k * {x()}) for k in range({n()} % 4))",
            lambda: f"{self.pick(*self.helpers)}(pair, i, j, d, {PARAMETERS}, {x()}, {n()})" if self.helpers else x(),
        )

    def int(self, scope: Scope, depth: int) -> str:
        if depth <= 0:
            return self.pick(*scope.ints * 3, "i.n", "j.n", "j.kind", "count", "pair.link", "2", "(-3)")

        def n() -> str:
            return self.int(scope, depth - 1)

        return self.pick(
            lambda: f"({n()} {self.pick('+', '-', '&', '|', '^')} {n()})",
            lambda: f"({n()} * {n()} % 11)",
            lambda: f"({n()} {self.pick('//', '%')} {self.pick('2', '3', '-4', lambda: f'({n()} or 5)')})",
            lambda: f"{self.pick('int', 'round', 'math.floor', 'math.ceil')}({self.loose(scope, depth - 1)})",
            lambda: f"{self.pick('min', 'max')}({n()}, {n()})",
            lambda: f"({n()} {self.pick('and', 'or')} {n()})",
            lambda: f"({n()} + bool({self.test(scope, depth - 1)}))",
            lambda: f"({n()} {self.pick('>> 1', '** 2 % 7', '<< 1')})",
            lambda: f"{self.pick('-', 'abs')}({n()})",
        )

    def vector(self, scope: Scope, depth: int) -> str:
        if depth <= 0:
            return self.pick(*scope.vectors * 2, "d", "i.v", "j.v")
        first, second = (self.vector(scope, depth - 1) for _ in range(2))
        return self.pick(
            lambda: f"({first} {self.pick('+', '-', '*')} {second})",
            lambda: f"({first} * {self.float(scope, depth - 1)})",
            lambda: f"np.tanh({first})",
            lambda: f"({first} if {self.test(scope, depth - 1)} else -{second})",
        )

    def test(self, scope: Scope, depth: int) -> str:
        simple = [
            lambda: f"{self.loose(scope, depth)} {self.pick('<', '>=')} {self.float(scope, 0)}",
            lambda: f"{self.int(scope, depth)} {self.pick('<', '==', '!=', '>=')} {self.int(scope, 0)}",
            lambda: f"-2 < {self.int(scope, depth)} <= {self.int(scope, 0)}",
            lambda: self.pick("j.flag", "i.flag", "not j.n % 2"),
        ]
        if depth <= 0:
            return self.pick(*simple)
        first, second = (self.test(scope, depth - 1) for _ in range(2))
        return self.pick(*simple, f"({first} {self.pick('and', 'or', 'and not')} {second})")

    def assignment(self, scope: Scope) -> str:
        kind = self.pick("float", "float", "int", "vector")
        names = getattr(scope, f"{kind}s")
        value = {"float": "math.atan({})", "int": "{} % 13 - 6", "vector": "np.tanh({})"}[kind]
        value = value.format(getattr(self, kind)(scope, 2))
        own = [name for name in names if not name.startswith("round")]
        if own and self.random.random() < 0.6:
            return f"{self.pick(*own)} {'=' if kind == 'vector' else self.pick('=', '+=', '-=')} {value}"
        names.append(self.name(kind[0]))
        return f"{names[-1]} = {value}"

    def block(self, scope: Scope, depth: int, leave) -> list[str]:
        lines = []
        for _ in range(self.random.randint(1, 2) + (depth == 2)):
            lines += self.statement(scope, depth, leave)
        return lines

    def statement(self, scope: Scope, depth: int, leave) -> list[str]:
        def under(head: str, lines: list[str]) -> list[str]:
            return [head, *(f"    {line}" for line in lines)]

        kind = self.pick("assign", "assign", "leave", *(["if", "if", "for", "for", "while"] if depth else []))
        if kind == "assign":
            return [self.assignment(scope)]
        if kind == "leave":
            jump = self.pick("break", "continue", lambda: leave(scope)) if scope.in_loop else leave(scope)
            return under(f"if {self.test(scope, 0)} and {self.test(scope, 0)}:", [jump])
        if kind == "if":
            lines = under(f"if {self.test(scope, 1)}:", self.block(scope.inner(), depth - 1, leave))
            return lines + self.pick([], lambda: under("else:", self.block(scope.inner(), depth - 1, leave)))
        counter = self.name("round")
        inner = scope.inner(in_loop=True)
        inner.ints.append(counter)
        if kind == "while":
            head = f"while {counter} < 3 and {self.test(scope, 0)}:"
            lines = [f"{counter} = 0", *under(head, [f"{counter} += 1", *self.block(inner, depth - 1, leave)])]
        else:
            limit = f"{self.int(scope, 1)} % 3"
            items = self.pick("range(2)", f"range({limit} + 1)", f"range({limit}, -2, -2)", "(3, j.n)")
            lines = under(f"for {counter} in {items}:", self.block(inner, depth - 1, leave))
        scope.ints.append(counter)
        return lines

    def helper(self) -> list[str]:
        name = self.name("helper")
        scope = Scope(["x"], ["n"])

        def leave(scope: Scope) -> str:
            return f"return math.atan({self.float(scope, 2)}) + math.sin({' + '.join(scope.floats + scope.ints)})"

        body = [*self.block(scope, 1, leave), leave(scope)]
        self.helpers.append(name)
        head = f"def {name}(pair, i, j, d, {PARAMETERS}, x, n):"
        return ["", "@pv.lanewise", head, *(f"    {line}" for line in body)]

    def source(self) -> str:
        lines = self.helper()
        if self.is_potential:
            sides = (
                f"{self.helpers[-1]}(pair, {each}, {PARAMETERS}, 1, 2)" for each in ("i, j, pair.d", "j, i, -pair.d")
            )
            chosen = self.pick((), (), "q", ("scale", "h"))
            decorator = f"pair_potential(cutoff={self.pick(*CUTOFFS)}, derivative_by={chosen!r}"
            body = [f"return {' + '.join(sides)}"]
        else:
            decorator = f"pair_kernel(cutoff={self.pick(*CUTOFFS, *ONE_SIDED_CUTOFFS)}, bins=5"
            scope = Scope(["x"], ["n"], ["w"])
            body = ["d = pair.d", "x, n, w = 0, j.n, i.v", *self.block(scope, 2, self.result), self.result(scope, True)]
        lines += ["", f"@pv.{decorator}, precision={self.precision!r})", f"def kernel(pair, i, j, {PARAMETERS}):"]
        return PRELUDE + "\n".join([*lines, *(f"    {line}" for line in body), ""])

    def result(self, scope: Scope, is_last: bool = False) -> str:
        if not is_last and self.random.random() < 0.5:
            return "return None"
        floats, ints, vectors = (" + ".join(names) for names in (scope.floats, scope.ints, scope.vectors))
        helped = f"{self.helpers[0]}(pair, i, j, d, {PARAMETERS}, x, n)" if is_last else "0.5"
        return f"return {floats} + {helped}, {ints}, {vectors}, pv.Min(pair.r + x), pv.Total(x + 1), pv.Bin(n)"

"""The typed form of a whole kernel, and the `lib.rs` that it becomes."""

import re
from dataclasses import dataclass, field

from . import support
from .emit import WIDTH, Emitter, Line, tupled
from .inputs import Field, Slot
from .results import Layout, Output, outputs_of
from .tree import Block, Variable
from .types import Type

_IMPORTS = "ArgMax ArgMin Bin CutoffTable Each Equal Max Min Opposite Pair Particle Total WeightedBin".split()
_FUNCTIONS = ["erf", "erfc", "lanewise", "pair_kernel", "pair_potential"]
# Python decides these as the kernel runs.
_ALLOWED = "warnings, arithmetic_overflow, overflowing_literals, unconditional_panic"


@dataclass
class Routine:
    """A Rust function."""

    name: str
    body: Block
    result: Type

    def names_read(self) -> set[str]:
        return {node.name for node in self.body.walk() if isinstance(node, Variable)}


@dataclass
class Program:
    kernel: Routine
    is_potential: bool
    precision: str
    dimensions: int
    #: Those of one set of particles, or of two.
    fields: list[list[Field]]
    slots: list[Slot]
    #: The cut-off, with `{i}` and `{j}` for the parts.
    cutoff: str
    #: The functions that give those, by their particles.
    reaches: dict[str, Routine]
    #: The attribute's other arguments.
    options: list[str]
    #: An output without a name is not computed.
    layout: Layout
    derivatives: list[tuple[str, Type]] = field(default_factory=list)


def _pattern(layout: Layout) -> str:
    return (layout.name or "_") if isinstance(layout, Output) else tupled([_pattern(part) for part in layout])


class _Writer:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.emitter = Emitter(program.precision)
        names = ["Point"] * 2 if len(program.fields) == 1 else ["Target", "Source"]
        self.structs = dict(zip("ij", names, strict=True))

    def _declared(self, items: list[Field] | list[Slot]) -> list[str]:
        return [f"{item.name}: {self.emitter.type(item.type)}" for item in items]

    def struct(self, name: str, fields: list[Field]) -> list[Line]:
        members = ["#[pvl(position)]", f"position: [f64; {self.program.dimensions}],"]
        members += [f"{member}," for member in self._declared(fields)]
        return list(map(Line, ["#[derive(Particle)]", f"struct {name} {{", *(f"    {each}" for each in members), "}"]))

    def function(self, routine: Routine, parameters: list[str]) -> list[Line]:
        opening = f"fn {routine.name}("
        closing = f") -> {self.emitter.type(routine.result)} {{"
        head = [opening + ", ".join(parameters) + closing]
        if len(head[0]) > WIDTH:
            head = [opening, *(f"    {parameter}," for parameter in parameters), closing]
        return [*map(Line, head), *self.emitter.block(routine.body), Line("}")]

    def _slots_of(self, reach: Routine) -> list[Slot]:
        return [slot for slot in self.program.slots if slot.name in reach.names_read()]

    def reach(self, particle: str, reach: Routine) -> list[Line]:
        return self.function(reach, [f"{particle}: &{self.structs[particle]}", *self._declared(self._slots_of(reach))])

    def kernel(self) -> list[Line]:
        program = self.program
        parts = {
            particle: f"{reach.name}({', '.join([particle, *(slot.name for slot in self._slots_of(reach))])})"
            for particle, reach in program.reaches.items()
        }
        options = [f"cutoff = {program.cutoff.format(**parts)}", *program.options]
        if program.derivatives:
            chosen = [f"{place}: {self.emitter.type(type)}" for place, type in program.derivatives]
            options.append(f"derivative_by = {tupled(chosen)}")
        required = ", ".join(output.name for output in outputs_of(program.layout) if output.name)
        pair = f"pair: Pair<{program.precision}, {program.dimensions}>"
        particles = [f"{particle}: &{struct}" for particle, struct in self.structs.items()]
        return [
            Line(f"#[export(outputs = {_pattern(program.layout)}, required = ({required}))]"),
            Line(f"#[{'pair_potential' if program.is_potential else 'pair_kernel'}({', '.join(options)})]"),
            *self.function(program.kernel, [pair, *particles, *self._declared(program.slots)]),
        ]


def lines_of(program: Program) -> list[Line]:
    writer = _Writer(program)
    items = [writer.struct(name, fields) for name, fields in zip(writer.structs.values(), program.fields, strict=False)]
    reaches = {reach.name: (particle, reach) for particle, reach in reversed(program.reaches.items())}
    items += [writer.reach(*each) for each in reversed(reaches.values())]
    items.append(writer.kernel())
    code = "\n".join(line.text for item in items for line in item)
    helpers = support.needed_by(code, program.precision)
    items += [list(map(Line, helper.splitlines())) for helper in helpers]
    words = set(re.findall(r"\w+", "\n".join([code, *helpers])))
    imports = ", ".join(name for name in _IMPORTS + _FUNCTIONS if name in words)
    head = [f"#![allow({_ALLOWED})]", "", "use pvl_export::export;", f"use pvl_runtime::{{{imports}}};", ""]
    lines = list(map(Line, [*head, "pvl_export::library!();"]))
    for item in items:
        lines += [Line(""), *item]
    return lines

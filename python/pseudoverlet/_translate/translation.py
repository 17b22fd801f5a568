"""Translates a kernel for one call, and says which other calls the result serves."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from .assemble import Assembler
from .definition import Definition, Options
from .errors import Check, Location, TranslationError
from .inputs import Arguments, Input, Key, Slot
from .program import Program, lines_of
from .results import Layout
from .tree import Binary, Cast, Method, Node
from .types import BOOL, Float, Int
from .values import known

#: Every integer up to this is a float in both precisions.
_LARGEST_EXACT = 2**24 - 1


@dataclass(frozen=True)
class Translation:
    source: str
    layout: Layout
    slots: list[Slot]
    #: For each set of particles, Python's name for each field of its struct.
    fields: list[dict[str, str]]
    conditions: list[Callable[[Arguments], bool]]
    checks: list[Check]
    locations: list[Location | None]

    def serves(self, arguments: Arguments) -> bool:
        try:
            return all(condition(arguments) for condition in self.conditions)
        except (AttributeError, LookupError):
            # Translating again says what is missing, and where it is read.
            return False

    def failed_check(self, panic: str) -> Check | None:
        found = re.search(r"check (\d+) failed", panic)
        return self.checks[int(found[1])] if found else None


def _is_used_as_float(use: Node) -> bool:
    """Whether it would do the same with a float in the place of the integer that it reads."""
    if isinstance(use, Binary) and use.type == BOOL:
        numbers = [known(side) for side in (use.left, use.right)]
        return any(number is not None and abs(number) <= _LARGEST_EXACT for number in numbers)
    return isinstance(use, Cast) and isinstance(use.type, Float)


def _meant_as_floats(program: Program) -> set[Key]:
    """The integer fields and parameters that are only ever converted. As floats, they share a build with floats."""
    are_floats: dict[Key, bool] = {}
    for routine in (program.kernel, *program.reaches.values()):
        for use in routine.body.walk():
            if isinstance(use, Method) and use.name in ("atan2", "copysign"):
                # These would tell the minus zero of floats from the zero of integers.
                return set()
            for read in use.children():
                if isinstance(read, Input) and read.key and isinstance(read.type, Int):
                    are_floats[read.key] = are_floats.get(read.key, True) and _is_used_as_float(use)
    return {key for key, is_float in are_floats.items() if is_float}


def translate(definition: Definition, options: Options, arguments: Arguments) -> Translation:
    assembler = Assembler(definition, options, arguments, ())
    program = assembler.program()
    if as_floats := _meant_as_floats(program):
        with_floats = Assembler(definition, options, arguments, as_floats)
        try:
            program = with_floats.program()
            assembler = with_floats
        except TranslationError:
            # One must be an integer for a use that leaves no code, such as a range that no loop takes.
            pass
    lines = lines_of(program)
    fields = assembler.inputs.fields
    return Translation(
        source="".join(f"{line.text}\n" for line in lines),
        layout=program.layout,
        slots=program.slots,
        fields=[
            {"position": "position"} | {field.name: key.name for key, field in fields.items() if key.set == each}
            for each in range(len(program.fields))
        ],
        conditions=list(assembler.inputs.conditions.values()),
        checks=list(assembler.context.checks),
        locations=[line.location for line in lines],
    )

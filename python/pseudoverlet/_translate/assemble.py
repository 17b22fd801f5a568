"""Types a kernel, its cut-off and its outputs for the values of one call."""

import ast
import warnings
from collections.abc import Callable, Collection

from . import scalars
from .context import Context
from .cutoff import Cutoff, evaluator
from .definition import POTENTIAL_OUTPUTS, Definition, Options
from .errors import Refusal, TranslationError
from .frame import PAIR, PARTICLE, Frame, Parameter, Particle
from .inputs import Arguments, Input, Inputs, Key
from .parse import Function
from .program import Program, Routine
from .results import Layout, Output, Results, as_float, layout_of
from .tree import Expr, Let, Variable
from .typer import Typer, unify, with_tail
from .types import NOTHING, USIZE, Native, Opaque, Type, shape_of
from .values import blank, present, to_float

_FORMULAS = {"target": "{i}", "source": "{j}", "larger": "{i}.max({j})", "sum": "{i} + {j}"}


def key_of(name: str, definition: Definition) -> Key:
    """A parameter hides a field of its name, which `i.name` still gives."""
    is_parameter = name in list(definition.function.signature.parameters)[3:]
    return Key(name) if is_parameter else Key(name.removeprefix("i."), 0)


class Assembler:
    def __init__(
        self, definition: Definition, options: Options, arguments: Arguments, as_floats: Collection[Key]
    ) -> None:
        self.definition = definition
        self.options = options
        source = definition.function.source
        is_f32 = options.precision == "f32"
        self.context = Context(source.locate(source.node), is_f32=is_f32, checks_all=options.checks_all)
        self.name = self.context.names.fresh(source.function.__name__)
        self.chosen = [key_of(name, definition) for name in options.derivative_by]
        self.inputs = Inputs(arguments, self.context.names, options.dimensions, as_floats, self.chosen)
        self.typer = Typer(self.context, self.inputs)

    def program(self) -> Program:
        try:
            return self._program()
        except Refusal as refusal:
            raise TranslationError(str(refusal), self.context.location) from None

    def _program(self) -> Program:
        definition, options = self.definition, self.options
        derivatives = [self._derivative(key) for key in self.chosen]
        kernel, layout = self._potential(derivatives) if definition.is_potential else self._kernel()
        first_setting = len(self.inputs.slots)
        attribute = []
        if definition.is_potential and options.has_two_sets:
            attribute.append("one_sided")
        elif definition.is_symmetric and not definition.is_potential and not options.has_two_sets:
            attribute.append("symmetric")
        if definition.reciprocal_estimate:
            attribute.append("reciprocal_estimate")
        if bins := definition.bins:
            attribute.append(f"bins = {self.inputs.slot('bins', USIZE, lambda call: bins(call.parameters)).name}")
        cutoff, reaches = self._cutoff(definition.rule)
        read = kernel.names_read().union(*(reach.names_read() for reach in reaches.values()), dict(derivatives))
        slots = [slot for at, slot in enumerate(self.inputs.slots) if at >= first_setting or slot.name in read]
        sets = range(2 if options.has_two_sets else 1)
        return Program(
            kernel=kernel,
            is_potential=definition.is_potential,
            precision=options.precision,
            dimensions=options.dimensions,
            fields=[[field for key, field in self.inputs.fields.items() if key.set == each] for each in sets],
            slots=slots,
            cutoff=cutoff,
            reaches=reaches,
            options=attribute,
            layout=layout,
            derivatives=derivatives,
        )

    def _typed(self, function: Function, leading: list[Expr], as_result: Callable[[Expr], Expr]) -> Frame:
        names = list(function.signature.parameters)
        parameters = [Parameter(Opaque("a parameter"), name) for name in names[len(leading) :]]
        self.typer.as_result = as_result
        frame = self.typer.body(function, dict(zip(names, leading + parameters, strict=True)))
        if all(statement.value.type == NOTHING for statement in frame.returns):
            raise function.source.error(function.source.node, "this function never returns a value; add a `return`")
        return frame

    def _main(self, as_result: Callable[[Expr], Expr]) -> Frame:
        leading = [Expr(PAIR), Particle(PARTICLE, "i"), Particle(PARTICLE, "j")]
        return self._typed(self.definition.function, leading, as_result)

    def _kernel(self) -> tuple[Routine, Layout]:
        results = Results(
            self.context,
            is_symmetric=self.definition.is_symmetric,
            has_bins=self.definition.bins is not None,
            has_two_sets=self.options.has_two_sets,
        )
        frame = self._main(results.checked)
        type = results.unify(frame.returns)
        body = with_tail(frame.root, type)
        assert body.value
        body.value = results.native(body.value, type)
        for statement in frame.returns:
            statement.value = results.native(statement.value, type)
        return Routine(self.name, body, results.native(blank(type), type).type), layout_of(type)

    def _potential(self, derivatives: list[tuple[str, Type]]) -> tuple[Routine, Layout]:
        frame = self._main(lambda value: as_float(self.context, value, "a potential returns its pair's energy alone"))
        type = unify(frame.returns)
        read = Routine(self.name, frame.root, type).names_read()
        if read & {"i.position", "j.position"}:
            message = "a position is a constant in a potential, and exerts no force; the forces come from `pair`"
            warnings.warn_explicit(message, UserWarning, self.context.location.filename, self.context.location.line)
        for place, own in derivatives:
            if place not in read:
                # The macro refuses a derivative that is sure to be zero, but other parameters may have a use for it.
                unread = Variable(own, self.context.names.fresh("unread"), True)
                frame.root.statements.insert(0, Let(Variable(own, place, True), variables=[unread]))
        size = self.options.dimensions
        forms = zip(POTENTIAL_OUTPUTS, ("Sum", "Sum", "Total", "Total"), ((size,), (), (), (size, size)), strict=True)
        layout: list[Layout] = [
            Output(name if name in self.options.outputs else "", kind, shape) for name, kind, shape in forms
        ]
        slopes = tuple(
            Output(f"derivative{at}", "Total" if key.set is None else "Sum", shape_of(own))
            for at, (key, (_, own)) in enumerate(zip(self.chosen, derivatives, strict=True))
        )
        return Routine(self.name, with_tail(frame.root, type), type), (*layout, *([slopes] if slopes else []))

    def _derivative(self, key: Key) -> tuple[str, Type]:
        """The place in Rust, and its type."""
        if key == Key("position", 0):
            raise Refusal("the forces come from `pair` alone; to differentiate by a position, pass it as another field")
        try:
            chosen = self.inputs.parameter(key.name) if key.set is None else self.inputs.field("i", key.name)
        except Refusal as refusal:
            raise Refusal(f"`derivative_by` names a field or a parameter, but {refusal}") from None
        if not isinstance(chosen, Input):
            raise Refusal(f"`derivative_by` needs numbers, but {key.name!r} is {chosen.type}")
        return chosen.name, chosen.type

    def _cutoff(self, rule: Cutoff | None) -> tuple[str, dict[str, Routine]]:
        setting = self.definition.cutoff
        if rule is None or rule.split.rule == "fixed":
            particles = (None, None) if rule else ()
            return self.inputs.slot("cutoff", Native("f64"), lambda call: setting(call.parameters, *particles)).name, {}
        split = rule.split
        parts = {"i": split.of_target, "j": split.of_source}
        reaches = {particle: self._reach(rule, particle, part) for particle, part in parts.items() if part}
        if self.definition.is_symmetric and not self.options.has_two_sets:
            reaches["j"] = reaches["i"]
        if split.table is None:
            return _FORMULAS[split.rule], reaches
        evaluate = evaluator(rule.function, split.table)
        table = self.inputs.slot("cutoffs", Native("&CutoffTable"), lambda call: evaluate(call.parameters))
        return f"{table.name}.between({{i}}, {{j}})", reaches

    def _reach(self, rule: Cutoff, particle: str, part: ast.expr) -> Routine:
        def as_result(value: Expr) -> Expr:
            value = scalars.number(present(self.context, value))
            return scalars.integer(value, "a particle's type") if rule.split.table else to_float(value)

        frame = self._typed(rule.part(part), [Particle(PARTICLE, "i"), Particle(PARTICLE, "j")], as_result)
        type = unify(frame.returns)
        return Routine("target_reach" if particle == "i" else "source_reach", with_tail(frame.root, type), type)

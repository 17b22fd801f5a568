"""A decorated function, which keeps a translation for each form of call."""

import dataclasses
import functools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays
from ._built import Built, UnplacedIndexError
from ._links import Links
from ._particles import Fields, Particles, field, fields_of
from ._shaping import shaped
from ._translate.definition import POTENTIAL_OUTPUTS, Definition, Options
from ._translate.inputs import Arguments
from ._translate.translation import translate
from ._translate.typer import PARSED

if TYPE_CHECKING:
    from ._search import Search

CALL_OPTIONS = ("active", "box", "derivative_by", "links", "other", "outputs", "periodic", "precision")
#: How many translations a kernel keeps for one choice of options.
_KEPT = 32


@dataclasses.dataclass(slots=True)
class Call:
    options: Options
    arguments: Arguments
    active: object


def names_in(names: object, option: str) -> tuple[str, ...]:
    listed = (names,) if isinstance(names, str) or not isinstance(names, Iterable) else tuple(names)
    if not all(isinstance(name, str) for name in listed):
        raise TypeError(f"{option} must be a name or several, not {names!r}")
    return tuple(dict.fromkeys(map(str, listed)))


class Kernel:
    """What `pair_kernel` and `pair_potential` make. Give it to `Search.run`, or call it on one `Pair`."""

    __name__: str
    __qualname__: str
    __wrapped__: Callable[..., Any]

    def __init__(self, definition: Definition, precision: str, derivative_by: tuple[str, ...]) -> None:
        functools.update_wrapper(self, definition.function.source.function)
        setattr(self, PARSED, definition.function)
        self._definition = definition
        self._precision = precision
        self._derivative_by = derivative_by
        self._built: dict[Options, list[Built]] = {}
        self._own_parameters = list(definition.function.signature.parameters.values())[3:]
        settings = (definition.cutoff, definition.bins)
        parameters = [each for setting in settings if setting for each in setting.parameters] + self._own_parameters
        self._names = {each.name for each in parameters}
        self._defaults = {each.name: each.default for each in parameters if each.default is not each.empty}

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return self.__wrapped__(*arguments, **keywords)

    def __repr__(self) -> str:
        return f"<{'pair_potential' if self._definition.is_potential else 'pair_kernel'} {self.__qualname__}>"

    def __reduce__(self) -> str:
        return self.__qualname__

    def rust(self, particles: Particles, /, **keywords: Any) -> str:
        """The Rust that `Search.run` builds for the same arguments. This needs no compiler."""
        return self._built_for(self._call(fields_of(particles), keywords, 3)).translation.source

    def _run(self, search: "Search", fields: Fields, /, **keywords: Any) -> Any:
        call = self._call(fields, keywords, len(search.periodic) or 3)
        built = self._built_for(call)
        return shaped(built.translation.layout, self._arrays(search, call, built), call.options, self._definition)

    def _arrays(self, search: "Search", call: Call, built: Built) -> dict[str, _arrays.Array]:
        try:
            arrays = built.run(search, call.arguments, call.active)
        except UnplacedIndexError as error:
            unplaced = error
        else:
            if not built.are_sums_finite(arrays):
                self._raise_as_python_would(search, call, built)
            return arrays
        self._raise_as_python_would(search, call, built)
        raise unplaced

    def _raise_as_python_would(self, search: "Search", call: Call, built: Built) -> None:
        """Runs a slower build, which has every check."""
        checked = self._built_for(dataclasses.replace(call, options=call.options._replace(checks_all=True)))
        if checked.translation.source != built.translation.source:
            checked.run(search, call.arguments, call.active)

    def _built_for(self, call: Call) -> Built:
        kept = self._built.get(call.options, [])
        for built in kept:
            if built.translation.serves(call.arguments):
                return built
        built = Built(translate(self._definition, call.options, call.arguments), self._definition)
        self._built[call.options] = [built, *kept[: _KEPT - 1]]
        return built

    def _call(self, fields: Fields, keywords: dict[str, Any], usual_dimensions: int) -> Call:
        """Takes the options out of `keywords`."""
        links = keywords.pop("links", None)
        if not isinstance(links, Links | None):
            raise TypeError(f"links must be a Links, not {type(links).__name__}")
        other = keywords.pop("other", None)
        active = keywords.pop("active", None)
        precision = keywords.pop("precision", self._precision)
        _arrays.is_single(precision)
        options = Options(precision, _dimensions(field(fields, "position"), usual_dimensions), other is not None)
        if self._definition.is_potential:
            options = self._with_outputs(options, keywords)
        parameters = self._defaults | keywords
        if parameters.keys() != self._names:
            raise TypeError(self._mismatch(set(parameters)))
        sources = None if other is None else fields_of(other)
        return Call(options, Arguments(fields, sources, parameters, links), active)

    def _with_outputs(self, options: Options, keywords: dict[str, Any]) -> Options:
        outputs = options.outputs
        derivative_by = self._derivative_by
        if "derivative_by" in keywords:
            derivative_by = names_in(keywords.pop("derivative_by") or (), "derivative_by")
        if "outputs" in keywords:
            wanted = names_in(keywords.pop("outputs"), "outputs")
            outputs = tuple(name for name in POTENTIAL_OUTPUTS if name in wanted)
            if len(outputs) < len(wanted) or not (outputs or derivative_by):
                raise ValueError(f"outputs is {wanted}; choose from {POTENTIAL_OUTPUTS}")
        return options._replace(outputs=outputs, derivative_by=derivative_by)

    def _mismatch(self, given: set[str]) -> str:
        if unknown := given - self._names:
            known = ", ".join(sorted(self._names)) or "none"
            return f"`{self.__name__}` has no parameter `{min(unknown)}`; it has {known}"
        name = min(self._names - given)
        return f"`{self.__name__}` needs the parameter `{name}`; give it as `{name}=..`"


def _dimensions(positions: Any, usual: int) -> int:
    shape = np.shape(positions)
    if len(shape) == 2 and shape[1] in (2, 3):
        return int(shape[1])
    if shape != (0,):
        raise ValueError(f"the positions have the shape {shape}; it must be (N, 3) or (N, 2)")
    return usual

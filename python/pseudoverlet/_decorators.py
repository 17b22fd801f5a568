"""`@pair_kernel`, `@pair_potential` and `@lanewise`."""

import inspect
import math
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, TypeVar

from . import _arrays
from ._arrays import Precision
from ._kernel import CALL_OPTIONS, Kernel, names_in
from ._translate.cutoff import Cutoff, takes_particles
from ._translate.definition import Definition, Setting
from ._translate.parse import Function, parse
from ._translate.typer import PARSED

Helper = TypeVar("Helper", bound=Callable[..., Any])
Decorator = Callable[[Callable[..., Any]], Kernel]


def pair_kernel(
    _function: None = None,
    /,
    *,
    cutoff: float | Callable[..., Any] | None = None,
    symmetric: bool = False,
    bins: int | Callable[..., Any] | None = None,
    precision: Precision = "f64",
    reciprocal_estimate: bool = False,
) -> Decorator:
    """Makes a kernel of a function `(pair, i, j, parameters..)` that says what one pair contributes.

    Args:
        cutoff: A number, or a lambda of `i, j`, of parameters, or of both, as in `lambda i, j, scale: scale * i.h`.
        symmetric: Whether each pair is visited once. The function then returns `Equal`, `Opposite` or `Each`.
        bins: The length of its histograms: a number, or a lambda of parameters.
        precision: That of calls which give none.
        reciprocal_estimate: Whether f32 takes `pair.inv_r` and `pair.r` from an estimate, which is within 4e-7.
    """
    _check_use("pair_kernel", _function, cutoff, precision)

    def decorate(function: Callable[..., Any]) -> Kernel:
        parsed = _parse_kernel(function)
        is_symmetric = _arrays.flag(symmetric, "symmetric")
        definition = Definition(
            parsed,
            False,
            is_symmetric,
            *_cutoff(cutoff, parsed, is_symmetric),
            bins=None if bins is None else _bins(bins),
            reciprocal_estimate=_arrays.flag(reciprocal_estimate, "reciprocal_estimate"),
        )
        return Kernel(definition, precision, ())

    return decorate


def pair_potential(
    _function: None = None,
    /,
    *,
    cutoff: float | Callable[..., Any] | None = None,
    derivative_by: str | Sequence[str] = (),
    precision: Precision = "f64",
    reciprocal_estimate: bool = False,
) -> Decorator:
    """Makes a potential of a function `(pair, i, j, parameters..)` that returns a pair's energy. It gives `Forces`.

    Args:
        cutoff: As for `pair_kernel`, and the same both ways.
        derivative_by: The fields and parameters by which to differentiate the total energy, in calls that name none.
    """
    _check_use("pair_potential", _function, cutoff, precision)

    def decorate(function: Callable[..., Any]) -> Kernel:
        parsed = _parse_kernel(function)
        is_estimated = _arrays.flag(reciprocal_estimate, "reciprocal_estimate")
        definition = Definition(parsed, True, True, *_cutoff(cutoff, parsed, True), None, is_estimated)
        return Kernel(definition, precision, names_in(derivative_by, "derivative_by"))

    return decorate


def lanewise(function: Helper) -> Helper:
    """Lets kernels call a function, which stays as it is."""
    setattr(function, PARSED, parse(function))
    return function


def _check_use(decorator: str, function: object, cutoff: object, precision: object) -> None:
    if function is not None or cutoff is None:
        raise TypeError(f"a kernel needs a cut-off, as in @{decorator}(cutoff=2.5)")
    _arrays.is_single(precision)


def _parse_kernel(function: Callable[..., Any]) -> Function:
    parsed = parse(function.__wrapped__ if isinstance(function, Kernel) else function)
    source = parsed.source
    if source.function.__code__.co_argcount < 3:
        raise source.error(source.node, "a kernel takes the pair and both particles first, as in `(pair, i, j)`")
    for parameter in _parameters(source.function, 3):
        if parameter.name in CALL_OPTIONS:
            raise source.error(source.node, _taken(parameter.name))
    return parsed


def _taken(name: str) -> str:
    return f"`{name}` is an option of `Search.run` or `verify`; give the parameter another name"


def _parameters(function: Callable[..., Any], leading: int) -> tuple[inspect.Parameter, ...]:
    parameters = tuple(inspect.signature(function, follow_wrapped=False).parameters.values())[leading:]
    for parameter in parameters:
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise TypeError(f"a call gives each parameter by its name, so `{parameter}` cannot have `/` or `*`")
    return parameters


def _setting(function: Callable[..., Any], leading: int) -> Setting:
    if not isinstance(function, FunctionType):
        raise TypeError(f"expected a number or a lambda, not {function!r}")
    parameters = _parameters(function, leading)
    for parameter in parameters:
        if parameter.name in CALL_OPTIONS:
            raise TypeError(_taken(parameter.name))
    return Setting(function, parameters)


def _bins(bins: Any) -> Setting:
    return _setting(bins, 0) if callable(bins) else Setting(_arrays.whole(bins, "bins", 1))


def _cutoff(cutoff: Any, kernel: Function, is_symmetric: bool) -> tuple[Setting, Cutoff | None]:
    if not callable(cutoff):
        length = _arrays.number(cutoff, "cutoff")
        if not 0 <= length < math.inf:
            raise ValueError(f"cutoff is {length}; it must be finite, and zero or more")
        return Setting(length), None
    if isinstance(cutoff, FunctionType) and takes_particles(cutoff, list(kernel.signature.parameters)):
        return _setting(cutoff, 2), Cutoff(parse(cutoff), is_symmetric)
    return _setting(cutoff, 0), None

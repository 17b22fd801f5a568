"""Reads the attributes of the pair, the particles, arrays and outer objects, and the items of those objects."""

from . import arrays
from .constants import Static
from .context import Context
from .errors import Refusal
from .frame import PAIR, Particle
from .inputs import Inputs
from .tables import Table
from .tree import Cast, Constant, Expr, Variable
from .types import (
    FLOAT,
    LARGEST_I32,
    USIZE,
    Array,
    Int,
    shape_of,
)
from .values import (
    array,
    constant,
    present,
    tuple_of,
)

_VECTOR_ADVICE = {
    "x": "`v[0]`",
    "y": "`v[1]`",
    "z": "`v[2]`",
    "norm": "`np.linalg.norm(v)`",
    "norm_squared": "`v @ v`",
    "cross": "`np.cross(v, w)`",
    "outer": "`np.outer(v, w)`",
    "astype": "`1.0 * v`",
}


def attribute(context: Context, inputs: Inputs, whole: Expr, name: str) -> Expr:
    if isinstance(whole, Particle):
        return inputs.field(whole.name, name)
    if whole.type == PAIR:
        return _of_pair(inputs, name)
    if isinstance(whole, Static):
        get = whole.get
        try:
            return inputs.outer((whole, name), lambda: getattr(get(), name))
        except AttributeError as error:
            raise Refusal(str(error)) from None
    whole = present(context, whole)
    if not isinstance(whole, Table) and not isinstance(whole.type, Array):
        raise Refusal(f"this is {whole.type}, of which a kernel cannot use `.{name}`")
    lengths = whole.lengths if isinstance(whole, Table) else list(map(constant, shape_of(whole.type)))
    match name:
        case "shape":
            return tuple_of(lengths)
        case "ndim":
            return constant(len(lengths))
        case "size":
            return arrays.fold(context, "*", lengths)
        case "T":
            return arrays.transpose(context, whole)
    advice = f"; write {_VECTOR_ADVICE[name]}" if name in _VECTOR_ADVICE else ""
    raise Refusal(f"vectors are NumPy arrays, and a kernel cannot use `.{name}` of one{advice}")


def _of_pair(inputs: Inputs, name: str) -> Expr:
    match name:
        case "r" | "r2" | "inv_r":
            return Variable(FLOAT, f"pair.{name}", True)
        case "d":
            return array([Variable(FLOAT, f"pair.d.{axis}", True) for axis in "xyz"[: inputs.dimensions]])
        case "i" | "j":
            return Cast(Int(0, LARGEST_I32), Variable(USIZE, f"pair.{name}", name == "j"))
        case "link":
            return inputs.link()
    raise Refusal(f"a pair has no `{name}`; it has `d`, `r`, `r2`, `inv_r`, `i`, `j` and `link`")


def by_key(inputs: Inputs, whole: Static | Particle, key: Expr) -> Expr:
    name = key.value if isinstance(key, Static | Constant) else None
    if isinstance(whole, Particle):
        raise Refusal(f"a particle's fields are attributes; write `.{name if isinstance(name, str) else 'mass'}`")
    if name is None:
        raise Refusal(f"this is {whole.type}, which needs a constant key; use a NumPy array as a table")
    try:
        return inputs.outer((whole, "item", name), lambda: whole.get()[name])
    except (LookupError, TypeError):
        raise Refusal(f"this is {whole.type}, which has no item {name!r}") from None

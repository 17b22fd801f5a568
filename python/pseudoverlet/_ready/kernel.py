"""What all ready-made kernels share: checked parameters, checked fields, and the call."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from .. import _arrays, _native
from .._arrays import Array, Precision
from .._links import Links
from .._particles import Fields, field
from .._results import Forces
from .._search import Search


class Reader:
    """Checks the fields of one run."""

    def __init__(self, search: Search, fields: Fields, precision: Precision) -> None:
        self.fields = fields
        self.precision = precision
        self.is_single = _arrays.is_single(precision)
        self.position = _arrays.points(field(fields, "position"), "position", len(search.periodic))
        self.count, self.dimensions = self.position.shape
        self.search = search._for(None, self.dimensions)

    def reals(self, name: str, sign: Literal["any", "zero or more", "positive"] = "any") -> Array:
        return _arrays.finite(field(self.fields, name), name, (self.count,), sign, self.is_single)

    def vectors(self, name: str) -> Array:
        return _arrays.finite(field(self.fields, name), name, self.position.shape, is_single=self.is_single)

    def integers(self, name: str, most: int) -> Array:
        return _arrays.integers(field(self.fields, name), name, (self.count,), most)

    def labels(self, name: str, most: int = 2**32 - 1) -> Array:
        """Integers that only tell particles apart. The default is the index."""
        return self.integers(name, most) if name in self.fields else np.arange(self.count, dtype=np.int64)

    def shaped(self, flat: Array) -> Array:
        """A vector for each particle, from three numbers each."""
        return np.ascontiguousarray(flat.reshape(-1, 3)[:, : self.dimensions])

    def check(self, name: str, result: Array) -> Array:
        """Refuses a result that is not finite."""
        if np.isfinite(result).all():
            return result
        particle = np.argwhere(~np.isfinite(result))[0, 0]
        raise ValueError(
            f"the {name} of particle {particle} is not finite in {self.precision}; does another lie on it, "
            "or are the units far too large or small?"
        )


@dataclasses.dataclass(frozen=True, eq=False)
class ReadyMade:
    """A dataclass of parameters, which are checked when it is made."""

    def __post_init__(self) -> None:
        for parameter in dataclasses.fields(self):
            if parameter.type is float:
                self._replace(parameter.name, _arrays.number(getattr(self, parameter.name), parameter.name))
        self._check()
        self._replace("_kernels", {False: self._make(False)})

    def _replace(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _check(self) -> None:
        """Converts the parameters that are not plain numbers."""

    def _make(self, is_single: bool) -> _native.Kernel:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_kernels": {}}

    def _call(
        self,
        reader: Reader,
        columns: Sequence[Array],
        links: Links | None = None,
        numbers: Sequence[float] = (),
        memory: _native.Memory | None = None,
    ) -> list[Array]:
        kernels: dict[bool, _native.Kernel] = vars(self)["_kernels"]
        if reader.is_single not in kernels:
            kernels[reader.is_single] = self._make(reader.is_single)
        compiled = None if links is None else links._compiled
        return reader.search._call(
            kernels[reader.is_single].run, [reader.position, *columns], compiled, numbers, memory
        )

    def _refuse(self, unknown: dict[str, object]) -> None:
        if unknown:
            raise TypeError(f"{type(self).__name__} takes no {', '.join(unknown)} when it runs")


class Potential(ReadyMade):
    """A ready-made kernel that returns `Forces`."""

    def _columns(self, reader: Reader) -> list[Array]:
        return []

    def _run(self, search: Search, fields: Fields, *, precision: Precision = "f64", **unknown: object) -> Forces:
        self._refuse({name: value for name, value in unknown.items() if name != "links" or value is not None})
        return self._forces(Reader(search, fields, precision), None)

    def _forces(self, reader: Reader, links: Links | None) -> Forces:
        forces, energies, energy, virial = self._call(reader, self._columns(reader), links)
        forces = reader.check("force", reader.shaped(forces))
        if not (np.isfinite(energy[0]) and np.isfinite(virial).all()):
            reader.check("energy", energies)
            raise ValueError(f"the energy or the virial is out of the range of {reader.precision}; use other units")
        return Forces(forces, energies, float(energy[0]), reader.shaped(virial)[: reader.dimensions])

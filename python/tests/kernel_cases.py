"""Ways to give one built kernel many cases."""

import importlib.util
import itertools
import textwrap
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np
import pseudoverlet as pv

SEPARATION = np.array([0.3, -0.4, 0.5])


def module_of(text: str, path: Path) -> ModuleType:
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    specification = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


def every_choice(**values: list[Any]) -> dict[str, np.ndarray]:
    columns = zip(*itertools.product(*values.values()), strict=True)
    return {name: np.array(column) for name, column in zip(values, columns, strict=True)}


def run_cases(kernel: pv.Kernel, cases: dict[str, np.ndarray], isa: str | None = None, **keywords: Any) -> Any:
    """Each case is one pair, of which both particles have its fields."""
    count = len(next(iter(cases.values())))
    places = 4.0 * np.arange(count)[:, None] * [1, 0, 0]
    targets, sources = ({"position": position, **cases} for position in (places + SEPARATION, places))
    return pv.Search(isa=isa).run(kernel, targets, other=sources, **keywords)


def assert_as_in_python(kernel: pv.Kernel, cases: dict[str, np.ndarray], **parameters: Any) -> None:
    """The kernel returns a tuple of lists. Its integers must be exact, and its floats close."""
    rows = zip(*(column.tolist() if column.ndim == 1 else column for column in cases.values()), strict=True)
    particles = [SimpleNamespace(**dict(zip(cases, row, strict=True))) for row in rows]
    expected = [kernel(pv.Pair(SEPARATION, i=at, j=at), each, each, **parameters) for at, each in enumerate(particles)]
    for isa in pv.ISAS:
        for part, found in enumerate(run_cases(kernel, cases, isa, **parameters)):
            for particle, row, wanted in zip(particles, found, expected, strict=True):
                note = f"part {part} for {particle} on {isa}"
                if found.dtype.kind == "i":
                    assert row.tolist() == list(wanted[part]), note
                else:
                    np.testing.assert_allclose(row, np.array(wanted[part], float), 1e-11, 1e-11, err_msg=note)


def gas(random: np.random.Generator, count: int = 60, dimensions: int = 3) -> dict[str, np.ndarray]:
    """For a box of 3."""
    return {
        "position": random.uniform(0, 3, (count, dimensions)),
        "q": random.normal(size=count),
        "h": random.uniform(0.5, 1.0, count),
        "v": random.normal(size=(count, dimensions)),
        "kind": random.integers(0, 3, count),
        "n": random.integers(-9, 10, count),
        "flag": random.random(count) < 0.5,
    }

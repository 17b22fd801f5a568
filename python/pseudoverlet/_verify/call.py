"""Compares every instruction set with the function."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._box import Periodic
from .._kernel import Kernel
from .._particles import Particles, fields_of
from .._search import Search
from .oracle import Oracle
from .report import Report


def verify(
    kernel: Kernel, particles: Particles, /, *, box: ArrayLike | None = None, periodic: Periodic = None, **keywords: Any
) -> Report:
    """Runs a kernel on every instruction set, and compares it with its Python function on every pair, in f64.

    A potential's derivatives are compared with finite differences. It takes quadratic time and calls the function
    for each pair, so give it a few hundred particles. An exception of the function is not caught.

    Args:
        box: As for `Search`, and so is `periodic`.
        keywords: As for `Search.run`, without `active`.
    """
    if not isinstance(kernel, Kernel):
        raise TypeError(f"verify takes a function with @pair_kernel or @pair_potential, not {kernel!r}")
    if "active" in keywords:
        raise TypeError("verify checks every particle; leave out active")
    search = Search(box, periodic=periodic)
    call = kernel._call(fields_of(particles), keywords, len(search.periodic) or 3)
    search = search._for(particles, call.options.dimensions)
    built = kernel._built_for(call)
    results = {}
    for isa in _native.ISAS:
        search.isa = isa
        results[isa] = kernel._arrays(search, call, built)
    with np.errstate(all="ignore"):
        oracle = Oracle(kernel, call, built.translation, search._edges)
        if any(any(oracle.faults(arrays)) for arrays in results.values()):
            oracle.widen()
        failures = [f"on {isa}, {fault}" for isa, arrays in results.items() for fault in oracle.faults(arrays)]
        if failures and oracle.weight < 1:
            failures[-1] += "\nEither particle may be `i`, so swapping them must swap what they get."
        failures += oracle.vacuous()
    return Report(sum(found.r < found.cutoff for found in oracle.pairs), tuple(results), tuple(failures))

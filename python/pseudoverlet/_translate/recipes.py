"""NumPy's functions of a table, written as helpers."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .parse import Function, parse


def searchsorted(a: Any, v: Any, side: str = "left") -> int:
    if side not in ("left", "right"):
        raise ValueError('the side of `np.searchsorted` is "left" or "right"')
    low = 0
    high = len(a)
    while low < high:
        middle = (low + high) // 2
        entry = a[middle]
        # NaN sorts last.
        is_before = entry < v or math.isnan(v) and not math.isnan(entry)
        is_after = entry > v or math.isnan(entry) and not math.isnan(v)
        if is_before or side == "right" and not is_after:
            low = middle + 1
        else:
            high = middle
    return low


def interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    if len(xp) != len(fp):
        raise ValueError("the two tables of `np.interp` differ in length")
    if math.isnan(x):
        return math.nan
    if x < xp[0]:
        return float(fp[0] if left is None else left)
    if x >= xp[-1]:
        return float(fp[-1] if right is None or x == xp[-1] else right)
    k = np.searchsorted(xp, x, "right") - 1
    return fp[k] + (fp[k + 1] - fp[k]) / (xp[k + 1] - xp[k]) * (x - xp[k])


def polyval(p: Any, x: Any) -> Any:
    value = np.zeros_like(x * 1)
    for coefficient in p:
        value = value * x + coefficient
    return value


_RECIPES = ((np.searchsorted, searchsorted), (np.interp, interp), (np.polyval, polyval))
_parsed: Callable[[object], Function] = functools.cache(parse)


def recipe_of(function: object) -> Function | None:
    return next((_parsed(recipe) for known, recipe in _RECIPES if known is function), None)

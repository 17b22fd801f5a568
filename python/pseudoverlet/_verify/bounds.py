"""What each output may be, from the terms of all pairs and what rounding could make of each."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array
from .._translate.results import EXTREMES, HISTOGRAMS, Output

_NONE_FOUND = np.iinfo(np.int64)


@dataclass(frozen=True)
class Samples:
    """Of one output. The axes are the pair, the sample and the number. The first sample is the exact one."""

    targets: Array
    is_present: Array
    values: Array
    #: For each pair, what it adds to the tolerance.
    slack: Array


@dataclass(frozen=True)
class Bounds:
    exact: Array
    low: Array
    high: Array
    may_be_nan: Array

    def allow(self, found: Array) -> Array:
        is_within: Array = (self.low <= found) & (found <= self.high)
        return is_within | np.isnan(found) & self.may_be_nan


def samples_of(columns: Array, targets: Array, output: Output, tolerance: float) -> Samples:
    """`columns` is the output's part of each row."""
    is_present = columns[..., :1] > 0
    values = columns[..., 2:]
    judged = values[..., 1:] if output.kind in HISTOGRAMS else values[..., :1] if output.kind in EXTREMES else values
    sizes = np.where(is_present & np.isfinite(judged), np.abs(judged), 0).max(axis=(1, 2), initial=0)
    # A term that is small by cancellation has the error of the usual ones.
    usual = np.median(sizes[sizes > 0]) if sizes.any() else 0
    slack = (sizes + usual + np.nan_to_num(columns[:, 0, 1], posinf=0)) * is_present.any(axis=(1, 2))
    return Samples(targets, is_present, values, slack * (0 if output.is_integer else tolerance))


def _combined(terms: Array, slack: Array, places: Array, count: int, combine: Any = np.add, start: Any = 0) -> Bounds:
    def total(of_pairs: Array) -> Array:
        totals = np.full((count, terms.shape[2]), start, dtype=terms.dtype)
        combine.at(totals, places, of_pairs)
        return totals

    low = total(np.fmin.reduce(terms, axis=1) - slack[:, None])
    high = total(np.fmax.reduce(terms, axis=1) + slack[:, None])
    may_be_nan = np.isnan(low) | np.isnan(high)
    np.logical_or.at(may_be_nan, places, np.isnan(terms).any(axis=1))
    return Bounds(total(terms[:, 0]), low, high, may_be_nan)


def sums(samples: Samples, count: int) -> Bounds:
    return _combined(np.where(samples.is_present, samples.values, 0), samples.slack, samples.targets, count)


def total(samples: Samples, weight: float) -> Bounds:
    terms = weight * np.where(samples.is_present, samples.values, 0)
    return _combined(terms, weight * samples.slack, np.zeros_like(samples.targets), 1)


def histogram(samples: Samples, weight: float, count: int) -> Bounds:
    bins = np.where(samples.is_present[..., 0], samples.values[..., 0], -1)
    terms, slack, places = [], [], []
    for sample in range(bins.shape[1]):
        own = bins[:, sample, None]
        is_new = (own[:, 0] >= 0) & (own[:, 0] < count) & (bins[:, :sample] != own).all(axis=1)
        terms.append(weight * np.where(bins == own, samples.values[..., 1], 0)[is_new, :, None])
        slack.append(weight * samples.slack[is_new])
        places.append(own[is_new, 0].astype(int))
    return _combined(np.concatenate(terms), np.concatenate(slack), np.concatenate(places), count)


def extremes(samples: Samples, output: Output, count: int) -> Bounds:
    is_least = output.kind.endswith("Min")
    limits = (_NONE_FOUND.max, _NONE_FOUND.min) if output.is_integer else (np.inf, -np.inf)
    start = np.longdouble(limits[not is_least])
    values = samples.values[..., :1]
    terms = np.where(samples.is_present & ~np.isnan(values), values, start)
    return _combined(terms, samples.slack, samples.targets, count, np.minimum if is_least else np.maximum, start)


def indices(samples: Samples, found_values: Array, found_indices: Array) -> Bounds:
    """An index must have come with the extreme that was found, and no lower one with exactly that value."""
    values, own = samples.values[..., 0], samples.values[..., 1]
    is_present = samples.is_present[..., 0]
    best = found_values[samples.targets, None]
    least, most = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    slack = samples.slack
    may_win = is_present & ((least - slack)[:, None] <= best) & (best <= (most + slack)[:, None])
    lowest, lowest_tied = (np.full(len(found_values), _NONE_FOUND.max, dtype=own.dtype) for _ in range(2))
    np.minimum.at(lowest, samples.targets, np.where(may_win, own, _NONE_FOUND.max).min(axis=1))
    is_tied = (is_present & (values == best)).all(axis=1)
    np.minimum.at(lowest_tied, samples.targets[is_tied], own[is_tied].max(axis=1))
    is_among = lowest == found_indices
    np.logical_or.at(is_among, samples.targets, (may_win & (own == found_indices[samples.targets, None])).any(axis=1))
    allowed = np.where(is_among & (found_indices <= lowest_tied), found_indices, lowest)[:, None]
    return Bounds(allowed, allowed, allowed, np.zeros(allowed.shape, bool))

"""Summaries of one variable, whole or in groups."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector


@dataclass(frozen=True)
class Descriptives:
    """The summary statistics of one variable.

    The quartiles are R's default (type 7). The skewness is the moment coefficient.
    """

    mean: float
    sd: float
    min: float
    q1: float
    median: float
    q3: float
    max: float
    skewness: float
    distinct: int


def summarize(values: Vector) -> Descriptives:
    ordered, n = np.sort(values), len(values)
    low, high = float(ordered[0]), float(ordered[-1])
    if low == high:
        return Descriptives(low, 0.0 if n > 1 else math.nan, low, low, low, low, low, 0.0, 1)
    places = (n - 1) * np.array([0.25, 0.5, 0.75])
    below = places.astype(np.intp)
    q1, median, q3 = (ordered[below] + (places - below) * (ordered[below + 1] - ordered[below])).tolist()
    distinct = 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
    # Dividing by a power of two is exact, and keeps the cubes of any finite values in range.
    unit = math.ldexp(0.5, math.frexp(max(-low, high))[1])
    ordered /= unit
    mean = float(ordered.mean())
    ordered -= mean
    squares = ordered * ordered
    total = float(squares.sum())
    skewness = math.sqrt(n) * float(squares @ ordered) / total**1.5
    return Descriptives(mean * unit, math.sqrt(total / (n - 1)) * unit, low, q1, median, q3, high, skewness, distinct)


def group_means(values: Vector, weights: Vector, groups: Indices, count: int) -> Vector:
    """The weighted mean of each group; NaN for an empty one."""
    totals = np.bincount(groups, weights, count)
    return np.asarray(np.bincount(groups, weights * values, count) / np.where(totals > 0, totals, np.nan))


def group_sds(values: Vector, groups: Indices, count: int) -> Vector:
    """The standard deviation of each group; NaN for a group of fewer than two."""
    sizes = np.bincount(groups, minlength=count)
    # Measured from one of its own members, a group of equal values has a spread of exactly zero.
    members = np.zeros(count)
    members[groups] = values
    shifted = values - members[groups]
    deviations = shifted - group_means(shifted, np.ones(len(values)), groups, count)[groups]
    return np.asarray(np.sqrt(np.bincount(groups, deviations**2, count) / np.where(sizes > 1, sizes - 1, np.nan)))

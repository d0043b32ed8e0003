"""Parting the cases into folds, and scoring predictions of those left out."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Problem
from reportgen.stats.qr import augmented_factor

# Any fixed seed would do. Changing it changes every report's folds.
SEED = 1
# A mean this near the end of its range is where a separated fit stops, and counts as having reached it.
CERTAIN = 1e-7


def shuffled(n: int, strata: Vector | None = None) -> Indices:
    """The rows in a seeded random order, within any strata."""
    order = np.random.default_rng(SEED).permutation(n)
    return order if strata is None else order[np.argsort(strata[order], kind="stable")]


def dealt(order: Indices, count: int) -> Indices:
    """Each row's fold, when the rows are dealt out in this order."""
    folds = np.empty(len(order), dtype=np.int8)
    folds[order] = np.arange(len(order)) % count
    return folds


def split(order: Indices, held: int) -> Indices:
    """Each row's fold in a split in two: fold 0 takes `held` rows, evenly spaced in this order."""
    folds = np.ones(len(order), dtype=np.int8)
    folds[order[((np.arange(held) + 0.5) * len(order) / held).astype(int)]] = 0
    return folds


@dataclass(frozen=True, eq=False)
class Folds:
    """The cases, parted into folds. `labels` gives each row's fold, from 0."""

    problem: Problem
    labels: Indices

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.labels)

    def __len__(self) -> int:
        return len(self.sizes)

    def cases_in(self, fold: int) -> Problem:
        rows, whole = np.flatnonzero(self.labels == fold), self.problem
        x = np.take(whole.x.T, rows, axis=1).T
        return Problem(x, whole.y[rows], whole.weights[rows], whole.offset[rows], whole.family)

    @cached_property
    def factors(self) -> Matrix:
        """The R of √W·[X y] within each fold."""
        parts = map(self.cases_in, range(len(self)))
        return np.array([augmented_factor(part.x, part.y - part.offset, np.sqrt(part.weights)) for part in parts])

    @cached_property
    def factors_without(self) -> Matrix:
        """The R of all the other folds, from their small factors. The last leaves no fold out."""
        before, after = [np.zeros_like(self.factors[0])], [np.zeros_like(self.factors[0])]
        for first, last in zip(self.factors, self.factors[::-1], strict=True):
            before.append(_merged(before[-1], first))
            after.append(_merged(after[-1], last))
        return np.array([*map(_merged, before[:-1], after[-2::-1]), before[-1]])


def _merged(first: Matrix, second: Matrix) -> Matrix:
    both = np.concatenate([first, second])
    return augmented_factor(both[:, :-1], both[:, -1])


def prediction_errors(cases: Problem, coefficients: Matrix) -> Matrix:
    """For each row of coefficients, the weighted sum of squared errors of the means, and the deviance.

    The deviance is infinite if a mean is out of range, or rules out what happened: its size is then arbitrary.
    """
    family, y = cases.family, cases.y
    low, high = family.distribution.mean_range
    with np.errstate(all="ignore"):
        mu = family.link.inverse(coefficients @ cases.x.T + cases.offset)
        squares = (y - mu) ** 2 @ cases.weights
        edge = CERTAIN if family.distribution.is_discrete else 0
        impossible = ((mu <= low + edge) & (y > low)) | ((mu >= high - edge) & (y < high))
        deviance = family.distribution.unit_deviance(y, mu) @ cases.weights
    return np.array([squares, np.where(impossible.any(axis=1) | np.isnan(deviance), math.inf, deviance)])

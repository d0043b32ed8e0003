"""The log-likelihood of a cumulative link model, with its derivatives. It is concave (Pratt 1981)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.newton import Expansion
from reportgen.stats.ordinal.density import LatentError, with_ends


class OwnGrade(NamedTuple):
    """For each case: the bounds of its grade, that grade's chance, and the density at each bound over that chance."""

    lower: Vector
    upper: Vector
    chance: Vector
    at_lower: Vector
    at_upper: Vector


@dataclass(frozen=True, eq=False)
class GradeLikelihood:
    """A position holds the coefficients of `x`, and then the thresholds.

    The threshold at the split `pivot` is held at zero and is left out, since the intercept does its work.
    """

    error: LatentError
    x: Matrix
    offset: Vector
    weights: Vector
    codes: Indices
    splits: int
    pivot: int

    def cuts(self, position: Vector) -> Vector:
        return np.insert(position[self.x.shape[1] :], self.pivot, 0.0)

    def eta(self, position: Vector) -> Vector:
        return np.asarray(self.x @ position[: self.x.shape[1]] + self.offset)

    def own_grade(self, position: Vector) -> OwnGrade:
        ends, eta = with_ends(self.cuts(position)), self.eta(position)
        lower, upper = ends[self.codes] - eta, ends[self.codes + 1] - eta
        chance = self.error.between(lower, upper)
        return OwnGrade(lower, upper, chance, self.error.density(lower) / chance, self.error.density(upper) / chance)

    def expand(self, position: Vector, information: Matrix | None = None) -> Expansion:
        """The value, score and observed information. An `information` that is given stands in, and saves the work."""
        if (np.diff(self.cuts(position)) <= 0).any():
            return Expansion(-math.inf, position, np.eye(len(position)))
        own, weights = self.own_grade(position), self.weights
        by_cut = self._by_split(-weights * own.at_lower, weights * own.at_upper)
        score = np.append((weights * (own.at_lower - own.at_upper)) @ self.x, np.delete(by_cut, self.pivot))
        value = float(weights @ np.log(own.chance))
        return Expansion(value, score, self._information(own) if information is None else information)

    def bound_scores(self, position: Vector) -> Matrix:
        """Each case's score for its bound at each split."""
        own, rows = self.own_grade(position), np.arange(len(self.codes))
        scores = np.zeros((len(rows), self.splits + 2))
        scores[rows, self.codes], scores[rows, self.codes + 1] = -own.at_lower, own.at_upper
        return np.asarray(scores[:, 1:-1] * self.weights[:, None])

    def case_scores(self, position: Vector) -> Matrix:
        """Each case's part of the score."""
        scores = self.bound_scores(position)
        return np.column_stack([self.x * -scores.sum(axis=1, keepdims=True), np.delete(scores, self.pivot, axis=1)])

    def _by_split(self, at_lower: Vector, at_upper: Vector) -> Vector:
        """Sums for each split, over the cases of the grades on either side of it."""
        lower, upper = (np.bincount(self.codes, values, self.splits + 1) for values in (at_lower, at_upper))
        return np.asarray(lower[1:] + upper[:-1])

    def _information(self, own: OwnGrade) -> Matrix:
        x, weights, rows = self.x, self.weights, np.arange(len(self.codes))
        lower = weights * own.at_lower * (own.at_lower + self.error.log_slope(own.lower))
        upper = weights * own.at_upper * (own.at_upper - self.error.log_slope(own.upper))
        both = -weights * own.at_lower * own.at_upper
        with_eta = np.zeros((len(rows), self.splits + 2))
        with_eta[rows, self.codes], with_eta[rows, self.codes + 1] = -lower - both, -upper - both
        across = x.T @ with_eta[:, 1:-1]
        neighbours = np.bincount(self.codes, both, self.splits + 1)[1:-1]
        of_cuts = np.diag(self._by_split(lower, upper)) + np.diag(neighbours, 1) + np.diag(neighbours, -1)
        scaled = x * np.sqrt(np.maximum(lower + upper + 2 * both, 0))[:, None]
        whole = np.block([[scaled.T @ scaled, across], [across.T, of_cuts]])
        free = np.delete(np.arange(len(whole)), x.shape[1] + self.pivot)
        return np.asarray(whole[np.ix_(free, free)])

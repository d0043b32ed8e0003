"""The distribution of an ordered grade: an unseen score, η plus an error, is cut at thresholds.

A *split* lies between two neighbouring grades. A case's *bound* there is the threshold less its η, and the chance of a
grade below the split is F(bound).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reportgen.arrays import Indices, Matrix, Vector

# Stands for an infinite bound, whose density times its slope would be NaN.
FAR = 1e8
# Keeps logs and ratios finite where a probability underflows.
LEAST_CHANCE = 1e-300


@dataclass(frozen=True)
class LatentError:
    """A symmetric distribution of the error. `log_slope` is the derivative of its log density."""

    cdf: Callable[[Matrix], Matrix]
    quantile: Callable[[Matrix], Matrix]
    density: Callable[[Matrix], Matrix]
    log_slope: Callable[[Matrix], Matrix]
    variance: float

    def between(self, lower: Matrix, upper: Matrix) -> Matrix:
        """The chance of an error between the bounds, from the tail in which it loses no figures."""
        side = np.where(lower + upper > 0, -1.0, 1.0)
        return np.asarray(np.maximum(side * (self.cdf(side * upper) - self.cdf(side * lower)), LEAST_CHANCE))


def _logistic_density(bounds: Matrix) -> Matrix:
    tail = np.exp(-np.abs(bounds))
    return np.asarray(tail / (1 + tail) ** 2)


LATENT_ERRORS = {
    "logit": LatentError(special.expit, special.logit, _logistic_density, lambda t: -np.tanh(t / 2), np.pi**2 / 3),
    "probit": LatentError(
        special.ndtr, special.ndtri, lambda t: np.exp(-t * t / 2) / np.sqrt(2 * np.pi), np.negative, 1
    ),
}


def with_ends(cuts: Vector) -> Vector:
    """The thresholds, with one far below the lowest grade and one far above the highest."""
    return np.concatenate([[-FAR], cuts, [FAR]])


@dataclass(frozen=True, eq=False)
class GradeChances:
    """The chance of each grade, with a row for each value of `eta`."""

    error: LatentError
    cuts: Vector
    eta: Vector

    @property
    def bounds(self) -> Matrix:
        return np.asarray(with_ends(self.cuts) - self.eta[:, None])

    @cached_property
    def probabilities(self) -> Matrix:
        bounds = self.bounds
        return self.error.between(bounds[:, :-1], bounds[:, 1:])

    @cached_property
    def densities(self) -> Matrix:
        """The density at each bound, with a zero at either end."""
        return self.error.density(self.bounds)

    def of(self, codes: Indices) -> Vector:
        """Each row's chance of one grade, counted from 0."""
        ends = with_ends(self.cuts)
        return self.error.between(ends[codes] - self.eta, ends[codes + 1] - self.eta)

    @property
    def eta_information(self) -> Vector:
        """A case's expected information on η."""
        return np.asarray(np.sum(np.diff(self.densities) ** 2 / self.probabilities, axis=1))

    @property
    def bound_information(self) -> tuple[Matrix, Matrix]:
        """A case's expected information on its bounds: for each split, and between each and the next."""
        density, chance = self.densities[:, 1:-1], self.probabilities
        below, above = density / chance[:, :-1], density / chance[:, 1:]
        return density * (below + above), -above[:, :-1] * density[:, 1:]

    def draw(self, rng: np.random.Generator) -> Indices:
        return np.searchsorted(self.cuts, self.eta + self.error.quantile(rng.random(len(self.eta))))

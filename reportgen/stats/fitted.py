"""A fitted model as arrays. A linear model is the Gaussian case: its working weights are its prior weights."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from reportgen.arrays import Indices, Mask, Matrix, Vector
from reportgen.stats.families import Family
from reportgen.stats.qr import Triangle, orthonormal_basis

# Residuals this small beside the response are what rounding leaves behind.
EXACT_TOLERANCE = 1e-13
LEVERAGE_ONE_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a fit needs. `weights` are the prior weights, times the trials of a binomial."""

    x: Matrix
    y: Vector
    weights: Vector
    offset: Vector
    family: Family

    def rows(self, rows: Indices | Mask) -> Self:
        return replace(self, x=self.x[rows], y=self.y[rows], weights=self.weights[rows], offset=self.offset[rows])

    def columns(self, columns: Indices | Mask) -> Self:
        return replace(self, x=self.x[:, columns])

    def deviance(self, mu: Vector) -> float:
        return max(float(self.weights @ self.family.distribution.unit_deviance(self.y, mu)), 0.0)


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, with the quantities that follow from it.

    `estimates`, `covariance`, `q` and `triangle` cover only the `kept` columns: the others are aliased.
    """

    problem: Problem
    triangle: Triangle
    estimates: Vector
    eta: Vector
    mu: Vector
    root_weights: Vector
    deviance: float
    converged: bool = True
    iterations: int = 1
    known_q: Matrix | None = None

    @property
    def family(self) -> Family:
        return self.problem.family

    @property
    def kept(self) -> Indices:
        return self.triangle.kept

    @property
    def n(self) -> int:
        return len(self.mu)

    @property
    def rank(self) -> int:
        return self.triangle.rank

    @property
    def df_residual(self) -> int:
        return self.n - self.rank

    @property
    def df_tests(self) -> float:
        """The denominator degrees of freedom of t and F: infinite when the dispersion is known."""
        return self.df_residual if self.family.estimates_dispersion else math.inf

    def spread(self, values: Vector, fill: float = math.nan) -> Vector:
        """Spreads one value for each kept column out to one for each design column."""
        full = np.full(self.problem.x.shape[1], fill, dtype=float)
        full[self.kept] = values
        return full

    @cached_property
    def pearson_residuals(self) -> Vector:
        variance = self.family.distribution.variance(self.mu)
        return (self.problem.y - self.mu) * np.sqrt(self.problem.weights / variance)

    @cached_property
    def deviance_residuals(self) -> Vector:
        if self.family.is_linear:
            return self.pearson_residuals
        unit = np.maximum(self.family.distribution.unit_deviance(self.problem.y, self.mu), 0)
        return np.asarray(np.sign(self.problem.y - self.mu) * np.sqrt(self.problem.weights * unit))

    @cached_property
    def working_residuals(self) -> Vector:
        return (self.problem.y - self.mu) / self.family.link.slope(self.eta, self.mu)

    @cached_property
    def pearson_dispersion(self) -> float:
        squares = float(self.pearson_residuals @ self.pearson_residuals)
        return squares / self.df_residual if self.df_residual > 0 else math.nan

    @property
    def pearson_chi_squared(self) -> float:
        """The sum of the squared Pearson residuals.

        A linear model's residual sum of squares. NaN, like the dispersion, with no residual degree of freedom.
        """
        return self.pearson_dispersion * self.df_residual

    @property
    def dispersion(self) -> float:
        return self.pearson_dispersion if self.family.estimates_dispersion else 1.0

    @property
    def sigma(self) -> float:
        return math.sqrt(self.dispersion)

    @cached_property
    def is_exact(self) -> bool:
        """Whether the residuals are only rounding noise, so that no test or diagnostic built on them means anything."""
        if not self.family.estimates_dispersion:
            return False
        # Rounding grows with the sizes of the pieces that are summed, which may cancel.
        pieces = np.linalg.norm(self.triangle.r, axis=0) @ np.abs(self.estimates)
        size = pieces + np.linalg.norm(self.root_weights * self.problem.offset)
        if not self.family.is_linear:
            size = 1e3 * (size + np.linalg.norm(self.root_weights))
        return bool(np.linalg.norm(self.pearson_residuals) <= EXACT_TOLERANCE * size)

    @cached_property
    def covariance(self) -> Matrix:
        return self.dispersion * self.triangle.r_inverse @ self.triangle.r_inverse.T

    @cached_property
    def q(self) -> Matrix:
        """An orthonormal basis of the weighted design: √W·X = Q·R."""
        if self.known_q is not None:
            return self.known_q
        return orthonormal_basis(self.problem.x, self.triangle, self.root_weights)

    @cached_property
    def leverage(self) -> Vector:
        leverage = np.einsum("ij,ij->i", self.q, self.q)
        return np.where(leverage > 1 - LEVERAGE_ONE_TOLERANCE, 1.0, leverage)

    def residualize(self, values: Vector | Matrix) -> Vector | Matrix:
        """What the weighted design leaves unexplained of columns that are already weighted."""
        return values - self.q @ (self.q.T @ values)

    @cached_property
    def log_likelihood(self) -> float:
        """The maximized log-likelihood; NaN for a quasi family."""
        if not self.family.has_likelihood:
            return math.nan
        return self.family.distribution.log_likelihood(self.problem.y, self.mu, self.problem.weights, self.deviance)

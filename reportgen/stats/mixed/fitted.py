"""A fitted mixed model as arrays."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.covariance import Covariance
from reportgen.stats.fitted import LEVERAGE_ONE_TOLERANCE, Fit
from reportgen.stats.mixed.design import RandomDesign
from reportgen.stats.mixed.equations import Equations
from reportgen.stats.mixed.layout import Layout
from reportgen.stats.qr import augmented_factor

# lme4's isSingular: a direction whose standard deviation is under this share of the residual one.
SINGULAR = 1e-4


def marginal_factor(equations: Equations, u: Matrix, left: Matrix) -> Matrix:
    """The R with R'R = C'V⁻¹C, from what `absorb` gives for the columns C. V is the rows' covariance over σ²."""
    rows = augmented_factor(left[:, :-1], left[:, -1], np.sqrt(equations.weights))
    stacked = np.vstack([rows, u])
    return augmented_factor(stacked[:, :-1], stacked[:, -1])


@dataclass(frozen=True, eq=False, kw_only=True)
class MixedFit(Fit, ABC):
    """Means and residuals include each group's predicted effects, as in lme4. The triangle is that of X'V⁻¹X.

    `criterion` is −2 × the log-likelihood that was maximized.
    """

    equations: Equations
    u: Vector
    criterion: float

    @property
    def random(self) -> RandomDesign:
        return self.equations.loadings.design

    @property
    def theta(self) -> Vector:
        return self.equations.loadings.theta

    @property
    def is_binary(self) -> bool:
        return self.family.name == "binomial" and bool((self.problem.weights == 1).all())

    @property
    @abstractmethod
    def refit_work(self) -> float:
        """The work of a fit that starts from this one, in about nanoseconds."""

    def _evaluation_work(self, layout: Layout) -> float:
        """Measured: that of solving the equations once."""
        (width, n), linked = layout.effects.shape, sum((b.effects.stop - b.effects.start) ** 3 for b in layout.bins)
        by_row = 25 * width**2 + 15 * width * self.rank + self.rank**2
        return float(3e5 + 1e5 * len(layout.bins) + n * by_row + linked / 10)

    @property
    @abstractmethod
    def full_log_likelihood(self) -> float:
        """The maximum of the full likelihood, by which models with different fixed effects can be compared."""

    @property
    @abstractmethod
    def tested_covariance(self) -> Covariance:
        """The covariance of the coefficients, allowing for θ having been estimated."""

    @cached_property
    def log_likelihood(self) -> float:
        return -self.criterion / 2

    @cached_property
    def fixed_eta(self) -> Vector:
        """The linear predictor of a typical group, whose effects are zero."""
        return self.eta - self.equations.loadings.times(self.u)

    @cached_property
    def factors(self) -> list[Matrix]:
        """For each block, the matrix that takes a group's u to its effects, in the units of the data."""
        return [each.basis @ own for each, own in zip(self.random.blocks, self.random.factors(self.theta), strict=True)]

    @cached_property
    def effect_covariances(self) -> list[Matrix]:
        return [self.dispersion * factor @ factor.T for factor in self.factors]

    @cached_property
    def singular_blocks(self) -> list[int]:
        smallest = (np.linalg.svd(factor, compute_uv=False)[-1] for factor in self.random.factors(self.theta))
        return [index for index, size in enumerate(smallest) if size < SINGULAR]

    @cached_property
    def absorbed_design(self) -> tuple[Matrix, Matrix]:
        """The u that best fits each kept column, and what it leaves of the column."""
        return self.equations.absorb(self.problem.x[:, self.kept])

    @cached_property
    def q(self) -> Matrix:
        """√W·V⁻¹X·R⁻¹, in W's units. Its columns are shorter than 1 by the part that the random effects take."""
        return (self.absorbed_design[1] * self.root_weights[:, None]) @ self.triangle.r_inverse

    @cached_property
    def hat_values(self) -> Vector:
        """lme4's hatvalues. A residual's variance is σ²(1 − h), as in a linear model."""
        values = self.equations.weights * self.equations.row_variances + np.einsum("ij,ij->i", self.q, self.q)
        return np.where(values > 1 - LEVERAGE_ONE_TOLERANCE, 1.0, values)

    @cached_property
    def leverage(self) -> Vector:
        """The part of each hat value that acts through the fixed effects. 1 if a case has a coefficient to itself."""
        return np.where(self.hat_values < 1, np.einsum("ij,ij->i", self.q, self.q), 1.0)

    @property
    def penalized_deviance(self) -> float:
        return self.deviance + float(self.u @ self.u)

    def absorbed_hat(self, rows: Indices) -> Matrix:
        loadings = self.equations.loadings
        columns = np.zeros((len(self.u), len(rows)))
        columns[loadings.layout.effects[:, rows], np.arange(len(rows))] = loadings.values[:, rows]
        columns *= self.root_weights[rows]
        return columns.T @ self.equations.solve(columns)

    def null_residuals(self, rng: np.random.Generator, count: int) -> Matrix:
        """Columns of residuals over σ, as they would be with normal errors and effects of the fitted variances."""
        effects = np.array([self.equations.loadings.times(u) for u in rng.standard_normal((count, len(self.u)))])
        return self.residualize((rng.standard_normal((count, self.n)) + effects * self.root_weights).T)

    def marginal_share(self, weighted: Vector) -> float:
        """A weighted column's part outside the design, as a share of the variation between and within groups."""
        inside = self.problem.x[:, self.kept] @ (self.triangle.r_inverse @ (self.q.T @ weighted))
        between = self.dispersion * float(np.square(self.equations.loadings.values * self.root_weights).sum())
        return float(np.sum((weighted - inside * self.root_weights) ** 2)) / (self.pearson_chi_squared + between)

    def added_scores(self, weighted: Matrix) -> Vector:
        """Laplace's estimates leave the residuals a little related to the design, and that part is taken out."""
        return (self.pearson_residuals - self.q @ (self.pearson_residuals @ self.q)) @ weighted

    def gram(self, weighted: Matrix) -> Matrix:
        u, left = self.equations.absorb(weighted / self.root_weights[:, None])
        left *= self.root_weights[:, None]
        return left.T @ left + u.T @ u

    def residualize(self, values: Vector | Matrix) -> Vector | Matrix:
        columns = values.reshape(self.n, -1)
        left = self.equations.absorb(columns / self.root_weights[:, None])[1] * self.root_weights[:, None]
        return (left - self.q @ (self.q.T @ columns)).reshape(values.shape)

    @cached_property
    def pearson_dispersion(self) -> float:
        squares = float(self.pearson_residuals @ self.pearson_residuals + self.u @ self.u)
        return squares / self.df_residual if self.df_residual > 0 else math.nan

    def drawn_means(self, rng: np.random.Generator) -> Vector:
        """Each row's mean, with new effects drawn for every group."""
        u = rng.normal(0, self.sigma, len(self.u))
        return self.family.link.inverse(self.fixed_eta + self.equations.loadings.times(u))

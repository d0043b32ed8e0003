"""A fitted model as arrays. A linear model is the Gaussian case: its working weights are its prior weights."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from reportgen.arrays import Indices, Mask, Matrix, Vector
from reportgen.stats.families import POISSON, Family, Support, binomial_log_probability
from reportgen.stats.mixed.design import RandomDesign
from reportgen.stats.qr import Triangle, orthonormal_basis

# Residuals this small beside the response are what rounding leaves behind.
EXACT_TOLERANCE = 1e-13
LEVERAGE_ONE_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a fit needs. `weights` are the prior weights, times the trials of a binomial.

    `sampling` holds the prior weights if they are a survey's, which say nothing of a case's variance.
    """

    x: Matrix
    y: Vector
    weights: Vector
    offset: Vector
    family: Family
    sampling: Vector | None = None
    trials: Vector | None = None  # Of cbind(successes, failures), where it has prior weights too.
    random: RandomDesign | None = None

    def with_columns(self, columns: Vector | Matrix) -> "Problem":
        """The same problem, with these columns after those of its design."""
        return replace(self, x=np.column_stack([self.x, columns]))

    def rows(self, rows: Indices | Mask) -> Self:
        sampling, trials = (None if each is None else each[rows] for each in (self.sampling, self.trials))
        taken = replace(self, x=self.x[rows], y=self.y[rows], weights=self.weights[rows], offset=self.offset[rows])
        return replace(taken, sampling=sampling, trials=trials, random=self.random and self.random.rows(rows))

    def columns(self, columns: Indices | Mask) -> Self:
        return replace(self, x=self.x[:, columns])

    def deviance(self, mu: Vector) -> float:
        return max(float(self.weights @ self.family.distribution.unit_deviance(self.y, mu)), 0.0)

    def log_likelihood(self, mu: Vector, deviance: float) -> float:
        """The log-likelihood of these means. As in R, a weight repeats a row of trials, and does not enlarge it."""
        if self.trials is None:
            return self.family.distribution.log_likelihood(self.y, mu, self.weights, deviance)
        return float((self.weights / self.trials) @ binomial_log_probability(self.y, mu, self.trials))

    @property
    def saturated_log_likelihood(self) -> float:
        if self.trials is None:
            return self.family.distribution.saturated_log_likelihood(self.y, self.weights)
        return self.log_likelihood(self.y, 0.0)

    def above_poisson_floor(self, log_likelihood: float) -> float:
        """−2 log L, counted from a Poisson that fits every count exactly. No model of counts does better than that."""
        return max(2 * (POISSON.saturated_log_likelihood(self.y, self.weights) - log_likelihood), 0.0)


# Gives a fit's means for new cases, which have its columns, and their common deviance.
CasePredictor = Callable[[Problem], tuple[Vector, float]]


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
    def further_parameters(self) -> int:
        """How many parameters shape the distribution, besides the coefficients and any dispersion."""
        return int(self.family.has_theta)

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

    @property
    def variance(self) -> Vector:
        """Each response's variance, at a weight and a dispersion of 1."""
        return self.family.distribution.variance(self.mu)

    def cdf(self, y: Vector) -> Vector:
        """Each case's chance of a response no greater than this."""
        return self.family.distribution.cdf(y, self.mu, self.problem.weights, self.dispersion)

    def cdf_below(self, y: Vector) -> Vector:
        """Each case's chance of a response less than this, where the response is discrete."""
        step = 1 / np.maximum(np.round(self.problem.weights), 1) if self.family.support is Support.PROPORTION else 1.0
        return np.where(y > 0, self.cdf(np.maximum(y - step, 0)), 0)

    @cached_property
    def common_deviance(self) -> float:
        """The deviance on a scale that all fits to these cases share. A negative binomial's own scale moves with θ."""
        return self.problem.above_poisson_floor(self.log_likelihood) if self.family.has_own_spread else self.deviance

    @cached_property
    def pearson_residuals(self) -> Vector:
        return (self.problem.y - self.mu) * np.sqrt(self.problem.weights / self.variance)

    @cached_property
    def deviance_residuals(self) -> Vector:
        if self.family.is_linear:
            return self.pearson_residuals
        unit = np.maximum(self.family.distribution.unit_deviance(self.problem.y, self.mu), 0)
        return np.asarray(np.sign(self.problem.y - self.mu) * np.sqrt(self.problem.weights * unit))

    @property
    def influence_residuals(self) -> Vector:
        """The residuals by which DFFITS and DFBETAS measure a case's pull. As in R, they are the deviance's."""
        return self.deviance_residuals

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

    def free_basis(self) -> None:
        """Lets go of Q, which is as large as the design. It is worked out again if it is asked for."""
        vars(self).pop("q", None)

    @cached_property
    def leverage(self) -> Vector:
        leverage = np.einsum("ij,ij->i", self.q, self.q)
        return np.where(leverage > 1 - LEVERAGE_ONE_TOLERANCE, 1.0, leverage)

    @property
    def mean_leverage(self) -> float:
        """p/n, over the cases that have a say in the coefficients."""
        return self.rank / self.n

    @property
    def hat_values(self) -> Vector:
        """Each case's weight in its own fitted value. Only random effects make it more than the leverage."""
        return self.leverage

    @property
    def penalized_deviance(self) -> float:
        """The deviance, with what any random effects add to it."""
        return self.deviance

    @property
    def fixed_eta(self) -> Vector:
        """The linear predictor without any random effects."""
        return self.eta

    def absorbed_hat(self, rows: Indices) -> Matrix | None:
        """The part of the hat matrix among these rows that random effects give, beside Q·Q′."""
        return None

    def predictor(self) -> CasePredictor:
        """What is needed to predict new cases. It holds none of the fitted ones."""
        family, coefficients = self.family, self.spread(self.estimates, 0.0)

        def predict(cases: Problem) -> tuple[Vector, float]:
            mu = family.link.inverse(cases.x @ coefficients + cases.offset)
            if not family.has_own_spread:
                return mu, cases.deviance(mu)
            return mu, cases.above_poisson_floor(family.distribution.log_likelihood(cases.y, mu, cases.weights, 0.0))

        return predict

    @property
    def case_scores(self) -> Matrix:
        """Each case's pull on the coordinates Rβ, to first order. Sandwich estimates are built from these."""
        return self.q * self.pearson_residuals[:, None]

    def added_scores(self, weighted: Matrix) -> Vector:
        """The slope of the likelihood along further columns that are already weighted, times the dispersion."""
        return self.pearson_residuals @ weighted

    def gram(self, weighted: Matrix) -> Matrix:
        """The inner products of columns that are already weighted, in the metric of the fit."""
        return weighted.T @ weighted

    def residualize(self, values: Vector | Matrix) -> Vector | Matrix:
        """What the weighted design leaves unexplained of columns that are already weighted."""
        return values - self.q @ (self.q.T @ values)

    def null_residuals(self, rng: np.random.Generator, count: int) -> Matrix:
        """Columns of residuals over σ, as they would be with normal errors."""
        return self.residualize(rng.standard_normal((self.n, count)))

    @cached_property
    def log_likelihood(self) -> float:
        """The maximized log-likelihood; NaN for a quasi family."""
        if not self.family.has_likelihood:
            return math.nan
        return self.problem.log_likelihood(self.mu, self.deviance)


# Fits a problem, from the linear predictor of a nearby fit if there is one, to a tolerance.
Fitter = Callable[[Problem, Vector | None, float], Fit]

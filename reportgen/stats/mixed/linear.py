"""Linear mixed models by restricted or full maximum likelihood, with β and σ profiled out."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Problem
from reportgen.stats.mixed.design import RandomDesign
from reportgen.stats.mixed.equations import Equations, Loadings
from reportgen.stats.mixed.fitted import MixedFit, marginal_factor
from reportgen.stats.mixed.layout import Layout, arrange
from reportgen.stats.mixed.satterthwaite import SatterthwaiteCovariance
from reportgen.stats.mixed.search import GRADIENT_SOUGHT, difference_steps, inverse_curvature, minimize
from reportgen.stats.qr import Triangle, least_squares

# Enough to give a log-likelihood to four decimals, which is all that a comparison needs.
GRADIENT_FOR_COMPARING = 4e-3


@dataclass(frozen=True, eq=False)
class ProfilePoint:
    """The generalized least squares fit at one θ. Its triangle is that of the orthonormal design."""

    equations: Equations
    triangle: Triangle
    u: Vector
    residuals: Vector
    criterion: float
    gradient: Vector


class ProfiledLikelihood:
    """−2 × the log-likelihood as a function of θ alone.

    It works on an orthonormal design and the least squares residuals, so a far origin costs no accuracy.
    """

    def __init__(self, problem: Problem, design: RandomDesign, layout: Layout, is_restricted: bool) -> None:
        self.problem, self.design, self.layout, self.is_restricted = problem, design, layout, is_restricted
        response = problem.y - problem.offset
        self.plain = least_squares(problem.x, response, np.sqrt(problem.weights))
        x = problem.x[:, self.plain.kept]
        self.columns = np.asfortranarray(np.c_[x @ self.plain.r_inverse, response - x @ self.plain.coefficients])
        self.df = len(response) - is_restricted * self.plain.rank
        self.constant = is_restricted * _log_determinant(self.plain.r) - float(np.log(problem.weights).sum())

    def __call__(self, theta: Vector) -> tuple[float, Vector]:
        point = self.at(theta)
        return point.criterion, point.gradient

    def at(self, theta: Vector) -> ProfilePoint:
        loadings, weights = Loadings(self.design, self.layout, theta), self.problem.weights
        equations = Equations(loadings, weights)
        absorbed, left = equations.absorb(self.columns)
        factor = marginal_factor(equations, absorbed, left)
        triangle = Triangle(self.kept, factor[:-1, :-1], factor[:-1, -1], max(float(factor[-1, -1] ** 2), 1e-300))
        combination = np.append(-triangle.coefficients, 1)
        u, residuals = absorbed @ combination, left @ combination
        criterion = equations.log_determinant + self.df * (1 + math.log(2 * math.pi * triangle.rss / self.df))
        by_value = equations.solved_loadings - u[self.layout.effects] * (residuals * (self.df / triangle.rss))
        if self.is_restricted:
            criterion += _log_determinant(triangle.r)
            pulls = triangle.r_inverse @ triangle.r_inverse.T @ absorbed[:, :-1].T
            for pull, column in zip(pulls, left.T, strict=False):
                by_value -= pull[self.layout.effects] * column
        gradient = loadings.gradient(2 * weights * by_value)
        return ProfilePoint(equations, triangle, u, residuals, criterion + self.constant, gradient)

    @property
    def kept(self) -> Indices:
        return self.plain.kept


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearMixedFit(MixedFit):
    """A fit by restricted maximum likelihood."""

    @cached_property
    def full_log_likelihood(self) -> float:
        return maximum_log_likelihood(self.problem, self.equations.loadings.layout)

    @cached_property
    def tested_covariance(self) -> SatterthwaiteCovariance:
        likelihood = ProfiledLikelihood(self.problem, self.random, self.equations.loadings.layout, is_restricted=True)
        steps = difference_steps(self.random, self.theta)
        # To the coordinates R·β, in which the covariance is σ²·I and collinear columns lose no accuracy.
        change = self.triangle.r @ likelihood.plain.r_inverse

        def measured(theta: Vector) -> tuple[Vector, Matrix]:
            point = likelihood.at(theta)
            root = change @ point.triangle.r_inverse
            return point.gradient * steps, root @ root.T * (point.triangle.rss / likelihood.df / self.dispersion)

        pairs = [(measured(self.theta + step), measured(self.theta - step)) for step in np.diag(steps)]
        hessian, slopes = (np.array([(up[k] - down[k]) / 2 for up, down in pairs]) for k in range(2))
        return SatterthwaiteCovariance(
            self.covariance,
            self.df_residual,
            r_inverse=self.triangle.r_inverse,
            slopes=slopes,
            theta_covariance=2 * inverse_curvature(hessian),
        )


def fit_linear_mixed(problem: Problem, gradient: float = GRADIENT_SOUGHT) -> LinearMixedFit:
    assert problem.random
    likelihood = ProfiledLikelihood(problem, problem.random, arrange(problem.random), is_restricted=True)
    with np.errstate(all="ignore"):
        optimum = minimize(likelihood, problem.random, gradient=gradient)
        point, plain = likelihood.at(optimum.point), likelihood.plain
    estimates = plain.coefficients + plain.r_inverse @ point.triangle.coefficients
    r, mu = point.triangle.r @ plain.r, problem.y - point.residuals
    return LinearMixedFit(
        replace(problem, random=replace(problem.random, start=optimum.point, start_inverse=optimum.inverse)),
        Triangle(plain.kept, r, r @ estimates, point.triangle.rss),
        estimates,
        mu,
        mu,
        np.sqrt(problem.weights),
        problem.deviance(mu),
        optimum.converged,
        optimum.iterations,
        equations=point.equations,
        u=point.u,
        criterion=point.criterion,
    )


def maximum_log_likelihood(problem: Problem, layout: Layout | None = None) -> float:
    """The maximum of the full likelihood. NaN if it is not found."""
    assert problem.random
    likelihood = ProfiledLikelihood(problem, problem.random, layout or arrange(problem.random), is_restricted=False)
    with np.errstate(all="ignore"):
        optimum = minimize(likelihood, problem.random, gradient=GRADIENT_FOR_COMPARING)
    return -optimum.value / 2 if optimum.converged else math.nan


def _log_determinant(r: Matrix) -> float:
    """That of R'R."""
    return 2 * float(np.log(np.abs(np.diag(r))).sum())

"""Linear mixed models by restricted or full maximum likelihood, with β and σ profiled out."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Problem
from reportgen.stats.mixed.condensed import Condenser, LikelihoodRows
from reportgen.stats.mixed.equations import Equations, Loadings
from reportgen.stats.mixed.fitted import MixedFit, marginal_factor
from reportgen.stats.mixed.satterthwaite import SatterthwaiteCovariance
from reportgen.stats.mixed.search import GRADIENT_SOUGHT, Optimum, difference_steps, inverse_curvature, minimize
from reportgen.stats.qr import Triangle, least_squares

# Enough to give a log-likelihood to four decimals, which is all that a comparison needs.
GRADIENT_FOR_COMPARING = 4e-3
# Measured.
EVALUATIONS_PER_REFIT = 8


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

    def __init__(self, rows: LikelihoodRows, is_restricted: bool) -> None:
        problem = rows.problem
        self.problem, self.design, self.layout, self.is_restricted = problem, rows.design, rows.layout, is_restricted
        self._last: tuple[bytes, ProfilePoint] | None = None
        response = problem.y - problem.offset
        self.plain = least_squares(problem.x, response, np.sqrt(problem.weights))
        x = problem.x[:, self.plain.kept]
        self.columns = np.asfortranarray(np.c_[x @ self.plain.r_inverse, response - x @ self.plain.coefficients])
        self.df = rows.cases - is_restricted * self.plain.rank
        self.constant = is_restricted * _log_determinant(self.plain.r) - rows.log_weights

    def __call__(self, theta: Vector) -> tuple[float, Vector]:
        point = self.at(theta)
        return point.criterion, point.gradient

    def at(self, theta: Vector) -> ProfilePoint:
        if self._last is None or self._last[0] != theta.tobytes():
            self._last = theta.tobytes(), self._solved(theta)
        return self._last[1]

    def triangle_at(self, point: ProfilePoint) -> Triangle:
        """The point's triangle, for the design as it was given."""
        estimates = self.plain.coefficients + self.plain.r_inverse @ point.triangle.coefficients
        r = point.triangle.r @ self.plain.r
        return Triangle(self.kept, r, r @ estimates, point.triangle.rss)

    def _solved(self, theta: Vector) -> ProfilePoint:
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
    """A fit by restricted maximum likelihood. `rows` are the fewest that give its likelihood."""

    rows: LikelihoodRows

    @cached_property
    def full_log_likelihood(self) -> float:
        optimum = maximum_likelihood(self.rows)[0]
        return -optimum.value / 2 if optimum.converged else math.nan

    @property
    def refit_work(self) -> float:
        return EVALUATIONS_PER_REFIT * self._evaluation_work(self.rows.layout)

    @cached_property
    def common_deviance(self) -> float:
        return equivalent_squares(self.full_log_likelihood, self.n)

    @cached_property
    def tested_covariance(self) -> SatterthwaiteCovariance:
        likelihood = ProfiledLikelihood(self.rows, is_restricted=True)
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
    rows = Condenser(problem).rows()
    likelihood = ProfiledLikelihood(rows, is_restricted=True)
    with np.errstate(all="ignore"):
        optimum = minimize(likelihood, problem.random, gradient=gradient)
        if rows.design is not problem.random:
            likelihood = ProfiledLikelihood(LikelihoodRows.whole(problem), is_restricted=True)
        point = likelihood.at(optimum.point)
    triangle, mu = likelihood.triangle_at(point), problem.y - point.residuals
    return LinearMixedFit(
        replace(problem, random=replace(problem.random, start=optimum.point, start_inverse=optimum.inverse)),
        triangle,
        likelihood.plain.coefficients + likelihood.plain.r_inverse @ point.triangle.coefficients,
        mu,
        mu,
        np.sqrt(problem.weights),
        problem.deviance(mu),
        optimum.converged,
        optimum.iterations,
        equations=point.equations,
        u=point.u,
        criterion=point.criterion,
        rows=rows.with_design(replace(rows.design, start=optimum.point, start_inverse=optimum.inverse)),
    )


def maximum_likelihood(
    rows: LikelihoodRows, gradient: float = GRADIENT_FOR_COMPARING
) -> tuple[Optimum, ProfilePoint, Triangle]:
    """The maximum of the full likelihood, with the fit there and its coefficients' triangle."""
    likelihood = ProfiledLikelihood(rows, is_restricted=False)
    with np.errstate(all="ignore"):
        optimum = minimize(likelihood, rows.design, gradient=gradient)
        point = likelihood.at(optimum.point)
    return optimum, point, likelihood.triangle_at(point)


def equivalent_squares(log_likelihood: float, n: int) -> float:
    """The residual sum of squares with which n independent cases would have this likelihood."""
    return n * math.exp(-2 * log_likelihood / n - 1) / (2 * math.pi)


def _log_determinant(r: Matrix) -> float:
    """That of R'R."""
    return 2 * float(np.log(np.abs(np.diag(r))).sum())

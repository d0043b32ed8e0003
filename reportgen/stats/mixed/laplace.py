"""Binomial and Poisson mixed models, with the random effects integrated out by Laplace's approximation."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.covariance import Covariance
from reportgen.stats.fitted import Problem
from reportgen.stats.irls import MOST_HALVINGS, NoValidFit, fit_problem, means_and_deviance
from reportgen.stats.mixed.design import RandomDesign
from reportgen.stats.mixed.equations import Equations, Loadings
from reportgen.stats.mixed.fitted import MixedFit, marginal_factor
from reportgen.stats.mixed.layout import Layout, arrange
from reportgen.stats.mixed.search import (
    GRADIENT_SOUGHT,
    STEP,
    difference_steps,
    inverse_curvature,
    minimize,
    starting_theta,
)
from reportgen.stats.qr import Triangle

MOST_MODE_STEPS = 60
# The squared length of a last Newton step. log|M| is not stationary at the mode, so the mode must be very exact.
MODE_TOLERANCE = 1e-18
# Under these links the observed and expected information agree, and a weight's derivative is W·V′(μ).
CANONICAL = {("binomial", "logit"), ("poisson", "log")}
# For the derivatives of the weights under any other link.
ETA_STEP = 1e-5
# Measured: about fifteen evaluations, each with a few steps to the mode.
SOLUTIONS_PER_REFIT = 50


@dataclass(frozen=True, eq=False)
class RowTerms:
    """Each row's score and expected information, by its linear predictor."""

    scores: Vector
    weights: Vector

    @classmethod
    def at(cls, problem: Problem, eta: Vector, mu: Vector | None = None) -> "RowTerms":
        mu = problem.family.link.inverse(eta) if mu is None else mu
        slope = problem.family.link.slope(eta, mu)
        scaled = problem.weights * slope / problem.family.distribution.variance(mu)
        return cls(scaled * (problem.y - mu), scaled * slope)


@dataclass(frozen=True, eq=False)
class Mode:
    """The likeliest random effects at one θ and β. The equations have the observed information as their weights."""

    u: Vector
    eta: Vector
    mu: Vector
    deviance: float
    terms: RowTerms
    equations: Equations


class LaplaceLikelihood:
    """−2 × the log-likelihood, less a constant, as a function of θ and then γ, where β = `centre` + `axes`·γ."""

    def __init__(self, problem: Problem, design: RandomDesign, layout: Layout, centre: Vector, axes: Matrix) -> None:
        self.problem, self.design, self.layout, self.centre, self.axes = problem, design, layout, centre, axes
        self.is_canonical = (problem.family.name, problem.family.link_name) in CANONICAL
        self._last_u: Vector = np.zeros(layout.effect_count)

    def __call__(self, point: Vector) -> tuple[float, Vector]:
        mode = self.mode(point)
        loadings, effects = mode.equations.loadings, self.layout.effects
        expected, scores = self.expected_equations(mode), mode.terms.scores
        # log|M| moves with the weights, which move with the mode: `pull` and `response` carry that dependence.
        pull = expected.row_variances * self._weight_slopes(mode)
        response = mode.equations.solve(loadings.totals(pull))
        by_eta = pull - mode.equations.weights * loadings.times(response) - 2 * scores
        by_value = (
            2 * expected.weights * expected.solved_loadings + by_eta * mode.u[effects] + scores * response[effects]
        )
        value = mode.deviance + float(mode.u @ mode.u) + expected.log_determinant
        return value, np.concatenate([loadings.gradient(by_value), by_eta @ self.problem.x @ self.axes])

    def estimates(self, point: Vector) -> Vector:
        return self.centre + self.axes @ point[self.design.parameter_count :]

    def mode(self, point: Vector) -> Mode:
        """Newton's method with step halving, from the last mode or from zero, whichever is likelier."""
        loadings = Loadings(self.design, self.layout, point[: self.design.parameter_count])
        fixed = self.problem.x @ self.estimates(point) + self.problem.offset

        def tried(u: Vector) -> tuple[float, Vector, Vector, Vector, float]:
            eta = fixed + loadings.times(u)
            mu, deviance = means_and_deviance(self.problem, eta)
            return deviance + float(u @ u), u, eta, mu, deviance

        best = min(tried(self._last_u), tried(np.zeros(len(self._last_u))), key=lambda trial: trial[0])
        for _ in range(MOST_MODE_STEPS):
            value, u, eta, mu, deviance = best
            terms = RowTerms.at(self.problem, eta, mu)
            equations = Equations(loadings, self._observed_weights(eta, terms))
            slope = loadings.totals(terms.scores) - u
            step = equations.solve(slope)
            if step @ slope < MODE_TOLERANCE * (1 + value):
                self._last_u = u
                return Mode(u, eta, mu, deviance, terms, equations)
            trials = (tried(u + step / 2**halvings) for halvings in range(MOST_HALVINGS))
            if (better := next((each for each in trials if each[0] <= value + 1e-10 * (1 + value)), None)) is None:
                break
            best = better
        raise np.linalg.LinAlgError

    def expected_equations(self, mode: Mode) -> Equations:
        """The equations behind the determinant, for which lme4 takes the expected information."""
        return mode.equations if self.is_canonical else Equations(mode.equations.loadings, mode.terms.weights)

    def _observed_weights(self, eta: Vector, terms: RowTerms) -> Vector:
        if self.is_canonical:
            return terms.weights
        above, below = (RowTerms.at(self.problem, eta + step) for step in (ETA_STEP, -ETA_STEP))
        return np.maximum((below.scores - above.scores) / (2 * ETA_STEP), 0)

    def _weight_slopes(self, mode: Mode) -> Vector:
        if self.is_canonical:
            return mode.terms.weights * (1 + 2 * self.problem.family.distribution.variance_curvature * mode.mu)
        above, below = (RowTerms.at(self.problem, mode.eta + step) for step in (ETA_STEP, -ETA_STEP))
        return (above.weights - below.weights) / (2 * ETA_STEP)


@dataclass(frozen=True, eq=False, kw_only=True)
class LaplaceFit(MixedFit):
    @property
    def full_log_likelihood(self) -> float:
        return self.log_likelihood

    @property
    def refit_work(self) -> float:
        return SOLUTIONS_PER_REFIT * self._evaluation_work(self.equations.loadings.layout)

    @cached_property
    def common_deviance(self) -> float:
        saturated = self.family.distribution.saturated_log_likelihood(self.problem.y, self.problem.weights)
        return max(self.criterion + 2 * saturated, 0.0)

    @cached_property
    def tested_covariance(self) -> Covariance:
        """From the Hessian in θ and β together, as in lme4. Where that fails, θ is taken as known."""
        axes, layout = self.triangle.r_inverse, self.equations.loadings.layout
        likelihood = LaplaceLikelihood(self.problem.columns(self.kept), self.random, layout, self.estimates, axes)
        point = np.concatenate([self.theta, np.zeros(self.rank)])
        steps = np.concatenate([difference_steps(self.random, self.theta), np.full(self.rank, STEP)])
        try:
            with np.errstate(all="ignore"):
                rows = [(likelihood(point + step)[1] - likelihood(point - step)[1]) / 2 for step in np.diag(steps)]
            own = 2 * STEP**2 * inverse_curvature(np.array(rows) * steps)[len(self.theta) :, len(self.theta) :]
            root = axes @ np.linalg.cholesky(own)
        except np.linalg.LinAlgError:
            return Covariance(self.covariance, math.inf)
        return Covariance(root @ root.T, math.inf)


def fit_laplace(problem: Problem, gradient: float = GRADIENT_SOUGHT) -> LaplaceFit:
    design, plain = problem.random, fit_problem(replace(problem, random=None), tolerance=1e-4)
    assert design
    kept, layout, theta = problem.columns(plain.kept), arrange(design), starting_theta(design)
    try:
        with np.errstate(all="ignore"):
            likelihood = LaplaceLikelihood(kept, design, layout, plain.estimates, plain.triangle.r_inverse)
            # The search measures β in the standard errors that it would have at the first θ.
            r = _information_root(likelihood, likelihood.mode(np.concatenate([theta, np.zeros(plain.rank)])))
            likelihood.axes = np.linalg.inv(r)
            optimum = minimize(likelihood, design, plain.rank, gradient)
            mode, estimates = likelihood.mode(optimum.point), likelihood.estimates(optimum.point)
            r = _information_root(likelihood, mode)
    except np.linalg.LinAlgError:
        raise NoValidFit from None
    saturated = problem.family.distribution.saturated_log_likelihood(problem.y, problem.weights)
    return LaplaceFit(
        replace(problem, random=replace(design, start=optimum.point[: len(theta)], start_inverse=optimum.inverse)),
        Triangle(plain.kept, r, r @ estimates, mode.deviance),
        estimates,
        mode.eta,
        mode.mu,
        np.sqrt(mode.terms.weights),
        mode.deviance,
        optimum.converged,
        optimum.iterations,
        equations=likelihood.expected_equations(mode),
        u=mode.u,
        criterion=optimum.value - 2 * saturated,
    )


def _information_root(likelihood: LaplaceLikelihood, mode: Mode) -> Matrix:
    equations = likelihood.expected_equations(mode)
    return marginal_factor(equations, *equations.absorb(np.c_[likelihood.problem.x, mode.eta]))[:-1, :-1]

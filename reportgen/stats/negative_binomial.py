"""The negative binomial by maximum likelihood: the coefficients and θ in turn, as in MASS::glm.nb."""

import math
from dataclasses import replace

import numpy as np

from reportgen.arrays import Vector
from reportgen.stats.count_density import theta_derivatives
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE, fit_problem
from reportgen.stats.two_part import TwoPartFit

MOST_ROUNDS = 50
MOST_THETA_STEPS = 60
# Past this multiple of the mean count, θ adds 0.01% to the variance and its score is lost in rounding.
POISSON_LIMIT = 1e4
# The longest step in log θ: a choice that keeps Newton's method out of the flat tails.
LONGEST_STEP = 1.5
# The first fit only supplies means from which to estimate θ.
ROUGH_TOLERANCE = 1.0


def largest_theta(y: Vector) -> float:
    """The θ beyond which these counts are taken for Poisson."""
    return POISSON_LIMIT * max(float(y.mean()), 1.0)


def estimate_theta(problem: Problem, mu: Vector) -> float:
    """The likeliest θ for these means. It is infinite when the counts vary no more than a Poisson's."""
    y, weights, theta = problem.y, problem.weights, problem.family.theta
    if math.isinf(theta):
        # A few large counts can hide the spread of many small ones from the first estimate, so there are two.
        excess = (y - mu) ** 2 - y
        pooled = float(weights @ excess / (weights @ mu**2))
        inverse = max(pooled, float(np.average(excess / (1 + mu) ** 2, weights=weights)))
        if inverse <= 0 or not y.any():
            return math.inf
        theta = min(1 / inverse, largest_theta(y) / 10)
    low, high = -math.inf, math.inf
    position = math.log(theta)
    for _ in range(MOST_THETA_STEPS):
        score, curvature = (float(weights @ part) for part in theta_derivatives(y, mu, math.exp(position)))
        low, high = (position, high) if score > 0 else (low, position)
        step = -score / curvature if curvature < 0 else math.copysign(LONGEST_STEP, score)
        if abs(step) < 1e-5:
            return math.exp(position + step)
        position += float(np.clip(step, -LONGEST_STEP, LONGEST_STEP))
        position = position if low < position < high else (low + high) / 2
        if position > math.log(largest_theta(y)):
            return math.inf
    return math.exp(position)


def log_theta_variance(fit: Fit) -> float:
    """The variance of a finite log θ, from the observed information."""
    if isinstance(fit, TwoPartFit):
        return float(fit.joint_covariance[-1, -1])
    curvature = float(fit.problem.weights @ theta_derivatives(fit.problem.y, fit.mu, fit.family.theta)[1])
    return 1 / max(-curvature, 1e-300)


def _with_theta(problem: Problem, theta: float) -> Problem:
    return replace(problem, family=replace(problem.family, theta=theta))


def fit_negative_binomial(problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
    """Estimates θ and the coefficients. Any θ in the problem's family is only a first guess."""
    with np.errstate(all="ignore"):
        fit = fit_problem(problem, start, ROUGH_TOLERANCE)
        for _ in range(MOST_ROUNDS):
            before, theta = fit.family.theta, estimate_theta(fit.problem, fit.mu)
            change = 0.0 if theta == before else min(abs(math.log(theta) - math.log(before)), 1.0)
            # While θ still moves, the coefficients need be no more exact than it is.
            is_last = change**2 <= tolerance
            fit = fit_problem(_with_theta(problem, theta), fit.eta, max(tolerance, 1e-2 * change**2))
            if is_last or (not fit.converged and change < 1e-3):
                return fit
    return replace(fit, converged=False)

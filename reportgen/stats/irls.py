"""Fitting, by iteratively reweighted least squares with step halving (Nelder and Wedderburn 1972; Marschner 2011)."""

import math
from dataclasses import replace

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.observed_information import newton_step
from reportgen.stats.qr import Triangle, augmented_factor, independent_columns, least_squares, reweighted_triangle

TOLERANCE = 1e-12
MOST_ITERATIONS = 100
MOST_HALVINGS = 30
# A choice: most fits are done by then, and never pay for the observed information.
SCORING_ITERATIONS = 10
# Weights that change by factors within this range of each other leave the normal equations eight digits at worst.
WIDEST_REWEIGHTING = 1e8


class NoValidFit(ArithmeticError):
    """No coefficients were found that keep every mean inside the family's range."""


def fit_problem(problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit:
    """Fits by least squares, reweighted iteratively for a GLM.

    `start` is the linear predictor of a nearby fit, offset included: it saves most of the iterations.
    """
    if problem.family.is_linear:
        return _fit_linear(problem)
    with np.errstate(all="ignore"):
        return _fit_iteratively(problem, start, tolerance)


def _fit_linear(problem: Problem) -> Fit:
    root_weights = np.sqrt(problem.weights)
    return _linear_fit(problem, least_squares(problem.x, problem.y - problem.offset, root_weights), root_weights)


def reweighted_linear_fit(fit: Fit, variances: Vector) -> Fit:
    """A least-squares fit with its weights divided by these variances. Its basis spares a new factorization."""
    problem = replace(fit.problem, weights=fit.problem.weights / variances)
    if not variances.max() <= WIDEST_REWEIGHTING * variances.min():
        return _fit_linear(problem)
    triangle = reweighted_triangle(fit.triangle, fit.q, fit.pearson_residuals, 1 / np.sqrt(variances))
    return _linear_fit(problem, triangle, np.sqrt(problem.weights))


def _linear_fit(problem: Problem, triangle: Triangle, root_weights: Vector) -> Fit:
    eta = _kept_columns(problem.x, triangle) @ triangle.coefficients + problem.offset
    return Fit(problem, triangle, triangle.coefficients, eta, eta, root_weights, problem.deviance(eta))


def _kept_columns(x: Matrix, triangle: Triangle) -> Matrix:
    return x if triangle.rank == x.shape[1] else x[:, triangle.kept]


def means_and_deviance(problem: Problem, eta: Vector) -> tuple[Vector, float]:
    """The means and their deviance, which is infinite when one lies outside the family's range."""
    family = problem.family
    mu = family.link.inverse(eta)
    low, high = family.distribution.mean_range
    if not (mu.min() > low and mu.max() < high) or (family.link.needs_positive and eta.min() <= 0):
        return mu, math.inf
    deviance = problem.deviance(mu)
    return mu, deviance if math.isfinite(deviance) else math.inf


def _working(problem: Problem, eta: Vector, mu: Vector) -> tuple[Vector, Vector]:
    """The working response, and the square roots of the working weights."""
    slope = problem.family.link.slope(eta, mu)
    root_weights = np.abs(slope) * np.sqrt(problem.weights / problem.family.distribution.variance(mu))
    return eta - problem.offset + (problem.y - mu) / slope, root_weights


def _starting_point(problem: Problem, start: Vector | None) -> tuple[Vector, Vector]:
    guess = problem.family.distribution.start(problem.y, problem.weights)
    level = np.full(len(guess), np.average(guess, weights=problem.weights))
    for eta in (start, problem.family.link.apply(guess), problem.family.link.apply(level)):
        if eta is not None and np.isfinite(eta).all():
            mu, deviance = means_and_deviance(problem, eta)
            if deviance < math.inf:
                return eta, mu
    raise NoValidFit


def _level_estimates(problem: Problem, x: Matrix) -> Vector:
    """Coefficients that give every case about the overall mean: a valid point to halve a first step back towards."""
    guess = np.average(problem.family.distribution.start(problem.y, problem.weights), weights=problem.weights)
    target = problem.family.link.apply(np.full(len(x), guess)) - problem.offset.mean()
    return independent_columns(augmented_factor(x, target), tolerance=0).coefficients


def _fit_iteratively(problem: Problem, start: Vector | None, tolerance: float) -> Fit:
    eta, mu = _starting_point(problem, start)
    first = least_squares(problem.x, *_working(problem, eta, mu))
    x = _kept_columns(problem.x, first)
    proposal = first.coefficients
    estimates, deviance = proposal, math.inf
    if means_and_deviance(problem, x @ proposal + problem.offset)[1] == math.inf:
        estimates = _level_estimates(problem, x)

    iterations, converged = 0, False
    while not converged and iterations < MOST_ITERATIONS:
        iterations += 1
        for _ in range(MOST_HALVINGS):
            trial_eta = x @ proposal + problem.offset
            trial_mu, trial_deviance = means_and_deviance(problem, trial_eta)
            if trial_deviance < deviance + tolerance * (trial_deviance + 0.1):
                break
            proposal = (proposal + estimates) / 2
        else:
            if deviance == math.inf:
                raise NoValidFit
            break
        estimates, eta, mu, deviance = proposal, trial_eta, trial_mu, trial_deviance
        response, root_weights = _working(problem, eta, mu)
        # The rank was settled at the first step: weights that vanish under separation must not change it.
        factor = augmented_factor(x, response, root_weights)
        step = Triangle(first.kept, factor[:-1, :-1], factor[:-1, -1], float(factor[-1, -1] ** 2))
        proposal = step.coefficients
        # The squared length of the next step, in the metric of the fit, is the deviance that it would gain.
        gain = float(np.sum((step.effects - step.r @ estimates) ** 2))
        converged = gain <= tolerance * _yardstick(problem, deviance, root_weights)
        if not converged and iterations >= SCORING_ITERATIONS:
            newton = estimates + newton_step(problem, x, step, estimates, root_weights)
            proposal = _lower_of(problem, x, newton, proposal, deviance, tolerance * (deviance + 0.1))
    return Fit(problem, step, estimates, eta, mu, root_weights, deviance, converged, iterations)


def _lower_of(problem: Problem, x: Matrix, newton: Vector, scoring: Vector, deviance: float, slack: float) -> Vector:
    """Newton's proposal, unless it does worse than scoring's, or than the present `deviance`, by more than `slack`."""
    by_newton, by_scoring = (means_and_deviance(problem, x @ each + problem.offset)[1] for each in (newton, scoring))
    return newton if by_newton < min(deviance, by_scoring) + slack else scoring


def _yardstick(problem: Problem, deviance: float, root_weights: Vector) -> float:
    """What a gain in deviance is measured against: the dispersion, roughly, but never less than rounding allows."""
    rounding = 1e-14 * float(root_weights @ root_weights)
    if problem.family.distribution.is_discrete:
        return 1e-2 + rounding
    return 1e-2 * deviance / len(root_weights) + rounding

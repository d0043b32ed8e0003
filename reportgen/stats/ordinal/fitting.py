"""Fits a cumulative link model by Newton's method."""

import math

import numpy as np

from reportgen.arrays import Vector
from reportgen.stats.fitted import Problem
from reportgen.stats.irls import TOLERANCE, NoValidFit
from reportgen.stats.newton import maximize, positive_inverse
from reportgen.stats.ordinal.density import LATENT_ERRORS, GradeChances
from reportgen.stats.ordinal.fitted import OrdinalFit
from reportgen.stats.ordinal.likelihood import GradeLikelihood
from reportgen.stats.qr import least_squares
from reportgen.stats.two_part import weighted_triangle


def fit_ordinal(problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> OrdinalFit:
    """The maximum-likelihood fit. `start` is the linear predictor of a nearby fit."""
    grades, codes = np.unique(problem.y, return_inverse=True)
    if len(grades) < 2:
        raise NoValidFit
    error, weights = LATENT_ERRORS[problem.family.link_name], problem.weights
    shares = np.cumsum(np.bincount(codes, weights))[:-1] / weights.sum()
    pivot = int(np.argmin(np.abs(shares - 0.5).round(12)))
    # In columns that are orthogonal and of size 1, no unit of measurement or collinearity upsets a step.
    plain = least_squares(problem.x, problem.y)
    to_estimates = plain.r_inverse * math.sqrt(len(codes))
    x = np.asfortranarray(problem.x[:, plain.kept] @ to_estimates)
    likelihood = GradeLikelihood(error, x, problem.offset, weights, codes, len(shares), pivot)
    best = maximize(likelihood.expand, _start(likelihood, shares, start), tolerance)
    if not math.isfinite(best.value):
        raise NoValidFit

    to_parameters = np.eye(len(best.position))
    to_parameters[: plain.rank, : plain.rank] = to_estimates
    estimates, eta = to_estimates @ best.position[: plain.rank], likelihood.eta(best.position)
    chances, own = GradeChances(error, likelihood.cuts(best.position), eta), likelihood.own_grade(best.position)
    root_weights, triangle = weighted_triangle(problem, plain.kept, chances.eta_information, estimates)
    covariance = positive_inverse(best.information)
    return OrdinalFit(
        *(problem, triangle, estimates, eta, chances.probabilities @ grades, root_weights, max(-2 * best.value, 0.0)),
        converged=best.converged,
        iterations=best.steps,
        scores=weights * (own.at_lower - own.at_upper),
        marginal_covariance=to_estimates @ covariance[: plain.rank, : plain.rank] @ to_estimates.T,
        grades=grades,
        likelihood=likelihood,
        position=best.position,
        position_covariance=covariance,
        to_parameters=to_parameters,
    )


def _start(likelihood: GradeLikelihood, shares: Vector, near: Vector | None) -> Vector:
    """Thresholds that give the grades about their observed shares, with the slopes of a nearby fit if those help."""
    error, x, pivot = likelihood.error, likelihood.x, likelihood.pivot

    def around(wanted: Vector) -> Vector:
        eta = x @ ((wanted - likelihood.offset) @ x / len(x)) + likelihood.offset
        cuts = error.quantile(shares) * math.sqrt(1 + float(eta.var()) / error.variance)
        centred = eta - eta.mean() - cuts[pivot] - likelihood.offset
        return np.append(centred @ x / len(x), np.delete(cuts - cuts[pivot], pivot))

    flat = around(likelihood.offset)
    if near is None:
        return flat
    return max(
        flat, around(near), key=lambda position: likelihood.weights @ np.log(likelihood.own_grade(position).chance)
    )

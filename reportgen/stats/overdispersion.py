"""Whether counts vary more, or hold more zeros, than their distribution allows."""

import math

import numpy as np
from scipy import special

from reportgen.arrays import Vector
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.fitted import Fit


def pearson_p_value(fit: Fit) -> float:
    return chi_squared_p_value(fit.pearson_chi_squared, fit.df_residual)


def farrington_p_value(fit: Fit) -> float:
    """Farrington's (1996) correction of Pearson's χ², which one rare event cannot inflate.

    It is referred to the scaled χ² distribution that has its mean and variance.
    """
    mu, weights, curvature = fit.mu, fit.problem.weights, fit.family.distribution.variance_curvature
    slope = 1 + 2 * curvature * mu
    correction = float(np.sum(slope * (fit.problem.y - mu) / fit.family.distribution.variance(mu)))
    statistic = fit.pearson_chi_squared - correction
    df = fit.df_residual * float(np.mean(1 + curvature / np.maximum(weights, 1)))
    return chi_squared_p_value(statistic - fit.df_residual + df, df) if df > 0 else 1.0


def zero_probabilities(fit: Fit) -> Vector:
    """Each case's chance of a zero.

    A quasi family has none, so it takes that of whichever negative binomial (variance φμ, or μ + μ²/k) expects more.
    """
    mu, dispersion = fit.mu, fit.dispersion
    if dispersion <= 1:
        return fit.family.distribution.cdf(np.zeros(fit.n), mu, fit.problem.weights, 1.0)
    size = float(mu.mean()) / (dispersion - 1)
    return max(dispersion ** (-mu / (dispersion - 1)), (1 + mu / size) ** -size, key=lambda chances: chances.sum())


def excess_zeros(fit: Fit, chances: Vector) -> tuple[float, float]:
    """z and its one-sided p-value for the number of zeros, allowing for the fitted means (He et al. 2019)."""
    variance = float(chances @ (1 - chances))
    if not fit.family.estimates_dispersion:
        deviation = np.sqrt(fit.family.distribution.variance(fit.mu) / fit.problem.weights)
        variance -= float(np.sum((fit.q.T @ (chances * fit.mu / deviation)) ** 2))
    observed, expected = int(np.sum(fit.problem.y == 0)), float(chances.sum())
    z = (observed - expected - 0.5) / math.sqrt(max(variance, 1e-12))
    # Where few zeros are expected their number is nearer Poisson than normal.
    rare = float(special.gammainc(observed, expected)) if observed and expected < 5 else 0.0
    return z, max(float(special.ndtr(-z)), rare) if observed else 1.0

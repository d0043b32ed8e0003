"""Whether counts vary more, or hold more zeros, than their distribution allows."""

import math

import numpy as np
from scipy import special

from reportgen.arrays import Vector
from reportgen.stats.count_density import log_probability, theta_derivatives
from reportgen.stats.distributions import chi_squared_p_value
from reportgen.stats.fitted import Fit
from reportgen.stats.negative_binomial import estimate_theta
from reportgen.stats.newton import Expansion, maximize

# A choice: what θ takes from the variance of the number of zeros is itself an estimate, and must not take it all.
LEAST_SHARE_LEFT = 0.1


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
    """z and its one-sided p-value for the number of zeros, allowing for what was fitted (He et al. 2019)."""
    variance = float(chances @ (1 - chances))
    if not fit.family.estimates_dispersion:
        deviation = np.sqrt(fit.family.distribution.variance(fit.mu) / fit.problem.weights)
        variance -= float(np.sum((fit.q.T @ (chances * fit.mu / deviation)) ** 2))
    if math.isfinite(theta := fit.family.theta):
        # θ is fitted largely to the zeros.
        scores, at_zero = (theta_derivatives(y, fit.mu, theta)[0] for y in (fit.problem.y, 0 * fit.mu))
        taken = float(chances @ at_zero) ** 2 / float(scores @ scores)
        variance = max(variance - taken, LEAST_SHARE_LEFT * variance)
    observed, expected = int(np.sum(fit.problem.y == 0)), float(chances.sum())
    z = (observed - expected - 0.5) / math.sqrt(max(variance, 1e-12))
    # Where few zeros are expected their number is nearer Poisson than normal.
    rare = float(special.gammainc(observed, expected)) if observed and expected < 5 else 0.0
    return z, max(float(special.ndtr(-z)), rare) if observed else 1.0


def proportional_log_likelihood(y: Vector, mu: Vector) -> float:
    """The best log-likelihood of counts with these means and the variance φμ (Cameron and Trivedi's NB1).

    It stands for the quasi-Poisson model, which has none of its own.
    """
    positive, constant = y > 0, float(special.gammaln(y + 1).sum())
    counts, total, expected = y[positive], float(y.sum()), float(mu.sum())

    def value(position: float) -> float:
        excess = math.exp(position)
        size = mu[positive] / excess
        ways = float(np.sum(special.gammaln(counts + size) - special.gammaln(size)))
        return ways - constant + total * position - (total + expected / excess) * math.log1p(excess)

    def expand(position: Vector) -> Expansion:
        below, here, above = (value(float(position[0]) + step) for step in (-0.01, 0, 0.01))
        return Expansion(here, np.array([(above - below) / 0.02]), np.array([[(2 * here - above - below) / 1e-4]]))

    start = math.log(max(float(np.sum((y - mu) ** 2)) / expected - 1, 0.1))
    return maximize(expand, np.array([start]), 1e-2, 1.0, stop=lambda position: position[0] < -7).value


def quadratic_advantage(fit: Fit) -> float:
    """How much lower −2 log L is with the variance μ + μ²/θ than with φμ, when both have this fit's means."""
    y, mu = fit.problem.y, fit.mu
    quadratic = float(log_probability(y, mu, estimate_theta(fit.problem, mu)).sum())
    return 2 * (quadratic - proportional_log_likelihood(y, mu))

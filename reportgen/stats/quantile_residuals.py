"""Residuals that are standard normal when the model is right, whatever its distribution (Dunn and Smyth 1996).

A model need only give each case's chance of a response below the one seen, and of one no greater.
"""

import math

import numpy as np
from scipy import special

from reportgen.arrays import Vector
from reportgen.stats.fitted import Fit

# Any fixed seed would do. Changing it changes every report's residuals.
SEED = 1996
# About the precision of a probability near 1. It holds residuals within ±8.
EDGE = 1e-15


def normal_scores(probabilities: Vector) -> Vector:
    return np.asarray(special.ndtri(np.clip(probabilities, EDGE, 1 - EDGE)))


def randomized_residuals(below: Vector, up_to: Vector) -> Vector:
    """The normal score of a seeded random point between P(Y < y) and P(Y ≤ y)."""
    return normal_scores(below + np.random.default_rng(SEED).random(len(below)) * (up_to - below))


def midpoint_residuals(below: Vector, up_to: Vector) -> Vector:
    """The normal score of the mid-p value. Nothing in it is random, so it suits a judgement of one case."""
    return normal_scores((below + up_to) / 2)


def cumulative_limits(fit: Fit) -> tuple[Vector, Vector]:
    """P(Y < y) and P(Y ≤ y) for each case. They are equal for a measurement."""
    distribution, y = fit.family.distribution, fit.problem.y
    up_to = fit.cdf(y)
    if not distribution.is_discrete:
        return up_to, up_to
    return fit.cdf_below(y), up_to


def quantile_residuals(fit: Fit) -> Vector:
    return randomized_residuals(*cumulative_limits(fit))


def spread_trend(residuals: Vector, along: Vector) -> tuple[float, float] | None:
    """z and its p-value for a trend in the residuals' size with the ranks of `along`. None if that is constant."""
    _, position, counts = np.unique(np.round(along, 10), return_inverse=True, return_counts=True)
    sizes = np.abs(residuals)
    if len(counts) < 2 or not np.ptp(sizes):
        return None
    ranks = (np.cumsum(counts) - counts / 2)[position]
    z = float(np.corrcoef(ranks, sizes)[0, 1]) * math.sqrt(len(sizes) - 1)
    return z, float(2 * special.ndtr(-abs(z)))

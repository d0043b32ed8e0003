"""The log probability of a count under the negative binomial, and its derivatives (Lawless 1987).

The variance is μ + μ²/θ. An infinite θ gives the Poisson.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from reportgen.arrays import Matrix, Vector


def by_value(function: Callable[[Vector], Vector], y: Vector) -> Vector:
    """A costly function of each count. Counts repeat, so it is worked out once for each value that they can take."""
    largest = float(y.max(initial=0))
    if largest < len(y) and np.array_equal(whole := y.astype(np.intp), y):
        return function(np.arange(largest + 1))[whole]
    return function(y)


def log_zero_probability(mu: Vector, theta: float) -> Vector:
    return -mu if math.isinf(theta) else np.asarray(-theta * np.log1p(mu / theta))


def log_probability(y: Vector, mu: Vector, theta: float) -> Vector:
    if math.isinf(theta):
        return np.asarray(special.xlogy(y, mu) - mu - by_value(special.gammaln, y + 1))
    ways = by_value(lambda count: -special.betaln(theta, count + 1) - np.log(count + theta), y)
    return np.asarray(ways + special.xlogy(y, mu / (mu + theta)) + log_zero_probability(mu, theta))


def cumulative_probability(y: Vector, mu: Vector, theta: float) -> Vector:
    return np.asarray(special.pdtr(y, mu) if math.isinf(theta) else special.betainc(theta, y + 1, theta / (theta + mu)))


def upper_tail(y: Vector, mu: Vector, theta: float) -> Vector:
    """The chance of a count above y."""
    return np.asarray(special.pdtrc(y, mu) if math.isinf(theta) else special.betainc(y + 1, theta, mu / (theta + mu)))


def unit_deviance(y: Vector, mu: Vector, theta: float) -> Vector:
    """Twice what each count loses against a mean equal to itself, at this θ."""
    spread = y - mu if math.isinf(theta) else (y + theta) * np.log1p(np.maximum((y - mu) / (mu + theta), -1 + 1e-16))
    return np.asarray(2 * (special.xlogy(y, y / mu) - spread))


def theta_derivatives(y: Vector, mu: Vector, theta: float) -> tuple[Vector, Vector]:
    """The first and second derivatives of each log probability by log θ."""
    trigamma = partial(special.zeta, 2)
    first = by_value(lambda count: special.psi(count + theta) - special.psi(theta), y)
    second = by_value(lambda count: trigamma(count + theta) - trigamma(theta), y)
    rest = theta / (mu + theta)
    score = theta * (first - np.log1p(mu / theta)) + (mu - y) * rest
    return score, score + theta**2 * second + mu * rest - (mu - y) * rest**2


def derivatives(y: Vector, mu: Vector, theta: float) -> tuple[Matrix, Matrix]:
    """The gradient (k × n) and Hessian (k × k × n) of each log probability, by log μ and by log θ if that is finite."""
    if math.isinf(theta):
        return (y - mu)[None], -mu[None, None]
    rest = theta / (mu + theta)
    both = rest * mu / (mu + theta)
    score, curvature = theta_derivatives(y, mu, theta)
    cross = (y - mu) * both
    return np.array([(y - mu) * rest, score]), np.array([[-(y + theta) * both, cross], [cross, curvature]])


def draw_counts(rng: np.random.Generator, mu: Vector, theta: float) -> Vector:
    """A Poisson count whose mean is gamma."""
    return np.asarray(rng.poisson(mu if math.isinf(theta) else rng.gamma(theta, mu / theta)), dtype=float)

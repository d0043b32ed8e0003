"""The normal linear model of a response that is cut off at a floor or a ceiling (Tobin 1958)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from reportgen.arrays import Matrix, Vector
from reportgen.stats.newton import Expansion, maximize

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
# What a further step may gain for each case: the square of a gradient of 1e-8.
TOLERANCE = 1e-16
# A choice: when σ has shrunk to this many times less than that of least squares, it is on its way to zero.
MOST_PRECISION = 1e5


@dataclass(frozen=True, eq=False)
class CensoredFit:
    estimates: Vector
    std_errors: Vector
    sigma: float
    fitted: Vector


def fit_censored(x: Matrix, y: Vector, sides: Vector) -> CensoredFit | None:
    """`sides` is 1 where the true value is at least y, −1 where it is at most y, and else 0. `x` has full rank.

    The likelihood is concave in β/σ and 1/σ (Olsen 1978). None if it has no maximum.
    """
    n, seen = len(y), sides == 0
    q, r = np.linalg.qr(x)
    start = q.T @ y
    residuals = y - q @ start
    if not (spread := float(np.sqrt(np.mean(residuals**2)))) or seen.sum() <= x.shape[1]:
        return None
    # Orthogonal columns of unit size, about the least-squares fit, which is then the point (0, …, 0, 1).
    columns = np.column_stack([-q * np.sqrt(n), residuals / spread])
    share = seen.mean()

    # The cases that were seen enter only through their inner products, so a step costs little when few are cut off.
    gram, cut = columns[seen].T @ columns[seen] / n, -sides[~seen, None] * columns[~seen]

    def expand(point: Vector) -> Expansion:
        if point[-1] <= 0:
            return Expansion(-np.inf, point, gram)
        # For each case that is cut off: how far the fit lies beyond its limit, log Φ of that, and Mills' ratio.
        z = cut @ point
        log_tail = log_ndtr(z)
        mills = np.exp(-(z**2) / 2 - LOG_ROOT_TWO_PI - log_tail)
        score = cut.T @ mills / n - gram @ point
        score[-1] += share / point[-1]
        information = gram + cut.T @ (cut * (mills * (mills + z))[:, None]) / n
        information[-1, -1] += share / point[-1] ** 2
        value = log_tail.sum() / n + share * np.log(point[-1]) - point @ gram @ point / 2
        return Expansion(float(value), score, information)

    first = np.append(np.zeros(x.shape[1]), 1.0)
    found = maximize(expand, first, TOLERANCE, stop=lambda point: point[-1] > MOST_PRECISION)
    if not found.converged:
        return None
    shift, precision = found.position[:-1], found.position[-1]
    unit = spread * np.sqrt(n) / precision
    estimates = np.linalg.solve(r, start + unit * shift)
    jacobian = np.linalg.solve(r, unit * np.column_stack([np.eye(len(shift)), -shift / precision]))
    covariance = jacobian @ np.linalg.pinv(n * found.information, hermitian=True) @ jacobian.T
    return CensoredFit(estimates, np.sqrt(np.diag(covariance).clip(min=0)), spread / precision, x @ estimates)


def uncensored(fit: CensoredFit, y: Vector, sides: Vector, uniforms: Vector) -> Vector:
    """The response, with each value that was cut off drawn from the fit's tail beyond it."""
    log_tail = log_ndtr(sides * (fit.fitted - y) / fit.sigma)
    return np.where(sides == 0, y, fit.fitted - sides * fit.sigma * ndtri_exp(log_tail + np.log(uniforms)))

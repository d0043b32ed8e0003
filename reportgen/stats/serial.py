"""Errors that are correlated in the order of collection."""

import math

import numpy as np
from scipy import special

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.stats.fitted import Fit

LARGEST_CORRELATION = 0.97


def durbin_watson(residuals: Vector) -> float:
    return float(np.sum(np.diff(residuals) ** 2) / (residuals @ residuals))


def durbin_watson_p_value(statistic: float, q: Matrix) -> float:
    """The p-value of the Durbin–Watson statistic.

    Two-sided, from the beta distribution with the statistic's exact mean and variance (Durbin and Watson 1971).
    """
    n, df = len(q), len(q) - q.shape[1]
    steps = np.diff(q, axis=0)
    inner = steps.T @ steps
    bends = float(np.sum(np.diff(steps, axis=0) ** 2) + np.sum(steps[[0, -1]] ** 2))
    trace = 2 * (n - 1) - float(np.trace(inner))
    trace_of_square = 2 * (3 * n - 4) - 2 * bends + float(np.sum(inner**2))
    mean = trace / df
    variance = 2 * (trace_of_square - trace * mean) / (df * (df + 2))
    if variance <= 0:
        return 1.0
    size = mean * (4 - mean) / variance - 1
    a, b = size * mean / 4, size * (1 - mean / 4)
    return min(1.0, 2 * float(min(special.betainc(a, b, statistic / 4), special.betainc(b, a, 1 - statistic / 4))))


def lag_one_correlation(residuals: Vector) -> float:
    correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1.0)
    return float(np.clip(correlation, -LARGEST_CORRELATION, LARGEST_CORRELATION))


def whitened(values: Matrix, order: Indices, correlation: float) -> Matrix:
    """Removes first-order autocorrelation from the rows.

    Rows with first-order autoregressive errors become independent (Prais and Winsten 1954). Each keeps its place.
    """
    result = values.copy()
    result[order[1:]] -= correlation * values[order[:-1]]
    result[order[0]] *= math.sqrt(1 - correlation**2)
    return result


def newey_west_lag(fit: Fit, order: Indices) -> int:
    """Andrews's (1991) bandwidth for the Bartlett kernel, from the residuals' lag-one correlation."""
    rho = lag_one_correlation(fit.pearson_residuals[order])
    return min(int(1.1447 * (4 * rho**2 / (1 - rho**2) ** 2 * len(order)) ** (1 / 3)), len(order) // 4)


def newey_west_covariance(fit: Fit, order: Indices) -> Matrix:
    """The covariance of the coefficients under unequal variance and autocorrelation.

    Newey and West (1987), times n/(n − p). A row outside `order` counts as independent of the rest.
    """
    scores = fit.case_scores
    meat, ordered, lags = scores.T @ scores, scores[order], newey_west_lag(fit, order)
    for lag in range(1, lags + 1):
        cross = ordered[lag:].T @ ordered[:-lag]
        meat += (1 - lag / (lags + 1)) * (cross + cross.T)
    return fit.triangle.r_inverse @ meat @ fit.triangle.r_inverse.T * fit.n / max(fit.df_residual, 1)

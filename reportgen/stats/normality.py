"""Tests of whether a sample could be normal."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from reportgen.arrays import Vector
from reportgen.stats.distributions import chi_squared_p_value

SHAPIRO_WILK_LIMIT = 5_000


def shapiro_wilk(sample: Vector) -> tuple[float, float]:
    """W and its p-value for 3 to 5,000 values, by the approximations of Royston (1992)."""
    ordered = np.sort(sample) - sample.mean()
    n = len(ordered)
    w = min(float(_shapiro_wilk_weights(n) @ ordered) ** 2 / float(ordered @ ordered), 1 - 1e-16)
    if n == 3:
        return w, max(6 / math.pi * (math.asin(math.sqrt(w)) - math.pi / 3), 0.0)
    if n <= 11:
        room = 0.459 * n - 2.273 - math.log1p(-w)
        if room <= 0:
            return w, 0.0
        transformed, mean = -math.log(room), polyval(n, (0.544, -0.39978, 0.025054, -0.0006714))
        log_sd = polyval(n, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        transformed, mean = math.log1p(-w), polyval(math.log(n), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(math.log(n), (-0.4803, -0.082676, 0.0030302))
    return w, float(special.ndtr((mean - transformed) / math.exp(log_sd)))


def _shapiro_wilk_weights(n: int) -> Vector:
    if n == 3:
        return np.array([-math.sqrt(0.5), 0, math.sqrt(0.5)])
    scores = special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    weights: Vector = scores / np.linalg.norm(scores)
    corrections = (
        (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
        (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
    )
    ends = 2 if n > 5 else 1
    for k in range(ends):
        weights[-1 - k] += polyval(n**-0.5, corrections[k])
        weights[k] = -weights[-1 - k]
    middle = weights[ends:-ends]
    middle *= math.sqrt(1 - 2 * weights[:ends] @ weights[:ends]) / np.linalg.norm(middle)
    return weights


def skewness_and_kurtosis(sample: Vector) -> tuple[float, float]:
    """The skewness and the excess kurtosis. Both are zero for a normal distribution."""
    centred = sample - sample.mean()
    squares = centred * centred
    variance = float(squares.mean())
    if variance == 0:
        return 0.0, 0.0
    third, fourth = (float(squares @ powers) / len(sample) for powers in (centred, squares))
    return third / variance**1.5, fourth / variance**2 - 3


def jarque_bera(sample: Vector) -> tuple[float, float]:
    skewness, kurtosis = skewness_and_kurtosis(sample)
    statistic = len(sample) * (skewness**2 / 6 + kurtosis**2 / 24)
    return statistic, chi_squared_p_value(statistic, 2)

"""Tukey's adjustment for comparing every pair of k means, from the distribution of the studentized range.

scipy.stats has it, but takes most of a second to import and some 10 ms for each value. The integrands are smooth and
vanish at both ends, so the trapezoid rule converges geometrically.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from reportgen.arrays import Vector
from reportgen.stats.distributions import t_critical, t_p_value

# These grids agree with scipy.stats.studentized_range to 1e-8, for up to 50 means.
LARGEST = np.linspace(-7, 11, 91)
SCALE_STEP = 0.1
NEGLIGIBLE = 1e-12
# Beyond this the estimate of σ is as good as exact.
MOST_DF = 1e8
SECANT_STEPS = 30


def _range_tail(widths: Vector, k: int) -> Vector:
    """The chance that the range of k standard normal values exceeds each width."""
    below = special.ndtr(LARGEST)
    inside = below - special.ndtr(LARGEST - widths[:, None])
    density = np.exp(-(LARGEST**2) / 2) / math.sqrt(2 * math.pi)
    return np.asarray(k * (LARGEST[1] - LARGEST[0]) * ((below ** (k - 1) - inside ** (k - 1)) @ density))


@lru_cache(maxsize=64)
def _scales(df: float) -> tuple[Vector, Vector]:
    """Values of s/σ, evenly spaced in their logarithm, and the probability of each."""
    if df > MOST_DF:
        return np.ones(1), np.ones(1)
    low, high = (math.log(max(special.chdtri(df, p), 1e-200) / df) / 2 for p in (1 - NEGLIGIBLE, NEGLIGIBLE))
    logs = np.linspace(low, high, max(math.ceil((high - low) / SCALE_STEP), 30))
    density = np.exp(df * (logs - np.expm1(2 * logs) / 2))
    return np.exp(logs), density / density.sum()


def tukey_p_value(statistic: float, k: int, df: float) -> float:
    """The adjusted p-value of the t statistic of one pair among k means (Tukey 1953; Kramer 1956)."""
    plain = t_p_value(statistic, df)
    if k <= 2:
        return plain
    scales, probabilities = _scales(df)
    tail = float(probabilities @ _range_tail(abs(statistic) * math.sqrt(2) * scales, k))
    # It lies between the unadjusted p-value and Bonferroni's, which keeps the far tail in order.
    return min(max(tail, plain), plain * math.comb(k, 2), 1.0)


@lru_cache(maxsize=256)
def tukey_critical(alpha: float, k: int, df: float) -> float:
    """The size of t statistic whose adjusted p-value is alpha, by secants between its two bounds."""
    last, next_ = t_critical(alpha, df), t_critical(alpha / math.comb(k, 2), df)
    if k <= 2:
        return last

    def excess(statistic: float) -> float:
        return math.log(tukey_p_value(statistic, k, df) / alpha)

    before = excess(last)
    for _ in range(SECANT_STEPS):
        if abs(now := excess(next_)) < 1e-10 or now == before:
            break
        last, next_, before = next_, next_ * (last / next_) ** (now / (now - before)), now
    return next_

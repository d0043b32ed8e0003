"""Residuals in the forms that make a plot readable."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reportgen.arrays import Vector
from reportgen.stats.distributions import plotting_positions
from reportgen.stats.fitted import Fit

SEED = 1996
# With the observed sample that makes 200, so that 2.5% is a whole number of them.
SIMULATIONS = 199
MOST_SIMULATED_CASES = 1_000


@dataclass(frozen=True, eq=False)
class Bins:
    """Means within groups of neighbouring cases. `margin` is two standard errors of the mean residual."""

    position: Vector
    observed: Vector
    expected: Vector
    margin: Vector


def normal_band(n: int, ranks: Vector) -> tuple[Vector, Vector]:
    """Pointwise 95% limits for these order statistics, from 1, of n independent normal values."""
    low, high = (special.ndtri(special.betaincinv(ranks, n + 1 - ranks, tail)) for tail in (0.025, 0.975))
    return low, high


def simulated_envelope(fit: Fit) -> tuple[Vector, Vector]:
    """Pointwise 95% limits for the ordered standardized residuals of this design (Atkinson 1981)."""
    residuals = fit.null_residuals(np.random.default_rng(SEED), SIMULATIONS)
    sigma = np.sqrt(np.sum(residuals**2, axis=0) / np.sum(1 - fit.hat_values))
    assessable = fit.leverage < 1
    ordered = np.sort(residuals[assessable] / np.sqrt(1 - fit.hat_values[assessable, None]) / sigma, axis=0)
    ordered.sort(axis=1)
    tail = (SIMULATIONS + 1) // 40
    return ordered[:, tail - 1], ordered[:, -tail]


def envelope(n: int, fit: Fit | None) -> tuple[Vector, Vector, Vector]:
    """Normal quantiles and the limits at each: simulated for a least-squares `fit`, unless it has very many cases."""
    quantiles = special.ndtri(plotting_positions(n))
    if fit and n <= MOST_SIMULATED_CASES:
        return quantiles, *simulated_envelope(fit)
    shown = np.unique(np.searchsorted(quantiles, np.linspace(quantiles[0], quantiles[-1], 60)).clip(max=n - 1))
    return quantiles[shown], *normal_band(n, shown + 1.0)


def binned(fit: Fit, along: Vector, most: int = 40) -> Bins:
    """About √n bins of equal size (Gelman and Hill 2007). Tied cases share a bin."""
    count = int(np.clip(np.sqrt(fit.n), 3, most))
    edges = np.unique(np.quantile(along, np.linspace(0, 1, count + 1)[:-1], method="higher"))
    bins = np.searchsorted(edges, along, side="right") - 1
    weights = fit.problem.weights
    totals = np.bincount(bins, weights)

    def mean(values: Vector) -> Vector:
        return np.asarray(np.bincount(bins, weights * values) / totals)

    variance = fit.dispersion * mean(fit.variance) / totals
    return Bins(mean(along), mean(fit.problem.y), mean(fit.mu), 2 * np.sqrt(variance))

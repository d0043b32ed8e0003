"""New responses from a fitted model."""

from collections.abc import Callable

import numpy as np

from reportgen.arrays import Vector
from reportgen.stats.count_density import draw_counts
from reportgen.stats.families import Support
from reportgen.stats.fitted import Fit
from reportgen.stats.two_part import TwoPartFit

Sampler = Callable[[np.random.Generator, Fit, Vector, Vector], Vector]


def draw_response(rng: np.random.Generator, fit: Fit, mu: Vector, spread: Vector) -> Vector:
    """Responses with these means and the family's variance times `spread` squared. A binomial one is a share.

    A two-part model keeps its own means, since no one mean fixes its distribution.
    """
    if isinstance(fit, TwoPartFit):
        return fit.counts.draw(rng)
    return SAMPLERS[fit.family.support](rng, fit, mu, fit.dispersion * spread**2 / fit.problem.weights)


def is_whole(values: Vector, within: float | Vector = 1e-6) -> bool:
    return bool((np.abs(values - np.round(values)) <= within).all())


def has_whole_trials(fit: Fit) -> bool:
    """Whether trials and successes are whole numbers. A share stored to two places may be 0.005 out."""
    trials = fit.problem.weights
    return is_whole(trials) and is_whole(fit.problem.y * trials, 0.006 * trials)


def _normal(rng: np.random.Generator, fit: Fit, mu: Vector, dispersion: Vector) -> Vector:
    return rng.normal(mu, np.sqrt(dispersion))


def _gamma(rng: np.random.Generator, fit: Fit, mu: Vector, dispersion: Vector) -> Vector:
    return rng.gamma(1 / dispersion, mu * dispersion)


def _counts(rng: np.random.Generator, fit: Fit, mu: Vector, dispersion: Vector) -> Vector:
    """Counts with variance φμ, as a Poisson whose mean is gamma. The variance cannot be less than μ."""
    if fit.family.has_theta:
        return draw_counts(rng, mu, fit.family.theta)
    if not is_whole(fit.problem.y):
        return rng.gamma(mu / dispersion, dispersion)
    excess = np.maximum(dispersion - 1, 1e-9)
    return rng.poisson(rng.gamma(mu / excess, excess)).astype(float)


def _proportions(rng: np.random.Generator, fit: Fit, mu: Vector, dispersion: Vector) -> Vector:
    """Beta-binomial shares: with m trials and correlation ρ, φ = 1 + (m − 1)ρ (Williams 1982)."""

    def beta(correlation: Vector) -> Vector:
        size = 1 / np.clip(correlation, 1e-9, 0.95) - 1
        return rng.beta(mu * size, (1 - mu) * size)

    if not has_whole_trials(fit):
        return beta(dispersion)
    trials = np.round(fit.problem.weights).astype(np.int64)
    correlation = np.where(trials > 1, (dispersion * trials - 1) / np.maximum(trials - 1, 1), 0)
    return np.asarray(rng.binomial(trials, beta(correlation)) / trials)


SAMPLERS: dict[Support, Sampler] = {
    Support.REAL: _normal,
    Support.POSITIVE: _gamma,
    Support.COUNT: _counts,
    Support.PROPORTION: _proportions,
}
